"""A cost sheet as it has been read."""

from dataclasses import dataclass
from typing import NamedTuple

from lcc_engine.case.cost_sheets.columns.periods import FIRST_CALENDAR_YEAR
from lcc_engine.case.cost_sheets.options import Prices, SheetFile
from lcc_engine.case.table_reading import Reading
from lcc_engine.case.tables.grid import Grid
from lcc_engine.errors import Problem


class SheetCost(NamedTuple):
    """A line or a group of a cost sheet.

    Attributes:
        label: Its name as the sheet has it.
        row: The row of the grid that names it.
        column: The column of the grid that does.
        code: Its number in the breakdown, or "".
        fund: The fund that the sheet gives it, or "".
        currency: That of a line, or "" if the sheet states none.
        by_year: What a line costs in each year in which it costs anything.
        members: The lines and groups in a group.
    """

    label: str
    row: int
    column: int
    code: str
    fund: str
    currency: str
    by_year: dict[int, float]
    members: list["SheetCost"]

    @property
    def lines(self) -> list["SheetCost"]:
        """The line itself, or all the lines of a group."""
        return [line for member in self.members for line in member.lines] or [self]


@dataclass(frozen=True)
class CostSheet:
    """The costs in one sheet, and how they were read.

    Attributes:
        file: The file, and what the user has said about it.
        grid: Its cells.
        year_row: The row of the grid that holds the years.
        title: The first text above that, or "".
        costs: The top level of its tree.
        columns: For each year, the columns of the grid that it comes from, with a name for each.
        year_zero: The calendar year that the sheet itself takes as year 0, if it shows one.
        currency: The commonest currency, or "" if it states none.
        prices: Which money it is in, if the sheet or the user says.
        price_year: The calendar year of its prices, if it is in constant money and says.
        summary: How it was read.
    """

    file: SheetFile
    grid: Grid
    year_row: int
    title: str
    costs: list[SheetCost]
    columns: dict[int, dict[int, str]]
    year_zero: int | None
    currency: str
    prices: Prices | None
    price_year: int | None
    summary: Reading

    @property
    def warnings(self) -> list[Problem]:
        """What was in doubt."""
        return self.grid.warnings

    @property
    def years(self) -> list[int]:
        """The years that have a column, in order."""
        return sorted(self.columns)

    @property
    def is_on_calendar(self) -> bool:
        """Whether those are calendar years, rather than counted from the base date."""
        return self.years[0] >= FIRST_CALENDAR_YEAR

    @property
    def lines(self) -> list[SheetCost]:
        return [line for cost in self.costs for line in cost.lines]

    def reading(self) -> Reading:
        """How it was read, as every table gives that."""
        return self.summary

    def problem(self, cause: str, remedy: str, year: int | None = None) -> Problem:
        """A problem at the row of years, or at the header of one year."""
        column = None if year is None else min(self.columns[year])
        return self.grid.problem(self.year_row, column, cause, remedy)
