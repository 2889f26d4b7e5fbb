"""Confidence limits from the profile likelihood, corrected for small samples.

The signed root r of the likelihood ratio is normal only in large samples. Here r + ln(q / r) / r
stands in for it, where q is the profile's slope scaled by the curvatures. That approximates the
tail areas of the likelihood integrated over position and spread, which are exact confidence levels
for a complete sample of a location-scale distribution. Under heavy censoring by age the number of
failures is a Poisson count, and the integral needs another weight.

DiCiccio, Field and Fraser (1990), Approximations of marginal tail probabilities and inference for
scalar parameters.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from lcc_engine.ram.fitting.likelihood import Likelihood, total
from lcc_engine.ram.fitting.newton import STEP, Peak, maximise
from lcc_engine.ram.life.base import Values

# A limit that lies further than this from the estimate is reported as open.
_FARTHEST_LOGARITHM = 100.0
_FARTHEST_MULTIPLE = 1e9
_FARTHEST_SPREAD = 12.0

_MOST_STEPS = 80
_LONGEST_FIRST_STEP = 2  # in standard errors
_LONGEST_DRIFT = 0.5
_SCORE_TOLERANCE = 1e-4
_DISTANCE_TOLERANCE = 1e-6  # relative
# Keeps the root above zero at the very peak, since it is a divisor.
_LEAST_DROP = 1e-300


class _Section(NamedTuple):
    """The likelihood at one value of a quantity, maximised over the other variable."""

    height: float
    slope: Values  # in the quantity, and weighted for censoring
    curvature: float  # in the other variable
    other: float  # the other variable's best value


class _Ridge(NamedTuple):
    """The path of the profile likelihood of one quantity, away from the peak."""

    section: Callable[[float, float], _Section]  # given the quantity, and a guess at the other
    estimate: float
    variance: float  # of the estimate
    other: float = 0.0  # the other variable, at the peak
    drift: float = 0.0  # how far it moves there for each unit of the quantity


class Profiles:
    """The peak of a likelihood, and the confidence limits around it.

    Each limit is for a standard normal `score`, negative for a lower limit. It is infinite where
    the data set none.
    """

    def __init__(self, likelihood: Likelihood, peak: Peak) -> None:
        self.likelihood = likelihood
        self.height = peak.value
        self.level = float(peak.point[0])
        self.spread = float(peak.point[1]) if likelihood.has_spread else 0.0
        self.position = float(likelihood.position(self.level, self.spread))
        self.width = likelihood.width(self.level, self.spread)
        self._curvature = peak.curvature
        # Over position and spread, where the curvature itself is over level and spread.
        self._determinant = float(np.linalg.det(peak.curvature)) / self.width**2
        size = len(peak.point)
        self._covariance = np.zeros((2, 2))
        self._covariance[:size, :size] = np.linalg.inv(peak.curvature)

    def place_limit(self, name: str, score: float) -> float:
        """The limit of a named time, such as "mttf", on the family's axis."""
        likelihood = self.likelihood
        offset = partial(likelihood.family.offset, name)

        def place_at(spread: float) -> Values:
            return likelihood.position(self.level, spread) + offset(spread)

        change_with_spread = place_at(self.spread + STEP) - place_at(self.spread - STEP)
        gradient = np.array([-self.width, change_with_spread / (2 * STEP)])
        variance = gradient @ self._covariance @ gradient
        ridge = _Ridge(
            section=partial(self._place_section, offset),
            estimate=self.position + float(offset(self.spread)),
            variance=variance,
            other=self.spread,
            drift=gradient @ self._covariance[1] / variance,
        )
        farthest = _FARTHEST_LOGARITHM if likelihood.family.logarithmic else _FARTHEST_MULTIPLE
        place, _ = self._follow(ridge, score, farthest)
        return place

    def spread_limit(self, score: float, farthest: float = _FARTHEST_SPREAD) -> tuple[float, float]:
        """The limit of the spread, and the best level there."""
        variance = self._covariance[1, 1]
        drift = self._covariance[0, 1] / variance
        ridge = _Ridge(self._spread_section, self.spread, variance, other=self.level, drift=drift)
        return self._follow(ridge, score, farthest)

    def level_limit(self, score: float, farthest: float) -> float:
        """The limit of the level, were the spread known."""
        ridge = _Ridge(self._level_section, self.level, variance=1 / self._curvature[0, 0])
        level, _ = self._follow(ridge, score, farthest)
        return level

    def _place_section(
        self, offset: Callable[[Values], Values], place: float, spread: float
    ) -> _Section:
        """The section at a place of the time that lies `offset(spread)` from the position."""
        likelihood = self.likelihood

        def at_spread(spread: float) -> float:
            return likelihood.at_position(place - offset(spread), spread)

        if likelihood.has_spread:
            best = maximise(lambda point: at_spread(point[0]), spread)
            height = best.value
            curvature = best.curvature[0, 0]
            spread = best.point[0]
        else:
            height = at_spread(spread)
            curvature = 1.0
        position = place - offset(spread)
        step = STEP * self.width * math.exp(spread - self.spread)
        above = likelihood.at_position(position + step, spread)
        below = likelihood.at_position(position - step, spread)
        slope = (above - below) / (2 * step)
        return _Section(height, slope / self._weight(position, spread), curvature, spread)

    def _spread_section(self, spread: float, level: float) -> _Section:
        likelihood = self.likelihood
        best = maximise(lambda point: likelihood.at_level(point[0], spread), level)
        level = best.point[0]
        above = likelihood.at_level(level, spread + STEP)
        below = likelihood.at_level(level, spread - STEP)
        slope = (above - below) / (2 * STEP)
        weight = self._weight(likelihood.position(level, spread), spread)
        curvature = best.curvature[0, 0] / np.square(likelihood.width(level, spread))
        return _Section(best.value, slope / weight, curvature, level)

    def _level_section(self, level: float, _other: float) -> _Section:
        likelihood = self.likelihood
        at_level = partial(likelihood.at_level, spread=self.spread)
        slope = (at_level(level + STEP) - at_level(level - STEP)) / (2 * STEP)
        stretch = np.divide(self.width, likelihood.width(level, self.spread))
        weight = self._weight(likelihood.position(level, self.spread), self.spread)
        curvature = self._determinant / self._curvature[0, 0]
        return _Section(at_level(level), slope * stretch / weight, curvature, 0.0)

    @cached_property
    def _share_cut_short(self) -> float:
        return self.likelihood.data.cut_short

    @cached_property
    def _log_count_weight_at_peak(self) -> float:
        return self._log_count_weight(self.position, self.spread)

    def _weight(self, position: Values, spread: float) -> Values:
        """The weight for censoring: 1 at the peak, and stronger the more units were cut short."""
        if not self._share_cut_short:
            return np.float64(1)
        log_ratio = self._log_count_weight(position, spread) - self._log_count_weight_at_peak
        weight: Values = np.exp(self._share_cut_short * log_ratio)
        return weight

    def _log_count_weight(self, position: Values, spread: float) -> float:
        """The logarithm of Jeffreys' weight for a Poisson count of failures.

        That is the root of the count's mean, for each unit of the mean's logarithm.
        """
        if not abs(spread - self.spread) < 2 * _FARTHEST_SPREAD:
            return math.nan
        likelihood = self.likelihood
        family = likelihood.family
        running = likelihood.survived_counts > 0
        hazards = family.cumulative_hazard(likelihood.survived[running] - position, spread)
        mean_count = total(likelihood.survived_counts[running], hazards)
        centre = np.array([-position])
        hazard = family.cumulative_hazard(centre, spread)
        log_steepness = family.log_density(centre, spread) + hazard - np.log(hazard)
        return float(np.log(mean_count) / 2 + log_steepness[0])

    def _corrected_root(self, section: _Section) -> float:
        """The size of r + ln(q / r) / r."""
        root = math.sqrt(2 * max(self.height - section.height, _LEAST_DROP))
        scaled_slope = abs(section.slope) * np.sqrt(section.curvature / self._determinant)
        corrected = root + np.log(scaled_slope / root) / root
        if not np.isfinite(corrected):
            return root
        # The correction is unsound right at the peak and on a plateau. Bounding it keeps the
        # estimate inside its interval.
        return float(np.clip(corrected, root / 2, 2 * root))

    def _follow(self, ridge: _Ridge, score: float, farthest: float) -> tuple[float, float]:
        """Walk out along a ridge to where the corrected root reaches `score`.

        This is the secant method, with bisection to fall back on. The shared solver does not
        serve: no bracket is known, there may be no root, and each section must start from where
        the last one ended.

        Returns:
            The quantity at the limit, and the other variable there.
        """
        side = math.copysign(1, score)
        goal = abs(score)
        # Distances from the estimate that are known to lie inside and outside the limit.
        inside = 0.0
        outside = math.inf
        # The last section that had a likelihood.
        last_distance = 0.0
        last_root = 0.0
        last_other = ridge.other
        drift = side * ridge.drift
        distance = min(min(goal, _LONGEST_FIRST_STEP) * math.sqrt(ridge.variance), farthest)
        with np.errstate(all="ignore"):
            for _ in range(_MOST_STEPS):
                step = distance - last_distance
                guess = last_other + min(max(drift * step, -_LONGEST_DRIFT), _LONGEST_DRIFT)
                section = ridge.section(ridge.estimate + side * distance, guess)
                root = self._corrected_root(section)
                if root < goal:
                    inside = distance
                else:
                    outside = distance
                is_narrow = outside - inside < _DISTANCE_TOLERANCE * distance
                if abs(root - goal) < _SCORE_TOLERANCE or is_narrow:
                    return ridge.estimate + side * distance, section.other
                if inside >= farthest:
                    return side * math.inf, section.other

                following = math.inf
                if math.isfinite(section.height):
                    following = distance + np.divide((goal - root) * step, root - last_root)
                    drift = (section.other - last_other) / step
                    last_distance = distance
                    last_root = root
                    last_other = section.other
                if not inside < following < outside:
                    following = (inside + outside) / 2
                distance = min(following, 2 * distance, farthest)
        return ridge.estimate + side * outside, last_other
