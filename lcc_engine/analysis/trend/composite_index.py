"""Follows the composite index of each system in a log, over overlapping windows."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.trend.lengths import Length, column_in_hours, in_log_unit, settle_unit
from lcc_engine.analysis.trend.record import RESPONSE_STEP, IndexHistory, IndexWindow, Response
from lcc_engine.case.logs.repairs.log import RepairLog
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import refuse
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close
from lcc_engine.ram.trend.composite_index import (
    PARAMETERS,
    CompositeIndex,
    Window,
    moving_average,
    windows,
)

_USUAL_MISSION_HOURS = 1
_USUAL_REPAIR_LIMIT_HOURS = 10
_MOST_WINDOWS = 20_000

# The usual window is a round length near a sixth of the log, but holds about ten failures or more.
_WINDOWS_END_TO_END = 6
_FAILURES_IN_A_WINDOW = 10
_ROUND_LENGTHS = np.array([1, 1.5, 2, 3, 5, 7.5, 10])


class IndexLengths(NamedTuple):
    """The lengths that define the index, in the log's unit. None stands for the usual one."""

    window: float | None
    step: float | None
    mission: float | None
    repair_limit: float | None


def checked_weights(weights: Sequence[float]) -> tuple[float, ...]:
    """The weights of reliability, availability and maintainability, which add up to one."""
    are_shares = all(isinstance(weight, Real) and weight >= 0 for weight in weights)
    if len(weights) != 3 or not are_shares or not close(sum(weights), 1):
        raise refuse(
            f"the weights are {', '.join(map(str, weights))}",
            "Give three that add up to 1, for reliability, availability and maintainability, "
            "such as 0.5,0.3,0.2.",
        )
    return tuple(map(float, weights))


def checked_lengths(
    log: RepairLog,
    window: Length | None,
    step: Length | None,
    mission: Length | None,
    repair_limit: Length | None,
) -> IndexLengths:
    """The options of the index, converted to the log's unit."""

    def converted(option: str, given: Length | None) -> float | None:
        return None if given is None else in_log_unit(option, given, log)

    return IndexLengths(
        window=converted("window", window),
        step=converted("step", step),
        mission=converted("mission", mission),
        repair_limit=converted("repair limit", repair_limit),
    )


def follow_index(
    log: RepairLog, repair_hours: Array | None, weights: tuple[float, ...], lengths: IndexLengths
) -> IndexHistory | None:
    """The index in each window, or None for a log that cannot give one.

    Args:
        log: The maintenance log.
        repair_hours: The repair time of each of its rows, if it has such a column.
        weights: Of reliability, availability and maintainability.
        lengths: Those that were asked for.
    """
    if repair_hours is None:
        if any(asked is not None for asked in lengths):
            raise refuse(
                "the composite index needs repair times", 'Add a column headed "Repair time (h)".'
            )
        return None
    hour = conversion("h", settle_unit(log))
    if not hour:
        log.warning(
            f"a log in {log.unit} gives no availability, so there is no composite index",
            "Log operating hours.",
        )
        return None

    repairs = repair_hours * hour
    downtimes = repairs
    downtime_role = "repair"
    if "downtime" in log.columns:
        downtimes = column_in_hours(log, "downtime") * hour
        downtime_role = "downtime"
    definition = CompositeIndex(
        weights,
        lengths.mission or _USUAL_MISSION_HOURS * hour,
        lengths.repair_limit or _USUAL_REPAIR_LIMIT_HOURS * hour,
    )
    length = lengths.window or _usual_window(log)
    step = lengths.step or length / 2
    if np.maximum(log.ends - length, 0).sum() > _MOST_WINDOWS * step:
        raise refuse(f"the log would have over {_MOST_WINDOWS:,} windows", "Give a longer --step.")

    scored: list[IndexWindow] = []
    systems = zip(log.names, log.ends.tolist(), log.rows_by_system(), strict=True)
    for system, end, system_rows in systems:
        # The failures of one row share its repair and its downtime.
        rows = log.failures_among(system_rows)
        system_windows = windows(
            log.times[rows],
            repairs[rows] / log.counts[rows],
            _once_a_row(downtimes, rows),
            end=end,
            length=length,
            step=step,
            calendar=log.clock.reading == "dates",
        )
        scored += _scored(system, system_windows, definition)

    indexed = [window for window in scored if not window.note]
    return IndexHistory(
        definition=definition,
        window=length,
        step=step,
        windows=tuple(scored),
        mean=float(np.mean([window.value for window in indexed])) if indexed else None,
        responses=_responses(indexed, definition),
        downtime_header=log.columns[downtime_role].header,
        has_several_systems=len(log.names) > 1,
    )


def _once_a_row(values: Array, rows: np.ndarray) -> Array:
    """The value of each row at the first of its failures, and 0 at the others."""
    is_first = np.diff(rows, prepend=-1) != 0
    return np.where(is_first, values[rows], 0)


def _usual_window(log: RepairLog) -> float:
    """The length of a window when none is asked for."""
    longest = float(log.ends.max())
    with_enough_failures = _FAILURES_IN_A_WINDOW * float(log.ends.sum()) / int(log.counts.sum())
    wanted = min(longest, max(longest / _WINDOWS_END_TO_END, with_enough_failures))
    lengths = _ROUND_LENGTHS * 10.0 ** math.floor(math.log10(wanted))
    fitting = lengths[lengths <= max(longest, lengths[0])]
    return float(min(fitting, key=lambda length: abs(math.log(length / wanted))))


def _scored(system: str, unscored: list[Window], definition: CompositeIndex) -> list[IndexWindow]:
    """One system's windows, each with its measures and its index."""
    parameters = np.reshape([window.parameters for window in unscored], (-1, len(PARAMETERS)))
    measures = definition.measures(parameters).tolist()
    values = definition.values(parameters)
    averages = moving_average(values)
    scored = []
    for position, window in enumerate(unscored):
        scale, shape, up, down, mttr = window.parameters
        reliability, availability, maintainability = measures[position]
        scored.append(
            IndexWindow(
                system=system,
                start=window.start,
                end=window.end,
                failures=window.failures,
                scale=scale,
                shape=shape,
                up=up,
                down=down,
                mttr=mttr,
                reliability=reliability,
                availability=availability,
                maintainability=maintainability,
                value=float(values[position]),
                moving_average=float(averages[position]),
                note=window.note,
            )
        )
    return scored


def _responses(indexed: list[IndexWindow], definition: CompositeIndex) -> dict[str, Response]:
    """How the mean index of these windows follows each parameter."""
    if not indexed:
        return {}
    parameters = np.array([window.parameters for window in indexed])
    lower = definition.response(parameters, -RESPONSE_STEP)
    higher = definition.response(parameters, RESPONSE_STEP)
    return dict(zip(PARAMETERS, map(Response, lower, higher), strict=True))
