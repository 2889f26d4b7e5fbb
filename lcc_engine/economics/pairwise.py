"""Priorities from pairwise judgements, by Saaty's analytic hierarchy process."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array

# The mean consistency index of random judgements, for 3 to 15 things (Saaty, 2005).
_RANDOM_INDEX = (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
MOST_COMPARED = 2 + len(_RANDOM_INDEX)


@dataclass(frozen=True)
class Priorities:
    """`worst` is the pair whose judgement lies furthest from the ratio of their weights, if any is off."""

    weights: Array
    consistency_ratio: float
    worst: tuple[int, int] | None


def priorities(judgements: ArrayLike) -> Priorities:
    """The principal eigenvector of a reciprocal matrix, in which entry i, j says how many times i outweighs j."""
    matrix = np.asarray(judgements, dtype=float)
    size = len(matrix)
    if (
        matrix.shape != (size, size)
        or not 0 < size <= MOST_COMPARED
        or not np.allclose(matrix * matrix.T, 1)
        or matrix.min() <= 0
    ):
        raise ValueError(
            f"judgements must be a positive, reciprocal, square matrix of up to {MOST_COMPARED} rows"
        )
    roots, vectors = np.linalg.eig(matrix)
    principal = np.argmax(roots.real)
    weights = np.abs(vectors[:, principal].real) / np.abs(vectors[:, principal].real).sum()
    departures = np.triu(np.abs(np.log(matrix * weights / weights[:, None])))
    if size < 3 or departures.max() < 1e-9:
        return Priorities(weights, 0.0, None)
    row, column = divmod(int(np.argmax(departures)), size)
    return Priorities(
        weights,
        float(roots.real[principal] - size) / (size - 1) / _RANDOM_INDEX[size - 3],
        (row, column),
    )
