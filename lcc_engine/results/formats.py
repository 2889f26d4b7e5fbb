"""How numbers are written, so that every sentence and table writes them alike.

`number` gives significant digits. The styles here add what a kind of figure needs beyond that, such
as fixed decimals that line up in a column.
"""

import math
from typing import Literal, NamedTuple

from lcc_engine.numerics.notation import number

Style = Literal[
    "text",
    "money",
    "number",
    "brief",
    "whole",
    "percent",
    "change",
    "chance",
    "probability",
    "year",
    "ratio",
    "index",
]

# Beyond this, a float no longer holds every whole unit.
_LARGEST_AMOUNT_IN_FULL = 1e15
_LARGEST_AMOUNT_WITH_CENTS = 1000
# At one decimal, a smaller share reads as 0.0 %, and one as close to certain as 100.0 %.
_SMALLEST_VISIBLE_SHARE = 0.0005
_NEARLY_CERTAIN = 0.9995
_LARGEST_SHARE_IN_FULL = 1e6


class Figure(NamedTuple):
    """A cell whose style differs from that of its column."""

    value: float | None
    style: Style


class Written(NamedTuple):
    """A number with its own wording, such as its unit."""

    value: float
    text: str


def money(value: float, scale: float | None = None) -> str:
    """An amount in whole units, or with cents where they matter.

    Args:
        value: The amount.
        scale: The largest amount nearby, which settles the decimals for all of them.
    """
    largest = abs(value if scale is None else scale)
    if abs(value) >= _LARGEST_AMOUNT_IN_FULL or 0 < largest < 1:
        return number(value, 4)
    decimals = 2 if 0 < largest < _LARGEST_AMOUNT_WITH_CENTS else 0
    return f"{_rounded(value, decimals):,.{decimals}f}"


def percent(share: float) -> str:
    """A percentage with one decimal, or more where that would hide a small share."""
    if 0 < abs(share) < _SMALLEST_VISIBLE_SHARE or abs(share) > _LARGEST_SHARE_IN_FULL:
        return f"{number(share * 100, 2)} %"
    # Adding zero turns a negative zero into a plain one.
    return f"{share * 100 + 0.0:,.1f} %"


def change(share: float) -> str:
    """A percentage with its sign."""
    if share > 0:
        return f"+{percent(share)}"
    return percent(share)


def chance(share: float) -> str:
    """A share of draws, which never reads as certain unless it is."""
    if not _NEARLY_CERTAIN <= share < 1:
        return percent(share)
    shortfall = 100 - 100 * share
    decimals = min(6, 1 - math.floor(math.log10(shortfall)))
    return f"{100 * share:.{decimals}f} %"


def probability(value: float) -> str:
    """A probability, with enough decimals for three digits of what it lacks from one."""
    if not 0.9 < value < 1:
        return number(value)
    needed = 2 - math.floor(math.log10(1 - value))
    decimals = min(15, max(6, needed))
    return f"{value:.{decimals}f}"


def measured(value: float, unit: str) -> str:
    """A value with its unit. One without a unit is written as a probability is."""
    return f"{number(value)} {unit}" if unit else probability(value)


def styled(value: float, style: Style, scale: float | None = None) -> str:
    """A number in the style of its column. `scale` is as for `money`."""
    match style:
        case "money":
            return money(value, scale)
        case "percent":
            return percent(value)
        case "brief":
            return number(value, 4)
        case "change":
            return change(value)
        case "chance":
            return chance(value)
        case "index":
            return f"{_rounded(value, 3):.3f}"
        case "probability":
            return f"{value:.6f}" if 0.1 <= value <= 0.9 else probability(value)
        case "year":
            return f"{value:.1f}"
        case "ratio":
            return f"{value:,.2f}"
        case "whole":
            return f"{value:,.0f}"
    return number(value)


def with_unit(header: str, unit: str) -> str:
    """A header with its unit, if it has one: "Age (h)"."""
    return f"{header} ({unit})" if unit else header


def count(amount: int, thing: str) -> str:
    """So many of a thing: "1 part", "1,200 parts"."""
    if amount == 1:
        return f"{amount} {thing}"
    return f"{amount:,} {thing}s"


def listing(words: list[str], most: int = 6) -> str:
    """Words as a list in a sentence, of at most so many entries: "a, b and 7 more"."""
    if len(words) > most:
        named = most - 1
        words = [*words[:named], f"{len(words) - named:,} more"]
    all_but_last = ", ".join(words[:-1])
    return " and ".join(part for part in (all_but_last, *words[-1:]) if part)


def _rounded(value: float, decimals: int) -> float:
    """A rounded value that is never a negative zero."""
    return round(value, decimals) + 0.0
