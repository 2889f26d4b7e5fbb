"""The distribution of each item's repair time: fixed, exponential or lognormal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import TOLERANCE


@dataclass(frozen=True)
class RepairTimes:
    """The repair time R of each item. Items are on the last axis, and times broadcast with it.

    Attributes:
        laws: Each item's distribution: "fixed", "exponential" or "lognormal".
        means: Each item's mean time to repair.
        spreads: The standard deviation of a lognormal repair time.
    """

    laws: Sequence[str]
    means: Array
    spreads: Array

    @property
    def is_fixed(self) -> Mask:
        """Whether every repair of an item takes the same time."""
        return np.asarray(~(self.variation > 0))

    @property
    def variation(self) -> Array:
        """The standard deviation as a share of the mean."""
        is_exponential = np.array(self.laws) == "exponential"
        with np.errstate(all="ignore"):
            variation = np.where(self._is_lognormal, self.spreads / self.means, is_exponential)
        return np.where((self.means > 0) & (self.means < np.inf), variation, 0.0)

    def in_units_of(self, length: Array) -> "RepairTimes":
        """The same repairs, timed in multiples of a length. What takes no time still takes none."""
        with np.errstate(all="ignore"):
            means = np.where(self.means == 0, 0.0, self.means / length)
            return RepairTimes(self.laws, means, self.spreads / length)

    def finished(self, time: Array) -> Array:
        """The probability that a repair is finished within a time, P(R <= time)."""
        with np.errstate(all="ignore"):
            varying = -np.expm1(-time / self.means)
            if self._is_lognormal.any():
                score, _ = self._normal_scores(time)
                varying = np.where(self._is_lognormal, _normal_cdf(score), varying)
        is_fixed = self.is_fixed & ~np.isnan(self.means)
        return np.where(is_fixed, self.means <= time * (1 + TOLERANCE), varying)

    def limited_mean(self, time: Array) -> Array:
        """The mean time that a repair takes, counting no further than a time: E[min(R, time)]."""
        with np.errstate(all="ignore"):
            varying = self.means * -np.expm1(-time / self.means)
            if self._is_lognormal.any():
                score, log_sd = self._normal_scores(time)
                lognormal = self.means * _normal_cdf(score - log_sd) + time * _normal_cdf(-score)
                varying = np.where(self._is_lognormal, lognormal, varying)
        return np.where(self.is_fixed, np.minimum(self.means, time), varying)

    @property
    def _is_lognormal(self) -> Mask:
        return np.asarray(np.array(self.laws) == "lognormal")

    def _normal_scores(self, time: Array) -> tuple[Array, Array]:
        """For a lognormal R: the standard score of ln(time), and the sd of ln(R)."""
        log_sd = np.sqrt(np.log1p(self.variation**2))
        return np.log(time / self.means) / log_sd + log_sd / 2, log_sd


def _normal_cdf(score: Array) -> Array:
    # SciPy is slow to load, and most cases have no lognormal repair time.
    from scipy import special

    return np.asarray(special.ndtr(score))
