"""What the case says of the queues at its shelves and for its crews, as columns of the graph."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lcc_engine.formula import operations
from lcc_engine.formula.names import split_name
from lcc_engine.formula.nodes import Node, apply, constant
from lcc_engine.model.fleet.items.items import Items
from lcc_engine.model.fleet.support.stock import Stock
from lcc_engine.model.fleet.support.waits import QueueColumns, Support
from lcc_engine.ram.structure.layout import Layout

# An item without a priority is repaired after all that have one.
_LAST_PRIORITY = "1e300"
# One less the failure rate of a unit that has just been fitted, as a share of the item's mean rate.
# A false alarm leaves the old unit in place. Early failures can make it negative.
_REGULARITY = """items.repair / (ACTIONS_PER_FAILURE) * max(-1, 1
    - LIFE_HAZARD(0, items.yearly_ageing * items.turnaround / 2 year,
        items.law_shape, items.law_offset)
    * items.quantity * fleet.size * 2 year / (items.turnaround * items.failures))"""


class Queues:
    """Gives `mean_wait` all that it reads of the items, their stock and the crews."""

    def __init__(self, items: Items, stock: Stock) -> None:
        self._items = items
        self._stock = stock
        self._graph = items.graph
        self._plain = items.scope.units.plain
        self._zero = constant(0, self._plain)

    def support(self, layout: Layout | None) -> Support:
        """What no draw changes."""
        items = self._items
        by_calendar: dict[str, bool] = {}
        for row, alike in items.alike.items():
            by_calendar |= dict.fromkeys(alike, items.interval(row).clock == "calendar")
        return Support(
            layout,
            by_calendar=tuple(by_calendar[row] for row in items.rows.names),
            shares=self._stock.shares if self._stock.is_networked else (1.0,),
            year_hours=items.scope.units.year.scale,
        )

    @cached_property
    def columns(self) -> list[Node]:
        """The `QueueColumns` that the equation does not give itself, and each base's stock."""
        nodes = self._work() | self._shelves()
        ordered = [nodes[key] for key in QueueColumns._fields if key in nodes]
        names = self._stock.base_names if self._stock.is_networked else [self._stock.total_name]
        return [*ordered, *map(self._named, names)]

    def _work(self) -> dict[str, Node]:
        nodes = {
            "quantity": self._named("items.quantity"),
            "repairs": self._named("items.corrective_actions"),
            "downtime": self._named("items.downtime"),
            "delay": self._named("items.delay"),
        }
        if not self._items.scope.tree.get("support", "crews"):
            keys = ("crews", "planned", "work", "work_sd", "priority")
            return nodes | dict.fromkeys(keys, self._zero)
        column_of = self._items.columns.column_of
        return nodes | {
            "crews": self._named("support.crews"),
            "planned": self._named("items.replacements"),
            "work": column_of(self._crew_time),
            "work_sd": column_of(self._crew_time_sd),
            "priority": column_of(self._priority),
        }

    def _crew_time(self, row: str) -> str:
        return "items.mttr" if self._items.states(row, "mttr") else "items.downtime"

    def _crew_time_sd(self, row: str) -> str:
        if self._items.setting(row, "repair_time") == "exponential":
            return self._crew_time(row)
        return "items.repair_sd" if self._items.setting(row, "repair_time") == "lognormal" else "0"

    def _priority(self, row: str) -> str:
        if self._items.states(row, "repair_priority"):
            return "items.repair_priority"
        return _LAST_PRIORITY

    def _shelves(self) -> dict[str, Node]:
        nodes = {
            "demand": self._where_limited(lambda _row: "DEMAND"),
            "regularity": self._where_limited(self._regularity),
        }
        if not self._stock.is_networked:
            pipeline = self._where_limited(lambda _row: "DEMAND * items.turnaround / 1 year")
            no_depot = dict.fromkeys(("depot_pipeline", "depot_stock"), self._zero)
            return nodes | no_depot | {"base_pipeline": pipeline}
        return nodes | {
            "base_pipeline": self._where_limited(lambda _row: "BASE_PIPELINE"),
            "depot_pipeline": self._where_limited(lambda _row: "DEPOT_PIPELINE"),
            "depot_stock": self._named(self._stock.depot_name),
        }

    def _regularity(self, row: str) -> str:
        return "0" if self._items.law(row) == "exponential" else _REGULARITY

    def _where_limited(self, formula: Callable[[str], str]) -> Node:
        """A column that is zero for each item whose shelf is never empty."""
        items = self._items
        column = items.columns.column_of(
            lambda row: formula(row) if items.states(row, "turnaround") else "0"
        )
        is_limited = constant(np.array(self._stock.is_limited)[:, None], self._plain, items.rows)
        return apply(operations.within, self._plain, column, is_limited)

    def _named(self, name: str) -> Node:
        return self._graph.node(*split_name(name))
