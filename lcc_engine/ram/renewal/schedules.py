"""When scheduled tasks fall due in a fleet whose systems differ in age.

Each task has a meter on each system, which counts the task's intervals since the system was new.
The task is due whenever the meter reaches a whole number. Within a year every meter runs at an even
pace. Years are on the last axis, and leading axes broadcast.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close, snap
from lcc_engine.ram.renewal.cohorts import Meter, over_deliveries

# Beyond this multiple, a least common multiple could overflow, and two tasks hardly ever coincide.
_LARGEST_MULTIPLE = 1e6


class Schedule(NamedTuple):
    """A task's meter, and whether it falls when it is due. If not, it is spread as a rate."""

    meter: Meter
    is_long: bool


class Due(NamedTuple):
    """How a task falls due in each year of one system.

    Attributes:
        times: How often it is due.
        first: The share of the year that has passed when it is first due, or NaN if it never is.
        last: The same when it is last due.
    """

    times: Array
    first: Array
    last: Array


def due_by_year(readings: Array) -> Due:
    """When a task is due, from its meter's readings at the start and then at each year's end."""
    readings = snap(readings)
    whole = np.floor(readings)
    times = np.diff(whole, axis=-1)
    pace = np.where(times > 0, np.diff(readings, axis=-1), np.nan)
    opening = readings[..., :-1]
    return Due(times, (whole[..., :-1] + 1 - opening) / pace, (whole[..., 1:] - opening) / pace)


def reading_at_last_due(task: Array, other: Array) -> Array:
    """What another meter read when a task was last due, at the start and at each year's end.

    It is zero until the task is first due. Before the start, the two meters ran in proportion.

    Args:
        task: The readings of the task's meter.
        other: Those of the other, at the same moments.
    """
    task, other = np.broadcast_arrays(task, other)
    start = task[..., :1]
    in_past = other[..., :1] * np.floor(snap(start)) / np.where(start > 0, start, 1)
    in_year = other[..., :-1] + due_by_year(task).last * np.diff(other, axis=-1)
    return np.fmax.accumulate(np.concatenate([in_past, in_year], axis=-1), axis=-1)


def _reading_at_next_due(task: Array, other: Array) -> Array:
    """The same when the task is next due. After the last year, both keep their mean pace."""
    task, other = np.broadcast_arrays(snap(task), other)
    in_year = other[..., :-1] + due_by_year(task).first * np.diff(other, axis=-1)
    end = task[..., -1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = (other[..., -1:] - other[..., :1]) / (end - task[..., :1])
    later = other[..., -1:] + (np.floor(end) + 1 - end) * np.where(np.isnan(ratio), np.inf, ratio)
    backwards = np.concatenate([in_year, later], axis=-1)[..., ::-1]
    return np.fmin.accumulate(backwards, axis=-1)[..., ::-1]


def common_multiple(multiples: Sequence[Array]) -> Array:
    """The least common multiple of some numbers where all are whole, and infinity elsewhere."""
    steps = snap(np.stack(np.broadcast_arrays(*multiples)))
    are_whole = ((steps == np.rint(steps)) & (steps >= 1) & (steps < _LARGEST_MULTIPLE)).all(axis=0)
    common = np.lcm.reduce(np.where(are_whole, steps, 1).astype(np.int64), axis=0)
    return np.where(are_whole, common, np.inf)


def scheduled_actions(size: Array, task: Schedule, includers: Sequence[Schedule] = ()) -> Array:
    """How often a task is done in each year across a fleet, with each delivery at its own age.

    A long task that is due at the end of a year counts in that year. Each action of a task that
    includes this one takes the place of one of its own: the next that is due if this task is long,
    and the last interval's worth of its rate if it is short.

    Args:
        size: The systems in service in each year, from year 0.
        task: The task to count.
        includers: The larger tasks that take its place.
    """
    last = size.shape[-1] - 1
    displacing = list(_displacing(task, includers))

    def of_one_system(first: int) -> Array:
        readings = task.meter.readings(first, last)
        done = np.floor(snap(readings)) if task.is_long else readings
        for sign, larger in displacing:
            larger_readings = larger.meter.readings(first, last)
            if not larger.is_long:
                displaced = larger_readings
            elif task.is_long:
                displaced = np.floor(snap(reading_at_last_due(readings, larger_readings)))
            else:
                still_to_run = _reading_at_next_due(larger_readings, readings) - readings
                displaced = np.floor(snap(larger_readings)) + np.clip(1 - still_to_run, 0, 1)
            done = done - sign * displaced
        # Where two larger tasks claim the same action, the second takes the one after it.
        return np.diff(np.maximum.accumulate(snap(done), axis=-1), axis=-1)

    meters = [schedule.meter for schedule in (task, *includers)]
    return over_deliveries(of_one_system, size, meters)


def _displacing(task: Schedule, includers: Sequence[Schedule]) -> Iterator[tuple[int, Schedule]]:
    """The terms of inclusion and exclusion: each larger task, and each set that falls due together.

    Larger tasks coincide only if their intervals are whole multiples of the small task's, and then
    at the least common multiple.
    """
    for includer in includers:
        yield 1, includer
    for size in range(2, len(includers) + 1):
        for subset in combinations(includers, size):
            common = common_multiple([_multiple(task.meter, larger.meter) for larger in subset])
            together = Meter(task.meter.pace / common, task.meter.start / common)
            yield -((-1) ** size), Schedule(together, any(larger.is_long for larger in subset))


def _multiple(small: Meter, large: Meter) -> Array:
    """How many times as fast one meter runs as another; NaN if that changes by year."""
    small_pace, large_pace = np.broadcast_arrays(small.pace, large.pace)
    in_service = slice(1 if small_pace.shape[-1] > 1 else 0, None)
    small_pace = small_pace[..., in_service]
    large_pace = large_pace[..., in_service]
    with np.errstate(divide="ignore", invalid="ignore"):
        multiple = small_pace.sum(axis=-1, keepdims=True) / large_pace.sum(axis=-1, keepdims=True)
        is_steady = close(small_pace, multiple * large_pace).all(axis=-1, keepdims=True)
    return np.where(is_steady, multiple, np.nan)
