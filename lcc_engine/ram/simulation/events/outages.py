"""Whether a system is down, and why: its groups, their changeovers, its structure and its halts.

A halt is a stop for a scheduled task or a check, which no unit's failure has caused.
"""

from lcc_engine.ram.simulation.events.ageing import retime, stop_ageing
from lcc_engine.ram.simulation.events.clocks import book_hours
from lcc_engine.ram.simulation.events.compiling import compiled, inlined
from lcc_engine.ram.simulation.events.draws import uniform
from lcc_engine.ram.simulation.events.heaps import enter, key_of, withdraw
from lcc_engine.ram.simulation.records import FOR_SWITCH, INSPECTION, NONE, TASK, UP, Record, World
from lcc_engine.ram.structure.diagram import TRUE


@compiled
def fails_structure(world: World, system: Record, start: int, level: int, down: bool) -> bool:
    """Notes that a block has gone down or come up, and returns whether the structure is down.

    Args:
        world: The tables.
        system: The block's system.
        start: Where that system's ordered list begins in `world.failed_levels`.
        level: The block's level in the diagram.
        down: Whether the block has gone down.
    """
    failed = world.failed_levels
    nodes = world.nodes
    end = start + system.failed_blocks
    if down:
        place = end
        while place > start and failed[place - 1] > level:
            failed[place] = failed[place - 1]
            place -= 1
        failed[place] = level
        system.failed_blocks += 1
    else:
        for place in range(start, end - 1):
            if failed[place] >= level:
                failed[place] = failed[place + 1]
        system.failed_blocks -= 1

    # No block here stops the system alone, and no failure restores it.
    if system.failed_blocks < 2 or down == system.structure_down:
        return bool(system.failed_blocks >= 2 and down)

    # Follow the diagram: past the blocks that work, to each that has failed.
    node = world.state.root
    for place in range(start, start + system.failed_blocks):
        while nodes[node].level < failed[place]:
            leap = nodes[node].leap
            node = leap if nodes[leap].level <= failed[place] else nodes[node].low
        if nodes[node].level == failed[place]:
            node = nodes[node].high
    return bool(node == TRUE)


@compiled
def _holds_down(world: World, system: Record, index: int) -> bool:
    """Whether a unit is a reason why its system is down."""
    unit = world.units[index]
    group = world.groups[unit.group]
    if not (unit.out and (unit.jammed or group.working < group.needed)):
        return False
    return bool(group.level == NONE or system.structure_down)


@compiled
def _review(world: World, system: Record) -> None:
    """Starts or stops the system, and says what its hours are booked to.

    The unit or halt that stopped it keeps the blame for as long as it is a reason. After that, the
    blame goes to the reason that went out last.
    """
    book_hours(world, system)
    halted = not system.running and system.culprit == NONE and system.halt != UP
    if system.blocked == 0 or halted:
        system.culprit = NONE
    elif system.culprit == NONE or not _holds_down(world, system, system.culprit):
        system.culprit = system.last_out
        while not _holds_down(world, system, system.culprit):
            system.culprit = world.units[system.culprit].earlier
    if system.culprit == NONE:
        system.cause = system.halt
    else:
        system.cause = world.units[system.culprit].stage
    running = system.blocked == 0 and system.halt == UP
    world.state.running += int(running) - int(system.running)
    system.running = running


@inlined
def _regroup(world: World, unit: Record) -> None:
    """Carries a change in a unit up to its group, and from there to its system."""
    group = world.groups[unit.group]
    system = world.systems[unit.system]
    down = group.working < group.needed or group.jammed > 0
    if down != group.down:
        group.down = down
        if group.level == NONE:
            system.blocked += 1 if down else -1
        else:
            start = unit.system * world.state.blocks_per_system
            fails = fails_structure(world, system, start, group.level, down)
            system.blocked += int(fails) - int(system.structure_down)
            system.structure_down = fails
    if system.blocked > 0 or not system.running:
        _review(world, system)


