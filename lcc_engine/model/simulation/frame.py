"""The part of a simulation's plan that no draw changes. It holds no nodes, so it can be sent to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.simulation.plan import ConditionPlan, ItemPlan, Plan, TaskPlan
from lcc_engine.ram.structure.layout import Layout

BY_YEAR = frozenset(
    {
        "size",
        "usage_rate",
        "ageing",
        "mttr",
        "repair_sd",
        "downtime",
        "delay",
        "stock",
        "turnaround",
    }
    | {"task_due", "task_duration", "task_downtime"}
)


@dataclass(frozen=True)
class Frame:
    layout: Layout
    years: int
    year_hours: float
    use_is_hours: bool
    quantity: tuple[int, ...]
    priority: tuple[float, ...]
    aged_by_calendar: tuple[bool, ...]
    replaced_by_calendar: tuple[bool, ...]
    checked_by_calendar: tuple[bool, ...]
    repair_laws: tuple[str, ...]
    stocked: tuple[bool, ...]
    inspected: tuple[bool, ...]
    examined: tuple[bool, ...]
    warning_is_fixed: tuple[bool, ...]
    streams: tuple[int, ...]
    tasks_by_calendar: tuple[bool, ...]
    includes: tuple[tuple[int, ...], ...]

    def plan(self, values: Mapping[str, Array]) -> Plan:
        """From the values of a planner's nodes, in which an interval of zero stands for none. A plan has no year 0."""

        def column(key: str) -> Array:
            rows = len(self.includes if key.startswith("task_") else self.quantity)
            whole = np.broadcast_to(values[key], (len(values[key]), rows, self.years + 1))
            return np.array(whole[..., 1:] if key in BY_YEAR else whole[..., -1])

        def only(marks: tuple[bool, ...], array: Array) -> Array:
            return np.where(
                np.array(marks, dtype=bool).reshape(-1, *[1] * (array.ndim - 2)), array, np.inf
            )

        mttr, limit, interval = column("mttr"), column("replace_at"), column("interval")
        # Where the mean repair time changes by year, its spread keeps one proportion to it.
        spread, mean = (each.mean(axis=2) for each in (column("repair_sd"), mttr))
        with np.errstate(divide="ignore"):
            every = self.year_hours / column("task_due")
        items = ItemPlan(
            quantity=self.quantity,
            by_calendar=self.aged_by_calendar,
            replaced_by_calendar=self.replaced_by_calendar,
            repair_laws=self.repair_laws,
            priority=self.priority,
            ageing=column("ageing") / self.year_hours,
            shape=column("shape"),
            offset=column("offset"),
            repair=column("repair"),
            replace_at=np.where(limit > 0, limit, np.inf),
            start=column("start"),
            mttr=mttr,
            repair_spread=spread / np.where(mean > 0, mean, np.inf),
            downtime=column("downtime"),
            delay=column("delay"),
            extra_actions=column("extra_actions"),
            dormant=column("dormant"),
            switch=column("switch"),
            stock=only(self.stocked, np.rint(column("stock"))),
            turnaround=column("turnaround"),
        )
        conditions = ConditionPlan(
            by_calendar=self.checked_by_calendar,
            inspect_every=only(self.inspected, interval),
            warning=column("warning"),
            warning_is_fixed=self.warning_is_fixed,
            detection=column("detection"),
            examine_first=only(self.examined, interval),
            wear_limit=column("wear_limit"),
            wear_error=column("wear_error"),
            check_time=column("check_time"),
        )
        tasks = TaskPlan(
            self.tasks_by_calendar,
            self.includes,
            every,
            column("task_duration"),
            column("task_downtime"),
        )
        crews = np.rint(values["crews"][:, 0, 0]) if "crews" in values else np.full(1, np.inf)
        size = np.rint(values["size"][:, 0, 1:])
        return Plan(
            self.layout, self.year_hours, size, crews, items, conditions, tasks, self.streams
        )
