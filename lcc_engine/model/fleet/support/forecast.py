"""What a stock list is chosen from: the demand, the times and the prices as they were planned."""

from collections.abc import Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, apply, in_order
from lcc_engine.model.fleet.items.items import Items
from lcc_engine.model.fleet.items.spares import price_key
from lcc_engine.model.fleet.support.bases import Bases
from lcc_engine.model.fleet.support.operations import (
    ListOutline,
    forecast_of,
    listed_stock,
    stock_at_base,
)
from lcc_engine.model.fleet.support.prices import priced_items, spare_prices
from lcc_engine.model.fleet.support.stated_places import StatedPlaces
from lcc_engine.model.graph.checks import finite_values
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.graph.graph import Definition

if TYPE_CHECKING:
    from lcc_engine.ram.spares.plan import Forecast

# A search may try thousands of cases. With more items x unlike years than this, choosing a list
# for each would take many minutes, so a search keeps the list that the stated case has.
_MOST_TO_CHOOSE_AFRESH = 300

_PIPELINES = {
    "planned_depot_pipeline": ("DEPOT_PIPELINE", "the units in repair at the depot"),
    "planned_base_pipeline": (
        "BASE_PIPELINE",
        "the units in repair at the bases or on the way to them",
    ),
}


class StockForecast:
    """Declares the planned pipelines and the prices. Use its members from a rule of the graph."""

    def __init__(self, items: Items, bases: Bases, places: StatedPlaces) -> None:
        self._items = items
        self._graph = items.graph
        self._plain = items.scope.units.plain
        self._bases = bases
        self._places = places
        for key, (term, meaning) in _PIPELINES.items():
            self._graph.declare(("support", key), partial(self._pipeline, term, meaning))
        self._graph.declare(("support", "spare_prices"), partial(spare_prices, items))

    @cached_property
    def outline(self) -> ListOutline:
        """What no trial changes: the bases, and which items state their stock."""
        rows = self._items.rows.names
        return ListOutline(
            shares=self._bases.shares,
            is_held=tuple(self._items.states(row, "spares_held") for row in rows),
            is_placed=tuple(row in self._places.entries for row in rows),
        )

    @cached_property
    def follows_searches(self) -> bool:
        """Whether the list is small enough to be chosen afresh in each trial of a search."""
        items = len(self._items.entries)
        pipelines = [self._graph.evaluate(self._graph.node("support", key)) for key in _PIPELINES]
        by_year = np.concatenate([own[0, :, 1:] for own in pipelines])
        unlike_years = len(np.unique(by_year.T, axis=0))
        return items * unlike_years <= _MOST_TO_CHOOSE_AFRESH

    @cached_property
    def pipelines(self) -> tuple[Node, ...]:
        """The units at the depot, and those at the bases or on the way there."""
        return tuple(self._as_planned(self._graph.node("support", key)) for key in _PIPELINES)

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        """The arguments of `forecast_of`."""
        items = self._items
        graph = self._graph
        graph.node("support", "bases")

        def held(row: str) -> str:
            return "items.spares_held" if items.states(row, "spares_held") else "0"

        others = [
            graph.node("fleet", "size"),
            items.fleet.in_service(graph.node("items", "quantity")),
            graph.node("support", "spare_prices"),
            items.fleet.in_service(items.columns.column_of(held)),
        ]
        if self._places.entries:
            others += [self._places.column(base + 1) for base in range(len(self._bases.shares))]
        return (*self.pipelines, *map(self._as_planned, others))

    def as_stated(self) -> "Forecast":
        """The forecast with nothing varied."""
        return forecast_of([self._graph.evaluate(node)[0] for node in self.nodes], self.outline)

    def require_prices(self) -> None:
        """Raise `Missing` for an item that can be in demand, but has no price to choose it by."""
        items = self._items
        forecast = self.as_stated()
        is_wanted = (forecast.depot_pipeline + forecast.base_pipeline > 0).any(axis=1)
        for position in np.flatnonzero(is_wanted & ~priced_items(items)).tolist():
            items.lacks(items.rows.names[position], price_key(items))

    def _pipeline(self, term: str, meaning: str) -> Definition:
        items = self._items

        def formula(row: str) -> str:
            return term if items.states(row, "turnaround") else "0"

        column = items.fleet.in_service(items.columns.column_of(formula))
        finite_values(self._graph, column)
        planned = apply(operations.as_planned, self._plain, column)
        return Definition(planned, label=f"{meaning}, as planned")

    def _as_planned(self, node: Node) -> Node:
        return apply(operations.as_planned, node.unit, node, always=not self.follows_searches)


def governing_stock_list(targets: Iterable[Node]) -> set[Node]:
    """The values behind the targets that have a list chosen, or placed, afresh when they move."""
    arguments = [
        argument
        for node in in_order(targets)
        if node.operation in (listed_stock, stock_at_base)
        for argument in node.arguments
        if argument.operation is operations.as_planned and not argument.options["always"]
    ]
    return sources_of(arguments)
