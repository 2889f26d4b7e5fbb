"""What the formula of a shifted leaf sees of costs that have slipped too.

The formula is worked out on the plan, and its result then slips. So it sees another cost without
the slip that the two have in common, but at the prices of the years in which that cost is paid.
A share of it then slips once, and stays that share of the cash.

The slip in common is that of the groups around both, and as much of their other shifts as runs the
same way. `total`, `peak` and `pv` give one number, which has no year, and see costs as they fall.
"""

from collections.abc import Callable, Iterator

import numpy as np

from lcc_engine.case.cost_tree import Element
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import Node, Trait, apply, constant, in_order
from lcc_engine.model.graph.feedback import rebuilt
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.model.money.phasing.step import Phasing
from lcc_engine.model.money.prices import is_fixed_price, timing_of
from lcc_engine.model.money.references import Payments, References
from lcc_engine.numerics.tolerances import snap

_WITHOUT_YEARS = {"total", "peak", "pv"}
_PRICE_KEYS = ("escalation", "fixed_price", "index", "price_year")

# The part of a slip that another cost has made already, and whether both split a year alike.
_IN_COMMON = "shared + max(min(theirs, max(ours, 0)), min(ours, 0))"
_SPLIT_ALIKE = "common - floor(common) == slip - floor(slip)"
# The price of an amount after a slip. Outside the study, it is that of the nearest year.
_PRICE_AHEAD = "next(price, max(min(ahead, study.years - year), -year))"


