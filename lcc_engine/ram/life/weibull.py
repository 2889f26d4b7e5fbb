"""The Weibull life distribution.

In its standard form (see `distributions.py`) the position is ln(scale), the spread is -ln(shape),
and the deviation has the smallest extreme value distribution.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.base import LifeLaw, Values, elapsed, not_negative, positive
from lcc_engine.ram.life.tails import gamma_tail

# Below this cumulative hazard, the reliability rounds to 1.
_UNWORN = 1e-17


@dataclass(frozen=True)
class Weibull(LifeLaw):
    """A Weibull life: R(t) = exp(-((t - location) / scale) ^ shape).

    Args:
        scale: The characteristic life: the time after `location` by which 63.2 % have failed.
        shape: A pure number. The failure rate rises with age above 1, and falls below 1.
        location: The failure-free period, zero or more, in the unit of `scale`.

    Example:
        >>> round(float(Weibull(scale=1000, shape=2).reliability(500)), 4)
        0.7788

    Weibull (1951), A statistical distribution function of wide applicability.
    """

    scale: ArrayLike
    shape: ArrayLike
    location: ArrayLike = 0

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        """The scale, shape and location, with NaN in place of invalid values."""
        scale = positive(self.scale)
        shape = positive(self.shape)
        location = not_negative(self.location)
        valid = (shape > 0) & (location < np.inf)
        if not valid.all():
            # The scale carries every fault, because 1 ^ NaN and NaN ^ 0 are both 1.
            scale = np.where(valid, scale, np.nan)
        return scale, shape, location

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        scale, shape, location = self.parameters
        return elapsed((time - location) / scale) ** shape

    def _hazard(self, time: Array) -> ArrayLike:
        scale, shape, location = self.parameters
        reduced = (time - location) / scale
        before_location = np.where(reduced < 0, 0.0, np.nan)
        return np.where(reduced >= 0, shape / scale * reduced ** (shape - 1), before_location)

    def _mean(self) -> ArrayLike:
        scale, shape, location = self.parameters
        return location + scale * special.gamma(1 + 1 / shape)

    def _variance(self) -> ArrayLike:
        scale, shape, location = self.parameters
        variance = scale**2 * (special.gamma(1 + 2 / shape) - special.gamma(1 + 1 / shape) ** 2)
        # Adding zero gives the result the axes of every parameter.
        return variance + 0 * location

    def _percentile(self, share: Array) -> ArrayLike:
        scale, shape, location = self.parameters
        return location + scale * (-np.log1p(-share)) ** (1 / shape)

    def _limited_mean(self, time: Array) -> ArrayLike:
        scale, shape, location = self.parameters
        worn = self.cumulative_hazard(time)
        lower_tail = special.gammainc(1 / shape, worn)
        integral = location + scale * special.gamma(1 + 1 / shape) * lower_tail
        return np.where(worn < _UNWORN, time, integral)

    def _residual(self, age: Array) -> ArrayLike:
        _, shape, location = self.parameters
        worn = self.cumulative_hazard(age)
        upper_tail = special.gammaincc(1 / shape, worn)
        is_far, correction = gamma_tail(1 / shape, worn, upper_tail)
        far = (age - location) / (shape * (worn + correction) - 1)
        near = (self.mttf - location) * upper_tail * np.exp(worn)
        near = np.where(worn < _UNWORN, self.mttf - age, near)
        return np.where(is_far, far, near)


def log_density(deviation: Array, spread: float) -> Array:
    """The logarithm of the density of the deviation."""
    reduced = deviation * math.exp(-spread)
    return np.asarray(reduced - np.exp(reduced) - spread)


def cumulative_hazard(deviation: Array, spread: float) -> Array:
    """The cumulative hazard at a deviation: exp(deviation x shape)."""
    return np.asarray(np.exp(deviation * math.exp(-spread)))


def deviation_at(hazard: Values, spread: Values) -> Values:
    """The deviation at which the cumulative hazard reaches `hazard`."""
    return np.log(hazard) * np.exp(spread)


def mean_offset(spread: Values) -> Values:
    """How far the mean life lies from the position: ln Gamma(1 + 1 / shape)."""
    return special.gammaln(1 + np.exp(spread))
