"""A system's two clocks: the calendar, and the hours that it has been up.

What falls due by use is timed in hours up, so that a stop reschedules nothing.
"""

from math import inf

from lcc_engine.ram.simulation.events.compiling import compiled, inlined
from lcc_engine.ram.simulation.events.heaps import enter, first_entry, first_key, key_of
from lcc_engine.ram.simulation.records import AGENDA, Record, World


@compiled
def reading(world: World, system: Record, by_calendar: bool) -> float:
    """The present time on one of a system's clocks."""
    now: float = world.state.now
    hours_up: float = system.run
    if system.running:
        hours_up += now - system.since
    return now if by_calendar else hours_up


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
    """Whether the time has come for an entry of a system's `dates` or `uses`."""
    now = reading(world, system, world.entries[entry].heap == system.dates)
    return bool(key_of(world, entry) <= now + world.state.slack)


@inlined
def announce(world: World, system: Record) -> None:
    """Puts the system's next event on the agenda. Call it after any change to the system."""
    next_date = first_key(world, system.dates)
    next_work = first_key(world, system.works)
    calendar_heap = system.dates if next_date < next_work else system.works
    by_calendar = min(next_date, next_work)

    wait = first_key(world, system.uses) - system.run
    # What fell due just as the system stopped is not put off until it runs again.
    by_use = system.since + wait if system.running or wait <= world.state.slack else inf

    heap = calendar_heap if by_calendar < by_use else system.uses
    system.next = first_entry(world, heap)
    enter(world, AGENDA, system.entry, min(by_calendar, by_use))
