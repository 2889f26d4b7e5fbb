"""The stages of a repair or a replacement: the delay, the wait for a spare, the wait for a crew and the work."""

from math import inf, log

from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.ageing import condemns, mend, retime
from lcc_engine.ram.simulation.clocks import is_due, reading
from lcc_engine.ram.simulation.compiling import compiled, inlined
from lcc_engine.ram.simulation.draws import lognormal_factor, uniform
from lcc_engine.ram.simulation.heaps import enter, withdraw
from lcc_engine.ram.simulation.outages import halt, put_back, reach_stage, take_out
from lcc_engine.ram.simulation.records import NONE, STAGE_ENDS, UNIT_ENTRIES, UNIT_QUEUES, World
from lcc_engine.ram.simulation.support import book_crew, demand_spare, engage_crew, queue_for_crew


@compiled
def _count(world: World, what: int, index: int) -> None:
    world.counts[what, world.state.history, world.units[index].item, world.state.year] += 1


@inlined
def fail(world: World, index: int) -> bool:
    """Like the three that follow, it returns whether the unit is ready to `proceed`."""
    unit = world.units[index]
    _count(world, records.FAILURES, index)
    if unit.planned:
        withdraw(world, index * UNIT_ENTRIES + STAGE_ENDS)
    unit.planned, unit.extra = False, world.rules[world.state.rules + unit.item].extra_actions
    take_out(world, index, True)
    # Done ahead of the work, so that the processor need not wait for the draw.
    mend(world, index, False, world.state.now)
    return _await_delay(world, index)


@compiled
def fall_due(world: World, index: int) -> bool:
    world.units[index].planned = True
    retime(world, index)
    return True


@compiled
def check(world: World, index: int) -> bool:
    unit, entry = world.units[index], index * UNIT_ENTRIES
    system, hours = (
        world.systems[unit.system],
        world.rules[world.state.rules + unit.item].check_time,
    )
    if is_due(world, system, entry + records.REPLACEMENT_DUE) or is_due(
        world, system, entry + records.FAILURE_DUE
    ):
        withdraw(world, entry + records.CHECK_DUE)
        return False
    _count(world, records.CHECKS, index)
    worn = unit.worn + unit.pace * (
        reading(world, system, world.items[unit.item].by_calendar) - unit.stamp
    )
    unit.planned = condemns(world, index, worn)
    retime(world, index)
    if hours == 0:
        return bool(unit.planned)
    done = halt(world, system, records.INSPECTION, hours)
    if unit.planned:
        unit.stage = records.INSPECTION
        enter(world, system.works, entry + STAGE_ENDS, done)
    return False


@inlined
def end_stage(world: World, index: int) -> bool:
    unit = world.units[index]
    withdraw(world, index * UNIT_ENTRIES + STAGE_ENDS)
    if unit.stage != records.REPAIR and unit.stage != records.REPLACEMENT:
        return True
    if unit.job != NONE:
        world.jobs[unit.job].unit, unit.job = NONE, NONE
    if not unit.planned and unit.extra > 0:
        # The arrivals of a Poisson process within the mean, drawn one at a time.
        unit.extra += log(uniform(world, index, records.FOR_EXTRA))
        if unit.extra > 0:
            _count(world, records.EXTRA_ACTIONS, index)
            return _await_delay(world, index)
    if unit.worn == 0:
        unit.born = world.state.now
    put_back(world, index)
    return False


@inlined
def _await_delay(world: World, index: int) -> bool:
    unit, entry = world.units[index], index * UNIT_ENTRIES
    delay = world.rates[world.state.rates + unit.item].delay
    if delay == 0:
        return True
    # A unit that failed while it waited to be replaced keeps its claim on a spare, but cannot yet use a crew.
    if unit.stage == records.CREW:
        withdraw(world, entry + UNIT_QUEUES)
    reach_stage(world, index, records.DELAY)
    enter(world, world.systems[unit.system].works, entry + STAGE_ENDS, world.state.now + delay)
    return False


@inlined
def proceed(world: World, index: int) -> bool:
    """Claims a spare and then a crew. Returns whether the work can start at once."""
    unit = world.units[index]
    if unit.spare == records.NO_SPARE and world.rules[world.state.rules + unit.item].stocked:
        demand_spare(world, index)
    if unit.spare == records.SPARE_AWAITED:
        reach_stage(world, index, records.SPARES)
        return False
    if world.state.crews == inf:
        return True
    if unit.stage != records.CREW:
        queue_for_crew(world, index)
    reach_stage(world, index, records.CREW)
    return False


@compiled
def start_work(world: World, index: int) -> None:
    unit, state = world.units[index], world.state
    law, rate, system = (
        world.items[unit.item].repair_law,
        world.rates[state.rates + unit.item],
        world.systems[unit.system],
    )
    factor = 1.0
    if law == records.EXPONENTIAL_TIME:
        factor = -log(uniform(world, index, records.FOR_REPAIR))
    elif law == records.LOGNORMAL_TIME:
        sigma = world.rules[state.rules + unit.item].repair_sigma
        factor = lognormal_factor(uniform(world, index, records.FOR_REPAIR), sigma)
    unit.spare = records.NO_SPARE
    if unit.planned:
        _count(world, records.REPLACEMENTS, index)
        take_out(world, index, False)
        mend(world, index, True, state.now)
    reach_stage(world, index, records.REPLACEMENT if unit.planned else records.REPAIR)
    enter(
        world, system.works, index * UNIT_ENTRIES + STAGE_ENDS, state.now + factor * rate.downtime
    )
    if state.crews == inf:
        book_crew(world, state.now, min(factor * rate.mttr, system.retires - state.now))
    else:
        engage_crew(world, index, factor * rate.mttr)
