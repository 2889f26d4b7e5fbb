"""Turns a parsed formula into nodes, checking its units on the way."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Protocol

from lcc_engine.errors import Refusal, Span, suggest
from lcc_engine.formula import operations
from lcc_engine.formula.functions import FUNCTIONS, Function, Timeline, counted, matching, plain
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Evaluation, Node, Trait, apply, constant
from lcc_engine.formula.syntax import Call, Chain, Expression, Name, Number, Prefix, names_in
from lcc_engine.formula.unit_text import WrittenUnit, read_unit
from lcc_engine.formula.units import UnitSystem

COMPARISONS = {
    "<": operations.less,
    "<=": operations.at_most,
    ">": operations.greater,
    ">=": operations.at_least,
    "==": operations.equal,
    "!=": operations.unequal,
}
# What a formula sees of a name, by its path, its node and the functions over years around it.
View = Callable[[Path, Node, tuple[str, ...]], Node]
_CONNECTIVES = {"and": operations.both, "or": operations.either}


class Setting(Protocol):
    """What a formula needs to know about its study."""

    @property
    def units(self) -> UnitSystem:
        """The study's units."""

    @property
    def timeline(self) -> Timeline:
        """The study's years."""

    def exchange_rate(self, code: str) -> Node:
        """The worth of one unit of a foreign currency, in the study's own."""


def quantity(number: float, written: WrittenUnit, setting: Setting) -> Node:
    """A number with its unit, in base units and the study's currency."""
    value = number * written.multiplier * written.unit.scale
    if math.isinf(value):
        raise Refusal("is too large to hold", "Check its exponent.")
    return in_study_currency(constant(value, written.unit), written, setting)


def in_study_currency(node: Node, written: WrittenUnit, setting: Setting) -> Node:
    """A value times the exchange rate of each foreign currency in its written unit."""
    for code, exponent in written.currencies:
        rate = setting.exchange_rate(code)
        if exponent != 1:
            rate = apply(operations.power, rate.unit, rate, constant(exponent, setting.units.plain))
        node = apply(operations.multiply, node.unit, node, rate)
    return node


