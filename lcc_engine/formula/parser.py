"""The formula grammar: a precedence-climbing parser, linear in the length of the text."""

import math
import re
import unicodedata
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from lcc_engine.errors import Refusal, Span
from lcc_engine.formula.names import QUOTED, unquote
from lcc_engine.formula.quantity import as_in_formula
from lcc_engine.formula.syntax import Call, Chain, Expression, Name, Number, Prefix

LONGEST_FORMULA = 20_000
DEEPEST_FORMULA = 60
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

_TOKEN = re.compile(
    rf"""(?P<space>\s+)
    | (?P<number>(?:[0-9]+(?:_[0-9]{{3}})*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<sign>(?:US|A|C)?[$€£¥₹]|[%¢])
    | (?P<name>(?:[^\W\d]\w*|{QUOTED})(?:\.(?:\w+|{QUOTED}))*)
    | (?P<unit>\[[^\[\]]*\])
    | (?P<operator><=|>=|==|!=|<>|\*\*|[-+*/^<>=(),×−≤≥])""",
    re.VERBOSE,
)
_NAME_PART = re.compile(rf"\w+|{QUOTED}")
_GROUPED_DIGITS = re.compile(r"(?<![\w.])[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])")
_QUANTITY_KINDS = ("name", "sign", "number")
_SPELLINGS = {"=": "==", "<>": "!=", "**": "^", "×": "*", "−": "-", "≤": "<=", "≥": ">="}

# An operator of higher precedence binds more tightly.
_NOT = 3
_COMPARE = 4
SIGN_PRECEDENCE = 7
_POWER = 8
PRECEDENCE = {
    "or": 1,
    "and": 2,
    **dict.fromkeys(COMPARISONS, _COMPARE),
    "+": 5,
    "-": 5,
    "*": 6,
    "/": 6,
    "^": _POWER,
}


class _Token(NamedTuple):
    kind: str  # the name of a group of `_TOKEN`, or "end"
    text: str
    span: Span


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """Parse a formula, with or without its leading `=`. Spans index into `text`."""
    if len(text) > LONGEST_FORMULA:
        raise Refusal(
            f"has a formula of over {LONGEST_FORMULA:,} characters", "Split it into named inputs."
        )
    return _Parser(text).formula()


def _tokens(text: str) -> list[_Token]:
    """The tokens of a formula in their usual spellings, and then one that marks the end."""
    tokens = []
    position = text.index("=") + 1 if text.lstrip().startswith("=") else 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise _stray_character(text[position], position)
        kind = match.lastgroup or ""
        word = match[0]
        if kind == "number":
            _check_ungrouped(text, position)
        if kind == "name" and word.lower() in ("and", "or", "not"):
            kind = "operator"
            word = word.lower()
        if kind != "space":
            tokens.append(_Token(kind, _SPELLINGS.get(word, word), match.span()))
        position = match.end()
    return [*tokens, _Token("end", "", (len(text), len(text) + 1))]


def _stray_character(character: str, position: int) -> Refusal:
    remedy = "Remove it, or close its bracket or quote."
    if character == ";":
        remedy = "Separate arguments with commas."
    elif unicodedata.category(character) == "Sc":
        remedy = "Write the currency's code after the number, as in 15 KRW."
    elif character == "‰":
        remedy = "Write it as a percentage, which is a tenth of the number."
    cause = f"has a character that does not belong: {character}"
    return Refusal(cause, remedy, (position, position + 1))


def _check_ungrouped(text: str, position: int) -> None:
    """Refuse a number such as 1,200, since a comma also separates arguments."""
    if grouped := _GROUPED_DIGITS.match(text, position):
        raise Refusal(
            f"has {grouped[0]}, which could be one number or several",
            "Write numbers in a formula without thousands marks, and put a space after each comma.",
            grouped.span(),
        )


