"""The normal life distribution.

In its standard form (see `distributions.py`) the axis is time itself, the position is the mean and
the spread is ln(sd). The standard form is not truncated at zero, so a fit is the textbook one.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.base import LifeLaw, Values, positive
from lcc_engine.ram.life.tails import normal_excess, normal_hazard

# While the density has changed by less than this share since time 0, a difference between then
# and now would cancel, and Simpson's rule is exact to rounding.
_SIMPSON_CHANGE = 1e-3
# The same for the midpoint rule.
_MIDPOINT_CHANGE = 1e-5


@dataclass(frozen=True)
class Normal(LifeLaw):
    """A normal life truncated at zero: R(t) = Phi((mean - t) / sd) / Phi(mean / sd).

    Args:
        mean: The mean before truncation, above zero. `mttf` is somewhat greater.
        sd: The standard deviation before truncation, in the unit of `mean`.
    """

    mean: ArrayLike
    sd: ArrayLike

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        """The mean and standard deviation, with NaN in place of invalid values."""
        return positive(self.mean), positive(self.sd)

    def _change_by(self, time: Array) -> Array:
        """Roughly the share by which the density changes between 0 and an early time."""
        mean, sd = self.parameters
        return time / sd * (1 + mean / sd)

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        mean, sd = self.parameters
        simpson = time / 6 * (self.hazard(0) + 4 * self.hazard(time / 2) + self.hazard(time))
        difference = special.log_ndtr(mean / sd) - special.log_ndtr((mean - time) / sd)
        return np.where(self._change_by(time) < _SIMPSON_CHANGE, simpson, difference)

    def _hazard(self, time: Array) -> ArrayLike:
        mean, sd = self.parameters
        return normal_hazard((time - mean) / sd) / sd

    def _mean(self) -> ArrayLike:
        return self.mean_residual_life(0)

    def _variance(self) -> ArrayLike:
        mean, sd = self.parameters
        return sd**2 - self.mttf * (self.mttf - mean)

    def _percentile(self, share: Array) -> ArrayLike:
        mean, sd = self.parameters
        kept = special.ndtr(mean / sd)
        from_below = special.ndtri(special.ndtr(-mean / sd) + share * kept)
        from_above = -special.ndtri((1 - share) * kept)
        life = mean + sd * np.where(share < 0.5, from_below, from_above)
        # A very early life is share / density, taken first at time 0 and then at the midpoint.
        # Multiplying by zero keeps the NaN of an invalid parameter.
        linear = np.where(share == 0, 0 * kept, share / self.density(0))
        early = np.where(share == 0, linear, share / self.density(linear / 2))
        return np.where(self._change_by(linear) < _MIDPOINT_CHANGE, early, life)

    def _limited_mean(self, time: Array) -> ArrayLike:
        surviving = self.reliability(time)
        simpson = time / 6 * (1 + 4 * self.reliability(time / 2) + surviving)
        difference = self.mttf - surviving * self.mean_residual_life(time)
        return np.where(self._change_by(time) < _SIMPSON_CHANGE, simpson, difference)

    def _residual(self, age: Array) -> ArrayLike:
        mean, sd = self.parameters
        return sd * normal_excess((age - mean) / sd)


def log_density(deviation: Array, spread: float) -> Array:
    """The logarithm of the density of the deviation."""
    return -0.5 * (deviation * math.exp(-spread)) ** 2 - (spread + math.log(2 * math.pi) / 2)


def cumulative_hazard(deviation: Array, spread: float) -> Array:
    """The cumulative hazard at a deviation: -ln Phi(-deviation / sd)."""
    return -special.log_ndtr(deviation * -math.exp(-spread))


def deviation_at(hazard: Values, spread: Values) -> Values:
    """The deviation at which the cumulative hazard reaches `hazard`."""
    return -special.ndtri_exp(-hazard) * np.exp(spread)
