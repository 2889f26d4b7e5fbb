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
    """Cumulative expected numbers. `replacements` are the planned ones only."""

    failures: Array
    replacements: Array


def renewal_function(law: LifeLaw, time: ArrayLike) -> Array:
    """Expected failures by `time` when each is met with a new unit. See `expected_counts` for the accuracy."""
    return expected_counts(law, time).failures


def expected_counts(
    law: LifeLaw, time: ArrayLike, *, repair: ArrayLike = 1.0, replace_at: ArrayLike = math.inf
) -> Counts:
    """Expected failures and planned replacements from new up to and including `time`. Everything broadcasts.

    `repair` is the share of the virtual age that a repair removes (Kijima's type II): 1 is replacement and 0 is
    minimal repair. `replace_at` plans a replacement that long after the unit was last new, so it is age replacement
    when `repair` is 1 and periodic otherwise.

    The renewal function is within 1e-5 (also relative, below one failure) out to 4,096 mean lives, and within 1e-6
    relative after that. Where sd / mean is above 5, as for a Weibull shape below 0.35, it is within 1e-3. Age
    replacement and imperfect repair are within 1e-4, or 2e-8 relative if that is more; imperfect repair of a Weibull
    with a location may be only within 1e-4 relative.

    The answer is NaN for invalid or infinite input, and where the solver's own error estimate misses that accuracy.
    Expect this for imperfect repair with a location and a shape below 1, or with `repair` below about 0.15 and a
    narrow life (a lognormal above all); for sd / mean below about 0.01 over many lives; for very heavy tails (Weibull
    shapes below about 0.3, lognormal sd / mean above about 4) after thousands of lives; and beyond 1e9 age
    replacements, or 65,000 with a location.
    """
    arguments = [np.asarray(values, dtype=float) for values in (repair, replace_at)] + list(
        law.parameters
    )
    time = np.asarray(time, dtype=float)
    shape = np.broadcast_shapes(time.shape, *(values.shape for values in arguments))
    if 0 in shape:
        return Counts(np.zeros(shape), np.zeros(shape))
    # Axes along which only the time varies go last, so that one solution serves all its times.
    elements = np.broadcast_shapes((1,) * len(shape), *(values.shape for values in arguments))
    order = sorted(range(len(shape)), key=lambda axis: elements[axis] == 1)
    share, interval, *parameters = (
        np.broadcast_to(values, elements).reshape(-1, 1) for values in arguments
    )
    times = np.broadcast_to(time, shape).transpose(order).reshape(len(share), -1)
    with np.errstate(all="ignore"):
        counts = _counts(type(law)(*parameters), times, share, interval)
    return Counts(
        *(
            values.reshape([shape[axis] for axis in order]).transpose(np.argsort(order))
            for values in counts
        )
    )


def _counts(law: LifeLaw, time: Array, repair: Array, interval: Array) -> Array:
    valid = (repair >= 0) & (repair <= 1) & (interval > 0) & ~np.isnan(sum(law.parameters))
    planned = interval < np.inf
    result = np.full((2, *time.shape), np.nan)
    kinds = [
        ((repair == 1) & ~planned, _renewed),
        ((repair == 1) & planned, _replaced),
        (repair < 1, _repaired),
    ]
    for start in range(0, time.shape[1], _POINTS_AT_ONCE):
        columns = slice(start, start + _POINTS_AT_ONCE)
        for kind, solve in kinds:
            for rows in batches(np.flatnonzero(valid & kind), time[:, columns].shape[1]):
                times = time[rows, columns]
                known = np.isfinite(times)
                counts = solve(
                    select(law, rows),
                    np.where(known, np.maximum(times, 0), 0),
                    repair[rows],
                    interval[rows],
                )
                for total, values in zip(result, counts, strict=True):
                    total[rows, columns] = (
                        values if known.all() else np.where(known, values, np.nan)
                    )
    return result


def _renewed(law: LifeLaw, time: Array, _repair: Array, _interval: Array) -> Counts:
    failures = (
        law.cumulative_hazard(time)
        if isinstance(law, Exponential)
        else renewals(law, time, time >= 0)
    )
    return Counts(failures, np.zeros(1))


def _replaced(law: LifeLaw, time: Array, _repair: Array, interval: Array) -> Counts:
    if not isinstance(law, Exponential):
        return Counts(*age_replacement(law, time, interval))
    # The kth replacement in a row is timed from new or from a failure, and failures come at a constant rate.
    cycles = snap(time / interval)
    whole, worn = np.floor(cycles), law.cumulative_hazard(interval)
    unbroken = whole * np.exp(-worn) * special.exprel(-whole * worn) / special.exprel(-worn)
    weighted = (unbroken - whole * np.exp(-(whole + 1) * worn)) / special.exprel(-worn)
    return Counts(law.cumulative_hazard(time), unbroken * (1 + worn * cycles) - weighted)


def _repaired(law: LifeLaw, time: Array, repair: Array, interval: Array) -> Counts:
    cycles = snap(time / interval)
    whole = np.floor(cycles)
    period = np.where(whole.any(axis=1, keepdims=True), interval, 0)
    times = np.hstack([period, np.where(whole > 0, (cycles - whole) * interval, time)])
    failures = law.cumulative_hazard(times)
    rows = np.flatnonzero(repair > 0)
    if rows.size and not isinstance(law, Exponential):
        failures[rows] = imperfect_repair(select(law, rows), times[rows], 1 - repair[rows])
    return Counts(np.where(whole > 0, whole * failures[:, :1], 0) + failures[:, 1:], whole)
