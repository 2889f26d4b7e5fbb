"""How numbers are written, so that every sentence and table writes them alike."""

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


class Figure(NamedTuple):
    """A cell whose style differs from that of its column."""

    value: float | None
    style: Style


class Written(NamedTuple):
    """A number with its own wording, such as its unit."""

    value: float
    text: str


def money(value: float, scale: float | None = None) -> str:
    """Whole units, unless the largest amount nearby (`scale`) is small enough for cents to matter."""
    largest = abs(value if scale is None else scale)
    if abs(value) >= 1e15 or 0 < largest < 1:
        return number(value, 4)
    decimals = 2 if 0 < largest < 1000 else 0
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def percent(share: float) -> str:
    """One decimal, or more where that would hide a small share."""
    if 0 < abs(share) < 0.0005 or abs(share) > 1e6:
        return f"{number(share * 100, 2)} %"
    return f"{share * 100 + 0.0:,.1f} %"


def change(share: float) -> str:
    return f"{'+' if share > 0 else ''}{percent(share)}"


def chance(share: float) -> str:
    """A share of draws, which never reads as certain unless it is."""
    return (
        f"{100 * share:.{min(6, 1 - math.floor(math.log10(100 - 100 * share)))}f} %"
        if 0.9995 <= share < 1
        else percent(share)
    )


def probability(value: float) -> str:
    """Enough digits to show what is missing from one."""
    if not 0.9 < value < 1:
        return number(value)
    return f"{value:.{min(15, max(6, 2 - math.floor(math.log10(1 - value))))}f}"


def measured(value: float, unit: str) -> str:
    return f"{number(value)} {unit}" if unit else probability(value)


def styled(value: float, style: Style, scale: float | None = None) -> str:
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
            return f"{round(value, 3) + 0.0:.3f}"
        case "probability":
            return f"{value:.6f}" if 0.1 <= value <= 0.9 else probability(value)
        case "year":
            return f"{value:.1f}"
        case "ratio":
            return f"{value:,.2f}"
        case "whole":
            return f"{value:,.0f}"
    return number(value)


def count(amount: int, thing: str) -> str:
    return f"{amount:,} {thing}{'' if amount == 1 else 's'}"


def listing(words: list[str], most: int = 6) -> str:
    shown = words if len(words) <= most else [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(part for part in (", ".join(shown[:-1]), *shown[-1:]) if part)
