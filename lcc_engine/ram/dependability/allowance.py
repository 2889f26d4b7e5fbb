"""Dependability: the probability that all the repairs of a mission fit within an allowance.

The measure follows Yang, System Dependability Analysis and Evaluation (Virginia Tech, 1994).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.dependability.enumeration import Halves, enumerate_draws, meet_in_the_middle
from lcc_engine.ram.dependability.lattice import Lattice, enclosing_lattices, exact_lattice
from lcc_engine.statistics.poisson import add_poisson_count, likely_sums, poisson_probabilities

_DRAWS_AT_ONCE = 2_048
_VALUES_AT_ONCE = 500_000

# Points across the likely totals: of a lattice cheap enough to try first, of the largest exact one,
# and of the grid that gives bounds. Each leaves some room below a power of two.
_QUICK_POINTS = 250_000
_EXACT_POINTS = 16_000_000
_GRID_POINTS = 2_000_000
# This floor on the span of the likely totals keeps a total, counted in steps, among the whole
# numbers that a float holds exactly.
_LEAST_SPAN = 1e-8

# Stands in for an infinite mean, and leaves room to square and add without overflow.
_LARGEST_MEAN = 1e100
_LARGEST_TABLE_MEAN = 1e6
_SMALLEST_TABLE_REMAINDER = 1e-15


@dataclass(frozen=True)
class DependabilityTable:
    """Dependability built up by the number of failures in the mission.

    Attributes:
        failures: 0, 1, 2, ..., until all further counts together add no more than 1e-15.
        probability: The probability of exactly that many failures.
        repaired: The probability of exactly that many, all repaired within the allowance.
        cumulative: The running sum of `repaired`. Its last entry is the dependability.
        error_bound: 0.0 when exact, otherwise half the gap between the bounds on the dependability.
    """

    failures: Array
    probability: Array
    repaired: Array
    cumulative: Array
    error_bound: float


def dependability(
    expected_failures: ArrayLike, repair_times: ArrayLike, allowance: ArrayLike
) -> Array:
    """Probability that the repairs of all failures in a mission fit within an allowance.

    Item i fails a Poisson number of times N(i), and each of its repairs takes the fixed time t(i):

        D = P(sum of N(i) x t(i) <= allowance)

    The result is exact, to about 1e-12, unless there are millions of likely combinations of
    failures and the times also share no step that spans the likely totals in 16 million points. It
    is then the midpoint of two bounds, whose half-width `dependability_by_failures` reports.

    Args:
        expected_failures: The mean number of failures in one mission, (..., items).
        repair_times: The time that one repair takes, in the unit of `allowance`, (..., items).
        allowance: The total time allowed for repairs.

    Returns:
        The probability, in the shape that `allowance` and the leading axes broadcast to. A draw
        with a negative or NaN input gives NaN.

    Example:
        >>> dependability([1.0], repair_times=[20], allowance=30).round(4).item()  # 0 or 1 failure
        0.7358

    Yang, System Dependability Analysis and Evaluation (Virginia Tech, 1994).
    """
    means, times = np.broadcast_arrays(_per_item(expected_failures), _per_item(repair_times))
    allowances = np.asarray(allowance, dtype=float)
    shape = np.broadcast_shapes(means.shape[:-1], allowances.shape)
    draws = shape or (1,)
    items = means.shape[-1]
    means = np.broadcast_to(means, (*draws, items))
    times = np.broadcast_to(times, (*draws, items))
    allowances = np.broadcast_to(allowances, draws)

    results = np.empty(math.prod(draws))
    block = max(1, min(_DRAWS_AT_ONCE, _VALUES_AT_ONCE // max(items, 1)))
    for start in range(0, len(results), block):
        stop = min(start + block, len(results))
        # Indexing a block at a time never expands an axis that was only broadcast.
        chosen = np.unravel_index(np.arange(start, stop), draws)
        results[start:stop] = _block_dependability(means[chosen], times[chosen], allowances[chosen])
    return results.reshape(shape)


def dependability_by_failures(
    expected_failures: ArrayLike, repair_times: ArrayLike, allowance: ArrayLike
) -> DependabilityTable:
    """The dependability of one draw, split by the number of failures.

    Args:
        expected_failures: The mean number of failures in one mission, (items,).
        repair_times: The time that one repair takes, in the unit of `allowance`, (items,).
        allowance: The total time allowed for repairs.

    Returns:
        A row for each number of failures. A negative or NaN input gives one row of NaN.

    Raises:
        ValueError: For more than one draw, or a table that would run past a million rows.

    Example:
        >>> table = dependability_by_failures([1.0], repair_times=[20], allowance=30)
        >>> table.cumulative.round(4).tolist()
        [0.3679, 0.7358]

    Yang, System Dependability Analysis and Evaluation (Virginia Tech, 1994).
    """
    given, times = np.broadcast_arrays(_per_item(expected_failures), _per_item(repair_times))
    allowances = np.asarray(allowance, dtype=float)
    if given.ndim != 1 or allowances.ndim != 0:
        raise ValueError(
            "A dependability table is for one draw: give one value an item and one allowance."
        )
    if not _valid(given, times, allowances):
        unknown = np.full(1, np.nan)
        return DependabilityTable(np.zeros(1), unknown, unknown, unknown, math.nan)

    given = np.minimum(given, _LARGEST_MEAN)
    total_mean = float(given.sum())
    means, shares, none_too_long = _as_shares(given, times, allowances)
    methods = _choose_methods(means, shares)
    bounds = [float(none_too_long) * method.probability() for method in methods]
    if bounds[-1] <= 0:
        repaired = np.zeros(1)
    elif total_mean > _LARGEST_TABLE_MEAN:
        raise ValueError(
            f"{total_mean:.3g} expected failures are too many to list by count. "
            "Use dependability() instead."
        )
    else:
        timed = _average([method.probability_by_failures() for method in methods])
        untimed_mean = float(means[shares == 0].sum())
        repaired = none_too_long * add_poisson_count(timed, untimed_mean)

    remainder = np.cumsum(repaired[::-1])
    rows = max(1, int(np.count_nonzero(remainder > _SMALLEST_TABLE_REMAINDER)))
    probability = poisson_probabilities(total_mean, rows)
    repaired = np.minimum(repaired[:rows], probability)
    return DependabilityTable(
        failures=np.arange(rows, dtype=float),
        probability=probability,
        repaired=repaired,
        cumulative=np.minimum(np.cumsum(repaired), 1.0),
        error_bound=abs(bounds[-1] - bounds[0]) / 2,
    )


def _per_item(values: ArrayLike) -> Array:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _valid(means: Array, times: Array, allowances: Array) -> Mask:
    return np.asarray(np.all((means >= 0) & (times >= 0), axis=-1) & (allowances >= 0))


def _as_shares(means: Array, times: Array, allowances: Array) -> tuple[Array, Array, Array]:
    """Restates the items with their times as shares of the allowance.

    Returns:
        The means and the shares, which are both zero for an item whose one repair is too long. Then
        the probability that no such item fails.
    """
    with np.errstate(all="ignore"):
        shares = times / allowances[..., None] / (1 + TOLERANCE)
    # 0 / 0 and inf / inf: a repair that uses up none of what is allowed.
    shares[np.isnan(shares)] = 0.0
    too_long = shares > 1
    none_too_long = np.exp(-np.sum(np.where(too_long, means, 0.0), axis=-1))
    return np.where(too_long, 0.0, means), np.where(too_long, 0.0, shares), none_too_long


def _block_dependability(means: Array, times: Array, allowances: Array) -> Array:
    """The dependability of each draw, for means and times of (draws, items)."""
    valid = _valid(means, times, allowances)
    means = np.minimum(means[valid], _LARGEST_MEAN)
    means, shares, none_too_long = _as_shares(means, times[valid], allowances[valid])
    means[shares == 0] = 0.0
    fitting = enumerate_draws(means, shares) if means.size else np.ones(len(means))

    # What is too large for a batch is solved a draw at a time. Draws often repeat, as when a design
    # varies inputs that do not touch the items.
    known: dict[bytes, float] = {}
    for draw in np.flatnonzero(np.isnan(fitting)):
        key = means[draw].tobytes() + shares[draw].tobytes()
        if key not in known:
            methods = _choose_methods(means[draw], shares[draw])
            known[key] = sum(method.probability() for method in methods) / len(methods)
        fitting[draw] = known[key]

    results = np.full(len(allowances), np.nan)
    results[valid] = np.clip(none_too_long * fitting, 0.0, 1.0)
    return results


def _choose_methods(means: Array, shares: Array) -> tuple[Lattice | Halves, ...]:
    """For one draw's repairs that take time: one exact method, or a lower and an upper bound."""
    means, shares = _merge_equal_times(means, shares)
    low, high = likely_sums(means, shares)
    if not low <= 1 < high:
        # The answer is certain. Repairs of no steps always fit a cutoff of 0, and never one of -1.
        cutoff = 0 if high <= 1 else -1
        return (Lattice(means, np.zeros_like(shares), cutoff),)

    span = max(high - low, _LEAST_SPAN)
    exact = (
        exact_lattice(means, shares, span / _QUICK_POINTS)
        or meet_in_the_middle(means, shares)
        or exact_lattice(means, shares, span / _EXACT_POINTS)
    )
    if exact:
        return (exact,)
    return enclosing_lattices(means, shares, span / _GRID_POINTS)


def _merge_equal_times(means: Array, shares: Array) -> tuple[Array, Array]:
    """One item for each distinct repair time above zero, since Poisson counts add."""
    timed = np.flatnonzero((means > 0) & (shares > 0))
    timed = timed[np.argsort(shares[timed], kind="stable")]
    starts = np.flatnonzero(np.diff(shares[timed], prepend=0.0))
    return np.add.reduceat(means[timed], starts), shares[timed][starts]


def _average(columns: list[Array]) -> Array:
    """The mean of columns of unequal length, each continued with zeros."""
    rows = max(len(column) for column in columns)
    padded = [np.pad(column, (0, rows - len(column))) for column in columns]
    return np.asarray(np.mean(padded, axis=0))
