"""Repeated failures of repairable systems: their mean count, tests for a trend, and the power law."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close

_GRID = 1001
_LARGEST_LOG = 700.0
_FEWEST_TESTED = 3
_FEWEST_PAIRS = 10


class Recurrences:
    """Failure `times`, each on one of the `systems`, which are numbered from 0 and observed from 0 to their `ends`.

    `stopped` marks the systems whose observation ended because of their last failure.
    """

    def __init__(
        self, times: ArrayLike, systems: ArrayLike, ends: ArrayLike, stopped: ArrayLike = False
    ) -> None:
        ages = np.asarray(times, dtype=float)
        owners = np.broadcast_to(np.asarray(systems, dtype=int), ages.shape)
        order = np.lexsort((ages, owners))
        self.times, self.systems = ages[order], owners[order]
        self.ends = np.atleast_1d(np.asarray(ends, dtype=float))
        self.stopped = np.broadcast_to(np.asarray(stopped, dtype=bool), self.ends.shape)
        if not len(ages):
            raise ModelError("has no failures", "A trend needs a record of failures.")
        if not (
            np.all(np.isfinite(self.ends) & (self.ends > 0))
            and np.all((ages > 0) & (ages <= self.ends[owners]))
        ):
            raise ModelError(
                "has a failure outside its observation",
                "Times lie above 0 and up to the system's end.",
            )
        self.first = np.diff(self.systems, prepend=-1) != 0
        self.gaps = np.where(self.first, self.times, np.diff(self.times, prepend=0))


class MeanCumulative(NamedTuple):
    times: Array
    observed: Array  # systems still under observation
    mean: Array
    standard_error: Array


def mean_cumulative_failures(data: Recurrences) -> MeanCumulative:
    """Nelson's estimate, with the variance of Lawless and Nadeau (1995); for one system, the Poisson variance."""
    times, slot, failures = np.unique(data.times, return_inverse=True, return_counts=True)
    systems = len(data.ends)
    observed = systems - np.searchsorted(np.sort(data.ends), times)
    mean = np.cumsum(failures / observed)
    if systems == 1:
        return MeanCumulative(times, observed.astype(float), mean, np.sqrt(mean))
    # The variance sums (own - expected)^2 over systems. Expanding the square avoids a systems x times array.
    expected = np.cumsum(failures / observed**2.0)
    weight = 1 / observed[slot]
    running = np.cumsum(weight)
    own = running - np.maximum.accumulate(np.where(data.first, running - weight, 0))
    own_squares = np.cumsum(np.bincount(slot, weight * (2 * own - weight)))
    leaves = np.searchsorted(times, data.ends, side="right")
    last_own, last_expected = (
        np.bincount(data.systems, weight, systems),
        np.append(0, expected)[leaves],
    )

    def departed(values: ArrayLike) -> Array:
        return np.cumsum(np.bincount(leaves, values, len(times) + 1), dtype=float)[:-1]

    variance = own_squares - 2 * expected * (mean - departed(last_own)) + observed * expected**2
    variance += departed(last_expected * (last_expected - 2 * last_own))
    variance[variance < 1e-12 * own_squares] = 0
    return MeanCumulative(times, observed.astype(float), mean, np.sqrt(variance))


class TrendTest(NamedTuple):
    statistic: float
    p_value: float  # two-sided
    rising: bool


def trend_tests(data: Recurrences) -> dict[str, TrendTest]:
    """Tests of a constant rate, which may differ between systems. Empty where too few failures can be tested.

    `laplace` and `mil_hdbk_189` suppose a Poisson process; `lewis_robinson` allows any scatter of the gaps.
    """
    # A failure that ends the observation is at the end by design, so it is no evidence.
    free = ~(np.roll(data.first, -1) & data.stopped[data.systems])
    count = int(free.sum())
    if count < _FEWEST_TESTED:
        return {}
    longest = data.ends.max()
    times, ends = data.times[free] / longest, data.ends[data.systems[free]] / longest
    laplace = float(np.sum(times - ends / 2) / math.sqrt(np.sum(ends**2) / 12))
    logs = float(np.log(ends / times).sum())
    below, above = float(special.gammainc(count, logs)), float(special.gammaincc(count, logs))
    tests = {
        "laplace": _normal_test(laplace),
        "mil_hdbk_189": TrendTest(2 * logs, 2 * min(below, above), below < above),
    }
    # Successive differences measure the scatter without counting a trend as part of it.
    changes = np.diff(data.gaps / data.gaps.mean())[~data.first[1:]]
    if len(changes) >= _FEWEST_PAIRS and (scatter := math.sqrt(np.mean(changes**2) / 2)) > 1e-9:
        tests["lewis_robinson"] = _normal_test(laplace / scatter)
    return tests


