"""What a simulation is told, and what it tells.

Times are calendar hours, and years count from 0. Every array has histories on its first axis. In a
plan, that axis has length one where nothing is drawn.
"""

from dataclasses import dataclass
from typing import NamedTuple

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.structure.layout import Layout

DOWN_CAUSES = ("repair", "replacement", "task", "inspection", "delay", "crew", "spares")


@dataclass(frozen=True)
class ItemPlan:
    """How the items fail and are repaired.

    A tuple has an entry for each item. An array is (histories, items), or (histories, items, years)
    if it is by year. Ages are in multiples of the scale of the item's life (see `scaled_law`).

    Attributes:
        quantity: The units in each system.
        by_calendar: Whether it ages even while its system is down.
        replaced_by_calendar: Whether `replace_at` is in hours, and not an age.
        repair_laws: The distribution of its repair time: "fixed", "exponential" or "lognormal".
        priority: Crews serve the lowest first.
        ageing: By year, the age that a unit adds in an hour of running.
        shape: The shape of its life distribution.
        offset: The location of its life distribution.
        repair: The share of its age that a repair removes.
        replace_at: When it is replaced as planned. Infinite for never.
        start: The age that the systems of the first year have already run through.
        mttr: By year, the mean hours for which a repair holds a crew.
        repair_spread: The sd / mean of a lognormal repair time.
        downtime: By year, the mean hours for which a unit is out while it is worked on.
        delay: By year, the hours before a corrective action can start.
        extra_actions: The mean needless removals and induced failures, for each failure. They
            come at times of their own, at that multiple of the hazard rate, and change no age.
        missed_rate: For an item that is checked, the failures in a unit of age in the long run.
            Its extra actions follow this, since the checks forestall part of its hazard.
        dormant: How fast a unit in standby ages, as a share of the running pace.
        switch: The probability that a changeover succeeds.
        stock: By year, the spares of the one store, or of the depot. Infinite for no limit.
        turnaround: By year, the hours from the demand for a spare until one comes back there.
    """

    quantity: tuple[int, ...]
    by_calendar: tuple[bool, ...]
    replaced_by_calendar: tuple[bool, ...]
    repair_laws: tuple[str, ...]
    priority: tuple[float, ...]
    ageing: Array
    shape: Array
    offset: Array
    repair: Array
    replace_at: Array
    start: Array
    mttr: Array
    repair_spread: Array
    downtime: Array
    delay: Array
    extra_actions: Array
    missed_rate: Array
    dormant: Array
    switch: Array
    stock: Array
    turnaround: Array


@dataclass(frozen=True)
class ConditionPlan:
    """How the items are checked: inspected for a defect, or examined for wear.

    A tuple has an entry for each item, and an array is (histories, items).

    Attributes:
        by_calendar: Whether the intervals are in hours, and not ages.
        inspect_every: The interval between inspections. Infinite for none.
        warning: The mean age for which a defect shows before the failure.
        warning_is_fixed: Whether that is always the same, and not exponential.
        detection: The probability that an inspection finds a defect that shows.
        examine_first: The interval to the first examination. Infinite for none.
        wear_limit: The share of its life used, at which a unit is replaced.
        wear_error: The relative standard deviation of a measurement of wear.
        check_time: The hours for which an inspection or examination stops the system.
    """

    by_calendar: tuple[bool, ...]
    inspect_every: Array
    warning: Array
    warning_is_fixed: tuple[bool, ...]
    detection: Array
    examine_first: Array
    wear_limit: Array
    wear_error: Array
    check_time: Array


@dataclass(frozen=True)
class TaskPlan:
    """The scheduled tasks.

    A tuple has an entry for each task. An array is (histories, tasks), or (histories, tasks, years)
    if it is by year.

    Attributes:
        by_calendar: Whether `every` is in calendar hours, and not hours that the system runs.
        includes: All the tasks that it replaces.
        renews: The items that it makes new, with those of the tasks that it includes.
        is_spread: Whether systems are delivered at all points of its interval. If so, the same must
            hold for the tasks that it includes, or that include it.
        start: If not, the intervals that the systems of the first year have gone through already.
        every: By year, its interval.
        downtime: By year, the hours for which it stops the system.
    """

    by_calendar: tuple[bool, ...]
    includes: tuple[tuple[int, ...], ...]
    renews: tuple[tuple[int, ...], ...]
    is_spread: tuple[bool, ...]
    start: Array
    every: Array
    downtime: Array


@dataclass(frozen=True)
class BasePlan:
    """The bases, which a depot supplies. Without any, all systems draw on one store.

    Attributes:
        shares: Each base's share of the fleet.
        stock: The spares of each, (histories, items, bases, years).
        repair_share: The share of units that a base repairs itself, (histories, items), which is
            the shape of the next two too.
        turnaround: The hours that this takes.
        shipping_time: The hours that a spare takes from the depot to a base.
    """

    shares: tuple[float, ...]
    stock: Array
    repair_share: Array
    turnaround: Array
    shipping_time: Array

    @property
    def places(self) -> int:
        """How many places hold stock."""
        return 1 + len(self.shares)


@dataclass(frozen=True)
class UsePlan:
    """The work that the fleet is to do. An array is (histories, years).

    An hour of running, wherever a plan speaks of one, is an hour's use at the planned rate.

    Attributes:
        is_shared: Whether the systems that are up do the work of those that are down.
        rate: The planned use of one system in an hour, in any unit.
        utilisation: The share of the calendar that this use fills. Zero if it has no limit.
    """

    is_shared: bool
    rate: Array
    utilisation: Array


@dataclass(frozen=True)
class Plan:
    """Everything that a simulation needs to know of a fleet.

    Attributes:
        layout: How the items make up a system.
        year_hours: The hours in a year.
        size: The whole number of systems, (histories, years). The oldest retire first.
        crews: The number of crews, (histories,). Infinite for no limit.
        use: The work that the fleet is to do.
        items: How the items fail and are repaired.
        conditions: How they are checked.
        tasks: The scheduled tasks.
        bases: Where the spares are held.
        streams: For each item, a key to its random numbers. It is the same for the item's namesake
            in every alternative.
    """

    layout: Layout
    year_hours: float
    size: Array
    crews: Array
    use: UsePlan
    items: ItemPlan
    conditions: ConditionPlan
    tasks: TaskPlan
    bases: BasePlan
    streams: tuple[int, ...]


class Histories(NamedTuple):
    """What happened to the whole fleet in each year.

    Attributes:
        failures: The failures, (histories, items, years), which is the shape of the next four too.
        extra_actions: The needless removals and induced failures.
        replacements: The replacements that were planned, or made on condition.
        checks: The inspections and examinations.
        stock_outs: The demands that found the shelf empty.
        task_actions: The scheduled tasks done, (histories, tasks, years).
        up: The hours that systems were up, (histories, years).
        used: The use that they delivered, in hours at the planned rate, (histories, years).
        down: The hours that they were down, (histories, `DOWN_CAUSES`, years).
        stops: The failures of a whole system, (histories, years).
        crew_hours: The hours that crews worked, (histories, years).
        events: The number of events simulated, (histories,).
    """

    failures: Array
    extra_actions: Array
    replacements: Array
    checks: Array
    stock_outs: Array
    task_actions: Array
    up: Array
    used: Array
    down: Array
    stops: Array
    crew_hours: Array
    events: Array
