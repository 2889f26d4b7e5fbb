"""Confidence limits from the profile likelihood, corrected for small samples.

The signed root r of the likelihood ratio is normal only in large samples. Here r + ln(q / r) / r stands in for it,
where q is the profile's slope scaled by the curvatures. That approximates the tail areas of the likelihood integrated
over position and spread, which are exact confidence levels for a complete sample of a location-scale law.
Under heavy censoring by age the number of failures is a Poisson count, and the integral needs another weight.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from lcc_engine.ram.fitting.families import Values
from lcc_engine.ram.fitting.likelihood import Likelihood, total
from lcc_engine.ram.fitting.newton import STEP, Peak, maximise

# The log-likelihood, its weighted slope in the quantity, the curvature in the other variable, and that variable's best value.
Section = tuple[float, Values, float, float]

_FARTHEST_LOGARITHM = 100.0
_FARTHEST_MULTIPLE = 1e9
_FARTHEST_SPREAD = 12.0


class Profiles:
    """Each limit is for a normal `score`, negative for a lower limit, and is infinite where the data set none."""

    def __init__(self, likelihood: Likelihood, peak: Peak) -> None:
        self.likelihood, self.height = likelihood, peak.value
        self.level, self.spread = (
            float(peak.point[0]),
            float(peak.point[1]) if likelihood.has_spread else 0.0,
        )
        self.position = float(likelihood.position(self.level, self.spread))
        self.width = likelihood.width(self.level, self.spread)
        self._curvature = peak.curvature
        self._determinant = float(np.linalg.det(peak.curvature)) / self.width**2
        self._covariance = np.zeros((2, 2))
        self._covariance[: len(peak.point), : len(peak.point)] = np.linalg.inv(peak.curvature)

    def place_limit(self, name: str, score: float) -> float:
        """The limit of a named time, on the family's axis."""
        likelihood = self.likelihood
        offset = partial(likelihood.family.offset, name)

        def section(place: float, spread: float) -> Section:
            value, curvature = likelihood.at_position(place - offset(spread), spread), 1.0
            if likelihood.has_spread:
                best = maximise(
                    lambda point: likelihood.at_position(place - offset(point[0]), point[0]), spread
                )
                value, curvature, spread = best.value, best.curvature[0, 0], best.point[0]
            step = STEP * self.width * math.exp(spread - self.spread)
            above, below = (
                likelihood.at_position(place - offset(spread) + each, spread)
                for each in (step, -step)
            )
            slope = (above - below) / (2 * step)
            return value, slope / self._weight(place - offset(spread), spread), curvature, spread

        wider, narrower = (
            likelihood.position(self.level, each) + offset(each)
            for each in (self.spread + STEP, self.spread - STEP)
        )
        gradient = np.array([-self.width, (wider - narrower) / (2 * STEP)])
        variance = gradient @ self._covariance @ gradient
        reach = _FARTHEST_LOGARITHM if likelihood.family.logarithmic else _FARTHEST_MULTIPLE
        drift = gradient @ self._covariance[1] / variance
        distance, _ = self._search(
            section,
            self.position + float(offset(self.spread)),
            self.spread,
            drift,
            variance,
            score,
            reach,
        )
        return distance

    def spread_limit(self, score: float, reach: float = _FARTHEST_SPREAD) -> tuple[float, float]:
        """The limit of the spread, and the best level there."""
        likelihood = self.likelihood

        def section(spread: float, level: float) -> Section:
            best = maximise(lambda point: likelihood.at_level(point[0], spread), level)
            level = best.point[0]
            slope = (
                likelihood.at_level(level, spread + STEP)
                - likelihood.at_level(level, spread - STEP)
            ) / (2 * STEP)
            weighted = slope / self._weight(likelihood.position(level, spread), spread)
            return (
                best.value,
                weighted,
                best.curvature[0, 0] / np.square(likelihood.width(level, spread)),
                level,
            )

        variance = self._covariance[1, 1]
        return self._search(
            section,
            self.spread,
            self.level,
            self._covariance[0, 1] / variance,
            variance,
            score,
            reach,
        )

    def level_limit(self, score: float, reach: float) -> float:
        """The limit of the level, were the spread known."""
        at_level = partial(self.likelihood.at_level, spread=self.spread)
        curvature = self._curvature[0, 0]

        def section(level: float, _: float) -> Section:
            slope = (at_level(level + STEP) - at_level(level - STEP)) / (2 * STEP)
            stretch = np.divide(self.width, self.likelihood.width(level, self.spread))
            weight = self._weight(self.likelihood.position(level, self.spread), self.spread)
            return at_level(level), slope * stretch / weight, self._determinant / curvature, 0.0

        return self._search(section, self.level, 0.0, 0.0, 1 / curvature, score, reach)[0]

    def _weight(self, position: Values, spread: float) -> Values:
        """Relative to the estimate, and in proportion to the share of units that were cut short."""
        share, at_estimate = self._censoring
        return (
            np.exp(share * (self._log_count_weight(position, spread) - at_estimate))
            if share
            else np.float64(1)
        )

    @cached_property
    def _censoring(self) -> tuple[float, float]:
        share = self.likelihood.data.cut_short
        return share, self._log_count_weight(self.position, self.spread) if share else 0.0

    def _log_count_weight(self, position: Values, spread: float) -> float:
        """Jeffreys' weight for a Poisson count: the root of its mean, for each unit of the mean's logarithm."""
        likelihood, family = self.likelihood, self.likelihood.family
        if not abs(spread - self.spread) < 2 * _FARTHEST_SPREAD:
            return math.nan
        running = likelihood.survived_counts > 0
        hazards = family.cumulative_hazard(likelihood.survived[running] - position, spread)
        centre = np.array([-position])
        hazard = family.cumulative_hazard(centre, spread)
        steepness = family.log_density(centre, spread) + hazard - np.log(hazard)
        return float(np.log(total(likelihood.survived_counts[running], hazards)) / 2 + steepness[0])

    def _root(self, value: float, slope: Values, curvature: float) -> float:
        root = math.sqrt(2 * max(self.height - value, 1e-300))
        corrected = root + np.log(abs(slope) * np.sqrt(curvature / self._determinant) / root) / root
        # The correction is unsound right at the peak and on a plateau; bounding it keeps the estimate inside.
        return float(np.clip(corrected, root / 2, 2 * root)) if np.isfinite(corrected) else root

    def _search(
        self,
        section: Callable[[float, float], Section],
        estimate: float,
        other: float,
        drift: float,
        variance: float,
        score: float,
        reach: float,
    ) -> tuple[float, float]:
        """Walks out along the ridge, where the `other` variable moves by `drift` for each unit of the quantity."""
        side, goal = math.copysign(1, score), abs(score)
        inside, outside, last, last_root = 0.0, math.inf, 0.0, 0.0
        distance, drift = min(min(goal, 2) * math.sqrt(variance), reach), side * drift
        with np.errstate(all="ignore"):
            for _ in range(80):
                guess = other + min(max(drift * (distance - last), -0.5), 0.5)
                value, slope, curvature, best = section(estimate + side * distance, guess)
                root = self._root(value, slope, curvature)
                inside, outside = (distance, outside) if root < goal else (inside, distance)
                if abs(root - goal) < 1e-4 or outside - inside < 1e-6 * distance:
                    return estimate + side * distance, best
                if inside >= reach:
                    return side * math.inf, best
                following = math.inf
                if math.isfinite(value):
                    following = distance + np.divide(
                        (goal - root) * (distance - last), root - last_root
                    )
                    drift, other, last, last_root = (
                        (best - other) / (distance - last),
                        best,
                        distance,
                        root,
                    )
                if not inside < following < outside:
                    following = (inside + outside) / 2
                distance = min(following, 2 * distance, reach)
        return estimate + side * outside, other