def _normal_test(score: float) -> TrendTest:
    return TrendTest(score, math.erfc(abs(score) / math.sqrt(2)), score > 0)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


class PowerLaw(NamedTuple):
    """A system expects (time / scale) ^ shape failures by `time`."""

    scale: Estimate
    shape: Estimate
    current_mtbf: Estimate  # one over the failure intensity, at the end of the longest observation


def fit_power_law(data: Recurrences, confidence: float = 0.95) -> PowerLaw:
    """Maximum likelihood (Crow, 1974), with intervals from the conditional law of the shape.

    Given the shape, the expected total of failures has a gamma law, so one integral over the shape gives each
    interval. They are exact where every system stops at a failure, and so is the shape's where all end together.
    """
    longest, count = float(data.ends.max()), len(data.times)
    if close(data.times, longest).all():
        raise ModelError(
            "has no failure before the end of observation, so the power law has no finite estimate",
            "A trend needs failures at different times.",
        )
    log_ends, repeats = np.unique(np.log(data.ends / longest), return_counts=True)
    depth = -float(np.log(data.times / longest).mean())

    def score(shape: float) -> float:
        return (
            1 / shape
            - depth
            - float(np.average(log_ends, weights=repeats * np.exp(shape * log_ends)))
        )

    def log_exposure(shapes: Array) -> Array:
        blocks = np.array_split(shapes, 1 + len(shapes) * len(log_ends) // 1_000_000)
        sums = [np.exp(np.outer(block, log_ends)) @ repeats for block in blocks]
        return np.asarray(np.log(np.concatenate(sums)))

    shape = math.exp(_root(lambda log_shape: -score(math.exp(log_shape)), 60))
    log_count = math.log(count) - float(log_exposure(np.array([shape]))[0])

    # A count fixed in advance says nothing of the shape; one that was not is discrete, hence the half.
    freedom, total = (count - 1, float(count)) if data.stopped.all() else (count, count + 0.5)
    reach = 7 / math.sqrt(freedom)
    log_shapes = math.log(shape) + np.linspace(-reach - 12 / freedom, reach, _GRID)
    shapes = np.exp(log_shapes)
    exposure = log_exposure(shapes)
    log_weights = freedom * log_shapes - count * (depth * shapes + exposure)
    weights = special.softmax(log_weights)
    tails = ((1 - confidence) / 2, (1 + confidence) / 2)

    def lengths(log_value: float, log_total: Callable[[float], Array]) -> Estimate:
        """For a length that implies this expected total at each shape; the total falls as the length grows."""

        def limit(tail: float) -> float:
            def excess(trial: float) -> float:
                return float(weights @ special.gammaincc(total, _exp(log_total(trial)))) - tail

            return _root(excess, _LARGEST_LOG)

        return Estimate(*(longest * float(_exp(each)) for each in (log_value, *map(limit, tails))))

    shape_limits = np.exp(np.interp(tails, np.cumsum(weights) - weights / 2, log_shapes))
    return PowerLaw(
        lengths(-log_count / shape, lambda log_scale: exposure - shapes * log_scale),
        Estimate(shape, *shape_limits.tolist()),
        lengths(-log_count - math.log(shape), lambda log_mtbf: exposure - log_shapes - log_mtbf),
    )


def _exp(value: Array | float) -> Array:
    return np.asarray(np.exp(np.minimum(value, _LARGEST_LOG)))


def _root(rising: Callable[[float], float], reach: float) -> float:
    """Where a rising function crosses zero, or the end of the range if it never does."""
    if rising(-reach) >= 0:
        return -reach
    return (
        reach
        if rising(reach) <= 0
        else float(optimize.brentq(rising, -reach, reach, xtol=1e-13, maxiter=300))
    )
