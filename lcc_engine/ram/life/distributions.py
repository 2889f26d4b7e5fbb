"""Life laws. Parameters broadcast with times, and an invalid parameter gives NaN for its element."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.tails import gamma_tail, normal_excess, normal_hazard

Arguments = ParamSpec("Arguments")


def _quiet(method: Callable[Arguments, ArrayLike]) -> Callable[Arguments, Array]:
    """Infinities and NaN are answers here, not accidents."""

    @wraps(method)
    def quiet(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(method(*arguments, **keywords), dtype=float)

    return quiet


def _positive(value: ArrayLike) -> Array:
    value = np.asarray(value, dtype=float)
    return np.where((value > 0) & (value < np.inf), value, np.nan)


def _not_negative(value: ArrayLike) -> Array:
    value = np.asarray(value, dtype=float)
    return np.where(value >= 0, np.abs(value), np.nan)


def _elapsed(time: ArrayLike) -> Array:
    return np.asarray(np.maximum(np.asarray(time, dtype=float), 0.0))


class LifeLaw(ABC):
    """The law of the time to failure of a new unit. Nothing fails before time 0; a negative age or duration gives NaN."""

    @property
    @abstractmethod
    def parameters(self) -> tuple[Array, ...]:
        """The constructor's arguments as arrays, with NaN in place of invalid values."""

    @abstractmethod
    def _cumulative_hazard(self, time: Array) -> ArrayLike: ...

    @abstractmethod
    def _hazard(self, time: Array) -> ArrayLike: ...

    @abstractmethod
    def _mean(self) -> ArrayLike: ...

    @abstractmethod
    def _variance(self) -> ArrayLike: ...

    @abstractmethod
    def _percentile(self, share: Array) -> ArrayLike: ...

    @abstractmethod
    def _limited_mean(self, time: Array) -> ArrayLike: ...

    @abstractmethod
    def _residual(self, age: Array) -> ArrayLike: ...

    @property
    @_quiet
    def mttf(self) -> ArrayLike:
        """The mean life."""
        return self._mean()

    @property
    @_quiet
    def variance(self) -> ArrayLike:
        """The variance of the life."""
        return self._variance()

    @_quiet
    def cumulative_hazard(self, time: ArrayLike) -> ArrayLike:
        """-ln(reliability), precise even where the reliability underflows."""
        return self._cumulative_hazard(_elapsed(time))

    @_quiet
    def reliability(self, time: ArrayLike) -> ArrayLike:
        """The chance of surviving to `time`."""
        return np.exp(-self.cumulative_hazard(time))

    @_quiet
    def unreliability(self, time: ArrayLike) -> ArrayLike:
        """The chance of failing by `time`, precise when tiny."""
        return -np.expm1(-self.cumulative_hazard(time))

    @_quiet
    def hazard(self, time: ArrayLike) -> ArrayLike:
        """The failure rate of a unit that has survived to `time`."""
        hazard = np.asarray(self._hazard(_elapsed(time)))
        return np.where(np.less(time, 0) & ~np.isnan(hazard), 0.0, hazard)

    @_quiet
    def density(self, time: ArrayLike) -> ArrayLike:
        """The probability density of the life."""
        surviving = self.reliability(time)
        return np.where(surviving == 0, 0.0, surviving * self.hazard(time))

    @_quiet
    def percentile_life(self, share_failed: ArrayLike) -> ArrayLike:
        """The time by which this share has failed: 0.1 gives the B10 life."""
        share = _not_negative(share_failed)
        return self._percentile(np.where(share <= 1, share, np.nan))

    @_quiet
    def limited_mean(self, time: ArrayLike) -> ArrayLike:
        """The mean of the life cut off at `time`, which is the integral of reliability from 0."""
        time = _elapsed(time)
        return np.where(time == np.inf, self.mttf, self._limited_mean(time))

    @_quiet
    def mean_residual_life(self, age: ArrayLike) -> ArrayLike:
        """The mean life left in a unit that has survived to `age`."""
        return self._residual(_not_negative(age))

    @_quiet
    def mission_reliability(self, duration: ArrayLike, age: ArrayLike = 0) -> ArrayLike:
        """The chance that a unit which works at `age` survives `duration` more."""
        age = _not_negative(age)
        return np.exp(
            self.cumulative_hazard(age) - self.cumulative_hazard(age + _not_negative(duration))
        )

    @_quiet
    def mttf_with_renewal(self, interval: ArrayLike) -> ArrayLike:
        """The mean time to the first failure of a unit that is made new every `interval`."""
        return self.limited_mean(interval) / self.unreliability(interval)

    @_quiet
    def maintenance_free_survival(self, period: ArrayLike, number: ArrayLike = 1) -> ArrayLike:
        """The chance of surviving the period of this `number`, given survival of those before."""
        return self.mission_reliability(period, np.multiply(np.subtract(number, 1), period))


