"""How the demand on a queue falls as the queue grows."""

from dataclasses import dataclass, replace

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.waiting.birth_death import Chains, steady_means

# The least that is occupied, so that a fleet whose systems are all down can be divided by.
FEWEST_SYSTEMS = 1e-9
# A fleet that falls behind by less than this share of its use is not solved again.
_ON_PLAN = 1e-4
_ROUNDS_OF_CATCHING_UP = 2


@dataclass(frozen=True)
class FiniteSource(Chains):
    """Queues that are fed by a fleet of limited size.

    Attributes:
        places: The number of waiting units at which no more can fail.
        systems: The size of the fleet.
        stopping: The systems that each waiting unit stops: 1 in series, and 0 with redundancy.
        occupied: The systems that the planned use takes up at 24 h/day each, and that it puts out
            of service for reasons other than this queue.
        effort: The share of the planned use that the systems which are up try to do.
    """

    places: Array
    systems: Array
    stopping: Array
    occupied: Array
    effort: Array

    def pace(self, missing: Array) -> Array:
        """The demand while some units are missing, as a share of the planned demand.

        A place that is empty makes no demand. The systems that are still up work harder to do the
        planned use, until their time is full.
        """
        filled = np.maximum(1 - missing / self.places, 0)
        sharing = np.maximum((self.systems - missing * self.stopping) / self.effort, self.occupied)
        return np.asarray(filled * self.systems / sharing)


def means_when_caught_up(queues: FiniteSource) -> Array:
    """The means of the queues' measures, of which the last must be the pace.

    A small fleet falls behind while its systems wait. One that has time to spare makes up for that
    with more effort afterwards, which brings its demands closer together.
    """
    means = steady_means(queues)
    has_time = (queues.occupied < queues.systems) & (queues.stopping > 0)
    is_behind = has_time & (means[-1] < 1 - _ON_PLAN)
    behind = queues.chosen(is_behind)
    for _ in range(_ROUNDS_OF_CATCHING_UP if is_behind.any() else 0):
        shortfall = 1 / means[-1, is_behind] - 1
        behind = replace(behind, effort=behind.effort * (1 + behind.stopping * shortfall))
        means[:, is_behind] = steady_means(behind)
    return means[:-1]
