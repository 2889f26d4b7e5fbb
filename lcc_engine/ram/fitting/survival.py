"""Survival with no distribution assumed: Kaplan-Meier, or Turnbull where intervals overlap.

The curve can fall only at certain ages, called steps here. A range of steps is given by its first
index and the index after its last.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array, Indices
from lcc_engine.ram.fitting.data import LifeData

_MOST_ROUNDS = 20_000
_MOST_WORK = 200_000_000  # rounds x records
_SETTLED = 1e-9
# These two keep divisors, and the curve, above zero.
_TINY = 1e-300
_HIGHEST_HAZARD = 1 - 1e-9
# A step with fewer failures than this is one that Turnbull's iteration is emptying.
_FEWEST_FAILURES = 1e-6


class Survival(NamedTuple):
    """A survival curve, just after each age at which it falls.

    `low` and `high` are NaN where Greenwood's variance does not hold. `settled` is false if
    Turnbull's iteration ran out of rounds.
    """

    times: Array
    at_risk: Array
    failures: Array
    surviving: Array
    low: Array
    high: Array
    settled: bool


def survival_curve(data: LifeData, confidence: float = 0.95) -> Survival:
    """Estimate survival as the product of 1 - failures / units at risk, over the ages so far.

    Args:
        data: The records, which may be censored and may enter late.
        confidence: For pointwise limits, from Greenwood's variance on the log-log scale.

    Returns:
        The curve, with ages in the records' unit of time.

    Kaplan and Meier (1958), Nonparametric estimation from incomplete observations.
    Turnbull (1976), The empirical distribution function with arbitrarily grouped, censored and
    truncated data.
    """
    failed = ~data.running
    opens = np.where(data.exact, np.nextafter(data.upper, 0), data.lower)
    closes = np.concatenate([data.upper[failed], data.entry[data.entry > 0]])
    times = _steps(opens, closes)
    entered = np.searchsorted(times, data.entry, "right")
    first = np.searchsorted(times, opens, "right")
    stop = np.searchsorted(times, data.upper, "right")

    # A vague failure may lie at any of several steps.
    vague = failed & (stop - first > 1)
    known = failed & ~vague
    failures: Array = np.bincount(first[known], data.count[known], len(times)).astype(float)
    at_risk = _covering(entered, first + known, data.count, len(times))
    settled = True
    if vague.any():
        failures, at_risk, settled = _with_vague_failures(
            failures, at_risk, first[vague], stop[vague], data.count[vague]
        )

    falls = failures > _FEWEST_FAILURES
    at_risk = np.maximum(at_risk, failures)[falls]
    failures = failures[falls]
    surviving = np.cumprod(1 - failures / at_risk)
    score = np.nan if vague.any() else special.ndtri((1 + confidence) / 2)
    with np.errstate(all="ignore"):
        variance_of_log = np.cumsum(failures / (at_risk * (at_risk - failures)))
        power = np.exp(score * (np.sqrt(variance_of_log) / -np.log(surviving)))
        low = surviving**power
        high = surviving ** (1 / power)
    return Survival(times[falls], at_risk, failures, surviving, low, high, settled)


def _with_vague_failures(
    known_failures: Array, known_at_risk: Array, first: Indices, stop: Indices, counts: Array
) -> tuple[Array, Array, bool]:
    """Share each vague failure among its range of steps, by Turnbull's self-consistency.

    It works on hazards, so that late entry needs no further step.

    Returns:
        The failures and units at risk at each step, and whether they settled.
    """
    size = len(known_failures)
    failures = known_failures + _covering(first, stop, counts / (stop - first), size)
    at_risk = known_at_risk + _covering(first, stop, counts, size)
    curve: Array = np.ones(size + 1)
    for _ in range(min(_MOST_ROUNDS, _MOST_WORK // (len(counts) + size))):
        hazards = np.clip(failures / np.maximum(at_risk, _TINY), 0, _HIGHEST_HAZARD)
        previous = curve
        curve = np.concatenate([[1], np.cumprod(1 - hazards)])
        weights = counts / np.maximum(curve[first] - curve[stop], _TINY)
        # The units that would reach each step, were they not known to fail within their range.
        arriving = _covering(first, stop, weights, size) * curve[:-1]
        outlasting = _covering(first, stop, weights * curve[stop], size)
        failures = known_failures + arriving * hazards
        at_risk = known_at_risk + arriving - outlasting
        if np.abs(curve - previous).max() < _SETTLED:
            return failures, at_risk, True
    return failures, at_risk, False


def _covering(first: Indices, stop: Indices, weights: Array, size: int) -> Array:
    """For each of `size` steps, the total weight of the ranges that hold it."""
    changes = np.bincount(first, weights, size + 1) - np.bincount(stop, weights, size + 1)
    return np.cumsum(changes, dtype=float)[:-1]


def _steps(opens: Array, closes: Array) -> Array:
    """The ends of the innermost intervals, which alone can hold probability."""
    closes = np.unique(closes)
    opened = np.searchsorted(np.sort(opens), closes)
    return closes[np.diff(opened, prepend=0) > 0]
