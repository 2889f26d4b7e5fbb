"""Tells the keys of a cost element from the elements under it.

Any word in a group can name a cost, apart from the keys of the first release. So a later key is
read in a group only in a shape that no cost could have. Beside an amount it is always the key.
"""

import re
from collections.abc import Callable

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import COST_KEYS, LATER_COST_KEYS
from lcc_engine.case.shift_formulas import DurationFormula

_WORDS = re.compile(r"\s*[^\W\d][\w &./-]*")
_CALENDAR_YEAR = re.compile(r"\s*(?:FY ?)?(?:19|20|21)[0-9]{2}\s*")
_PERCENTAGE = re.compile(r"\s*[0-9.]+\s*%\s*(?:/\s*year\s*)?")
_PERCENTAGE = re.compile(r"\s*[0-9.]+\s*%\s*")
_DURATION = re.compile(r"\s*[-+−]?[0-9.]+ *(?:years?|yrs?|quarters?|months?|weeks?|days?)\s*")


def is_cost_leaf(entry: Entry) -> bool:
    """Whether an element of the cost tree holds an amount rather than further elements."""
    return entry.is_value or "amount" in entry.table


def keys_of(element: Entry) -> dict[str, Entry]:
    """The members of a cost element that are its keys."""
    return {word: member for word, member in element.table.items() if is_key(element, word, member)}


def is_key(element: Entry, word: str, member: Entry) -> bool:
    """Whether a member that an element has, or is to be given, is one of its keys."""
    if word not in LATER_COST_KEYS:
        return word in COST_KEYS
    return is_cost_leaf(element) or _SHAPES[word](element, member)


def _is_text(member: Entry, pattern: re.Pattern[str]) -> bool:
    return isinstance(member.content, str) and bool(pattern.fullmatch(member.content))


def _is_name(_group: Entry, member: Entry) -> bool:
    """Whether a member is a word. An amount such as "EUR 500" ends in a figure."""
    return _is_text(member, _WORDS) and not re.search(r"\b[A-Z]{3} ?[0-9]", member.content)


def _is_price_year(group: Entry, member: Entry) -> bool:
    index = group.get("index")
    is_beside_index = index is not None and _is_name(group, index)
    return _is_text(member, _CALENDAR_YEAR) or (is_beside_index and type(member.content) is int)


def _is_duration(_group: Entry, member: Entry) -> bool:
    """Whether a member is a length of time, by its value, its range or its unit."""
    stated = member.get("value") or member
    if isinstance(stated.content, DurationFormula):
        return True
    unit = member.get("unit")
    if unit and _DURATION.fullmatch(f"1 {unit.content}"):
        return True
    ends = [member.table[key] for key in ("low", "high", "sd", "p10", "p90") if key in member.table]
    return any(_is_text(part, _DURATION) for part in (stated, *ends))


def _is_curve(group: Entry, member: Entry) -> bool:
    """Whether a member is a word, the two shapes of a beta curve, or a list of percentages."""
    if isinstance(member.content, list):
        return any(_is_text(share, _PERCENTAGE) for share in member.elements)
    if member.table.keys() == {"beta"}:
        shapes = member.table["beta"].elements
        return len(shapes) == 2 and all(type(shape.content) in (int, float) for shape in shapes)
    return _is_name(group, member)


def _names_a_method(group: Entry, member: Entry) -> bool:
    return _is_name(group, member.get("method") or member)


def _is_percentage(member: Entry | None) -> bool:
    return member is not None and _is_text(member.get("value") or member, _PERCENTAGE)


def _is_depreciation(group: Entry, member: Entry) -> bool:
    is_list = isinstance(member.content, list)
    return _names_a_method(group, member) or (is_list and any(map(_is_percentage, member.elements)))


def _is_loan(_group: Entry, member: Entry) -> bool:
    """Whether a member has a share or a rate in per cent, which no cost is, or is `false`."""
    terms = [member.get("share"), member.get("rate")]
    return member.content is False or any(map(_is_percentage, terms))


def _never(_group: Entry, _member: Entry) -> bool:
    return False


# For each later key, whether a member of a group has its shape.
_SHAPES: dict[str, Callable[[Entry, Entry], bool]] = {
    "index": _is_name,
    "price_year": _is_price_year,
    "spread": _is_curve,
    "shift": _is_duration,
    "depreciation": _is_depreciation,
    "sold": _never,
    "loan": _is_loan,
}
