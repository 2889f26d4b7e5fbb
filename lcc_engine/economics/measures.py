"""Measures of merit for one series of flows: break-even, rates of return and the savings ratio."""

import math
import sys
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.economics.roots import exponential_sum_roots
from lcc_engine.numerics.arrays import Array

# What rounding can leave of a sum that should be zero, relative to the size of its terms.
_ROUNDING = 1e-12


def crossings(differences: Array, scale: float = 0.0) -> list[float]:
    """Every moment, in years, at which the cumulative sum of yearly `differences` changes sign.

    A sum that rests at zero between opposite signs, or that ends at zero, crosses where it reached zero.
    Starting from zero is no crossing, nor is touching zero and going back. `scale` is the size of the sums
    that were subtracted to make the differences, so that their rounding is not taken for a crossing.
    """
    if not np.isfinite(differences).all():
        return []
    cumulative = np.cumsum(differences).tolist()
    noise = _ROUNDING * max(scale, float(np.abs(differences).sum()))
    signed = [(year, value) for year, value in enumerate(cumulative) if abs(value) > noise]
    moments = [
        year + (before / (before - after) if next_year == year + 1 else 1.0)
        for (year, before), (next_year, after) in pairwise(signed)
        if (before > 0) != (after > 0)
    ]
    if signed and abs(cumulative[-1]) <= noise:
        moments.append(signed[-1][0] + 1.0)
    return moments


def internal_rates_of_return(flows: ArrayLike, times: ArrayLike | None = None) -> list[float]:
    """Every rate above -100 % at which the present value of `flows` is zero, ascending.

    `times` are in years, default to 0, 1, 2 ... and may repeat. A multiple root is listed once. Flows that
    are all zero, or not all finite, have no rate of return.
    """
    amounts = np.asarray(flows, dtype=float)
    moments = (
        np.arange(amounts.size, dtype=float) if times is None else np.asarray(times, dtype=float)
    )
    if amounts.ndim != 1:
        raise ValueError(f"flows must be one series, not an array of shape {amounts.shape}")
    if moments.shape != amounts.shape:
        raise ValueError(
            f"times must have the shape of flows, {amounts.shape}, not {moments.shape}"
        )
    if not (np.isfinite(amounts).all() and np.isfinite(moments).all()):
        return []
    roots = exponential_sum_roots(*_net_flows(amounts, moments))
    rates = {math.expm1(root * math.log(2)) for root in roots if root < sys.float_info.max_exp}
    # A root can be too near -100 % for a float to tell them apart.
    return sorted(rate for rate in rates if rate > -1)


def savings_to_investment_ratio(operating_savings: float, added_investment: float) -> float | None:
    """Savings for each unit of added investment, both at present value; None if nothing is added."""
    return operating_savings / added_investment if added_investment > 0 else None


def adjusted_rate_of_return(
    ratio: float | None, final_discount_factor: float, years: int
) -> float | None:
    """Yearly yield of the added investment, with its savings reinvested at the discount rate.

    `ratio` is the savings-to-investment ratio. Unless it is positive there is no such yield.
    """
    if ratio is None or not (ratio > 0 and final_discount_factor > 0 and years > 0):
        return None
    return math.expm1((math.log(ratio) - math.log(final_discount_factor)) / years)


def _net_flows(amounts: Array, moments: Array) -> tuple[Array, Array]:
    """The non-zero net flows, up to a common factor, and their distinct times in order."""
    if np.abs(amounts).max(initial=0.0) > sys.float_info.max / max(len(amounts), 1):
        amounts = amounts / 2 ** len(amounts).bit_length()
    times, slots = np.unique(moments, return_inverse=True)
    net = np.bincount(slots, weights=amounts).astype(float)
    # The rounding left by simultaneous flows that cancel would bring a root of its own.
    kept = np.abs(net) > 4 * sys.float_info.epsilon * np.bincount(slots, weights=np.abs(amounts))
    return net[kept], times[kept]
