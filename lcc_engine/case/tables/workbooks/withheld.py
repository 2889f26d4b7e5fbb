"""Mentions the parts of a table that a workbook hides or strikes out.

Their author may have meant them not to count, or merely not to show. They are read, as the
spreadsheet's own sums read them.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables.grid import Grid, filled

_MOST_LISTED_COLUMNS = 5
_DELETE = "Delete it if it should not count."


def mention_withheld(
    grid: Grid, header: int, rows: Collection[int], columns: Mapping[int, str], file: TableFile
) -> None:
    """Add to a grid's warnings those of hidden rows and columns, and of cells that are struck out.

    Args:
        grid: The cells of a sheet.
        header: The row of the grid that holds the headers.
        rows: The rows of the grid that are read.
        columns: The columns that are read, each with a name by which the user could ignore it.
        file: What the user has said about the file.
    """
    if grid.hidden:
        hidden = sorted(set(grid.hidden).intersection(rows))
        grid.warn(hidden, "this row is hidden, and is read like the others", _DELETE)
    _mention_columns(grid, header, columns, file)
    if grid.struck:
        _mention_struck(grid, {header, *rows}, columns)


def _mention_columns(grid: Grid, header: int, columns: Mapping[int, str], file: TableFile) -> None:
    hidden = sorted(grid.hidden_columns.intersection(columns))
    if not hidden:
        return
    first, *others = (columns[column] for column in hidden)
    cause = f'the column "{first}" is hidden, and is read like the others'
    if others:
        listed = ", ".join(f'"{name}"' for name in others[:_MOST_LISTED_COLUMNS])
        if len(others) > _MOST_LISTED_COLUMNS:
            listed += " ..."
        cause += f" (also {listed})"
    remedy = f"If it should not count, {file.advice('ignore', first)}."
    grid.warn([header], cause, remedy, hidden[0])


def _mention_struck(grid: Grid, rows: set[int], columns: Collection[int]) -> None:
    """A row counts as struck out if its first cell is, which is usually its name."""
    struck = defaultdict(list)
    for row, column in sorted(grid.struck):
        if row in rows and column in columns:
            struck[row].append(column)
    whole = []
    partial = []
    for row, in_row in struck.items():
        first = min(filled(grid.rows[row]).keys() & columns, default=None)
        if first in in_row:
            whole.append(row)
        else:
            partial.append(row)
    grid.warn(whole, "this row is struck out, and is read like the others", _DELETE)
    if partial:
        cause = "this cell is struck out, and is read like the others"
        remedy = "Correct or clear it if it should not count."
        grid.warn(partial, cause, remedy, struck[partial[0]][0])
