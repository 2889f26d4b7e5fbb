"""Turns nodes into a program, keeping draws and years apart for as long as it can.

Most yearly values are a few terms of (a number for each draw) x (a profile over the years). Products,
sums and discounting can act on those factors, so the array of draws x years is seldom built.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.formula.operations import Operation
from lcc_engine.formula.program import Program, Registers
from lcc_engine.numerics.arrays import Array

Terms = dict[int, int]  # the register of each profile, and that of its factor

_MOST_TERMS = 6
_LINEAR_IN_YEARS = (
    operations.cumulative,
    operations.previous,
    operations.following,
    operations.total,
)


class Variation(NamedTuple):
    """In a batch, a node becomes `operation(position, its own value, *parameters, **options)`."""

    row: int
    operation: Operation
    parameters: tuple[Node, ...] = ()
    options: Mapping[str, Any] = {}


def varying_nodes(
    targets: Sequence[Node], variations: Mapping[Node, Variation]
) -> dict[Node, None]:
    """The nodes that the targets need and that change between draws, each after its arguments."""
    varying: dict[Node, None] = {}
    for node in in_order(
        targets, also={node: each.parameters for node, each in variations.items()}
    ):
        if node in variations or any(argument in varying for argument in node.arguments):
            varying[node] = None
    return varying


def plan(
    targets: Sequence[Node],
    variations: Mapping[Node, Variation],
    point: Callable[[Node], Array],
    factored: bool = True,
) -> Program:
    """`point` gives the value of a node when nothing is varied.

    An undefined factor spoils its whole profile, even years and rows that the plain evaluator would drop.
    So what a `factored` program leaves undefined has to be asked of one that is not.
    """
    planner = _Planner(point, factored)
    for node in varying_nodes(targets, variations):
        planner.add(node, variations.get(node))
    return Program(
        planner.registers, [planner.whole(planner.terms_of(target)) for target in targets]
    )


def _row_products(factors: Array, profiles: Array) -> Array:
    return np.asarray(np.einsum("...r,...rt->...t", factors[..., 0], profiles))[:, None]


class _Planner:
    def __init__(self, point: Callable[[Node], Array], factored: bool) -> None:
        self.point, self.factored, self.registers = point, factored, Registers()
        self.step = self.registers.step
        self.one = self.registers.constant(np.ones((1, 1, 1)))
        self.terms: dict[Node, Terms] = {}

    def add(self, node: Node, variation: Variation | None) -> None:
        _, rows, years = self.point(node).shape
        arguments = [self.terms_of(each) for each in node.arguments]
        if not any(each in self.terms for each in node.arguments):
            terms = self.terms_of(node)
        elif self.factored and (factored := self._factored(node, arguments)) is not None:
            terms = factored
        else:
            terms = self._split(
                self.step(
                    node.operation, list(map(self.whole, arguments)), (rows, years), **node.options
                )
            )
        if variation:
            position = self.registers.input(variation.row)
            if variation.operation is operations.multiply:
                terms = self._product(terms, {self.one: position})
            else:
                values = [
                    self.whole(each) for each in (terms, *map(self.terms_of, variation.parameters))
                ]
                terms = self._split(
                    self.step(variation.operation, [position, *values], **variation.options)
                )
        self.terms[node] = terms

    def terms_of(self, node: Node) -> Terms:
        return self.terms.get(node) or self._split(self.registers.constant(self.point(node)))

    def whole(self, terms: Terms) -> int:
        return self._sum([self._times(factor, profile) for profile, factor in terms.items()])

    def _split(self, register: int) -> Terms:
        return (
            {register: self.one} if self.registers.shapes[register][1] > 1 else {self.one: register}
        )

    def _times(self, left: int, right: int) -> int:
        if self.one in (left, right):
            return right if left == self.one else left
        return self.step(operations.multiply, sorted((left, right)))

    def _over(self, left: int, right: int) -> int:
        return left if right == self.one else self.step(operations.divide, [left, right])

    def _sum(self, registers: list[int]) -> int:
        return registers[0] if len(registers) == 1 else self.step(operations.add, registers)

    def _collected(self, pairs: list[tuple[int, int]]) -> Terms:
        factors: dict[int, list[int]] = {}
        for profile, factor in pairs:
            if self.registers.shapes[profile][1] == 1:
                profile, factor = self.one, self._times(factor, profile)
            factors.setdefault(profile, []).append(factor)
        terms = {profile: self._sum(each) for profile, each in factors.items()}
        return terms if len(terms) <= _MOST_TERMS else self._split(self.whole(terms))

    def _product(self, left: Terms, right: Terms) -> Terms:
        if len(left) > 1 and len(right) > 1:
            right = self._split(self.whole(right))
        return self._collected(
            [
                (self._times(profile, other), self._times(factor, right[other]))
                for profile, factor in left.items()
                for other in right
            ]
        )

    def _factored(self, node: Node, arguments: list[Terms]) -> Terms | None:
        operation, first, last = node.operation, arguments[0], arguments[-1]
        if operation is operations.same:
            return first
        if operation is operations.multiply:
            return self._product(first, last)
        if operation is operations.add:
            return self._collected([pair for terms in arguments for pair in terms.items()])
        if operation is operations.divide and len(last) == 1:
            ((divisor, scale),) = last.items()
            return self._collected(
                [(self._over(each, divisor), self._over(first[each], scale)) for each in first]
            )
        if operation is operations.sum_rows:
            return self._collected(
                [self._across_rows(*pair, **node.options) for pair in first.items()]
            )
        if operation is operations.within:
            years = self.whole(last)
            return self._collected(
                [(self.step(operation, [each, years]), first[each]) for each in first]
            )
        # A term that is constant over the years stands for every year, which a sum across years must count.
        if operation in _LINEAR_IN_YEARS and self.one not in first:
            years = self.point(node).shape[2]
            return self._collected(
                [(self._along(operation, [each], years), first[each]) for each in first]
            )
        if operation is operations.weighted_total and self.one not in first and len(last) == 1:
            ((weights, scale),) = last.items()
            return self._collected(
                [
                    (self._along(operation, [each, weights], 1), self._times(first[each], scale))
                    for each in first
                ]
            )
        return None

    def _along(self, operation: Operation, arguments: list[int], years: int) -> int:
        return self.step(
            operation, arguments, (max(self.registers.shapes[each][0] for each in arguments), years)
        )

    def _across_rows(self, profile: int, factor: int, rows: int) -> tuple[int, int]:
        profile_rows, years = self.registers.shapes[profile]
        if profile_rows == 1:
            return profile, self.step(operations.sum_rows, [factor], (1, 1), rows=rows)
        if self.registers.shapes[factor][0] == 1:
            return self.step(operations.sum_rows, [profile], (1, years), rows=rows), factor
        return self.step(_row_products, [factor, profile], (1, years)), self.one
