"""The wait at a shelf of spares that is replenished one for one.

The pipeline is the units on their way back. With a steady demand it is a Poisson count (Palm's
theorem), or at a base a negative binomial one (VARI-METRIC). Here the demand also falls once units
are missing, which makes the pipeline a birth-and-death chain. For one site and one item with a
constant failure rate, that chain is exact.

Sherbrooke, Optimal Inventory Modeling of Systems, on finite populations.
"""

from dataclasses import dataclass, replace

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.waiting.sources import FEWEST_SYSTEMS, FiniteSource, means_when_caught_up

# The logarithm of a probability that can be left out.
_NEGLIGIBLE = -20


@dataclass(frozen=True)
class Shelves(FiniteSource):
    """Shelves, whose state is the size of the pipeline.

    Attributes:
        stock: The spares owned.
        pipeline: The mean size of the pipeline at the planned demand.
        clustering: By what share each unit in the pipeline raises the inflow, which is (variance -
            mean) / mean^2. It is positive where a depot's shortages hold units up together, and
            negative where a unit that was just renewed is unlikely to fail again.
        clustered: The size of the pipeline up to which that holds.
    """

    stock: Array
    pipeline: Array
    clustering: Array
    clustered: Array

    def ratios(self, states: Array) -> Array:
        """The flow into the pipeline over the flow out of it."""
        return np.asarray(self.pipeline * self._inflow(states) / (states + 1))

    def measures(self, states: Array) -> list[Array]:
        """The backorders, the ordered pairs among them, the pipeline, and the pace."""
        missing = np.maximum(states - self.stock, 0)
        return [missing, missing * np.maximum(missing - 1, 0), states, self.pace(missing)]

    def _inflow(self, states: Array) -> Array:
        """The rate at which units enter the pipeline, as a share of the planned demand."""
        pace = self.pace(np.maximum(states - self.stock, 0))
        if not self.clustering.any():
            return pace
        usual = np.minimum(self.pipeline * self.pace(np.zeros(1)), self.clustered)
        here = np.maximum(1 + self.clustering * np.minimum(states, self.clustered), 0)
        return np.asarray(pace * here / (1 + self.clustering * usual))


def shelf_waits(shelves: Shelves) -> tuple[Array, Array]:
    """The mean and the mean square of the wait, over all demands, in resupply times.

    Demands are met in turn, so Little's law holds for the second moment too. With B backorders and
    a pipeline X, E[W] = E[B] / E[X] and E[W^2] = E[B (B - 1)] / E[X]^2. The second demand of each
    pair comes at the pace that the first leaves.
    """
    backorders, pairs, pipeline = means_when_caught_up(_with_room_to_spare(shelves))
    second_pace = shelves.pace(np.ones(1)) / shelves.pace(np.zeros(1))
    mean_square = np.where(pairs > 0, pairs / pipeline**2 / second_pace, 0.0)
    return backorders / pipeline, mean_square


def _with_room_to_spare(shelves: Shelves) -> Shelves:
    """The same shelves, with nothing occupied where the backorders never fill the fleet's time.

    Many years of an item are then alike, and are solved once. The test is Chernoff's bound on a
    Poisson pipeline.
    """
    room = shelves.systems - shelves.occupied
    full = shelves.stock + room
    logarithm = full - shelves.pipeline - full * np.log(full / shelves.pipeline)
    is_rare = (full > shelves.pipeline) & (logarithm < _NEGLIGIBLE) & (shelves.clustering <= 0)
    has_room = (room > 0) & (is_rare | (shelves.stopping == 0))
    return replace(shelves, occupied=np.where(has_room, FEWEST_SYSTEMS, shelves.occupied))
