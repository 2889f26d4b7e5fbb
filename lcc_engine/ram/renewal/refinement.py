"""What the solvers for failure counts share.

They work on rows x points: a distribution whose parameters are columns, and times with a row for
each of its elements. Every choice of resolution depends on one row and one time alone, so a batch
never changes a result.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.life.distributions import Gamma, LifeLaw, Lognormal, Weibull

Rows = NDArray[np.intp]

_NUMBERS_AT_ONCE = 200_000
_SQUARINGS_BETWEEN_MENDS = 8
# Stands in for a gap of zero, so that a point on a node gets that node's value.
_TINY_GAP = 1e-100
# Counts that start as at least this power of the graded variable are smooth enough.
_SMOOTH_POWER = 2.5
_STEEPEST_GRADING = 12


def select(distribution: LifeLaw, rows: Rows | slice) -> LifeLaw:
    """The distribution of only these rows."""
    return type(distribution)(*(values[rows] for values in distribution.parameters))


def rows_with_any(points: Mask) -> Rows:
    """The rows in which at least one point is marked."""
    return np.flatnonzero(points.any(axis=1))


def batches(rows: Rows, numbers_per_row: int, at_once: int = _NUMBERS_AT_ONCE) -> Iterator[Rows]:
    """The rows, few enough at a time to bound the memory."""
    size = max(1, at_once // numbers_per_row)
    return (rows[start : start + size] for start in range(0, len(rows), size))


def refine(
    solve: Callable[[Rows, int], Array],
    judge: Callable[[int, Array, Array, Array], tuple[Array, Mask]],
    sizes: Sequence[int],
    smallest: Array,
    wanted: Mask,
    *,
    parts: int,
    numbers_per_row: Callable[[int], int],
) -> Array:
    """Solve at growing sizes until each wanted point is accepted.

    Args:
        solve: Gives the solution for some rows at a size, parts x rows x points.
        judge: Given the size and the last three solutions, newest first, gives the values and
            which points are accurate. Solutions that do not exist yet are NaN.
        sizes: The numbers of nodes or steps to try, rising.
        smallest: The least size for each row, rows x 1. Below it, solutions might agree only
            because all of them miss a narrow distribution.
        wanted: The points to solve, rows x points.
        parts: The length of a solution's first axis.
        numbers_per_row: The memory that one row needs at a size.

    Returns:
        The values, parts x rows x points. A point that was never accepted is NaN.
    """
    result, previous, older = np.full((3, parts, *wanted.shape), np.nan)
    pending = wanted.copy()
    for size in sizes:
        rows = np.flatnonzero(pending.any(axis=1) & (smallest[:, 0] <= size))
        for batch in batches(rows, numbers_per_row(size)):
            latest = solve(batch, size)
            values, accurate = judge(size, latest, previous[:, batch], older[:, batch])
            result[:, batch] = np.where(accurate & pending[batch], values, result[:, batch])
            pending[batch] &= ~accurate
            older[:, batch] = previous[:, batch]
            previous[:, batch] = latest
    return np.asarray(result)


def advance(
    matrix: Array, states: Array, steps: Array, mend: Callable[[Array], None] | None = None
) -> Array:
    """Multiply each state by a matrix its own number of times, by repeated squaring.

    Args:
        matrix: One step, rows x n x n.
        states: Column vectors, rows x n x points.
        steps: Whole numbers, rows x points.
        mend: Removes rounding from the matrix, in place, every few squarings.

    Returns:
        The states after their steps.
    """
    left = steps.astype(np.int64)[:, None, :]
    for squarings in range(int(left.max()).bit_length()):
        if mend and squarings % _SQUARINGS_BETWEEN_MENDS == 0:
            mend(matrix)
        odd = (left & 1).astype(bool)
        if odd.any():
            states = np.where(odd, matrix @ states, states)
        left >>= 1
        matrix = matrix @ matrix
    return states


def interpolation(nodes: Array, weights: Array, points: Array) -> Array:
    """The Lagrange polynomials of some nodes, by the barycentric formula.

    Args:
        nodes: A vector.
        weights: Their barycentric weights.
        points: Where to evaluate the polynomials, in any shape.

    Returns:
        The shape of `points`, with a new last axis for the nodes.

    Berrut and Trefethen (2004), Barycentric Lagrange interpolation.
    """
    gaps = points[..., None] - nodes
    gaps[gaps == 0] = _TINY_GAP
    terms = weights / gaps
    terms /= terms.sum(axis=-1, keepdims=True)
    return terms


def grading(distribution: LifeLaw, span: Array) -> Array:
    """The whole power p for which counts are smooth enough in y, where age = `span` x y ^ p.

    Nodes must crowd towards age 0 if the span is many lives, if the unreliability starts as a low
    power of age, or if a wide lognormal puts its peak near zero.
    """
    median = distribution.percentile_life(0.5) - distribution.percentile_life(0)
    power = np.log(span / median) / np.log(4)
    if isinstance(distribution, Weibull | Gamma):
        shape = distribution.parameters[1]
        power = np.maximum(power, _SMOOTH_POWER / shape)
    if isinstance(distribution, Lognormal):
        variation = np.sqrt(distribution.variance) / distribution.mttf
        power = np.maximum(power, np.minimum(4 * variation, 3))
    return np.asarray(np.clip(np.ceil(power), 1, _STEEPEST_GRADING))
