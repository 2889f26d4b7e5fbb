"""The likelihood of censored and truncated records under one family, and its maximum.

The search runs over the spread and a `level`: the logarithm of the cumulative hazard at a typical
failure time. Those two are nearly independent however heavy the censoring, and do not depend on
the unit of time.
"""

import math

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import Family
from lcc_engine.ram.fitting.newton import STEP, Peak, maximise
from lcc_engine.ram.life.base import Values

# A spread beyond this has no likelihood, which keeps the search clear of overflow.
_FARTHEST_SPREAD = 40
# A Weibull's spread is near the other families', but heavy censoring moves them apart.
_SHIFTS_FROM_WEIBULL_SPREAD = (-2, -1, 0, 1, 2, 4)
_MOST_START_STEPS = 50
_START_SETTLED = 1e-7


def total(counts: Array, values: Array) -> float:
    """A dot product that does not start the linear algebra library's threads."""
    return float((counts * values).sum())


class Likelihood:
    """The log-likelihood of some records, as a function of a family's standard form.

    A failure at t adds ln f(t), a unit still running ln R(t), a failure in an interval
    ln(R(start) - R(end)), and a late entry -ln R(entry). Each is weighted by its count of units.

    Attributes:
        centre: The geometric mean of the failure times, which is zero on the family's axis.
        exact: The places on that axis of failures at known ages.
        survived: Those of units still running, then of late entries, whose counts are negative.
        starts: Those at which intervals start. `ends` has the other ends.
        constant: What turns the likelihood on the axis into that of the times.

    Meeker and Escobar, Statistical Methods for Reliability Data, chapters 2 and 11.
    """

    def __init__(self, data: LifeData, family: Family) -> None:
        self.data = data
        self.family = family
        self.has_spread = len(family.parameters) > 1
        failed = ~data.running
        late = data.entry > 0
        self._typical_times = np.where(data.bracketed, (data.lower + data.upper) / 2, data.lower)
        log_failure_times = np.log(self._typical_times[failed])
        self.centre = math.exp(total(data.count[failed], log_failure_times) / data.failures)

        lower = self.place(data.lower)
        self.exact = lower[data.exact]
        self.exact_counts = data.count[data.exact]
        self.survived = np.concatenate([lower[data.running], self.place(data.entry[late])])
        self.survived_counts = np.concatenate([data.count[data.running], -data.count[late]])
        self.starts = lower[data.bracketed]
        self.ends = self.place(data.upper[data.bracketed])
        self.bracket_counts = data.count[data.bracketed]

        self.constant = -float(self.exact_counts.sum()) * math.log(self.centre)
        if family.logarithmic:
            self.constant -= total(self.exact_counts, self.exact)

    def place(self, time: Array) -> Array:
        """Times on the family's axis."""
        with np.errstate(divide="ignore"):
            return self.family.place(time, self.centre)

    def position(self, level: Values, spread: Values) -> Values:
        """The position that gives the cumulative hazard exp(level) at the centre."""
        return -self.family.deviation_at(np.exp(level), spread)

    def width(self, level: float, spread: float) -> float:
        """How far the position moves for one unit of level."""
        change = self.position(level - STEP, spread) - self.position(level + STEP, spread)
        return float(change) / (2 * STEP)

    def at_position(self, position: Values, spread: float) -> float:
        """The log-likelihood less `constant`, or minus infinity where it cannot be computed."""
        if not abs(spread) < _FARTHEST_SPREAD:
            return -math.inf
        hazard = self.family.cumulative_hazard
        value = total(self.exact_counts, self.family.log_density(self.exact - position, spread))
        if len(self.survived):
            value -= total(self.survived_counts, hazard(self.survived - position, spread))
        if len(self.starts):
            before = hazard(self.starts - position, spread)
            after = hazard(self.ends - position, spread)
            value += total(self.bracket_counts, np.log(-np.expm1(before - after)) - before)
        return value if math.isfinite(value) else -math.inf

    def at_level(self, level: float, spread: float = 0.0) -> float:
        """The same as `at_position`, at the position that has this level."""
        return self.at_position(self.position(level, spread), spread)

    def value_at(self, name: str, position: Values, spread: Values) -> Values:
        """A named estimate, such as "shape" or "b10", in the terms that users state it."""
        family = self.family
        with np.errstate(all="ignore"):
            if name == family.spread_name:
                return family.spread_value(spread, self.centre)
            return np.maximum(family.time(position + family.offset(name, spread), self.centre), 0)

    def estimates_at(self, position: float, spread: float) -> dict[str, float]:
        """Every estimate that the family reports. Refuses a life that is not a usable one."""
        family = self.family
        names = (*family.parameters, *family.extras, "mttf", "b10")
        estimates = {name: float(self.value_at(name, position, spread)) for name in names}
        if not all(0 < estimates[name] < math.inf for name in (*family.parameters, "mttf")):
            raise ModelError(
                f"gives a {family.name} law whose mean life is not positive and finite",
                "Choose another law.",
            )
        return estimates

    def peak(self) -> Peak:
        """The maximum, as a level and, where the family has one, a spread."""
        with np.errstate(all="ignore"):
            peak = maximise(lambda point: self.at_level(*point), self._start())
        if not peak.found:
            raise ModelError(
                f"has a {self.family.name} likelihood with no maximum at finite parameters",
                "Add records at other ages, or choose another law.",
            )
        return peak

    def _start(self) -> list[float]:
        """A point near the maximum, found with each interval's failure at its middle."""
        data = self.data
        if not self.has_spread:
            exposure = total(data.count, (self._typical_times - data.entry) / self.centre)
            return [math.log(data.failures / exposure)]
        level, spread = self._weibull_start()
        if self.family.name == "weibull":
            return [level, spread]
        starts = [[level, spread + shift] for shift in _SHIFTS_FROM_WEIBULL_SPREAD]
        return max(starts, key=lambda start: self.at_level(*start))

    def _weibull_start(self) -> tuple[float, float]:
        """The level and spread of a Weibull fit that ignores late entry.

        The shape is its only unknown: 1 / shape is the mean of ln(time / centre), weighted by
        time ^ shape. Newton's method solves that in a few passes over the records, where a
        bracketing solver would take several times as many.
        """
        data = self.data
        log_times = np.log(self._typical_times / self.centre)
        longest = float(log_times.max())
        if longest < ROUNDING:
            return 0.0, 0.0
        below_longest = log_times - longest
        shape = 1 / longest
        for _ in range(_MOST_START_STEPS):
            weights = data.count * np.exp(shape * below_longest)
            total_weight = float(weights.sum())
            moments = weights * log_times
            level = math.log(data.failures / total_weight) - shape * longest
            mean = float(moments.sum()) / total_weight
            variance = max(total(moments, log_times) / total_weight - mean**2, 0)
            move = (1 / shape - mean) / (1 / shape + shape * variance)
            if abs(move) < _START_SETTLED:
                break
            shape *= math.exp(min(max(move, -1), 1))
        return level, -math.log(shape)
