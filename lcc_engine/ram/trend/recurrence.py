"""Repeated failures of repairable systems: their mean count, tests for a trend, and the power law.

Times may be in any one unit, and count from the start of each system's observation.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.roots import find_root
from lcc_engine.numerics.tolerances import ROUNDING, TOLERANCE, close

_FEWEST_TESTED = 3
_FEWEST_PAIRS = 10

_SHAPES_INTEGRATED = 1001
_NUMBERS_AT_ONCE = 1_000_000
_LARGEST_LOG_SHAPE = 60
# The exponential of a number much above this overflows.
_LARGEST_LOG = 700.0
_LOG_TOLERANCE = 1e-13


class Recurrences:
    """The failures of one or more systems, sorted by system and then by time.

    Args:
        times: When each failure happened.
        systems: On which system, numbered from 0.
        ends: For each system, when its observation ended.
        stopped: For each system, whether that was because of its last failure.

    Attributes:
        first: Which failures are the first of their system.
        gaps: The time to each failure from its system's previous one, or from 0.
    """

    def __init__(
        self, times: ArrayLike, systems: ArrayLike, ends: ArrayLike, stopped: ArrayLike = False
    ) -> None:
        ages = np.asarray(times, dtype=float)
        owners = np.broadcast_to(np.asarray(systems, dtype=int), ages.shape)
        order = np.lexsort((ages, owners))
        self.times = ages[order]
        self.systems = owners[order]
        self.ends = np.atleast_1d(np.asarray(ends, dtype=float))
        self.stopped = np.broadcast_to(np.asarray(stopped, dtype=bool), self.ends.shape)
        if not len(ages):
            raise ModelError("has no failures", "A trend needs a record of failures.")
        ends_are_valid = np.all(np.isfinite(self.ends) & (self.ends > 0))
        if not (ends_are_valid and np.all((ages > 0) & (ages <= self.ends[owners]))):
            raise ModelError(
                "has a failure outside its observation",
                "Times lie above 0 and up to the system's end.",
            )
        self.first = np.diff(self.systems, prepend=-1) != 0
        self.gaps = np.where(self.first, self.times, np.diff(self.times, prepend=0))


class MeanCumulative(NamedTuple):
    """The mean number of failures of one system so far, at each distinct time of failure."""

    times: Array
    observed: Array  # systems still under observation
    mean: Array
    standard_error: Array


def mean_cumulative_failures(data: Recurrences) -> MeanCumulative:
    """Nelson's estimate: the sum of failures / systems observed, over the times so far.

    The variance is Lawless and Nadeau's, or for one system the Poisson variance.

    Lawless and Nadeau (1995), Some simple robust methods for the analysis of recurrent events.
    """
    times, slot, failures = np.unique(data.times, return_inverse=True, return_counts=True)
    systems = len(data.ends)
    observed = systems - np.searchsorted(np.sort(data.ends), times)
    mean = np.cumsum(failures / observed)
    if systems == 1:
        return MeanCumulative(times, observed.astype(float), mean, np.sqrt(mean))

    # The variance sums (own - expected)^2 over the systems, where `own` is what a system has added
    # to the mean. Expanding the square avoids an array of systems x times.
    expected = np.cumsum(failures / observed**2.0)
    weight = 1 / observed[slot]
    running = np.cumsum(weight)
    own = running - np.maximum.accumulate(np.where(data.first, running - weight, 0))
    own_squares = np.cumsum(np.bincount(slot, weight * (2 * own - weight)))

    # A system's two terms stay as they were when it left observation.
    leaves = np.searchsorted(times, data.ends, side="right")
    last_own = np.bincount(data.systems, weight, systems)
    last_expected = np.append(0, expected)[leaves]

    def sum_over_departed(values: ArrayLike) -> Array:
        return np.cumsum(np.bincount(leaves, values, len(times) + 1), dtype=float)[:-1]

    own_of_observed = mean - sum_over_departed(last_own)
    variance = own_squares - 2 * expected * own_of_observed + observed * expected**2
    variance += sum_over_departed(last_expected * (last_expected - 2 * last_own))
    variance[variance < ROUNDING * own_squares] = 0
    return MeanCumulative(times, observed.astype(float), mean, np.sqrt(variance))


class TrendTest(NamedTuple):
    """A test of a constant failure rate, and the direction of the trend that it sees."""

    statistic: float
    p_value: float  # two-sided
    rising: bool


def trend_tests(data: Recurrences) -> dict[str, TrendTest]:
    """Test for a constant failure rate, which may differ between systems.

    For n failures, each at a time t on a system that was observed until T:

    - `laplace` is sum(t - T / 2) / sqrt(sum(T ^ 2) / 12), which is standard normal;
    - `mil_hdbk_189` is 2 sum(ln(T / t)), which is chi-square with 2 n degrees of freedom;
    - `lewis_robinson` is `laplace` over the coefficient of variation of the gaps.

    The first two suppose a Poisson process. The last allows any scatter of the gaps.

    Returns:
        The tests for which there are enough failures, by name.

    Ascher and Feingold (1984), Repairable Systems Reliability.
    """
    # A failure that ends the observation is at the end by design, so it is no evidence.
    is_last = np.roll(data.first, -1)
    tested = ~(is_last & data.stopped[data.systems])
    count = int(tested.sum())
    if count < _FEWEST_TESTED:
        return {}
    longest = data.ends.max()
    times = data.times[tested] / longest
    ends = data.ends[data.systems[tested]] / longest

    laplace = float(np.sum(times - ends / 2) / math.sqrt(np.sum(ends**2) / 12))
    log_sum = float(np.log(ends / times).sum())
    lower_tail = float(special.gammainc(count, log_sum))
    upper_tail = float(special.gammaincc(count, log_sum))
    p_value = 2 * min(lower_tail, upper_tail)
    tests = {
        "laplace": _normal_test(laplace),
        "mil_hdbk_189": TrendTest(2 * log_sum, p_value, rising=lower_tail < upper_tail),
    }

    # Successive differences measure the scatter without counting a trend as part of it.
    changes = np.diff(data.gaps / data.gaps.mean())[~data.first[1:]]
    if len(changes) >= _FEWEST_PAIRS:
        scatter = math.sqrt(np.mean(changes**2) / 2)
        if scatter > TOLERANCE:
            tests["lewis_robinson"] = _normal_test(laplace / scatter)
    return tests


def _normal_test(score: float) -> TrendTest:
    return TrendTest(score, math.erfc(abs(score) / math.sqrt(2)), rising=score > 0)


class Estimate(NamedTuple):
    """A value with its two-sided confidence limits."""

    value: float
    low: float
    high: float


class PowerLaw(NamedTuple):
    """A system expects (time / scale) ^ shape failures by `time`."""

    scale: Estimate
    shape: Estimate
    current_mtbf: Estimate  # one over the failure intensity, at the end of the longest observation


def fit_power_law(data: Recurrences, confidence: float = 0.95) -> PowerLaw:
    """Fit the power-law process (Crow-AMSAA) by maximum likelihood.

    Given the shape, the expected total of failures has a gamma distribution, so one integral over
    the conditional distribution of the shape gives each interval. The intervals are exact where
    every system stops at a failure, and so is the shape's where all end together.

    Args:
        data: The failures.
        confidence: For the two-sided intervals, between 0 and 1.

    Returns:
        The estimates, with the scale and the MTBF in the records' unit of time.

    Crow (1974), Reliability analysis for complex, repairable systems.
    """
    longest = float(data.ends.max())
    count = len(data.times)
    if close(data.times, longest).all():
        raise ModelError(
            "has no failure before the end of observation, so the power law has no finite estimate",
            "A trend needs failures at different times.",
        )
    # From here on, times are shares of the longest observation.
    exposure = _Exposure(data.ends / longest)
    mean_log_time = float(np.log(data.times / longest).mean())

    def falling_likelihood(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return exposure.log_slope(shape) - (1 / shape + mean_log_time)

    shape = math.exp(_crossing(falling_likelihood, _LARGEST_LOG_SHAPE))
    log_failures_by_end = math.log(count) - float(exposure.logarithms(np.array([shape]))[0])

    # A count fixed in advance says nothing of the shape. Any other is discrete, hence the half.
    if data.stopped.all():
        freedom = count - 1
        gamma_shape = float(count)
    else:
        freedom = count
        gamma_shape = count + 0.5
    # Seven standard errors to each side, and further into the long lower tail of a small sample.
    half_width = 7 / math.sqrt(freedom)
    offsets = np.linspace(-half_width - 12 / freedom, half_width, _SHAPES_INTEGRATED)
    log_shapes = math.log(shape) + offsets
    shapes = np.exp(log_shapes)
    log_exposures = exposure.logarithms(shapes)
    log_weights = freedom * log_shapes - count * (log_exposures - mean_log_time * shapes)
    weights = special.softmax(log_weights)
    tails = ((1 - confidence) / 2, (1 + confidence) / 2)

    def time_estimate(log_time: float, log_totals: Callable[[float], Array]) -> Estimate:
        """Limits for a time that implies these expected totals, which fall as it grows."""

        def limit(tail: float) -> float:
            def excess(log_trial: float) -> float:
                below_trial = special.gammaincc(gamma_shape, _exp(log_totals(log_trial)))
                return float(weights @ below_trial) - tail

            return _crossing(excess, _LARGEST_LOG)

        logarithms = (log_time, limit(tails[0]), limit(tails[1]))
        return Estimate(*(longest * float(_exp(logarithm)) for logarithm in logarithms))

    scale = time_estimate(
        -log_failures_by_end / shape, lambda log_scale: log_exposures - shapes * log_scale
    )
    current_mtbf = time_estimate(
        -log_failures_by_end - math.log(shape),
        lambda log_mtbf: log_exposures - log_shapes - log_mtbf,
    )
    shape_limits = np.exp(np.interp(tails, np.cumsum(weights) - weights / 2, log_shapes))
    return PowerLaw(scale, Estimate(shape, *shape_limits.tolist()), current_mtbf)


class _Exposure:
    """The sum of end ^ shape over the systems: their expected failures at a scale of 1."""

    def __init__(self, ends: Array) -> None:
        self._log_ends, self._systems = np.unique(np.log(ends), return_counts=True)

    def logarithms(self, shapes: Array) -> Array:
        """Its logarithm at each shape."""
        blocks = np.array_split(shapes, 1 + len(shapes) * len(self._log_ends) // _NUMBERS_AT_ONCE)
        sums = [np.exp(np.outer(block, self._log_ends)) @ self._systems for block in blocks]
        return np.asarray(np.log(np.concatenate(sums)))

    def log_slope(self, shape: float) -> float:
        """The derivative of its logarithm in the shape."""
        weights = self._systems * np.exp(shape * self._log_ends)
        return float(np.average(self._log_ends, weights=weights))


def _exp(value: Array | float) -> Array:
    """The exponential, held short of overflow."""
    return np.asarray(np.exp(np.minimum(value, _LARGEST_LOG)))


def _crossing(rising: Callable[[float], float], limit: float) -> float:
    """Where a rising function crosses zero within `limit` of 0, or else the nearer end."""
    if rising(-limit) >= 0:
        return -limit
    if rising(limit) <= 0:
        return limit
    return find_root(rising, -limit, limit, tolerance=_LOG_TOLERANCE)
