"""Assets that wear out within the study: when they are bought again, and what is left at the end.

A moment on a boundary belongs to the year that ends there, except under "start" timing, where it
belongs to the year that starts there. Nothing is bought again at the very end of the study.
"""

import numpy as np
from numpy.typing import NDArray

from lcc_engine.economics.discounting import Timing, flow_times
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE


@np.errstate(all="ignore")
def repurchases(purchases: Array, life: Array | float, timing: Timing) -> Array:
    """What is bought again in each year, one life after another, without the first purchases.

    Args:
        purchases: The amount bought at the flow time of each year, with years on the last axis.
        life: How many years a purchase lasts, which may be fractional. It may differ along the
            leading axes only. Zero or less gives NaN.
        timing: When in each year its flows fall.

    Returns:
        Amounts by year, in the purchases' own prices.
    """
    life = _valid_life(life)
    years = purchases.shape[-1] - 1
    times = flow_times(years, timing)
    year_ends = np.arange(years + 1) + _boundary_margin(timing)
    year_ends[-1] = years - TOLERANCE
    result = _blank(purchases, life)
    # Counting the lives used up by each year's end is as quick for a short life as for a long one.
    for year in _years_with_purchases(purchases):
        so_far = _whole_lives(year_ends[year:] - times[year], life)
        result[..., year:] += purchases[..., year, None] * np.diff(so_far, axis=-1, prepend=0.0)
    return result


@np.errstate(all="ignore")
def residual_values(purchases: Array, life: Array | float, timing: Timing) -> Array:
    """The straight-line value left at the end of the study: amount x (1 - age / life).

    Args:
        purchases: The amount bought at the flow time of each year, with years on the last axis.
        life: How many years a purchase lasts, which may be fractional. It may differ along the
            leading axes only. Zero or less gives NaN.
        timing: When in each year its flows fall.

    Returns:
        Amounts in the purchases' own prices. Each stands in the year of its last repurchase, so
        that the caller can give it the price of that year.

    Fuller and Petersen, Life-Cycle Costing Manual (NIST Handbook 135).
    """
    life = _valid_life(life)
    years = purchases.shape[-1] - 1
    times = flow_times(years, timing)
    result = _blank(purchases, life)
    for year in _years_with_purchases(purchases):
        renewals = _whole_lives(years - TOLERANCE - times[year], life)
        renewed = renewals > 0
        bought_at = times[year] + np.where(renewed, renewals * life, 0.0)
        age = years - bought_at
        unexpired = np.where(life - age <= TOLERANCE, 0.0, 1 - age / life)
        last_year = np.where(renewed, np.ceil(bought_at - _boundary_margin(timing)), year)
        last_year = np.minimum(last_year, years).astype(np.intp)
        index = np.broadcast_to(last_year, (*result.shape[:-1], 1))
        value = np.take_along_axis(result, index, axis=-1) + purchases[..., year, None] * unexpired
        np.put_along_axis(result, index, value, axis=-1)
    return result


def _valid_life(life: Array | float) -> Array:
    lives = np.atleast_1d(np.asarray(life, dtype=float))
    if lives.shape[-1] != 1:
        raise ValueError(
            f"life cannot vary by year: its last axis must have length 1, not {lives.shape[-1]}"
        )
    return np.where(lives > 0, lives, np.nan)


def _blank(purchases: Array, life: Array) -> Array:
    """Zeros in the shape of the result, and NaN wherever the life is invalid."""
    return np.where(np.isnan(life), np.nan, np.zeros(purchases.shape))


def _years_with_purchases(purchases: Array) -> NDArray[np.intp]:
    return np.flatnonzero(np.any(purchases, axis=tuple(range(purchases.ndim - 1))))


def _boundary_margin(timing: Timing) -> float:
    """How far a year extends past its end: just enough to take in the boundary, or leave it out."""
    return -TOLERANCE if timing == "start" else TOLERANCE


def _whole_lives(elapsed: Array | float, life: Array) -> Array:
    return np.asarray(np.floor(np.maximum(elapsed, 0.0) / life))
