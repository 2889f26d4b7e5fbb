"""The cost tree in the graph: each leaf in constant money by year, and the sums above it.

`leaves.py` builds a leaf. One with a `service_life` has a sibling, `NAME_residual`, which credits
what is left of it at the end of the study. A sale and a loan add siblings too (`financing/`), and
`[tax]` adds its lines at the top of the tree (`tax/`). A group is the sum of its members.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import cast

from lcc_engine.case.cost_ranges import FACTOR
from lcc_engine.case.cost_tree import RESIDUAL, Element, read_cost_tree
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Cost, Slot
from lcc_engine.economics import Timing
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import Node, Trait, apply
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Failed, Missing
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value
from lcc_engine.model.money.added_lines import AddedLine, LineKind, is_investment
from lcc_engine.model.money.financing.loans import Loans
from lcc_engine.model.money.financing.sales import declare_sale
from lcc_engine.model.money.leaves import Leaves
from lcc_engine.model.money.prices import timing_of
from lcc_engine.model.money.references import Payments
from lcc_engine.model.money.sheet_checks import sheet_warnings
from lcc_engine.model.money.tax.checks import tax_warnings, untreated_investments
from lcc_engine.model.money.tax.taxation import Taxation

_SLOTS = Cost.slots()
_FACTOR = Slot("number", "non-negative", years="constant")
# A line that the engine adds falls at the end of a year, whatever the timing of its asset.
_ADDED_TIMING: Timing = "end"


@dataclass(frozen=True)
class Line:
    """A group or a leaf of the breakdown, or a line that the engine adds, as analyses see it.

    Attributes:
        path: Its name, which begins with `costs`.
        node: Constant money by year, with zeros in the sunk years.
        is_leaf: False for a group. The leaves add up to the whole.
        timing: When in each year it is paid.
        investment: Whether it counts as investment in measures of return. By default, only an
            asset that has a service life or is depreciated does.
        external: Whether it falls on others, and so on no budget.
        fund: The fund that pays for it, as the case first spells it.
        code: Its code in the user's own breakdown.
        label: What it is, in words.
        kind: Whether the case states it, or else what the engine has added it for.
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
    kind: LineKind = "stated"

    @property
    def name(self) -> str:
        """The dotted name, without `costs.` in front."""
        return join_name(self.path[1:])


