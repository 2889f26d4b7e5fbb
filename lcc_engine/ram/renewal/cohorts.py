"""Yearly counts for a fleet whose systems differ in age.

Years are on the last axis, from year 0, and leading axes broadcast. A cohort is the systems that
are delivered in one year.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array


class Meter(NamedTuple):
    """Something that builds up in each system from new, such as the age of a part.

    Attributes:
        pace: What it gains in each year of service. A last axis of one is steady.
        start: Where it stands in the systems that are delivered in year 1. Later ones are new.
    """

    pace: Array
    start: Array

    def readings(self, first: int, last: int) -> Array:
        """For a system delivered in year `first`: its reading then, and at the end of each year."""
        if self.pace.shape[-1] == 1:
            gained = self.pace * np.arange(last + 2.0 - first)
        else:
            at_year_ends = np.cumsum(self.pace[..., first:], axis=-1)
            gained = np.concatenate([np.zeros_like(self.pace[..., :1]), at_year_ends], axis=-1)
        if first == 1 and self.start.any():
            return np.asarray(self.start + gained)
        return np.asarray(gained)


def cohorts(size: Array) -> Iterator[tuple[int, Array]]:
    """Split a fleet by year of delivery. When it shrinks, the oldest systems retire first.

    Args:
        size: The systems in service in each year.

    Yields:
        Each year of delivery, and how many of its systems serve in each year from then on.
    """
    added = np.maximum(np.diff(size, axis=-1, prepend=0.0), 0)
    arrived = np.cumsum(added, axis=-1)
    retired = arrived - size
    has_delivery = np.any(added != 0, axis=tuple(range(size.ndim - 1)))
    for year in np.flatnonzero(has_delivery).tolist():
        this_old_or_older = arrived[..., year, None] - retired[..., year:]
        yield year, np.clip(this_old_or_older, 0, added[..., year, None])


def fleet_counts(
    cumulative: Callable[[Array], Array], size: Array, ageing: Array, start: Array
) -> Array:
    """The expected events in each year, summed over the cohorts of a fleet.

    Args:
        cumulative: The expected events of one system from new to each of some ages.
        size: The systems in service in each year.
        ageing: The age that a system gains in each year of service. A last axis of one is steady.
        start: The age at which the systems delivered in year 1 begin, in the unit of `ageing`.

    Returns:
        Events by year.
    """
    age = Meter(ageing, start)
    last = size.shape[-1] - 1

    def of_one_system(first: int) -> Array:
        return np.diff(cumulative(age.readings(first, last)), axis=-1)

    return over_deliveries(of_one_system, size, [age])


def over_deliveries(
    of_one_system: Callable[[int], Array], size: Array, meters: Sequence[Meter]
) -> Array:
    """The events in each year of a fleet, from those of one system in each of its cohorts.

    Args:
        of_one_system: Given a year of delivery, the events in that year and each later one.
        size: The systems in service in each year.
        meters: All that the events depend on, to tell which cohorts are alike.
    """
    years = size.shape[-1] - 1
    is_steady = all(meter.pace.shape[-1] == 1 for meter in meters)
    starts_aged = any(meter.start.any() for meter in meters)
    from_new: Array | None = None
    by_cohort: dict[int, Array] = {}
    for year, serving in cohorts(size):
        if year == 1 and starts_aged:
            each_system = of_one_system(year)
        else:
            # With steady use every cohort follows the same curve, so the first one's serves all.
            if from_new is None or not is_steady:
                from_new = of_one_system(year)
            each_system = from_new[..., : years + 1 - year]
        by_cohort[year] = serving * each_system
    leading_shapes = [events.shape[:-1] for events in by_cohort.values()]
    counts = np.zeros((*np.broadcast_shapes(size.shape[:-1], *leading_shapes), years + 1))
    for year, events in by_cohort.items():
        counts[..., year:] += events
    return np.maximum(counts, 0, out=counts)
