"""The cells of a table as text for reading."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lcc_engine.errors import printable
from lcc_engine.results.formats import Figure, Written, styled
from lcc_engine.results.tables import Cell, Column, Label, Table


def abridged(table: Table) -> Table:
    """The rows that are worth reading, and a note on the rest."""
    if table.most is None or len(table.rows) <= table.most:
        return table
    note = (
        f"The first {table.most} of {len(table.rows):,} rows; --json gives them all. {table.note}"
    )
    return replace(table, rows=table.rows[: table.most], note=note.strip())


def readable_rows(table: Table) -> list[list[str]]:
    """Every row, then the total. All money in a table has the same decimals."""
    rows = [*table.rows, *([table.total] if table.total else [])]
    amounts = (
        cell
        for row in rows
        for column, cell in zip(table.columns, row, strict=True)
        if column.style == "money"
    )
    scale = max(
        (abs(cell) for cell in amounts if isinstance(cell, float) and math.isfinite(cell)),
        default=None,
    )
    return [_readable(table.columns, row, scale) for row in rows]


def _readable(
    columns: Sequence[Column], row: Sequence[Cell | Label], scale: float | None
) -> list[str]:
    texts = []
    for column, cell in zip(columns, row, strict=True):
        value, style = cell if isinstance(cell, Figure) else (cell, column.style)
        if isinstance(value, Label | Written):
            texts.append(printable(value.text))
        elif value is None or (isinstance(value, float) and math.isnan(value)):
            texts.append("-")
        elif isinstance(value, bool):
            texts.append("yes" if value else "no")
        elif isinstance(value, str) or style == "text":
            texts.append(printable(str(value)))
        else:
            texts.append(styled(value, style, scale))
    return texts
