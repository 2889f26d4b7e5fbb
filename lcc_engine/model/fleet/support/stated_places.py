"""A stock that an item states by place: `spares_held = { depot = 2, bases = [1, 1, 0] }`."""

from functools import partial

from lcc_engine.case.entries import Entry
from lcc_engine.errors import Refusal, suggest
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, apply, constant
from lcc_engine.model.fleet.items.table import ItemTable
from lcc_engine.model.fleet.support.bases import Bases
from lcc_engine.model.fleet.support.stated_stock import compile_stock
from lcc_engine.model.graph.graph import Definition, Placed

_KEYS = ("depot", "bases")


class StatedPlaces:
    """Declares each place's stock as a value, and `spares_held` as their sum.

    A place is 0 for the depot, and else the number of a base.

    Attributes:
        entries: The `spares_held` of each item that states it by place.
    """

    def __init__(self, items: ItemTable, bases: Bases) -> None:
        self._items = items
        self._graph = items.graph
        self._bases = bases
        self.entries: dict[str, Entry] = {}
        for row in items.alike:
            held = items.entries[row].table.get("spares_held")
            if held and not held.table.keys().isdisjoint(_KEYS):
                self.entries[row] = held
                self._declare(row, held)

    def column(self, place: int) -> Node:
        """The stock at one place in the years of service, with zero for the other items."""
        items = self._items
        plain = items.scope.units.plain
        parts = [constant(0, plain)]
        positions = []
        others = []
        for position, row in enumerate(items.rows.names):
            if row in self.entries:
                # The sum has checked the keys.
                self._graph.node("items", row, "spares_held")
                parts.append(self._stock(row, place))
                positions.append((position,))
            else:
                others.append(position)
        column = apply(operations.gather_rows, plain, *parts, positions=(tuple(others), *positions))
        column.rows = items.rows
        return items.fleet.in_service(column)

    def _declare(self, row: str, held: Entry) -> None:
        path = ("items", row, "spares_held")
        self._graph.declare(path, partial(self._total, row), held)
        values: dict[Path, Entry] = {(key,): held.table[key] for key in _KEYS if key in held.table}
        if _lists_bases(held):
            listed = values.pop(("bases",)).elements
            values |= {("bases", str(number)): entry for number, entry in enumerate(listed, 1)}
        for keys, entry in values.items():
            build = partial(compile_stock, self._items, entry)
            self._graph.declare((*path, *keys), build, entry)

    def _total(self, row: str) -> Definition:
        held = self.entries[row]
        self._check(held)
        stocks = [self._stock(row, place) for place in range(len(self._bases.shares) + 1)]
        total = apply(operations.add, self._items.scope.units.plain, *stocks)
        return Definition(total, entry=held, label="the stock at the depot and the bases together")

    def _check(self, held: Entry) -> None:
        for key, entry in held.table.items():
            if key not in _KEYS:
                remedy = suggest(key, _KEYS, "A stock by place has only depot and bases.")
                raise Placed(Refusal(f"has {key}, which is not a place", remedy), entry)
        if self._bases.entry is None:
            remedy = "Add bases under [support], or give one number for the whole fleet."
            raise Refusal("is by place, but the case has no support.bases", remedy)
        self._graph.node("support", "bases")
        count = len(self._bases.shares)
        if _lists_bases(held) and (listed := len(held.table["bases"].elements)) != count:
            cause = f"lists {listed} bases, but support.bases has {count}"
            remedy = "List the stock of each base, or give one number for them all."
            raise Placed(Refusal(cause, remedy), held.table["bases"])

    def _stock(self, row: str, place: int) -> Node:
        held = self.entries[row]
        key = "bases" if place else "depot"
        if key not in held.table:
            return constant(0, self._items.scope.units.plain)
        if place and _lists_bases(held):
            return self._graph.node("items", row, "spares_held", key, str(place))
        return self._graph.node("items", row, "spares_held", key)


def _lists_bases(held: Entry) -> bool:
    """Whether each base has a stock of its own, and not one that holds for them all."""
    return "bases" in held.table and isinstance(held.table["bases"].content, list)
