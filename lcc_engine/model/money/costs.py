"""The cost tree in the graph: each leaf in constant money by year, and the sums above it.

A leaf is built in this order:

    amount      as the user stated it, at the prices of the base date
    purchases   the amount x its own factor and those of its groups, in the years
                that the leaf covers (`schedule.py`)
    bought      the purchases and, with a `service_life`, their repurchases
    the leaf    what is bought x its price index, which holds `escalation` and `fixed_price`

A leaf with a `service_life` has a sibling, `NAME_residual`, which credits what is left of it at
the end of the study. A group is the sum of its members.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, cast

from lcc_engine.case.cost_ranges import FACTOR
from lcc_engine.case.cost_sheets.source import SheetSource, is_from_sheet
from lcc_engine.case.cost_tree import RESIDUAL, Element, read_cost_tree
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import COST_KEYS, Cost, Slot
from lcc_engine.economics import Timing
from lcc_engine.economics.replacement import repurchases, residual_values
from lcc_engine.errors import nearest
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import Node, Trait, across_years, apply, constant
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Failed, Missing, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import by_year_table, compile_value
from lcc_engine.model.money.cost_warnings import (
    amount_warnings,
    repurchase_warnings,
    zero_cost_warnings,
)
from lcc_engine.model.money.schedule import (
    KEY_LIKENESS,
    check_for_misspelt_key,
    check_stated_years,
    covered_years,
)
from lcc_engine.model.money.sheet_checks import misfit, sheet_warnings
from lcc_engine.numerics.arrays import Array

_SLOTS = Cost.slots()
_FACTOR = Slot("number", "non-negative", years="constant")
# A residual value is credited at the very end of the study, whatever the timing of its asset.
_RESIDUAL_TIMING: Timing = "end"


def with_repurchases(purchases: Array, life: Array, *, timing: Timing) -> Array:
    """The purchases of each year, and what is bought again then because its life has run out."""
    return purchases + repurchases(purchases, life, timing)


def unexpired(purchases: Array, life: Array, *, timing: Timing) -> Array:
    """The straight-line value left at the end of the study, in the year when it was bought."""
    return residual_values(purchases, life, timing)


@dataclass(frozen=True)
class Line:
    """A group, a leaf or a residual value of the breakdown, as analyses see it.

    Attributes:
        path: Its name, which begins with `costs`.
        node: Constant money by year, with zeros in the sunk years.
        is_leaf: False for a group. The leaves add up to the whole.
        timing: When in each year it is paid.
        investment: Whether it counts as investment in measures of return. By default, only an
            asset with a service life does.
        external: Whether it falls on others, and so on no budget.
        fund: The fund that pays for it, as the case first spells it.
        code: Its code in the user's own breakdown.
        label: What it is, in words.
    """

    path: Path
    node: Node
    is_leaf: bool
    timing: Timing
    investment: bool
    external: bool
    fund: str | None
    code: str | None
    label: str | None

    @property
    def name(self) -> str:
        """The dotted name, without `costs.` in front."""
        return join_name(self.path[1:])


class _Purchases(NamedTuple):
    """What a residual value needs to know of its leaf."""

    amounts: Node
    price_index: Node | None


class Costs:
    """Declares the names under `costs`, and builds them when they are asked for.

    Attributes:
        root: The tree as it was read.
        elements: The element behind each group, leaf and residual value, groups before their
            members. That of a residual value is its leaf.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.timeline = scope.timeline
        self.money = scope.units.money
        self.root = read_cost_tree(scope.tree.section("costs"), self.graph.problems)
        self.elements: dict[Path, Element] = {}
        self._counted: dict[Path, Node] = {}
        self._purchases: dict[Path, _Purchases] = {}
        for element in self.root.walk():
            self._declare(element)
        scope.readings += [sheet.reading() for sheet in scope.design.cost_sheets]

    def lines(self) -> list[Line]:
        """Every element below the root, each group before its members. All must be built."""
        return [
            self._line(path, element) for path, element in self.elements.items() if len(path) > 1
        ]

    def counted(self, path: Path) -> Node:
        """An element without its sunk years.

        Formulas still see those years, so that 2 % of a past price stays 2 % of it.
        """
        if not self.timeline.first_counted:
            return self.graph.node(*path)
        if path in self._counted:
            return self._counted[path]
        element = self.elements[path]
        node = self.timeline.unsunk(self.graph.node(*path))
        self._counted[path] = node
        if element.amount:
            present_value = self.timeline.discounted_total(node, self._line_timing(path, element))
        else:
            members = [self.counted(member) for member in _member_paths(element)]
            present_value = self._present_value_of_all(members)
        self.timeline.own_present_values[node] = present_value
        return node

    def _declare(self, element: Element) -> None:
        """Declare an element, the values of the keys that it states, and its residual value."""
        self.elements[element.path] = element
        build = self._leaf if element.amount else self._group
        self.graph.declare(element.path, partial(build, element), element.entry)
        for key, slot in _SLOTS.items():
            if element.states(key):
                entry = element.keys[key].entry
                build_key = partial(compile_value, self.scope, entry, slot)
                self.graph.declare((*element.path, key), build_key, entry)
        if element.factor:
            build_factor = partial(self._factor, element, element.factor)
            self.graph.declare((*element.path, FACTOR), build_factor, element.factor)
        if residual_path := _residual_path(element):
            self.elements[residual_path] = element
            self.graph.declare(residual_path, partial(self._residual, element), element.entry)

    def _line(self, path: Path, element: Element) -> Line:
        definition = self.graph.definitions[path]
        fund = _text_setting(element, "fund")
        return Line(
            path,
            self.counted(path),
            is_leaf=element.amount is not None,
            timing=self._line_timing(path, element),
            investment=bool(element.setting("investment", "service_life" in element.keys)),
            external=bool(element.setting("external")),
            fund=fund and self.scope.design.funds.name(fund),
            code=_text_setting(element, "code"),
            label=definition.label,
        )

    def _timing(self, element: Element) -> Timing:
        return cast(Timing, element.setting("timing", self.scope.study.timing))

    def _line_timing(self, path: Path, element: Element) -> Timing:
        is_residual = path != element.path
        return _RESIDUAL_TIMING if is_residual else self._timing(element)

    def _key(self, element: Element, key: str) -> Node:
        """The value of a key that an element states or inherits."""
        return self.graph.node(*element.keys[key].owner, key)

    def _factor(self, element: Element, entry: Entry) -> Definition:
        definition = compile_value(self.scope, entry, _FACTOR)
        definition.label = cast(str | None, element.setting("label"))
        return definition

    def _with_factors(self, leaf: Element, amount: Node) -> Node:
        """An amount times the factors of its leaf and of the groups around that.

        A share of other costs in a group has that group's factor in it already.
        """
        around = [leaf.path[:length] for length in range(1, len(leaf.path) + 1)]
        factors = [self.graph.node(*path, FACTOR) for path in around if self.elements[path].factor]
        present = sources_of([amount]) if factors and amount.traits & Trait.COSTS else ()
        for factor in factors:
            if factor not in present:
                amount = apply(operations.multiply, self.money, amount, factor)
        return amount

    @cached_property
    def _misfits(self) -> set[int]:
        """The identities of the cost sheets that do not fit the study's years, each told once."""
        misfits = set()
        for sheet in self.scope.design.cost_sheets:
            if problem := misfit(self.scope, sheet):
                self.graph.problems.append(problem)
                misfits.add(id(sheet))
        return misfits

    def _check_sheet_fits(self, leaf: Element) -> None:
        table = by_year_table(leaf.amount)
        source = table.place.source if table else None
        if isinstance(source, SheetSource) and id(source.sheet) in self._misfits:
            raise Failed

    def _group(self, group: Element) -> Definition:
        members: list[Node] = []
        failures: list[Exception] = []
        # A faulty member must not hide the faults of the next.
        for path in _member_paths(group):
            try:
                members.append(self.graph.node(*path))
            except (Failed, Missing) as failure:
                failures.append(failure)
        if failures:
            raise failures[0]
        terms = members or [self.timeline.mask(())]
        definition = Definition(apply(operations.add, self.money, *terms), entry=group.entry)
        if group is self.root and self.scope.design.cost_sheets and not self._misfits:
            by_year = self.graph.evaluate(definition.node)[0, 0]
            self.graph.warnings += sheet_warnings(self.scope, group, by_year)
        return self._finish(definition, group, partial(self._present_value_of_all, members))

    def _present_value_of_all(self, members: list[Node]) -> Node:
        present_values = [self.timeline.own_present_values[member] for member in members]
        return apply(operations.add, self.money, *present_values)

    def _leaf(self, leaf: Element) -> Definition:
        check_for_misspelt_key(self.scope, leaf)
        self._check_sheet_fits(leaf)
        definition = self._amount(leaf)
        amount = definition.node
        timing = self._timing(leaf)
        years = covered_years(self.scope, leaf, amount)
        scaled = self._with_factors(leaf, amount)
        purchases = apply(operations.within, self.money, scaled, self.timeline.mask(years))
        warnings = list(amount_warnings(self.scope, leaf, amount, years))

        bought = purchases
        if "service_life" in leaf.keys:
            life = self._key(leaf, "service_life")
            bought = apply(with_repurchases, self.money, purchases, life, timing=timing)
            warnings += repurchase_warnings(self.graph, purchases, bought)
        for warning in warnings:
            self.graph.warn(leaf.entry, warning)

        price_index = self._price_index(leaf, amount)
        self._purchases[leaf.path] = _Purchases(purchases, price_index)
        cost = bought
        if price_index:
            cost = apply(operations.multiply, self.money, bought, price_index)
        cost.traits = Trait.YEAR_ZERO if 0 in years else 0
        self.graph.warnings += zero_cost_warnings(self.graph, leaf, definition, years, bought)
        definition.node = cost
        return self._finish(definition, leaf, partial(self.timeline.discounted_total, cost, timing))

    def _amount(self, leaf: Element) -> Definition:
        """A leaf's stated amount. If that is faulty, its years are still checked."""
        failures: list[Exception] = []
        with self.graph.carrying_on(failures):
            try:
                return compile_value(self.scope, cast(Entry, leaf.amount), _SLOTS["amount"])
            except Placed as placed:
                placed.refusal.remedy = _amount_remedy(leaf.path[-1], placed.refusal.remedy)
                raise
        check_stated_years(self.scope, leaf)
        raise failures[0]

    def _price_index(self, leaf: Element, amount: Node) -> Node | None:
        """The factor from a leaf's amount to constant money in each year. None if it is 1.

        `escalation` is a change of price over and above inflation. A `fixed_price` is in money of
        the day, so inflation wears it down. Both run until the moment when the leaf is paid.
        """
        timing = self._timing(leaf)
        plain = self.scope.units.plain
        escalation = None
        if _price_key_applies(leaf, "escalation", amount):
            escalation = self.timeline.index(self._key(leaf, "escalation"), timing)
        if _price_key_applies(leaf, "fixed_price", amount) and self.timeline.has_inflation:
            inflation = self.timeline.inflation(timing)
            return apply(operations.divide, plain, escalation or constant(1, plain), inflation)
        return escalation

    def _residual(self, leaf: Element) -> Definition:
        """The credit in the last year for an asset's unexpired life, at the price last paid."""
        asset = self.graph.node(*leaf.path)  # building it records its purchases
        purchases = self._purchases[leaf.path]
        life = self._key(leaf, "service_life")
        left = apply(unexpired, self.money, purchases.amounts, life, timing=self._timing(leaf))
        price_index = purchases.price_index or constant(1, self.scope.units.plain)
        worth = across_years(operations.weighted_total, self.money, left, price_index)
        credit = apply(operations.negate, self.money, worth)
        last_year = self.timeline.mask((self.timeline.years,))
        node = apply(operations.within, self.money, credit, last_year)
        label = f"{leaf.setting('label', leaf.path[-1])}: residual value"
        definition = Definition(node, entry=leaf.entry, label=label, parts=(asset, life))
        present_value = partial(self.timeline.discounted_total, node, _RESIDUAL_TIMING)
        return self._finish(definition, leaf, present_value)

    def _finish(
        self, definition: Definition, element: Element, present_value: Callable[[], Node]
    ) -> Definition:
        """Mark a value as a cost, check that it is finite, describe it and discount it.

        The present value is built last, so that a bad discount rate hides no fault of the cost.
        """
        node = definition.node
        node.traits = (node.traits & Trait.YEAR_ZERO) | Trait.COSTS
        if refusal := undefined(self.graph, node, self.graph.evaluate):
            raise refusal
        definition.label = definition.label or cast(str | None, element.setting("label"))
        definition.source = definition.source or cast(str | None, element.setting("source"))
        self.timeline.own_present_values[node] = present_value()
        return definition


