"""What the reading of a cost sheet has to tell: facts, doubts, and what stops it."""

from dataclasses import dataclass, field, replace

from lcc_engine.case.cost_sheets.options import SheetFile
from lcc_engine.case.tables.grid import MOST_FAULTS, Grid
from lcc_engine.errors import CaseError, Problem


@dataclass
class Findings:
    """Gathers them all, so that one correction can settle everything that stops the reading.

    Attributes:
        grid: The cells of the sheet, which also holds the warnings.
        file: What the user has said about it.
        year_row: The row of the grid that holds the years.
        notes: Facts about the reading, each as a clause.
        problems: What stops it.
    """

    grid: Grid
    file: SheetFile
    year_row: int
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def note(self, clause: str) -> None:
        if clause not in self.notes:
            self.notes.append(clause)

    def warn_of_column(self, column: int | None, cause: str, remedy: str) -> None:
        self.grid.warn([self.year_row], cause, remedy, column)

    def refuse_column(self, column: int | None, cause: str, remedy: str) -> None:
        self.refuse(self.year_row, column, cause, remedy)

    def refuse(self, row: int, column: int | None, cause: str, remedy: str) -> None:
        self.problems.append(self.grid.problem(row, column, cause, remedy))

    def raise_problems(self) -> None:
        """Raise what stops the reading, if anything does.

        On the command line the doubts go with it, so that one more try can settle them too.
        """
        if not self.problems:
            return
        doubts = self.grid.warnings if self.file.table.entry is None else []
        also = [replace(doubt, cause=f"also in doubt: {doubt.cause}") for doubt in doubts]
        raise CaseError([*self.problems[:MOST_FAULTS], *also])
