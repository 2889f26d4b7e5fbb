"""Priorities from pairwise judgements, by Saaty's analytic hierarchy process."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

# The mean consistency index of random judgements, for 3 to 15 things (Saaty, 2005).
_RANDOM_INDEX = (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
MOST_COMPARED = 2 + len(_RANDOM_INDEX)


@dataclass(frozen=True)
class Priorities:
    """Weights, and how well the judgements behind them agree.

    Attributes:
        weights: One for each thing compared. They add up to 1.
        consistency_ratio: 0 for judgements that all agree, and about 1 for random ones.
        worst: The pair whose judgement lies furthest from the ratio of their weights, if any does.
    """

    weights: Array
    consistency_ratio: float
    worst: tuple[int, int] | None


def priorities(judgements: ArrayLike) -> Priorities:
    """Weigh n things by the principal eigenvector of their pairwise judgements.

    The consistency ratio is (principal eigenvalue - n) / (n - 1), over its mean for random ones.

    Args:
        judgements: A reciprocal n x n matrix. Entry i, j says how many times i outweighs j.

    Returns:
        The weights and their consistency.

    Saaty (1980), The Analytic Hierarchy Process.
    """
    matrix = np.asarray(judgements, dtype=float)
    size = len(matrix)
    is_square = matrix.shape == (size, size) and 0 < size <= MOST_COMPARED
    if not (is_square and np.allclose(matrix * matrix.T, 1) and matrix.min() > 0):
        raise ValueError(
            "judgements must be a positive, reciprocal, square matrix "
            f"of up to {MOST_COMPARED} rows"
        )
    eigenvalues, eigenvectors = np.linalg.eig(matrix)
    principal = np.argmax(eigenvalues.real)
    eigenvector = np.abs(eigenvectors[:, principal].real)
    weights = eigenvector / eigenvector.sum()
    departures = np.triu(np.abs(np.log(matrix * weights / weights[:, None])))
    if size < 3 or departures.max() < TOLERANCE:
        return Priorities(weights, 0.0, None)
    consistency_index = float(eigenvalues.real[principal] - size) / (size - 1)
    worst = divmod(int(np.argmax(departures)), size)
    return Priorities(weights, consistency_index / _RANDOM_INDEX[size - 3], worst)
