"""The text of a spreadsheet formula, with brackets only where they are needed."""

from typing import NamedTuple

SUM, PRODUCT, ATOM = 1, 2, 3


class Text(NamedTuple):
    text: str
    binding: int = ATOM

    def __str__(self) -> str:
        return self.text

    def at_least(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


ZERO, ONE = Text("0"), Text("1")


def literal(value: float) -> Text:
    text = f"{value:.15g}" if float(f"{value:.15g}") == value else repr(float(value))
    return Text(text.upper() if value else "0", SUM if value < 0 else ATOM)


def times(left: Text, right: Text) -> Text:
    if ZERO in (left, right) or ONE in (left, right):
        return ZERO if ZERO in (left, right) else right if left == ONE else left
    return Text(f"{left.at_least(PRODUCT)}*{right.at_least(PRODUCT)}", PRODUCT)


def over(left: Text, right: Text) -> Text:
    return (
        left if right == ONE else Text(f"{left.at_least(PRODUCT)}/{right.at_least(ATOM)}", PRODUCT)
    )


def plus(*terms: Text) -> Text:
    kept = [each for each in terms if each != ZERO]
    return (
        Text("+".join(each.text for each in kept), SUM) if len(kept) > 1 else next(iter(kept), ZERO)
    )


def minus(left: Text, right: Text) -> Text:
    return left if right == ZERO else Text(f"{left}-{right.at_least(PRODUCT)}", SUM)


def scaled(text: Text, factor: float) -> Text:
    """Times a conversion factor, in the form that a reader would recognise."""
    if factor < 1 and abs(1 / factor - round(1 / factor)) < 1e-13 / factor:
        return over(text, literal(round(1 / factor))) if text != ZERO else text
    return times(
        text, literal(round(factor) if abs(factor - round(factor)) < 1e-13 * factor else factor)
    )
