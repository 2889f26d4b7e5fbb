"""What the formula of a cost sees of other costs.

A share of another cost is that share of the cash paid for it, and a leaf keeps the price keys that
it inherits. So the formula sees each cost of the same year in the leaf's own prices: its cash,
divided by the inherited price factor by which the whole formula is then multiplied.

A function over years sees costs in constant money, or in money of the day under `fixed_price`.
A group is seen without its notional lines, such as residual values.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from lcc_engine.case.cost_sheets.source import is_from_sheet
from lcc_engine.case.cost_tree import Element
from lcc_engine.economics import Timing
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import Node, Trait, apply
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value
from lcc_engine.model.money.prices import is_fixed_price, price_factor, stated_prices, timing_of


class Payments(NamedTuple):
    """What is paid under one name of the cost tree.

    Attributes:
        leaves: The element of each line that is paid, by the line's name.
        timings: When in the year each of them falls.
        is_whole: Whether they are all that the name stands for.
    """

    leaves: dict[Path, Element]
    timings: dict[Path, Timing]
    is_whole: bool


class References:
    """The view of other costs from the formula of one leaf.

    Args:
        scope: The alternative.
        leaf: The leaf.
        payments: Gives what is paid under a name, or None if that is no line of the tree.
    """

    def __init__(
        self, scope: Scope, leaf: Element, payments: Callable[[Path], Payments | None]
    ) -> None:
        self._scope = scope
        self._leaf = leaf
        self._payments = payments
        self._money = scope.units.money
        self._timing = timing_of(scope, leaf)
        # What a sheet says of a line is about the sheet's own figures, as a group's key would be.
        self._inherited = {
            word: key
            for word, key in leaf.keys.items()
            if not leaf.states(word) or is_from_sheet(key.entry)
        }

    def __call__(self, path: Path, node: Node, functions: tuple[str, ...]) -> Node:
        """The value of a name, which stands inside these functions over years."""
        if not node.traits & Trait.COSTS:
            return node
        payments = self._payments(path)
        if payments is None:
            return self._through_value(path, node, functions)
        if not functions:
            self._check_fixed_price(path, node)
            return self._in_own_prices(self._as_paid_with_leaf(node, payments))
        self._check_escalation(path, payments, functions)
        self._check_price_year(path, functions)
        self._check_spent_before(path, payments, functions)
        if is_fixed_price(self._leaf.keys) and "pv" not in functions:
            return self._cash(node, payments)
        return self._constant(node, payments)

    @cached_property
    def _inherited_factor(self) -> Node | None:
        return price_factor(self._scope, self._inherited, self._timing)

    def _in_own_prices(self, constant: Node) -> Node:
        """Constant money of the leaf's timing, as an amount that the leaf could state."""
        if self._inherited_factor is None:
            return constant
        return apply(operations.divide, constant.unit, constant, self._inherited_factor)

    def _constant(self, node: Node, payments: Payments) -> Node:
        """The payments in constant money, with the present value that their timings give."""
        if payments.is_whole:
            return node
        timeline = self._scope.timeline
        lines = [self._scope.graph.node(*path) for path in payments.leaves]
        paid = apply(operations.add, self._money, *lines)
        present_values = map(timeline.present_value, lines)
        timeline.own_present_values[paid] = apply(operations.add, self._money, *present_values)
        return paid

    def _cash(self, node: Node, payments: Payments) -> Node:
        """The payments in money of the day."""
        timeline = self._scope.timeline
        if not timeline.has_inflation:
            return self._constant(node, payments)
        by_timing: dict[Timing, list[Node]] = {}
        for path, timing in payments.timings.items():
            by_timing.setdefault(timing, []).append(self._scope.graph.node(*path))
        terms = []
        for timing, lines in by_timing.items():
            is_all = payments.is_whole and len(by_timing) == 1
            together = node if is_all else apply(operations.add, self._money, *lines)
            terms.append(
                apply(operations.multiply, self._money, together, timeline.inflation(timing))
            )
        return apply(operations.add, self._money, *terms)

    def _as_paid_with_leaf(self, node: Node, payments: Payments) -> Node:
        """The constant money that the same cash is, if it is paid when the leaf is."""
        timeline = self._scope.timeline
        if not timeline.has_inflation or set(payments.timings.values()) <= {self._timing}:
            return self._constant(node, payments)
        cash = self._cash(node, payments)
        return apply(operations.divide, self._money, cash, timeline.inflation(self._timing))

    def _through_value(self, path: Path, node: Node, functions: tuple[str, ...]) -> Node:
        """An input or an attribute that is computed from costs.

        An input is read as if its formula stood in the leaf, so that equal formulas agree. One with
        a range must stay a value of its own to be drawn, and is constant money like an attribute.
        """
        definition = self._scope.graph.define(path)
        if len(path) > 1 or definition.uncertainty or definition.entry is None:
            is_money_of_the_year = node.yearly and node.unit.matches(self._money) and not functions
            return self._in_own_prices(node) if is_money_of_the_year else node
        changed = []

        def view(inner_path: Path, inner: Node, inner_functions: tuple[str, ...]) -> Node:
            seen = self(inner_path, inner, (*functions, *inner_functions))
            changed.append(seen is not inner)
            return seen

        inlined = compile_value(self._scope, definition.entry, view=view).node
        return inlined if any(changed) else node

    def _check_fixed_price(self, path: Path, node: Node) -> None:
        """Warn where the leaf's own `fixed_price` takes inflation out of another cost's cash."""
        if not is_fixed_price(self._leaf.keys) or is_fixed_price(self._inherited):
            return
        evaluate = self._scope.graph.evaluate
        inflation = evaluate(self._scope.timeline.inflation(self._timing))
        if (evaluate(node) * (inflation - 1)).any():
            cause = f"has its own fixed_price, so it follows {join_name(path)} less all inflation"
            remedy = "For a share of the cash paid, remove fixed_price or state it on a group."
            self._scope.graph.warn(self._leaf.entry, Refusal(cause, remedy))

    def _check_spent_before(
        self, path: Path, payments: Payments, functions: tuple[str, ...]
    ) -> None:
        """Warn where a function over years could be taken to see the years before year 0."""
        recorded = self._scope.prices.spent_before
        if "pv" not in functions and any(map(recorded.get, payments.leaves)):
            cause = f"takes {functions[-1]}({join_name(path)}) without what was spent before year 0"
            remedy = "To include that, start the study earlier and sink those years with from_year."
            self._scope.graph.warn(self._leaf.entry, Refusal(cause, remedy))

    def _check_price_year(self, path: Path, functions: tuple[str, ...]) -> None:
        """Warn where the constant money of a function over years passes for another year's."""
        prices = stated_prices(self._scope, self._inherited)
        if prices and prices != (self._scope.prices.inflation, self._scope.timeline.label(0)):
            cause = (
                f"takes {functions[-1]}({join_name(path)}), which is in constant money of year 0, "
                f"to be in {prices}"
            )
            remedy = "To move its price only once, put this cost outside that group."
            self._scope.graph.warn(self._leaf.entry, Refusal(cause, remedy))

    def _check_escalation(self, path: Path, payments: Payments, functions: tuple[str, ...]) -> None:
        """Warn where a function over years brings in an escalation that the leaf takes again."""
        key = self._inherited.get("escalation")
        if key is None:
            return
        for line, element in payments.leaves.items():
            is_after_year_zero = self._scope.graph.evaluate(self._scope.graph.node(*line))[..., 1:]
            if element.keys.get("escalation") is key and is_after_year_zero.any():
                cause = (
                    f"takes the escalation of {join_name(key.owner)} twice: "
                    f"{functions[-1]}({join_name(path)}) has it already"
                )
                remedy = "To take it once, give this cost escalation = 0."
                self._scope.graph.warn(self._leaf.entry, Refusal(cause, remedy))
                return
