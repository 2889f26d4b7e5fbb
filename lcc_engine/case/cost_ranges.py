"""Reads the factor on a line or a group of costs, and a range that is stated as a share of it.

    energy = { low = "-10 %", high = "+30 %" }
    operations = { factor = "120 %" }
    staff = { factor = { value = "100 %", low = "90 %", high = "130 %", source = "audit" } }

A group may have costs called `low` or `factor`. No amount is a percentage, so that shape tells.
"""

import re

from lcc_engine.case.cost_keys import keys_of
from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.schema.ranges import PERCENTILE_KEYS, RANGE_KEYS
from lcc_engine.errors import Problem

FACTOR = "factor"
FACTOR_KEYS = (FACTOR, *RANGE_KEYS, "distribution")

_PERCENTAGE = re.compile(r"\s*([-+−]?)\s*([0-9]{1,9}(?:\.[0-9]{1,15})?)\s*%\s*")
_WORD = re.compile(r"\s*[A-Za-z]+\s*")


def is_percentage(entry: Entry) -> bool:
    """Whether an entry is a text such as "-10 %"."""
    return isinstance(entry.content, str) and bool(_PERCENTAGE.fullmatch(entry.content))


def is_share(entry: Entry) -> bool:
    """Whether an entry is a percentage, alone or in the long form of a value."""
    return is_percentage(entry.get("value") or entry)


def factor_keys(element: Entry) -> dict[str, Entry]:
    """The members of a cost element that state its factor or a range for that."""
    table = element.table
    keys = {key: table[key] for key in FACTOR_KEYS if key in table and is_percentage(table[key])}
    if FACTOR in table and is_share(table[FACTOR]):
        keys[FACTOR] = table[FACTOR]
    distribution = table.get("distribution")
    if keys.keys() - {FACTOR} and distribution and _WORD.fullmatch(str(distribution.content)):
        keys["distribution"] = distribution
    return keys


def settings_of(element: Entry) -> dict[str, Entry]:
    """The members of a cost element that are neither its amount nor elements under it."""
    return keys_of(element) | factor_keys(element)


def read_factor(keys: dict[str, Entry], problems: list[Problem]) -> Entry | None:
    """The factor that some keys state, as the long form of a value. None if there is none.

    A range is about the cost as it stands with its factor. Faults are added to `problems`.
    """
    if not keys:
        return None
    if FACTOR in keys and keys[FACTOR].is_table:
        for key in keys.keys() - {FACTOR}:
            cause = f"{key} stands beside a factor in the long form"
            problems.append(keys[key].problem(cause, "State the range inside the factor."))
        return keys[FACTOR]
    first = next(iter(keys.values()))
    stated = keys.get(FACTOR) or Entry("100 %", first.place)
    factor = _share(stated)
    form = {"value": stated}
    if fault := _fault(keys):
        problems.append(fault)
        return None
    for key in keys.keys() - {FACTOR}:
        entry = keys[key]
        if key == "distribution":
            form[key] = entry
        else:
            share = _share(entry) if key == "sd" else 1 + _share(entry)
            form[key] = Entry((100 * factor * share, "%"), entry.place)
    return Entry(form, Place(first.place.source, first.place.keys))


def _fault(keys: dict[str, Entry]) -> Problem | None:
    if FACTOR in keys and keys[FACTOR].content.strip()[0] in "+-−":
        remedy = 'Write it as a share of the cost: "120 %" for a fifth more.'
        return keys[FACTOR].problem("a factor has no sign", remedy)
    return _fault_in_ends(keys, "low", "high") or _fault_in_ends(keys, *PERCENTILE_KEYS)


def _fault_in_ends(keys: dict[str, Entry], low_key: str, high_key: str) -> Problem | None:
    example = f'Write {low_key} = "-10 %" and {high_key} = "+30 %", each with its sign.'
    ends = [key for key in (low_key, high_key) if key in keys]
    if len(ends) == 1:
        return keys[ends[0]].problem("a range in per cent needs both its ends so", example)
    if not ends:
        return None
    low = keys[low_key]
    high = keys[high_key]
    if not -1 <= _share(low) <= 0:
        cause = f"{low_key} is how far the cost may fall, from -100 % to 0 %"
        return low.problem(cause, example)
    # Without its sign, "130 %" could be either 30 % more or 130 % more.
    if _share(high) < 0 or (_share(high) >= 1 and "+" not in high.content):
        return high.problem(f"{high_key} is how far the cost may rise, with a plus sign", example)
    return None


def _share(entry: Entry) -> float:
    match = _PERCENTAGE.fullmatch(entry.content)
    assert match is not None
    return float(match[2]) / (-100 if match[1] in ("-", "−") else 100)
