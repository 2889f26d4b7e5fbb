"""The case's stock of spares, as columns by item and by year: in all, and at each place."""

from functools import cached_property, partial

import numpy as np

from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import split_name
from lcc_engine.formula.nodes import Node, apply, constant
from lcc_engine.model.fleet.items.items import Items
from lcc_engine.model.fleet.items.spares import rise_above_earlier
from lcc_engine.model.fleet.support.bases import Bases
from lcc_engine.model.fleet.support.forecast import StockForecast
from lcc_engine.model.fleet.support.operations import stock_at_base
from lcc_engine.model.fleet.support.stated_places import StatedPlaces
from lcc_engine.model.fleet.support.stated_stock import declare_stock_formulas
from lcc_engine.model.fleet.support.stock_list import StockList
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.scope import Scope

# A fill rate of 100 % asks for a stock without limit, which has no size.
_STOCK_UNLESS_UNLIMITED = """poisson_stock(as_planned(DEMAND),
    as_planned(items.turnaround) / 1 year, if(items.fill_rate < 1, items.fill_rate, 0))"""


class Stock:
    """Declares the names under `support` that hold the stock.

    An item whose stock has no limit never makes them fail. It has zero there; see `is_limited`.

    Attributes:
        bases: What the case says of its bases.
        places: The stocks that items state by place.
        forecast: What a list is chosen from.
        is_optimised: Whether `support.availability` or `support.budget` sizes it.
        is_networked: Whether the stock is placed at a depot and bases, and not pooled.
        shares: Each base's share of the fleet.
        total_name: The column of the stock in all places, which is `items.spares`.
        pooled_name: That of the spares in one store, which keeps those of earlier years.
        depot_name: That of the depot's stock. Only a networked stock has it.
        base_names: Those of each base's stock, likewise.
    """

    total_name = "support.stock"
    pooled_name = "support.pooled_stock"
    depot_name = "support.depot_stock"

    def __init__(self, scope: Scope, items: Items) -> None:
        self._scope = scope
        self._graph = scope.graph
        self._items = items
        declare_stock_formulas(items)
        self.bases = Bases(scope)
        self.places = StatedPlaces(items, self.bases)
        self.forecast = StockForecast(items, self.bases, self.places)
        self.is_optimised = bool(StockList(items, self.forecast).goals)
        self.is_networked = bool(self.bases.entry and (self.is_optimised or self.places.entries))
        self.shares = self.bases.shares
        self.base_names = [f"support.base_{base + 1}_stock" for base in range(len(self.shares))]

        declare = self._graph.declare
        declare(("support", "bases"), self._base_count)
        declare(split_name(self.total_name), self._total)
        declare(split_name(self.pooled_name), self._pooled)
        if self.is_networked:
            declare(split_name(self.depot_name), self._at_depot)
            for base, name in enumerate(self.base_names):
                declare(split_name(name), partial(self._at_base, base))

    @cached_property
    def is_limited(self) -> tuple[bool, ...]:
        """For each item, whether its shelf can be empty.

        It cannot without a `turnaround`, or if the stock is to give a fill rate of 100 %.
        """
        items = self._items
        return tuple(
            items.states(row, "turnaround") and row not in self._fully_stocked
            for row in items.rows.names
        )

    @property
    def is_used(self) -> bool:
        """Whether anything that has been built so far rests on the stock."""
        has_total = split_name(self.total_name) in self._graph.definitions
        is_built = has_total or self._items.columns.built_nodes("spares")
        return bool(is_built and "turnaround" in self._items.stated)

    @property
    def is_chosen(self) -> bool:
        """Whether it is used, and the engine chooses the size or the places of some of it."""
        items = self._items
        stocked = [row for row in items.alike if items.states(row, "turnaround")]
        if self.is_networked:
            return any(row not in self.places.entries for row in stocked)
        return self.is_used and not all(items.states(row, "spares_held") for row in stocked)

    @property
    def follows_searches(self) -> bool:
        """Whether what the engine chooses of it is chosen afresh in each trial of a search."""
        return not (self.is_optimised or self.is_networked) or self.forecast.follows_searches

    def check(self) -> None:
        """Build a stock that the case places, so that its faults are reported."""
        if self.is_networked:
            self._graph.require(split_name(self.depot_name))

    @cached_property
    def _fully_stocked(self) -> set[str]:
        """The items that are stocked for a fill rate of 100 %."""
        items = self._items
        if self.is_optimised or "turnaround" not in items.stated:
            return set()
        rates = self._graph.evaluate(self._graph.node("items", "fill_rate"))[0, :, -1]
        is_full = np.broadcast_to(rates >= 1, len(items.entries))
        return {
            row
            for row, full in zip(items.rows.names, is_full.tolist(), strict=True)
            if full and not items.states(row, "spares_held")
        }

    def _base_count(self) -> Definition:
        self.bases.check()
        count = constant(len(self.shares), self._scope.units.plain)
        return Definition(count, label="the number of bases")

    def _total(self) -> Definition:
        column = self._items.columns.column_of(self._total_formula)
        label = "the spares of each item, in all places together"
        return Definition(self._items.fleet.in_service(column), label=label)

    def _pooled(self) -> Definition:
        """Spares that a fill rate needed in an earlier year are paid for, and still there."""
        total = self._node(self.total_name)
        items = self._items
        is_stated = [items.states(row, "spares_held") for row in items.rows.names]
        stated = constant(np.array(is_stated)[:, None], total.unit, items.rows)
        bought = apply(rise_above_earlier, total.unit, total)
        kept = apply(operations.cumulative, total.unit, bought)
        stock = apply(operations.choose, total.unit, stated, total, kept)
        return Definition(stock, label="the spares of each item that the fleet owns")

    def _total_formula(self, row: str) -> str:
        items = self._items
        if not (items.states(row, "turnaround") or items.states(row, "spares_held")):
            return "0"
        if self._fully_stocked.isdisjoint(items.alike[row]):
            return "items.spares"
        return _STOCK_UNLESS_UNLIMITED

    def _at_depot(self) -> Definition:
        plain = self._scope.units.plain
        at_bases = apply(operations.add, plain, *map(self._node, self.base_names))
        stock = apply(operations.subtract, plain, self._node(self.total_name), at_bases)
        return Definition(stock, label="the spares of each item at the depot")

    def _at_base(self, base: int) -> Definition:
        """What an item states for the base, or else the part of its total that is best there."""
        self._node("support.bases")
        stock = self.places.column(base + 1)
        if self._to_place:
            plain = self._scope.units.plain
            best = apply(stock_at_base, plain, *self._to_place, shares=self.shares, base=base)
            if np.isnan(self._graph.evaluate(best)).any():
                remedy = "Check the demand and the times, or state each item's stock by place."
                raise Refusal("has too many ways to place its spares", remedy)
            stock = apply(operations.add, plain, stock, best)
        return Definition(stock, label=f"the spares of each item at base {base + 1}")

    @cached_property
    def _to_place(self) -> tuple[Node, ...]:
        """The totals that no item places itself, and their pipelines. Empty if there are none."""
        items = self._items
        is_unplaced = [
            items.states(row, "turnaround") and row not in self.places.entries
            for row in items.rows.names
        ]
        if not any(is_unplaced):
            return ()
        plain = self._scope.units.plain
        unplaced = constant(np.array(is_unplaced)[:, None], plain, items.rows)
        return (
            apply(operations.multiply, plain, self._node(self.total_name), unplaced),
            *self.forecast.pipelines,
        )

    def _node(self, name: str) -> Node:
        return self._graph.node(*split_name(name))
