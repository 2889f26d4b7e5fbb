"""A test of fit that holds under censoring and late entry, because it compares likelihoods.

The rival is the same distribution with its failure rate free to jump by any factor at a few ages,
chosen to split the failures evenly. If the distribution is right, twice the gain in log-likelihood
is chi-square, with one degree of freedom for each jump.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.fits import FamilyFit, LifeFit
from lcc_engine.ram.fitting.likelihood import Likelihood, total
from lcc_engine.ram.fitting.location import LocatedFit
from lcc_engine.ram.fitting.newton import maximise

FEWEST_FAILURES = 10
_FAILURES_FOR_MORE_JUMPS = 50
_MOST_ROUNDS = 30
# In simulations of 10 to 55 failures, the statistic exceeds chi-square by a share of about
# this / failures. The keys are numbers of parameters.
_SMALL_SAMPLE_EXCESS = {1: 1, 2: 5}


class Goodness(NamedTuple):
    """A chi-square test. A small `p_value` is evidence against the distribution."""

    statistic: float
    degrees_of_freedom: int
    p_value: float


class _Hazards(NamedTuple):
    """The records' hazards before any jump is applied. The jumps cut age into stretches."""

    log_rates: float  # summed over the failures at known ages
    survived: Array  # by stretch, summed over all units
    within_intervals: Array  # stretches x failures between two ages


def goodness_of_fit(fit: LifeFit) -> Goodness | None:
    """Test a fit by its likelihood ratio against the rival. A location is taken as known.

    Returns:
        The test, or None if there are too few failures or too few distinct ages to tell.
    """
    plain = fit.shifted if isinstance(fit, LocatedFit) else fit
    assert isinstance(plain, FamilyFit)
    jumps = plain.likelihood.place(_jump_ages(plain.data, len(fit.parameters)))
    if fit.failures < FEWEST_FAILURES or not len(jumps):
        return None
    parameters = len(plain.parameters)
    estimate = [plain.profiles.level, plain.profiles.spread][:parameters]
    rival = _rival_likelihood(plain.likelihood, jumps)
    with np.errstate(all="ignore"):
        best = maximise(rival, [*estimate, *np.zeros(len(jumps))], rounds=_MOST_ROUNDS)
    gain = max(best.value - plain.profiles.height, 0)
    statistic = 2 * gain / (1 + _SMALL_SAMPLE_EXCESS[parameters] / fit.failures)
    return Goodness(statistic, len(jumps), float(special.chdtrc(len(jumps), statistic)))


def _jump_ages(data: LifeData, parameters: int) -> Array:
    """Ages that split the failures evenly, and no more than the distinct ages can support."""
    ages = np.unique(np.concatenate([data.lower, data.upper]))
    spare_ages = int(np.count_nonzero((ages > 0) & (ages < np.inf))) - parameters
    wanted = 2 if data.failures < _FAILURES_FOR_MORE_JUMPS else 4
    jumps = max(0, min(wanted, spare_ages))
    ends = data.upper[~data.running]
    order = np.argsort(ends)
    failed_by = np.cumsum(data.count[~data.running][order])
    goals = np.round(np.arange(1, jumps + 1) / (jumps + 1) * data.failures)
    chosen = np.unique(ends[order][np.searchsorted(failed_by, goals)])
    return np.asarray(chosen[chosen < ends.max()])


def _rival_likelihood(likelihood: Likelihood, jumps: Array) -> Callable[[Array], float]:
    """The rival's log-likelihood, for jumps at these places on the family's axis.

    Its argument holds the level, any spread, and the logarithm of the factor after each jump.
    """
    family = likelihood.family
    parameters = len(family.parameters)
    stretch_of_failure = np.searchsorted(jumps, likelihood.exact)
    failures = np.bincount(stretch_of_failure, likelihood.exact_counts, len(jumps) + 1)
    ages = np.concatenate([likelihood.exact, likelihood.survived])
    counts = np.concatenate([likelihood.exact_counts, likelihood.survived_counts])

    # Most steps of the search change only the factors, which leaves this slow part as it is.
    @lru_cache(maxsize=8)
    def hazards_at(level: float, spread: float = 0.0) -> _Hazards:
        position = likelihood.position(level, spread)

        def hazard(places: Array) -> Array:
            return family.cumulative_hazard(places - position, spread)

        edges = np.concatenate([[0], hazard(jumps), [np.inf]])[:, None]

        def by_stretch(hazards: Array) -> Array:
            return np.asarray(np.clip(hazards, edges[:-1], edges[1:]) - edges[:-1])

        at_ages = hazard(ages)
        before = by_stretch(hazard(likelihood.starts))
        after = by_stretch(hazard(likelihood.ends))
        log_densities = family.log_density(likelihood.exact - position, spread)
        log_rates = log_densities + at_ages[: len(likelihood.exact)]
        survived = (by_stretch(at_ages) * counts).sum(axis=1)
        survived += (before * likelihood.bracket_counts).sum(axis=1)
        return _Hazards(total(likelihood.exact_counts, log_rates), survived, after - before)

    def log_likelihood(point: Array) -> float:
        hazards = hazards_at(*point[:parameters])
        log_factors = np.concatenate([[0], point[parameters:]])
        factors = np.exp(log_factors)
        fails_within = -np.expm1(-(factors[:, None] * hazards.within_intervals).sum(axis=0))
        value = (
            hazards.log_rates
            + float(failures @ log_factors - hazards.survived @ factors)
            + total(likelihood.bracket_counts, np.log(fails_within))
        )
        return value if math.isfinite(value) else -math.inf

    return log_likelihood
