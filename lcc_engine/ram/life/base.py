"""What every life distribution offers, derived from a few formulas that each one supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array

Values = Array | float
Arguments = ParamSpec("Arguments")


def positive(value: ArrayLike) -> Array:
    """The values, with NaN in place of any that is not above zero and finite."""
    value = np.asarray(value, dtype=float)
    return np.where((value > 0) & (value < np.inf), value, np.nan)


def not_negative(value: ArrayLike) -> Array:
    """The values, with NaN in place of negative ones and 0.0 in place of -0.0."""
    value = np.asarray(value, dtype=float)
    return np.where(value >= 0, np.abs(value), np.nan)


def elapsed(time: ArrayLike) -> Array:
    """The times, with zero in place of negative ones."""
    return np.asarray(np.maximum(np.asarray(time, dtype=float), 0.0))


def _quiet(method: Callable[Arguments, ArrayLike]) -> Callable[Arguments, Array]:
    """Make a method return an array without warnings, since infinity and NaN are answers here."""

    @wraps(method)
    def quiet(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(method(*arguments, **keywords), dtype=float)

    return quiet


class LifeLaw(ABC):
    """The distribution of the time to failure T of a new unit.

    Times may be in any unit, such as hours or kilometres, provided that the parameters and the
    arguments share it. Parameters broadcast with arguments, and every method returns an array of
    their common shape. An invalid parameter gives NaN for its own elements, as does a negative age
    or duration. Nothing fails before time 0.

    Below, R is the reliability, F the unreliability and H the cumulative hazard.

    Rausand and Høyland, System Reliability Theory, chapter 2.
    """

    @property
    @abstractmethod
    def parameters(self) -> tuple[Array, ...]:
        """The constructor's arguments as arrays, with NaN in place of invalid values."""

    # A subclass supplies these formulas. Their arguments are never negative, but may be NaN.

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
        """The mean time to failure, E[T]."""
        return self._mean()

    @property
    @_quiet
    def variance(self) -> ArrayLike:
        """The variance of the life, in the square of the unit of time."""
        return self._variance()

    @_quiet
    def cumulative_hazard(self, time: ArrayLike) -> ArrayLike:
        """The cumulative hazard, H(time) = -ln R(time), precise even where R underflows.

        Args:
            time: Time from new.

        Returns:
            A pure number, which is also the expected count of failures under minimal repair.
        """
        return self._cumulative_hazard(elapsed(time))

    @_quiet
    def reliability(self, time: ArrayLike) -> ArrayLike:
        """The probability of surviving to a time, R(time) = P(T > time).

        Args:
            time: Time from new.

        Returns:
            A probability.
        """
        return np.exp(-self.cumulative_hazard(time))

    @_quiet
    def unreliability(self, time: ArrayLike) -> ArrayLike:
        """The probability of failing by a time, F(time) = 1 - R(time), precise when tiny.

        Args:
            time: Time from new.

        Returns:
            A probability.
        """
        return -np.expm1(-self.cumulative_hazard(time))

    @_quiet
    def hazard(self, time: ArrayLike) -> ArrayLike:
        """The failure rate of a unit that has survived to a time, dH/dt.

        Args:
            time: Time from new.

        Returns:
            Failures per unit of time.
        """
        hazard = np.asarray(self._hazard(elapsed(time)))
        return np.where(np.less(time, 0) & ~np.isnan(hazard), 0.0, hazard)

    @_quiet
    def density(self, time: ArrayLike) -> ArrayLike:
        """The probability density of the life, dF/dt = R(time) x hazard(time).

        Args:
            time: Time from new.

        Returns:
            Probability per unit of time.
        """
        surviving = self.reliability(time)
        return np.where(surviving == 0, 0.0, surviving * self.hazard(time))

    @_quiet
    def percentile_life(self, share_failed: ArrayLike) -> ArrayLike:
        """The time by which a share of the units has failed: the inverse of F.

        Args:
            share_failed: From 0 to 1. 0.1 gives the B10 life, and 0 the end of any failure-free
                period.

        Returns:
            Time from new.
        """
        share = not_negative(share_failed)
        return self._percentile(np.where(share <= 1, share, np.nan))

    @_quiet
    def limited_mean(self, time: ArrayLike) -> ArrayLike:
        """The mean of the life cut off at a time, E[min(T, time)]: the integral of R from 0.

        Args:
            time: The age at which a unit that still works is taken out. It may be infinite.

        Returns:
            The mean time in service.
        """
        time = elapsed(time)
        return np.where(time == np.inf, self.mttf, self._limited_mean(time))

    @_quiet
    def mean_residual_life(self, age: ArrayLike) -> ArrayLike:
        """The mean life left in a unit that has survived to an age, E[T - age | T > age].

        Args:
            age: Time from new.

        Returns:
            The mean further time to failure.
        """
        return self._residual(not_negative(age))

    @_quiet
    def mission_reliability(self, duration: ArrayLike, age: ArrayLike = 0) -> ArrayLike:
        """The probability that a working unit survives a mission, R(age + duration) / R(age).

        Args:
            duration: The length of the mission.
            age: The unit's time from new when the mission starts.

        Returns:
            A probability.
        """
        age = not_negative(age)
        age_at_end = age + not_negative(duration)
        return np.exp(self.cumulative_hazard(age) - self.cumulative_hazard(age_at_end))

    @_quiet
    def mttf_with_renewal(self, interval: ArrayLike) -> ArrayLike:
        """The mean time to the first failure of a unit that is made new at regular intervals.

        It is E[min(T, interval)] / F(interval).

        Args:
            interval: Time between renewals.

        Returns:
            The mean time, summed over as many intervals as pass without a failure.
        """
        return self.limited_mean(interval) / self.unreliability(interval)

    @_quiet
    def maintenance_free_survival(self, period: ArrayLike, number: ArrayLike = 1) -> ArrayLike:
        """The probability of surviving a maintenance-free period, having survived those before.

        It is R(number x period) / R((number - 1) x period).

        Args:
            period: The length of each period.
            number: Which period, counted from 1.

        Returns:
            A probability.
        """
        age = np.multiply(np.subtract(number, 1), period)
        return self.mission_reliability(period, age)
