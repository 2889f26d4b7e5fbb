"""A composite index of reliability, availability and maintainability, over windows of a record.

Rajpal, Shishodia and Sekhon, Reliability, Availability, and Maintainability of Intermittently-used
Repairable Systems.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE, close
from lcc_engine.ram.fitting import LifeData, fit_life
from lcc_engine.ram.life.distributions import Weibull

FEWEST_FAILURES = 5
AVERAGED_WINDOWS = 5
# What sums up a window: the Weibull fit to its times between failures, its total time up and time
# down, and its mean repair time.
PARAMETERS = ("scale", "shape", "up", "down", "mttr")


class CompositeIndex(NamedTuple):
    """A weighted sum of three measures, each from 0 to 1.

        reliability     = exp(-(mission / scale) ^ shape)
        availability    = up / (up + down)
        maintainability = 1 - exp(-repair_limit / mttr)

    Its methods take windows x `PARAMETERS`. A window with a NaN has no index.

    Attributes:
        weights: Of the three measures, in that order.
        mission: The time to survive, in the unit of the parameters.
        repair_limit: The time allowed for a repair, in the same unit.
    """

    weights: tuple[float, ...]
    mission: float
    repair_limit: float

    def measures(self, parameters: Array) -> Array:
        """The three measures, windows x 3."""
        scale, shape, up, down, mttr = parameters.T
        reliability = Weibull(scale, shape).reliability(self.mission)
        with np.errstate(divide="ignore", invalid="ignore"):
            availability = up / (up + down)
            maintainability = -np.expm1(-self.repair_limit / mttr)
        return np.stack([reliability, availability, maintainability], axis=-1)

    def values(self, parameters: Array) -> Array:
        """The index of each window."""
        return np.asarray((self.measures(parameters) * self.weights).sum(axis=-1))

    def response(self, parameters: Array, change: float) -> Array:
        """How far the mean index moves as each parameter in turn changes by a share throughout."""
        stated = self.values(parameters)
        one_at_a_time = 1 + change * np.eye(len(PARAMETERS))
        moves = [np.mean(self.values(parameters * factors) - stated) for factors in one_at_a_time]
        return np.array(moves)


def moving_average(values: Array) -> Array:
    """The centred mean of `AVERAGED_WINDOWS` values, which is NaN unless all of them are there."""
    if not len(values):
        return values
    padded = np.pad(values, AVERAGED_WINDOWS // 2, constant_values=np.nan)
    return np.asarray(sliding_window_view(padded, AVERAGED_WINDOWS).mean(axis=-1))


class Window(NamedTuple):
    """A stretch of one system's record."""

    start: float
    end: float
    failures: int
    parameters: tuple[float, ...]  # in the order of `PARAMETERS`
    note: str  # why it has no index, if it has none


def windows(
    times: Array,
    repairs: Array,
    downtimes: Array,
    *,
    end: float,
    length: float,
    step: float,
    calendar: bool = False,
) -> list[Window]:
    """Cut one system's record into windows, and sum each up. All times are in one unit.

    A window holds the failures after its start and up to its end, each with the whole gap that led
    to it. A failure at time 0 only starts the clock.

    Args:
        times: When each failure happened, rising.
        repairs: The repair time of each, or NaN.
        downtimes: The whole downtime of each, or NaN.
        end: When the record ends. A window that would pass it is left out.
        length: The length of a window.
        step: The time from the start of one window to that of the next.
        calendar: Whether the clock runs on during downtime, which is then taken out of the gaps.

    Returns:
        The windows, from time 0 on.
    """
    if calendar:
        # Repairs can overlap, so the system is back when the last of them ends.
        repair_ends = np.append(0, times + np.nan_to_num(downtimes))
        back_in_service = np.maximum.accumulate(repair_ends)[:-1]
        gaps = np.maximum(times - back_in_service, 0)
    else:
        gaps = np.diff(times, prepend=0)
    count = math.floor((end * (1 + TOLERANCE) - length) / step) + 1
    found = []
    for start in step * np.arange(count):
        edges = np.array([start, start + length]) * (1 + TOLERANCE)
        inside = slice(*np.searchsorted(times, edges, side="right"))
        parameters, note = _summary(gaps[inside], repairs[inside], downtimes[inside])
        failures = len(gaps[inside])
        found.append(Window(float(start), float(start + length), failures, parameters, note))
    return found


def _summary(gaps: Array, repairs: Array, downtimes: Array) -> tuple[tuple[float, ...], str]:
    """A window's parameters, and the reason if it has none."""
    unknown = (math.nan,) * len(PARAMETERS)
    # Failures at one instant are one stoppage.
    lives = gaps[gaps > 0]
    if len(lives) < FEWEST_FAILURES:
        return unknown, "too few failures"
    if np.isnan(repairs + downtimes).any():
        return unknown, "a repair is not timed"
    # Equal gaps differ by rounding once they have been added up and subtracted again.
    if close(lives, lives[0]).all():
        return unknown, "no Weibull estimate"
    try:
        fitted = fit_life(LifeData(lives), "weibull").parameters
    except ModelError:
        return unknown, "no Weibull estimate"
    up = float(gaps.sum())
    down = float(downtimes.sum())
    return (fitted["scale"], fitted["shape"], up, down, float(repairs.mean())), ""
