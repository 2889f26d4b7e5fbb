"""The distributions of uncertain values, each given as its value at a quantile.

    triangular, pert    `value` is the mode, between `low` and `high`
    uniform             from `low` to `high`
    normal, lognormal   `value` is the mean and `sd` the standard deviation, before truncation
    event               1 with its probability, at the highest quantiles, and otherwise 0

Arrays are draws x rows x years. A series takes the same quantile in every year.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import scipy  # Its submodules load on first use, which a plain run never makes.

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close

UNBOUNDED = ("normal", "lognormal")
EVENT = "event"
# Where an unbounded distribution needs a range, this much is left out at each end.
TAIL = 0.05

# A quantile of 1 has an infinite normal score.
_HIGHEST_QUANTILE = 1 - 1e-16
# The normal scores at which a PERT distribution is tabulated. Look-ups stay clear of the ends,
# since each cubic passes through the points on either side of its interval.
_SCORES = np.linspace(-8.0, 8.0, 4097)
_LARGEST_SCORE = 7.9


def at_quantile(
    quantile: Array,
    value: Array,
    *parameters: Array,
    distribution: str,
    lowest: float,
    highest: float,
    held: bool,
) -> Array:
    """The inverse of the cumulative distribution function. NaN where the parameters are impossible.

    Args:
        quantile: The probability of a smaller value, for each draw.
        value: The stated value.
        *parameters: `low` and `high`; `sd`, and any mean other than `value`; or a probability.
        distribution: The name of the distribution.
        lowest: The value below which an unbounded distribution is truncated.
        highest: The value above which it is truncated.
        held: Whether a quantile may be NaN, which holds that draw at the stated value.
    """
    if distribution == EVENT:
        drawn = _happens(quantile, parameters[0])
    elif distribution in UNBOUNDED:
        mean = _mean(value, parameters)
        drawn = _unbounded(quantile, mean, parameters[0], distribution, lowest, highest)
    else:
        low, high = parameters
        width = high - low
        mode = np.clip((value - low) / np.where(width > 0, width, 1), 0, 1)
        drawn = low + width * _BOUNDED[distribution](quantile, mode)
    impossible, _ = impossible_parameters(value, *parameters, distribution=distribution)
    if impossible.any():
        drawn = np.where(impossible, np.nan, drawn)
    if value.shape[2] > 1 and parameters[0].shape[2] == 1:
        # One range for a whole series says nothing about the years that the series leaves empty.
        drawn = np.where(value == 0, 0.0, drawn)
    if held:
        return np.where(np.isnan(quantile), value, drawn)
    return drawn


def end_quantiles(distribution: str) -> tuple[float, float]:
    """The quantiles at which the range of a distribution is taken to start and to end."""
    if distribution in UNBOUNDED:
        return TAIL, 1 - TAIL
    return 0.0, 1.0


def along_range(
    share: Array,
    value: Array,
    *parameters: Array,
    distribution: str,
    lowest: float,
    highest: float,
    held: bool,
) -> Array:
    """The value at a share of the way along its range, whatever the shape of its distribution.

    The other arguments are those of `at_quantile`.
    """
    value_at = partial(
        at_quantile, distribution=distribution, lowest=lowest, highest=highest, held=False
    )
    start, end = end_quantiles(distribution)
    low = value_at(np.full((1, 1, 1), start), value, *parameters)
    high = value_at(np.full((1, 1, 1), end), value, *parameters)
    if distribution == EVENT:
        share = np.round(share)
    moved = low + share * (high - low)
    if held:
        return np.where(np.isnan(share), value, moved)
    return moved


def impossible_parameters(value: Array, *parameters: Array, distribution: str) -> tuple[Mask, str]:
    """Where no such distribution exists, and why.

    Stated parameters are checked when a case is loaded, but those that follow other uncertain
    values can still become impossible in a draw.
    """
    if distribution == EVENT:
        (probability,) = parameters
        is_above = (probability > 1) & ~close(probability, np.ones(1))
        return (probability < 0) | is_above, "has a probability outside 0 to 100 %"
    if distribution not in UNBOUNDED:
        low, high = parameters
        below = (value < low) & ~close(value, low)
        above = (value > high) & ~close(value, high)
        return below | above, "has a value outside its low and high"
    sd = parameters[0]
    impossible = sd < 0
    cause = "has a negative sd"
    if distribution == "lognormal":
        if not impossible.any():
            cause = "is lognormal, but not above zero"
        impossible = impossible | ((sd > 0) & (_mean(value, parameters) <= 0))
    return impossible, cause


def share_outside(
    value: Array, sd: Array, distribution: str, lowest: float, highest: float
) -> float:
    """The largest share, in any year, that truncation takes from an unbounded distribution."""
    with np.errstate(all="ignore"):
        _, within = _underlying_normal(value, sd, distribution, lowest, highest).probabilities()
    is_empty_year = (value == 0) & (value.shape[2] > 1)
    outside = np.where((sd > 0) & ~is_empty_year, 1 - within, 0.0)
    return float(np.nan_to_num(outside).max())


def _happens(quantile: Array, probability: Array) -> Array:
    """1 where an event happens. A lower probability keeps some of the same draws, and adds none."""
    return np.asarray((1 - quantile < probability).astype(float))


def _mean(value: Array, parameters: tuple[Array, ...]) -> Array:
    """The mean of an unbounded distribution: its second parameter, or else the stated value."""
    return parameters[1] if len(parameters) > 1 else value


class _Normal(NamedTuple):
    """A normal distribution, and the bounds to which it is truncated."""

    mean: Array
    sd: Array
    lowest: float
    highest: float

    def probabilities(self) -> tuple[Array, Array]:
        """The probability below the bounds, and that within them, before truncation."""
        below = scipy.special.ndtr((self.lowest - self.mean) / self.sd)
        return below, scipy.special.ndtr((self.highest - self.mean) / self.sd) - below


def _underlying_normal(
    value: Array, sd: Array, distribution: str, lowest: float, highest: float
) -> _Normal:
    """The distribution of a normal value, or of the logarithm of a lognormal one."""
    if distribution == "normal":
        return _Normal(value, sd, lowest, highest)
    variance = np.log1p((sd / value) ** 2)
    mean = np.log(value) - variance / 2
    return _Normal(mean, np.sqrt(variance), np.log(max(lowest, 0.0)), np.log(highest))


def _unbounded(
    quantile: Array, value: Array, sd: Array, distribution: str, lowest: float, highest: float
) -> Array:
    normal = _underlying_normal(value, sd, distribution, lowest, highest)
    is_truncated = np.isfinite(normal.lowest) or np.isfinite(normal.highest)
    if is_truncated:
        below, within = normal.probabilities()
        quantile = np.minimum(below + quantile * within, _HIGHEST_QUANTILE)
    drawn: Array = normal.mean + normal.sd * scipy.special.ndtri(quantile)
    if distribution == "lognormal":
        drawn = np.exp(drawn)
    if is_truncated:
        drawn = np.clip(drawn, lowest, highest)  # against rounding
    if (sd > 0).all():
        return drawn
    return np.where(sd > 0, drawn, value)


def _uniform(quantile: Array, mode: Array) -> Array:
    return quantile


def _triangular(quantile: Array, mode: Array) -> Array:
    """The quantile function of the triangular distribution from 0 to 1."""
    # Both sides at once, because choosing between them for each draw is slower than the extra root.
    rising = np.sqrt(np.minimum(quantile, mode) * mode)
    falling = (1 - mode) - np.sqrt((1 - np.maximum(quantile, mode)) * (1 - mode))
    return np.asarray(rising + falling)


def _pert(quantile: Array, mode: Array) -> Array:
    """The quantile function of the PERT distribution from 0 to 1, a beta distribution."""
    if mode.size > 1 or not np.isfinite(mode).all():
        return np.asarray(scipy.special.betaincinv(*_beta_shapes(mode), quantile))
    # The inverse beta function takes microseconds, so it is tabulated against the normal score.
    constant, linear, quadratic, cubic = _pert_table(mode.item())
    score = np.clip(np.nan_to_num(scipy.special.ndtri(quantile)), -_LARGEST_SCORE, _LARGEST_SCORE)
    position = (score - _SCORES[0]) / (_SCORES[1] - _SCORES[0])
    interval = position.astype(np.intp)
    share = position - interval
    drawn = cubic[interval]
    for coefficient in (quadratic, linear, constant):  # Horner's rule
        drawn *= share
        drawn += coefficient[interval]
    return np.where((quantile > 0) & (quantile < 1), np.clip(drawn, 0, 1), quantile)


def _beta_shapes(mode: Array | float) -> tuple[Array | float, Array | float]:
    """The shapes of the beta distribution with this mode, whose mean is (4 mode + 1) / 6."""
    return 1 + 4 * mode, 5 - 4 * mode


@lru_cache(maxsize=256)
def _pert_table(mode: float) -> tuple[Array, Array, Array, Array]:
    """For each interval of `_SCORES`, the coefficients of the cubic through four points around it.

    The cubic is in the share of the way along the interval, and its constant term comes first.
    """
    shapes = _beta_shapes(mode)
    # Each half is found from its own tail, since a quantile near 1 has few digits left.
    tails = scipy.special.ndtr(-np.abs(_SCORES))
    lower_half = scipy.special.betaincinv(*shapes, tails)
    upper_half = scipy.special.betainccinv(*shapes, tails)
    here = np.where(_SCORES < 0, lower_half, upper_half)
    before = np.roll(here, 1)
    after = np.roll(here, -1)
    beyond = np.roll(here, -2)
    quadratic = (before + after) / 2 - here
    cubic = (beyond - before) / 6 + (here - after) / 2
    linear = after - here - quadratic - cubic
    return here, linear, quadratic, cubic


# Each takes the quantile and the mode, on a range from 0 to 1.
_BOUNDED: dict[str, Callable[[Array, Array], Array]] = {
    "triangular": _triangular,
    "pert": _pert,
    "uniform": _uniform,
}
