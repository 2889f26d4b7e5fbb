"""Repair crews shared by a fleet: the finite-source queue, in its steady state."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from lcc_engine.errors import ModelError

MOST_SYSTEMS = 1_000_000


class Queue(NamedTuple):
    """Mean numbers of systems. Those `down` include those `waiting` for a crew."""

    running: float
    down: float
    waiting: float


def repair_queue(systems: int, crews: int, load: float) -> Queue:
    """`load` is the failure rate of a running system x the mean repair time. Both times are exponential."""
    if not (1 <= systems <= MOST_SYSTEMS and systems == int(systems)):
        raise ModelError(
            f"has {systems:,} systems to repair", f"Give a whole number from 1 to {MOST_SYSTEMS:,}."
        )
    if not (1 <= crews < math.inf and crews == int(crews)):
        raise ModelError(f"has {crews:g} crews", "Give a whole number, at least 1.")
    if not 0 <= load < math.inf:
        raise ModelError(
            "has no finite repair load", "Give a failure rate and a repair time of zero or more."
        )
    down = np.arange(systems + 1.0)
    # In logarithms, since the products overflow for a few hundred systems.
    with np.errstate(divide="ignore"):
        steps = np.log(load * (systems - down[:-1]) / np.minimum(down[1:], crews))
    levels = np.concatenate([[0.0], np.cumsum(steps)])
    chances = np.exp(levels - levels.max())
    chances /= chances.sum()
    return Queue(
        *(
            float((chances * each).sum())
            for each in (systems - down, down, np.maximum(down - crews, 0))
        )
    )


def cheapest_crews(systems: int, load: float, crew_cost: float, downtime_cost: float) -> int:
    """The fewest crews, at least one, with the least cost. The costs are of one crew and one system down, per time."""
    if not (0 <= crew_cost < math.inf and 0 <= downtime_cost < math.inf):
        raise ModelError("needs costs of zero or more", "Price a crew and a system that is down.")
    repair_queue(systems, 1, load)

    def is_enough(crews: int) -> bool:
        now, then = (repair_queue(systems, each, load).down for each in (crews, crews + 1))
        return downtime_cost * (now - then - 1e-10 * now) <= crew_cost

    # Each further crew saves less than the one before, so the first that does not pay ends the search.
    return 1 + bisect_left(range(1, int(systems)), True, key=is_enough)
