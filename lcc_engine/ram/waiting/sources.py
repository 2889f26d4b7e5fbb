"""How the demand on a queue falls as the queue grows."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.waiting.birth_death import Chains

# The least that is occupied, so that a fleet whose systems are all down can be divided by.
FEWEST_SYSTEMS = 1e-9


@dataclass(frozen=True)
class FiniteSource(Chains):
    """Queues that are fed by a fleet of limited size.

    Attributes:
        places: The number of waiting units at which no more can fail.
        systems: The size of the fleet.
        stopping: The systems that each waiting unit stops: 1 in series, and 0 with redundancy.
        occupied: The systems that the planned use takes up at 24 h/day each, and that it puts out
            of service for reasons other than this queue.
    """

    places: Array
    systems: Array
    stopping: Array
    occupied: Array

    def pace(self, missing: Array) -> Array:
        """The demand while some units are missing, as a share of the planned demand.

        A place that is empty makes no demand. The systems that are still up work harder to do the
        planned use, until their time is full.
        """
        filled = np.maximum(1 - missing / self.places, 0)
        sharing = np.maximum(self.systems - missing * self.stopping, self.occupied)
        return np.asarray(filled * self.systems / sharing)
