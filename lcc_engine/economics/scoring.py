"""Scores from 0 to 1 on one criterion. Arrays are alternatives x draws; a score that has no meaning is NaN."""

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask


def _counted(measures: Array, admitted: Mask, otherwise: float) -> Array:
    """An alternative that is ruled out sets no yardstick, unless all are."""
    return np.where(admitted | ~admitted.any(axis=0), measures, otherwise)


def lowest_over_bid(measures: Array, admitted: Mask) -> Array:
    lowest = _counted(measures, admitted, np.inf).min(axis=0)
    return np.asarray(
        np.minimum(lowest / np.where((measures > 0) & (lowest > 0), measures, np.nan), 1)
    )


def bid_over_highest(measures: Array, admitted: Mask) -> Array:
    highest = _counted(measures, admitted, -np.inf).max(axis=0)
    return np.asarray(
        np.minimum(np.where(measures >= 0, measures, np.nan) / np.where(highest > 0, highest, 1), 1)
    )


def linear(measures: Array, worst: Array, best: Array) -> Array:
    return np.asarray(
        np.clip((measures - worst) / np.where(best != worst, best - worst, np.nan), 0, 1)
    )
