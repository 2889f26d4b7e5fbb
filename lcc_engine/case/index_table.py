"""Reads the levels or the rates of a price index from one column of a table."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from lcc_engine.case.entries import Entry, Keys, Place, Source
from lcc_engine.case.table_entries.columns import row_indices
from lcc_engine.case.table_entries.series import year_column
from lcc_engine.case.table_file import table_file
from lcc_engine.case.tables import DataColumn, DataTable, Measured, header_key, read_table

# A bare rate of this size is most likely in per cent.
_SUSPECT_RATE = 0.5
_FISCAL = re.compile(r"^FY ?(?=[0-9]{4})", re.IGNORECASE)


@dataclass(eq=False, kw_only=True)
class _IndexSource(Source):
    """A column as the source of entries, whose keys end in the year.

    Each alternative reads the column for itself, and those readings are one source.
    """

    table: DataTable
    column: DataColumn
    rows: dict[str, int] = field(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _IndexSource) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[Path | None, str | None, int, tuple[int, ...]]:
        return self.file, self.table.sheet, self.column.position, tuple(self.table.rows)

    def line(self, keys: Keys) -> int:
        return self.table.rows[self.rows[str(keys[-1])]]

    def cell(self, keys: Keys) -> str:
        return self.column.cell(self.rows[str(keys[-1])])


def read_index_column(reference: Entry, name: str, key: str) -> tuple[dict[str, Entry], DataTable]:
    """The cells of an index by their year as written, and their table. Empty cells are left out.

    Args:
        reference: The entry that names the file.
        name: The name of the index.
        key: What the column holds: "levels" or "rates".

    Raises:
        CaseError: If the table cannot be read, or has no such column of numbers.
    """
    named = table_file(reference, own_keys=["column"])
    table = read_table(named, expect=["year"], prefer_sheet="indices")
    years = row_indices(year_column(table, "index"), "year")
    column = _column(table, reference, name)
    table.use(column, key)
    table.refuse_stray_settings()
    _, unit = column.numbers(required=False)
    values = column.values()
    if key == "rates" and not unit:
        _check_percent_sign(table, column)

    rows = {_FISCAL.sub("", year): row for year, row in years.items() if values[row] is not None}
    file = Path(os.path.realpath(named.path))
    source = _IndexSource(str(named.path), file=file, table=table, column=column, rows=rows)
    keys = reference.place.keys
    cells = {year: Entry(values[row], Place(source, (*keys, year))) for year, row in rows.items()}
    return cells, table


def _column(table: DataTable, reference: Entry, name: str) -> DataColumn:
    """The column that the case names, or that has the index's name, or the only one of numbers."""
    if stated := reference.get("column"):
        return table.column_named(str(stated.content))
    if column := table.find(header_key(name)):
        return column
    candidates = [column for column in table.unused if _numbers(column)]
    if len(candidates) == 1:
        return candidates[0]
    advice = table.named.advice("column", candidates[0].header if candidates else "HEADER")
    remedy = f"Say which column holds it: for instance, {advice}."
    raise table.error(f"the table has no column called {name}", remedy)


def _numbers(column: DataColumn) -> list[float]:
    return [value.number for value in column.values() if isinstance(value, Measured)]


def _check_percent_sign(table: DataTable, column: DataColumn) -> None:
    largest = max(_numbers(column), key=abs, default=0.0)
    if abs(largest) >= _SUSPECT_RATE:
        cause = f'"{column.header}" has a rate of {largest:g}, which means {largest * 100:g} %'
        advice = table.named.advice("units", "rates", "%")
        raise table.error(cause, f"If the column is in per cent, {advice}.")
