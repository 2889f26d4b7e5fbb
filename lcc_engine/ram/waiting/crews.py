"""The wait for one of several repair crews.

With exponential repair times this is the machine-repair queue, and exact. For other times, each
ratio between successive lengths of the queue is changed so that a large fleet waits (1 + c^2) / 2
times as long, where c is the coefficient of variation of a repair time. That is the formula of
Pollaczek and Khinchine for one crew, and the approximation of Allen and Cunneen for several.

Gross and Harris, Fundamentals of Queueing Theory.
"""

from dataclasses import dataclass

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.waiting.sources import FiniteSource, means_when_caught_up


@dataclass(frozen=True)
class Workshops(FiniteSource):
    """Workshops, whose state is the number of repairs that wait or are in hand.

    Attributes:
        crews: How many repairs can go on at once.
        load: The crews that the planned demand would keep busy.
        variability: (1 + c^2) / 2: a half for a fixed repair time, and 1 for an exponential one.
        held: The share of a repair for which its unit stays out.
    """

    crews: Array
    load: Array
    variability: Array
    held: Array

    def ratios(self, states: Array) -> Array:
        """Arrivals over completions, adjusted for the spread of repair times."""
        in_hand = np.minimum(states, self.crews)
        pace = self.pace(states - in_hand * (1 - self.held))
        ratio = self.load * pace / np.minimum(states + 1, self.crews)
        variability = self.variability
        below_capacity = ratio * variability / (1 - np.minimum(ratio, 1) * (1 - variability))
        queueing = np.where(ratio < 1, below_capacity, 1 + (ratio - 1) / variability)
        # The step that fills the last crew keeps the probability of a wait as it was.
        filling = np.where(states + 1 < self.crews, ratio, queueing / variability)
        return np.where(states < self.crews, filling, queueing)

    def measures(self, states: Array) -> list[Array]:
        """The repairs that wait, those in hand, the ordered pairs among them all, and the pace."""
        in_hand = np.minimum(states, self.crews)
        return [states - in_hand, in_hand, states * (states - 1), in_hand / self.load]


def crew_waits(workshops: Workshops) -> tuple[Array, Array]:
    """The mean wait for a crew, and the variance that queueing adds to the time in the workshop.

    They are in mean repair times, and in its square. Both come from Little's law, as at a shelf.
    """
    waiting, in_hand, pairs = means_when_caught_up(workshops)
    wait = waiting / in_hand
    second_pace = workshops.pace(workshops.held) / workshops.pace(np.zeros(1))
    mean_square = np.where(waiting > 0, pairs / in_hand**2 / second_pace, 0.0)
    return wait, np.maximum(mean_square - (1 + wait) ** 2, 0)
