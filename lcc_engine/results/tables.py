"""The tables of an answer. They hold data only; each output decides how they look."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from lcc_engine.results.formats import Figure, Style, Written

Shown = Literal["always", "by_year", "never"]
Cell = str | float | int | bool | Figure | Written | None


class Column(NamedTuple):
    """The header of a column, and the style of its numbers."""

    header: str
    style: Style = "text"
    short: str = ""  # a header for reading, when the column belongs to the one before it
    is_year: bool = False  # whether the header is a year


class Label(NamedTuple):
    """A row's name in a breakdown: short and indented for reading, in full for data."""

    key: str
    text: str
    depth: int = 0


@dataclass(frozen=True)
class Table:
    """A table whose first column names the rows. `shown` says when a terminal prints it."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell | Label]]
    shown: Shown = "always"
    note: str = ""
    total: Sequence[Cell | Label] = ()
    most: int | None = None  # rows to print; data has every row
    money: str = ""  # the money that the user chose for it, for a file that has no title

    def plain_rows(self) -> list[list[str | float | None]]:
        """The rows as data: bare numbers and full names."""
        return [[_plain(cell) for cell in row] for row in self.rows]


def _plain(cell: Cell | Label) -> str | float | None:
    if isinstance(cell, Figure | Written):
        return cell.value
    if isinstance(cell, Label):
        return cell.key
    return cell


def one_table(tables: Mapping[str, Table]) -> Table:
    """The tables of several alternatives as one, for a file that holds a single table.

    A column that an alternative lacks is empty in its rows.
    """
    columns = list(dict.fromkeys(column for table in tables.values() for column in table.columns))
    rows = []
    for name, table in tables.items():
        for row in table.rows:
            cells = dict(zip(table.columns, row, strict=True))
            rows.append([name, *(cells.get(column) for column in columns)])
    first = next(iter(tables.values()))
    return Table(
        first.name, first.title, [Column("Alternative"), *columns], rows, money=first.money
    )
