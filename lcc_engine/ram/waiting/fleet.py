"""The waits at all of a fleet's shelves and crews together.

Each queue is solved on its own. They meet in one number, the systems that are down: the more of
them, the less demand the fleet can make on any queue. That number is found by iteration.

A *period* is one year of one draw, and is taken to be in its steady state. Times are in years.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.waiting.crews import Workshops, crew_waits
from lcc_engine.ram.waiting.shelves import Shelves, shelf_waits
from lcc_engine.ram.waiting.sources import FEWEST_SYSTEMS

_MOST_ROUNDS = 60
# The iteration ends when the systems that are down move by less than this share of the fleet.
_SETTLED = 1e-6
# As the crews' free share falls, a delay takes ever longer to work off; but a fleet is finite.
_LEAST_FREE = 0.2
# Crews count as always busy by their share of time at work, to this power.
_SUDDENNESS = 12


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


def support_waits(fleet: SupportedFleet, setting: Setting) -> Waits:
    """The waits for spares and crews. They are NaN in a period that has an invalid value."""
    in_service = fleet.systems[:, 0] != 0
    unsettled = in_service & fleet.is_valid
    waits = np.zeros((len(Waits._fields), *fleet.repairs.shape))
    waits[:, in_service & ~unsettled] = np.nan
    # The systems that each item's shelves hold down, and in the last column those that crews do.
    held = np.zeros((len(unsettled), fleet.repairs.shape[1] + 1))
    damping = np.ones((len(unsettled), 1))
    last_change = np.zeros((len(unsettled), 1))
    for _ in range(_MOST_ROUNDS):
        if not unsettled.any():
            break
        part = fleet.during(unsettled)
        before = held[unsettled]
        found = _waits_given(part, setting, before)
        waits[:, unsettled] = found
        changes = _held_down(part, found) - before
        change = changes.sum(axis=1, keepdims=True)
        # Longer waits in one round make for less demand in the next, so the rounds can swing.
        overshoots = -change * last_change[unsettled] > last_change[unsettled] ** 2 / 2
        damping[unsettled] *= np.where(overshoots, 0.5, 1)
        held[unsettled] = before + damping[unsettled] * changes
        last_change[unsettled] = change
        unsettled[unsettled] = np.abs(changes).sum(axis=1) > _SETTLED * part.systems[:, 0]
    return Waits(*waits)


def _held_down(fleet: SupportedFleet, waits: Waits) -> Array:
    """The systems that would wait at each item's shelves, and for crews, at the planned demand."""
    stops = fleet.repairs * fleet.stops
    return np.column_stack([stops * waits.spares, (stops * waits.crew).sum(axis=1)])


def _waits_given(fleet: SupportedFleet, setting: Setting, held: Array) -> Waits:
    """The waits at each queue, when the others hold so many systems down."""
    occupied = fleet.occupied + held.sum(axis=1, keepdims=True)
    spares = _spares_waits(fleet, setting, occupied, held[:, :-1])
    crew = _crew_waits(fleet, setting, occupied - held[:, -1:])
    return Waits(*spares, *crew)


def _spares_waits(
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


def _crew_waits(fleet: SupportedFleet, setting: Setting, occupied: Array) -> tuple[Array, Array]:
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
