"""A fitted life law, with its confidence intervals and its joint uncertainty."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.errors import ModelError, suggest
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import FAMILIES, Family, Values
from lcc_engine.ram.fitting.likelihood import Likelihood
from lcc_engine.ram.fitting.limits import Profiles
from lcc_engine.ram.life.distributions import LifeLaw

DISTRIBUTIONS = ("exponential", "weibull", "weibull3", "gamma", "normal", "lognormal")
SCORES = (-6.0, -4.0, -3.0, -2.0, -1.5, -1.0, 0.0, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0)

# How far draws may stray where the data set no limit, so that every draw is a law that can be computed with.
_SPREAD_REACH = math.log(30)
_LEVEL_REACH = 25.0
_HIGHEST_LEVEL = 6.0
_PLACE_REACH = 250.0
_LEAST_MEAN = 1e-3


class LifeFit(ABC):
    """A law fitted by maximum likelihood. `estimates` has its parameters, its `mttf` and its `b10` life."""

    data: LifeData
    distribution: str
    law: LifeLaw
    parameters: dict[str, float]
    estimates: dict[str, float]
    log_likelihood: float

    @property
    def failures(self) -> int:
        return self.data.failures

    @property
    def aicc(self) -> float:
        return aicc(self.log_likelihood, len(self.parameters), self.data.units)

    def interval(self, name: str, confidence: float = 0.95) -> tuple[float, float]:
        """The two-sided confidence interval of one of `estimates`. A side that the data leave open is 0 or infinite."""
        if name not in self.estimates:
            raise ModelError(f"has no estimate called {name}", suggest(name, self.estimates))
        if not 0 < confidence < 1:
            raise ModelError("needs a confidence between 0 and 1", "Give a share, such as 0.95.")
        return self.limits(name, -float(special.ndtri((1 - confidence) / 2)))

    def at_scores(self, *scores: ArrayLike) -> dict[str, Array]:
        """The parameters at independent standard normal scores, which so carry the joint uncertainty of the fit.

        The first lengthens the life, the second widens its spread and the third delays its location. A score of
        zero, or one left out, gives the estimate. Scores count as at most 6 in size.
        """
        if len(scores) > len(self.parameters):
            raise ModelError(
                "has more scores than parameters", "Give one score for each parameter."
            )
        given = (np.asarray(each, dtype=float) for each in (*scores, 0, 0, 0)[:3])
        return self._at_scores(*np.broadcast_arrays(*given))

    @abstractmethod
    def limits(self, name: str, score: float) -> tuple[float, float]:
        """The interval that reaches `score` standard normal deviations to each side."""

    @abstractmethod
    def _at_scores(self, life: Array, spread: Array, location: Array) -> dict[str, Array]: ...

    def __repr__(self) -> str:
        return f"<LifeFit: {self.distribution} {self.parameters}>"


def aicc(log_likelihood: float, parameters: int, units: int) -> float:
    """Akaike's criterion with its small-sample term, which is infinite when there are too few units."""
    spare = units - parameters - 1
    return 2 * parameters * units / spare - 2 * log_likelihood if spare > 0 else math.inf


def value_at(likelihood: Likelihood, name: str, position: Values, spread: Values) -> Values:
    family, centre = likelihood.family, likelihood.centre
    with np.errstate(all="ignore"):
        if name == family.spread_name:
            return family.spread_value(spread, centre)
        return np.maximum(family.time(position + family.offset(name, spread), centre), 0)


def estimates_at(likelihood: Likelihood, position: float, spread: float) -> dict[str, float]:
    family = likelihood.family
    names = (*family.parameters, *family.extras, "mttf", "b10")
    estimates = {name: float(value_at(likelihood, name, position, spread)) for name in names}
    if not all(0 < estimates[name] < math.inf for name in (*family.parameters, "mttf")):
        raise ModelError(
            f"gives a {family.name} law whose mean life is not positive and finite",
            "Choose another law.",
        )
    return estimates


