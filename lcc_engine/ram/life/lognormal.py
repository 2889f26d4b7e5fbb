"""The lognormal life distribution.

Its standard form (see `distributions.py`) is the normal's, on the logarithm of time. The position
is ln(median) and the spread is ln(sigma), where sigma is the standard deviation of ln(life).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.base import LifeLaw, Values, positive
from lcc_engine.ram.life.tails import normal_hazard

# Beyond this normal score, a ratio of tails is taken from scaled tails, which cannot underflow.
_FAR_SCORE = 5


@dataclass(frozen=True)
class Lognormal(LifeLaw):
    """A lognormal life: R(t) = Phi(-ln(t / mean) / sigma - sigma / 2).

    Here sigma ^ 2 = ln(1 + (sd / mean) ^ 2).

    Args:
        mean: The mean of the life itself, not of its logarithm.
        sd: The standard deviation of the life itself, in the unit of `mean`.
    """

    mean: ArrayLike
    sd: ArrayLike

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        """The mean and standard deviation, with NaN in place of invalid values."""
        return positive(self.mean), positive(self.sd)

    @cached_property
    def _sigma(self) -> Array:
        mean, sd = self.parameters
        return np.asarray(np.sqrt(np.log1p((sd / mean) ** 2)))

    def _score(self, time: Array) -> Array:
        """The standard normal score of ln(time)."""
        mean, _ = self.parameters
        return np.asarray(np.log(time / mean) / self._sigma + self._sigma / 2)

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        # Subtracting from zero never gives -0.0, as negating would.
        return 0 - special.log_ndtr(-self._score(time))

    def _hazard(self, time: Array) -> ArrayLike:
        score = self._score(time)
        return np.where(np.isinf(score), 0.0, normal_hazard(score) / (self._sigma * time))

    def _mean(self) -> ArrayLike:
        mean, sd = self.parameters
        # Adding zero gives the result the axes, and the NaN, of both parameters.
        return mean + 0 * sd

    def _variance(self) -> ArrayLike:
        mean, sd = self.parameters
        return sd**2 + 0 * mean

    def _percentile(self, share: Array) -> ArrayLike:
        return self.mttf * np.exp(self._sigma * (special.ndtri(share) - self._sigma / 2))

    def _limited_mean(self, time: Array) -> ArrayLike:
        score = self._score(time)
        return time * special.ndtr(-score) + self.mttf * special.ndtr(score - self._sigma)

    def _residual(self, age: Array) -> ArrayLike:
        score = self._score(age)
        near = self.mttf * special.ndtr(self._sigma - score) / special.ndtr(-score)
        shifted_tail = special.erfcx((score - self._sigma) / math.sqrt(2))
        far = age * shifted_tail / special.erfcx(score / math.sqrt(2))
        return np.where(score > _FAR_SCORE, far, near) - age


def mean_offset(spread: Values) -> Values:
    """How far the mean life lies from the position: sigma ^ 2 / 2."""
    return np.exp(2 * spread) / 2


def sd_offset(spread: Values) -> Values:
    """How far the standard deviation of the life lies from the position: ln(sd / median)."""
    variance = np.exp(2 * spread)
    return variance + np.log(-np.expm1(-variance)) / 2
