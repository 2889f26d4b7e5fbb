"""The likelihood of censored and truncated records under one family, and its maximum.

The search runs over a `level`, the logarithm of the cumulative hazard at a typical failure time, and the spread.
Those two are nearly independent however heavy the censoring, and do not depend on the unit of time.
"""

import math

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import Family, Values
from lcc_engine.ram.fitting.newton import STEP, Peak, maximise

_FARTHEST_SPREAD = 40


def total(counts: Array, values: Array) -> float:
    """A dot product that does not start the linear algebra library's threads."""
    return float((counts * values).sum())


class Likelihood:
    def __init__(self, data: LifeData, family: Family) -> None:
        self.data, self.family = data, family
        self.has_spread = len(family.parameters) > 1
        failed, late = ~data.running, data.entry > 0
        self._typical = np.where(data.bracketed, (data.lower + data.upper) / 2, data.lower)
        self.centre = math.exp(
            total(data.count[failed], np.log(self._typical[failed])) / data.failures
        )
        lower = self.place(data.lower)
        self.exact, self.exact_counts = lower[data.exact], data.count[data.exact]
        # Surviving to an age costs its cumulative hazard, and a late entry gets back what came before.
        self.survived = np.concatenate([lower[data.running], self.place(data.entry[late])])
        self.survived_counts = np.concatenate([data.count[data.running], -data.count[late]])
        self.starts, self.ends = lower[data.bracketed], self.place(data.upper[data.bracketed])
        self.bracket_counts = data.count[data.bracketed]
        # A density on the family's axis differs from one in time by this much.
        stretch = total(self.exact_counts, self.exact) if family.logarithmic else 0.0
        self.constant = -stretch - float(self.exact_counts.sum()) * math.log(self.centre)

    def place(self, time: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self.family.place(time, self.centre)

    def position(self, level: Values, spread: Values) -> Values:
        return -self.family.deviation(np.exp(level), spread)

    def width(self, level: float, spread: float) -> float:
        """How far the position moves for one unit of level."""
        return float(self.position(level - STEP, spread) - self.position(level + STEP, spread)) / (
            2 * STEP
        )

    def at_position(self, position: Values, spread: float) -> float:
        """The log-likelihood, less `constant`."""
        if not abs(spread) < _FARTHEST_SPREAD:
            return -math.inf
        hazard = self.family.cumulative_hazard
        value = total(self.exact_counts, self.family.log_density(self.exact - position, spread))
        if len(self.survived):
            value -= total(self.survived_counts, hazard(self.survived - position, spread))
        if len(self.starts):
            before, after = (
                hazard(self.starts - position, spread),
                hazard(self.ends - position, spread),
            )
            value += total(self.bracket_counts, np.log(-np.expm1(before - after)) - before)
        return value if math.isfinite(value) else -math.inf

    def at_level(self, level: float, spread: float = 0.0) -> float:
        return self.at_position(self.position(level, spread), spread)

    def peak(self) -> Peak:
        """The maximum, as a level and, where the family has one, a spread."""
        with np.errstate(all="ignore"):
            level, spread = self._weibull_start()
            # A Weibull's spread is near the other families', but heavy censoring moves them apart.
            shifts = (0,) if self.family.name == "weibull" else (-2, -1, 0, 1, 2, 4)
            starts = [[level, spread + shift] for shift in shifts] if self.has_spread else [[level]]
            peak = maximise(
                lambda point: self.at_level(*point),
                max(starts, key=lambda each: self.at_level(*each)),
            )
        if not peak.found:
            raise ModelError(
                f"has a {self.family.name} likelihood with no maximum at finite parameters",
                "Add records at other ages, or choose another law.",
            )
        return peak

    def _weibull_start(self) -> tuple[float, float]:
        """The Weibull estimate with each interval's failure at its middle and no late entry, which has one unknown."""
        data, logs = self.data, np.log(self._typical / self.centre)
        if not self.has_spread:
            return math.log(
                data.failures / total(data.count, (self._typical - data.entry) / self.centre)
            ), 0.0
        longest = float(logs.max())
        if longest < 1e-12:
            return 0.0, 0.0
        below, shape = logs - longest, 1 / longest
        for _ in range(50):
            weights = data.count * np.exp(shape * below)
            weight, moments = float(weights.sum()), weights * logs
            level = math.log(data.failures / weight) - shape * longest
            mean = float(moments.sum()) / weight
            variance = max(total(moments, logs) / weight - mean**2, 0)
            move = (1 / shape - mean) / (1 / shape + shape * variance)
            if abs(move) < 1e-7:
                break
            shape *= math.exp(min(max(move, -1), 1))
        return level, -math.log(shape)
