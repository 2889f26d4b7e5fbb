"""The cost tree in the graph: each leaf in constant money by year, and the sums above it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import cast

from lcc_engine.case.cost_tree import RESIDUAL, Element, read_cost_tree
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import COST_KEYS, Cost
from lcc_engine.economics import Timing
from lcc_engine.economics.replacement import repurchases, residual_values
from lcc_engine.errors import Refusal, nearest
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import Node, Trait, across_years, apply, constant
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Failed, Missing, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value
from lcc_engine.model.money.cost_warnings import leaf_doubts, repurchase_doubts
from lcc_engine.model.money.schedule import (
    check_for_misspelt_key,
    check_stated_years,
    covered_years,
)
from lcc_engine.numerics.arrays import Array

_SLOTS = Cost.slots()


def with_repurchases(purchases: Array, life: Array, *, timing: Timing) -> Array:
    return purchases + repurchases(purchases, life, timing)


def unexpired(purchases: Array, life: Array, *, timing: Timing) -> Array:
    return residual_values(purchases, life, timing)


@dataclass(frozen=True)
class Line:
    """A group or leaf of the breakdown, as analyses see it."""

    path: Path
    node: Node  # constant money by year
    is_leaf: bool
    timing: Timing
    investment: bool
    external: bool
    fund: str | None
    code: str | None
    label: str | None

    @property
    def name(self) -> str:
        return join_name(self.path[1:])


class Costs:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.graph, self.timeline = scope, scope.graph, scope.timeline
        self.money = scope.units.money
        self.root = read_cost_tree(scope.tree.section("costs"), self.graph.problems)
        self.elements: dict[Path, Element] = {}
        self._counted: dict[Path, Node] = {}
        self._purchases: dict[Path, tuple[Node, Node | None]] = {}
        for element in self.root.walk():
            self._declare(element)

    def _declare(self, element: Element) -> None:
        path = element.path
        self.elements[path] = element
        self.graph.declare(
            path, partial(self._leaf if element.amount else self._group, element), element.entry
        )
        for key, slot in _SLOTS.items():
            if element.states(key):
                entry = element.keys[key].entry
                self.graph.declare(
                    (*path, key), partial(compile_value, self.scope, entry, slot), entry
                )
        if residual := _residual_path(element):
            self.elements[residual] = element
            self.graph.declare(residual, partial(self._residual, element), element.entry)

    def lines(self) -> list[Line]:
        """Every element, each group before its members."""
        return [
            self._line(path, element) for path, element in self.elements.items() if len(path) > 1
        ]

    def counted(self, path: Path) -> Node:
        """An element without its sunk years. Formulas still see those, so that 2 % of a past price stays 2 % of it."""
        if not self.timeline.first_counted:
            return self.graph.node(*path)
        if path not in self._counted:
            element, values = self.elements[path], self.timeline.own_present_values
            node = self._counted[path] = self.timeline.unsunk(self.graph.node(*path))
            if element.amount:
                values[node] = self.timeline.discounted_total(
                    node, self._timing(element) if path == element.path else "end"
                )
            else:
                values[node] = apply(
                    operations.add,
                    self.money,
                    *(values[self.counted(each)] for each in _members(element)),
                )
        return self._counted[path]

    def _line(self, path: Path, element: Element) -> Line:
        definition = self.graph.definitions[path]
        node = self.counted(path)
        code, fund = element.setting("code"), element.setting("fund")
        return Line(
            path,
            node,
            is_leaf=element.amount is not None,
            timing=self._timing(element) if path == element.path else "end",
            investment=bool(element.setting("investment", "service_life" in element.keys)),
            external=bool(element.setting("external")),
            fund=None if fund is None else str(fund),
            code=None if code is None else str(code),
            label=definition.label,
        )

    def _timing(self, element: Element) -> Timing:
        return cast(Timing, element.setting("timing", self.scope.study.timing))

    def _key(self, element: Element, key: str) -> Node:
        return self.graph.node(*element.keys[key].owner, key)

    def _finish(
        self, definition: Definition, element: Element, present_value: Callable[[], Node]
    ) -> Definition:
        definition.node.traits = definition.node.traits & Trait.YEAR_ZERO | Trait.COSTS
        if refusal := undefined(self.graph, definition.node, self.graph.evaluate):
            raise refusal
        definition.label = definition.label or cast(str | None, element.setting("label"))
        definition.source = definition.source or cast(str | None, element.setting("source"))
        self.timeline.own_present_values[definition.node] = present_value()
        return definition

    def _group(self, element: Element) -> Definition:
        members: list[Node] = []
        failures: list[Exception] = []
        for path in _members(element):
            try:
                members.append(self.graph.node(*path))
            except (Failed, Missing) as failure:
                failures.append(failure)
        if failures:
            raise failures[0]
        node = apply(operations.add, self.money, *members or [self.timeline.mask(())])
        values = [self.timeline.own_present_values[member] for member in members]
        return self._finish(
            Definition(node, entry=element.entry),
            element,
            lambda: apply(operations.add, self.money, *values),
        )

    def _leaf(self, leaf: Element) -> Definition:
        check_for_misspelt_key(self.scope, leaf)
        failures: list[Exception] = []
        with self.graph.carrying_on(failures):
            definition = self._amount(leaf, cast(Entry, leaf.amount))
        if failures:
            check_stated_years(self.scope, leaf)
            raise failures[0]
        amount, timing = definition.node, self._timing(leaf)
        years = covered_years(self.scope, leaf, amount)
        node = purchases = apply(operations.within, self.money, amount, self.timeline.mask(years))
        doubts = list(leaf_doubts(self.scope, leaf, amount, years))
        if "service_life" in leaf.keys:
            node = apply(
                with_repurchases,
                self.money,
                purchases,
                self._key(leaf, "service_life"),
                timing=timing,
            )
            doubts += repurchase_doubts(self.scope, purchases, node)
        for doubt in doubts:
            self.graph.warn(leaf.entry, doubt)
        prices = self._price_index(leaf, amount)
        self._purchases[leaf.path] = purchases, prices
        definition.node = apply(operations.multiply, self.money, node, prices) if prices else node
        definition.node.traits = Trait.YEAR_ZERO if 0 in years else 0
        # A price for planned replacements is how `lcc maintain` learns their cost, even while none is planned.
        on_standby = "replacements" in (definition.formula or "") and years
        if (
            (definition.formula or not years)
            and not on_standby
            and not self.graph.evaluate(node).any()
        ):
            remedy = "Check its years: nothing is in service in year 0, and every = n first falls in year n."
            self.graph.warn(leaf.entry, Refusal("is zero in all its years", remedy))
        return self._finish(
            definition, leaf, lambda: self.timeline.discounted_total(definition.node, timing)
        )

    def _amount(self, leaf: Element, entry: Entry) -> Definition:
        try:
            return compile_value(self.scope, entry, _SLOTS["amount"])
        except Placed as placed:
            if key := nearest(leaf.path[-1], COST_KEYS, 0.75):
                placed.refusal.remedy = (
                    f"Did you mean the key {key}? If not: {placed.refusal.remedy}"
                )
            elif leaf.path[-1] in ("inflation", "discount_rate"):
                placed.refusal.remedy = (
                    "It belongs under [study]. A cost's own price change is its escalation."
                )
            raise

    def _price_index(self, leaf: Element, amount: Node) -> Node | None:
        """From the stated amount to constant money. Other costs are in constant money already."""

        def applies(key: str) -> bool:
            return bool(leaf.setting(key) not in (None, False)) and (
                leaf.states(key) or not amount.traits & Trait.COSTS
            )

        timing, plain = self._timing(leaf), self.scope.units.plain
        index = (
            self.timeline.index(self._key(leaf, "escalation"), timing)
            if applies("escalation")
            else None
        )
        if applies("fixed_price") and self.timeline.has_inflation:
            return apply(
                operations.divide,
                plain,
                index or constant(1, plain),
                self.timeline.inflation(timing),
            )
        return index

    def _residual(self, leaf: Element) -> Definition:
        self.graph.node(*leaf.path)
        purchases, prices = self._purchases[leaf.path]
        left = apply(
            unexpired,
            self.money,
            purchases,
            self._key(leaf, "service_life"),
            timing=self._timing(leaf),
        )
        worth = across_years(
            operations.weighted_total,
            self.money,
            left,
            prices or constant(1, self.scope.units.plain),
        )
        credit = apply(operations.negate, self.money, worth)
        node = apply(
            operations.within, self.money, credit, self.timeline.mask((self.timeline.years,))
        )
        parts = (self.graph.node(*leaf.path), self._key(leaf, "service_life"))
        name = leaf.setting("label", leaf.path[-1])
        definition = Definition(
            node, entry=leaf.entry, label=f"{name}: residual value", parts=parts
        )
        return self._finish(definition, leaf, lambda: self.timeline.discounted_total(node, "end"))


def _members(group: Element) -> list[Path]:
    return [
        path for child in group.children for path in (child.path, _residual_path(child)) if path
    ]


def _residual_path(element: Element) -> Path | None:
    if element.amount and "service_life" in element.keys:
        return (*element.path[:-1], element.path[-1] + RESIDUAL)
    return None
