"""A fitted life distribution, with its confidence intervals and its joint uncertainty."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.errors import ModelError, suggest
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import Family
from lcc_engine.ram.fitting.likelihood import Likelihood
from lcc_engine.ram.fitting.limits import Profiles
from lcc_engine.ram.life.base import LifeLaw

# Draws interpolate between the confidence limits at these standard normal scores.
SCORES = (-6.0, -4.0, -3.0, -2.0, -1.5, -1.0, 0.0, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0)

# How far draws may stray from the estimate where the data set no limit, so that every draw is a
# distribution that can be computed with.
_SPREAD_RANGE = math.log(30)
_LEAST_WIDENING = math.log(1.5)
_LEVEL_RANGE = 25.0
_HIGHEST_LEVEL = 6.0
_POSITION_RANGE = 250.0
_LEAST_SHARE_OF_MEAN = 1e-3


def aicc(log_likelihood: float, parameters: int, units: int) -> float:
    """Akaike's criterion for a small sample, 2 k n / (n - k - 1) - 2 ln L. Lower is better.

    Args:
        log_likelihood: ln L, at its maximum.
        parameters: k, the number that were estimated.
        units: n, the size of the sample.

    Returns:
        The criterion, which is infinite if there are too few units.

    Hurvich and Tsai (1989), Regression and time series model selection in small samples.
    """
    spare = units - parameters - 1
    if spare <= 0:
        return math.inf
    return 2 * parameters * units / spare - 2 * log_likelihood


class LifeFit(ABC):
    """A life distribution fitted by maximum likelihood. Times are in the records' unit.

    Attributes:
        data: The records.
        distribution: The name of the kind that was fitted.
        law: The fitted distribution.
        parameters: Its parameters by name.
        estimates: Those, with others such as the `mttf` and the `b10` life.
        log_likelihood: At the maximum.
    """

    data: LifeData
    distribution: str
    law: LifeLaw
    parameters: dict[str, float]
    estimates: dict[str, float]
    log_likelihood: float

    @property
    def failures(self) -> int:
        """The number of failures in the records."""
        return self.data.failures

    @property
    def aicc(self) -> float:
        """Akaike's criterion for a small sample. Among fits to the same data, lower is better."""
        return aicc(self.log_likelihood, len(self.parameters), self.data.units)

    def interval(self, name: str, confidence: float = 0.95) -> tuple[float, float]:
        """The two-sided confidence interval of an estimate.

        Args:
            name: One of `estimates`.
            confidence: Between 0 and 1.

        Returns:
            The lower and upper limits. One that the data leave open is 0 or infinite.
        """
        if name not in self.estimates:
            raise ModelError(f"has no estimate called {name}", suggest(name, self.estimates))
        if not 0 < confidence < 1:
            raise ModelError("needs a confidence between 0 and 1", "Give a share, such as 0.95.")
        return self.limits(name, -float(special.ndtri((1 - confidence) / 2)))

    def at_scores(self, *scores: ArrayLike) -> dict[str, Array]:
        """Turn independent standard normal scores into draws of the fit's joint uncertainty.

        Args:
            scores: Up to one array for each parameter. The first lengthens the life, the second
                widens its spread and the third delays its location. A score of zero, or one left
                out, gives the estimate. Scores count as at most 6 in size.

        Returns:
            Each parameter by name, in the common shape of the scores.
        """
        if len(scores) > len(self.parameters):
            raise ModelError(
                "has more scores than parameters", "Give one score for each parameter."
            )
        all_three = [np.asarray(score, dtype=float) for score in (*scores, 0, 0, 0)[:3]]
        return self._at_scores(*np.broadcast_arrays(*all_three))

    @abstractmethod
    def limits(self, name: str, score: float) -> tuple[float, float]:
        """The interval of an estimate that extends `score` normal deviations to each side."""

    @abstractmethod
    def _at_scores(self, life: Array, spread: Array, location: Array) -> dict[str, Array]:
        """The parameters at three arrays of scores, all of one shape."""

    def __repr__(self) -> str:
        return f"<LifeFit: {self.distribution} {self.parameters}>"


class _Knots(NamedTuple):
    """What draws interpolate between, with an entry for each of `SCORES`."""

    spreads: Array
    best_levels: Array  # for each of those spreads
    level_steps: Array  # away from the best level, for a given spread


