"""Survival with no law assumed: Kaplan-Meier, and Turnbull's estimate where intervals overlap."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData

Indices = NDArray[np.intp]

_MOST_ROUNDS = 20_000
_MOST_WORK = 200_000_000  # rounds x records
_SETTLED = 1e-9


class Survival(NamedTuple):
    """Just after each age at which it falls. Limits are NaN where Greenwood's variance does not hold."""

    times: Array
    at_risk: Array
    failures: Array
    surviving: Array
    low: Array
    high: Array
    settled: bool


def _covering(first: Indices, last: Indices, weights: Array, size: int) -> Array:
    """For each step, the weight of the ranges that hold it. A range excludes its `last`."""
    changes = np.bincount(first, weights, size + 1) - np.bincount(last, weights, size + 1)
    return np.cumsum(changes, dtype=float)[:-1]


def _steps(opens: Array, closes: Array) -> Array:
    """The ends of the innermost intervals, which alone can hold probability."""
    closes = np.unique(closes)
    opened = np.searchsorted(np.sort(opens), closes)
    return closes[np.diff(opened, prepend=0) > 0]


def survival_curve(data: LifeData, confidence: float = 0.95) -> Survival:
    """The limits are pointwise, from Greenwood's variance on the log-log scale."""
    failed = ~data.running
    opens = np.where(data.exact, np.nextafter(data.upper, 0), data.lower)
    times = _steps(opens, np.concatenate([data.upper[failed], data.entry[data.entry > 0]]))
    size = len(times)
    entered, first, last = (
        np.searchsorted(times, each, "right") for each in (data.entry, opens, data.upper)
    )
    vague = failed & (last - first > 1)
    known = failed & ~vague
    certain_failures = np.bincount(first[known], data.count[known], size).astype(float)
    certain_risk = _covering(entered, first + known, data.count, size)
    first, last, counts = first[vague], last[vague], data.count[vague]

    # Turnbull's self-consistency, on hazards so that late entry needs no further step.
    failures = certain_failures + _covering(first, last, counts / (last - first), size)
    at_risk = certain_risk + _covering(first, last, counts, size)
    curve, settled = np.ones(size + 1), not vague.any()
    for _ in range(0 if settled else min(_MOST_ROUNDS, _MOST_WORK // (len(counts) + size))):
        hazards = np.clip(failures / np.maximum(at_risk, 1e-300), 0, 1 - 1e-9)
        previous, curve = curve, np.concatenate([[1], np.cumprod(1 - hazards)])
        weights = counts / np.maximum(curve[first] - curve[last], 1e-300)
        reach = _covering(first, last, weights, size)
        failures = certain_failures + reach * curve[:-1] * hazards
        at_risk = (
            certain_risk + reach * curve[:-1] - _covering(first, last, weights * curve[last], size)
        )
        if settled := bool(np.abs(curve - previous).max() < _SETTLED):
            break

    falls = failures > 1e-6
    times, failures, at_risk = times[falls], failures[falls], np.maximum(at_risk, failures)[falls]
    surviving = np.cumprod(1 - failures / at_risk)
    with np.errstate(all="ignore"):
        error = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / -np.log(surviving)
        power = np.exp(special.ndtri((1 + confidence) / 2) * error * (np.nan if vague.any() else 1))
        return Survival(
            times, at_risk, failures, surviving, surviving**power, surviving ** (1 / power), settled
        )
