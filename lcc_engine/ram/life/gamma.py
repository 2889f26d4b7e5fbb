"""The gamma life distribution.

In its standard form (see `distributions.py`) the position is ln(mean), and the spread is the
logarithm of the coefficient of variation, -ln(shape) / 2.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.base import LifeLaw, Values, positive
from lcc_engine.ram.life.tails import gamma_tail

# From this shape on, Stirling's series is more precise than ln Gamma less a term of its own size.
_STIRLING_SHAPE = 100
# Above this unreliability, 1 - unreliability has lost digits.
_LATE = 0.99


@dataclass(frozen=True)
class Gamma(LifeLaw):
    """A gamma life, with a density in proportion to t ^ (shape - 1) x exp(-t / scale).

    Args:
        scale: A time. The mean life is scale x shape.
        shape: A pure number. The failure rate rises towards 1 / scale above 1, and falls towards
            it below 1.
    """

    scale: ArrayLike
    shape: ArrayLike

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        """The scale and shape, with NaN in place of invalid values."""
        return positive(self.scale), positive(self.shape)

    def _log_kernel(self, reduced: Array, power: Array) -> Array:
        """The logarithm of reduced ^ power x exp(-reduced) / Gamma(shape)."""
        _, shape = self.parameters
        return np.asarray(special.xlogy(power, reduced) - reduced - special.gammaln(shape))

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        scale, shape = self.parameters
        reduced = time / scale
        surviving = special.gammaincc(shape, reduced)
        failed = special.gammainc(shape, reduced)
        is_far, correction = gamma_tail(shape, reduced, surviving)
        far = np.log(reduced - shape + correction) - self._log_kernel(reduced, shape)
        near = np.where(surviving > 0.5, -np.log1p(-failed), -np.log(surviving))
        return np.where(is_far, far, near)

    def _hazard(self, time: Array) -> ArrayLike:
        scale, shape = self.parameters
        reduced = time / scale
        surviving = special.gammaincc(shape, reduced)
        is_far, correction = gamma_tail(shape, reduced, surviving)
        far = 1 + (correction - shape) / reduced
        near = np.exp(self._log_kernel(reduced, shape - 1)) / surviving
        return np.where(is_far | (surviving == 0), far, near) / scale

    def _mean(self) -> ArrayLike:
        scale, shape = self.parameters
        return scale * shape

    def _variance(self) -> ArrayLike:
        scale, _ = self.parameters
        return scale * self.mttf

    def _percentile(self, share: Array) -> ArrayLike:
        scale, shape = self.parameters
        return scale * special.gammaincinv(shape, share)

    def _limited_mean(self, time: Array) -> ArrayLike:
        scale, shape = self.parameters
        reduced = time / scale
        of_survivors = time * special.gammaincc(shape, reduced)
        of_failures = self.mttf * special.gammainc(shape + 1, reduced)
        return of_survivors + of_failures

    def _residual(self, age: Array) -> ArrayLike:
        scale, shape = self.parameters
        reduced = age / scale
        surviving = special.gammaincc(shape, reduced)
        is_far, correction = gamma_tail(shape, reduced, surviving)
        near = shape - reduced + np.exp(self._log_kernel(reduced, shape)) / surviving
        return scale * np.where(is_far, correction, near)


def log_density(deviation: Array, spread: float) -> Array:
    """The logarithm of the density of the deviation, which peaks at a deviation of zero."""
    shape = math.exp(-2 * spread)
    if shape < _STIRLING_SHAPE:
        peak = shape * (math.log(shape) - 1) - math.lgamma(shape)
    else:
        peak = math.log(shape / (2 * math.pi)) / 2 - 1 / (12 * shape) + 1 / (360 * shape**3)
    return shape * (deviation - np.expm1(deviation)) + peak


def cumulative_hazard(deviation: Array, spread: float) -> Array:
    """The cumulative hazard at a deviation. Only late ones take the slower way through `Gamma`."""
    shape = math.exp(-2 * spread)
    reduced = shape * np.exp(deviation)
    failed = special.gammainc(shape, reduced)
    hazard: Array = -np.log1p(-failed)
    late = failed > _LATE
    if late.any():
        hazard[late] = Gamma(1, shape).cumulative_hazard(reduced[late])
    return hazard


def deviation_at(hazard: Values, spread: Values) -> Values:
    """The deviation at which the cumulative hazard reaches `hazard`."""
    shape = np.exp(-2 * spread)
    early = special.gammaincinv(shape, -np.expm1(-hazard))
    late = special.gammainccinv(shape, np.exp(-hazard))
    return np.log(np.where(hazard < 1, early, late) / shape)


def scale_offset(spread: Values) -> Values:
    """How far the scale lies from the position: -ln(shape)."""
    return 2 * spread
