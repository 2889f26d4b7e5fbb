"""Turns the files of `[tables]` into entries, as if they had been typed into the case."""

import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry, Keys, Place, Source
from lcc_engine.case.schema import FAILURE_KEYS, Item, LifeParameters, Row, Task
from lcc_engine.case.tables import DataColumn, DataTable, Measured, read_table
from lcc_engine.case.validation import validated
from lcc_engine.errors import CaseError, Problem

SCHEMAS: dict[str, type[Row]] = {"items": Item, "tasks": Task}

_NAME_HEADERS = (
    "name",
    "item",
    "item_name",
    "task",
    "task_name",
    "part",
    "part_name",
    "component",
    "id",
    "part_number",
    "part_no",
)
_ALIASES = {"qty": "quantity", "description": "label", "interval": "every"}
_TEXTS = {"label", "source", "stage", "life", "repair_time", "includes", "data"}
# A row with one of these has a formula of its own, so it cannot be computed together with rows like it.
_INDIVIDUAL = {"stage", "needed", "standby", "data", "location", "includes"}
_MOST_FAULTS = 20


@dataclass(eq=False)
class TableSource(Source):
    """Places are the keys of the section, then a row's name and a column's key; for series, a column's key and a year."""

    table: DataTable | None = None
    depth: int = 1
    by_row: bool = True
    indices: dict[str, int] = field(default_factory=dict)
    columns: dict[str, DataColumn] = field(default_factory=dict)
    kinds: dict[Entry, Hashable] = field(default_factory=dict)

    def _address(self, keys: Keys) -> tuple[int | None, DataColumn | None]:
        own = [*map(str, keys[self.depth :]), "", "", ""]
        row, column = (
            (own[0], "_".join(own[1:3]) if own[2] in ("low", "high") else own[1]) if self.by_row else (own[2], own[0])
        )
        return self.indices.get(row), self.columns.get(column)

    def line(self, keys: Keys) -> int | None:
        index, _ = self._address(keys)
        if self.table is None:
            return None
        return self.table.header_row if index is None else self.table.rows[index]

    def cell(self, keys: Keys) -> str:
        index, column = self._address(keys)
        if column and index is not None:
            return column.cell(index)
        sheet = [f"sheet {self.table.sheet}"] if self.table and self.table.sheet else []
        return ", ".join([*sheet, *([f"column {column.header}"] if column else [])])

    def kind(self, row: Entry) -> Hashable | None:
        return self.kinds.get(row)


def table_reference(entry: Entry) -> tuple[Path, str | None]:
    """A file, and perhaps a sheet in it."""
    file, sheet = entry.get("file") or entry, entry.get("sheet")
    if not isinstance(file.content, str) or "\0" in file.content or entry.table.keys() - {"file", "sheet", "unit"}:
        raise CaseError(
            [entry.problem("this must name a file", 'Write "parts.csv", or { file = "parts.xlsx", sheet = "A" }.')]
        )
    return file.file(), None if sheet is None else str(sheet.content)


def read_entries(kind: str, reference: Entry) -> tuple[Entry, DataTable]:
    """The section that one file supplies. It belongs to the alternative that names the file, if one does."""
    path, sheet = table_reference(reference)
    schema = SCHEMAS.get(kind)
    expected = [*_NAME_HEADERS, *schema.model_fields] if schema else ["year"]
    try:
        table = read_table(path, sheet, expect=expected, prefer_sheet=kind)
    except CaseError as error:
        if path.is_file():
            raise
        raise CaseError([reference.problem(f"{path}: {each.cause}", each.remedy) for each in error.problems]) from None
    owner = reference.place.alternative
    keys: Keys = (*(("alternatives", owner) if owner else ()), kind if schema else "inputs")
    source = TableSource(
        str(path), file=Path(os.path.realpath(path)), table=table, depth=len(keys), by_row=bool(schema)
    )
    if len(table.rows) > limits.MOST_ROWS:
        raise CaseError(
            [table.problem(f"the table has {len(table.rows):,} rows; the limit is {limits.MOST_ROWS:,}", "Split it.")]
        )
    content = _rows(table, source, keys, schema) if schema else _series(table, source, keys)
    return Entry(content, Place(source, keys)), table


def _names(column: DataColumn, source: TableSource, thing: str) -> list[str]:
    names, problems = column.texts(), []
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if not name:
            problems.append(column.problem(index, f"the row has no {thing}", "Fill it in, or remove the row."))
        elif (first := seen.setdefault(name.casefold(), index)) != index:
            problems.append(
                column.problem(index, f"{name} is also in {column.cell(first)}", f"Give each row its own {thing}.")
            )
    if problems:
        raise CaseError(problems[:_MOST_FAULTS])
    source.indices = {name: index for index, name in enumerate(names)}
    return names


