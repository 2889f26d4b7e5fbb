"""What a sample says about a quantity, and how far that can be trusted."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING

# The half-width of a normal 95 % interval, in standard deviations.
Z_95 = 1.959963984540054
PERCENTILES = (1, 5, 10, 20, 25, 30, 40, 50, 60, 70, 75, 80, 85, 90, 95, 99)
# The probabilities at which `Spread.curve` is given.
CURVE_PROBABILITIES = np.arange(1, 100) / 100


def varies(values: Array, size: float | None = None) -> bool:
    """Whether values differ by more than rounding.

    Args:
        values: The sample.
        size: The size of the terms that they were computed from. The default is their own.
    """
    if size is None:
        size = float(np.abs(values).max())
    return bool(np.ptp(values) > ROUNDING * size)


def quantiles(ordered: Array, shares: Array) -> Array:
    """Quantiles of a sorted sample, linear between its order statistics, as NumPy's default is.

    Args:
        ordered: At least two draws, sorted along the first axis.
        shares: The probabilities. Any outside 0 to 1 give the smallest or the largest draw.
    """
    place = np.clip(shares, 0, 1) * (len(ordered) - 1)
    below = np.minimum(place.astype(int), len(ordered) - 2)
    weight = (place - below).reshape(place.shape + (1,) * (ordered.ndim - 1))
    return np.asarray(ordered[below] + weight * (ordered[below + 1] - ordered[below]))


def probability_error(share: float, samples: int) -> float:
    """The distance from an observed share to the farther end of Wilson's 95 % score interval.

    Unlike the normal approximation, it is above zero even for a share of 0 or 1.
    """
    weight = Z_95**2 / samples
    shift_of_centre = weight * abs(0.5 - share)
    half_width = np.sqrt(weight * share * (1 - share) + weight**2 / 4)
    return float((shift_of_centre + half_width) / (1 + weight))


@dataclass(frozen=True)
class Spread:
    """The distribution of one quantity over the draws.

    Errors are half-widths of 95 % intervals for independent draws; stratified draws do better.

    Attributes:
        mean: The mean of the draws.
        mean_error: Its error.
        sd: Their standard deviation.
        varies: Whether they differ by more than rounding.
        percentiles: The value at each of `PERCENTILES`, by its number as text.
        percentile_errors: The error of each.
        point_estimate: The value with every input as stated.
        point_percentile: The share of draws at or below that; None if they do not vary.
        curve: The value at each of `CURVE_PROBABILITIES`.
    """

    mean: float
    mean_error: float
    sd: float
    varies: bool
    percentiles: dict[str, float]
    percentile_errors: dict[str, float]
    point_estimate: float
    point_percentile: float | None
    curve: Array

    @classmethod
    def of(cls, values: Array, point: float) -> "Spread":
        """The spread of some draws, beside their point estimate."""
        ordered = np.sort(values)
        shares = np.array(PERCENTILES) / 100
        is_varying = varies(ordered[[0, -1]])
        sd = 0.0
        errors: Array = np.zeros_like(shares)
        point_percentile = None
        if is_varying:
            sd = float(values.std(ddof=1))
            errors = _quantile_errors(ordered, shares)
            at_or_below = np.searchsorted(ordered, point + ROUNDING * abs(point))
            point_percentile = float(at_or_below / len(values))
        keys = [str(percentile) for percentile in PERCENTILES]
        return cls(
            mean=float(values.mean()),
            mean_error=Z_95 * sd / len(values) ** 0.5,
            sd=sd,
            varies=is_varying,
            percentiles=dict(zip(keys, quantiles(ordered, shares).tolist(), strict=True)),
            percentile_errors=dict(zip(keys, errors.tolist(), strict=True)),
            point_estimate=point,
            point_percentile=point_percentile,
            curve=quantiles(ordered, CURVE_PROBABILITIES),
        )


def _quantile_errors(ordered: Array, shares: Array) -> Array:
    """Half-widths of 95 % intervals for quantiles, from the binomial count of draws below each."""
    half_width = Z_95 * np.sqrt(shares * (1 - shares) / len(ordered))
    return (quantiles(ordered, shares + half_width) - quantiles(ordered, shares - half_width)) / 2
