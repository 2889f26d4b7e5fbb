"""Running sums for means and for ratios of totals, with their 95 % intervals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING


def student(samples: int) -> float:
    """How many standard errors a 95 % interval reaches."""
    return float(special.stdtrit(samples - 1, 0.975))


class Estimate(NamedTuple):
    mean: Array
    error: Array  # the half-width of its interval

    def at(self, *index: int | slice) -> "Estimate":
        return Estimate(self.mean[index], self.error[index])

    def data(self, lowest: float = -np.inf, highest: float = np.inf) -> dict[str, Array]:
        low, high = (np.clip(self.mean + sign * self.error, lowest, highest) for sign in (-1, 1))
        return {"mean": self.mean, "low": low, "high": high}


@dataclass(frozen=True)
class Tally:
    """Sums are of deviations from the means, so that a small scatter is not lost beside a large value."""

    count: int
    above: Array
    below: Array
    above_squares: Array
    products: Array
    below_squares: Array

    @classmethod
    def of(cls, above: Array, below: Array | None = None) -> "Tally":
        """Histories are on the first axis. Without `below` it is a plain mean."""
        mean = above.mean(axis=0)
        upper = above - mean
        if below is None:
            return cls(
                len(above), mean, np.ones(()), (upper**2).sum(axis=0), np.zeros(()), np.zeros(())
            )
        lower = below - below.mean(axis=0)
        sums = (each.sum(axis=0) for each in (upper**2, upper * lower, lower**2))
        return cls(len(above), mean, below.mean(axis=0), *sums)

    def __add__(self, other: "Tally") -> "Tally":
        count = self.count + other.count
        upper, lower, share = (
            other.above - self.above,
            other.below - self.below,
            other.count / count,
        )
        weight = self.count * share
        return Tally(
            count,
            self.above + upper * share,
            self.below + lower * share,
            self.above_squares + other.above_squares + weight * upper**2,
            self.products + other.products + weight * upper * lower,
            self.below_squares + other.below_squares + weight * lower**2,
        )

    @property
    def estimate(self) -> Estimate:
        """The ratio of the totals, with the interval of the delta method. Undefined where `below` is always zero."""
        below = np.where(self.below == 0, np.nan, self.below)
        ratio = self.above / below
        squares = self.above_squares - 2 * ratio * self.products + ratio**2 * self.below_squares
        error = (
            student(self.count)
            * np.sqrt(np.maximum(squares, 0) / (self.count - 1) / self.count)
            / np.abs(below)
        )
        return Estimate(ratio, np.where(error <= ROUNDING * np.abs(ratio), 0.0, error))


def paired_ratios(first: tuple[Array, Array], second: tuple[Array, Array]) -> Estimate:
    """The first ratio of totals less the second, over the same histories."""

    def linearised(above: Array, below: Array) -> Array:
        with np.errstate(all="ignore"):
            ratio = above.sum() / below.sum()
            return np.asarray(ratio + (above - ratio * below) / below.mean())

    return Tally.of(linearised(*first) - linearised(*second)).estimate


def scaled(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(estimate.mean * factor, estimate.error * factor)
