"""The waits of a fleet for its crews, with priorities and planned work."""

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.waiting.crews import Workshops, crew_waits
from lcc_engine.ram.waiting.fleet import Setting, SupportedFleet
from lcc_engine.ram.waiting.sources import FEWEST_SYSTEMS

# As the crews' free share falls, a delay takes ever longer to work off; but a fleet is finite.
_LEAST_FREE = 0.2
# Crews count as always busy by their share of time at work, to this power.
_SUDDENNESS = 12


def waits_for_crews(
    fleet: SupportedFleet, setting: Setting, occupied: Array
) -> tuple[Array, Array]:
    """The mean wait for a crew, and the variance that it adds, for a repair of each item.

    A repair interrupts those of a later priority, and so sees only the work of its own and earlier
    ones. It waits for what it finds of that, and for the more urgent work that arrives meanwhile.
    But crews that are always busy do the same work in any order, so then the sum of load x wait
    over those priorities is as if they were one.
    """
    wait = np.zeros(fleet.repairs.shape)
    variance = np.zeros(fleet.repairs.shape)
    if not fleet.crews.any():
        return wait, variance
    loads = fleet.repairs * fleet.work
    ranks = _ranks(fleet.priority)
    earlier_sum = np.zeros(fleet.systems.shape)
    for rank in range(int(ranks.max()) + 1):
        is_own = ranks == rank
        is_seen = ranks <= rank
        together, spread = _one_queue(fleet, setting, occupied, fleet.repairs * is_seen)
        load = (loads * is_seen).sum(axis=1, keepdims=True)
        own_load = (loads * is_own).sum(axis=1, keepdims=True)
        when_full = np.where(own_load > 0, (together * load - earlier_sum) / own_load, together)
        when_free = _interrupted_wait(fleet, together, load, load - own_load)
        fullness = np.minimum(load / fleet.crews, 1) ** _SUDDENNESS
        own_wait = fullness * np.maximum(when_full, 0) + (1 - fullness) * when_free
        wait += np.where(is_own & (fleet.crews > 0), own_wait, 0)
        variance += is_own * spread
        earlier_sum = together * load
    return wait + _behind_planned_work(fleet), variance


def _interrupted_wait(fleet: SupportedFleet, in_turn: Array, load: Array, urgent: Array) -> Array:
    """The wait of a repair that more urgent work interrupts, while the crews have time to spare.

    For one crew this is the exact formula of the queue with pre-emptive priority. With several,
    an interruption needs them all to be busy, whose probability is Sakasegawa's approximation.

    Args:
        fleet: The fleet.
        in_turn: The wait if this and the more urgent work were served in turn.
        load: The crews that they keep busy.
        urgent: The part of that which is more urgent.
    """
    busy = np.minimum(load / fleet.crews, 1)
    taken = np.minimum(urgent / fleet.crews, 1 - _LEAST_FREE**2)
    others_busy = busy ** np.maximum(np.sqrt(2 * (fleet.crews + 1)) - 2, 0)
    return np.asarray((in_turn + fleet.work * taken * others_busy / fleet.crews) / (1 - taken))


def _ranks(priority: Array) -> Array:
    """Each item's place among the distinct priorities of its period, from 0."""
    order = np.argsort(priority, axis=1)
    ordered = np.take_along_axis(priority, order, axis=1)
    places = np.cumsum(np.diff(ordered, axis=1, prepend=ordered[:, :1]) > 0, axis=1)
    ranks = np.empty(priority.shape)
    np.put_along_axis(ranks, order, places, axis=1)
    return ranks


def _one_queue(
    fleet: SupportedFleet, setting: Setting, occupied: Array, repairs: Array
) -> tuple[Array, Array]:
    """The mean wait and the added variance when some repairs are served in turn, (periods, 1)."""
    wait = np.zeros(fleet.systems.shape)
    variance = np.zeros(fleet.systems.shape)
    has_queue = (fleet.crews[:, 0] > 0) & (repairs * fleet.work > 0).any(axis=1)
    fleet = fleet.during(has_queue)
    repairs = repairs[has_queue]
    systems = fleet.systems[:, 0]
    mix = repairs / repairs.sum(axis=1, keepdims=True)

    def mean(values: Array | Mask) -> Array:
        return np.asarray((mix * values).sum(axis=1))

    work = mean(fleet.work)
    out_in_hand = np.minimum(fleet.downtime, fleet.work)
    # The systems that are down while a crew works on them are in this queue's own state.
    elsewhere = occupied[has_queue, 0] - (repairs * fleet.stops * out_in_hand).sum(axis=1)
    # A missing redundant unit lowers only the demand of its own item.
    emptied = mean(np.where(fleet.stops > 0, 1, mix / np.maximum(fleet.quantity, 1)))
    workshops = Workshops(
        places=np.maximum(systems, 1) / emptied,
        systems=systems,
        stopping=mean(fleet.stops * ~setting.by_calendar),
        occupied=np.maximum(mean(~setting.by_calendar) * elsewhere, FEWEST_SYSTEMS),
        effort=np.ones(len(systems)),
        crews=fleet.crews[:, 0],
        load=repairs.sum(axis=1) * work,
        variability=mean(fleet.work**2 + fleet.work_sd**2) / (2 * work**2),
        held=mean(out_in_hand) / work,
    )
    in_repair_times, added = crew_waits(workshops)
    wait[has_queue, 0] = in_repair_times * work
    variance[has_queue, 0] = added * work**2
    return wait, variance


def _behind_planned_work(fleet: SupportedFleet) -> Array:
    """The further wait of a repair for planned work that has begun, (periods, 1).

    A delivery's replacements fall due together, and so take every crew that is free until they are
    done. A repair goes ahead of those that have not begun. This is Cobham's formula for one crew.
    """
    planned_load = (fleet.planned * fleet.work).sum(axis=1, keepdims=True)
    squares = (fleet.planned * (fleet.work**2 + fleet.work_sd**2)).sum(axis=1, keepdims=True)
    free_crews = fleet.crews - (fleet.repairs * fleet.work).sum(axis=1, keepdims=True)
    # Crews that repairs keep busy never get to the planned work.
    done = np.clip(free_crews, 0, planned_load)
    all_busy = done / np.maximum(free_crews, _LEAST_FREE * fleet.crews)
    until_one_is_free = squares / (2 * planned_load) / fleet.crews
    return np.where((planned_load > 0) & (fleet.crews > 0), all_busy * until_one_is_free, 0.0)
