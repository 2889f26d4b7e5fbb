"""The files behind a case: how each table was read, and which files lie outside its folder."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from lcc_engine.case.entries import Entry
from lcc_engine.case.files import relative_path
from lcc_engine.case.reader import Document
from lcc_engine.case.schema import ROW_SECTIONS
from lcc_engine.case.table_entries.source import table_key
from lcc_engine.case.table_reading import ColumnReading, Reading
from lcc_engine.errors import OutsideFile
from lcc_engine.model.alternative import Alternative


def files_of(document: Document, alternatives: Iterable[Alternative]) -> list[Path]:
    """Every file that some alternatives were read from, once each, with the case itself first."""
    files = [source.file for source in document.sources if source.file]
    for alternative in alternatives:
        files += [(named.get("file") or named).file() for _, named in _tables(alternative)]
        files += alternative.scope.files
    return list(dict.fromkeys(file.resolve() for file in files))


def outside_warnings(files: list[Path]) -> list[OutsideFile]:
    """A warning for each file that is not under the folder of the first, which is the case.

    Whoever runs a case that someone else wrote could otherwise pass on their own files unawares.
    """
    case, *others = files
    remedy = "Its content can enter a report. Check that it may, or copy it beside the case."
    folder = case.parent
    outside = [relative_path(file, folder) for file in others if not file.is_relative_to(folder)]
    return [
        OutsideFile(f"the case reads {name}, outside its folder", remedy, case.name)
        for name in outside
    ]


def readings_of(document: Document, alternatives: Iterable[Alternative]) -> list[Reading]:
    """How each table and log of some alternatives was read."""
    readers: dict[tuple[str, Hashable], list[Alternative]] = {}
    logs = []
    notes: dict[tuple[str, str | None], dict[str, None]] = {}
    for alternative in alternatives:
        for table, clauses in alternative.scope.prices.notes.items():
            notes.setdefault(table, {}).update(clauses)
        logs += alternative.scope.readings
        for kind, named in _tables(alternative):
            # A cost sheet is among the alternative's own readings.
            if kind != "costs":
                readers.setdefault((kind, table_key(named)), []).append(alternative)
    tables = []
    for (kind, key), users in readers.items():
        reading = document.tables[key].table.reading()
        if kind in (*ROW_SECTIONS, "series"):
            reading = _without_idle_columns(reading, kind, users)
        tables.append(reading)
    return [
        replace(reading, notes=(*reading.notes, *notes.get((reading.file, reading.sheet), ())))
        for reading in _with_index_columns([*tables, *logs])
    ]


def _with_index_columns(readings: list[Reading]) -> list[Reading]:
    """Readings in which a column is not called unused because another index reads it.

    Each index reads its table for itself, so the readings of one table then come out the same.
    """
    read_by_indices = {
        (reading.file, reading.sheet, column.letter): column
        for reading in readings
        for column in reading.columns
        if column.key in ("levels", "rates")
    }

    def as_read(reading: Reading, column: ColumnReading) -> ColumnReading:
        if column.key:
            return column
        return read_by_indices.get((reading.file, reading.sheet, column.letter), column)

    return [
        replace(reading, columns=tuple(as_read(reading, column) for column in reading.columns))
        for reading in readings
    ]


def _tables(alternative: Alternative) -> Iterator[tuple[str, Entry]]:
    """Each key of `[tables]` with each entry under it. A key takes one table or a list of them."""
    for kind, stated in alternative.scope.tree.section("tables").table.items():
        for named in stated.elements:
            yield kind, named


def _without_idle_columns(reading: Reading, kind: str, users: list[Alternative]) -> Reading:
    """A reading in which an input or an attribute that no formula uses shows as unused."""
    used = {"name", "year"}
    for alternative in users:
        paths = alternative.graph.used | alternative.scope.asked
        if kind == "series":
            used.update(path[0] for path in paths if len(path) == 1)
            continue
        table = alternative.items if kind == "items" else alternative.tasks
        used.update(path[-1] for path in paths if path[0] == kind)
        for row in table.alike:
            used.update(key for key in table.entries[row].table if not table.is_own(row, key))
    columns = tuple(_as_used(column, used) for column in reading.columns)
    return replace(reading, columns=columns)


def _as_used(column: ColumnReading, used: set[str]) -> ColumnReading:
    # A range or a column of units is used with the column that it belongs to.
    stem, _, ending = column.key.rpartition("_")
    is_beside_used = ending in ("low", "high", "p10", "p90", "unit") and stem in used
    if column.how in ("filter", "ignored") or column.key in used or is_beside_used:
        return column
    return replace(column, key="", how="unused")
