"""Turns a parsed formula into nodes, checking its units on the way."""

from collections.abc import Callable, Mapping, Sequence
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
_CONNECTIVES = {"and": operations.both, "or": operations.either}


class Setting(Protocol):
    """What a formula needs to know about its study."""

    @property
    def units(self) -> UnitSystem: ...
    @property
    def timeline(self) -> Timeline: ...
    def exchange_rate(self, code: str) -> Node: ...


def quantity(number: float, written: WrittenUnit, setting: Setting) -> Node:
    """A number with its unit, in base units and the study's currency."""
    value = number * written.multiplier * written.unit.scale
    if abs(value) == float("inf"):
        raise Refusal("is too large to hold", "Check its exponent.")
    return in_study_currency(constant(value, written.unit), written, setting)


def in_study_currency(node: Node, written: WrittenUnit, setting: Setting) -> Node:
    for code, exponent in written.currencies:
        rate = setting.exchange_rate(code)
        if exponent != 1:
            rate = apply(operations.power, rate.unit, rate, constant(exponent, setting.units.plain))
        node = apply(operations.multiply, node.unit, node, rate)
    return node


class Builder:
    """Builds one formula, whose names have already been resolved."""

    def __init__(
        self,
        setting: Setting,
        names: Mapping[Path, Node],
        warn: Callable[[Refusal], None],
        functions: Mapping[str, Function] = FUNCTIONS,
    ) -> None:
        self.setting, self.names, self.warn, self.functions = setting, names, warn, functions
        self.units = setting.units
        self.spans: dict[Node, Span] = {}

    def build(self, expression: Expression) -> Node:
        try:
            node = self._build(expression)
        except Refusal as refusal:
            refusal.span = refusal.span or expression.span
            raise
        self.spans[node] = expression.span
        return node

    def culprit(self, node: Node) -> Node:
        """The smallest part of the formula that has the unit of the whole, to point at in an error."""
        while parts := [
            each for each in node.arguments if each in self.spans and each.unit.dimension
        ]:
            if (
                len(parts) > 1
                or parts[0].unit.dimension != node.unit.dimension
                or node in self.names.values()
            ):
                break
            node = parts[0]
        return node

    def _build(self, expression: Expression) -> Node:
        match expression:
            case Number(value=0, unit=""):
                return constant(0, self.units.free)
            case Number(value=value, unit=unit):
                return quantity(value, read_unit(unit, self.units), self.setting)
            case Name(path=path):
                return self.names[path]
            case Prefix(operator="not", operand=operand):
                return apply(operations.opposite, self.units.plain, self._plain(operand, "not"))
            case Prefix(operator=operator, operand=operand):
                node = self.build(operand)
                return node if operator == "+" else apply(operations.negate, node.unit, node)
            case Call():
                return self._call(expression)
            case Chain(operators=("+" | "-", *_)):
                return self._sum(expression, self._operands(expression))
            case Chain(operators=("*" | "/", *_)):
                return self._product(expression)
            case Chain(operators=("^",)):
                return self._power(expression)
            case Chain(operators=("and" | "or" as word, *_), operands=operands):
                node, *others = (self._plain(operand, word) for operand in operands)
                for other in others:
                    node = apply(_CONNECTIVES[word], self.units.plain, node, other)
                return node
        sides = self._operands(expression)
        matching(sides, "compares", [operand.span for operand in expression.operands])
        return apply(COMPARISONS[expression.operators[0]], self.units.plain, *sides)

    def _plain(self, expression: Expression, user: str) -> Node:
        return plain(self.build(expression), user, expression.span)

    def _operands(self, chain: Chain) -> list[Node]:
        """The operands, with a calendar year that stands beside `year` read as a year of the study."""
        nodes = [self.build(operand) for operand in chain.operands]
        for index, (left, right) in enumerate(pairwise(chain.operands)):
            if chain.operators[index] != "+" and _is_year(left) != _is_year(right):
                other = index + _is_year(left)
                nodes[other] = self.setting.timeline.as_study_year(nodes[other])
        return nodes

    def _sum(self, chain: Chain, terms: Sequence[Node]) -> Node:
        unit = matching(terms, "adds", [operand.span for operand in chain.operands])
        node = terms[0]
        for operator, term in zip(chain.operators, terms[1:], strict=True):
            node = apply(
                operations.add if operator == "+" else operations.subtract, unit, node, term
            )
        return node

    def _product(self, chain: Chain) -> Node:
        node = self.build(chain.operands[0])
        for operator, (before, operand) in zip(
            chain.operators, pairwise(chain.operands), strict=True
        ):
            factor = self.build(operand)
            if operator == "*":
                node = apply(operations.multiply, node.unit * factor.unit, node, factor)
            else:
                self._check_divisor(before, operand)
                node = apply(operations.divide, node.unit / factor.unit, node, factor)
            self.spans[node] = (chain.operands[0].span[0], operand.span[1])
        return node

    def _check_divisor(self, before: Expression, divisor: Expression) -> None:
        """`1200 EUR/year` looks like a unit, but would divide by the number of the year."""
        if not (isinstance(before, Number) and isinstance(divisor, Name)):
            return
        word = divisor.path[0]
        if word not in self.units.spellings or divisor.span[1] - divisor.span[0] != len(word):
            return
        doubt = Refusal(
            f"divides by the value named {word}, which is also a unit",
            f"For the unit write {before.value:g} [{before.unit}/{word}]; for the value write / ({word}).",
            divisor.span,
        )
        if before.unit and divisor.span[0] - before.span[1] == 1:
            raise doubt
        if word == "year":
            self.warn(doubt)

    def _power(self, chain: Chain) -> Node:
        base, exponent = (
            self.build(chain.operands[0]),
            self._plain(chain.operands[1], "an exponent"),
        )
        if not base.unit.dimension:
            return apply(operations.power, self.units.plain, base, exponent)
        if names_in(chain.operands[1]) or exponent.yearly:
            raise Refusal(
                f"raises {base.unit.describe()} to a power that can change",
                f"Divide by the unit first: (x / 1 [{base.unit.describe()}])^n.",
            )
        return apply(operations.power, base.unit ** Evaluation().number(exponent), base, exponent)

    def _call(self, call: Call) -> Node:
        function = self.functions.get(call.function)
        name_span = (call.span[0], call.span[0] + len(call.function))
        if function is None:
            remedy = "Use ln for the natural logarithm." if call.function == "log" else ""
            remedy = remedy or suggest(call.function, FUNCTIONS)
            raise Refusal(f"calls an unknown function, {call.function}", remedy, name_span)
        if not function.fewest <= len(call.arguments) <= function.most:
            raise Refusal(
                f"gives {call.function} the wrong number of arguments", f"Write {function.usage}."
            )
        arguments = [
            self._series(each) if function.over_years else self.build(each)
            for each in call.arguments
        ]
        return function.build(self.setting.timeline, *arguments)

    def _series(self, expression: Expression) -> Node:
        """A sum is counted term by term, so that a constant added to a series stays out of year 0."""
        if not (isinstance(expression, Chain) and expression.operators[0] in "+-"):
            return self.build(expression)
        terms = self._operands(expression)
        if any(term.traits & Trait.YEAR_ZERO for term in terms):
            terms = [counted(self.setting.timeline, term) for term in terms]
        return self._sum(expression, terms)


def _is_year(expression: Expression) -> bool:
    return isinstance(expression, Name) and expression.path == ("year",)
