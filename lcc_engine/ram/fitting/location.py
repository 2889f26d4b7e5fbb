"""The three-parameter Weibull: two-parameter fits along the location.

Its likelihood is unbounded as the location nears the first failure, so only an interior maximum is an estimate.
"""

import math

import numpy as np
from scipy import optimize

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import FAMILIES
from lcc_engine.ram.fitting.fits import SCORES, FamilyFit, LifeFit
from lcc_engine.ram.life.distributions import Weibull

# A location is searched by its nearness, -ln(1 - location / first failure).
_GRID = np.array([0, 0.002, 0.05, 0.15, 0.3, 0.5, 0.75, 1, *np.arange(1.4, 6, 0.4), *range(6, 19)])
_SHARES_OF_SCORE = (0.4, 0.7, 0.9, 0.98)
_NO_FIT = -1e100


class LocatedFit(LifeFit):
    distribution = "weibull3"

    def __init__(self, data: LifeData) -> None:
        self.data, self._first = data, float(data.upper.min())
        self._heights = np.array([self._given(0).log_likelihood, *map(self._height, _GRID[1:])])
        self._nearness = self._interior_maximum()
        self.shifted = self._given(self._nearness)
        self.log_likelihood = self.shifted.log_likelihood
        location = self._location(self._nearness)
        self.parameters = self.shifted.parameters | {"location": location}
        self.estimates = self.parameters | {
            name: self.shifted.estimates[name] + location for name in ("mttf", "b10")
        }
        self.law = Weibull(**self.parameters)
        self._neighbours = {0.0: (location, self.shifted)}

    def _location(self, nearness: float) -> float:
        return -self._first * math.expm1(-nearness)

    def _given(self, nearness: float) -> FamilyFit:
        return FamilyFit(self.data.after(self._location(nearness)), FAMILIES["weibull"])

    def _height(self, nearness: float) -> float:
        try:
            return self._given(nearness).log_likelihood
        except ModelError:
            return _NO_FIT

    def _interior_maximum(self) -> float:
        heights = self._heights
        before, here, after = heights[:-2], heights[1:-1], heights[2:]
        rounding = 1e-10 * self.data.failures
        peaks = (
            (here > np.maximum(before, after) + rounding)
            & (np.minimum(before, after) > _NO_FIT)
            & (here > heights[0])
        )
        if not peaks.any():
            where = (
                "at a location of zero"
                if heights[1] < heights[0]
                else "as the location nears the first failure"
            )
            if np.ptp(heights[:3]) < 1000 * rounding:
                where = "over a whole range of locations"
            raise ModelError(
                f"has a weibull3 likelihood with no interior maximum: it is greatest {where}",
                "Use the two-parameter weibull.",
            )
        index = int(np.where(peaks, here, -np.inf).argmax())
        bounds = _GRID[index], _GRID[index + 2]
        best = optimize.minimize_scalar(
            lambda each: -self._height(each), bounds=bounds, options={"xatol": 1e-7}
        )
        return float(best.x)

    def _neighbour(self, score: float) -> tuple[float, FamilyFit]:
        """The location whose profile lies `score` deviations away, or the last one that can be, and the fit there."""
        if score not in self._neighbours:
            floor, inside = self.log_likelihood - score**2 / 2, self._nearness
            beyond = np.flatnonzero((_GRID - inside) * score > 0)
            for index in beyond if score > 0 else beyond[::-1]:
                if self._heights[index] == _NO_FIT:
                    break
                if self._heights[index] < floor:
                    inside = optimize.brentq(
                        lambda each: self._height(each) - floor, inside, _GRID[index], xtol=1e-5
                    )
                    break
                inside = _GRID[index]
                # Past the dip the likelihood climbs to its pole, which says nothing about the other parameters.
                if (
                    score > 0
                    and index + 1 < len(_GRID)
                    and self._heights[index + 1] > self._heights[index]
                ):
                    break
            self._neighbours[score] = self._location(inside), self._given(inside)
        return self._neighbours[score]

    def limits(self, name: str, score: float) -> tuple[float, float]:
        if name == "location":
            (low, _), (high, fit) = self._neighbour(-score), self._neighbour(score)
            return (
                low,
                high
                if self.log_likelihood - fit.log_likelihood > 0.499 * score** 2
                else self._first,
            )
        # Each location spends part of the likelihood ratio, and leaves the rest to the scale and shape.
        ends: list[float] = []
        shares = (0, *_SHARES_OF_SCORE, *(-share for share in _SHARES_OF_SCORE))
        for location, fit in dict(self._neighbour(share * score) for share in shares).items():
            left = score**2 - 2 * max(self.log_likelihood - fit.log_likelihood, 0)
            ends += [
                end + location * (name in ("mttf", "b10"))
                for end in fit.limits(name, math.sqrt(max(left, 1e-4)))
            ]
        return min(ends), max(ends)

    def _at_scores(self, life: Array, spread: Array, location: Array) -> dict[str, Array]:
        mixed: dict[str, Array] = {name: np.zeros(life.shape) for name in self.parameters}
        for score, ones in zip(SCORES, np.eye(len(SCORES)), strict=True):
            if (weight := np.interp(location, SCORES, ones)).any():
                start, fit = self._neighbour(score)
                for name, values in (
                    fit.at_scores(life, spread) | {"location": np.array(start)}
                ).items():
                    mixed[name] += weight * values
        return mixed
