"""Scheduled tasks.

A duty is one task on one system. Each keeps to its schedule from the system's delivery.
"""

from math import inf

from lcc_engine.ram.simulation.events.clocks import is_due, reading
from lcc_engine.ram.simulation.events.compiling import compiled
from lcc_engine.ram.simulation.events.heaps import enter, key_of
from lcc_engine.ram.simulation.events.outages import halt
from lcc_engine.ram.simulation.records import TASK, World


@compiled
def time_duty(world: World, index: int, earlier_interval: float) -> None:
    """Sets when a duty falls due, at this year's interval.

    The share that is left of the `earlier_interval` carries over. That interval is infinite for a
    new system.
    """
    duty = world.duties[index]
    system = world.systems[duty.system]
    by_calendar = world.tasks[duty.task].by_calendar
    clock = reading(world, system, by_calendar)
    every = world.terms[world.state.terms + duty.task].every
    if earlier_interval < inf:
        duty.share_left = (key_of(world, duty.entry) - clock) / earlier_interval
    heap = system.dates if by_calendar else system.uses
    enter(world, heap, duty.entry, clock + duty.share_left * every)


@compiled
def do_task(world: World, index: int) -> None:
    """Does a duty that has fallen due, or a larger one that is due with it.

    A task takes the place of the next action of each that it includes. Where the intervals are
    aligned, that is the one due with it.
    """
    state = world.state
    tasks = world.tasks
    task = world.duties[index].task
    system = world.systems[world.duties[index].system]
    # The first of this system's duties.
    first = index - task
    # The largest of those due goes first. The smaller is still due, and comes up again.
    for place in range(tasks[task].includers, tasks[task].end):
        if is_due(world, system, world.duties[first + world.relatives[place]].entry):
            task = world.relatives[place]
            break

    duty = world.duties[first + task]
    term = world.terms[state.terms + task]
    next_due = key_of(world, duty.entry) + duty.early + term.every
    duty.early = 0.0
    enter(world, world.entries[duty.entry].heap, duty.entry, next_due)
    if duty.covered:
        duty.covered = False
        return
    world.task_actions[state.history, task, state.year] += 1
    for place in range(tasks[task].includes, tasks[task].includers):
        world.duties[first + world.relatives[place]].covered = True
    if term.downtime > 0:
        halt(world, system, TASK, term.downtime)
