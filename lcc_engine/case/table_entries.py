"""Turns the files of `[tables]` into entries, as if they had been typed into the case."""

import os
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry, Keys, Place, Source
from lcc_engine.case.schema import FAILURE_KEYS, Item, LifeParameters, Row, Task
from lcc_engine.case.tables import DataColumn, DataTable, Measured, read_table
from lcc_engine.case.tables.headers import read_headers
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
_INDIVIDUAL = {"stage", "needed", "standby", "data", "includes"}
_ENDS = ("low", "high")
_ANSWERS = {"yes": True, "y": True, "no": False, "n": False}
_USUAL_UNITS = {"time": "h", "interval": "h", "frequency": "1/h"}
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
            (own[0], "_".join(own[1:3]) if own[2] in _ENDS else own[1])
            if self.by_row
            else (own[2], own[0])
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
    if (
        not isinstance(file.content, str)
        or "\0" in file.content
        or entry.table.keys() - {"file", "sheet", "unit"}
    ):
        raise CaseError(
            [
                entry.problem(
                    "this must name a file",
                    'Write "parts.csv", or { file = "parts.xlsx", sheet = "A" }.',
                )
            ]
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
        raise CaseError(
            [reference.problem(f"{path}: {each.cause}", each.remedy) for each in error.problems]
        ) from None
    owner = reference.place.alternative
    keys: Keys = (*(("alternatives", owner) if owner else ()), kind if schema else "inputs")
    source = TableSource(
        str(path),
        file=Path(os.path.realpath(path)),
        table=table,
        depth=len(keys),
        by_row=bool(schema),
    )
    if len(table.rows) > limits.MOST_ROWS:
        raise CaseError(
            [
                table.problem(
                    f"the table has {len(table.rows):,} rows; the limit is {limits.MOST_ROWS:,}",
                    "Split it.",
                )
            ]
        )
    if not table.rows:
        table.warnings.append(
            table.problem(
                "the table has no rows, so sums over it are zero", "Check the file and sheet."
            )
        )
    content = _rows(table, source, keys, schema) if schema else _series(table, source, keys)
    return Entry(content, Place(source, keys)), table


def _names(column: DataColumn, source: TableSource, thing: str) -> list[str]:
    names, problems = column.texts(), []
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if not name:
            problems.append(
                column.problem(index, f"the row has no {thing}", "Fill it in, or remove the row.")
            )
        elif (first := seen.setdefault(name.casefold(), index)) != index:
            problems.append(
                column.problem(
                    index,
                    f"{name} is also in {column.cell(first)}",
                    f"Give each row its own {thing}.",
                )
            )
    if problems:
        raise CaseError(problems[:_MOST_FAULTS])
    source.indices = {name: index for index, name in enumerate(names)}
    return names


def _series(table: DataTable, source: TableSource, keys: Keys) -> dict[str, Entry]:
    years = table.find("year", "years", "fiscal_year", "fy")
    if years is None:
        raise CaseError(
            [
                table.problem(
                    "the table has no year column",
                    "Give it a row for each year, and a column for each input.",
                )
            ]
        )
    names = _names(years, source, "year")
    contents = {
        key: column.values() for key, column in table.columns.items() if column is not years
    }
    contents = {
        key: cells
        for key, cells in contents.items()
        if any(isinstance(each, Measured) for each in cells)
    }
    source.columns = {key: table.columns[key] for key in contents}
    ranged, inputs = _ranged(source.columns, contents), {}
    for key, cells in contents.items():
        if None in cells:
            column = source.columns[key]
            raise CaseError(
                [
                    column.problem(
                        cells.index(None), f"{column.header} is empty", "Write 0 if there is none."
                    )
                ]
            )
        place = (*keys, key, "by_year")
        by_year = {
            year: Entry(cell, Place(source, (*place, year)))
            for year, cell in zip(names, cells, strict=True)
        }
        inputs[key] = Entry(
            {"by_year": Entry(by_year, Place(source, place))}, Place(source, place[:-1])
        )
    _with_ranges(inputs, ranged)
    return inputs


def _contents(key: str, column: DataColumn) -> list[Any]:
    if key in _TEXTS:
        return [text or None for text in column.texts()]
    if key == "standby":
        return [_ANSWERS.get(str(each).lower(), each) for each in column.values()]
    return column.values()


def _key(header: str, table: DataTable, engine_keys: set[str]) -> str:
    """`Qty` is `quantity`, and so `Qty low` is `quantity_low`."""
    stem, _, end = header.rpartition("_")
    stem, suffix = (stem, f"_{end}") if end in _ENDS else (header, "")
    alias = _ALIASES.get(stem, stem)
    return alias + suffix if alias in engine_keys and alias not in table.columns else header


def _rows(table: DataTable, source: TableSource, keys: Keys, schema: type[Row]) -> dict[str, Entry]:
    engine_keys = {*schema.model_fields, *LifeParameters.model_fields}
    naming = table.find(*_NAME_HEADERS) or next(iter(table.columns.values()))
    if naming.key in engine_keys - {"label"}:
        raise CaseError(
            [table.problem("the table has no column of names", 'Add one headed "name".')]
        )
    names = _names(naming, source, "name")
    for key, column in table.columns.items():
        if column is not naming:
            source.columns[_key(key, table, engine_keys)] = column
    contents = {}
    for key, column in list(source.columns.items()):
        try:
            contents[key] = _contents(key, column)
        except CaseError as error:
            if key in engine_keys or key.endswith(("_low", "_high")):
                raise
            # A column of notes with an #N/A in it must not stop a study that never uses it.
            table.warnings.append(
                replace(
                    error.problems[0], cause=f"{error.problems[0].cause}, so the column is left out"
                )
            )
            del source.columns[key]
    _doubt_empty_quantities(table, source, contents)
    ranged = _ranged(source.columns, contents)
    _require_units(source, contents, schema)
    is_read = [
        key in engine_keys and key not in ("label", "source", "location") for key in contents
    ]
    rows: dict[str, Entry] = {}
    for name, *cells in zip(names, *contents.values(), strict=True):
        place = (*keys, name)
        own = {
            key: Entry(cell, Place(source, (*place, key)))
            for key, cell in zip(contents, cells, strict=True)
            if cell is not None
        }
        rows[name] = row = Entry(own, Place(source, place))
        # Without a life, a location is just where the part is fitted.
        individual = not own.keys().isdisjoint(_INDIVIDUAL) or ("location" in own and "life" in own)
        if not (_with_ranges(own, ranged) if ranged else False) and not individual:
            source.kinds[row] = tuple(map(_likeness, is_read, cells))
        if listed := own.get("includes"):
            own["includes"] = Entry(
                [
                    Entry(each.strip(), listed.place)
                    for each in listed.content.replace(",", ";").split(";")
                ],
                listed.place,
            )
    _validate(rows, source, schema, keys)
    return rows


def _likeness(is_read: bool, cell: Any) -> Hashable:
    """What decides a row's formulas: which cells it has, their units, and its settings."""
    if type(cell) is Measured:
        return cell.unit
    if cell is None or is_read:
        return (cell,)
    return (cell,) if isinstance(cell, str) and cell.startswith("=") else ()


def _ranged(columns: dict[str, DataColumn], contents: dict[str, list[Any]]) -> list[str]:
    """The keys that have a low and a high column. Bare numbers there are given the unit of the value beside them."""
    ranged = [key for key in contents if all(f"{key}_{end}" in contents for end in _ENDS)]
    for key in ranged:
        # Under "(1000 h)", a bare 4 could be either 4 h or 4000 h.
        if not read_headers({0: columns[key].header}, ())[0].power:
            for end in (f"{key}_{end}" for end in _ENDS):
                pairs = zip(contents[end], contents[key], strict=True)
                contents[end] = [
                    _in_unit_of(cell, value, columns[key].unit) for cell, value in pairs
                ]
    return ranged


def _in_unit_of(end: Any, value: Any, header_unit: str) -> Any:
    if not (isinstance(end, Measured) and isinstance(value, Measured)) or end.unit:
        return end
    # A bare 0.4 is already a share; and a value that departs from its header leaves two units to choose from.
    is_doubtful = value.unit in ("%", "percent") or header_unit not in ("", value.unit)
    return end if is_doubtful else Measured(end.number, value.unit)


def _require_units(source: TableSource, contents: dict[str, list[Any]], schema: type[Row]) -> None:
    """A column with no unit anywhere is one slip in its header, not one in each row."""
    problems = []
    for key, slot in schema.slots().items():
        if (
            key in contents
            and (unit := _USUAL_UNITS.get(slot.kind))
            and not (column := source.columns[key]).unit
        ):
            cells = contents[key]
            filled = [
                index for index, cell in enumerate(cells) if cell is not None and cell != (0, "")
            ]
            if filled and all(
                type(cells[index]) is Measured and not cells[index].unit for index in filled
            ):
                remedy = f'Put it in the header, such as "{column.header} ({unit})".'
                problems.append(column.problem(filled[0], f"{column.header} has no unit", remedy))
    if problems:
        raise CaseError(problems)


def _with_ranges(cells: dict[str, Entry], ranged: list[str]) -> bool:
    """`mtbf low` and `mtbf high` beside `mtbf` make it uncertain."""
    found = False
    for key in (key for key in ranged if key in cells):
        if ends := {end: cells.pop(f"{key}_{end}") for end in _ENDS if f"{key}_{end}" in cells}:
            cells[key], found = Entry({"value": cells[key], **ends}, cells[key].place), True
    return found


def _doubt_empty_quantities(
    table: DataTable, source: TableSource, contents: dict[str, list[Any]]
) -> None:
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
        if (
            len(rivals := FAILURE_KEYS & rows[name].table.keys()) > 1
            and "life" not in rivals
            and schema is Item
        ):
            problems.append(
                rows[name].problem(
                    f"{name} has both {' and '.join(sorted(rivals))}", "Empty one of the cells."
                )
            )
    if problems:
        raise CaseError(problems[:_MOST_FAULTS])
