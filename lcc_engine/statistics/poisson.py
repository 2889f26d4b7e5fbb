"""Poisson probabilities and tail bounds that hold at any mean, without the start-up of SciPy."""

import math

import numpy as np

from lcc_engine.numerics.arrays import Array

# Small enough that a million dropped terms stay out of the twelfth digit.
NEGLIGIBLE = 1e-19
_TAIL_EXPONENT = -math.log(NEGLIGIBLE / 10)


def likely_counts(means: Array | float) -> tuple[Array, Array]:
    """The range outside which a Poisson count is negligibly likely, by Bernstein's inequality.

    Args:
        means: The mean of each count.

    Returns:
        The first and the last likely count, each in the shape of `means`.
    """
    spread = 2 * _TAIL_EXPONENT * np.asarray(means)
    skew = _TAIL_EXPONENT / 3
    first = np.maximum(np.floor(means - np.sqrt(spread)), 0.0)
    return first, np.ceil(means + skew + np.sqrt(skew**2 + spread))


def poisson_window(means: Array | float) -> tuple[Array, Array]:
    """The probabilities exp(-mean) x mean ^ n / n! of the likely counts n.

    They come from the ratios of neighbours, since exp(-mean) underflows and log-gamma loses digits.

    Args:
        means: The mean of each count.

    Returns:
        The first likely count, and on a new last axis the probabilities of the counts from it on.
    """
    first, last = likely_counts(means)
    width = int(np.max(last - first)) + 1
    weights = np.ones((*np.shape(means), width))
    counts = np.expand_dims(first, -1) + np.arange(1, width)
    weights[..., 1:] = np.expand_dims(means, -1) / counts
    np.cumprod(weights, axis=-1, out=weights)
    return first, weights / weights.sum(axis=-1, keepdims=True)


def poisson_probabilities(mean: float, rows: int) -> Array:
    """The Poisson probabilities of the counts 0 to `rows` - 1."""
    first_likely, _ = likely_counts(mean)
    if first_likely >= rows:
        return np.zeros(rows)
    first, window = poisson_window(mean)
    return np.pad(window, (int(first), rows))[:rows]


def add_poisson_count(by_count: Array, mean: float) -> Array:
    """The distribution of a count once an independent Poisson count is added, by convolution.

    Args:
        by_count: The probability of each count, from 0.
        mean: The mean of the count to add.

    Returns:
        The probability of each sum, from 0, as far as any is likely.
    """
    first, window = poisson_window(mean)
    start = int(np.argmax(by_count > 0))
    return np.pad(np.convolve(by_count[start:], window), (start + int(first), 0))


def likely_sums(means: Array, values: Array) -> tuple[float, float]:
    """The range outside which sum(values x their Poisson counts) is negligibly likely.

    Args:
        means: The mean of each independent count, a vector.
        values: What one event of each adds, of either sign.

    Returns:
        The least and the greatest likely sum.

    Chernoff (1952), A measure of asymptotic efficiency for tests of a hypothesis based on the sum
    of observations.
    """
    return -_chernoff_bound(means, -values), _chernoff_bound(means, values)


def _chernoff_bound(means: Array, values: Array) -> float:
    """The greatest likely sum: the least (ln E[exp(slope x sum)] + tail exponent) / slope."""
    scale = float(np.max(np.abs(values), initial=0.0))
    if scale == 0:
        return 0.0
    scaled = values / scale
    variance = max(float(np.sum(means * scaled**2)), NEGLIGIBLE)
    # Every slope gives a valid bound, so a coarse search near the best for a normal sum will do.
    steepest = min(2 * math.sqrt(2 * _TAIL_EXPONENT / variance), _TAIL_EXPONENT)
    slopes = steepest * 0.5 ** np.arange(0, 6, 0.5)[:, None]
    cumulants = np.sum(means * np.expm1(slopes * scaled), axis=-1)
    bound = scale * float(np.min((cumulants + _TAIL_EXPONENT) / slopes[:, 0]))
    if np.any(values > 0):
        return bound
    return min(bound, 0.0)
