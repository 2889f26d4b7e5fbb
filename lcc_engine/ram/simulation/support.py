"""What the systems share: the shelves of spares, and the crews."""

from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.clocks import announce
from lcc_engine.ram.simulation.compiling import compiled, inlined
from lcc_engine.ram.simulation.heaps import enter, first_entry, first_key, key_of, withdraw
from lcc_engine.ram.simulation.outages import reach_stage
from lcc_engine.ram.simulation.records import (
    AGENDA,
    NONE,
    STAGE_ENDS,
    UNIT_ENTRIES,
    UNIT_QUEUES,
    WAITING,
    WORKING,
    World,
)

# A turn for a crew is rank x this + ticket, which a float holds exactly for up to a million ranks.
_RANK = 2.0**33


@compiled
def _open_job(world: World, system: int, unit: int, item: int) -> int:
    state = world.state
    index: int = state.free_job
    if index == NONE:
        index = state.jobs_made
        state.jobs_made += 1
    else:
        state.free_job = world.jobs[index].next_free
    state.jobs_live += 1
    job = world.jobs[index]
    job.system, job.unit, job.item = system, unit, item
    return index


@compiled
def close_job(world: World, index: int) -> None:
    """Frees the crew, or shelves the spare."""
    job, state = world.jobs[index], world.state
    if job.system == NONE:
        world.items[job.item].pipeline -= 1
    elif world.entries[job.entry + 1].heap == WORKING:
        book_crew(world, job.started, state.now - job.started)
        state.calling = True
    if job.unit != NONE:
        world.units[job.unit].job = NONE
    withdraw(world, job.entry)
    withdraw(world, job.entry + 1)
    job.system, job.next_free, state.free_job = NONE, state.free_job, index
    state.jobs_live -= 1


@compiled
def _on_shelf(world: World, index: int) -> float:
    item = world.items[index]
    return float(
        world.rates[world.state.rates + index].stock - item.pipeline + world.heaps[item.queue].size
    )


@compiled
def demand_spare(world: World, index: int) -> None:
    """Takes a spare or joins the queue for one. Either way, one more is due back after the turnaround."""
    unit, state = world.units[index], world.state
    item = world.items[unit.item]
    if _on_shelf(world, unit.item) >= 1 and world.heaps[item.queue].size == 0:
        unit.spare = records.SPARE_HELD
    else:
        unit.spare = records.SPARE_AWAITED
        world.counts[records.STOCK_OUTS, state.history, unit.item, state.year] += 1
        state.ticket += 1
        enter(world, item.queue, index * UNIT_ENTRIES + UNIT_QUEUES, float(state.ticket))
    item.pipeline += 1
    back = state.now + world.rates[state.rates + unit.item].turnaround
    if back <= state.years * state.year_hours:
        enter(world, AGENDA, world.jobs[_open_job(world, NONE, NONE, unit.item)].entry, back)


@compiled
def issue_spares(world: World, item: int) -> None:
    """To those that have waited longest. One that is still in its delay holds the spare until that ends."""
    queue = world.items[item].queue
    while world.heaps[queue].size > 0 and _on_shelf(world, item) >= 1:
        entry = first_entry(world, queue)
        withdraw(world, entry)
        index = world.entries[entry].owner
        unit = world.units[index]
        unit.spare = records.SPARE_HELD
        if unit.stage == records.SPARES:
            enter(
                world,
                world.systems[unit.system].works,
                index * UNIT_ENTRIES + STAGE_ENDS,
                world.state.now,
            )
            announce(world, world.systems[unit.system])


@inlined
def book_crew(world: World, start: float, hours: float) -> None:
    """Shares a spell of work among the years that it falls in."""
    state = world.state
    year = state.year
    while year > 0 and start < year * state.year_hours:
        year -= 1
    while hours > 0 and year < state.years:
        part = min(hours, (year + 1) * state.year_hours - start)
        world.crew_hours[state.history, year] += part
        start, hours, year = start + part, hours - part, year + 1


@compiled
def queue_for_crew(world: World, index: int) -> None:
    state = world.state
    state.ticket += 1
    state.calling = True
    turn = world.items[world.units[index].item].rank * _RANK + state.ticket
    enter(world, WAITING, index * UNIT_ENTRIES + UNIT_QUEUES, turn)


@compiled
def engage_crew(world: World, index: int, hours: float) -> None:
    """For the unit at the head of the queue. The job may outlast the unit's downtime, or end before it."""
    unit, place = world.units[index], index * UNIT_ENTRIES + UNIT_QUEUES
    unit.job = _open_job(world, unit.system, index, unit.item)
    world.jobs[unit.job].turn, world.jobs[unit.job].left = key_of(world, place), hours
    withdraw(world, place)
    _work_on(world, unit.job)


@compiled
def _work_on(world: World, index: int) -> None:
    job = world.jobs[index]
    job.started = world.state.now
    enter(world, WORKING, job.entry + 1, -job.turn)
    enter(world, AGENDA, job.entry, job.started + job.left)


@compiled
def _interrupt(world: World, index: int) -> None:
    job, now = world.jobs[index], world.state.now
    book_crew(world, job.started, now - job.started)
    job.left = key_of(world, job.entry) - now
    withdraw(world, job.entry)
    withdraw(world, job.entry + 1)
    enter(world, WAITING, job.entry + 1, job.turn)
    if job.unit != NONE:
        world.units[job.unit].work_left = key_of(world, job.unit * UNIT_ENTRIES + STAGE_ENDS) - now
        withdraw(world, job.unit * UNIT_ENTRIES + STAGE_ENDS)
        reach_stage(world, job.unit, records.CREW)
        announce(world, world.systems[job.system])


@compiled
def _resume(world: World, index: int) -> None:
    job = world.jobs[index]
    withdraw(world, job.entry + 1)
    _work_on(world, index)
    if job.unit != NONE:
        unit, system = world.units[job.unit], world.systems[job.system]
        enter(
            world,
            system.works,
            job.unit * UNIT_ENTRIES + STAGE_ENDS,
            world.state.now + unit.work_left,
        )
        reach_stage(world, job.unit, records.REPLACEMENT if unit.planned else records.REPAIR)
        announce(world, system)


@compiled
def call_next(world: World) -> int:
    """Finds a crew for the most urgent work that waits. Returns the unit, if work on it is to start."""
    contested = world.heaps[WAITING].size > 0 and 0 < world.state.crews <= world.heaps[WORKING].size
    if contested and int(first_key(world, WAITING) / _RANK) < int(
        -first_key(world, WORKING) / _RANK
    ):
        _interrupt(world, world.entries[first_entry(world, WORKING)].owner)
    if world.heaps[WAITING].size == 0 or world.heaps[WORKING].size >= world.state.crews:
        world.state.calling = False
        return NONE
    entry = world.entries[first_entry(world, WAITING)]
    if entry.kind == UNIT_QUEUES:
        return int(entry.owner)
    _resume(world, entry.owner)
    return NONE
