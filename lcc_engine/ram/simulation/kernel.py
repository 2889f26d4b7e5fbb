"""Simulates histories of a fleet. Importing this needs numba."""

from lcc_engine.errors import ModelError
from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.events.loop import run
from lcc_engine.ram.simulation.packing import pack
from lcc_engine.ram.simulation.plan import Histories, Plan
from lcc_engine.ram.simulation.sizing import expected_events, first_room, history_axes, unsupported
from lcc_engine.ram.simulation.tallies import Tallies

# In one history.
MOST_EVENTS = 2e9
_MOST_JOBS = 2**22
# A history has run away once it passes this many events, plus this many times those expected.
_EVENTS_ALWAYS_ALLOWED = 1e7
_RUNAWAY_FACTOR = 100
_ROOM_GROWTH = 4
_CHECK_UNITS = "Check the lives and intervals, and their units."


def simulate(plan: Plan, seed: int, first: int, count: int) -> Histories:
    """Follows every unit of every system through the years of a plan, many times over.

    A history depends only on the seed, its number and its own row of the plan. So the results are
    the same however the histories are shared among calls.

    Args:
        plan: The fleet. Each array has one row, or one for each of these histories.
        seed: Chooses the random numbers.
        first: The number of the first history, from 0.
        count: How many histories to run.

    Returns:
        The counts and hours of each history, by year.
    """
    _check(plan, first, count)
    most_events = _most_events(plan)
    tallies = Tallies.empty(plan, count)
    room = first_room(plan)
    history = 0
    while True:
        world = pack(plan, seed, room, tallies)
        world.state["first"] = first
        world.state["count"] = count
        world.state["history"] = history
        world.state["most_events"] = most_events
        outcome = run(world)
        if outcome == records.FINISHED:
            return tallies.histories()

        history = int(world.state["history"])
        if outcome == records.RUNAWAY:
            cause = f"runs away: history {first + history} passed {most_events:.2g} events"
            raise ModelError(cause, _CHECK_UNITS)
        # The loop cannot allocate, so a history that runs out of room is run again with more.
        if room >= _MOST_JOBS:
            raise ModelError(f"has over {room:,} repairs and spares in hand at once", _CHECK_UNITS)
        room = min(_ROOM_GROWTH * room, _MOST_JOBS)
        tallies.forget(history)


def _check(plan: Plan, first: int, count: int) -> None:
    if first < 0 or count < 0 or not history_axes(plan) <= {1, count}:
        raise ModelError(
            f"cannot give {count} histories from number {first}",
            "Count them from 0, and give each array of the plan one row, or one for each history.",
        )
    faults = unsupported(plan)
    if faults:
        raise ModelError(
            f"cannot be simulated with {'; '.join(faults)}", "Correct that, or leave it out."
        )


def _most_events(plan: Plan) -> float:
    """The events after which a history has run away. Refuses a plan that expects too many."""
    expected = expected_events(plan)
    if expected > MOST_EVENTS:
        raise ModelError(
            f"would have about {expected:.2g} events in each history, over {MOST_EVENTS:.0e}",
            _CHECK_UNITS,
        )
    # One history of drawn inputs may hold the events of them all.
    allowed = _EVENTS_ALWAYS_ALLOWED + _RUNAWAY_FACTOR * expected * max(history_axes(plan))
    return min(allowed, 2 * MOST_EVENTS)
