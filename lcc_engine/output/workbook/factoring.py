"""Rewrites sums over a long parts list as (a sum over parts) x (a profile over years), which takes no cell for each part and year."""

import numpy as np

from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, across_years, apply, constant
from lcc_engine.model.fleet.tables.table import MOST_SEPARATE_ROWS

Terms = list[tuple[Node, Node]]  # a factor for each row, and a profile over the years

_MOST_TERMS = 12


def is_long(node: Node) -> bool:
    return node.rows is not None and len(node.rows.names) > MOST_SEPARATE_ROWS


class Factoring:
    def __init__(self, example: Node) -> None:
        self.plain = example.unit.system.plain
        self.one, self.zero = constant(1, self.plain), constant(0, self.plain)
        self._terms: dict[Node, Terms | None] = {}
        self._made: dict[object, Node] = {}

    def rewritten(self, node: Node) -> Node | None:
        """The same value without an array of parts x years, if this step reduces one and its form allows."""
        if not node.arguments or not (source := node.arguments[0]).yearly or source.rows is None:
            return None
        if (
            node.operation not in (operations.sum_rows, operations.total)
            or (terms := self.terms(source)) is None
        ):
            return None
        if node.operation is operations.total:
            products = [
                self._product(factor, across_years(operations.total, self.plain, profile))
                for factor, profile in terms
            ]
            return apply(operations.add, node.unit, *products).but(rows=node.rows)
        sums = [
            apply(operations.sum_rows, self.plain, factor.but(rows=source.rows), **node.options)
            for factor, _ in terms
        ]
        for each in sums:
            each.rows = None
        return apply(
            operations.add,
            node.unit,
            *(self._product(each, term[1]) for each, term in zip(sums, terms, strict=True)),
        )

    def _step(self, operation: operations.Operation, *arguments: Node) -> Node:
        key = (operation, *arguments)
        if key not in self._made:
            self._made[key] = apply(operation, self.plain, *arguments)
        return self._made[key]

    def _product(self, left: Node, right: Node) -> Node:
        return (
            right
            if left is self.one
            else left
            if right is self.one
            else self._step(operations.multiply, left, right)
        )

    def _quotient(self, left: Node, right: Node) -> Node:
        return left if right is self.one else self._step(operations.divide, left, right)

    def terms(self, node: Node) -> Terms | None:
        if node not in self._terms:
            found = self._find(node)
            self._terms[node] = found if found is None or len(found) <= _MOST_TERMS else None
        return self._terms[node]

    def _find(self, node: Node) -> Terms | None:
        if not node.yearly:
            return [(node, self.one)]
        if node.rows is None and not (node.operation is operations.same and node.arguments[0].rows):
            return [(self.one, node)]
        parts = [self.terms(each) for each in node.arguments]
        if not parts or None in parts:
            return None
        known = [each for each in parts if each is not None]
        first, last, operation = known[0], known[-1], node.operation
        if operation is operations.same:
            return [
                (factor.but(rows=node.rows) if factor.rows else factor, profile)
                for factor, profile in first
            ]
        if operation is operations.add:
            return [term for each in known for term in each]
        if operation is operations.multiply:
            return [(self._product(a, c), self._product(b, d)) for a, b in first for c, d in last]
        if operation is operations.divide and len(last) == 1:
            ((c, d),) = last
            return [(self._quotient(a, c), self._quotient(b, d)) for a, b in first]
        if operation is operations.within:
            return [
                (factor, self._step(operation, profile, node.arguments[1]))
                for factor, profile in first
            ]
        return self._gathered(node, known) if operation is operations.gather_rows else None

    def _gathered(self, node: Node, parts: list[Terms]) -> Terms:
        """Each term of each part, with a factor of zero in the other rows."""
        terms = []
        for positions, own in zip(node.options["positions"], parts, strict=True):
            others = tuple(
                np.setdiff1d(
                    np.arange(len(node.rows.names) if node.rows else 0), positions
                ).tolist()
            )
            for factor, profile in own:
                column = apply(
                    operations.gather_rows,
                    self.plain,
                    factor.but(rows=None),
                    self.zero,
                    positions=(positions, others),
                )
                column.rows = node.rows
                terms.append((column, profile))
        return terms
