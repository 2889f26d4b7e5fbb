"""A system's two clocks. What is due by use is timed in hours up, so that a stop reschedules nothing."""

from math import inf

from lcc_engine.ram.simulation.compiling import compiled, inlined
from lcc_engine.ram.simulation.heaps import enter, first_entry, first_key, key_of
from lcc_engine.ram.simulation.records import AGENDA, Record, World


@compiled
def reading(world: World, system: Record, by_calendar: bool) -> float:
    now: float = world.state.now
    run: float = system.run + (now - system.since) if system.running else system.run
    return now if by_calendar else run


@compiled
def book_hours(world: World, system: Record) -> None:
    """Books the time since the last call as up, or to the cause of the stop."""
    state = world.state
    world.hours[state.history, system.cause, state.year] += state.now - system.since
    if system.running:
        system.run += state.now - system.since
    system.since = state.now


@compiled
def is_due(world: World, system: Record, entry: int) -> bool:
    now = reading(world, system, world.entries[entry].heap == system.dates)
    return bool(key_of(world, entry) <= now + world.state.slack)


@inlined
def announce(world: World, system: Record) -> None:
    """Puts the system's next event on the agenda. Call it after anything that changes the system."""
    dated, worked = first_key(world, system.dates), first_key(world, system.works)
    heap, dated = system.dates if dated < worked else system.works, min(dated, worked)
    wait = first_key(world, system.uses) - system.run
    # What fell due just as the system stopped is not put off until it runs again.
    by_use = system.since + wait if system.running or wait <= world.state.slack else inf
    system.next = first_entry(world, heap if dated < by_use else system.uses)
    enter(world, AGENDA, system.entry, min(dated, by_use))
