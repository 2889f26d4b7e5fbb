"""The step of a leaf from its amount to the years in which it is first bought.

planned     the amount in each year that the leaf covers, or its share of the total (`spread.py`)
first       the same, later by the sum of its own `shift` and those of its groups
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.economics.phasing import delayed
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Evaluation, Node, apply, constant
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.graph.graph import Graph
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.money.phasing.spread import shares_of
from lcc_engine.numerics.arrays import Array

# How many standard deviations of an unbounded value a draw is taken to reach.
_DEVIATIONS_REACHED = 4


class Phased(NamedTuple):
    """When a leaf is first bought.

    Attributes:
        planned: Its amounts by year, before any slip.
        first: Its amounts by year, after the slip.
        slip: The years by which it slips; None if no `shift` applies to it.
        reaches_year_zero: Whether something can fall in year 0.
    """

    planned: Node
    first: Node
    slip: Node | None
    reaches_year_zero: bool


class Slipped(NamedTuple):
    """A leaf to which a `shift` applies.

    Attributes:
        key: The nearest of its shifts.
        planned: Its amounts by year before the slip, at its stated prices.
        slip: The years by which it slips.
        bought_after: Gives those amounts after some other slip or none, with their repurchases.
        price_factor: From its stated prices to constant money; None if that is 1.
        has_own_prices: Whether the values in its amount, and not only its keys, give its prices.
    """

    key: Key
    planned: Node
    slip: Node
    bought_after: Callable[[Node | None], Node]
    price_factor: Node | None
    has_own_prices: bool


class Phasing:
    """Spreads and shifts the leaves of one cost tree.

    Attributes:
        slipped: The leaves that have been built and to which a `shift` applies, by name.
    """

    def __init__(self, scope: Scope, elements: Mapping[Path, Element]) -> None:
        self._scope = scope
        self._elements = elements
        self.slipped: dict[Path, Slipped] = {}
        self._slips: dict[tuple[Path, ...], Node] = {}

    def shifted_around(self, leaf: Element) -> tuple[Path, ...]:
        """The leaf and those of its groups that state a `shift`, outermost first."""
        if "shift" not in leaf.keys:
            return ()
        around = [leaf.path[:length] for length in range(1, len(leaf.path) + 1)]
        return tuple(path for path in around if self._elements[path].states("shift"))

    def slip(self, owners: tuple[Path, ...]) -> Node:
        """The sum of the shifts that some elements state, in years."""
        if owners not in self._slips:
            plain = self._scope.units.plain
            shifts = [self._scope.graph.node(*owner, "shift") for owner in owners]
            total = apply(operations.add, plain, *shifts) if shifts else constant(0, plain)
            total.traits = 0
            self._slips[owners] = total
        return self._slips[owners]

    def phased(
        self,
        leaf: Element,
        stated: Node,
        amount: Node,
        years: tuple[int, ...],
        a_year_on: Node | None,
    ) -> Phased:
        """A leaf's amounts by year.

        Args:
            leaf: The leaf.
            stated: Its amount as it is stated.
            amount: The same, with its factors.
            years: The years that it covers before any slip.
            a_year_on: For a slip of a part year, the amount of the part that falls in the later
                of its two years, if prices make that differ.
        """
        shares = shares_of(self._scope, leaf, stated, years)
        planned = self._planned(amount, shares, years)
        owners = self.shifted_around(leaf)
        if not owners:
            return Phased(planned, planned, None, 0 in years)
        slip = self.slip(owners)
        if a_year_on is None:
            first = apply(delayed, planned.unit, planned, slip)
        else:
            first = _split(planned, self._planned(a_year_on, shares, years), slip)
        least, _ = self.reach(slip)
        reaches_year_zero = 0 in years or bool(years and years[0] + least < 1)
        return Phased(planned, first, slip, reaches_year_zero)

    def _planned(self, amount: Node, shares: Node | None, years: tuple[int, ...]) -> Node:
        money = self._scope.units.money
        if shares:
            amount = apply(operations.multiply, money, amount, shares)
        return apply(operations.within, money, amount, self._scope.timeline.mask(years))

    def reach(self, slip: Node) -> tuple[float, float]:
        """The least and the most that a slip can be, over the ranges of the values behind it."""
        graph = self._scope.graph
        stated = graph.evaluate.number(slip)
        least = stated
        most = stated
        for source in sources_of([slip]) & graph.named.keys():
            slips = [Evaluation({source: end}).number(slip) for end in _ends(graph, source)]
            least += min([stated, *slips]) - stated
            most += max([stated, *slips]) - stated
        return least, most


def _ends(graph: Graph, node: Node) -> list[Array]:
    """The lowest and highest that a named value can be drawn as; none if it is certain."""
    uncertainty = graph.named[node].uncertainty
    if uncertainty is None:
        return []
    if uncertainty.probability:
        return [np.zeros((1, 1, 1)), np.ones((1, 1, 1))]
    if uncertainty.sd is None:
        return [graph.evaluate(end) for end in uncertainty.parameters]
    mean = graph.evaluate(uncertainty.mean or node)
    reach = _DEVIATIONS_REACHED * graph.evaluate(uncertainty.sd)
    if uncertainty.distribution == "lognormal":
        return [np.zeros((1, 1, 1)), mean + reach]
    return [mean - reach, mean + reach]


def _split(earlier: Node, later: Node, slip: Node) -> Node:
    """`delayed`, where the two parts of a part year are taken from two series."""
    plain = slip.unit
    money = earlier.unit
    one = constant(1, plain)
    whole = apply(operations.round_down, plain, slip)
    part = apply(operations.subtract, plain, slip, whole)
    rest = apply(operations.subtract, plain, one, part)
    earlier = apply(delayed, money, earlier, whole)
    later = apply(delayed, money, later, apply(operations.add, plain, whole, one))
    earlier_part = apply(operations.multiply, money, rest, earlier)
    later_part = apply(operations.multiply, money, part, later)
    return apply(operations.add, money, earlier_part, later_part)
