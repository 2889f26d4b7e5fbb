"""Running sums for means and for ratios of totals, with their 95 % confidence intervals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING

# A two-sided 95 % interval ends at this quantile.
_UPPER_QUANTILE = 0.975


def student_multiplier(samples: int) -> float:
    """The half-width of a 95 % interval for a mean, in standard errors, by Student's t."""
    return float(special.stdtrit(samples - 1, _UPPER_QUANTILE))


class Estimate(NamedTuple):
    """Some means, and the half-width of a 95 % interval for each."""

    mean: Array
    half_width: Array

    def at(self, *index: int | slice) -> "Estimate":
        """Those at an index."""
        return Estimate(self.mean[index], self.half_width[index])

    def scaled(self, factor: float) -> "Estimate":
        """The same in another unit."""
        return Estimate(self.mean * factor, self.half_width * factor)

    def interval(self, lowest: float = -np.inf, highest: float = np.inf) -> tuple[Array, Array]:
        """The lower and the upper ends, kept within the values that the quantity can take."""
        low = np.clip(self.mean - self.half_width, lowest, highest)
        high = np.clip(self.mean + self.half_width, lowest, highest)
        return low, high


@dataclass(frozen=True)
class Tally:
    """What a sample says of a ratio of totals. A plain mean is a ratio whose denominator is one.

    Two tallies add up to that of both samples. The sums are of deviations from the means, so that a
    small scatter is not lost beside a large value.

    Attributes:
        count: The size of the sample.
        numerator: The mean of the numerators.
        denominator: The mean of the denominators.
        numerator_squares: The sum of the numerators' squared deviations.
        products: The sum of the products of the two deviations.
        denominator_squares: The sum of the denominators' squared deviations.
    """

    count: int
    numerator: Array
    denominator: Array
    numerator_squares: Array
    products: Array
    denominator_squares: Array

    @classmethod
    def of(cls, numerators: Array, denominators: Array | None = None) -> "Tally":
        """The tally of a sample along the first axis. Without denominators it is of a mean."""
        count = len(numerators)
        numerator = numerators.mean(axis=0)
        numerator_deviations = numerators - numerator
        squares = (numerator_deviations**2).sum(axis=0)
        if denominators is None:
            return cls(count, numerator, np.ones(()), squares, np.zeros(()), np.zeros(()))
        denominator = denominators.mean(axis=0)
        denominator_deviations = denominators - denominator
        return cls(
            count,
            numerator,
            denominator,
            numerator_squares=squares,
            products=(numerator_deviations * denominator_deviations).sum(axis=0),
            denominator_squares=(denominator_deviations**2).sum(axis=0),
        )

    def __add__(self, other: "Tally") -> "Tally":
        """The tally of both samples, by the pairwise update of Chan, Golub and LeVeque."""
        count = self.count + other.count
        share = other.count / count
        weight = self.count * share
        numerator_gap = other.numerator - self.numerator
        denominator_gap = other.denominator - self.denominator
        return Tally(
            count,
            self.numerator + numerator_gap * share,
            self.denominator + denominator_gap * share,
            self.numerator_squares + other.numerator_squares + weight * numerator_gap**2,
            self.products + other.products + weight * numerator_gap * denominator_gap,
            self.denominator_squares + other.denominator_squares + weight * denominator_gap**2,
        )

    @property
    def estimate(self) -> Estimate:
        """The ratio of the totals, with the interval of the delta method.

        It is NaN where the denominator is always zero. A half-width that is only rounding is zero.
        """
        denominator = np.where(self.denominator == 0, np.nan, self.denominator)
        ratio = self.numerator / denominator
        residual_squares = (
            self.numerator_squares - 2 * ratio * self.products + ratio**2 * self.denominator_squares
        )
        standard_error = np.sqrt(np.maximum(residual_squares, 0) / (self.count - 1) / self.count)
        half_width = student_multiplier(self.count) * standard_error / np.abs(denominator)
        return Estimate(ratio, np.where(half_width <= ROUNDING * np.abs(ratio), 0.0, half_width))


def paired_ratios(first: tuple[Array, Array], second: tuple[Array, Array]) -> Estimate:
    """The first ratio of totals less the second, where the two samples are paired.

    Args:
        first: The numerators and the denominators of one sample.
        second: Those of the other, in the same order.
    """
    return Tally.of(_linearised(*first) - _linearised(*second)).estimate


def _linearised(numerators: Array, denominators: Array) -> Array:
    """Values whose mean is the ratio of the totals and, to first order, has the same variance."""
    with np.errstate(all="ignore"):
        ratio = numerators.sum() / denominators.sum()
        return np.asarray(ratio + (numerators - ratio * denominators) / denominators.mean())
