"""How long repairs take, across items that fail at different rates. Items are on the last axis."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE


def maintainability(
    time: Array, weights: Array, means: Array, spreads: Array, laws: Sequence[str]
) -> Array:
    """The chance that a repair is finished within `time`, which has a last axis of one."""
    kinds = np.array(laws)
    with np.errstate(all="ignore"):
        variance = np.log1p((spreads / means) ** 2)
        lognormal = special.ndtr((np.log(time / means) + variance / 2) / np.sqrt(variance))
        random = np.where(kinds == "lognormal", lognormal, -np.expm1(-time / means))
        fixed = (kinds == "fixed") | (means == 0) | ((kinds == "lognormal") & (spreads == 0))
        finished = np.where(fixed, means <= time * (1 + TOLERANCE), random)
        return np.asarray(
            (weights * finished).sum(axis=-1, keepdims=True) / weights.sum(axis=-1, keepdims=True)
        )


def percentile_repair_time(
    share: float, weights: Array, means: Array, spreads: Array, laws: Sequence[str]
) -> Array:
    # By Markov's inequality, no law leaves more than 1 - share beyond this.
    high = (
        means.max(axis=-1, keepdims=True)
        / (1 - share)
        * np.where(weights.sum(axis=-1, keepdims=True) > 0, 1, np.nan)
    )
    low = np.zeros(high.shape)
    for _ in range(52):
        middle = (low + high) / 2
        reached = maintainability(middle, weights, means, spreads, laws) >= share * (1 - TOLERANCE)
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.asarray(high)
