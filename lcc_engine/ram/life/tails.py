"""Ratios of gamma and normal tails that stay precise where the tails themselves underflow."""

import math

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array, Mask


def gamma_tail(shape: Array, point: Array, upper: Array) -> tuple[Mask, Array]:
    """Where the regularised `upper` gamma tail is tiny, and there the correction c of Legendre's continued fraction.

    The incomplete gamma function is point ^ shape x exp(-point) / (point - shape + c).
    """
    far = np.asarray((upper < 1e-30) & (point < np.inf))
    correction = np.ones(far.shape)
    if far.any():
        shape, point = (np.broadcast_to(values, far.shape)[far] for values in (shape, point))
        fraction = np.zeros(shape.shape)
        for term in range(24, 0, -1):
            fraction = term * (term - shape) / (point + 2 * term + 1 - shape - fraction)
        correction[far] = 1 - fraction
    return far, correction


def normal_hazard(score: Array) -> Array:
    """The hazard of the standard normal law."""
    return np.asarray(math.sqrt(2 / math.pi) / special.erfcx(score / math.sqrt(2)))


def normal_excess(score: Array) -> Array:
    """The mean amount by which a standard normal value exceeds `score`, given that it does."""
    fraction = 1 / (score + 2 / (score + 3 / (score + 4 / score)))
    return np.where(score > 100, fraction, normal_hazard(score) - score)
