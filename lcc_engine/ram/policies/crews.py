"""Repair crews shared by a fleet: the finite-source queue, in its steady state."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from lcc_engine.errors import ModelError

MOST_SYSTEMS = 1_000_000
# A fall in the systems down by less than this share is rounding, and pays for no crew.
_NEGLIGIBLE_GAIN = 1e-10


class Queue(NamedTuple):
    """Mean numbers of systems. Those `down` include those `waiting` for a crew."""

    running: float
    down: float
    waiting: float


def repair_queue(systems: int, crews: int, load: float) -> Queue:
    """The machine-repair queue, with exponential times to failure and to repair.

    The probability p(n) that n systems are down obeys

        p(n + 1) = p(n) x load x (systems - n) / min(n + 1, crews).

    Args:
        systems: The size of the fleet.
        crews: How many repairs can go on at once.
        load: The failure rate of a running system x the mean repair time.

    Returns:
        The mean numbers of systems in the long run.

    Gross and Harris, Fundamentals of Queueing Theory, on finite-source queues.
    """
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
        log_ratios = np.log(load * (systems - down[:-1]) / np.minimum(down[1:], crews))
    log_weights = np.concatenate([[0.0], np.cumsum(log_ratios)])
    probabilities = np.exp(log_weights - log_weights.max())
    probabilities /= probabilities.sum()
    return Queue(
        running=float((probabilities * (systems - down)).sum()),
        down=float((probabilities * down).sum()),
        waiting=float((probabilities * np.maximum(down - crews, 0)).sum()),
    )


def cheapest_crews(systems: int, load: float, crew_cost: float, downtime_cost: float) -> int:
    """The number of crews with the least crews x `crew_cost` + systems down x `downtime_cost`.

    Args:
        systems: The size of the fleet.
        load: The failure rate of a running system x the mean repair time.
        crew_cost: The cost of one crew for a unit of time.
        downtime_cost: The cost of one system that is down for the same time.

    Returns:
        At least one crew, and the fewest in a tie.
    """
    if not (0 <= crew_cost < math.inf and 0 <= downtime_cost < math.inf):
        raise ModelError("needs costs of zero or more", "Price a crew and a system that is down.")
    # This refuses a bad fleet or load even where there is nothing to search.
    repair_queue(systems, 1, load)

    def is_enough(crews: int) -> bool:
        down = repair_queue(systems, crews, load).down
        gain = down - repair_queue(systems, crews + 1, load).down
        return downtime_cost * (gain - _NEGLIGIBLE_GAIN * down) <= crew_cost

    # Each further crew saves less than the one before, so the first that does not pay is the end.
    return 1 + bisect_left(range(1, int(systems)), True, key=is_enough)
