"""Poisson probabilities and tail bounds that hold at any mean, without the start-up cost of SciPy."""

import math

import numpy as np

from lcc_engine.numerics.arrays import Array

# Small enough that a million dropped terms stay out of the twelfth digit.
NEGLIGIBLE = 1e-19
_TAIL_EXPONENT = -math.log(NEGLIGIBLE / 10)


def likely_counts(means: Array | float) -> tuple[Array, Array]:
    """The first and last count that are not negligible, by Bernstein's inequality."""
    spread = 2 * _TAIL_EXPONENT * np.asarray(means)
    skew = _TAIL_EXPONENT / 3
    first = np.maximum(np.floor(means - np.sqrt(spread)), 0.0)
    return first, np.ceil(means + skew + np.sqrt(skew**2 + spread))


def poisson_window(means: Array | float) -> tuple[Array, Array]:
    """The first likely count, and on a new last axis the probabilities of the counts from it on.

    Ratios of neighbours are normalised, because exp(-mean) underflows and log-gamma loses digits.
    """
    first, last = likely_counts(means)
    width = int(np.max(last - first)) + 1
    weights = np.ones((*np.shape(means), width))
    weights[..., 1:] = np.expand_dims(means, -1) / (np.expand_dims(first, -1) + np.arange(1, width))
    np.cumprod(weights, axis=-1, out=weights)
    return first, weights / weights.sum(axis=-1, keepdims=True)


def poisson_probabilities(mean: float, rows: int) -> Array:
    """The probabilities of the counts 0 to `rows` - 1."""
    if likely_counts(mean)[0] >= rows:
        return np.zeros(rows)
    first, window = poisson_window(mean)
    return np.pad(window, (int(first), rows))[:rows]


def add_poisson_count(by_count: Array, mean: float) -> Array:
    """Probabilities by count, from 0, once an independent Poisson count is added."""
    first, window = poisson_window(mean)
    start = int(np.argmax(by_count > 0))
    return np.pad(np.convolve(by_count[start:], window), (start + int(first), 0))


def likely_sums(means: Array, values: Array) -> tuple[float, float]:
    """The range outside which the sum of each value times its Poisson count is negligibly likely."""
    return -_chernoff_bound(means, -values), _chernoff_bound(means, values)


def _chernoff_bound(means: Array, values: Array) -> float:
    scale = float(np.max(np.abs(values), initial=0.0))
    if scale == 0:
        return 0.0
    scaled = values / scale
    variance = max(float(np.sum(means * scaled**2)), NEGLIGIBLE)
    # Every slope gives a valid bound, so a coarse search around the best one for a normal law will do.
    steepest = min(2 * math.sqrt(2 * _TAIL_EXPONENT / variance), _TAIL_EXPONENT)
    slopes = steepest * 0.5 ** np.arange(0, 6, 0.5)[:, None]
    cumulants = np.sum(means * np.expm1(slopes * scaled), axis=-1)
    bound = scale * float(np.min((cumulants + _TAIL_EXPONENT) / slopes[:, 0]))
    return bound if np.any(values > 0) else min(bound, 0.0)
