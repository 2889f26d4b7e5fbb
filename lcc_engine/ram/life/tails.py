"""Ratios of gamma and normal tails that stay precise where the tails themselves underflow."""

import math

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array, Mask

# In a gamma tail smaller than this, that many terms of the continued fraction are enough.
_FAR_GAMMA_TAIL = 1e-30
_FRACTION_TERMS = 24
# Beyond this score, the normal hazard is too near the score for their difference to be precise.
_FAR_SCORE = 100


def gamma_tail(shape: Array, point: Array, upper: Array) -> tuple[Mask, Array]:
    """The far tail of the incomplete gamma function, by Legendre's continued fraction.

        Gamma(shape, point) = point ^ shape x exp(-point) / (point - shape + correction)

    Args:
        shape: The function's first argument.
        point: Where the tail starts.
        upper: The regularised upper tail, `gammaincc(shape, point)`.

    Returns:
        Which elements lie far out, and the correction, which is 1 for the others.

    NIST Digital Library of Mathematical Functions, section 8.9.
    """
    is_far = np.asarray((upper < _FAR_GAMMA_TAIL) & (point < np.inf))
    correction = np.ones(is_far.shape)
    if is_far.any():
        shape = np.broadcast_to(shape, is_far.shape)[is_far]
        point = np.broadcast_to(point, is_far.shape)[is_far]
        fraction = np.zeros(shape.shape)
        for term in range(_FRACTION_TERMS, 0, -1):
            fraction = term * (term - shape) / (point + 2 * term + 1 - shape - fraction)
        correction[is_far] = 1 - fraction
    return is_far, correction


def normal_hazard(score: Array) -> Array:
    """The hazard of the standard normal distribution, phi(score) / Phi(-score)."""
    return np.asarray(math.sqrt(2 / math.pi) / special.erfcx(score / math.sqrt(2)))


def normal_excess(score: Array) -> Array:
    """The mean excess of a standard normal Z over a score, E[Z - score | Z > score]."""
    continued_fraction = 1 / (score + 2 / (score + 3 / (score + 4 / score)))
    return np.where(score > _FAR_SCORE, continued_fraction, normal_hazard(score) - score)
