"""The turn of a year: retirements, new rates and deliveries. Systems are numbered as delivered, and reuse places."""

from math import inf

import numpy as np

from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.ageing import live_through_past, mend, retime
from lcc_engine.ram.simulation.clocks import announce, book_hours
from lcc_engine.ram.simulation.compiling import compiled
from lcc_engine.ram.simulation.draws import open_streams, subkey
from lcc_engine.ram.simulation.heaps import clear, withdraw
from lcc_engine.ram.simulation.records import NONE, UP, World
from lcc_engine.ram.simulation.support import close_job, issue_spares
from lcc_engine.ram.simulation.tasks import time_duty


@compiled
def begin_history(world: World, history: int) -> None:
    state = world.state
    row = min(history, len(world.crews) - 1)
    state.history, state.crews, state.rules = history, world.crews[row], row * len(world.items)
    state.now, state.oldest, state.delivered, state.events, state.ticket = 0.0, 0, 0, 0, 0
    state.jobs_made, state.jobs_live, state.free_job, state.calling = 0, 0, NONE, False
    clear(world, records.AGENDA)
    for item in range(len(world.items)):
        world.items[item].pipeline = 0


@compiled
def begin_year(world: World, year: int) -> None:
    state, items, tasks = world.state, len(world.items), len(world.tasks)
    row = min(state.history, len(world.crews) - 1)
    state.year, state.slack = year, TOLERANCE * (year + 1) * state.year_hours
    state.rates, state.terms = (
        (row * state.years + year) * items,
        (row * state.years + year) * tasks,
    )
    if year > 0:
        _change_rates(world)
    while state.delivered - state.oldest < world.sizes[row, year]:
        _deliver(world, row)
    for number in range(state.oldest, state.delivered):
        announce(world, world.systems[number % len(world.systems)])


@compiled
def end_year(world: World) -> None:
    """After the last year every system retires, which leaves the state clean for the next history."""
    state, oldest = world.state, world.state.oldest
    state.now = (state.year + 1) * state.year_hours
    for number in range(oldest, state.delivered):
        place = number % len(world.systems)
        system = world.systems[place]
        book_hours(world, system)
        if system.retires <= state.now:
            state.oldest += 1
            clear(world, system.uses)
            clear(world, system.dates)
            clear(world, system.works)
            withdraw(world, system.entry)
            for unit in range(place * state.units_each, (place + 1) * state.units_each):
                withdraw(world, unit * records.UNIT_ENTRIES + records.UNIT_QUEUES)
    for job in range(state.jobs_made if state.oldest > oldest else 0):
        if (
            world.jobs[job].system != NONE
            and world.systems[world.jobs[job].system].retires <= state.now
        ):
            close_job(world, job)


@compiled
def _change_rates(world: World) -> None:
    state, items, tasks = world.state, len(world.items), len(world.tasks)
    for item in range(items):
        if world.rates[state.rates + item].ageing != world.rates[state.rates - items + item].ageing:
            for number in range(state.oldest, state.delivered):
                first = (
                    number % len(world.systems) * state.units_each + world.items[item].first_unit
                )
                for unit in range(first, first + world.items[item].quantity):
                    if not world.units[unit].out:
                        retime(world, unit)
        if world.heaps[world.items[item].queue].size > 0:
            issue_spares(world, item)
    for task in range(tasks):
        earlier = world.terms[state.terms - tasks + task].every
        if world.terms[state.terms + task].every != earlier:
            for number in range(state.oldest, state.delivered):
                time_duty(world, number % len(world.systems) * tasks + task, earlier)


@compiled
def _retirement(world: World, row: int, number: int) -> float:
    """The oldest go first, so a system leaves once the falls in the fleet's size add up to more than its number."""
    state = world.state
    retired, year = state.oldest, state.year + 1
    while year < state.years:
        retired += max(world.sizes[row, year - 1] - world.sizes[row, year], 0)
        if retired > number:
            break
        year += 1
    return float(year * state.year_hours)


@compiled
def _deliver(world: World, row: int) -> None:
    state = world.state
    number, place = state.delivered, state.delivered % len(world.systems)
    state.delivered += 1
    system = world.systems[place]
    system.run, system.since, system.retires = 0.0, state.now, _retirement(world, row, number)
    system.running, system.cause, system.culprit, system.halt, system.halt_backlog = (
        True,
        UP,
        NONE,
        UP,
        0.0,
    )
    system.blocked, system.last_out, system.failed_blocks, system.structure_down = 0, NONE, 0, False
    for index in range(place * state.groups_each, (place + 1) * state.groups_each):
        group = world.groups[index]
        group.working, group.jammed, group.down, group.on_duty = group.size, 0, False, group.needed
        group.edge = group.first + (group.needed if group.standby else group.size) - 1
    key = subkey(subkey(state.seed, state.first + state.history), number)
    for index in range(state.units_each):
        _install(world, place * state.units_each + index, index, key)
    for index in range(place * len(world.tasks), (place + 1) * len(world.tasks)):
        world.duties[index].share_left, world.duties[index].covered = 1.0, False
        time_duty(world, index, inf)


@compiled
def _install(world: World, index: int, position: int, key: np.uint64) -> None:
    unit, state = world.units[index], world.state
    item = world.items[unit.item]
    open_streams(world, index, subkey(key ^ item.stream, position - item.first_unit))
    unit.out, unit.planned, unit.jammed, unit.on_duty = (
        False,
        False,
        False,
        index <= world.groups[unit.group].edge,
    )
    unit.pace, unit.stamp, unit.stage, unit.spare, unit.job = 0.0, 0.0, UP, records.NO_SPARE, NONE
    mend(world, index, True, state.now)
    if state.year == 0 and world.rules[state.rules + unit.item].start > 0:
        live_through_past(world, index)
    retime(world, index)
