"""How long a repair takes, across items that fail at different rates."""

from collections.abc import Sequence

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.roots import bisect
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.dependability.repair_times import RepairTimes


def maintainability(
    time: Array, weights: Array, means: Array, spreads: Array, laws: Sequence[str]
) -> Array:
    """Probability that a repair is finished within a time.

        M(t) = sum(weight x F(t)) / sum(weight)

    F is the distribution function of each item's repair time.

    Args:
        time: The time allowed, (..., 1).
        weights: How often each item is repaired, in any unit, (..., items).
        means: Each item's mean time to repair, in the unit of `time`, (..., items).
        spreads: The standard deviation of a lognormal repair time, (..., items).
        laws: Each item's distribution: "fixed", "exponential" or "lognormal".

    Returns:
        The probability, (..., 1).
    """
    finished = RepairTimes(laws, means, spreads).finished(time)
    with np.errstate(all="ignore"):
        weighted = (weights * finished).sum(axis=-1, keepdims=True)
        return np.asarray(weighted / weights.sum(axis=-1, keepdims=True))


def percentile_repair_time(
    share: float, weights: Array, means: Array, spreads: Array, laws: Sequence[str]
) -> Array:
    """The least time within which a share of all repairs are finished: M(t) >= share.

    Args:
        share: The share of repairs, from 0 to below 1.
        weights: How often each item is repaired, in any unit, (..., items).
        means: Each item's mean time to repair, (..., items).
        spreads: The standard deviation of a lognormal repair time, (..., items).
        laws: Each item's distribution: "fixed", "exponential" or "lognormal".

    Returns:
        The time in the unit of `means`, (..., 1). NaN where nothing is ever repaired.
    """

    def is_enough(time: Array) -> Mask:
        return maintainability(time, weights, means, spreads, laws) >= share * (1 - TOLERANCE)

    # By Markov's inequality, no distribution leaves more than 1 - share beyond this.
    longest = means.max(axis=-1, keepdims=True) / (1 - share)
    longest = np.where(weights.sum(axis=-1, keepdims=True) > 0, longest, np.nan)
    _, time = bisect(is_enough, np.zeros(longest.shape), longest)
    return time
