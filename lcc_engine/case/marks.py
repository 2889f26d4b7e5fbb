"""The words that say how a value may be varied: `whole` and `vary`, in its long form.

They describe the quantity and not its figure, so they hold for a figure that replaces it.
No cost is true or false, so that shape tells them from the costs of a group that have these names.
"""

from lcc_engine.case.entries import Entry

WHOLE = "whole"
VARY = "vary"
MARKS = frozenset({WHOLE, VARY})


def mark(value: Entry, word: str) -> bool | None:
    """What a value, or a line of cost, says under one of the words. None if it says nothing."""
    entry = _marks(value).get(word)
    return entry.content if entry else None


def has_formula(value: Entry) -> bool:
    """Whether the figure of a value is a formula, in any of its years."""
    if figures := value.get("amount") or value.get("value") or value.get("by_year"):
        return has_formula(figures)
    if isinstance(value.content, dict | list):
        return any(map(has_formula, value.table.values() if value.is_table else value.elements))
    return isinstance(value.content, str) and value.content.lstrip().startswith("=")


def with_marks_of(replaced: Entry, value: Entry, has_range: bool) -> Entry:
    """A value with the marks of the one that it replaces, so far as they can apply to it."""
    inherited = {
        word: entry for word, entry in _marks(replaced).items() if word not in _marks(value)
    }
    if has_range:
        inherited.pop(VARY, None)
    elif inherited and has_formula(value):
        return value
    if not inherited:
        return value
    return Entry((value.table or {"value": value}) | inherited, value.place)


def _marks(value: Entry) -> dict[str, Entry]:
    if not value.is_table:
        return {}
    members = value.section("amount").table | value.table
    return {
        word: members[word]
        for word in (WHOLE, VARY)
        if word in members and isinstance(members[word].content, bool)
    }
