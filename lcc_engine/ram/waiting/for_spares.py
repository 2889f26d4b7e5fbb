"""The waits of a fleet for its spares, at one store or at a depot and its bases."""

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.waiting.fleet import Setting, SupportedFleet
from lcc_engine.ram.waiting.shelves import Shelves, shelf_waits
from lcc_engine.ram.waiting.sources import FEWEST_SYSTEMS


def waits_for_spares(
    fleet: SupportedFleet, setting: Setting, occupied: Array, held: Array
) -> tuple[Array, Array]:
    """The mean and the variance of the wait for each item, over all bases."""
    mean = np.zeros(fleet.demand.shape)
    mean_square = np.zeros(fleet.demand.shape)
    # Item by item, so that the like years of each lie together.
    stocked = (fleet.demand * (fleet.base_time + fleet.depot_time) > 0).T
    if not stocked.any():
        return mean, mean_square

    def of_stocked(values: Array | Mask) -> Array:
        return np.asarray(np.broadcast_to(values, mean.shape).T[stocked], dtype=float)

    systems = of_stocked(fleet.systems)
    demand = of_stocked(fleet.demand)
    quantity = of_stocked(np.maximum(fleet.quantity, 1))
    stops = of_stocked(fleet.stops)
    by_use = of_stocked(~setting.by_calendar)
    occupied = of_stocked(occupied)
    own = of_stocked(held)
    regularity = of_stocked(fleet.regularity) / quantity
    base_time = of_stocked(fleet.base_time)
    depot_wait, depot_variance = _depot_wait(
        demand * systems / np.maximum(systems, by_use * occupied),
        of_stocked(fleet.depot_time),
        of_stocked(fleet.depot_stock),
        regularity / np.maximum(systems, 1),
    )
    resupply_time = base_time + depot_wait
    for base, share in enumerate(setting.shares.tolist()):
        at_base = np.maximum(systems * share, 1)
        stock = of_stocked(fleet.base_stock[..., base])
        pipeline = share * demand * resupply_time
        # The depot has counted the regularity of the whole fleet, for its part of the time.
        counted = (resupply_time**2 - base_time**2) / np.maximum(systems, 1)
        variance = depot_variance - regularity * (resupply_time**2 / at_base - counted)
        clustering = _bounded(np.nan_to_num(variance / resupply_time**2), pipeline)
        shelves = Shelves(
            places=at_base * np.where(stops > 0, 1, quantity),
            systems=systems,
            stopping=stops * by_use,
            # What this item holds down at the other bases stays part of what is occupied.
            occupied=np.maximum(by_use * (occupied - share * own), FEWEST_SYSTEMS),
            effort=np.ones(len(stock)),
            stock=stock,
            pipeline=pipeline,
            clustering=clustering,
            # Beyond the stock, the units that are missing have already lowered the pace.
            clustered=np.where(clustering < 0, stock, np.inf),
        )
        wait, square = np.nan_to_num(shelf_waits(shelves))
        mean.T[stocked] += share * wait * resupply_time
        mean_square.T[stocked] += share * square * resupply_time**2
    return mean, np.maximum(mean_square - mean**2, 0)


def _depot_wait(demand: Array, time: Array, stock: Array, regularity: Array) -> tuple[Array, Array]:
    """The mean and the variance of the time for which the depot keeps a demand waiting.

    Its backorders stop no system themselves. A regular demand makes the variance negative.
    """
    if not time.any():
        return np.zeros(len(demand)), np.zeros(len(demand))
    one = np.ones(len(demand))
    depots = Shelves(
        places=one * np.inf,
        systems=one,
        stopping=0 * one,
        occupied=one,
        effort=one,
        stock=stock,
        pipeline=demand * time,
        clustering=_bounded(-regularity, demand * time),
        clustered=one * np.inf,
    )
    wait, square = np.nan_to_num(shelf_waits(depots))
    return wait * time, (square - wait**2) * time**2


def _bounded(clustering: Array, pipeline: Array) -> Array:
    """However regular the demand, the mean pipeline must not choke its own inflow."""
    return np.asarray(np.maximum(clustering, -0.5 / pipeline))
