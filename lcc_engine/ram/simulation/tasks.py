"""Scheduled tasks. A duty is one task on one system; each keeps to its schedule from the system's delivery."""

from math import inf

from lcc_engine.ram.simulation.clocks import is_due, reading
from lcc_engine.ram.simulation.compiling import compiled
from lcc_engine.ram.simulation.heaps import enter, key_of
from lcc_engine.ram.simulation.outages import halt
from lcc_engine.ram.simulation.records import TASK, World


@compiled
def time_duty(world: World, index: int, earlier_interval: float) -> None:
    """When the interval changes, the share of it that is left carries over."""
    duty = world.duties[index]
    system, dated = world.systems[duty.system], world.tasks[duty.task].by_calendar
    clock, every = reading(world, system, dated), world.terms[world.state.terms + duty.task].every
    if earlier_interval < inf:
        duty.share_left = (key_of(world, duty.entry) - clock) / earlier_interval
    enter(
        world, system.dates if dated else system.uses, duty.entry, clock + duty.share_left * every
    )


@compiled
def do_task(world: World, index: int) -> None:
    """A task takes the place of the next of each that it includes: the one due with it, where intervals are aligned."""
    state, tasks, task = world.state, world.tasks, world.duties[index].task
    system, first = world.systems[world.duties[index].system], index - task
    # The largest of those due goes first. The smaller is still due, and comes up again.
    for place in range(tasks[task].includers, tasks[task].end):
        if is_due(world, system, world.duties[first + world.relatives[place]].entry):
            task = world.relatives[place]
            break
    duty, term = world.duties[first + task], world.terms[state.terms + task]
    enter(world, world.entries[duty.entry].heap, duty.entry, key_of(world, duty.entry) + term.every)
    if duty.covered:
        duty.covered = False
        return
    world.task_actions[state.history, task, state.year] += 1
    for place in range(tasks[task].includes, tasks[task].includers):
        world.duties[first + world.relatives[place]].covered = True
    if term.downtime > 0:
        halt(world, system, TASK, term.downtime)
