"""Costs as a budget has to provide for them, where an index is weighted by its outlays.

Each cost is worked out again with the weighted index in the place of the raw one. So a share of a
cost is that share of its weighted amount, however the formula reaches it. A leaf that inherits
such an index sees other costs divided by its own price factor, so no weight is taken twice.
"""

from collections.abc import Iterable
from dataclasses import replace

from lcc_engine.formula import operations
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, apply, constant, in_order
from lcc_engine.model.graph.scope import Scope


class Weighting:
    """Gives the lines of one alternative's cost tree at weighted prices.

    Args:
        scope: The alternative, with all its costs built.
        kept: The lines that stay at raw prices, also in the formulas that name them.
    """

    def __init__(self, scope: Scope, kept: Iterable[Node] = ()) -> None:
        self._graph = scope.graph
        self._book = scope.prices
        self._weighted = {node: node for node in kept}
        for factor, index in self._book.factors_with_outlays.items():
            self._weighted[factor] = index.weighted(factor)
        # An analysis can put other values in the place of these, but not of a copy.
        self._replaceable = set(scope.timeline.own_present_values)
        for definition in self._graph.definitions.values():
            if definition.uncertainty and definition.stated:
                self._replaceable.add(definition.stated)

    def cost(self, path: Path) -> Node:
        """A line in constant money by year, undefined where its outlays outrun their index."""
        cost = self._graph.node(*path)
        if not self._book.factors_with_outlays:
            return cost
        for step in in_order([cost], known=self._weighted):
            self._weighted[step] = self._step(step)
        weighted = self._weighted[cost]
        for prices, users in self._book.users.items():
            if path in users:
                weighted = prices.series.checked_over_outlays(weighted)
        return weighted

    def _step(self, raw: Node) -> Node:
        arguments = tuple(self._weighted[argument] for argument in raw.arguments)
        if arguments == raw.arguments:
            return raw
        weighted = replace(raw, arguments=arguments)
        if raw in self._replaceable:
            return _in_proportion(raw, replace(raw), weighted)
        return weighted


def _in_proportion(value: Node, before: Node, after: Node) -> Node:
    """A value x after / before; or, where `before` is zero, the value + after."""
    unit = value.unit
    has_ratio = apply(operations.unequal, unit, before, constant(0, unit))
    ratio = apply(operations.divide, unit, after, before)
    scaled = apply(operations.multiply, unit, value, ratio)
    added = apply(operations.add, unit, value, after)
    return apply(operations.choose, unit, has_ratio, scaled, added)
