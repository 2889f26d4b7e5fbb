"""The parameters of a distribution whose 10th and 90th percentiles are given.

Arrays are draws x rows x years, and each element is solved on its own.
"""

from functools import cache
from statistics import NormalDist

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.statistics.distributions import at_quantile

# The 90th percentile of the standard normal distribution.
_Z_90 = NormalDist().inv_cdf(0.9)
_MODES = np.linspace(0, 1, 4097)


def end_of_range(value: Array, p10: Array, p90: Array, *, distribution: str, end: float) -> Array:
    """One end of the bounded distribution that has these percentiles and its mode at `value`.

    The place of the mode between the percentiles decides its place in the whole range, and with
    that the shape. The percentiles then give the scale.

    Args:
        value: The mode, which a uniform distribution does without.
        p10: The 10th percentile.
        p90: The 90th percentile.
        distribution: `triangular`, `pert` or `uniform`.
        end: 0 for the lowest possible value, and 1 for the highest.
    """
    span = p90 - p10
    place = (value - p10) / np.where(span > 0, span, 1)
    places, lower_shares, upper_shares = _shapes(distribution)
    lower = np.interp(place, places, lower_shares)
    upper = np.interp(place, places, upper_shares)
    return np.asarray(p10 + (end - lower) * span / (upper - lower))


def unbounded_mean(p10: Array, p90: Array, *, distribution: str) -> Array:
    """The mean of the normal or lognormal distribution that has these percentiles."""
    if distribution == "normal":
        return np.asarray((p10 + p90) / 2)
    mean = np.sqrt(p10 * p90) * np.exp(_log_variance(p10, p90) / 2)
    return np.where(p10 == p90, p10, mean)


def unbounded_sd(p10: Array, p90: Array, *, distribution: str) -> Array:
    """The standard deviation of the same. It is negative if the percentiles are swapped."""
    if distribution == "normal":
        return np.asarray((p90 - p10) / (2 * _Z_90))
    mean = unbounded_mean(p10, p90, distribution=distribution)
    sd = np.sign(p90 - p10) * mean * np.sqrt(np.expm1(_log_variance(p10, p90)))
    return np.where(p10 == p90, 0.0, sd)


def _log_variance(p10: Array, p90: Array) -> Array:
    return np.asarray((np.log(p90 / p10) / (2 * _Z_90)) ** 2)


@cache
def _shapes(distribution: str) -> tuple[Array, Array, Array]:
    """For modes from 0 to 1: the mode's place between the two percentiles, and each of those."""
    modes = _MODES.reshape(-1, 1, 1)
    ends = (np.zeros((1, 1, 1)), np.ones((1, 1, 1)))
    shares = at_quantile(
        np.array([[[0.1], [0.9]]]),
        modes,
        *ends,
        distribution=distribution,
        lowest=0,
        highest=1,
        held=False,
    )
    lower, upper = np.broadcast_to(shares, (len(modes), 2, 1))[..., 0].T
    return (_MODES - lower) / (upper - lower), lower, upper
