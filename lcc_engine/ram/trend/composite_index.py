"""The composite reliability, availability and maintainability index of Rajpal, Shishodia and Sekhon."""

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
PARAMETERS = ("scale", "shape", "up", "down", "mttr")


class CompositeIndex(NamedTuple):
    """Its methods take windows x PARAMETERS, in one unit of time. A window with a NaN has no index."""

    weights: tuple[float, ...]
    mission: float
    repair_limit: float

    def measures(self, parameters: Array) -> Array:
        """Reliability, availability and maintainability, on the last axis."""
        scale, shape, up, down, mttr = parameters.T
        with np.errstate(divide="ignore", invalid="ignore"):
            availability, maintainability = up / (up + down), -np.expm1(-self.repair_limit / mttr)
        return np.stack(
            [Weibull(scale, shape).reliability(self.mission), availability, maintainability],
            axis=-1,
        )

    def values(self, parameters: Array) -> Array:
        return np.asarray((self.measures(parameters) * self.weights).sum(axis=-1))

    def response(self, parameters: Array, change: float) -> Array:
        """How far the mean index moves when each parameter in turn changes by this share in every window."""
        factors = 1 + change * np.eye(len(PARAMETERS))
        return np.array(
            [np.mean(self.values(parameters * each) - self.values(parameters)) for each in factors]
        )


def moving_average(values: Array) -> Array:
    """Centred, and NaN unless all of its values are there."""
    if not len(values):
        return values
    padded = np.pad(values, AVERAGED_WINDOWS // 2, constant_values=np.nan)
    return np.asarray(sliding_window_view(padded, AVERAGED_WINDOWS).mean(axis=-1))


class Window(NamedTuple):
    start: float
    end: float
    failures: int
    parameters: tuple[float, ...]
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
    """The whole windows of one system, whose failure `times` rise.

    A window holds the failures after its start and up to its end, each with the whole gap that led to it. On a
    `calendar` clock a gap includes the downtime of the failure before it, which is taken out. A failure at time 0
    only starts the clock.
    """
    gaps = np.diff(times, prepend=0)
    if calendar:
        # Repairs can overlap, so the system is back when the last of them ends.
        gaps = np.maximum(
            times - np.maximum.accumulate(np.append(0, times + np.nan_to_num(downtimes)))[:-1], 0
        )
    found = []
    for start in step * np.arange(math.floor((end * (1 + TOLERANCE) - length) / step) + 1):
        inside = slice(
            *np.searchsorted(
                times, np.array([start, start + length]) * (1 + TOLERANCE), side="right"
            )
        )
        parameters, note = _summary(gaps[inside], repairs[inside], downtimes[inside])
        found.append(
            Window(float(start), float(start + length), len(gaps[inside]), parameters, note)
        )
    return found


def _summary(gaps: Array, repairs: Array, downtimes: Array) -> tuple[tuple[float, ...], str]:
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
        scale, shape = fit_life(LifeData(lives), "weibull").law.parameters[:2]
    except ModelError:
        return unknown, "no Weibull estimate"
    return (
        float(scale),
        float(shape),
        float(gaps.sum()),
        float(downtimes.sum()),
        float(repairs.mean()),
    ), ""
