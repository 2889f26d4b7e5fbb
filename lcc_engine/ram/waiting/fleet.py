"""A fleet with its support, and its waits.

A *period* is one year of one draw, and is taken to be in its steady state. Times are in years.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask


class Waits(NamedTuple):
    """The waits of a demand for each item, as (periods, items).

    Attributes:
        spares: The mean wait for a spare, over all demands.
        spares_variance: The variance of that wait.
        crew: The mean wait for a crew.
        crew_variance: The variance that the queue for crews adds to the time out.
    """

    spares: Array
    spares_variance: Array
    crew: Array
    crew_variance: Array


class Setting(NamedTuple):
    """What is the same in every period.

    Attributes:
        by_calendar: Whether an item fails even while its system is down, (items,).
        shares: Each base's share of the fleet, (bases,). One site is one base.
    """

    by_calendar: Mask
    shares: Array


@dataclass(frozen=True)
class SupportedFleet:
    """A fleet and its support. Each array is (periods, items), unless it says otherwise.

    Attributes:
        systems: The size of the fleet, (periods, 1).
        occupied: The systems that the planned use takes up at 24 h/day each, and that it puts out
            of service apart from these waits, (periods, 1).
        crews: How many repairs can go on at once, (periods, 1). Zero stands for no limit.
        quantity: The units in each system.
        stops: 1 if the lack of one unit stops its system, and otherwise 0.
        repairs: The corrective actions in a year of planned use.
        planned: The planned replacements in it.
        demand: The demands on the stock in it.
        regularity: From 0 for demands that come at random, to 1 for a unit that cannot fail again
            until its spare is back. It is negative for demands that come in bunches.
        downtime: How long a unit is out while it is worked on.
        work: How long that holds a crew, on average.
        work_sd: The standard deviation of that time.
        priority: Crews serve the lowest first.
        base_time: The mean time for which a demand is in repair at its base, or on its way there.
        depot_time: The mean time for which it is in repair at the depot.
        depot_stock: The spares of the depot.
        base_stock: The spares of each base, (periods, items, bases).
    """

    systems: Array
    occupied: Array
    crews: Array
    quantity: Array
    stops: Array
    repairs: Array
    planned: Array
    demand: Array
    regularity: Array
    downtime: Array
    work: Array
    work_sd: Array
    priority: Array
    base_time: Array
    depot_time: Array
    depot_stock: Array
    base_stock: Array

    def during(self, periods: Mask) -> Self:
        """The same fleet in some of its periods."""
        if periods.all():
            return self
        parts = {field.name: getattr(self, field.name)[periods] for field in fields(self)}
        return replace(self, **parts)

    @property
    def is_valid(self) -> Mask:
        """The periods in which every value is a number of zero or more. A priority can be less."""
        valid = np.isfinite(self.priority).all(axis=1)
        for field in fields(self):
            values = getattr(self, field.name).reshape(len(self.systems), -1)
            if field.name not in ("priority", "regularity"):
                valid &= ((values >= 0) & (values < np.inf)).all(axis=1)
        return np.asarray(valid)
