"""Lays what a case states over the rows and series of its tables."""

import unicodedata
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.overlay import overlay
from lcc_engine.errors import CaseError, Problem

if TYPE_CHECKING:
    from lcc_engine.case.tables import DataTable

_SECTIONS = {"items": "items", "tasks": "tasks", "series": "inputs"}


class Tables:
    """Each file is read once, however many alternatives use it."""

    def __init__(self, earlier: dict[Place, tuple[Entry, "DataTable"]]) -> None:
        self._earlier = earlier
        self._read: dict[Place, tuple[Entry, DataTable]] = {}
        self._doubts: list[Problem] = []
        # For each row that the case states: the table whose row it overrides, and the one that it is added to.
        self._overriding: dict[Place, str] = {}
        self._added: dict[Place, tuple[str, Entry, str]] = {}

    @property
    def warnings(self) -> list[Problem]:
        of_files = (each for _, table in self._read.values() for each in table.warnings)
        return list(dict.fromkeys([*of_files, *self._doubts, *self._stray_overrides()]))

    def under(self, tree: Entry) -> Entry:
        for kind, section in _SECTIONS.items():
            if stated := tree.get("tables", kind):
                supplied = self._supplied(kind, stated)
                self._doubt_near_names(supplied, tree.section(section))
                self._doubt_hidden_values(supplied, tree.section(section), by_row=kind != "series")
                if kind != "series":
                    self._note_rows(supplied, tree.section(section), _files(stated))
                tree = Entry(
                    tree.table | {section: overlay(supplied, tree.section(section), (section,))},
                    tree.place,
                )
        return tree

    def _supplied(self, kind: str, stated: Entry) -> Entry:
        from lcc_engine.case.table_entries import read_entries

        joined: dict[str, Entry] = {}
        for reference in stated.elements:
            if reference.place not in self._read:
                self._read[reference.place] = self._earlier.get(reference.place) or read_entries(
                    kind, reference
                )
                self._earlier[reference.place] = self._read[reference.place]
            rows = self._read[reference.place][0].table
            known = {name.casefold(): row for name, row in joined.items()}
            if repeated := [name for name in rows if name.casefold() in known][:1]:
                cause = f"{repeated[0]} is also in {known[repeated[0].casefold()].place}"
                raise CaseError([rows[repeated[0]].problem(cause, "Keep it in one table.")])
            joined |= rows
        return Entry(joined, stated.place)

    def _doubt_near_names(self, supplied: Entry, stated: Entry) -> None:
        """An override that misses its row by a capital or an accent would pass for a further item."""

        def folded(name: str) -> str:
            return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))

        if added := [name for name in stated.table if name not in supplied.table]:
            known = {folded(name): name for name in supplied.table}
            for name in (name for name in added if folded(name) in known):
                cause = f"{name} is added beside the table's {known[folded(name)]}, and does not override it"
                self._doubts.append(
                    stated.table[name].problem(cause, "Spell it as the table does.")
                )

    def _doubt_hidden_values(self, supplied: Entry, stated: Entry, by_row: bool) -> None:
        """An alternative overlays the shared case everywhere else, so its own table would be expected to as well."""
        for name in (name for name in stated.table if name in supplied.table):
            below, top = supplied.table[name], stated.table[name]
            cells = [(key, below.table.get(key), each) for key, each in top.table.items()]
            for key, hidden, value in cells if by_row else [("", below, top)]:
                if hidden and (owner := hidden.place.alternative) and not value.place.alternative:
                    cause = f"the shared {f'{key} of ' * by_row}{name} also overrides {owner}'s own, in {hidden.place}"
                    self._doubts.append(
                        value.problem(cause, "Move it under the alternatives that it is meant for.")
                    )

    def _note_rows(self, supplied: Entry, stated: Entry, files: str) -> None:
        for name, row in stated.table.items():
            if name in supplied.table:
                self._overriding[row.place] = files
            else:
                self._added[row.place] = name, row, files

    def _stray_overrides(self) -> Iterator[Problem]:
        """An override of one design's part would slip that part into a design that does not have it."""
        for place, (name, row, files) in self._added.items():
            if place in self._overriding:
                cause = f"{name} overrides a row of {self._overriding[place]}, but is added to {files}, which has none"
                yield row.problem(cause, "Move it under the alternatives that it is meant for.")


def _files(stated: Entry) -> str:
    return " and ".join(
        str((each.get("file") or each).content)
        + (f" ({sheet.content})" if (sheet := each.get("sheet")) else "")
        for each in stated.elements
    )
