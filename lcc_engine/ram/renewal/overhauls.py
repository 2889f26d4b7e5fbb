"""The counts of a position that scheduled tasks make new, whatever has happened to it meanwhile.

Such a renewal cuts the position's history into cycles, each of which starts new. So its count is
the sum, over the cycles, of the count from new at the cycle's length: the block replacement of
Barlow and Proschan (1965), Mathematical Theory of Reliability, with cycles that need not be equal.

Years are on the last axis, and leading axes broadcast.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close
from lcc_engine.ram.renewal.cohorts import Meter, over_deliveries
from lcc_engine.ram.renewal.schedules import due_by_year, reading_at_last_due

# Gives the expected count from new up to each of some ages.
FromNew = Callable[[Array], Array]

# The renewals by several tasks are listed one by one. Beyond this many a year, the count is NaN.
_MOST_RENEWALS = 10_000
# Several tasks are followed until they fall due together, or else for this many of the longest.
_LONGEST_PATTERN = 60
# A cycle is taken to end this share of its length early, so that a planned replacement which is
# due with the task is left to the task. It is well outside the tolerance for a whole number.
_JUST_BEFORE = 1e-7


class _Renewals(NamedTuple):
    """The renewals of one system, as (..., years, renewals), in the order of time.

    Attributes:
        moments: The share of the year that has passed at each. NaN fills the unused places.
        cycles: How many equal cycles each ends, since the one that is listed before it.
    """

    moments: Array
    cycles: Array


def renewed_counts(
    from_new: FromNew, size: Array, age: Meter, tasks: Sequence[Meter], *, planned: bool = False
) -> Array:
    """The expected events in each year of one position in every system of a fleet.

    Args:
        from_new: The expected events of a position that no task renews.
        size: The systems in service in each year, from year 0.
        age: The age that the position would have if nothing renewed it.
        tasks: The meter of each task that renews it.
        planned: Whether the events are planned replacements.
    """
    last = size.shape[-1] - 1

    def of_one_system(first: int) -> Array:
        readings = [meter.readings(first, last) for meter in (age, *tasks)]
        return _by_year(from_new, *np.broadcast_arrays(*readings), planned=planned)

    return over_deliveries(of_one_system, size, [age, *tasks])


def long_run_counts(
    from_new: FromNew, ageing: Array, paces: Sequence[Array], *, planned: bool = False
) -> Array:
    """The expected events for each unit of age, as a mean over the tasks' repeating pattern.

    Args:
        from_new: The expected events of a position that no task renews.
        ageing: The age that the position gains in some time. Its last axis has length one.
        paces: The intervals of each task that pass in the same time. At least one is above zero.
        planned: Whether the events are planned replacements.
    """
    slowest = reduce(np.minimum, (np.where(pace > 0, pace, np.inf) for pace in paces))
    multiples = [pace / slowest for pace in paces]
    for length in range(1, _LONGEST_PATTERN + 1):
        if all(close(times * length, np.rint(times * length)).all() for times in multiples):
            break
    # Each interval of the slowest task takes the place of a year.
    steps = np.arange(length + 1.0)
    readings = np.broadcast_arrays(*(gain * steps for gain in (ageing / slowest, *multiples)))
    events = _by_year(from_new, *readings, planned=planned).sum(axis=-1, keepdims=True)
    span = readings[0][..., -1:]
    return np.asarray(events / np.where(span > 0, span, 1))


def _by_year(from_new: FromNew, ages: Array, *tasks: Array, planned: bool) -> Array:
    """The events in each year of one system, from its readings at the start and each year's end."""
    last_new = reduce(np.maximum, (reading_at_last_due(task, ages) for task in tasks))
    renewals = _first_and_last(tasks[0]) if len(tasks) == 1 else _one_by_one(tasks)
    if renewals is None:
        return np.full_like(ages[..., 1:], np.nan)

    renewed_at = ages[..., :-1, None] + renewals.moments * np.diff(ages, axis=-1)[..., None]
    marks = np.fmax.accumulate(np.concatenate([last_new[..., :-1, None], renewed_at], -1), -1)
    lengths = np.diff(marks, axis=-1) / renewals.cycles
    if planned:
        lengths *= 1 - _JUST_BEFORE
    open_cycles = np.maximum(ages - last_new, 0)

    # One call serves all the ages, so the renewal equation is solved once.
    counts = from_new(np.concatenate([open_cycles, lengths.reshape(*ages.shape[:-1], -1)], -1))
    in_open, in_closed = np.split(counts, [ages.shape[-1]], axis=-1)
    in_closed = in_closed.reshape(*counts.shape[:-1], *lengths.shape[-2:])
    return np.asarray((in_closed * renewals.cycles).sum(axis=-1) + np.diff(in_open, axis=-1))


def _first_and_last(task: Array) -> _Renewals:
    """The renewals by one task. The cycles that lie within a year are equal, however many."""
    due = due_by_year(task)
    cycles = np.stack([np.ones_like(due.times), np.maximum(due.times - 1, 1)], axis=-1)
    return _Renewals(np.stack([due.first, due.last], axis=-1), cycles)


def _one_by_one(tasks: Sequence[Array]) -> _Renewals | None:
    """The renewals by several tasks, or None if they are too many to list."""
    moments = []
    for task in tasks:
        due = due_by_year(task)
        times, first, last = (values[..., None] for values in due)
        most = np.nan_to_num(times).max()
        if most > _MOST_RENEWALS:
            return None
        numbers = np.arange(max(most, 1))
        evenly = first + numbers * (last - first) / np.maximum(times - 1, 1)
        moments.append(np.where(numbers < times, evenly, np.nan))
    return _Renewals(np.sort(np.concatenate(moments, axis=-1), axis=-1), np.ones(1))
