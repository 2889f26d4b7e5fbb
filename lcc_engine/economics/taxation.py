"""Writing off purchases over the years that follow them, and carrying losses forward."""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from lcc_engine.numerics.arrays import Array

# For each recovery period of MACRS: the declining balance as a multiple of the straight line, and
# the step to which its table rounds a percentage.
_MACRS = {
    3: ("2", "0.01"),
    5: ("2", "0.01"),
    7: ("2", "0.01"),
    10: ("2", "0.01"),
    15: ("1.5", "0.01"),
    20: ("1.5", "0.001"),
}
MACRS_PERIODS = tuple(_MACRS)


def macrs_shares(period: int) -> list[float]:
    """The share of an asset's cost that MACRS deducts in each year, by the half-year convention.

    It is a declining balance that switches to a straight line once that gives more. The first year
    is half a year, so there is one share more than the period has years. Each share is rounded
    before it is taken off the balance, which gives the tables of IRS Publication 946.

    Args:
        period: The recovery period in years, one of `MACRS_PERIODS`.

    Example:
        >>> macrs_shares(3)
        [0.3333, 0.4445, 0.1481, 0.0741]
    """
    multiple, step = map(Decimal, _MACRS[period])
    balance = Decimal(100)
    years_left = Decimal(period)
    length = Decimal("0.5")
    shares = []
    while years_left > 0:
        yearly = max(balance * multiple / period, balance / years_left)
        deducted = min(yearly * length, balance).quantize(step, ROUND_HALF_UP)
        shares.append(float(deducted / 100))
        balance -= deducted
        years_left -= length
        length = Decimal(1)
    return shares


def by_age(amounts: Array, shares: Array) -> Array:
    """The sum of each year's amount times the share for its age: sum of amounts[p] x shares[y - p].

    With the share of a purchase that is still on the books at each age, it is the book value of
    all purchases. With the share of a loan that is still owed, it is the balance of all loans.

    Args:
        amounts: By year, on the last axis.
        shares: By age from 0, on a last axis of the same length, or one share for every age.

    Example:
        >>> by_age(np.array([100.0, 0, 40, 0]), np.array([1, 0.5, 0, 0])).tolist()
        [100.0, 50.0, 40.0, 20.0]
    """
    count = amounts.shape[-1]
    shares = np.broadcast_to(shares, (*shares.shape[:-1], count))
    result = np.zeros(np.broadcast_shapes(amounts.shape, shares.shape))
    for year in np.flatnonzero(amounts.reshape(-1, count).any(axis=0)):
        result[..., year:] += amounts[..., year, None] * shares[..., : count - year]
    return result


def highest_so_far(values: Array) -> Array:
    """The highest value up to each year, or zero if that is higher.

    Where losses are carried forward without limit, this of the cumulative profit is all that has
    been taxed so far. What it exceeds the cumulative profit by is the loss still carried.

    Example:
        >>> highest_so_far(np.array([-5.0, 3, 1, 4])).tolist()
        [0.0, 3.0, 3.0, 4.0]
    """
    return np.maximum.accumulate(np.maximum(values, 0.0), axis=-1)
