"""What the solvers for failure counts share.

They work on rows x points: a law whose parameters are columns, and times with a row for each of its elements.
Every choice of resolution depends on one row and one time alone, so a batch never changes a result.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.life.distributions import Gamma, LifeLaw, Lognormal, Weibull

Rows = NDArray[np.intp]

_NUMBERS_AT_ONCE = 200_000


def select(law: LifeLaw, rows: Rows | slice) -> LifeLaw:
    return type(law)(*(values[rows] for values in law.parameters))


def batches(rows: Rows, numbers_per_row: int) -> Iterator[Rows]:
    """The rows, few enough at a time to bound the memory."""
    size = max(1, _NUMBERS_AT_ONCE // numbers_per_row)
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
    """Solve at growing sizes until each wanted point is accepted. The result is parts x rows x points, else NaN.

    `judge` turns the last three solutions, newest first, into values and whether they are accurate. A row skips the
    sizes below its `smallest`, where solutions might agree only because all of them miss a narrow law.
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
            older[:, batch], previous[:, batch] = previous[:, batch], latest
    return np.asarray(result)


def advance(
    matrix: Array, states: Array, steps: Array, mend: Callable[[Array], None] | None = None
) -> Array:
    """Each column of `states` multiplied by `matrix` its own whole number of times, by repeated squaring.

    `mend` is applied to the matrix, in place, before every eighth squaring.
    """
    left = steps.astype(np.int64)[:, None, :]
    for squarings in range(int(left.max()).bit_length()):
        if mend and squarings % 8 == 0:
            mend(matrix)
        odd = (left & 1).astype(bool)
        if odd.any():
            states = np.where(odd, matrix @ states, states)
        left >>= 1
        matrix = matrix @ matrix
    return states


def interpolation(nodes: Array, weights: Array, points: Array) -> Array:
    """The Lagrange polynomials of `nodes` at `points`, on a new last axis, from their barycentric `weights`."""
    gaps = points[..., None] - nodes
    gaps[gaps == 0] = 1e-100
    terms = weights / gaps
    terms /= terms.sum(axis=-1, keepdims=True)
    return terms


def grading(law: LifeLaw, span: Array) -> Array:
    """The power p for which counts are smooth enough in y, where age = `span` x y ^ p.

    Nodes must crowd towards age 0 if the unreliability starts as a low power of age, or the span is many lives.
    """
    start = law.percentile_life(0)
    power = np.log(span / (law.percentile_life(0.5) - start)) / np.log(4)
    if isinstance(law, Weibull | Gamma):
        power = np.maximum(power, 2.5 / law.parameters[1])
    if isinstance(law, Lognormal):
        power = np.maximum(power, np.minimum(4 * np.sqrt(law.variance) / law.mttf, 3))
    return np.asarray(np.clip(np.ceil(power), 1, 12))
