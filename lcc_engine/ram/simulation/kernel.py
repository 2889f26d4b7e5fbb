"""Simulates histories of a fleet. Importing this needs numba."""

from lcc_engine.errors import ModelError
from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.loop import run
from lcc_engine.ram.simulation.packing import empty_results, pack
from lcc_engine.ram.simulation.plan import Histories, Plan
from lcc_engine.ram.simulation.sizing import expected_events, first_room, history_axes, unsupported

MOST_EVENTS = 2e9  # in one history
_MOST_JOBS = 2**22
_CHECK_UNITS = "Check the lives and intervals, and their units."


def simulate(plan: Plan, seed: int, first: int, count: int) -> Histories:
    """Histories `first` to `first + count - 1`. Each depends only on the seed, its number and its own plan."""
    if first < 0 or count < 0 or not history_axes(plan) <= {1, count}:
        raise ModelError(
            f"cannot give {count} histories from number {first}",
            "Count them from 0, and give each array of the plan one row, or one for each history.",
        )
    if faults := unsupported(plan):
        raise ModelError(
            f"cannot be simulated with {'; '.join(faults)}", "Correct that, or leave it out."
        )
    expected = expected_events(plan)
    if expected > MOST_EVENTS:
        raise ModelError(
            f"would have about {expected:.2g} events in each history, over {MOST_EVENTS:.0e}",
            _CHECK_UNITS,
        )
    # One history of drawn inputs may hold the events of them all.
    most = min(1e7 + 100 * expected * max(history_axes(plan)), 2 * MOST_EVENTS)
    results, room, history = empty_results(plan, count), first_room(plan), 0
    while True:
        world = pack(plan, seed, room, results)
        for name, value in {
            "first": first,
            "count": count,
            "history": history,
            "most_events": most,
        }.items():
            world.state[name] = value
        outcome, history = run(world), int(world.state["history"])
        if outcome == records.FINISHED:
            hours = results.pop("hours")
            counts = dict(zip(records.COUNTS, results.pop("counts"), strict=True))
            return Histories(
                **counts, **results, up=hours[:, records.UP], down=hours[:, : records.UP]
            )
        if outcome == records.RUNAWAY:
            raise ModelError(
                f"runs away: history {first + history} passed {most:.2g} events", _CHECK_UNITS
            )
        if room >= _MOST_JOBS:
            raise ModelError(f"has over {room:,} repairs and spares in hand at once", _CHECK_UNITS)
        room = min(4 * room, _MOST_JOBS)
        for name, values in results.items():
            (values[:, history] if name == "counts" else values[history : history + 1]).fill(0)