def _series(table: DataTable, source: TableSource, keys: Keys) -> dict[str, Entry]:
    years = table.find("year", "years", "fiscal_year", "fy")
    if years is None:
        raise CaseError(
            [table.problem("the table has no year column", "Give it a row for each year, and a column for each input.")]
        )
    names, inputs = _names(years, source, "year"), {}
    for key, column in table.columns.items():
        values = [] if column is years else column.values()
        if not any(isinstance(each, Measured) for each in values):
            continue
        if None in values:
            raise CaseError(
                [column.problem(values.index(None), f"{column.header} is empty", "Write 0 if there is none.")]
            )
        source.columns[key], place = column, (*keys, key, "by_year")
        by_year = {year: Entry(value, Place(source, (*place, year))) for year, value in zip(names, values, strict=True)}
        inputs[key] = Entry({"by_year": Entry(by_year, Place(source, place))}, Place(source, place[:-1]))
    return inputs


def _contents(key: str, column: DataColumn) -> list[Any]:
    if key not in _TEXTS:
        return column.values()
    return [text or None for text in column.texts()]


def _rows(table: DataTable, source: TableSource, keys: Keys, schema: type[Row]) -> dict[str, Entry]:
    engine_keys = {*schema.model_fields, *LifeParameters.model_fields}
    naming = table.find(*_NAME_HEADERS) or next(iter(table.columns.values()))
    if naming.key in engine_keys - {"label"}:
        raise CaseError([table.problem("the table has no column of names", 'Add one headed "name".')])
    names = _names(naming, source, "name")
    for key, column in table.columns.items():
        alias = _ALIASES.get(key, key)
        if column is not naming:
            source.columns[alias if alias in engine_keys and alias not in table.columns else key] = column
    contents = {key: _contents(key, column) for key, column in source.columns.items()}
    _doubt_empty_quantities(table, source, contents)
    ranged = [key for key in contents if f"{key}_low" in contents and f"{key}_high" in contents]
    rows: dict[str, Entry] = {}
    for name, *cells in zip(names, *contents.values(), strict=True):
        place = (*keys, name)
        own = {
            key: Entry(cell, Place(source, (*place, key)))
            for key, cell in zip(contents, cells, strict=True)
            if cell is not None
        }
        rows[name] = row = Entry(own, Place(source, place))
        if not (_with_ranges(own, ranged) if ranged else False) and own.keys().isdisjoint(_INDIVIDUAL):
            source.kinds[row] = tuple(map(_likeness, contents, cells))
        if listed := own.get("includes"):
            own["includes"] = Entry(
                [Entry(each.strip(), listed.place) for each in listed.content.replace(",", ";").split(";")],
                listed.place,
            )
    _validate(rows, source, schema, keys)
    return rows


def _likeness(key: str, cell: Any) -> Hashable:
    """What decides a row's formulas: which cells it has, their units, and its settings."""
    if type(cell) is Measured:
        return cell.unit
    if cell is None or key in ("life", "repair", "repair_time"):
        return (cell,)
    return (cell,) if isinstance(cell, str) and cell.startswith("=") else ()


def _with_ranges(cells: dict[str, Entry], ranged: list[str]) -> bool:
    """`mtbf low` and `mtbf high` beside `mtbf` make it uncertain."""
    found = False
    for key in (key for key in ranged if key in cells):
        if ends := {end: cells.pop(f"{key}_{end}") for end in ("low", "high") if f"{key}_{end}" in cells}:
            cells[key], found = Entry({"value": cells[key], **ends}, cells[key].place), True
    return found


def _doubt_empty_quantities(table: DataTable, source: TableSource, contents: dict[str, list[Any]]) -> None:
    if empty := [index for index, cell in enumerate(contents.get("quantity", [])) if cell is None]:
        others = f", as in {len(empty) - 1:,} more rows" if len(empty) > 1 else ""
        problem = source.columns["quantity"].problem(
            empty[0], f"the quantity is empty, and is taken as 1{others}", "Fill it in."
        )
        table.warnings.append(problem)


def _validate(rows: dict[str, Entry], source: TableSource, schema: type[Row], keys: Keys) -> None:
    problems: list[Problem] = []
    examples = {source.kinds.get(row, row): name for name, row in reversed(rows.items())}
    for name in reversed(examples.values()):
        validated(schema, rows[name], (str(keys[-1]), name), problems)
        if len(rivals := FAILURE_KEYS & rows[name].table.keys()) > 1 and "life" not in rivals and schema is Item:
            problems.append(
                rows[name].problem(f"{name} has both {' and '.join(sorted(rivals))}", "Keep one of those columns.")
            )
    if problems:
        raise CaseError(problems[:_MOST_FAULTS])