class _Parser:
    """Reads one formula. Each method reads the part that it is named for, from the next token."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _tokens(text)
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self) -> _Token:
        """The next token, which is then passed. The end is never passed."""
        token = self.next
        if token.kind != "end":
            self.position += 1
        return token

    def formula(self) -> Expression:
        expression = self.expression(0)
        if self.next.kind != "end":
            raise self.unexpected("an operator")
        return expression

    def expression(self, floor: int) -> Expression:
        """An expression, as far as its operators have a precedence above `floor`."""
        self.depth += 1
        if self.depth > DEEPEST_FORMULA:
            raise Refusal(
                f"nests over {DEEPEST_FORMULA} deep", "Split it into named inputs.", self.next.span
            )
        left = self.operand()
        while self.precedence() > floor:
            left = self.chain(left)
        self.depth -= 1
        return left

    def precedence(self) -> int:
        """The precedence of the next token, or zero if it is no operator between two operands."""
        return PRECEDENCE.get(self.next.text, 0)

    def chain(self, first: Expression) -> Chain:
        """The operators of one precedence that follow an operand, with their operands."""
        level = self.precedence()
        # An exponent takes in any further power, so 2^3^2 is 2^(3^2).
        floor = SIGN_PRECEDENCE if level == _POWER else level
        operators: list[str] = []
        operands = [first]
        while self.precedence() == level:
            if level == _COMPARE and operators:
                remedy = "Join them with and: a < b and b < c."
                raise Refusal("chains two comparisons", remedy, self.next.span)
            operators.append(self.take().text)
            operands.append(self.expression(floor))
        return Chain((first.span[0], operands[-1].span[1]), tuple(operators), tuple(operands))

    def operand(self) -> Expression:
        """A number, a name, a call, an operand with a sign, or an expression in brackets."""
        token = self.next
        if token.kind == "number" or (token.kind == "sign" and token.text not in "%¢"):
            return self.number()
        if token.kind == "name":
            self.take()
            if self.next.text == "(":
                return self.call(token)
            return Name(token.span, tuple(unquote(part) for part in _NAME_PART.findall(token.text)))
        if token.text in ("-", "+", "not"):
            self.take()
            operand = self.expression(_NOT if token.text == "not" else SIGN_PRECEDENCE)
            return Prefix((token.span[0], operand.span[1]), token.text, operand)
        if token.text in ("and", "or") and self.tokens[self.position + 1].text == "(":
            return self.call(self.take())
        if token.text == "(":
            self.take()
            inner = self.expression(0)
            return replace(inner, span=(token.span[0], self.close()))
        raise self.unexpected("a number or a name")

    def number(self) -> Number:
        """A number, with a currency sign before it or a unit after it if it has one."""
        start = self.next.span[0]
        unit = self.take().text if self.next.kind == "sign" else ""
        if self.next.kind != "number":
            raise self.unexpected("a number")
        last = self.take()
        value = float(last.text)
        if not math.isfinite(value):
            raise Refusal("has a number too large to hold", "Check its exponent.", last.span)
        if not unit and self.next.kind in ("name", "sign", "unit"):
            last = self.take()
            unit = last.text.strip("[]")
            if self.next.text == "^" and last.kind == "name":
                exponent = self.tokens[self.position + 1]
                power = exponent.text if exponent.kind == "number" else "2"
                remedy = (
                    f"Write {value:.15g} [{unit}^{power}] to raise the unit, "
                    f"or ({value:.15g} {unit})^{power} to raise the quantity."
                )
                raise Refusal(
                    "has a power that could belong to the number or its unit",
                    remedy,
                    self.next.span,
                )
        if unit and self.next.kind in _QUANTITY_KINDS:
            self.refuse_long_quantity(start)
        return Number((start, last.span[1]), value, unit)

    def refuse_long_quantity(self, start: int) -> None:
        """Refuse a quantity of several words, such as 1.5M EUR, and say how to write it."""
        words = takewhile(lambda token: token.kind in _QUANTITY_KINDS, self.tokens[self.position :])
        end = list(words)[-1].span[1]
        written = self.text[start:end]
        if bracketed := as_in_formula(written):
            cause = f"has {written}, which a formula cannot read as one quantity"
            remedy = f"If it is one, write {bracketed}. If not, add the missing operator."
            raise Refusal(cause, remedy, (start, end))

    def call(self, name: _Token) -> Call:
        """The brackets and arguments that follow a function's name."""
        self.take()
        arguments = [] if self.next.text == ")" else [self.expression(0)]
        while self.next.text == ",":
            self.take()
            arguments.append(self.expression(0))
        return Call((name.span[0], self.close()), name.text.lower(), tuple(arguments))

    def close(self) -> int:
        """Pass a closing bracket, and give the position after it."""
        if self.next.text != ")":
            raise self.unexpected("a closing bracket")
        return self.take().span[1]

    def unexpected(self, wanted: str) -> Refusal:
        """The refusal of the next token, in a place where something else is wanted."""
        token = self.next
        if token.kind == "end":
            return Refusal(
                f"ends where {wanted} should follow", "Complete the formula.", token.span
            )
        remedy = "Check the operators and brackets. A unit follows its number: 15 [USD/h]."
        if token.text == "," or token.kind == "number":
            remedy = (
                "In a formula, write numbers with a decimal point and no thousands marks: 24000.5."
            )
        return Refusal(f"has {token.text} where {wanted} should be", remedy, token.span)
