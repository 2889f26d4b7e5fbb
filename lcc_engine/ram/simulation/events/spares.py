"""The shelves of spares: one store, or a depot and its bases.

An item has a shelf at each place, and its first is the store's or the depot's. Every demand brings
one spare back to the shelf that it was made on. Units queue at their own shelf, and the orders of
bases queue at the depot's. Both are served in order of arrival.
"""

from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.events.clocks import announce
from lcc_engine.ram.simulation.events.compiling import compiled
from lcc_engine.ram.simulation.events.draws import uniform
from lcc_engine.ram.simulation.events.heaps import enter, first_entry, withdraw
from lcc_engine.ram.simulation.events.jobs import close_job, open_job
from lcc_engine.ram.simulation.records import (
    AGENDA,
    NONE,
    STAGE_ENDS,
    UNIT_ENTRIES,
    UNIT_QUEUES,
    World,
)


@compiled
def _on_shelf(world: World, index: int) -> float:
    """The spares on a shelf: stock - pipeline + backorders."""
    shelf = world.shelves[index]
    backorders = world.heaps[shelf.queue].size + shelf.orders
    return float(world.stocks[world.state.stocks + index] - shelf.pipeline + backorders)


@compiled
def demand_spare(world: World, index: int) -> None:
    """Takes a spare for a unit, or queues for one, and sends the old unit to be repaired."""
    unit = world.units[index]
    state = world.state
    central = unit.item * state.places
    own = central + world.systems[unit.system].station
    shelf = world.shelves[own]
    if _on_shelf(world, own) >= 1 and world.heaps[shelf.queue].size == 0:
        unit.spare = records.SPARE_HELD
    else:
        unit.spare = records.SPARE_AWAITED
        world.counts[records.STOCK_OUTS, state.history, unit.item, state.year] += 1
        state.ticket += 1
        enter(world, shelf.queue, index * UNIT_ENTRIES + UNIT_QUEUES, float(state.ticket))

    rule = world.rules[state.rules + unit.item]
    if own != central and uniform(world, index, records.FOR_PLACE) < rule.base_repair_share:
        _repair(world, own, rule.base_turnaround)
        return
    _repair(world, central, world.rates[state.rates + unit.item].turnaround)
    if own != central:
        _order(world, central, own)


@compiled
def _repair(world: World, shelf: int, hours: float) -> None:
    """Has one more spare come to a shelf after so many hours."""
    state = world.state
    world.shelves[shelf].pipeline += 1
    if state.now + hours <= state.years * state.year_hours:
        job = open_job(world, NONE, NONE, shelf)
        enter(world, AGENDA, world.jobs[job].entry, state.now + hours)


@compiled
def _order(world: World, central: int, base: int) -> None:
    """Orders a spare for a base's shelf. Its job joins the agenda when the depot ships it."""
    depot = world.shelves[central]
    world.shelves[base].pipeline += 1
    job = open_job(world, NONE, NONE, base)
    if depot.orders == 0:
        depot.first_order = job
    else:
        world.jobs[depot.last_order].next = job
    depot.last_order = job
    depot.orders += 1
    issue_spares(world, central)


@compiled
def receive_spare(world: World, job: int) -> None:
    """A spare reaches its shelf."""
    shelf = world.jobs[job].shelf
    close_job(world, job)
    world.shelves[shelf].pipeline -= 1
    issue_spares(world, shelf)


@compiled
def issue_spares(world: World, index: int) -> None:
    """Gives a shelf's spares to the orders, or the units, that have waited longest.

    A unit that is still in its delay holds the spare until that ends.
    """
    state = world.state
    shelf = world.shelves[index]
    while shelf.orders > 0 and _on_shelf(world, index) >= 1:
        job = world.jobs[shelf.first_order]
        shelf.first_order = job.next
        shelf.orders -= 1
        shipping_time = world.rules[state.rules + shelf.item].shipping_time
        enter(world, AGENDA, job.entry, state.now + shipping_time)

    while world.heaps[shelf.queue].size > 0 and _on_shelf(world, index) >= 1:
        entry = first_entry(world, shelf.queue)
        withdraw(world, entry)
        owner = world.entries[entry].owner
        unit = world.units[owner]
        unit.spare = records.SPARE_HELD
        if unit.stage == records.SPARES:
            system = world.systems[unit.system]
            enter(world, system.works, owner * UNIT_ENTRIES + STAGE_ENDS, state.now)
            announce(world, system)
