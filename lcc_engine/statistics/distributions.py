"""The laws of uncertain values, as the value at a quantile. A series takes the same quantile in every year."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close

UNBOUNDED = ("normal", "lognormal")
TAIL = 0.05

_SCORES = np.linspace(-8.0, 8.0, 4097)


def at_quantile(
    quantile: Array,
    value: Array,
    *parameters: Array,
    distribution: str,
    lowest: float,
    highest: float,
    held: bool,
) -> Array:
    """Unbounded laws are truncated to `lowest` and `highest`. With `held`, a NaN quantile keeps the value."""
    if distribution in UNBOUNDED:
        drawn = _unbounded(quantile, value, parameters[0], distribution, lowest, highest)
    else:
        low, high = parameters
        width = high - low
        peak = np.clip((value - low) / np.where(width > 0, width, 1), 0, 1)
        drawn = low + width * _BOUNDED[distribution](quantile, peak)
    if (impossible := impossible_law(value, *parameters, distribution=distribution)[0]).any():
        drawn = np.where(impossible, np.nan, drawn)
    if value.shape[2] > 1 and parameters[0].shape[2] == 1:
        # One range for a whole series says nothing about the years that the series leaves empty.
        drawn = np.where(value == 0, 0.0, drawn)
    return np.where(np.isnan(quantile), value, drawn) if held else drawn


def end_quantiles(distribution: str) -> tuple[float, float]:
    """Where the range of a law is taken to start and to end."""
    return (TAIL, 1 - TAIL) if distribution in UNBOUNDED else (0.0, 1.0)


def along_range(
    share: Array,
    value: Array,
    *parameters: Array,
    distribution: str,
    lowest: float,
    highest: float,
    held: bool,
) -> Array:
    """The value at a share of the way from one end of its range to the other, whatever the shape of its law."""
    law = partial(
        at_quantile, distribution=distribution, lowest=lowest, highest=highest, held=False
    )
    low, high = (
        law(np.full((1, 1, 1), end), value, *parameters) for end in end_quantiles(distribution)
    )
    moved = low + share * (high - low)
    return np.where(np.isnan(share), value, moved) if held else moved


def impossible_law(value: Array, *parameters: Array, distribution: str) -> tuple[Mask, str]:
    """Where and why there is no such law, which can happen when its parameters follow other uncertain values."""
    if distribution not in UNBOUNDED:
        low, high = parameters
        outside = (value < low) & ~close(value, low) | (value > high) & ~close(value, high)
        return outside, "has a value outside its low and high"
    negative = parameters[0] < 0
    if distribution == "normal":
        return negative, "has a negative sd"
    cause = "has a negative sd" if negative.any() else "is lognormal, but not above zero"
    return negative | (parameters[0] > 0) & (value <= 0), cause


def share_outside(
    value: Array, sd: Array, distribution: str, lowest: float, highest: float
) -> float:
    """The largest share, in any year, of an unbounded law that lies beyond the bounds."""
    with np.errstate(all="ignore"):
        below, within = _kept(*_normal_form(value, sd, distribution, lowest, highest))
    outside = np.where((sd > 0) & ((value != 0) | (value.shape[2] == 1)), 1 - within, 0 * below)
    return float(np.nan_to_num(outside).max())


def _normal_form(
    value: Array, sd: Array, distribution: str, lowest: float, highest: float
) -> tuple[Array, Array, float, float]:
    if distribution == "normal":
        return value, sd, lowest, highest
    variance = np.log1p((sd / value) ** 2)
    return (
        np.log(value) - variance / 2,
        np.sqrt(variance),
        np.log(max(lowest, 0.0)),
        np.log(highest),
    )


def _kept(centre: Array, spread: Array, lowest: float, highest: float) -> tuple[Array, Array]:
    below = special.ndtr((lowest - centre) / spread)
    return below, special.ndtr((highest - centre) / spread) - below


def _unbounded(
    quantile: Array, value: Array, sd: Array, distribution: str, lowest: float, highest: float
) -> Array:
    centre, spread, floor, ceiling = _normal_form(value, sd, distribution, lowest, highest)
    truncated = np.isfinite(floor) or np.isfinite(ceiling)
    if truncated:
        below, within = _kept(centre, spread, floor, ceiling)
        quantile = np.minimum(below + quantile * within, 1 - 1e-16)
    drawn: Array = centre + spread * special.ndtri(quantile)
    drawn = drawn if distribution == "normal" else np.exp(drawn)
    drawn = np.clip(drawn, lowest, highest) if truncated else drawn
    return drawn if (sd > 0).all() else np.where(sd > 0, drawn, value)


def _triangular(quantile: Array, peak: Array) -> Array:
    # Both sides at once, because choosing between them for each draw is slower than the extra root.
    rising = np.sqrt(np.minimum(quantile, peak) * peak)
    falling = (1 - peak) - np.sqrt((1 - np.maximum(quantile, peak)) * (1 - peak))
    return np.asarray(rising + falling)


def _pert(quantile: Array, peak: Array) -> Array:
    if peak.size > 1 or not np.isfinite(peak).all():
        return np.asarray(special.betaincinv(1 + 4 * peak, 5 - 4 * peak, quantile))
    # The inverse beta function takes microseconds, so it is tabulated against the normal score.
    table = _pert_table(peak.item())
    place = (np.clip(np.nan_to_num(special.ndtri(quantile)), -7.9, 7.9) - _SCORES[0]) / (
        _SCORES[1] - _SCORES[0]
    )
    index = place.astype(np.intp)
    share = place - index
    drawn = ((table[3][index] * share + table[2][index]) * share + table[1][index]) * share + table[
        0
    ][index]
    return np.where((quantile > 0) & (quantile < 1), np.clip(drawn, 0, 1), quantile)


@lru_cache(maxsize=256)
def _pert_table(peak: float) -> tuple[Array, ...]:
    """The coefficients of the cubic through the four points around each interval."""
    first, second = 1 + 4 * peak, 5 - 4 * peak
    tails = special.ndtr(-np.abs(_SCORES))
    here = np.where(
        _SCORES < 0,
        special.betaincinv(first, second, tails),
        special.betainccinv(first, second, tails),
    )
    before, after, beyond = (np.roll(here, shift) for shift in (1, -1, -2))
    quadratic, cubic = (before + after) / 2 - here, (beyond - before) / 6 + (here - after) / 2
    return here, after - here - quadratic - cubic, quadratic, cubic


_BOUNDED: dict[str, Callable[[Array, Array], Array]] = {
    "triangular": _triangular,
    "pert": _pert,
    "uniform": lambda quantile, peak: quantile,
}
