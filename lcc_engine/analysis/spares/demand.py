"""What every question about spares starts from: one alternative's demands, times and prices, as whole arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from lcc_engine.errors import CaseError, Problem, Refusal, refuse, suggest
from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node, Rows
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.spares import DEMAND, price_key
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Missing, Rule
from lcc_engine.model.queries import find
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.formats import money
from lcc_engine.results.tables import Table

MOST_ROWS = 25


class Provision(ABC):
    """The spares of one alternative. Arrays are items x years, with times in years."""

    is_answered = True

    def __init__(self, alternative: Alternative, year: int | None) -> None:
        self.alternative, self.name, self.items = alternative, alternative.name, alternative.items
        self.names, self.currency = self.items.rows.names, alternative.units.currency or ""
        self.notes: list[str] = []
        self.warnings: list[Problem] = []
        if not self.names:
            remedy = 'Add [items] such as seal = { mtbf = "6000 h", turnaround = "30 day" }.'
            raise CaseError(
                [alternative.scope.tree.problem("the case has no items to hold spares of", remedy)]
            )
        self.turnaround = self.years_of("turnaround")
        for key in ("corrective_actions", "replacements"):
            self.column(key)
        self.demand = self._values(alternative.scope.derive(DEMAND).node, "the demand for spares")
        self.prices = self._prices()
        self.year = self._peak_year() if year is None else self._year(year)
        self.when = f"year {alternative.timeline.label(self.year)}"
        if year is None and alternative.timeline.years > 1:
            self.notes.append(f"Demand peaks in {self.when}; --year shows another.")

    @property
    @abstractmethod
    def sentence(self) -> str: ...

    @abstractmethod
    def data(self) -> dict[str, Any]: ...

    @abstractmethod
    def tables(self, prefix: str, owner: str) -> list[Table]: ...

    def amount(self, value: float) -> str:
        return f"{money(value)} {self.currency}".strip()

    def column(self, key: str) -> Array:
        return self._values(find(self.alternative, f"items.{key}").node, f"items.{key}")

    def years_of(self, key: str) -> Array:
        return self.column(key) / self.alternative.units.year.scale

    def _values(self, node: Node, name: str, rows: int | None = None) -> Array:
        graph, years = self.alternative.graph, self.alternative.timeline.years
        if fault := undefined(graph, node, graph.evaluate, np.arange(years + 1)[None, None] > 0):
            raise CaseError([self.alternative.scope.tree.section("items").refused(name, fault)])
        return np.broadcast_to(graph.evaluate(node)[0], (rows or len(self.names), years + 1))

    def where_stated(self, key: str) -> tuple[Array, Node | None]:
        """A column with NaN for the items that do not state it."""
        graph, values = self.alternative.graph, np.full(self.demand.shape, np.nan)
        stating = [index for index, row in enumerate(self.names) if self.items.states(row, key)]
        if not stating:
            return values, None
        whole = len(stating) == len(self.names)
        rows = (
            self.items.rows
            if whole
            else Rows("items", tuple(self.names[index] for index in stating))
        )
        rule = Rule(lambda: Definition(self.items.column(key, rows)))
        definition = (
            graph.require(("items", key))
            if whole
            else graph.require(("items", "(stated)", key), rule)
        )
        if definition is None:
            raise CaseError(graph.problems)
        values[stating] = self._values(definition.node, f"items.{key}", len(stating))
        return values, definition.node

    def require(self, key: str, lacking: Sequence[int], purpose: str) -> None:
        """Refuses the items at these positions for not stating a key."""
        problems = []
        for index in lacking[:5]:
            try:
                self.items.lacks(self.names[index], key)
            except Missing as missing:
                problems.append(missing.needed_by((purpose,)))
        if problems:
            raise CaseError(problems)

    def _prices(self) -> Array:
        key, tree = price_key(self.items), self.alternative.scope.tree
        if (stated := tree.get("support", "price")) and key not in self.items.stated:
            remedy = suggest(key, self.items.stated)
            raise CaseError(
                [stated.problem(f"support.price is {key}, which no item states", remedy)]
            )
        prices, node = (
            self.where_stated(key) if key in self.items.stated else (self.demand * np.nan, None)
        )
        if node is None:
            return prices
        if node.unit.dimension and not node.unit.matches(self.alternative.units.money):
            cause = f"items.{key} is in {node.unit.describe()}, not money"
            remedy = 'Give the price of one spare, or name another attribute under [support]: price = "unit_cost".'
            raise CaseError([self.items.entries[self.names[0]].section(key).problem(cause, remedy)])
        if (negative := np.flatnonzero((prices[:, 1:] < 0).any(axis=1))).size:
            row = self.names[negative[0]]
            cause = f"{join_name(('items', row, key))} is below zero"
            raise CaseError(
                [self.items.entries[row].section(key).problem(cause, "Correct the value.")]
            )
        bare = (
            f", taken to be in {self.currency}" if self.currency and not node.unit.dimension else ""
        )
        self.notes.append(f"Investment is at items.{key}{bare}, neither escalated nor discounted.")
        return prices

    def _peak_year(self) -> int:
        totals = self.demand[:, 1:].sum(axis=0)
        return 1 + int(np.argmax(close(totals, totals.max())))

    def _year(self, written: int) -> int:
        if (
            isinstance(written, bool)
            or not isinstance(written, int | np.integer)
            or abs(written) > 1e9
        ):
            raise refuse(f"the year is {written}", "Give a whole year of the study.")
        try:
            year = self.alternative.timeline.year(int(written))
        except Refusal as refusal:
            raise refuse(f"--year {refusal.cause}", refusal.remedy) from None
        if not year:
            raise refuse(f"nothing is in service in year {written}", "Choose a later year.")
        return year


def known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