@dataclass(frozen=True)
class Exponential(LifeLaw):
    """A constant failure `rate`, which may be zero."""

    rate: ArrayLike

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        rate = _not_negative(self.rate)
        return (np.where(rate < np.inf, rate, np.nan),)

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        (rate,) = self.parameters
        return rate * np.where((rate == 0) & (time == np.inf), 0.0, time)

    def _hazard(self, time: Array) -> ArrayLike:
        return np.where(np.isnan(time), np.nan, self.parameters[0])

    def _mean(self) -> ArrayLike:
        return 1 / self.parameters[0]

    def _variance(self) -> ArrayLike:
        return self.mttf**2

    def _percentile(self, share: Array) -> ArrayLike:
        (rate,) = self.parameters
        return np.where(share == 0, 0 * rate, -np.log1p(-share) / rate)

    def _limited_mean(self, time: Array) -> ArrayLike:
        return time * special.exprel(-self.parameters[0] * time)

    def _residual(self, age: Array) -> ArrayLike:
        return 1 / self.hazard(age)


@dataclass(frozen=True)
class Weibull(LifeLaw):
    """Reliability exp(-((time - location) / scale) ^ shape). The `location` may not be negative."""

    scale: ArrayLike
    shape: ArrayLike
    location: ArrayLike = 0

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        shape, location = _positive(self.shape), _not_negative(self.location)
        valid = (shape > 0) & (location < np.inf)
        # The scale carries every fault, because 1 ^ NaN and NaN ^ 0 are both 1.
        scale = (
            _positive(self.scale) if valid.all() else np.where(valid, _positive(self.scale), np.nan)
        )
        return scale, shape, location

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        scale, shape, location = self.parameters
        return _elapsed((time - location) / scale) ** shape

    def _hazard(self, time: Array) -> ArrayLike:
        scale, shape, location = self.parameters
        reduced = (time - location) / scale
        return np.where(
            reduced >= 0, shape / scale * reduced ** (shape - 1), np.where(reduced < 0, 0.0, np.nan)
        )

    def _mean(self) -> ArrayLike:
        scale, shape, location = self.parameters
        return location + scale * special.gamma(1 + 1 / shape)

    def _variance(self) -> ArrayLike:
        scale, shape, location = self.parameters
        return (
            scale**2 * (special.gamma(1 + 2 / shape) - special.gamma(1 + 1 / shape) ** 2)
            + 0 * location
        )

    def _percentile(self, share: Array) -> ArrayLike:
        scale, shape, location = self.parameters
        return location + scale * (-np.log1p(-share)) ** (1 / shape)

    def _limited_mean(self, time: Array) -> ArrayLike:
        scale, shape, location = self.parameters
        worn = self.cumulative_hazard(time)
        integral = location + scale * special.gamma(1 + 1 / shape) * special.gammainc(
            1 / shape, worn
        )
        return np.where(worn < 1e-17, time, integral)

    def _residual(self, age: Array) -> ArrayLike:
        _, shape, location = self.parameters
        worn = self.cumulative_hazard(age)
        upper = special.gammaincc(1 / shape, worn)
        far, correction = gamma_tail(1 / shape, worn, upper)
        near = np.where(
            worn < 1e-17, self.mttf - age, (self.mttf - location) * upper * np.exp(worn)
        )
        return np.where(far, (age - location) / (shape * (worn + correction) - 1), near)


@dataclass(frozen=True)
class Gamma(LifeLaw):
    """A gamma life, with mean scale x shape."""

    scale: ArrayLike
    shape: ArrayLike

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        return _positive(self.scale), _positive(self.shape)

    def _log_kernel(self, reduced: Array, power: Array) -> Array:
        return np.asarray(
            special.xlogy(power, reduced) - reduced - special.gammaln(self.parameters[1])
        )

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        scale, shape = self.parameters
        reduced = time / scale
        upper = special.gammaincc(shape, reduced)
        far, correction = gamma_tail(shape, reduced, upper)
        near = np.where(upper > 0.5, -np.log1p(-special.gammainc(shape, reduced)), -np.log(upper))
        return np.where(
            far, np.log(reduced - shape + correction) - self._log_kernel(reduced, shape), near
        )

    def _hazard(self, time: Array) -> ArrayLike:
        scale, shape = self.parameters
        reduced = time / scale
        upper = special.gammaincc(shape, reduced)
        far, correction = gamma_tail(shape, reduced, upper)
        near = np.exp(self._log_kernel(reduced, shape - 1)) / upper
        return np.where(far | (upper == 0), 1 + (correction - shape) / reduced, near) / scale

    def _mean(self) -> ArrayLike:
        return self.parameters[0] * self.parameters[1]

    def _variance(self) -> ArrayLike:
        return self.parameters[0] * self.mttf

    def _percentile(self, share: Array) -> ArrayLike:
        scale, shape = self.parameters
        return scale * special.gammaincinv(shape, share)

    def _limited_mean(self, time: Array) -> ArrayLike:
        scale, shape = self.parameters
        return time * special.gammaincc(shape, time / scale) + self.mttf * special.gammainc(
            shape + 1, time / scale
        )

    def _residual(self, age: Array) -> ArrayLike:
        scale, shape = self.parameters
        reduced = age / scale
        upper = special.gammaincc(shape, reduced)
        far, correction = gamma_tail(shape, reduced, upper)
        return scale * np.where(
            far, correction, shape - reduced + np.exp(self._log_kernel(reduced, shape)) / upper
        )


