"""The tolerances that the whole engine shares. Both are relative."""

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array, Mask

# What counts as equal, whole or on a boundary. It is wide enough to absorb a unit conversion, and
# far narrower than any engineering figure.
TOLERANCE = 1e-9
# What a long sum can leave behind. A smaller difference between two results is no difference.
ROUNDING = 1e-12


def close(left: ArrayLike, right: ArrayLike) -> Mask:
    """Whether two values are equal within `TOLERANCE`."""
    gap = np.abs(np.subtract(left, right))
    return np.asarray(gap <= TOLERANCE * np.minimum(np.abs(left), np.abs(right)))


def snap(values: ArrayLike) -> Array:
    """The values, with those within `TOLERANCE` of a whole number moved onto it."""
    whole = np.rint(values)
    return np.where(close(values, whole), whole, values)


def nearest_whole(values: Array | float, step: float = 1.0) -> Array:
    """The nearest multiple of `step`. A half goes away from zero."""
    steps = np.divide(values, step)
    # Adding zero turns a negative zero into a plain one.
    return np.asarray(np.sign(steps) * np.floor(snap(np.abs(steps) + 0.5)) * step + 0.0)