class ShiftedReferences(References):
    """The view of other costs from the formula of a leaf to which a `shift` may apply.

    Args:
        scope: The alternative.
        leaf: The leaf.
        payments: Gives what is paid under a name, or None if that is no line of the tree.
        phasing: Gives the shifts, and the leaves that slip.
    """

    def __init__(
        self,
        scope: Scope,
        leaf: Element,
        payments: Callable[[Path], Payments | None],
        phasing: Phasing,
    ) -> None:
        super().__init__(scope, leaf, payments)
        self._phasing = phasing
        self._slipped = phasing.slipped
        self._owners = phasing.shifted_around(leaf)
        self._prices_a_year_on: dict[Node, Node] = {}
        # The slipped leaves of the same year that it sees, each with the slip that is left in view.
        self._slips_seen: dict[Path, Node] = {}

    def __call__(self, path: Path, node: Node, functions: tuple[str, ...]) -> Node:
        seen = super().__call__(path, node, functions)
        has_years = node.yearly and _WITHOUT_YEARS.isdisjoint(functions)
        if not (self._slipped and has_years and node.traits & Trait.COSTS):
            return seen
        payments = self._payments(path)
        if not self._owners:
            if payments and not functions:
                lines = [line for line in payments.leaves if line in self._slipped]
                self._slips_seen |= {line: self._slipped[line].slip for line in lines}
            return seen
        if payments is None:
            self._check_hidden_slip(path, node, seen)
            return seen
        if self._slipped.keys().isdisjoint(payments.leaves):
            return seen
        terms = []
        for line, element in payments.leaves.items():
            actual = self._scope.graph.node(*line)
            if line in self._slipped:
                terms.append(self._as_planned(element, actual, functions))
            else:
                terms.append(super().__call__(line, actual, functions))
        return apply(operations.add, self._money, *terms)

    def a_year_on(self, amount: Node, scaled: Node) -> Node | None:
        """A leaf's scaled amount at the prices of a year later, or None if they change nothing."""
        if not self._prices_a_year_on:
            return None
        # A draw replaces the stated amount but not a copy of it, so the copy gives only a ratio.
        (formula,) = amount.arguments
        later_formula, later = rebuilt([formula, scaled], self._prices_a_year_on)
        return self._derive(
            "if(formula != 0, scaled * (later_formula / formula), later)",
            formula=formula,
            scaled=scaled,
            later_formula=later_formula,
            later=later,
        )

    def year_warnings(self, years: tuple[int, ...]) -> Iterator[Refusal]:
        """A warning if the leaf covers another cost as planned, but not wherever it can slip to."""
        timeline = self._scope.timeline
        for line, slip in self._slips_seen.items():
            planned = np.flatnonzero(self._scope.graph.evaluate(self._slipped[line].planned))
            if not set(planned) <= set(years):
                continue
            reach = self._phasing.reach(slip)
            least, most = snap(np.clip(reach, -timeline.years, timeline.years))
            steps = np.arange(np.floor(least), np.ceil(most) + 1)
            reached = np.intersect1d(np.add.outer(planned, steps), range(timeline.years + 1))
            if missed := [timeline.label(int(year)) for year in np.setdiff1d(reached, years)]:
                cause = (
                    f"leaves out its share of {join_name(line)} in year {spell_years(missed)}, "
                    "to which that cost can slip"
                )
                yield Refusal(cause, "Widen its years, or give it the same shift.")
                return

    def _as_planned(self, other: Element, actual: Node, functions: tuple[str, ...]) -> Node:
        """Another leaf without the slip that it has in common with this one."""
        slip = self._phasing.slip
        others = self._phasing.shifted_around(other)
        shared = tuple(owner for owner in others if owner in self._owners)
        theirs = others[len(shared) :]
        ours = self._owners[len(shared) :]
        common = slip(shared)
        rest = slip(theirs) if theirs else None
        if theirs and ours:
            common = self._derive(_IN_COMMON, shared=common, theirs=slip(theirs), ours=slip(ours))
            rest = self._derive("slip - common", slip=slip(others), common=common)
            self._check_own_shift(other)
        if rest and not functions:
            self._slips_seen[other.path] = rest
        planned = self._slipped[other.path].bought_after(rest)
        if price := self._price(other, functions):
            planned = self._derive(
                "if(planned != 0, planned * price, 0)",
                planned=planned,
                price=self._price_after(price, common),
            )
        return planned.but(traits=actual.traits)

    def _price(self, other: Element, functions: tuple[str, ...]) -> Node | None:
        """From another leaf's stated prices to those in which this formula sees it; None for 1."""
        timeline = self._scope.timeline
        slipped = self._slipped[other.path]
        timing = timing_of(self._scope, other)
        has_our_keys = all(
            other.keys.get(word) is self._inherited.get(word) for word in _PRICE_KEYS
        )
        if not functions and has_our_keys and timing == self._timing and not slipped.has_own_prices:
            return None
        factors = [slipped.price_factor]
        divisors = []
        if not functions:
            divisors.append(self._inherited_factor)
            if timeline.has_inflation and timing != self._timing:
                factors.append(timeline.inflation(timing))
                divisors.append(timeline.inflation(self._timing))
        elif timeline.has_inflation and is_fixed_price(self._leaf.keys):
            factors.append(timeline.inflation(timing))
        if not any([*factors, *divisors]):
            return None
        plain = self._scope.units.plain
        price = constant(1, plain)
        for factor in filter(None, factors):
            price = apply(operations.multiply, plain, price, factor)
        for divisor in filter(None, divisors):
            price = apply(operations.divide, plain, price, divisor)
        return price.but(traits=Trait.YEAR_ZERO)

    def _price_after(self, price: Node, common: Node) -> Node:
        """The price of each planned year once it has slipped.

        Where a part year splits it between two years, this is the price of the earlier. That of
        the later is kept for `a_year_on`.
        """
        alike = self._derive(_SPLIT_ALIKE, common=common, slip=self._phasing.slip(self._owners))
        earlier = self._derive("if(alike, floor(common), common)", alike=alike, common=common)
        later = self._derive("if(alike, ceil(common), common)", alike=alike, common=common)
        first = self._derive(_PRICE_AHEAD, price=price, ahead=earlier)
        self._prices_a_year_on[first] = self._derive(_PRICE_AHEAD, price=price, ahead=later)
        return first

    def _derive(self, formula: str, /, **values: Node) -> Node:
        def resolve(path: Path) -> Node:
            return values.get(path[0]) or self._scope.graph.node(*path)

        return self._scope.derive(formula, resolve).node

    def _check_own_shift(self, other: Element) -> None:
        """Warn where a leaf's own shift may have been meant to come on top of the other's."""
        if not self._leaf.states("shift"):
            return
        own = self._leaf.keys["shift"]
        theirs = other.keys["shift"]
        graph = self._scope.graph
        behind_own = in_order([graph.node(*own.owner, "shift")])
        follows_theirs = graph.node(*theirs.owner, "shift") in behind_own
        if own.entry.plain() != theirs.entry.plain() and not follows_theirs:
            name = join_name(theirs.owner)
            cause = f"has a shift that overlaps that of {name}, and is not added to it"
            remedy = f"To fall n years after {name}, write previous({name}, n) in place of a shift."
            self._scope.graph.warn(own.entry, Refusal(cause, remedy))

    def _check_hidden_slip(self, path: Path, node: Node, seen: Node) -> None:
        """Warn of a value that holds slipped costs, and whose formula cannot be seen through."""
        steps = in_order([seen])
        if node not in steps:
            return
        by_year = {seen}
        for step in reversed(steps):
            if step in by_year:
                by_year.update(argument for argument in step.arguments if argument.yearly)
        named = self._scope.graph.named
        if any(named[step].path in self._slipped for step in by_year if step in named):
            cause = f"slips twice: {join_name(path)} follows a cost that has slipped already"
            remedy = f"Write the formula of {join_name(path)} here, with its range on a factor."
            self._scope.graph.warn(self._leaf.entry, Refusal(cause, remedy))
