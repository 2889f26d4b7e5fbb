"""The cells of a table as text for reading."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lcc_engine.errors import printable
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import Figure, Style, Written, styled
from lcc_engine.results.tables import Cell, Label, Table

_DEEPEST_ROW = 6


def abridged(table: Table) -> Table:
    """A table with only the rows that are worth reading, and a note on the rest."""
    if table.most is None or len(table.rows) <= table.most:
        return table
    note = f"The first {table.most} of {number(len(table.rows))} rows; --json gives them all."
    return replace(table, rows=table.rows[: table.most], note=f"{note} {table.note}".strip())


def rows_and_total(table: Table) -> list[Sequence[Cell | Label]]:
    """Every row, and then the total if there is one."""
    rows = list(table.rows)
    if table.total:
        rows.append(table.total)
    return rows


def readable_rows(table: Table) -> list[list[str]]:
    """The text of every row, and of the total. All money in a table has the same decimals."""
    rows = rows_and_total(table)
    styles = [column.style for column in table.columns]
    scale = _largest_amount(rows, styles)
    return [
        [_readable(cell, style, scale) for cell, style in zip(row, styles, strict=True)]
        for row in rows
    ]


def row_depths(table: Table) -> list[int]:
    """How many steps to indent the name of every row, and of the total."""
    depths = [row[0].depth if isinstance(row[0], Label) else 0 for row in table.rows]
    if table.total:
        depths.append(0)
    return [min(depth, _DEEPEST_ROW) for depth in depths]


def yes_or_no(holds: bool) -> str:
    """A truth value as a table shows it."""
    return "yes" if holds else "no"


def _largest_amount(rows: list[Sequence[Cell | Label]], styles: list[Style]) -> float | None:
    amounts = []
    for row in rows:
        for cell, style in zip(row, styles, strict=True):
            if style == "money" and isinstance(cell, float) and math.isfinite(cell):
                amounts.append(abs(cell))
    return max(amounts, default=None)


def _readable(cell: Cell | Label, style: Style, scale: float | None) -> str:
    if isinstance(cell, Figure):
        return _readable(cell.value, cell.style, scale)
    if isinstance(cell, Label | Written):
        return printable(cell.text)
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return "-"
    if isinstance(cell, bool):
        return yes_or_no(cell)
    if isinstance(cell, str) or style == "text":
        return printable(str(cell))
    return styled(cell, style, scale)
