"""The parsed form of a formula. Each part keeps its span, so that an error can point at it."""

from dataclasses import dataclass

from lcc_engine.errors import Span
from lcc_engine.formula.names import Path


@dataclass(frozen=True, slots=True)
class Number:
    span: Span
    value: float
    unit: str


@dataclass(frozen=True, slots=True)
class Name:
    span: Span
    path: Path


@dataclass(frozen=True, slots=True)
class Call:
    span: Span
    function: str
    arguments: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Prefix:
    span: Span
    operator: str
    operand: "Expression"


@dataclass(frozen=True, slots=True)
class Chain:
    """Operators of one precedence, applied left to right. A long sum is not a deep tree."""

    span: Span
    operators: tuple[str, ...]
    operands: tuple["Expression", ...]


Expression = Number | Name | Call | Prefix | Chain


def names_in(expression: Expression) -> list[Name]:
    """Every name that a formula mentions, from left to right."""
    match expression:
        case Name():
            return [expression]
        case Prefix(operand=operand):
            return names_in(operand)
        case Call(arguments=parts) | Chain(operands=parts):
            return [name for part in parts for name in names_in(part)]
    return []


def functions_in(expression: Expression) -> list[str]:
    """Every function that a formula calls, from left to right."""
    match expression:
        case Prefix(operand=operand):
            return functions_in(operand)
        case Call(function=function, arguments=parts):
            return [function, *(name for part in parts for name in functions_in(part))]
        case Chain(operands=parts):
            return [name for part in parts for name in functions_in(part)]
    return []
