"""Lays what a case states over the rows and series of its tables."""

from typing import TYPE_CHECKING

from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.overlay import overlay
from lcc_engine.errors import CaseError, Problem

if TYPE_CHECKING:
    from lcc_engine.case.tables import DataTable

_SECTIONS = {"items": "items", "tasks": "tasks", "series": "inputs"}


class Tables:
    """Each file is read once, however many alternatives use it."""

    def __init__(self) -> None:
        self._read: dict[Place, tuple[Entry, DataTable]] = {}
        self._doubts: list[Problem] = []

    @property
    def warnings(self) -> list[Problem]:
        return [*(each for _, table in self._read.values() for each in table.warnings), *self._doubts]

    def under(self, tree: Entry) -> Entry:
        for kind, section in _SECTIONS.items():
            if stated := tree.get("tables", kind):
                supplied = self._supplied(kind, stated)
                self._doubt_near_names(supplied, tree.section(section))
                tree = Entry(tree.table | {section: overlay(supplied, tree.section(section), (section,))}, tree.place)
        return tree

    def _supplied(self, kind: str, stated: Entry) -> Entry:
        from lcc_engine.case.table_entries import read_entries

        joined: dict[str, Entry] = {}
        for reference in stated.elements:
            if reference.place not in self._read:
                self._read[reference.place] = read_entries(kind, reference)
            rows = self._read[reference.place][0].table
            if repeated := [name for name in joined if name in rows][:1]:
                cause = f"{repeated[0]} is also in {joined[repeated[0]].place.source.name}"
                raise CaseError([rows[repeated[0]].problem(cause, "Keep it in one table.")])
            joined |= rows
        return Entry(joined, stated.place)

    def _doubt_near_names(self, supplied: Entry, stated: Entry) -> None:
        """An override that misses its row by a capital would pass for a further item."""

        def folded(name: str) -> str:
            return "".join(filter(str.isalnum, name.casefold()))

        if added := [name for name in stated.table if name not in supplied.table]:
            known = {folded(name): name for name in supplied.table}
            for name in (name for name in added if folded(name) in known):
                cause = f"{name} is added beside the table's {known[folded(name)]}, and does not override it"
                self._doubts.append(stated.table[name].problem(cause, "Spell it as the table does."))
