"""The tables of a comparison between two versions of a case."""

from collections.abc import Mapping
from typing import NamedTuple

from lcc_engine.analysis.diff.bridge import Bridge
from lcc_engine.analysis.diff.changes import Change
from lcc_engine.results.formats import listing
from lcc_engine.results.tables import Cell, Column, Table

_MOST_ROWS = 30
_LONGEST_TEXT = 120


class Listed(NamedTuple):
    """A change, and the alternatives that have it; none if it belongs to the case as a whole."""

    change: Change
    alternatives: list[str]

    def data(self) -> dict[str, Cell | list[str]]:
        change = self.change
        return {
            "name": change.name,
            "kind": change.kind,
            "alternatives": self.alternatives,
            "old": change.old_text,
            "new": change.new_text,
            "old_place": change.old_place and str(change.old_place),
            "new_place": change.new_place and str(change.new_place),
        }


def summary(bridges: Mapping[str, Bridge], currency: str) -> Table:
    columns = [Column("Alternative"), *(Column(each, "money") for each in ("Old", "New", "Change"))]
    rows: list[list[Cell]] = [
        [name, each.old, each.new, each.change, each.change / each.old if each.old > 0 else None]
        for name, each in bridges.items()
    ]
    return Table(
        "summary", f"Present value ({currency})", [*columns, Column("Share", "change")], rows
    )


def listed(name: str, title: str, changes: list[Listed], shared: int) -> Table:
    rows: list[list[Cell]] = [
        [
            change.name,
            "all" if len(names) in (0, shared) else listing(names),
            change.kind,
            _wording(change),
        ]
        for change, names in changes
    ]
    return Table(
        name,
        title,
        [Column(each) for each in ("Name", "For", "Kind", "Change")],
        rows,
        most=_MOST_ROWS,
    )


def _wording(change: Change) -> str:
    old, new = (
        text if text is None or len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
        for text in (change.old_text, change.new_text)
    )
    is_lone = change.kind in ("added", "removed") and not (old and new)
    return (new or old or "") if is_lone else f"{old or 'none'} -> {new or 'none'}"


def by_cause(name: str, bridge: Bridge, currency: str) -> Table:
    columns = [Column("Step"), Column("Change", "money"), Column("Present value", "money")]
    rows: list[list[Cell]] = [
        [step.name, step.change, step.present_value] for step in bridge.by_cause
    ]
    return Table(
        f"{name}: by cause",
        f"{name}: by cause ({currency})",
        columns,
        [["Old case", None, bridge.old], *rows] if rows else [],
        total=["New case", bridge.change, bridge.new],
    )


def by_element(name: str, bridge: Bridge, currency: str) -> Table:
    """Those that moved, the largest first, and the others as one row."""
    moved = sorted(
        (each for each in bridge.by_element if each.change), key=lambda each: -abs(each.change)
    )
    rows: list[list[Cell]] = [list(each) for each in moved]
    if moved and (still := [each.old or 0.0 for each in bridge.by_element if not each.change]):
        rows.append([f"{len(still):,} unchanged", sum(still), sum(still), 0.0])
    return Table(
        f"{name}: by element",
        f"{name}: by cost element ({currency})",
        [Column("Element"), *(Column(each, "money") for each in ("Old", "New", "Change"))],
        rows,
        total=["Total", bridge.old, bridge.new, bridge.change],
        most=_MOST_ROWS,
    )


def by_fund(name: str, bridge: Bridge, currency: str) -> Table:
    return Table(
        f"{name}: by fund",
        f"{name}: budget by fund ({currency} of the day)",
        [Column("Fund"), *(Column(each, "money") for each in ("Old", "New", "Change"))],
        [list(each) for each in bridge.by_fund]
        if any(each.change for each in bridge.by_fund)
        else [],
        note="The point estimate of all years, not discounted, without actuals or contingency.",
        total=list(bridge.budget),
    )


def both_bridges(bridges: Mapping[str, Bridge], currency: str) -> Table:
    rows: list[list[Cell]] = []
    for name, bridge in bridges.items():
        rows += [[name, "cause", step.name, step.change] for step in bridge.by_cause]
        rows += [[name, "element", each.name, each.change] for each in bridge.by_element]
    columns = [
        Column("Alternative"),
        Column("Bridge"),
        Column("Name"),
        Column(f"Change ({currency})", "money"),
    ]
    return Table("bridges", "Both bridges", columns, rows, "never")
