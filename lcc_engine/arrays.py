"""The array type, and the one tolerance that decides what counts as on a boundary."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

# Wide enough to absorb a unit conversion, far narrower than any engineering figure.
TOLERANCE = 1e-9


def close(left: ArrayLike, right: ArrayLike) -> Mask:
    """Whether two values are equal within the relative tolerance."""
    gap = np.abs(np.subtract(left, right))
    return np.asarray(gap <= TOLERANCE * np.minimum(np.abs(left), np.abs(right)))


def snap(values: ArrayLike) -> Array:
    """The values, with those within tolerance of a whole number moved onto it."""
    whole = np.rint(values)
    return np.where(close(values, whole), whole, values)
