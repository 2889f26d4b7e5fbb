"""The life laws in one form: a position, plus a deviation whose law depends on a spread.

Positions lie on the family's own axis: the logarithm of time, or for the normal law time itself. A spread is the
logarithm of a width on that axis, so both may take any value.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life import distributions as life

Values = Array | float

B10_HAZARD = -math.log(0.9)


class Family(ABC):
    name: ClassVar[str]
    parameters: ClassVar[tuple[str, ...]]
    extras: ClassVar[tuple[str, ...]] = ()
    spread_name: ClassVar[str] = "shape"
    logarithmic: ClassVar[bool] = True
    widest: ClassVar[float] = math.log(
        10
    )  # draws stop at this spread, beyond which moments overflow

    @abstractmethod
    def log_density(self, deviation: Array, spread: float) -> Array: ...

    @abstractmethod
    def cumulative_hazard(self, deviation: Array, spread: float) -> Array: ...

    @abstractmethod
    def deviation(self, hazard: Values, spread: Values) -> Values:
        """Where the cumulative hazard reaches `hazard`."""

    @abstractmethod
    def _offset(self, name: str, spread: Values) -> Values: ...

    @abstractmethod
    def spread_value(self, spread: Values, centre: float) -> Values:
        """The parameter called `spread_name`."""

    @abstractmethod
    def law(self, parameters: dict[str, float]) -> life.LifeLaw: ...

    def offset(self, name: str, spread: Values) -> Values:
        """How far from the position a named time lies."""
        if name == "b10":
            return self.deviation(B10_HAZARD, spread)
        return self._offset("mean" if name == "mttf" else name, spread)

    def place(self, time: Array, centre: float) -> Array:
        """A time on this family's axis, where `centre` is at zero."""
        return (
            np.log(time / centre)
            if self.logarithmic
            else np.where(time > 0, time / centre - 1, -np.inf)
        )

    def time(self, place: Values, centre: float) -> Values:
        return centre * (np.exp(place) if self.logarithmic else 1 + place)


class Weibull(Family):
    name = "weibull"
    parameters: ClassVar[tuple[str, ...]] = ("scale", "shape")

    def log_density(self, deviation: Array, spread: float) -> Array:
        reduced = deviation * math.exp(-spread)
        return np.asarray(reduced - np.exp(reduced) - spread)

    def cumulative_hazard(self, deviation: Array, spread: float) -> Array:
        return np.asarray(np.exp(deviation * math.exp(-spread)))

    def deviation(self, hazard: Values, spread: Values) -> Values:
        return np.log(hazard) * np.exp(spread)

    def _offset(self, name: str, spread: Values) -> Values:
        return special.gammaln(1 + np.exp(spread)) if name == "mean" else 0.0

    def spread_value(self, spread: Values, centre: float) -> Values:
        return np.exp(-spread)

    def law(self, parameters: dict[str, float]) -> life.LifeLaw:
        return life.Weibull(**parameters)


class Exponential(Weibull):
    """A Weibull whose spread stays at zero."""

    name = "exponential"
    parameters = ("mean",)

    def law(self, parameters: dict[str, float]) -> life.LifeLaw:
        return life.Exponential(1 / parameters["mean"])


class Normal(Family):
    name = "normal"
    parameters = ("mean", "sd")
    spread_name = "sd"
    logarithmic = False
    widest = math.inf

    def log_density(self, deviation: Array, spread: float) -> Array:
        return -0.5 * (deviation * math.exp(-spread)) ** 2 - (spread + math.log(2 * math.pi) / 2)

    def cumulative_hazard(self, deviation: Array, spread: float) -> Array:
        return -special.log_ndtr(deviation * -math.exp(-spread))

    def deviation(self, hazard: Values, spread: Values) -> Values:
        return -special.ndtri_exp(-hazard) * np.exp(spread)

    def _offset(self, name: str, spread: Values) -> Values:
        return 0.0

    def spread_value(self, spread: Values, centre: float) -> Values:
        return centre * np.exp(spread)

    def law(self, parameters: dict[str, float]) -> life.LifeLaw:
        return life.Normal(**parameters)


class Lognormal(Normal):
    name = "lognormal"
    extras = ("median", "sigma")
    spread_name = "sigma"
    logarithmic = True
    widest = math.log(12)

    def _offset(self, name: str, spread: Values) -> Values:
        variance = np.exp(2 * spread)
        if name == "sd":
            return variance + np.log(-np.expm1(-variance)) / 2
        return variance / 2 if name == "mean" else 0.0

    def spread_value(self, spread: Values, centre: float) -> Values:
        return np.exp(spread)

    def law(self, parameters: dict[str, float]) -> life.LifeLaw:
        return life.Lognormal(**parameters)


class Gamma(Family):
    """The position is that of the mean, and the width is the coefficient of variation."""

    name = "gamma"
    parameters = ("scale", "shape")
    widest = math.log(4)

    def log_density(self, deviation: Array, spread: float) -> Array:
        shape = math.exp(-2 * spread)
        if shape < 100:
            peak = shape * (math.log(shape) - 1) - math.lgamma(shape)
        else:  # Stirling's series, where the terms above would cancel
            peak = math.log(shape / (2 * math.pi)) / 2 - 1 / (12 * shape) + 1 / (360 * shape**3)
        return shape * (deviation - np.expm1(deviation)) + peak

    def cumulative_hazard(self, deviation: Array, spread: float) -> Array:
        shape = math.exp(-2 * spread)
        reduced = shape * np.exp(deviation)
        failed = special.gammainc(shape, reduced)
        hazard: Array = -np.log1p(-failed)
        if (late := failed > 0.99).any():
            hazard[late] = life.Gamma(1, shape).cumulative_hazard(reduced[late])
        return hazard

    def deviation(self, hazard: Values, spread: Values) -> Values:
        shape = np.exp(-2 * spread)
        early, late = (
            special.gammaincinv(shape, -np.expm1(-hazard)),
            special.gammainccinv(shape, np.exp(-hazard)),
        )
        return np.log(np.where(hazard < 1, early, late) / shape)

    def _offset(self, name: str, spread: Values) -> Values:
        return 2 * spread if name == "scale" else 0.0

    def spread_value(self, spread: Values, centre: float) -> Values:
        return np.exp(-2 * spread)

    def law(self, parameters: dict[str, float]) -> life.LifeLaw:
        return life.Gamma(**parameters)


FAMILIES = {
    family.name: family for family in (Exponential(), Weibull(), Gamma(), Normal(), Lognormal())
}
