"""The formulas named `shift` in groups of costs. Each is a key only if it comes out as a duration.

Before the key existed such a formula was a cost, and one that comes out as money still is. Only
the compiler can tell, so it marks those that are keys.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from lcc_engine.case.entries import Entry
from lcc_engine.formula.names import Path


class DurationFormula(str):
    """The text of a formula that comes out as a duration."""


def shift_formulas(group: Entry, path: Path = ("costs",)) -> Iterator[Path]:
    """The path of each formula under a group that is named `shift` and is not yet marked."""
    if group.is_value or "amount" in group.table:
        return
    for name, member in group.table.items():
        yield from shift_formulas(member, (*path, name))
    if "shift" in group.table:
        shift = _unwrapped(group.table["shift"])
        text = (shift.get("value") or shift).content
        if type(text) is str and text.lstrip().startswith("="):
            yield (*path, "shift")


def marked_as_durations(tree: Entry, paths: Collection[Path]) -> Entry:
    """A tree in which the formulas at some paths are marked."""
    if () in paths:
        shift = _unwrapped(tree)
        if shift.get("value"):
            return marked_as_durations(shift, [("value",)])
        return replace(shift, content=DurationFormula(shift.content))
    members = dict(tree.table)
    for name in {path[0] for path in paths}:
        below = [path[1:] for path in paths if path[0] == name]
        members[name] = marked_as_durations(members[name], below)
    return replace(tree, content=members)


def _unwrapped(shift: Entry) -> Entry:
    """An overlay takes one such formula over another for a new amount, and wraps it as one."""
    return shift.table["amount"] if shift.table.keys() == {"amount"} else shift