class Costs:
    """Declares the names under `costs`, and builds them when they are asked for.

    Attributes:
        root: The tree as it was read.
        elements: The element behind each line, groups before their members. That of a line which
            is no cash has another path: for a residual value, it is its leaf.
        leaves: Builds each leaf, and keeps its purchases.
        loans: The loans that pay for some leaves.
        taxation: The tax on them all.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.timeline = scope.timeline
        self.money = scope.units.money
        self.root = read_cost_tree(scope.tree.section("costs"), self.graph.problems)
        self.elements: dict[Path, Element] = {}
        self._counted: dict[Path, Node] = {}
        self.leaves = Leaves(scope, self.elements, self._payments)
        self.loans = Loans(scope)
        self.taxation = Taxation(scope, self.loans)
        self._added: dict[Path, AddedLine] = {}
        # The names that each group adds up.
        self._members: dict[Path, list[Path]] = {}
        self._stated = {element.path for element in self.root.walk()}
        for element in self.root.walk():
            self._declare(element)
        taken = [path[-1] for path in self._members[self.root.path]]
        for line in self.taxation.declare_lines(taken):
            self._declare_added(line)
        self.graph.problems += untreated_investments(self.taxation)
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
            members = [self.counted(member) for member in self._members[path]]
            present_value = self._present_value_of_all(members)
        self.timeline.own_present_values[node] = present_value
        return node

    def _declare(self, element: Element) -> None:
        """Declare an element, the values of the keys that it states, and the lines beside it."""
        self._enter(element.path, element)
        if not element.amount:
            self._members[element.path] = []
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
        sale = declare_sale(self.scope, element, self._payments)
        for line in [*(sale or self._residual(element)), *self.loans.declare(element)]:
            self._declare_added(line)
        self.taxation.declare(element, is_sold=bool(sale))

    def _enter(self, path: Path, element: Element) -> None:
        self.elements[path] = element
        if element is not self.root:
            self._members[path[:-1]].append(path)

    def _residual(self, element: Element) -> list[AddedLine]:
        if not (element.amount and "service_life" in element.keys):
            return []
        path = (*element.path[:-1], element.path[-1] + RESIDUAL)
        build = partial(self.leaves.residual, element)
        return [AddedLine(path, "residual", element, build, is_investment(element))]

    def _declare_added(self, line: AddedLine) -> None:
        if line.path in self._stated:
            # Reading the tree has reported a cost that has the name of a residual value.
            if line.kind != "residual":
                cause = f"{join_name(line.path)} is a cost, but this key needs that name"
                remedy = "Give that cost another name."
                self.graph.problems.append(line.element.entry.problem(cause, remedy))
            return
        self._added[line.path] = line
        self._enter(line.path, line.element)
        self.graph.declare(line.path, partial(self._added_line, line), line.element.entry)

    def _line(self, path: Path, element: Element) -> Line:
        definition = self.graph.definitions[path]
        fund = _text_setting(element, "fund")
        added = self._added.get(path)
        return Line(
            path,
            self.counted(path),
            is_leaf=element.amount is not None,
            timing=self._line_timing(path, element),
            investment=added.investment if added else is_investment(element),
            external=bool(element.setting("external")),
            fund=fund and self.scope.design.funds.name(fund),
            code=_text_setting(element, "code"),
            label=definition.label,
            kind=added.kind if added else "stated",
        )

    def _line_timing(self, path: Path, element: Element) -> Timing:
        return _ADDED_TIMING if path in self._added else timing_of(self.scope, element)

    def _factor(self, element: Element, entry: Entry) -> Definition:
        definition = compile_value(self.scope, entry, _FACTOR)
        definition.label = cast(str | None, element.setting("label"))
        return definition

    def _group(self, group: Element) -> Definition:
        members: list[Node] = []
        failures: list[Exception] = []
        # A faulty member must not hide the faults of the next.
        for path in self._members[group.path]:
            try:
                members.append(self.graph.node(*path))
            except (Failed, Missing) as failure:
                failures.append(failure)
        if failures:
            raise failures[0]
        terms = members or [self.timeline.mask(())]
        definition = Definition(apply(operations.add, self.money, *terms), entry=group.entry)
        if group is self.root and self.scope.design.cost_sheets and not self.leaves.misfits:
            by_year = self.graph.evaluate(definition.node)[0, 0]
            self.graph.warnings += sheet_warnings(self.scope, group, by_year)
        if group is self.root and self.taxation.leaves:
            self.graph.warnings += list(tax_warnings(self.taxation))
        return self._finish(definition, group, partial(self._present_value_of_all, members))

    def _present_value_of_all(self, members: list[Node]) -> Node:
        present_values = [self.timeline.own_present_values[member] for member in members]
        return apply(operations.add, self.money, *present_values)

    def _leaf(self, leaf: Element) -> Definition:
        definition = self.leaves.cost(leaf)
        timing = timing_of(self.scope, leaf)
        present_value = partial(self.timeline.discounted_total, definition.node, timing)
        return self._finish(definition, leaf, present_value)

    def _added_line(self, line: AddedLine) -> Definition:
        definition = line.build()
        present_value = partial(self.timeline.discounted_total, definition.node, _ADDED_TIMING)
        return self._finish(definition, line.element, present_value)

    def _payments(self, path: Path) -> Payments | None:
        """What is paid under a name. A line that the engine adds is seen only by its own name."""
        element = self.elements.get(path)
        if element is None:
            return None
        if element.amount:
            return Payments({path: element}, {path: self._line_timing(path, element)}, True)
        leaves = {leaf.path: leaf for leaf in element.walk() if leaf.amount}
        timings = {name: timing_of(self.scope, leaf) for name, leaf in leaves.items()}
        groups = [group for group in element.walk() if not group.amount]
        is_whole = all(len(self._members[group.path]) == len(group.children) for group in groups)
        return Payments(leaves, timings, is_whole)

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


def _text_setting(element: Element, key: str) -> str | None:
    setting = element.setting(key)
    return None if setting is None else str(setting)