@compiled
def _call_up(world: World, group: Record) -> None:
    """Gives a vacant place to the next working unit, if there is one."""
    while group.edge + 1 < group.first + group.size:
        group.edge += 1
        if not world.units[group.edge].out:
            world.units[group.edge].on_duty = True
            retime(world, group.edge)
            return
    group.on_duty -= 1


@compiled
def take_out(world: World, index: int, failed: bool) -> None:
    """Takes a unit out of service, because it has `failed` or seems to have, or to be replaced.

    Only a failure risks a changeover. If that fails, the unit jams its place until it is repaired.
    """
    unit = world.units[index]
    state = world.state
    group = world.groups[unit.group]
    system = world.systems[unit.system]
    unit.out = True
    unit.earlier = system.last_out
    unit.later = NONE
    if system.last_out != NONE:
        world.units[system.last_out].later = index
    system.last_out = index
    group.working -= 1
    stop_ageing(world, index)

    if group.standby and unit.on_duty:
        risky = failed and group.jammed == 0 and group.working >= group.needed
        switch = world.rules[state.rules + unit.item].switch
        if risky and uniform(world, index, FOR_SWITCH) > switch:
            unit.jammed = True
            group.jammed += 1
        else:
            unit.on_duty = False
            _call_up(world, group)

    _regroup(world, unit)


@inlined
def put_back(world: World, index: int) -> None:
    """Returns a unit to service.

    In a standby group the earliest working units run, so this one may relieve a later one.
    """
    unit = world.units[index]
    group = world.groups[unit.group]
    system = world.systems[unit.system]
    if unit.earlier != NONE:
        world.units[unit.earlier].later = unit.later
    if unit.later != NONE:
        world.units[unit.later].earlier = unit.earlier
    else:
        system.last_out = unit.earlier
    group.working += 1
    group.jammed -= unit.jammed
    unit.out = False
    unit.jammed = False
    unit.planned = False
    unit.stage = UP

    if unit.on_duty and index > group.edge:
        # It kept its place while jammed, and an earlier unit may be waiting for it.
        unit.on_duty = False
        _call_up(world, group)
    elif not unit.on_duty and index <= group.edge:
        unit.on_duty = True
        if group.on_duty < group.needed:
            group.on_duty += 1
        else:
            while world.units[group.edge].out:
                group.edge -= 1
            world.units[group.edge].on_duty = False
            retime(world, group.edge)
            group.edge -= 1
    retime(world, index)
    _regroup(world, unit)


@inlined
def reach_stage(world: World, index: int, stage: int) -> None:
    """Moves a unit on to a stage, which becomes the cause of any stop that it is blamed for."""
    world.units[index].stage = stage
    system = world.systems[world.units[index].system]
    if system.culprit == index:
        book_hours(world, system)
        system.cause = stage


@compiled
def halt(world: World, system: Record, cause: int, hours: float) -> float:
    """Stops the system for a task or a check, after any others in hand.

    Returns the time at which they will all be done.
    """
    if system.halt == UP:
        system.halt = cause
        enter(world, system.works, system.halt_entry, world.state.now + hours)
        _review(world, system)
    elif system.halt == cause:
        enter(world, system.works, system.halt_entry, key_of(world, system.halt_entry) + hours)
    else:
        system.halt_backlog += hours
    return float(key_of(world, system.halt_entry) + system.halt_backlog)


@compiled
def end_halt(world: World, system: Record) -> None:
    """Ends a halt, and starts one of the other kind if that has been waiting."""
    if system.halt_backlog > 0:
        enter(world, system.works, system.halt_entry, world.state.now + system.halt_backlog)
        system.halt = TASK if system.halt == INSPECTION else INSPECTION
        system.halt_backlog = 0.0
    else:
        withdraw(world, system.halt_entry)
        system.halt = UP
    _review(world, system)