def _price_key_applies(leaf: Element, key: str, amount: Node) -> bool:
    """Whether `escalation` or `fixed_price` acts on a leaf.

    An amount computed from other costs is in constant money already, so it takes only the keys
    that the leaf itself states. What a sheet says of a line is about the sheet's own figures.
    """
    if leaf.setting(key) in (None, False):
        return False
    is_own = leaf.states(key) and not is_from_sheet(leaf.keys[key].entry)
    return is_own or not amount.traits & Trait.COSTS


def _amount_remedy(name: str, remedy: str) -> str:
    """The remedy for a faulty amount, whose name may show that it was meant as a setting."""
    if key := nearest(name, COST_KEYS, KEY_LIKENESS):
        return f"Did you mean the key {key}? If not: {remedy}"
    if name in ("inflation", "discount_rate"):
        return "It belongs under [study]. A cost's own price change is its escalation."
    return remedy


def _text_setting(element: Element, key: str) -> str | None:
    setting = element.setting(key)
    return None if setting is None else str(setting)


def _member_paths(group: Element) -> list[Path]:
    """The names that a group adds up: its children, and their residual values."""
    paths = []
    for child in group.children:
        paths.append(child.path)
        if residual_path := _residual_path(child):
            paths.append(residual_path)
    return paths


def _residual_path(element: Element) -> Path | None:
    """The name of an element's residual value, if it has one."""
    if element.amount and "service_life" in element.keys:
        return (*element.path[:-1], element.path[-1] + RESIDUAL)
    return None