class Builder:
    """Builds one formula, whose names have already been resolved.

    Args:
        setting: The study.
        names: The node of each name in the formula.
        warn: Takes a warning about what is valid, but probably not what was meant.
        functions: Those that the formula may call.
        view: What it sees of each name, if not the node itself.

    Attributes:
        spans: Where in the formula each node that has been built is written.
    """

    def __init__(
        self,
        setting: Setting,
        names: Mapping[Path, Node],
        warn: Callable[[Refusal], None],
        functions: Mapping[str, Function] = FUNCTIONS,
        view: View | None = None,
    ) -> None:
        self._setting = setting
        self._names = names
        self._warn = warn
        self._functions = functions
        self._view = view
        self._over_years: tuple[str, ...] = ()
        self._units = setting.units
        self._years = setting.timeline.year_counts
        self.spans: dict[Node, Span] = {}

    def build(self, expression: Expression) -> Node:
        """The node of an expression. A refusal points at the smallest part that it is about."""
        try:
            node = self._build(expression)
        except Refusal as refusal:
            refusal.span = refusal.span or expression.span
            raise
        self.spans[node] = expression.span
        return node

    def culprit(self, node: Node) -> Node:
        """The smallest part of the formula that has the unit of the whole, for an error to show."""
        while node not in self._names.values():
            parts = [part for part in node.arguments if part in self.spans and part.unit.dimension]
            if len(parts) != 1 or parts[0].unit.dimension != node.unit.dimension:
                break
            node = parts[0]
        return node

    def _build(self, expression: Expression) -> Node:
        match expression:
            case Number(value=0, unit=""):
                return constant(0, self._units.free)
            case Number(value=value, unit=unit):
                return quantity(value, read_unit(unit, self._units), self._setting)
            case Name(path=path):
                node = self._names[path]
                return self._view(path, node, self._over_years) if self._view else node
            case Prefix(operator="not", operand=operand):
                return apply(operations.opposite, self._units.plain, self._plain(operand, "not"))
            case Prefix(operator=operator, operand=operand):
                node = self.build(operand)
                return node if operator == "+" else self._years.negated(node)
            case Call():
                return self._call(expression)
            case Chain(operators=("+" | "-", *_)):
                return self._sum(expression, self._operands(expression))
            case Chain(operators=("*" | "/", *_)):
                return self._product(expression)
            case Chain(operators=("^",)):
                return self._power(expression)
            case Chain(operators=("and" | "or", *_)):
                return self._connection(expression)
        return self._comparison(expression)

    def _plain(self, expression: Expression, user: str) -> Node:
        return plain(self.build(expression), user, expression.span)

    def _operands(self, chain: Chain) -> list[Node]:
        """The operands. A calendar year that is set against `year` becomes a year of the study."""
        nodes = [self.build(operand) for operand in chain.operands]
        for index, (left, right) in enumerate(pairwise(chain.operands)):
            if chain.operators[index] != "+" and _is_year(left) != _is_year(right):
                other = index + 1 if _is_year(left) else index
                converted = self._setting.timeline.as_study_year(nodes[other])
                is_sum = chain.operators[index] == "-"
                nodes[other] = self._years.beside_year(converted, nodes[other], is_sum, self._warn)
        return nodes

    def _connection(self, chain: Chain) -> Node:
        word = chain.operators[0]
        node, *others = [self._plain(operand, word) for operand in chain.operands]
        for other in others:
            node = apply(_CONNECTIVES[word], self._units.plain, node, other)
        return node

    def _comparison(self, chain: Chain) -> Node:
        sides = self._operands(chain)
        matching(sides, "compares", [operand.span for operand in chain.operands])
        sides = self._years.compared(sides, self._warn)
        return apply(COMPARISONS[chain.operators[0]], self._units.plain, *sides)

    def _sum(self, chain: Chain, terms: Sequence[Node]) -> Node:
        unit = matching(terms, "adds", [operand.span for operand in chain.operands])
        node = terms[0]
        for operator, term in zip(chain.operators, terms[1:], strict=True):
            node = self._years.summed(unit, node, term, operator == "-", self._warn)
        return node

    def _product(self, chain: Chain) -> Node:
        first = chain.operands[0]
        node = self.build(first)
        neighbours = pairwise(chain.operands)
        for operator, (before, operand) in zip(chain.operators, neighbours, strict=True):
            factor = self.build(operand)
            if operator == "*":
                node = apply(operations.multiply, node.unit * factor.unit, node, factor)
            else:
                self._check_divisor(before, operand)
                node = apply(operations.divide, node.unit / factor.unit, node, factor)
            self.spans[node] = (first.span[0], operand.span[1])
        return node

    def _check_divisor(self, before: Expression, divisor: Expression) -> None:
        """Refuse `1200 EUR/year`, which looks like a unit but would divide by the year's number."""
        if not (isinstance(before, Number) and isinstance(divisor, Name)):
            return
        word = divisor.path[0]
        start, end = divisor.span
        # The span of a name in brackets or quotes, or of one with further parts, is longer.
        is_bare = end - start == len(word)
        if not (is_bare and word in self._units.reserved):
            return
        refusal = Refusal(
            f"divides by the value named {word}, which is also a unit",
            f"For the unit write {before.value:.15g} [{before.unit}/{word}]; "
            f"for the value write / ({word}).",
            divisor.span,
        )
        has_no_spaces = start - before.span[1] == len("/")
        if before.unit and has_no_spaces:
            raise refusal
        if word == "year":
            self._warn(refusal)

    def _power(self, chain: Chain) -> Node:
        base = self.build(chain.operands[0])
        exponent = self._plain(chain.operands[1], "an exponent")
        if not base.unit.dimension:
            return apply(operations.power, self._units.plain, base, exponent)
        if names_in(chain.operands[1]) or exponent.yearly:
            raise Refusal(
                f"raises {base.unit.describe()} to a power that can change",
                f"Divide by the unit first: (x / 1 [{base.unit.describe()}])^n.",
            )
        return apply(operations.power, base.unit ** Evaluation().number(exponent), base, exponent)

    def _call(self, call: Call) -> Node:
        function = self._functions.get(call.function)
        if function is None:
            raise _unknown_function(call)
        if not function.fewest <= len(call.arguments) <= function.most:
            raise Refusal(
                f"gives {call.function} the wrong number of arguments", f"Write {function.usage}."
            )
        build_argument = self._series if function.over_years else self.build
        outside = self._over_years
        if function.over_years:
            self._over_years = (*outside, call.function)
        arguments = [build_argument(argument) for argument in call.arguments]
        self._over_years = outside
        build = partial(function.build, self._setting.timeline)
        return self._years.called(call.function, arguments, build, self._warn)

    def _series(self, expression: Expression) -> Node:
        """The argument of a function over years.

        A sum is counted term by term, so that a constant added to a series stays out of year 0.
        """
        if not (isinstance(expression, Chain) and expression.operators[0] in "+-"):
            return self.build(expression)
        terms = self._operands(expression)
        if any(term.traits & Trait.YEAR_ZERO for term in terms):
            terms = [counted(self._setting.timeline, term) for term in terms]
        return self._sum(expression, terms)


def _unknown_function(call: Call) -> Refusal:
    remedy = suggest(call.function, FUNCTIONS)
    if call.function == "log":
        remedy = "Use ln for the natural logarithm."
    start = call.span[0]
    name_span = (start, start + len(call.function))
    return Refusal(f"calls an unknown function, {call.function}", remedy, name_span)


def _is_year(expression: Expression) -> bool:
    return isinstance(expression, Name) and expression.path == ("year",)
