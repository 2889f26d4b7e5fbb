"""Tells a unit from other words, and converts between units, without knowing the study."""

import re
from functools import lru_cache

from lcc_engine.errors import Refusal
from lcc_engine.formula.currencies import (
    NAMED_CENTS,
    SIGNS,
    currency_code,
    currency_of_cents,
    hundredth_of,
    signs_for,
)
from lcc_engine.formula.quantity import QuantityError, read_quantity

# Most tables use only these, and so need not wait for the unit library to load.
_COMMON = {
    "h",
    "hr",
    "hrs",
    "hours",
    "min",
    "day",
    "days",
    "years",
    "km",
    "kg",
    "kW",
    "cycles",
    "%",
    "/h",
    "1/h",
}
# Alone in a header these are seldom units: "ct" is a count, and "p" a probability.
_ONLY_IN_A_RATE = {"c", "ct", "Ct", "CT", "p", "pa", "piece", "set", "Set", "unit", "Unit"}
_CALENDAR = re.compile(
    r"\b(?:d|y|mo|annum|(?:day|week|wk|fortnight|month|mth|quarter|qtr|year|yr)s?)\b", re.I
)
_WORD = re.compile(r"[A-Z]{0,2}\$|[^\W\d_]+|[^\w\s/*()^.%·-]")


@lru_cache(maxsize=1024)
def is_currency(word: str) -> bool:
    """Whether a word is the code or sign of a currency."""
    try:
        return bool(_WORD.fullmatch(word)) and read_quantity(f"{word} 1") == (1, word, None)
    except QuantityError:
        return False


def same_currency(written: str, stated: str) -> bool:
    """Whether a cell's sign can stand for the header's currency, as $ can for CAD."""
    if written == stated:
        return True
    code = currency_code(stated)
    return code is not None and code in (currency_code(written), signs_for(code).get(written))


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether a text is a unit that every study knows, in whichever currency."""
    if text in _COMMON or is_currency(text):
        return True
    if text in _ONLY_IN_A_RATE:
        return False
    try:
        apart = _with_cents_apart(text)
        _measure(_WORD.sub(lambda word: "USD" if is_currency(word[0]) else word[0], apart))
    except Refusal:
        return False
    return bool(_WORD.search(text))


def on_calendar(unit: str) -> bool:
    """Whether a unit mentions days, weeks, months or years."""
    return bool(_CALENDAR.search(unit))


def conversion(source: str, target: str) -> float | None:
    """How many of `target` make one `source`, or None if that needs more than the two names."""
    if source == target or same_currency(source, target) or same_currency(target, source):
        return 1.0
    try:
        source_kind, source_scale = _measure(source)
        target_kind, target_scale = _measure(target)
    except Refusal:
        return 1.0 if _differ_only_in_spelling(source, target) else None
    return source_scale / target_scale if source_kind == target_kind else None


def _differ_only_in_spelling(first: str, second: str) -> bool:
    """Whether two words are one but for capitals and a plural. "ms" is no plural of "m"."""
    stem = first.lower().removesuffix("s")
    return stem != "m" and stem == second.lower().removesuffix("s")


def _with_cents_apart(text: str) -> str:
    """A unit in which a currency stands apart from its cents: "EURc" becomes "EUR cents"."""
    return NAMED_CENTS.sub(lambda cents: f"{currency_of_cents(cents)} cents", text)


def _measure(text: str) -> tuple[object, float]:
    """What a unit measures, as its dimension and currency, and its size in the base unit."""
    from lcc_engine.formula.unit_text import read_unit
    from lcc_engine.formula.units import unit_system

    words = _WORD.findall(_with_cents_apart(text))
    codes = [currency_code(word) for word in words if word in SIGNS or is_currency(word)]
    # Only the study knows whose cents these are, so they convert to no named currency.
    possible = tuple(codes[:1]) or next(filter(None, map(hundredth_of, words)), (None,))
    written = read_unit(text, unit_system(currency=possible[0]))
    return (written.unit.dimension, possible), written.unit.scale * written.multiplier
