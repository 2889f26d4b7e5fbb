"""Turns nodes into a program in which some of them follow the program's inputs.

Only `model.evaluation` calls this. Everything else asks the `Evaluator` there.
"""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from lcc_engine.formula import operations
from lcc_engine.formula.factors import Factoring, Terms
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.formula.operations import Operation
from lcc_engine.formula.program import Program, Registers, Shape
from lcc_engine.formula.rows import SOLVERS, Positions, changed_rows, put_rows, take_rows
from lcc_engine.numerics.arrays import Array


def instead(given: Array, own: Array) -> Array:
    """The operation of a variation whose input is the new value."""
    return given


class Variation(NamedTuple):
    """How an input changes a node: it becomes `operation(input, own value, *parameters)`.

    Attributes:
        operation: Gives the new value.
        parameters: Further nodes that the operation reads.
        options: Its keyword arguments.
        rows: The rows of the node that change; None for all.
        input_rows: The rows of the input that go with them; None for all.
        input_index: Which of the program's inputs it follows.
        input_shape: The rows and years of that input.
    """

    operation: Operation
    parameters: tuple[Node, ...] = ()
    options: Mapping[str, Any] = MappingProxyType({})
    rows: Positions | None = None
    input_rows: Positions | None = None
    input_index: int = 0
    input_shape: Shape = (1, 1)

    @property
    def drops_own_value(self) -> bool:
        """Whether the node's own formula no longer matters."""
        return self.operation is instead and self.rows is None


Variations = Mapping[Node, Sequence[Variation]]


def varying_nodes(
    targets: Sequence[Node], variations: Variations, keeps_plans: bool = False
) -> dict[Node, None]:
    """The nodes that the targets need and that follow an input, each after its arguments.

    With `keeps_plans`, a value that is marked `as_planned` follows none.
    """
    needs: dict[Node, tuple[Node, ...]] = {}
    for node, own in variations.items():
        needs[node] = tuple(parameter for variation in own for parameter in variation.parameters)
        if not _is_given(own):
            needs[node] = node.arguments + needs[node]
    varying: dict[Node, None] = {}
    for node in in_order(targets, needs=needs):
        is_planned = node.operation is operations.as_planned
        if is_planned and (keeps_plans or node.options.get("always")):
            continue
        if node in variations or any(argument in varying for argument in node.arguments):
            varying[node] = None
    return varying


def plan(
    targets: Sequence[Node],
    variations: Variations,
    point: Callable[[Node], Array],
    factored: bool = True,
    keeps_plans: bool = False,
) -> Program:
    """The program that gives the targets.

    Args:
        targets: Its outputs.
        variations: The changes to each node that follows an input, in the order that they apply.
        point: The value of a node when nothing is varied.
        factored: Whether to keep draws and years apart. That is far quicker, but an undefined
            factor spoils its whole profile, even in years and rows that do not count. So what a
            factored program leaves undefined has to be asked again of one that is not.
        keeps_plans: Whether a value that is marked `as_planned` stays as stated.
    """
    planner = _Planner(point, factored)
    for node in varying_nodes(targets, variations, keeps_plans):
        planner.add(node, variations.get(node, ()))
    return Program(planner.registers, [planner.register_of(target) for target in targets])


def _is_given(variations: Sequence[Variation]) -> bool:
    return any(variation.drops_own_value for variation in variations)


class _Planner:
    """Adds the steps of each varying node, after those of its arguments."""

    def __init__(self, point: Callable[[Node], Array], factored: bool) -> None:
        self.registers = Registers()
        self._point = point
        self._is_factored = factored
        self._factoring = Factoring(self.registers)
        self._terms: dict[Node, Terms] = {}
        self._changed_rows: dict[Node, Positions | None] = {}

    def register_of(self, node: Node) -> int:
        return self._factoring.whole(self._terms_of(node))

    def add(self, node: Node, variations: Sequence[Variation]) -> None:
        terms: Terms = {}
        rows: Positions | None = ()
        if _is_given(variations):
            last = max(at for at, variation in enumerate(variations) if variation.drops_own_value)
            variations = variations[last:]
        elif any(argument in self._terms for argument in node.arguments):
            rows = changed_rows(node, self._changed_rows)
            terms = self._computed(node, rows)
        else:
            terms = self._terms_of(node)
        for variation in variations:
            terms = self._varied(node, terms, variation)
            if rows is None or variation.rows is None:
                rows = None
            else:
                rows = tuple(sorted({*rows, *variation.rows}))
        self._terms[node] = terms
        self._changed_rows[node] = rows

    def _terms_of(self, node: Node) -> Terms:
        if node in self._terms:
            return self._terms[node]
        return self._factoring.terms(self.registers.constant(self._point(node)))

    def _computed(self, node: Node, changed: Positions | None) -> Terms:
        """The terms of a node from those of its arguments."""
        _, rows, years = self._point(node).shape
        if self._is_factored:
            arguments = [self._terms_of(argument) for argument in node.arguments]
            if terms := self._factoring.applied(node, arguments, years):
                return terms
        operands = [self.register_of(argument) for argument in node.arguments]
        if changed and node.rows and node.operation in SOLVERS:
            operands = [self._some_rows(operand, changed) for operand in operands]
            part = self._step(node, operands, (len(changed), years))
            return self._with_rows(node, self.registers.constant(self._point(node)), part, changed)
        if node.rows and any(self.registers.shapes[operand][0] > 1 for operand in operands):
            # Rows that are alike as stated share one value, but a variation can set them apart.
            rows = len(node.rows.names)
        return self._factoring.terms(self._step(node, operands, (rows, years)))

    def _step(self, node: Node, operands: list[int], shape: Shape) -> int:
        return self.registers.step(node.operation, operands, shape, **node.options)

    def _varied(self, node: Node, terms: Terms, variation: Variation) -> Terms:
        """The terms of a node once one variation has been applied to them."""
        given = self.registers.input(variation.input_index, variation.input_shape)
        given = self._some_rows(given, variation.input_rows)
        if variation.drops_own_value:
            return self._factoring.terms(given)
        if variation.operation is operations.multiply and variation.rows is None:
            return self._factoring.product(terms, self._factoring.terms(given))
        own = self._factoring.whole(terms)
        operands = [given, self._some_rows(own, variation.rows)]
        operands += [self.register_of(parameter) for parameter in variation.parameters]
        new = self.registers.step(variation.operation, operands, **variation.options)
        if variation.rows is None:
            return self._factoring.terms(new)
        return self._with_rows(node, own, new, variation.rows)

    def _some_rows(self, register: int, positions: Positions | None) -> int:
        rows, years = self.registers.shapes[register]
        if positions is None or rows == 1:
            return register
        shape = (len(positions), years)
        return self.registers.step(take_rows, [register], shape, positions=positions)

    def _with_rows(self, node: Node, column: int, part: int, positions: Positions) -> Terms:
        assert node.rows is not None
        rows = len(node.rows.names)
        years = max(self.registers.shapes[register][1] for register in (column, part))
        register = self.registers.step(
            put_rows, [column, part], (rows, years), positions=positions, rows=rows
        )
        return self._factoring.terms(register)
