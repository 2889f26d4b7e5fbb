"""How the user and the messages name the rows of a cost sheet."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from lcc_engine.case.cost_sheets.findings import Findings
from lcc_engine.case.cost_sheets.tree import wording
from lcc_engine.case.cost_sheets.tree.rows import SheetRow
from lcc_engine.case.tables.mapping import folded
from lcc_engine.errors import suggest

_ROWS = re.compile(r"rows? ([0-9]{1,7})(?: ?[-–] ?([0-9]{1,7}))?")
_MOST_LISTED = 6


def row_numbers(name: str) -> range:
    """The file's own numbers in "row 12" or "rows 20-35"; none for any other name."""
    numbers = _ROWS.fullmatch(folded(name))
    return range(int(numbers[1]), int(numbers[2] or numbers[1]) + 1) if numbers else range(0)


class RowNames:
    """Finds rows by their names, and gives each row a name that finds it alone."""

    def __init__(self, rows: Sequence[SheetRow], findings: Findings) -> None:
        self.rows = rows
        self.findings = findings
        self.grid = findings.grid
        self.by_name: dict[str, list[SheetRow]] = defaultdict(list)
        for row in rows:
            self.by_name[folded(row.label)].append(row)
            if row.code:
                self.by_name[folded(f"{row.code} {row.label}")].append(row)

    def listed(self, option: str, of_columns: Collection[str] = ()) -> set[SheetRow]:
        """The rows on one of the user's lists, apart from the names that are those of columns."""
        found = set()
        for name in self.findings.file.listed(option):
            if name in of_columns:
                continue
            numbers = row_numbers(name)
            # A category that a row opens goes by its name alone.
            numbered = {row.index: row for row in self.rows if self.grid.line(row.index) in numbers}
            named = list(numbered.values()) or self.by_name.get(folded(name)) or self._totals(name)
            if not named and len(numbers) < 2:
                remedy = suggest(name, [row.label for row in self.rows], 'Name a row as "row 12".')
                self.findings.refuse_column(
                    None, f'the sheet has no row or column "{name}"', remedy
                )
            found.update(named)
        return found

    def _totals(self, name: str) -> list[SheetRow]:
        """The totals of a group that has no row of its own."""
        return [row for row in self.rows if folded(wording.subject_of(row.label)) == folded(name)]

    def of(self, rows: Iterable[SheetRow]) -> list[str]:
        """For each row, a name to paste, which no shell changes."""
        names = []
        for row in rows:
            namesakes = self.by_name[folded(row.label)]
            is_safe = row.label and set(row.label).isdisjoint('"$%`!\\')
            is_alone = len(namesakes) == 1 or not any(other.has_figures for other in namesakes)
            names.append(row.label if is_safe and is_alone else f"row {self.grid.line(row.index)}")
        return names

    def quoted(self, rows: Iterable[SheetRow]) -> str:
        """Some rows, as a sentence lists them."""
        names = [
            f'"{row.label}"' if row.label else f"row {self.grid.line(row.index)}" for row in rows
        ]
        if len(names) > _MOST_LISTED:
            return f"{', '.join(names[:_MOST_LISTED])} and {len(names) - _MOST_LISTED:,} more"
        return ", ".join(names)
