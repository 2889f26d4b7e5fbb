"""The text of a spreadsheet formula, with brackets only where they are needed."""

from typing import NamedTuple

# How tightly a piece of a formula holds together, from the loosest up.
SUM = 1
PRODUCT = 2
ATOM = 3

# What dividing one unit's scale by another's can leave of a whole number, relative to it.
CONVERSION_ERROR = 1e-13


class Text(NamedTuple):
    """A formula or a piece of one, and how tightly its outermost operator binds."""

    text: str
    binding: int = ATOM

    def __str__(self) -> str:
        return self.text

    def at_least(self, binding: int) -> str:
        """The text, in brackets if it binds more loosely than this."""
        return self.text if self.binding >= binding else f"({self.text})"


ZERO = Text("0")
ONE = Text("1")


def literal(value: float) -> Text:
    """A number, in the fewest digits that a spreadsheet reads back as the same float."""
    if not value:
        return ZERO
    digits = f"{value:.15g}"
    if float(digits) != value:
        digits = repr(float(value))
    return Text(digits.upper(), SUM if value < 0 else ATOM)


def times(left: Text, right: Text) -> Text:
    """A product, without a factor of one. With a factor of zero, it is zero."""
    if ZERO in (left, right):
        return ZERO
    if left == ONE:
        return right
    if right == ONE:
        return left
    return Text(f"{left.at_least(PRODUCT)}*{right.at_least(PRODUCT)}", PRODUCT)


def over(left: Text, right: Text) -> Text:
    """A quotient, without a divisor of one."""
    if right == ONE:
        return left
    return Text(f"{left.at_least(PRODUCT)}/{right.at_least(ATOM)}", PRODUCT)


def plus(*terms: Text) -> Text:
    """A sum, without its zeros."""
    kept = [term for term in terms if term != ZERO]
    if not kept:
        return ZERO
    if len(kept) == 1:
        return kept[0]
    return Text("+".join(term.text for term in kept), SUM)


def minus(left: Text, right: Text) -> Text:
    """A difference, unless there is nothing to take away."""
    if right == ZERO:
        return left
    return Text(f"{left}-{right.at_least(PRODUCT)}", SUM)


def scaled(text: Text, factor: float) -> Text:
    """A formula times a conversion factor, as a reader would write it: `/60`, not `*0.01666`."""
    if text == ZERO:
        return ZERO
    if factor < 1 and _is_whole(1 / factor):
        return over(text, literal(round(1 / factor)))
    if _is_whole(factor):
        factor = round(factor)
    return times(text, literal(factor))


def _is_whole(factor: float) -> bool:
    return abs(factor - round(factor)) < CONVERSION_ERROR * factor
