"""Dependability: the chance that all the repairs of a mission fit within an allowance.

The measure follows Yang, *System Dependability Analysis and Evaluation* (Virginia Tech, 1994).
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

# Stands in for an infinite mean, and leaves room to square and add without overflow.
_LARGEST_MEAN = 1e100
_LARGEST_TABLE_MEAN = 1e6
_SMALLEST_TABLE_REMAINDER = 1e-15


@dataclass(frozen=True)
class DependabilityTable:
    """Dependability built up by the number of failures in the mission.

    Attributes:
        failures: 0, 1, 2, ..., until all further counts together add no more than 1e-15.
        probability: The chance of exactly that many failures.
        repaired: The chance of exactly that many, all repaired within the allowance.
        cumulative: The running sum of `repaired`; its last entry is the dependability.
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
    """The chance that the repair times of all failures add up to no more than `allowance`.

    Each item fails a Poisson number of times, and each repair takes its fixed time, in the unit of the
    allowance. Items are on the last axis of the first two arguments; their leading axes broadcast with
    `allowance` to give the shape of the result. A draw with a negative or NaN input gives NaN.

    The result is exact, to about 1e-12, unless there are millions of likely combinations of failures
    and the times also share no step that spans the likely totals in 16 million points. It is then the
    midpoint of two bounds, whose half-width `dependability_by_failures` reports.
    """
    means, times = np.broadcast_arrays(_per_item(expected_failures), _per_item(repair_times))
    allowances = np.asarray(allowance, dtype=float)
    shape = np.broadcast_shapes(means.shape[:-1], allowances.shape)
    draws, items = shape or (1,), means.shape[-1]
    means, times = np.broadcast_to(means, (*draws, items)), np.broadcast_to(times, (*draws, items))
    allowances = np.broadcast_to(allowances, draws)

    chances = np.empty(math.prod(draws))
    block = max(1, min(_DRAWS_AT_ONCE, _VALUES_AT_ONCE // max(items, 1)))
    for start in range(0, len(chances), block):
        # Indexing a block at a time never expands an axis that was only broadcast.
        chosen = np.unravel_index(np.arange(start, min(start + block, len(chances))), draws)
        chances[start : start + block] = _block_chances(
            means[chosen], times[chosen], allowances[chosen]
        )
    return chances.reshape(shape)


def dependability_by_failures(
    expected_failures: ArrayLike, repair_times: ArrayLike, allowance: ArrayLike
) -> DependabilityTable:
    """The dependability of one draw, split by the number of failures.

    A negative or NaN input gives one row of NaN. Raises ValueError for more than one draw, and for a
    table that would run past a million rows.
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
    means, shares, none_too_long = _as_shares(given, times, allowances)
    methods = _choose_methods(means, shares)
    bounds = [float(none_too_long) * method.chance() for method in methods]
    if bounds[-1] <= 0:
        repaired = np.zeros(1)
    elif given.sum() > _LARGEST_TABLE_MEAN:
        raise ValueError(
            f"{given.sum():.3g} expected failures are too many to list by count. Use dependability() instead."
        )
    else:
        timed = _average([method.chance_by_failures() for method in methods])
        repaired = none_too_long * add_poisson_count(timed, float(means[shares == 0].sum()))

    remainder = np.cumsum(repaired[::-1])
    rows = max(1, int(np.count_nonzero(remainder > _SMALLEST_TABLE_REMAINDER)))
    probability = poisson_probabilities(float(given.sum()), rows)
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
    """Means, times as shares of the allowance, and the chance that no repair is too long by itself.

    Items that are too long by themselves are left with a mean and a share of zero.
    """
    with np.errstate(all="ignore"):
        shares = times / allowances[..., None] / (1 + TOLERANCE)
    # 0 / 0 and inf / inf: a repair that uses up none of what is allowed.
    shares[np.isnan(shares)] = 0.0
    too_long = shares > 1
    none_too_long = np.exp(-np.sum(np.where(too_long, means, 0.0), axis=-1))
    return np.where(too_long, 0.0, means), np.where(too_long, 0.0, shares), none_too_long


def _block_chances(means: Array, times: Array, allowances: Array) -> Array:
    chances = np.full(len(allowances), np.nan)
    valid = _valid(means, times, allowances)
    means = np.minimum(means[valid], _LARGEST_MEAN)
    means, shares, none_too_long = _as_shares(means, times[valid], allowances[valid])
    means[shares == 0] = 0.0
    fitting = enumerate_draws(means, shares) if means.size else np.ones(len(means))

    # Draws often repeat, as when a design varies inputs that do not touch the items.
    known: dict[bytes, float] = {}
    for draw in np.flatnonzero(np.isnan(fitting)):
        key = means[draw].tobytes() + shares[draw].tobytes()
        if key not in known:
            methods = _choose_methods(means[draw], shares[draw])
            known[key] = sum(method.chance() for method in methods) / len(methods)
        fitting[draw] = known[key]
    chances[valid] = np.clip(none_too_long * fitting, 0.0, 1.0)
    return chances


def _choose_methods(means: Array, shares: Array) -> tuple[Lattice | Halves, ...]:
    """For the repairs of one draw that take time: one exact method, or a lower and an upper bound."""
    means, shares = _merge_equal_times(means, shares)
    low, high = likely_sums(means, shares)
    if not low <= 1 < high:
        return (Lattice(means, np.zeros_like(shares), cutoff=0 if high <= 1 else -1),)

    # The floor keeps a total, counted in steps, among the whole numbers that a float holds exactly.
    span = max(high - low, 1e-8)
    exact = (
        exact_lattice(means, shares, span / _QUICK_POINTS)
        or meet_in_the_middle(means, shares)
        or exact_lattice(means, shares, span / _EXACT_POINTS)
    )
    return (exact,) if exact else enclosing_lattices(means, shares, span / _GRID_POINTS)


def _merge_equal_times(means: Array, shares: Array) -> tuple[Array, Array]:
    """One item for each distinct repair time, since Poisson counts add; without those that take no time."""
    timed = np.flatnonzero((means > 0) & (shares > 0))
    timed = timed[np.argsort(shares[timed], kind="stable")]
    starts = np.flatnonzero(np.diff(shares[timed], prepend=0.0))
    return np.add.reduceat(means[timed], starts), shares[timed][starts]


def _average(columns: list[Array]) -> Array:
    rows = max(len(column) for column in columns)
    return np.asarray(
        np.mean([np.pad(column, (0, rows - len(column))) for column in columns], axis=0)
    )
