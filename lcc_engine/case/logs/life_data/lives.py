"""The lives that a table's rows give, each with the cells that it came from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lcc_engine.case.tables import MOST_FAULTS, DataColumn
from lcc_engine.errors import CaseError, Problem
from lcc_engine.numerics.arrays import Array, Mask

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Lives:
    """The ages between which each unit failed, before counts and entry ages are applied.

    Attributes:
        lower: The last age at which it worked.
        upper: The first at which it had failed; infinity if it had not.
        rows: The data row that each life belongs to.
        lower_column: Where a fault in `lower` lies.
        upper_column: The same for `upper`.
        status_column: The column that says which units failed, if there is one.
        start_rows: For a log of replacements, the row at which each life begins.
        from_work_orders: Whether ages count from an installation, rather than from new.
        from_dates: Whether they are the time between two dates.
    """

    lower: Array
    upper: Array
    rows: Rows
    lower_column: DataColumn
    upper_column: DataColumn
    status_column: DataColumn | None
    start_rows: Rows | None = None
    from_work_orders: bool = False
    from_dates: bool = False


def problems_at(column: DataColumn, rows: Rows, cause: str, remedy: str) -> list[Problem]:
    """The same problem at each of the first few of these rows."""
    return [column.problem(row, cause, remedy) for row in rows[:MOST_FAULTS].tolist()]


def refuse_at(column: DataColumn, rows: Rows | Mask, cause: str, remedy: str) -> None:
    """Refuse some cells of a column, if there are any. They are given by index or by a mask."""
    if problems := problems_at(column, _indices(rows), cause, remedy):
        raise CaseError(problems)


def warning_at(column: DataColumn, rows: Rows | Mask, cause: str, remedy: str) -> list[Problem]:
    """One warning for some cells of a column, at the first; none if there are no cells."""
    cells = np.unique(_indices(rows)).tolist()
    if len(cells) > 1:
        cause += f" (likewise {len(cells) - 1:,} more, from {column.cell(cells[1])})"
    return [column.problem(row, cause, remedy) for row in cells[:1]]


def _indices(rows: Rows | Mask) -> Rows:
    return np.flatnonzero(rows) if rows.dtype == bool else np.asarray(rows, dtype=np.intp)
