"""One difference between two versions of a case, and how it is quoted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from lcc_engine.analysis.assumptions import as_stated
from lcc_engine.case.entries import Entry, Place
from lcc_engine.formula.names import Path, join_name

# docs/diff.md defines each kind.
ChangeKind = Literal[
    "value", "range", "formula", "setting", "data", "added", "removed", "description", "restated"
]


@dataclass(frozen=True, slots=True)
class Change:
    """One difference. What belongs to a version that lacks the entry is None.

    Attributes:
        path: Where the entry is, in the tree of an alternative.
        kind: What sort of difference it is.
        old: The entry in the old case.
        new: The entry that takes its place.
        old_text: What to quote from the old case, which may be only the part that differs.
        new_text: The same for the new case.
        old_place: Where `old_text` is written.
        new_place: Where `new_text` is written.
    """

    path: Path
    kind: ChangeKind
    old: Entry | None
    new: Entry | None
    old_text: str | None
    new_text: str | None
    old_place: Place | None
    new_place: Place | None

    @property
    def name(self) -> str:
        """The name as a formula writes it: an input is bare, and a cost has no `.amount`."""
        if self.path[0] == "inputs":
            return join_name(self.path[1:])
        if self.path[0] == "costs" and self.path[-1] == "amount":
            return join_name(self.path[:-1])
        return join_name(self.path)

    @property
    def is_note(self) -> bool:
        """Whether only the wording differs."""
        return self.kind in ("description", "restated")

    @property
    def is_added_or_removed(self) -> bool:
        """Whether only one version has the entry."""
        return self.kind in ("added", "removed")


def change_at(path: Path, kind: ChangeKind, old: Entry | None, new: Entry | None) -> Change:
    """A change that quotes both entries as they are stated."""
    old_quote = old
    new_quote = new
    if old and new and kind == "value":
        old_quote, new_quote = _differing_years(old, new)
    return Change(
        path,
        kind,
        old,
        new,
        old_text=as_stated(old_quote) if old_quote else None,
        new_text=as_stated(new_quote) if new_quote else None,
        old_place=old_quote.place if old_quote else None,
        new_place=new_quote.place if new_quote else None,
    )


def added_or_removed(path: Path, old: Entry | None, new: Entry | None) -> Change:
    """The change for an entry that only one version has."""
    return change_at(path, "added" if new else "removed", old, new)


def description_changes(path: Path, old: Entry | None, new: Entry | None) -> Iterator[Change]:
    """The change to a label, a source or the like, if there is one."""
    old_words = old.plain() if old else None
    new_words = new.plain() if new else None
    if old_words != new_words:
        yield change_at(path, "description", old, new)


def _differing_years(old: Entry, new: Entry) -> tuple[Entry, Entry]:
    """Two series over the same years, cut down to the years that are written differently.

    Any other two entries are returned whole.
    """
    old_series = old.section("by_year").table
    new_series = new.section("by_year").table
    has_other_keys = len(old.table) > 1 or len(new.table) > 1
    if not old_series or old_series.keys() != new_series.keys() or has_other_keys:
        return old, new
    years = [year for year in old_series if old_series[year].content != new_series[year].content]
    return _excerpt(old_series, years), _excerpt(new_series, years)


def _excerpt(series: dict[str, Entry], years: list[str]) -> Entry:
    return Entry({f"year {year}": series[year] for year in years}, series[years[0]].place)
