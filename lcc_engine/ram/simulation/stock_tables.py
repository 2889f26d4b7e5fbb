"""Lays out the places that hold spares, and the systems that draw on each.

Place 0 is the one store, or else the depot. The bases follow it.
"""

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.plan import Plan
from lcc_engine.ram.simulation.records import SHARED_HEAPS, Table
from lcc_engine.ram.simulation.tables import table_of


def stations(plan: Plan) -> Table:
    """The place of each system in service, oldest first.

    The bases take turns by Sainte-Laguë's rule of highest averages. So a fleet of any size is
    shared out in proportion, and the systems of each delivery are too.
    """
    systems = int(plan.size.max(initial=0))
    if not plan.bases.shares:
        return np.zeros(systems, np.int64)
    shares = plan.bases.shares
    most = _most_stationed(plan).astype(np.int64)
    turns = [(np.arange(count) + 0.5) / share for count, share in zip(most, shares, strict=True)]
    places = np.repeat(np.arange(1, plan.bases.places), most)
    return places[np.argsort(np.concatenate(turns), kind="stable")[:systems]]


def most_waiting(plan: Plan) -> Array:
    """The most systems that can have units waiting at each place."""
    systems = plan.size.max(initial=0)
    if not plan.bases.shares:
        return np.array([systems])
    # When some retire, the rest are shared out again, and may leave units waiting where they were.
    retirements = (np.diff(plan.size) < 0).sum(axis=-1).max(initial=0)
    at_bases = np.minimum(_most_stationed(plan) * (1 + retirements), systems)
    return np.insert(at_bases, 0, 0)


def _most_stationed(plan: Plan) -> Array:
    """No base has more than its share of a fleet that is larger by one system for each base."""
    shares = np.array(plan.bases.shares)
    return np.asarray(np.ceil(shares / shares.sum() * (plan.size.max(initial=0) + len(shares))))


def shelves(plan: Plan) -> Table:
    """The table of each item's shelf at each place. Their queues follow the shared heaps."""
    items = len(plan.items.quantity)
    shape = (items, plan.bases.places)
    queues = SHARED_HEAPS + np.arange(items * plan.bases.places).reshape(shape)
    return table_of(records.SHELF, shape, item=np.arange(items)[:, None], queue=queues)


def stocks(plan: Plan, drawn: int) -> Array:
    """The stock of each shelf, flat, with the shelves of one year of one history together."""
    years = plan.size.shape[1]
    table = np.zeros((drawn, years, len(plan.items.quantity), plan.bases.places))
    table[..., 0] = np.moveaxis(plan.items.stock, -1, 1)
    table[..., 1:] = np.moveaxis(plan.bases.stock, -1, 1)
    return table.ravel()
