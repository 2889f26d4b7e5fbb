"""The functions behind the counts of units that stand in for each other."""

import numpy as np

from lcc_engine.formula.functions import Function
from lcc_engine.formula.nodes import Node, across_years
from lcc_engine.model.fleet.items.life_functions import plain_function, solved_once
from lcc_engine.numerics.arrays import Array

# The leading units, the reserves, the removals and the time out.
_VALUES_OF_AN_ITEM = 4


def time_running(item: Array, is_reserve: Array, *stage: Array) -> Array:
    """The share of a stage's running time for which one unit runs.

    Args:
        item: The position of the unit's item in the stage, from 1.
        is_reserve: Whether it is one of the item's reserves, and not a leading unit.
        stage: The arguments of `_shares`.
    """
    return _shares(*stage)[2 * (int(item.item()) - 1) + bool(is_reserve.any())]


@solved_once
def _shares(
    needed: Array, dormant: Array, switch: Array, size: Array, *items: Array
) -> tuple[Array, ...]:
    """`time_running` for the leading units and then the reserves of each item of a stage.

    Args:
        needed: How many units run at once.
        dormant: A waiting unit's ageing, as a share of a running one's.
        switch: The probability that a changeover works.
        size: The systems in service.
        items: For each item in turn: its leading units and its reserves in one system, and across
            the fleet its removals in a year if no unit waited, and their time out in years.
    """
    from lcc_engine.ram.standby.turns import units_running

    arrays = np.broadcast_arrays(needed, dormant, switch, size, *items)
    shape = arrays[0].shape
    needed, dormant, switch, size, *of_items = (array.ravel() for array in arrays)
    leading, reserves, removals, time_out = (
        np.column_stack(of_items[place::_VALUES_OF_AN_ITEM]) for place in range(_VALUES_OF_AN_ITEM)
    )
    units = size[:, None] * (leading + reserves)
    # An item's leading units and its reserves are two kinds, with one rate and one time out.
    counts = np.stack([leading, reserves], axis=-1).reshape(len(size), -1)
    rates = np.repeat(removals / np.where(units > 0, units, np.inf), 2, axis=1)
    times_out = np.repeat(time_out / np.where(removals > 0, removals, np.inf), 2, axis=1)

    # An allocation tries several quantities at once.
    mixes = np.rint(np.column_stack([needed, counts])).astype(int)
    running = np.empty_like(counts)
    for mix in mixes[:1] if (mixes == mixes[0]).all() else np.unique(mixes, axis=0):
        own = (mixes == mix).all(axis=1)
        places, *whole_counts = mix.tolist()
        running[own] = units_running(
            rates[own], times_out[own], whole_counts, places, dormant[own], switch[own]
        )
    return tuple(share.reshape(shape) for share in (running / np.maximum(counts, 1)).T)


def mean_in_service(values: Array, size: Array) -> Array:
    """The mean over the years, weighted by the systems in service, or evenly if there are none."""
    weights = np.where(size.any(axis=-1, keepdims=True), size, 1)
    total = np.where(weights > 0, values * weights, 0).sum(axis=-1, keepdims=True)
    return np.asarray(total / weights.sum(axis=-1, keepdims=True))


def _build_mean(_timeline: object, values: Node, size: Node) -> Node:
    return across_years(mean_in_service, values.unit, values, size)


STANDBY_FUNCTIONS = {
    "time_running": plain_function(
        time_running,
        "time_running(item, is_reserve, needed, dormant_share, switch_reliability, size,"
        " leading, reserves, removals, time_out, ...)",
        "The share of a stage's running time for which a unit runs, by a Markov chain in calendar"
        " time: the earliest working units run, and a repaired unit takes its place back. The last"
        " four arguments are repeated for each item of the stage. `item` is the position of the"
        " unit's own among them.",
    ),
    "mean_in_service": Function(
        _build_mean,
        "mean_in_service(value, size)",
        "The mean of a value over the years, weighted by the systems in service.",
        fewest=2,
        most=2,
    ),
}
