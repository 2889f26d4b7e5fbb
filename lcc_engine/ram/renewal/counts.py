"""Expected failures and planned replacements of one position, from new."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import snap
from lcc_engine.ram.life.distributions import Exponential, LifeLaw
from lcc_engine.ram.renewal.age_replacement import age_replacement
from lcc_engine.ram.renewal.imperfect_repair import imperfect_repair
from lcc_engine.ram.renewal.refinement import batches, select
from lcc_engine.ram.renewal.table import renewals

_POINTS_AT_ONCE = 4096


class Counts(NamedTuple):
    """Expected numbers from new.

    Attributes:
        failures: Every failure, however it is mended.
        replacements: The planned replacements only.
    """

    failures: Array
    replacements: Array


def renewal_function(law: LifeLaw, time: ArrayLike) -> Array:
    """The expected number of failures by a time, when each is met with a new unit.

    It solves the renewal equation, M(t) = F(t) + the integral of M(t - x) dF(x) from 0 to t, where
    F is the unreliability. See `expected_counts` for the accuracy.

    Args:
        law: The life distribution of a new unit.
        time: Time from new, in the distribution's unit. It broadcasts with the parameters.

    Returns:
        M(time).

    Cox (1962), Renewal Theory.
    """
    return expected_counts(law, time).failures


def expected_counts(
    law: LifeLaw, time: ArrayLike, *, repair: ArrayLike = 1.0, replace_at: ArrayLike = math.inf
) -> Counts:
    """The expected failures and planned replacements from new, up to and including a time.

    Repairs and replacements take no time. All arguments broadcast, the distribution's parameters
    among them, and all times are in the distribution's unit.

    Args:
        law: The life distribution of a new unit.
        time: Time from new.
        repair: The share of the virtual age that a repair removes (Kijima's type II). 1 is
            replacement, and 0 is minimal repair.
        replace_at: Plans a replacement this long after the unit was last new. That is age
            replacement when `repair` is 1, and periodic replacement otherwise.

    Returns:
        The `failures` and the planned `replacements`, each in the arguments' common shape.

    Example:
        >>> from lcc_engine.ram import Weibull
        >>> failures, replacements = expected_counts(Weibull(1000, 2), 3000, repair=0)
        >>> float(failures)
        9.0

    Notes:
        The renewal function is within 1e-5 (also relative, below one failure) out to 4,096 mean
        lives, and within 1e-6 relative after that. Where sd / mean is above 5, as for a Weibull
        shape below 0.35, it is within 1e-3. Age replacement and imperfect repair are within 1e-4,
        or 2e-8 relative if that is more. Imperfect repair of a Weibull with a location may be only
        within 1e-4 relative.

        The answer is NaN for invalid or infinite input, and where the solver's own error estimate
        misses that accuracy. Expect this:

        - for imperfect repair with a location and a shape below 1, or with `repair` below about
          0.15 and a narrow life (a lognormal above all);
        - for sd / mean below about 0.01, over many lives;
        - for very heavy tails (Weibull shapes below about 0.3, lognormal sd / mean above about 4),
          after thousands of lives;
        - beyond 1e9 age replacements, or 65,000 with a location.

    Barlow and Proschan (1965), Mathematical Theory of Reliability.
    Kijima (1989), Some results for repairable systems with general repair.
    """
    time = np.asarray(time, dtype=float)
    settings = [
        np.asarray(repair, dtype=float),
        np.asarray(replace_at, dtype=float),
        *law.parameters,
    ]
    settings_shape = np.broadcast_shapes(*(values.shape for values in settings))
    shape = np.broadcast_shapes(time.shape, settings_shape)
    if 0 in shape:
        return Counts(np.zeros(shape), np.zeros(shape))

    # The solvers take rows x points, with a row for each combination of settings. The axes along
    # which only the time varies go last, so that one solution serves all its times.
    settings_shape = np.broadcast_shapes((1,) * len(shape), settings_shape)
    order = sorted(range(len(shape)), key=lambda axis: settings_shape[axis] == 1)
    columns = [np.broadcast_to(values, settings_shape).reshape(-1, 1) for values in settings]
    repairs, intervals, *parameters = columns
    times = np.broadcast_to(time, shape).transpose(order).reshape(len(repairs), -1)
    with np.errstate(all="ignore"):
        failures, replacements = _counts(type(law)(*parameters), times, repairs, intervals)

    def in_given_shape(values: Array) -> Array:
        return values.reshape([shape[axis] for axis in order]).transpose(np.argsort(order))

    return Counts(in_given_shape(failures), in_given_shape(replacements))


def _counts(distribution: LifeLaw, time: Array, repair: Array, interval: Array) -> Array:
    """Hand each row to the solver for its policy. The result is 2 x rows x points."""
    valid = (repair >= 0) & (repair <= 1) & (interval > 0) & ~np.isnan(sum(distribution.parameters))
    planned = interval < np.inf
    solvers = [
        ((repair == 1) & ~planned, _replaced_on_failure),
        ((repair == 1) & planned, _replaced_by_age),
        (repair < 1, _repaired),
    ]
    result = np.full((2, *time.shape), np.nan)
    for start in range(0, time.shape[1], _POINTS_AT_ONCE):
        columns = slice(start, start + _POINTS_AT_ONCE)
        points = time[:, columns].shape[1]
        for applies, solve in solvers:
            for rows in batches(np.flatnonzero(valid & applies), points):
                times = time[rows, columns]
                finite = np.isfinite(times)
                times = np.where(finite, np.maximum(times, 0), 0)
                counts = solve(select(distribution, rows), times, repair[rows], interval[rows])
                for part, values in zip(result, counts, strict=True):
                    if not finite.all():
                        values = np.where(finite, values, np.nan)
                    part[rows, columns] = values
    return result


def _replaced_on_failure(
    distribution: LifeLaw, time: Array, _repair: Array, _interval: Array
) -> Counts:
    if isinstance(distribution, Exponential):
        failures = distribution.cumulative_hazard(time)
    else:
        failures = renewals(distribution, time, time >= 0)
    return Counts(failures, np.zeros(1))


def _replaced_by_age(distribution: LifeLaw, time: Array, _repair: Array, interval: Array) -> Counts:
    if not isinstance(distribution, Exponential):
        return Counts(*age_replacement(distribution, time, interval))
    # The kth replacement in a row is timed from new or from a failure, and failures come at a
    # constant rate. With R the reliability over one interval, the count is therefore the sum of
    # R^k x (1 + worn x (cycles - k)), over k from 1 to the number of whole cycles.
    cycles = snap(time / interval)
    whole = np.floor(cycles)
    worn = distribution.cumulative_hazard(interval)
    sum_of_powers = whole * np.exp(-worn) * special.exprel(-whole * worn) / special.exprel(-worn)
    weighted_sum = (sum_of_powers - whole * np.exp(-(whole + 1) * worn)) / special.exprel(-worn)
    replacements = sum_of_powers * (1 + worn * cycles) - weighted_sum
    return Counts(distribution.cumulative_hazard(time), replacements)


def _repaired(distribution: LifeLaw, time: Array, repair: Array, interval: Array) -> Counts:
    """Every whole period between replacements is alike, so only one and the rest are solved."""
    cycles = snap(time / interval)
    whole = np.floor(cycles)
    period = np.where(whole.any(axis=1, keepdims=True), interval, 0)
    rest = np.where(whole > 0, (cycles - whole) * interval, time)
    times = np.hstack([period, rest])
    # The cumulative hazard is the count under minimal repair, and under any for a constant rate.
    failures = distribution.cumulative_hazard(times)
    rows = np.flatnonzero(repair > 0)
    if rows.size and not isinstance(distribution, Exponential):
        failures[rows] = imperfect_repair(select(distribution, rows), times[rows], 1 - repair[rows])
    in_whole_periods = np.where(whole > 0, whole * failures[:, :1], 0)
    return Counts(in_whole_periods + failures[:, 1:], whole)
