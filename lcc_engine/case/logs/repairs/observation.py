"""What the readings of a log tell about the time for which its systems were observed."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.case.logs.repairs.clock import Clock
from lcc_engine.case.logs.repairs.columns import split_by
from lcc_engine.numerics.arrays import Array

# A first gap is judged against this many that follow it, so that slow wear does not make it long.
_GAPS_COMPARED = 10
# It is long if a steady rate would give one as long less often than this,
_CHANCE = 1e-3
# and, since a large fleet makes any difference rare, if it is this many times the others.
_LEAST_RATIO = 5
# Even steep wear hardly ever makes the first gaps of a whole log this many times the others.
_PLAIN_RATIO = 20
# The use over fewer days than this says less about a system than that of the fleet does.
_SHORTEST_RECORD = 60


class LateStart(NamedTuple):
    """A sign that a log began after its readings did.

    Attributes:
        row: The first row of the system that shows it most.
        is_plain: Whether wear could hardly explain it.
    """

    row: int
    is_plain: bool


def starts_late(values: Array, systems: np.ndarray) -> LateStart | None:
    """Whether the readings begin too far from 0 for the log to be complete; None if not.

    At a steady rate, the share of k first gaps in those and m later gaps together is Beta(k, m).
    This is tested for each system, and for the fleet.

    Args:
        values: The cumulative time of each row, or NaN.
        systems: The index of each row's system.
    """
    order = np.argsort(values, kind="stable")
    first_rows = []
    beginnings = []
    for rows in split_by(systems, order[~np.isnan(values[order])]):
        readings = np.unique(values[rows])[: _GAPS_COMPARED + 1]
        if len(readings) > 1:
            first_rows.append(int(rows[0]))
            beginnings.append((readings[0], readings[-1] - readings[0], 1, len(readings) - 1))
    if not beginnings:
        return None
    first, later, first_gaps, later_gaps = np.vstack([beginnings, np.sum(beginnings, axis=0)]).T
    chances = special.betainc(later_gaps, first_gaps, later / (first + later))
    # Each system is one more chance of a false alarm.
    chances[:-1] *= len(first_rows)
    ratios = (first / first_gaps) / (later / later_gaps)
    if not ((chances < _CHANCE) & (ratios > _LEAST_RATIO)).any():
        return None
    return LateStart(first_rows[int(chances[:-1].argmin())], bool(ratios[-1] > _PLAIN_RATIO))


def reading_on(day: float, clock: Clock, systems: np.ndarray, without: Collection[int]) -> Array:
    """Each system's reading on a day after its last, at its own mean use or else the fleet's.

    Args:
        day: The day.
        clock: The readings and their dates.
        systems: The index of each row's system.
        without: The rows whose readings are not to be trusted.

    Returns:
        NaN for a system that has no dated reading, or no use to go by.
    """
    readings = np.concatenate([clock.values, clock.entries])
    days = np.concatenate([clock.days, clock.entry_days])
    readings[list(without)] = math.nan
    days[np.tile(clock.has_stray_date, 2)] = math.nan
    order = np.lexsort((readings, days))
    order = order[~np.isnan(readings + days)[order]]
    used, elapsed, last_readings, last_days = np.full((4, systems.max() + 1), math.nan)
    for system, rows in enumerate(split_by(np.tile(systems, 2), order)):
        if len(rows):
            used[system] = readings[rows[-1]] - readings[rows[0]]
            elapsed[system] = days[rows[-1]] - days[rows[0]]
            last_readings[system] = readings[rows[-1]]
            last_days[system] = days[rows[-1]]
    fleet_rate = np.nansum(used) / np.nansum(elapsed) if (elapsed > 0).any() else math.nan
    has_rate = elapsed >= _SHORTEST_RECORD
    rates = np.divide(used, elapsed, out=np.full(len(used), fleet_rate), where=has_rate)
    return np.asarray(last_readings + rates * np.maximum(day - last_days, 0))


def unobserved_share(clock: Clock, systems: np.ndarray) -> float:
    """The share of the systems' time, from first to last, that lies between the spans of a log."""
    reach = np.where(clock.is_open, math.inf, clock.values)
    order = np.argsort(clock.entries, kind="stable")
    uncovered = 0.0
    total = 0.0
    for rows in split_by(systems, order[~np.isnan(clock.entries + reach)[order]]):
        if len(rows):
            covered_until = np.maximum.accumulate(reach[rows])[:-1]
            uncovered += np.maximum(clock.entries[rows[1:]] - covered_until, 0).sum()
            total += np.fmax(clock.values, clock.entries)[rows].max() - clock.entries[rows[0]]
    return uncovered / total if total > 0 else 0.0