class FamilyFit(LifeFit):
    """The fit of a distribution that has a position and at most a spread."""

    def __init__(self, data: LifeData, family: Family) -> None:
        data.require_failures()
        if len(family.parameters) > 1:
            data.require_spread()
        self.data = data
        self.distribution = family.name
        self.likelihood = Likelihood(data, family)
        self.profiles = Profiles(self.likelihood, self.likelihood.peak())
        self.log_likelihood = self.profiles.height + self.likelihood.constant
        self.estimates = self.likelihood.estimates_at(self.profiles.position, self.profiles.spread)
        self.parameters = {name: self.estimates[name] for name in family.parameters}
        self.law = family.law(self.parameters)

    def limits(self, name: str, score: float) -> tuple[float, float]:
        """Chi-square limits where they are exact, and otherwise those of the profile likelihood."""
        if not (self.likelihood.has_spread or self.data.bracketed.any()):
            return self._chi_square_limits(name, score)
        ends = [self._profile_limit(name, -score), self._profile_limit(name, score)]
        low, high = sorted(ends)
        return low, high

    def _profile_limit(self, name: str, score: float) -> float:
        family = self.likelihood.family
        centre = self.likelihood.centre
        with np.errstate(all="ignore"):
            if name == family.spread_name:
                spread, _ = self.profiles.spread_limit(score)
                limit = family.spread_value(spread, centre)
            else:
                limit = family.time(self.profiles.place_limit(name, score), centre)
        return max(float(limit), 0.0)

    def _chi_square_limits(self, name: str, score: float) -> tuple[float, float]:
        """The exact limits for an exponential life, from those of the expected failures."""
        failures = self.data.failures
        tail = special.ndtr(-score)
        # Observation that did not end on a failure allows for one failure more.
        allowed_failures = failures + 1 if self.data.cut_short > 0 else failures
        most = float(special.gammainccinv(allowed_failures, tail))
        least = float(special.gammaincinv(failures, tail))
        estimate = self.estimates[name]
        return estimate * (failures / most), estimate * (failures / least)

    @cached_property
    def _knots(self) -> _Knots:
        profiles = self.profiles
        widening = max(self.likelihood.family.widest_spread - profiles.spread, _LEAST_WIDENING)
        widening = min(_SPREAD_RANGE, widening)
        spreads = np.full(len(SCORES), profiles.spread)
        levels = np.full(len(SCORES), profiles.level)
        steps = np.zeros(len(SCORES))
        for index, score in enumerate(SCORES):
            if score == 0:
                continue
            # A longer life is a lower level of hazard.
            steps[index] = profiles.level_limit(-score, _LEVEL_RANGE) - profiles.level
            if self.likelihood.has_spread:
                farthest = widening if score > 0 else _SPREAD_RANGE
                spreads[index], levels[index] = profiles.spread_limit(score, farthest)
        return _Knots(
            spreads=np.clip(spreads, profiles.spread - _SPREAD_RANGE, profiles.spread + widening),
            best_levels=levels,
            level_steps=np.clip(steps, -_LEVEL_RANGE, _LEVEL_RANGE),
        )

    def _at_scores(self, life: Array, spread: Array, location: Array) -> dict[str, Array]:
        if not (life.any() or spread.any()):
            return {name: np.full(life.shape, value) for name, value in self.parameters.items()}
        knots = self._knots
        drawn_spread = np.interp(spread, SCORES, knots.spreads)
        best_level = np.interp(spread, SCORES, knots.best_levels)
        level = best_level + np.interp(life, SCORES, knots.level_steps)
        position = self._bounded_position(level, drawn_spread)
        return {
            name: np.asarray(self.likelihood.value_at(name, position, drawn_spread))
            for name in self.parameters
        }

    def _bounded_position(self, level: Array, spread: Array) -> Array:
        """The position of each draw, kept where its distribution can be computed with."""
        level = np.minimum(level, max(_HIGHEST_LEVEL, self.profiles.level))
        with np.errstate(all="ignore"):
            position = self.likelihood.position(level, spread)
        estimate = self.profiles.position
        if self.likelihood.family.logarithmic:
            return np.clip(position, estimate - _POSITION_RANGE, estimate + _POSITION_RANGE)
        return np.maximum(position, _LEAST_SHARE_OF_MEAN * (1 + estimate) - 1)