@dataclass(frozen=True)
class Normal(LifeLaw):
    """A normal life truncated at zero. `mean` and `sd` are those before truncation, so `mttf` is above `mean`."""

    mean: ArrayLike
    sd: ArrayLike

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        return _positive(self.mean), _positive(self.sd)

    def _early(self, time: Array) -> Array:
        """Below 1 where differences from time 0 would cancel, and Simpson's rule is exact instead."""
        mean, sd = self.parameters
        return time / sd * (1 + mean / sd) * 1e3

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        mean, sd = self.parameters
        simpson = time / 6 * (self.hazard(0) + 4 * self.hazard(time / 2) + self.hazard(time))
        difference = special.log_ndtr(mean / sd) - special.log_ndtr((mean - time) / sd)
        return np.where(self._early(time) < 1, simpson, difference)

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
        lower = special.ndtri(special.ndtr(-mean / sd) + share * kept)
        life = mean + sd * np.where(share < 0.5, lower, -special.ndtri((1 - share) * kept))
        linear = np.where(share == 0, 0 * kept, share / self.density(0))
        return np.where(
            self._early(linear) < 1e-2,
            np.where(share == 0, linear, share / self.density(linear / 2)),
            life,
        )

    def _limited_mean(self, time: Array) -> ArrayLike:
        surviving = self.reliability(time)
        simpson = time / 6 * (1 + 4 * self.reliability(time / 2) + surviving)
        return np.where(
            self._early(time) < 1, simpson, self.mttf - surviving * self.mean_residual_life(time)
        )

    def _residual(self, age: Array) -> ArrayLike:
        mean, sd = self.parameters
        return sd * normal_excess((age - mean) / sd)


@dataclass(frozen=True)
class Lognormal(LifeLaw):
    """A lognormal life. `mean` and `sd` are those of the life itself, not of its logarithm."""

    mean: ArrayLike
    sd: ArrayLike

    @cached_property
    def parameters(self) -> tuple[Array, ...]:
        return _positive(self.mean), _positive(self.sd)

    @cached_property
    def _log_sd(self) -> Array:
        mean, sd = self.parameters
        return np.asarray(np.sqrt(np.log1p((sd / mean) ** 2)))

    def _score(self, time: Array) -> Array:
        return np.asarray(np.log(time / self.parameters[0]) / self._log_sd + self._log_sd / 2)

    def _cumulative_hazard(self, time: Array) -> ArrayLike:
        return 0 - special.log_ndtr(-self._score(time))

    def _hazard(self, time: Array) -> ArrayLike:
        score = self._score(time)
        return np.where(np.isinf(score), 0.0, normal_hazard(score) / (self._log_sd * time))

    def _mean(self) -> ArrayLike:
        return self.parameters[0] + 0 * self.parameters[1]

    def _variance(self) -> ArrayLike:
        return self.parameters[1] ** 2 + 0 * self.parameters[0]

    def _percentile(self, share: Array) -> ArrayLike:
        return self.mttf * np.exp(self._log_sd * (special.ndtri(share) - self._log_sd / 2))

    def _limited_mean(self, time: Array) -> ArrayLike:
        score = self._score(time)
        return time * special.ndtr(-score) + self.mttf * special.ndtr(score - self._log_sd)

    def _residual(self, age: Array) -> ArrayLike:
        score = self._score(age)
        near = self.mttf * special.ndtr(self._log_sd - score) / special.ndtr(-score)
        far = (
            age
            * special.erfcx((score - self._log_sd) / math.sqrt(2))
            / special.erfcx(score / math.sqrt(2))
        )
        return np.where(score > 5, far, near) - age
