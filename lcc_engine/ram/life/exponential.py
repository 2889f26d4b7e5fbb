"""The exponential life distribution. Its standard form is the Weibull's, with a spread of zero."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.base import LifeLaw, not_negative


@dataclass(frozen=True)
class Exponential(LifeLaw):
    """A life with a constant failure rate: R(t) = exp(-rate x t).

    Args:
        rate: Failures per unit of time. Zero is a unit that never fails.
    """

    rate: ArrayLike

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        """The rate, alone in a tuple, with NaN in place of invalid values."""
        rate = not_negative(self.rate)
        return (np.where(rate < np.inf, rate, np.nan),)

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        (rate,) = self.parameters
        return rate * np.where((rate == 0) & (time == np.inf), 0.0, time)

    def _hazard(self, time: Array) -> ArrayLike:
        (rate,) = self.parameters
        return np.where(np.isnan(time), np.nan, rate)

    def _mean(self) -> ArrayLike:
        (rate,) = self.parameters
        return 1 / rate

    def _variance(self) -> ArrayLike:
        return self.mttf**2

    def _percentile(self, share: Array) -> ArrayLike:
        (rate,) = self.parameters
        # Multiplying by zero keeps the NaN of an invalid rate.
        return np.where(share == 0, 0 * rate, -np.log1p(-share) / rate)

    def _limited_mean(self, time: Array) -> ArrayLike:
        (rate,) = self.parameters
        return time * special.exprel(-rate * time)

    def _residual(self, age: Array) -> ArrayLike:
        return 1 / self.hazard(age)


def with_mean(mean: float) -> Exponential:
    """The exponential distribution with this mean life."""
    return Exponential(1 / mean)
