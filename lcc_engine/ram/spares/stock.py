"""Stock that is replenished one for one. By Palm's theorem the units on their way back are a Poisson count."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

# Beyond this the incomplete gamma function loses its tails.
_LARGEST_PIPELINE = 1e9


def chance_of_at_least(count: ArrayLike, mean: ArrayLike) -> Array:
    """For a Poisson count. With the stock as `count`, it is the share of demands that must wait."""
    return np.where(np.greater(count, 0), special.gammainc(np.maximum(count, 1), mean), 1.0)


def stock_for_fill_rate(pipeline: ArrayLike, fill_rate: ArrayLike) -> Array:
    """The smallest stock that meets a demand at once with a chance of `fill_rate`; NaN where there is none."""
    mean, rate = np.asarray(pipeline, dtype=float), np.asarray(fill_rate, dtype=float)
    possible = (mean >= 0) & (mean <= _LARGEST_PIPELINE) & (rate >= 0) & (rate < 1)
    # The Cornish-Fisher quantile is seldom more than a unit out, so few places need a second step.
    score = special.ndtri(np.clip(rate, 1e-16, 1 - 1e-16))
    mean = np.where(possible, mean, 0.0)
    guess = np.where(
        possible & (rate > 0), np.ceil(mean + score * np.sqrt(mean) + (score**2 - 1) / 6 + 0.5), 0.0
    )
    stock, means = np.maximum(guess, 0.0).ravel(), mean.ravel()
    allowed = np.where(possible, 1 - rate + TOLERANCE * np.minimum(rate, 1 - rate), 1.0).ravel()
    short = chance_of_at_least(stock, means) > allowed
    rising, falling = np.flatnonzero(short), np.flatnonzero(~short & (stock > 0))
    while rising.size:
        stock[rising] += 1
        rising = rising[chance_of_at_least(stock[rising], means[rising]) > allowed[rising]]
    while falling.size:
        falling = falling[
            chance_of_at_least(stock[falling] - 1, means[falling]) <= allowed[falling]
        ]
        stock[falling] -= 1
        falling = falling[stock[falling] > 0]
    return np.where(possible, stock.reshape(mean.shape), np.nan)


def backorder_moments(stock: Array, pipeline: Array | float) -> tuple[Array, Array]:
    """The mean of the backorders of a Poisson pipeline, and by how much their variance exceeds it."""
    below, level, above = chance_of_at_least(np.add.outer([-1, 0, 1], stock), pipeline)
    mean = np.maximum(pipeline * level - stock * above, 0.0)
    pairs = pipeline**2 * below - 2 * stock * pipeline * level + stock * (stock + 1) * above
    return mean, np.maximum(pairs - mean**2, 0.0)


def overdispersed_service(stock: Array, mean: Array, excess: Array) -> tuple[Array, Array]:
    """Expected backorders and the fill rate, for a negative binomial pipeline with variance `mean + excess`."""
    is_poisson = excess <= TOLERANCE * mean
    with np.errstate(divide="ignore", invalid="ignore"):
        size, chance = mean * (mean / excess), excess / (mean + excess)
    is_poisson |= ~(size > 0)

    def at_least(count: Array, size: Array) -> Array:
        tail = np.where(count > 0, special.betainc(np.maximum(count, 1), size, chance), 1.0)
        return np.where(is_poisson, chance_of_at_least(count, mean), tail)

    backorders = mean * at_least(stock, size + 1) - stock * at_least(stock + 1, size)
    return np.maximum(backorders, 0.0), 1 - at_least(stock, size)
