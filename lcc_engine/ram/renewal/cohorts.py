"""Yearly counts for a fleet whose systems differ in age.

Years are on the last axis, from year 0, and leading axes broadcast. A cohort is the systems that
are delivered in one year.
"""

from collections.abc import Callable, Iterator

import numpy as np

from lcc_engine.numerics.arrays import Array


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
    years = size.shape[-1] - 1
    steady = ageing.shape[-1] == 1
    from_new: Array | None = None
    by_cohort: dict[int, Array] = {}
    for year, serving in cohorts(size):
        if year == 1 and start.any():
            each_system = np.diff(cumulative(start + _ages(ageing, 1, years)), axis=-1)
        else:
            # With steady use every cohort follows the same curve, so the first one's serves all.
            if from_new is None or not steady:
                from_new = np.diff(cumulative(_ages(ageing, year, years)), axis=-1)
            each_system = from_new[..., : years + 1 - year]
        by_cohort[year] = serving * each_system
    leading_shapes = [events.shape[:-1] for events in by_cohort.values()]
    counts = np.zeros((*np.broadcast_shapes(size.shape[:-1], *leading_shapes), years + 1))
    for year, events in by_cohort.items():
        counts[..., year:] += events
    return np.maximum(counts, 0, out=counts)


def _ages(ageing: Array, first: int, last: int) -> Array:
    """The age gained from the start of year `first`: zero, then that at the end of each year."""
    if ageing.shape[-1] == 1:
        return np.asarray(ageing * np.arange(last + 2.0 - first))
    at_year_ends = np.cumsum(ageing[..., first:], axis=-1)
    return np.concatenate([np.zeros_like(ageing[..., :1]), at_year_ends], axis=-1)
