"""What the spreadsheet form of an operation is, and what it is given to write a cell from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from lcc_engine.formula.nodes import Node
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.output.workbook.book import Sheet
from lcc_engine.output.workbook.cells import Cells, Stretch
from lcc_engine.output.workbook.text import ONE, ZERO, Text, literal, scaled, times

# Gives a value's formula in base units, for a row and a year, as it is written on some sheet.
Writer = Callable[[int, int, Sheet | None], Text]

# The engine's tolerance, as formulas spell it.
NEAR = literal(TOLERANCE).text


class Form(NamedTuple):
    """How an operation is written in a spreadsheet.

    Attributes:
        write: Gives the formula of one cell, from its `Spot` and the operation's `Argument`s.
        ranged: The arguments that must lie in cells, because a range of them is read.
        repeats: Whether an argument appears several times in the formula.
    """

    write: Callable[..., Text]
    ranged: tuple[int, ...] = ()
    repeats: bool = False


@dataclass(frozen=True)
class Spot:
    """The cell that a formula is for: its year, the study's last year, and the node's options."""

    year: int
    years: int
    options: Mapping[str, Any]


@dataclass
class Value:
    """A node as the workbook has it.

    Attributes:
        writer: Gives its formula.
        cells: Where it lies, if that is in one block.
        depth: How many operations are nested in its formula.
        is_reference: Whether its formula is only an address or a number.
        length: The characters in its formula, unless it is a reference.
    """

    writer: Writer
    cells: Cells | None = None
    depth: int = 0
    is_reference: bool = False
    length: int = 0

    @classmethod
    def in_cells(cls, cells: Cells) -> "Value":
        """The value that a block of cells holds."""
        return cls(cells.at, cells, is_reference=True)


@dataclass(frozen=True)
class Argument:
    """An argument of an operation, as seen from the cell for one row and year on one sheet."""

    node: Node
    value: Value
    row: int
    year: int
    sheet: Sheet | None

    @property
    def here(self) -> Text:
        """Its formula in this row and year."""
        return self.in_year(self.year)

    @property
    def is_yearly(self) -> bool:
        """Whether it varies over the years."""
        return self.node.yearly

    def in_year(self, year: int) -> Text:
        """Its formula in this row, and another year."""
        return self.value.writer(self.row, year, self.sheet)

    def span(self, years: Stretch) -> tuple[str, float]:
        """The range of some years in this row, and the factor that takes it to base units."""
        cells = self.value.cells
        if cells is None:
            raise LookupError("a range was asked of a value that has no cells")
        return cells.span((self.row, self.row), years, self.sheet), cells.scale

    def call(self, function: str, years: Stretch | None = None, rows: bool = False) -> Text:
        """Its SUM, MIN or MAX over some years or else this one, and all rows or else this one."""
        count = len(self.node.rows.names) if rows and self.node.rows else 1
        if not count:
            # A requirement holds in every row of an empty table. A sum over one never gets here.
            return ONE
        cells = self.value.cells
        if cells is None or (count == 1 and not years):
            return times(self.here, literal(count)) if function == "SUM" else self.here
        if rows and not years and cells.is_zero_in(self.year):
            return ZERO
        stretch = (0, cells.rows - 1) if rows else (self.row, self.row)
        span = cells.span(stretch, years or (self.year, self.year), self.sheet)
        scale = cells.scale
        if function == "SUM" and rows:
            # One row of cells can stand for all the rows of a table.
            scale *= count / cells.rows
        return scaled(Text(f"{function}({span})"), scale)