class FamilyFit(LifeFit):
    def __init__(self, data: LifeData, family: Family) -> None:
        data.require_failures()
        if len(family.parameters) > 1:
            data.require_spread()
        self.data, self.distribution = data, family.name
        self.likelihood = Likelihood(data, family)
        self.profiles = Profiles(self.likelihood, self.likelihood.peak())
        self.log_likelihood = self.profiles.height + self.likelihood.constant
        self.estimates = estimates_at(self.likelihood, self.profiles.position, self.profiles.spread)
        self.parameters = {name: self.estimates[name] for name in family.parameters}
        self.law = family.law(self.parameters)

    def limits(self, name: str, score: float) -> tuple[float, float]:
        family, centre = self.likelihood.family, self.likelihood.centre
        if not (self.likelihood.has_spread or self.data.bracketed.any()):
            low, high = (self.estimates[name] * each for each in self._chi_square_factors(score))
            return low, high
        with np.errstate(all="ignore"):
            if name == family.spread_name:
                ends = [
                    family.spread_value(self.profiles.spread_limit(each)[0], centre)
                    for each in (-score, score)
                ]
            else:
                ends = [
                    family.time(self.profiles.place_limit(name, each), centre)
                    for each in (-score, score)
                ]
        low, high = sorted(max(float(end), 0.0) for end in ends)
        return low, high

    def _chi_square_factors(self, score: float) -> tuple[float, float]:
        """Exact for an exponential life. A record that did not end on a failure allows for one failure more."""
        data, tail = self.data, special.ndtr(-score)
        unfinished = data.cut_short > 0
        most, least = (
            special.gammainccinv(data.failures + unfinished, tail),
            special.gammaincinv(data.failures, tail),
        )
        return data.failures / float(most), data.failures / float(least)

    @cached_property
    def _knots(self) -> tuple[Array, Array, Array]:
        """At each of SCORES: the spread, the best level for it, and the step in level for a given spread."""
        profiles = self.profiles
        ridge = np.tile([profiles.spread, profiles.level], (len(SCORES), 1))
        steps = np.zeros(len(SCORES))
        room = min(
            _SPREAD_REACH, max(self.likelihood.family.widest - profiles.spread, math.log(1.5))
        )
        for index, score in enumerate(SCORES):
            if score:
                steps[index] = profiles.level_limit(-score, _LEVEL_REACH) - profiles.level
            if score and self.likelihood.has_spread:
                ridge[index] = profiles.spread_limit(score, room if score > 0 else _SPREAD_REACH)
        spreads = np.clip(ridge[:, 0], profiles.spread - _SPREAD_REACH, profiles.spread + room)
        return spreads, ridge[:, 1], np.clip(steps, -_LEVEL_REACH, _LEVEL_REACH)

    def _at_scores(self, life: Array, spread: Array, location: Array) -> dict[str, Array]:
        if not (life.any() or spread.any()):
            return {name: np.full(life.shape, value) for name, value in self.parameters.items()}
        spreads, levels, steps = self._knots
        level = np.interp(spread, SCORES, levels) + np.interp(life, SCORES, steps)
        drawn, best = np.interp(spread, SCORES, spreads), self.profiles.position
        with np.errstate(all="ignore"):
            position = self.likelihood.position(
                np.minimum(level, max(_HIGHEST_LEVEL, self.profiles.level)), drawn
            )
        if self.likelihood.family.logarithmic:
            position = np.clip(position, best - _PLACE_REACH, best + _PLACE_REACH)
        else:
            position = np.maximum(position, _LEAST_MEAN * (1 + best) - 1)
        return {
            name: np.asarray(value_at(self.likelihood, name, position, drawn))
            for name in self.parameters
        }


def fit_life(data: LifeData, distribution: str = "weibull") -> LifeFit:
    """The maximum likelihood fit of one of DISTRIBUTIONS. Raises ModelError where there is no finite estimate."""
    if distribution == "weibull3":
        from lcc_engine.ram.fitting.location import LocatedFit

        return LocatedFit(data)
    if distribution not in FAMILIES:
        raise ModelError(
            f'cannot be fitted with a law called "{distribution}"',
            suggest(distribution, DISTRIBUTIONS),
        )
    return FamilyFit(data, FAMILIES[distribution])
