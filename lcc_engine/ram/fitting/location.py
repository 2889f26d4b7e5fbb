"""The three-parameter Weibull, from two-parameter fits along the location.

Its likelihood is unbounded as the location nears the first failure, so only an interior maximum is
an estimate. A location is searched by its nearness, -ln(1 - location / first failure).

Smith (1985), Maximum likelihood estimation in a class of nonregular cases.
"""

import math
from typing import NamedTuple

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.roots import find_root
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import FAMILIES
from lcc_engine.ram.fitting.fits import SCORES, FamilyFit, LifeFit
from lcc_engine.ram.life.distributions import Weibull

# The values of nearness at which the likelihood is first surveyed.
_GRID = np.array([0, 0.002, 0.05, 0.15, 0.3, 0.5, 0.75, 1, *np.arange(1.4, 6, 0.4), *range(6, 19)])
# The log-likelihood where there is no fit. It is finite, so that solvers can subtract it.
_NO_FIT = -1e100
# What rounding can leave in the log-likelihood, for each failure.
_ROUNDING_PER_FAILURE = 1e-10
_PEAK_TOLERANCE = 1e-7
_LIMIT_TOLERANCE = 1e-5
# A limit is a fall in log-likelihood of score ^ 2 / 2. This allows for the solver's tolerance.
_FULL_FALL = 0.499
# The other limits are the widest found at locations this far towards the location's own.
_SHARES_OF_SCORE = (0, 0.4, 0.7, 0.9, 0.98, -0.4, -0.7, -0.9, -0.98)
_LEAST_SQUARED_SCORE = 1e-4
# The estimates that count from new, and so include the location.
_TIMES_FROM_NEW = ("mttf", "b10")


class _Neighbour(NamedTuple):
    """A location, and the two-parameter fit to the time after it."""

    location: float
    fit: FamilyFit


class LocatedFit(LifeFit):
    """The fit of a Weibull with a failure-free period.

    Attributes:
        shifted: The two-parameter fit to the time after the estimated location.
    """

    distribution = "weibull3"

    def __init__(self, data: LifeData) -> None:
        self.data = data
        self._first_failure = float(data.upper.min())
        # With no fit even at a location of zero, that fit's own refusal is the one to give.
        height_at_zero = self._fit_at(0).log_likelihood
        self._heights = np.array([height_at_zero, *map(self._height, _GRID[1:])])
        self._nearness = self._interior_maximum()
        self.shifted = self._fit_at(self._nearness)
        self.log_likelihood = self.shifted.log_likelihood
        location = self._location(self._nearness)
        self.parameters = self.shifted.parameters | {"location": location}
        from_new = {name: self.shifted.estimates[name] + location for name in _TIMES_FROM_NEW}
        self.estimates = self.parameters | from_new
        self.law = Weibull(**self.parameters)
        self._neighbours = {0.0: _Neighbour(location, self.shifted)}

    def limits(self, name: str, score: float) -> tuple[float, float]:
        """The widest limits of the two-parameter fits at the locations that the data allow."""
        if name == "location":
            return self._location_limits(score)
        fits = dict(self._neighbour(share * score) for share in _SHARES_OF_SCORE)
        ends: list[float] = []
        for location, fit in fits.items():
            # The location spends part of the likelihood ratio, and leaves the rest to the others.
            left = score**2 - 2 * max(self.log_likelihood - fit.log_likelihood, 0)
            low, high = fit.limits(name, math.sqrt(max(left, _LEAST_SQUARED_SCORE)))
            start = location if name in _TIMES_FROM_NEW else 0.0
            ends += [start + low, start + high]
        return min(ends), max(ends)

    def _location_limits(self, score: float) -> tuple[float, float]:
        lower = self._neighbour(-score)
        upper = self._neighbour(score)
        if self.log_likelihood - upper.fit.log_likelihood > _FULL_FALL * score**2:
            return lower.location, upper.location
        return lower.location, self._first_failure

    def _at_scores(self, life: Array, spread: Array, location: Array) -> dict[str, Array]:
        """Interpolate between the draws of the fits at the locations on either side."""
        mixed: dict[str, Array] = {name: np.zeros(life.shape) for name in self.parameters}
        for score, indicator in zip(SCORES, np.eye(len(SCORES)), strict=True):
            weight = np.interp(location, SCORES, indicator)
            if not weight.any():
                continue
            neighbour = self._neighbour(score)
            mixed["location"] += weight * neighbour.location
            for name, values in neighbour.fit.at_scores(life, spread).items():
                mixed[name] += weight * values
        return mixed

    def _location(self, nearness: float) -> float:
        return -self._first_failure * math.expm1(-nearness)

    def _fit_at(self, nearness: float) -> FamilyFit:
        return FamilyFit(self.data.after(self._location(nearness)), FAMILIES["weibull"])

    def _height(self, nearness: float) -> float:
        """The profile log-likelihood."""
        try:
            return self._fit_at(nearness).log_likelihood
        except ModelError:
            return _NO_FIT

    def _interior_maximum(self) -> float:
        """The nearness of the highest local maximum that beats a location of zero."""
        # It is slow to import, and no other fit needs it.
        from scipy import optimize

        before = self._heights[:-2]
        here = self._heights[1:-1]
        after = self._heights[2:]
        rounding = _ROUNDING_PER_FAILURE * self.data.failures
        is_peak = (
            (here > np.maximum(before, after) + rounding)
            & (np.minimum(before, after) > _NO_FIT)
            & (here > self._heights[0])
        )
        if not is_peak.any():
            raise self._no_interior_maximum(rounding)
        index = int(np.where(is_peak, here, -np.inf).argmax())
        best = optimize.minimize_scalar(
            lambda nearness: -self._height(nearness),
            bounds=(_GRID[index], _GRID[index + 2]),
            options={"xatol": _PEAK_TOLERANCE},
        )
        return float(best.x)

    def _no_interior_maximum(self, rounding: float) -> ModelError:
        is_flat = np.ptp(self._heights[:3]) < 1000 * rounding
        if is_flat:
            where = "over a whole range of locations"
        elif self._heights[1] < self._heights[0]:
            where = "at a location of zero"
        else:
            where = "as the location nears the first failure"
        return ModelError(
            f"has a weibull3 likelihood with no interior maximum: it is greatest {where}",
            "Use the two-parameter weibull.",
        )

    def _neighbour(self, score: float) -> _Neighbour:
        """The location that lies `score` normal deviations from the estimate, and its fit."""
        if score not in self._neighbours:
            nearness = self._nearness_at(score)
            self._neighbours[score] = _Neighbour(self._location(nearness), self._fit_at(nearness))
        return self._neighbours[score]

    def _nearness_at(self, score: float) -> float:
        """Where the profile has fallen by score ^ 2 / 2, or else as far as it can be followed."""
        heights = self._heights
        floor = self.log_likelihood - score**2 / 2
        inside = self._nearness
        outward = np.flatnonzero((_GRID - inside) * score > 0)
        if score < 0:
            outward = outward[::-1]
        for index in outward:
            if heights[index] == _NO_FIT:
                break
            if heights[index] < floor:
                return find_root(
                    lambda nearness: self._height(nearness) - floor,
                    inside,
                    _GRID[index],
                    tolerance=_LIMIT_TOLERANCE,
                )
            inside = _GRID[index]
            # Past the dip the likelihood climbs to its pole, which says nothing of the parameters.
            if score > 0 and index + 1 < len(_GRID) and heights[index + 1] > heights[index]:
                break
        return inside
