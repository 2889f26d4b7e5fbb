"""Measures of merit for one series of flows: break-even, rates of return and the savings ratio."""

import math
import sys
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.economics.roots import exponential_sum_roots
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING


def crossings(differences: Array, scale: float = 0.0) -> list[float]:
    """Every moment at which a cumulative sum changes sign, interpolated between the years.

    A sum that rests at zero between opposite signs, or that ends at zero, crosses where it reached
    zero. Starting from zero is no crossing, nor is touching zero and going back.

    Args:
        differences: One amount for each year, from year 0.
        scale: The size of the sums that were subtracted to make the differences, so that their
            rounding is not taken for a crossing.

    Returns:
        The moments in years, ascending. There are none if any amount is not finite.
    """
    if not np.isfinite(differences).all():
        return []
    cumulative = np.cumsum(differences).tolist()
    noise = ROUNDING * max(scale, float(np.abs(differences).sum()))
    signed = [(year, value) for year, value in enumerate(cumulative) if abs(value) > noise]
    moments = []
    for (year, before), (next_year, after) in pairwise(signed):
        if (before > 0) == (after > 0):
            continue
        if next_year == year + 1:
            moments.append(year + before / (before - after))
        else:
            moments.append(year + 1.0)
    if signed and abs(cumulative[-1]) <= noise:
        last_signed_year, _ = signed[-1]
        moments.append(last_signed_year + 1.0)
    return moments


def internal_rates_of_return(flows: ArrayLike, times: ArrayLike | None = None) -> list[float]:
    """Every rate above -100 % at which sum(flows / (1 + rate) ^ times) is zero.

    Args:
        flows: One series of amounts, with costs and income of opposite signs.
        times: When each falls, in years. They default to 0, 1, 2 ... and may repeat.

    Returns:
        The rates as fractions a year, ascending, with a multiple root listed once. Flows that are
        all zero, or not all finite, have none.

    Raises:
        ValueError: If `flows` is not one series, or `times` has another shape.

    Example:
        >>> [round(rate, 6) for rate in internal_rates_of_return([-100, 230, -132])]
        [0.1, 0.2]
    """
    amounts = np.asarray(flows, dtype=float)
    if times is None:
        times = np.arange(amounts.size)
    moments = np.asarray(times, dtype=float)
    if amounts.ndim != 1:
        raise ValueError(f"flows must be one series, not an array of shape {amounts.shape}")
    if moments.shape != amounts.shape:
        raise ValueError(
            f"times must have the shape of flows, {amounts.shape}, not {moments.shape}"
        )
    if not (np.isfinite(amounts).all() and np.isfinite(moments).all()):
        return []
    # Each root is log2(1 + rate).
    roots = exponential_sum_roots(*_net_flows(amounts, moments))
    rates = {math.expm1(root * math.log(2)) for root in roots if root < sys.float_info.max_exp}
    # A root can be too near -100 % for a float to tell them apart.
    return sorted(rate for rate in rates if rate > -1)


def savings_to_investment_ratio(operating_savings: float, added_investment: float) -> float | None:
    """The SIR: the savings for each unit of added investment.

    Args:
        operating_savings: The present value of what is saved in costs other than investment.
        added_investment: The present value of the investment beyond the baseline's.

    Returns:
        Their ratio, or None if no investment is added.

    Fuller and Petersen, Life-Cycle Costing Manual (NIST Handbook 135).
    """
    if added_investment > 0:
        return operating_savings / added_investment
    return None


def adjusted_rate_of_return(
    ratio: float | None, final_discount_factor: float, years: float
) -> float | None:
    """The AIRR: the yield of an investment whose savings are reinvested at the discount rate.

    It is (ratio / final_discount_factor) ^ (1 / years) - 1.

    Args:
        ratio: The savings-to-investment ratio.
        final_discount_factor: The discount factor of the last year.
        years: The time from the date of those present values to the end of the study.

    Returns:
        A fraction a year, or None unless all three are positive.

    Fuller and Petersen, Life-Cycle Costing Manual (NIST Handbook 135).
    """
    if ratio is None or not (ratio > 0 and final_discount_factor > 0 and years > 0):
        return None
    return math.expm1((math.log(ratio) - math.log(final_discount_factor)) / years)


def _net_flows(amounts: Array, moments: Array) -> tuple[Array, Array]:
    """The non-zero net flows, up to a common factor, and their distinct times in order."""
    if np.abs(amounts).max(initial=0.0) > sys.float_info.max / max(len(amounts), 1):
        # Their sum could overflow. Dividing by a power of two loses no digits.
        amounts = amounts / 2 ** len(amounts).bit_length()
    times, slots = np.unique(moments, return_inverse=True)
    net = np.bincount(slots, weights=amounts).astype(float)
    # The rounding left by simultaneous flows that cancel would bring a root of its own.
    gross = np.bincount(slots, weights=np.abs(amounts))
    kept = np.abs(net) > 4 * sys.float_info.epsilon * gross
    return net[kept], times[kept]
