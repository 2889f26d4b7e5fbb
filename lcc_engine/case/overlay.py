"""Lays one tree of entries over another: for `extends`, alternatives and `--set` alike."""

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import (
    COST_KEYS,
    FAILURE_KEYS,
    STRUCTURE_KEYS,
    VALUE_KEYS,
    LifeParameters,
)

_SCHEDULE = frozenset({"year", "years"})
_OBJECTIVES = frozenset({"maximise", "minimise"})
_AMOUNT = frozenset({"amount", *VALUE_KEYS}) - {"label"}
# Tables whose keys are the user's own names, so that a key called `value` is just another name.
_NAMESPACES = {(), ("inputs",), ("items",), ("tasks",), ("costs",), ("alternatives",)}


def overlay(base: Entry, top: Entry, keys: tuple[str, ...] = ()) -> Entry:
    """Tables merge, a value is replaced whole, and a key displaces its rivals."""
    if keys[:1] == ("alternatives",) and len(keys) > 1:
        keys = keys[2:]
    if keys[:1] == ("costs",) and len(keys) > 1 and keys[-1] not in COST_KEYS | _AMOUNT:
        if is_cost_leaf(top) and not is_cost_leaf(base):
            base = Entry(
                {key: entry for key, entry in base.table.items() if key in COST_KEYS}, top.place
            )
        # A new amount keeps the years and escalation of the old one, however either is written.
        base, top = _as_table(base), _as_table(top)
    elif not (_merges(base, keys) and _merges(top, keys)):
        return top
    displaced = _displaced(keys, top)
    merged = {key: entry for key, entry in base.table.items() if key not in displaced}
    for key, entry in top.table.items():
        merged[key] = overlay(merged[key], entry, (*keys, key)) if key in merged else entry
    return Entry(merged, base.place)


def is_cost_leaf(entry: Entry) -> bool:
    return entry.is_value or "amount" in entry.table


def _merges(entry: Entry, keys: tuple[str, ...]) -> bool:
    is_row = len(keys) == 2 and keys[0] in ("items", "tasks")
    names_file = keys[:1] == ("tables",) and len(keys) == 2
    return (
        entry.is_table and not names_file and (keys in _NAMESPACES or is_row or not entry.is_value)
    )


def _as_table(element: Entry) -> Entry:
    return element if element.is_table else Entry({"amount": element}, element.place)


def _displaced(keys: tuple[str, ...], top: Entry) -> frozenset[str]:
    stated = top.table.keys()
    displaced: frozenset[str] = frozenset()
    if keys[:1] == ("items",) and len(keys) == 2 and stated & {*FAILURE_KEYS, "data"}:
        displaced |= FAILURE_KEYS - stated - ({"life"} if not stated & FAILURE_KEYS else set())
    if keys[:1] == ("items",) and len(keys) == 2:
        parameters = LifeParameters.slots().keys()
        displaced |= (
            parameters
            if "data" in stated
            else {"data"}
            if stated & {*parameters, *FAILURE_KEYS} - {"life"}
            else set()
        )
    if keys == ("allocation",) and stated & _OBJECTIVES:
        displaced |= _OBJECTIVES
    if keys == ("system",) and stated & set(STRUCTURE_KEYS):
        displaced |= {*STRUCTURE_KEYS, *(() if "fault_tree" in stated else ("gates",))}
    if keys[:1] == ("costs",):
        if stated & _SCHEDULE:
            displaced |= _SCHEDULE
        if is_cost_leaf(top):
            displaced |= _AMOUNT
        if "by_year" in stated or top.get("amount", "by_year"):
            displaced |= _SCHEDULE | {"every"}
    return displaced
