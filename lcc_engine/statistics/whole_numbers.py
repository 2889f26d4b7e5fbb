"""Distributions over whole numbers, made from the continuous ones by a continuity correction.

A whole number k takes all the probability from k - 1/2 to k + 1/2. A range is first widened by a
half at each end, or its end values would get only half of theirs. So a uniform distribution from
3 to 6 gives each of its four values a quarter.

Arrays are draws x rows x years. A `step` is what counts as one, in the unit of the values.
"""

from functools import partial

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import nearest_whole, snap
from lcc_engine.statistics.distributions import (
    UNBOUNDED,
    at_quantile,
    end_quantiles,
    impossible_parameters,
)


def whole_between(low: Array | float, high: Array | float, step: float) -> tuple[Array, Array]:
    """The first and the last multiple of `step` from `low` to `high`."""
    with np.errstate(invalid="ignore"):
        first = np.ceil(snap(np.divide(low, step)))
        last = np.floor(snap(np.divide(high, step)))
    return first * step, last * step


def whole_at_quantile(
    quantile: Array,
    value: Array,
    *parameters: Array,
    step: float,
    distribution: str,
    lowest: float,
    highest: float,
    held: bool,
) -> Array:
    """`at_quantile` for a value that is a multiple of `step`."""
    impossible, _ = impossible_parameters(value, *parameters, distribution=distribution)
    half = step / 2
    if distribution in UNBOUNDED:
        first, last = whole_between(lowest, highest, step)
        lowest = float(first - half)
        highest = float(last + half)
    else:
        first, last = whole_between(parameters[0], parameters[1], step)
        parameters = (first - half, last + half)
    drawn = at_quantile(
        quantile,
        value,
        *parameters,
        distribution=distribution,
        lowest=lowest,
        highest=highest,
        held=False,
    )
    drawn = np.where(impossible, np.nan, np.clip(nearest_whole(drawn, step), first, last))
    if value.shape[2] > 1 and parameters[0].shape[2] == 1:
        # One range for a whole series says nothing about the years that the series leaves empty.
        drawn = np.where(value == 0, 0.0, drawn)
    if held:
        return np.where(np.isnan(quantile), value, drawn)
    return drawn


def whole_along_range(
    share: Array,
    value: Array,
    *parameters: Array,
    step: float,
    distribution: str,
    lowest: float,
    highest: float,
    held: bool,
) -> Array:
    """`along_range` for a value that is a multiple of `step`."""
    value_at = partial(
        whole_at_quantile,
        step=step,
        distribution=distribution,
        lowest=lowest,
        highest=highest,
        held=False,
    )
    start, end = end_quantiles(distribution)
    low = value_at(np.full((1, 1, 1), start), value, *parameters)
    high = value_at(np.full((1, 1, 1), end), value, *parameters)
    moved = nearest_whole(low + share * (high - low), step)
    if held:
        return np.where(np.isnan(share), value, moved)
    return moved


def whole_multiple(factor: Array, value: Array, *, step: float) -> Array:
    """A value times a factor, to the nearest multiple of `step`."""
    return nearest_whole(factor * value, step)


def whole_sum(addition: Array, value: Array, *, step: float) -> Array:
    """A value plus an addition, to the nearest multiple of `step`."""
    return nearest_whole(addition + value, step)
