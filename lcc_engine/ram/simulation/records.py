"""The state of a history, as tables of records that refer to each other by position."""

from typing import Any, NamedTuple

import numpy as np

from lcc_engine.ram.simulation.plan import DOWN_CAUSES

# Compiled code reads a record's fields as attributes, which NumPy's types cannot express.
Record = Any
Table = Any

NONE = -1

LAWS = ("exponential", "weibull", "gamma", "normal", "lognormal")
EXPONENTIAL, WEIBULL, GAMMA, NORMAL, LOGNORMAL = range(len(LAWS))
REPAIR_LAWS = ("fixed", "exponential", "lognormal")
FIXED_TIME, EXPONENTIAL_TIME, LOGNORMAL_TIME = range(len(REPAIR_LAWS))
COUNTS = ("failures", "extra_actions", "replacements", "checks", "stock_outs")
FAILURES, EXTRA_ACTIONS, REPLACEMENTS, CHECKS, STOCK_OUTS = range(len(COUNTS))

# The stage that a unit has reached is also the cause of any downtime that it brings.
REPAIR, REPLACEMENT, TASK, INSPECTION, DELAY, CREW, SPARES, UP = range(len(DOWN_CAUSES) + 1)
NO_SPARE, SPARE_AWAITED, SPARE_HELD = range(3)

# Each unit has a stream of random numbers for each purpose.
PURPOSES = 6
FOR_LIFE, FOR_REPAIR, FOR_WARNING, FOR_CHECK, FOR_EXTRA, FOR_SWITCH = range(PURPOSES)

# Kinds of entry in a heap. Entry UNIT_ENTRIES x unit + kind is that unit's, for the first five.
UNIT_ENTRIES = 5
FAILURE_DUE, REPLACEMENT_DUE, CHECK_DUE, STAGE_ENDS, UNIT_QUEUES = range(UNIT_ENTRIES)
TASK_DUE, HALT_ENDS, SYSTEM_ACTS, JOB_ENDS, JOB_QUEUES = range(UNIT_ENTRIES, UNIT_ENTRIES + 5)

# The heaps that systems share: what happens next, and the work that waits for a crew or has one.
AGENDA, WAITING, WORKING = range(3)

FINISHED, NO_ROOM, RUNAWAY = range(3)


def _record(
    reals: str = "", wholes: str = "", flags: str = "", keys: str = ""
) -> np.dtype[np.void]:
    kinds = ((reals, np.float64), (wholes, np.int64), (keys, np.uint64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


HEAP = _record(wholes="start size")
SLOT = _record("key", "entry")
ENTRY = _record(wholes="heap place kind owner")

# What is stated of an item: once, for each history, and for each year of a history.
ITEM = _record(
    wholes="law repair_law rank quantity first_unit queue pipeline",
    flags="by_calendar replaced_by_calendar checked_by_calendar warning_is_fixed",
    keys="stream",
)
RULE = _record(
    "shape offset repair replace_at start repair_sigma extra_actions dormant switch "
    "first_check warning detection wear_limit wear_sigma check_time",
    flags="inspected stocked",
)
RATE = _record("ageing mttr downtime delay stock turnaround")

# The same for a task. Its `includes` and its `includers` are ranges of `World.relatives`.
TASK_KIND = _record(wholes="includes includers end", flags="by_calendar")
TERM = _record("every downtime")
DUTY = _record("share_left", "entry system task", "covered")

# `worn` is the age gathered since the unit was new, as of `stamp` on its clock; repairs have `removed` some of it.
UNIT = _record(
    "worn stamp pace removed born fails_at shows_at check_at extra work_left",
    "system item group stage spare job earlier later",
    "out planned on_duty jammed",
)
# Every working unit of a standby group up to `edge` is on duty. `level` is the group's in the structure's diagram.
GROUP = _record(wholes="first size needed level working jammed on_duty edge", flags="standby down")
NODE = _record(wholes="level low high leap")

# `run` is the hours that the system had been up at `since`. Its heap `uses` is on that clock, and `dates` on the
# calendar. So is `works`, which keeps the few ends of work in hand from climbing through a large heap.
SYSTEM = _record(
    "run since retires halt_backlog",
    "uses dates works entry halt_entry next cause culprit halt blocked last_out failed_blocks",
    "running structure_down",
)
# A crew's work, or a spare in turnaround, which has no system.
JOB = _record("started left turn", "entry system unit item next_free")

STATE = _record(
    "now year_hours slack crews most_events",
    "first count history year years rules rates terms oldest delivered events ticket "
    "units_each groups_each blocks_each root jobs_made jobs_live free_job",
    "calling",
    "seed",
)


class World(NamedTuple):
    state: Record
    heaps: Table
    slots: Table
    entries: Table
    items: Table
    rules: Table
    rates: Table
    tasks: Table
    terms: Table
    relatives: Table
    nodes: Table
    sizes: Table
    crews: Table
    systems: Table
    groups: Table
    units: Table
    streams: Table
    duties: Table
    failed_levels: Table
    jobs: Table
    counts: Table
    task_actions: Table
    hours: Table
    stops: Table
    crew_hours: Table
    events: Table
