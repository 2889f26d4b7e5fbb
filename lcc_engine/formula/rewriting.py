"""Puts formulas inside a formula, drops what adds zero or multiplies by one, and writes it out."""

from collections.abc import Callable
from dataclasses import replace

from lcc_engine.formula.names import formula_name
from lcc_engine.formula.parser import PRECEDENCE, SIGN_PRECEDENCE
from lcc_engine.formula.syntax import Call, Chain, Expression, Name, Number, Prefix

# Only a zero or a one that was put in is dropped. `0 * fleet.size`, as written, is a zero by year.
_ZERO = Number((0, 0), 0.0, "")
_ONE = Number((0, 0), 1.0, "")
_SUMS = ("sum", "total")


def substituted(
    expression: Expression, substitute: Callable[[Expression], Expression | None]
) -> Expression:
    """An expression with some of its parts replaced.

    Args:
        expression: The formula to start from.
        substitute: Gives what takes the place of a part, or None to keep the part. It is asked
            from left to right, and never about the inside of a part that it replaces.
    """
    if (replacement := substitute(expression)) is not None:
        return _marked(replacement)
    match expression:
        case Prefix(operand=operand):
            return replace(expression, operand=substituted(operand, substitute))
        case Call(function=function, arguments=arguments):
            arguments = tuple(substituted(argument, substitute) for argument in arguments)
            if function in _SUMS and arguments[0] is _ZERO:
                return _ZERO
            return replace(expression, arguments=arguments)
        case Chain(operands=operands):
            operands = tuple(substituted(operand, substitute) for operand in operands)
            return _simplified(replace(expression, operands=operands))
    return expression


def as_text(expression: Expression) -> str:
    """An expression in the formula language, with no more brackets than it needs."""
    match expression:
        case Number(value=value, unit=unit):
            return _number_text(value, unit)
        case Name(path=path):
            return formula_name(path)
        case Call(function=function, arguments=arguments):
            return f"{function}({', '.join(map(as_text, arguments))})"
        case Prefix(operator="not", operand=operand):
            return f"not {_bracketed(operand, SIGN_PRECEDENCE)}"
        case Prefix(operator=operator, operand=operand):
            return f"{operator}{_bracketed(operand, SIGN_PRECEDENCE)}"
        case Chain(operators=("^",), operands=(base, exponent)):
            return f"{_as_base(base)} ^ {_bracketed(exponent, SIGN_PRECEDENCE)}"
    level = PRECEDENCE[expression.operators[0]]
    words = [_bracketed(expression.operands[0], level)]
    for operator, operand in zip(expression.operators, expression.operands[1:], strict=True):
        # a * (b / c) is a * b / c, but a / (b / c) needs its brackets.
        loosest = level if operator in ("+", "*") else level + 1
        words += [operator, _bracketed(operand, loosest)]
    return " ".join(words)


def _marked(replacement: Expression) -> Expression:
    match replacement:
        case Number(value=0, unit=""):
            return _ZERO
        case Number(value=1, unit=""):
            return _ONE
    return replacement


def _simplified(chain: Chain) -> Expression:
    """A sum without its zeros, or a product without its ones."""
    if chain.operators[0] in ("+", "-"):
        return _without(chain, _ZERO, "+")
    if chain.operators[0] in ("*", "/"):
        factors = zip(("*", *chain.operators), chain.operands, strict=True)
        if any(operator == "*" and operand is _ZERO for operator, operand in factors):
            return _ZERO
        return _without(chain, _ONE, "*")
    return chain


def _without(chain: Chain, neutral: Number, joining: str) -> Expression:
    parts = zip((joining, *chain.operators), chain.operands, strict=True)
    kept = [(operator, operand) for operator, operand in parts if operand is not neutral]
    if not kept or kept[0][0] != joining:
        # `0 - x` and `1 / x` keep their first operand.
        kept.insert(0, (joining, neutral))
    operators, operands = zip(*kept, strict=True)
    if len(operands) == 1:
        return kept[0][1]
    return Chain(chain.span, operators[1:], operands)


def _bracketed(expression: Expression, loosest: int) -> str:
    text = as_text(expression)
    if isinstance(expression, Chain) and PRECEDENCE[expression.operators[0]] < loosest:
        return f"({text})"
    return text


def _as_base(expression: Expression) -> str:
    text = as_text(expression)
    return text if isinstance(expression, Name | Call) else f"({text})"


def _number_text(value: float, unit: str) -> str:
    digits = repr(value).removesuffix(".0")
    if not unit:
        return digits
    if unit == "year":
        return f"{digits} year"
    return f"{digits} [{unit}]"
