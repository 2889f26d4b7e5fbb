"""Plain methods for the expected values that have no closed form. None uses the engine.

A `life` is a frozen SciPy distribution. All the times given to one function are in one unit.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, signal

_STEPS_TO_REPLACEMENT = 500
_LIVES = 100_000


class Renewals(NamedTuple):
    """The expected events of one unit in each of some periods."""

    failures: np.ndarray
    replacements: np.ndarray


class Rates(NamedTuple):
    """The long-run events of one unit, for each unit of time."""

    failures: float
    replacements: float
    checks: float


def replaced_on_failure(life, replace_at, ages) -> Renewals:
    """The events between successive `ages`, when a failure or the age `replace_at` renews a unit.

    Lives are rounded to a grid. A unit is new at a step if an earlier new unit ended there.
    """
    step = replace_at / _STEPS_TO_REPLACEMENT
    edges = np.clip(np.arange(-0.5, _STEPS_TO_REPLACEMENT + 1) * step, 0, replace_at)
    fails_after = np.diff(life.cdf(edges))
    replaced_after = np.zeros_like(fails_after)
    replaced_after[-1] = life.sf(replace_at)

    at_start = signal.unit_impulse(int(max(ages) / step) + 2)
    ends_after = fails_after + replaced_after
    new_at = signal.lfilter([1], signal.unit_impulse(len(ends_after)) - ends_after, at_start)
    step_ends = (np.arange(len(new_at)) + 0.5) * step

    def between_ages(happens_after):
        so_far = np.cumsum(np.convolve(new_at, happens_after)[: len(new_at)])
        return np.diff(np.interp(ages, step_ends, so_far, left=0))

    return Renewals(between_ages(fails_after), between_ages(replaced_after))


def minimally_repaired(life, replace_at, ages) -> Renewals:
    """The events between successive `ages`, when only reaching `replace_at` renews a unit.

    Failures add up as the cumulative hazard does, which starts again at each replacement.
    """
    replacements, since_last = np.divmod(ages, replace_at)
    failures = -replacements * life.logsf(replace_at) - life.logsf(since_last)
    return Renewals(np.diff(failures), np.diff(replacements))


def _evenly_spread(life) -> np.ndarray:
    """Equally likely lives."""
    return life.ppf((np.arange(_LIVES) + 0.5) / _LIVES)


def inspected(life, every, warning, detection, replace_at=np.inf) -> Rates:
    """The rates of a unit whose defect shows for a fixed `warning` before it fails.

    Each life is followed through its inspections. A rate is the mean count over the mean cycle.
    """
    lives = _evenly_spread(life)
    ends = np.minimum(lives, replace_at)
    undetected = np.ones_like(lives)
    length = np.zeros_like(lives)
    checks = np.zeros_like(lives)
    for age in np.arange(every, ends.max(), every):
        is_inspected = age < ends
        shows = is_inspected & (age >= lives - warning)
        found = np.where(shows, undetected * detection, 0)
        checks += np.where(is_inspected, undetected, 0)
        length += found * age
        undetected -= found
    cycle = np.mean(length + undetected * ends)
    failures = np.mean(np.where(lives < replace_at, undetected, 0))
    return Rates(failures / cycle, (1 - failures) / cycle, checks.mean() / cycle)


def examined(life, first, wear_limit, wear_error, replace_at) -> Rates:
    """The rates of a unit whose wear is measured, by sampling. They are within about 1 %.

    A reading is the true wear times a lognormal factor. Below the limit, the unit is next examined
    when that reading forecasts the limit, but no sooner than a tenth of `first`.
    """
    random = np.random.default_rng(1)
    sigma = np.sqrt(np.log(1 + wear_error**2))
    lives = _evenly_spread(life)
    ends = np.minimum(lives, replace_at)
    ages = np.full_like(lives, first)
    checks = 0
    while (is_examined := ages < ends).any():
        checks += is_examined.sum()
        readings = ages / lives * random.lognormal(-(sigma**2) / 2, sigma, len(lives))
        ends = np.where(is_examined & (readings >= wear_limit), ages, ends)
        ages = np.maximum(ages * wear_limit / readings, ages + first / 10)
    failures = np.sum(ends == lives)
    time = ends.sum()
    return Rates(failures / time, (len(lives) - failures) / time, checks / time)


class StandbyPair:
    """A main unit and its reserve under repair, as a Markov chain.

    After a changeover that fails, the pair is stuck until the main unit is repaired.

    Args:
        rates: The failure rates of the main unit and of the reserve, while they run.
        repair_times: Their mean times out of service.
        dormant: The reserve's failure rate while it waits, as a share of that while it runs.
        switch: The probability that a changeover works.
    """

    _UP = ("both sound", "main out", "reserve out")
    _STATES = (*_UP, "both out", "stuck", "stuck, reserve out")

    def __init__(self, rates, repair_times, dormant, switch):
        main_fails, reserve_fails = rates
        main_returns, reserve_returns = 1 / np.asarray(repair_times)
        transitions = {
            ("both sound", "main out"): main_fails * switch,
            ("both sound", "stuck"): main_fails * (1 - switch),
            ("both sound", "reserve out"): reserve_fails * dormant,
            ("main out", "both sound"): main_returns,
            ("main out", "both out"): reserve_fails,
            ("reserve out", "both sound"): reserve_returns,
            ("reserve out", "both out"): main_fails,
            ("both out", "reserve out"): main_returns,
            ("both out", "main out"): reserve_returns,
            ("stuck", "both sound"): main_returns,
            ("stuck", "stuck, reserve out"): reserve_fails * dormant,
            ("stuck, reserve out", "reserve out"): main_returns,
            ("stuck, reserve out", "stuck"): reserve_returns,
        }
        generator = np.zeros((len(self._STATES), len(self._STATES)))
        for (source, target), rate in transitions.items():
            generator[self._STATES.index(source), self._STATES.index(target)] = rate
        self._generator = generator - np.diag(generator.sum(axis=1))
        self._is_up = np.isin(self._STATES, self._UP)
        balanced = linalg.null_space(self._generator.T)[:, 0]
        self._long_run = balanced / balanced.sum()

    def up_at(self, time) -> float:
        """The probability that a pair that began sound is up at this time."""
        return linalg.expm(self._generator * time)[0, self._is_up].sum()

    @property
    def down_per_up(self) -> float:
        """The long-run time down for each unit of time up."""
        return self._long_run[~self._is_up].sum() / self._long_run[self._is_up].sum()

    @property
    def stops_per_up(self) -> float:
        """The long-run stops for each unit of time up."""
        up = self._long_run[self._is_up]
        stopping = self._generator[self._is_up][:, ~self._is_up].sum(axis=1)
        return up @ stopping / up.sum()
