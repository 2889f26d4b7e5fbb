"""A test of fit that holds under censoring and late entry, because it compares likelihoods.

The rival is the same law with its failure rate free to jump by any factor at a few ages, chosen to split the failures
evenly. If the law is right, twice the gain in log-likelihood is chi-square, with one degree of freedom for each jump.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.fits import FamilyFit, LifeFit
from lcc_engine.ram.fitting.likelihood import total
from lcc_engine.ram.fitting.location import LocatedFit
from lcc_engine.ram.fitting.newton import maximise

FEWEST_FAILURES = 10
_FAILURES_FOR_MORE_JUMPS = 50
# In simulations of 10 to 55 failures the statistic exceeds chi-square by about this / failures, by number of parameters.
_SMALL_SAMPLE_EXCESS = {1: 1, 2: 5}


class Goodness(NamedTuple):
    statistic: float
    degrees_of_freedom: int
    p_value: float


def _jump_ages(data: LifeData, parameters: int) -> Array:
    ages = np.unique(np.concatenate([data.lower, data.upper]))
    spare = np.count_nonzero((ages > 0) & (ages < np.inf)) - parameters
    jumps = max(0, min(2 if data.failures < _FAILURES_FOR_MORE_JUMPS else 4, int(spare)))
    ends, counts = data.upper[~data.running], data.count[~data.running]
    order = np.argsort(ends)
    goals = np.round(np.arange(1, jumps + 1) / (jumps + 1) * data.failures)
    chosen = np.unique(ends[order][np.searchsorted(np.cumsum(counts[order]), goals)])
    return np.asarray(chosen[chosen < ends.max()])


def goodness_of_fit(fit: LifeFit) -> Goodness | None:
    """None where there are too few failures, or too few distinct ages, to tell. A location is taken as known."""
    plain = fit.shifted if isinstance(fit, LocatedFit) else fit
    assert isinstance(plain, FamilyFit)
    likelihood, profiles, own = plain.likelihood, plain.profiles, len(plain.parameters)
    jumps = likelihood.place(_jump_ages(plain.data, len(fit.parameters)))
    if fit.failures < FEWEST_FAILURES or not len(jumps):
        return None
    family = likelihood.family
    failures = np.bincount(
        np.searchsorted(jumps, likelihood.exact), likelihood.exact_counts, len(jumps) + 1
    )
    passed = np.concatenate([likelihood.exact, likelihood.survived])
    passed_counts = np.concatenate([likelihood.exact_counts, likelihood.survived_counts])

    @lru_cache(maxsize=8)
    def parts(level: float, spread: float = 0.0) -> tuple[float, Array, Array]:
        """The log failure rates; by stretch between jumps, the hazard survived and that within each interval."""
        position = likelihood.position(level, spread)
        edges = np.concatenate([[0], family.cumulative_hazard(jumps - position, spread), [np.inf]])[
            :, None
        ]
        hazards, before, after = (
            family.cumulative_hazard(each - position, spread)
            for each in (passed, likelihood.starts, likelihood.ends)
        )
        survived, before, after = (
            np.clip(each, edges[:-1], edges[1:]) - edges[:-1] for each in (hazards, before, after)
        )
        rates = (
            family.log_density(likelihood.exact - position, spread)
            + hazards[: len(likelihood.exact)]
        )
        exposure = (survived * passed_counts).sum(axis=1) + (
            before * likelihood.bracket_counts
        ).sum(axis=1)
        return total(likelihood.exact_counts, rates), exposure, after - before

    def rival(point: Array) -> float:
        rates, exposure, within = parts(*point[:own])
        logs = np.concatenate([[0], point[own:]])
        factors = np.exp(logs)
        chances = -np.expm1(-(factors[:, None] * within).sum(axis=0))
        value = (
            rates
            + float(failures @ logs - exposure @ factors)
            + total(likelihood.bracket_counts, np.log(chances))
        )
        return value if math.isfinite(value) else -math.inf

    with np.errstate(all="ignore"):
        best = maximise(
            rival, [*(profiles.level, profiles.spread)[:own], *np.zeros(len(jumps))], rounds=30
        )
    statistic = (
        2 * max(best.value - profiles.height, 0) / (1 + _SMALL_SAMPLE_EXCESS[own] / fit.failures)
    )
    return Goodness(statistic, len(jumps), float(special.chdtrc(len(jumps), statistic)))
