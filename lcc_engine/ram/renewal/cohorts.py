"""Yearly counts for a fleet whose systems differ in age. Years are on the last axis, from year 0."""

from collections.abc import Callable, Iterator

import numpy as np

from lcc_engine.numerics.arrays import Array


def cohorts(size: Array) -> Iterator[tuple[int, Array]]:
    """Each year of delivery, and how many of its systems serve from then on. The oldest retire first."""
    added = np.maximum(np.diff(size, axis=-1, prepend=0.0), 0)
    arrived = np.cumsum(added, axis=-1)
    retired = arrived - size
    for year in np.flatnonzero(np.any(added != 0, axis=tuple(range(size.ndim - 1)))).tolist():
        yield (
            year,
            np.clip(arrived[..., year, None] - retired[..., year:], 0, added[..., year, None]),
        )


def fleet_counts(
    cumulative: Callable[[Array], Array], size: Array, ageing: Array, start: Array
) -> Array:
    """The events in each year, where one system has had `cumulative(age)` by an age.

    A system ages by `ageing` in each year of service. Those in service in year 1 begin at `start`.
    """
    years = size.shape[-1] - 1
    steady = ageing.shape[-1] == 1
    from_new: Array | None = None
    parts: list[tuple[int, Array]] = []
    for year, serving in cohorts(size):
        if year == 1 and start.any():
            increments = np.diff(cumulative(start + _ages(ageing, 1, years)), axis=-1)
        else:
            # With steady use every cohort follows the same curve, so the first one's serves all.
            if from_new is None or not steady:
                from_new = np.diff(cumulative(_ages(ageing, year, years)), axis=-1)
            increments = from_new[..., : years + 1 - year]
        parts.append((year, serving * increments))
    counts = np.zeros(
        (*np.broadcast_shapes(size.shape[:-1], *(part.shape[:-1] for _, part in parts)), years + 1)
    )
    for year, part in parts:
        counts[..., year:] += part
    return np.maximum(counts, 0, out=counts)


def _ages(ageing: Array, first: int, last: int) -> Array:
    """From the start of year `first` to the end of each year."""
    if ageing.shape[-1] == 1:
        return np.asarray(ageing * np.arange(last + 2.0 - first))
    return np.concatenate(
        [np.zeros_like(ageing[..., :1]), np.cumsum(ageing[..., first:], axis=-1)], axis=-1
    )
