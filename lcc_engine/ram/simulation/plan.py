"""What a simulation is told, and what it tells. Times are calendar hours, and years count from 0.

Every array has histories on its first axis. In a plan that axis has length one where nothing is drawn.
"""

from dataclasses import dataclass
from typing import NamedTuple

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.structure.layout import Layout

DOWN_CAUSES = ("repair", "replacement", "task", "inspection", "delay", "crew", "spares")


@dataclass(frozen=True)
class ItemPlan:
    """Histories x items, or x years too where marked. Ages are in multiples of each law's scale (see `scaled_law`)."""

    quantity: tuple[int, ...]
    by_calendar: tuple[bool, ...]  # it ages whether or not its system runs
    replaced_by_calendar: tuple[bool, ...]  # `replace_at` is then in hours, and not an age
    repair_laws: tuple[str, ...]  # "fixed", "exponential" or "lognormal"
    priority: tuple[float, ...]  # the lowest is served first
    ageing: Array  # by year: for each hour that it runs
    shape: Array
    offset: Array
    repair: Array  # the share of age that a repair removes
    replace_at: Array  # infinite for none
    start: Array  # the age that the systems of year 1 have already run through
    mttr: Array  # by year: the crew's time
    repair_spread: Array  # sd / mean
    downtime: Array  # by year: the mean time for which the unit is out while it is worked on
    delay: Array  # by year: before a corrective action can start
    extra_actions: Array  # needless removals and induced failures, for each failure
    dormant: Array
    switch: Array
    stock: Array  # by year; infinite where the item has no limited stock
    turnaround: Array  # by year


@dataclass(frozen=True)
class ConditionPlan:
    """Histories x items. Intervals are ages, or hours where `by_calendar` says so; infinite where there is no such policy."""

    by_calendar: tuple[bool, ...]
    inspect_every: Array
    warning: Array  # the mean age for which a defect shows before the failure
    warning_is_fixed: tuple[bool, ...]  # or else exponential
    detection: Array
    examine_first: Array
    wear_limit: Array  # the share of its life used, at which a unit is replaced
    wear_error: Array  # the relative standard deviation of a measurement of wear
    check_time: Array  # for which an inspection or examination stops the system


@dataclass(frozen=True)
class TaskPlan:
    by_calendar: tuple[bool, ...]
    includes: tuple[tuple[int, ...], ...]  # for each task, all that it replaces
    every: Array  # histories x tasks x years: calendar hours, or hours that the system runs
    duration: Array  # by year
    downtime: Array  # by year


@dataclass(frozen=True)
class Plan:
    layout: Layout
    year_hours: float
    size: Array  # histories x years, whole numbers; the oldest retire first
    crews: Array  # histories; infinite for no limit
    items: ItemPlan
    conditions: ConditionPlan
    tasks: TaskPlan
    streams: tuple[
        int, ...
    ]  # for each item, a number that is the same for its namesake in every alternative


class Histories(NamedTuple):
    """Totals for the whole fleet in each year."""

    failures: Array  # histories x items x years, as are the next four
    extra_actions: Array
    replacements: Array  # planned, or on condition
    checks: Array  # inspections and examinations
    stock_outs: Array  # demands that found the shelf empty
    task_actions: Array  # histories x tasks x years
    up: Array  # histories x years
    down: Array  # histories x DOWN_CAUSES x years
    stops: Array  # histories x years: failures of the whole system
    crew_hours: Array  # histories x years
    events: Array  # histories
