"""Shows how the table files behind an answer were read."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from lcc_engine.case.table_reading import ColumnReading, Reading
from lcc_engine.errors import Problem
from lcc_engine.results.formats import count
from lcc_engine.results.presentation import Presentation
from lcc_engine.results.tables import Cell, Column, Table

_MOST_NAMED = 8


class FilePresentation(Presentation):
    """An answer that may rest on table files. It gives a line to each, after its conventions.

    Attributes:
        readings: How each table was read.
    """

    def __init__(
        self,
        title: str,
        warnings: Sequence[Problem] = (),
        *,
        alternatives: Iterable[str] = (),
        files: Iterable[Path] = (),
        readings: Iterable[Reading] = (),
    ) -> None:
        super().__init__(title, warnings, alternatives=alternatives, files=files)
        self.readings = list(dict.fromkeys(readings))

    @property
    def own_conventions(self) -> list[str]:
        """What the answer assumes, apart from how its files were read."""
        return []

    @property
    def conventions(self) -> list[str]:
        return [*self.own_conventions, *map(reading_line, self.readings)]

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "tables_read": list(map(_reading_data, self.readings))}


def reading_line(reading: Reading) -> str:
    """One sentence on a table: its rows, what is not plain from its headers, and what is left."""
    clauses = [count(reading.rows, "row")]
    renamed = [column for column in reading.columns if column.how in ("recognised", "mapped")]
    if renamed:
        clauses.append(_listed([f"{column.name} as {column.key}" for column in renamed]))
    clauses += reading.notes
    left_out = [column.name for column in reading.columns if not column.key]
    if left_out:
        clauses.append(f"not used: {_listed(left_out)}")
    return f"Read {_table_name(reading)}: {'; '.join(clauses)}."


def reading_table(reading: Reading, name: str) -> Table:
    """Each column of a file, and what it was read as."""
    columns = [Column("Column"), Column("Header"), Column("Read as"), Column("Unit")]
    rows: list[list[Cell]] = [
        [column.letter, column.header, _use_of(column), column.unit] for column in reading.columns
    ]
    title = f"{_table_name(reading)}, with its headers in row {reading.header_row}"
    return Table(name, title, columns, rows)


def _table_name(reading: Reading) -> str:
    name = Path(reading.file).name
    return f"{name} ({reading.sheet})" if reading.sheet else name


def _use_of(column: ColumnReading) -> str:
    if column.how in ("mapped", "filter"):
        return f"{column.key} ({column.how})"
    if column.how == "ignored":
        return "ignored"
    return column.key or "not used"


def _listed(names: list[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED:,} more"


def _reading_data(reading: Reading) -> dict[str, Any]:
    columns = [
        {
            "column": column.letter,
            "header": column.header,
            "key": column.key or None,
            "unit": column.unit or None,
            "how": column.how,
        }
        for column in reading.columns
    ]
    return {
        "file": reading.file,
        "sheet": reading.sheet,
        "header_row": reading.header_row,
        "rows": reading.rows,
        "columns": columns,
        "notes": list(reading.notes),
    }
