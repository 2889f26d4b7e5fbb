"""Reads one file of `[tables]` into the section that it supplies."""

import os
from pathlib import Path

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry, Keys, Place
from lcc_engine.case.schema import Item, Row, Task
from lcc_engine.case.table_entries.rows import NAME_HEADERS, read_rows
from lcc_engine.case.table_entries.series import read_series
from lcc_engine.case.table_entries.source import TableSection, TableSource, table_reference
from lcc_engine.case.tables import DataTable, read_table
from lcc_engine.errors import CaseError

_SCHEMAS: dict[str, type[Row]] = {"items": Item, "tasks": Task}


def read_section(kind: str, reference: Entry) -> TableSection:
    """The section that one file supplies. An alternative that names the file owns the section.

    Args:
        kind: The key of `[tables]` under which the file is named: items, tasks or series.
        reference: The entry that names it.
    """
    path, sheet = table_reference(reference)
    schema = _SCHEMAS.get(kind)
    expected = [*NAME_HEADERS, *schema.model_fields] if schema else ["year"]
    try:
        table = read_table(path, sheet, expect=expected, prefer_sheet=kind)
    except CaseError as error:
        if path.is_file():
            raise
        # There is no such file to point into, so point at the line that names it.
        raise CaseError(
            reference.problem(f"{path}: {problem.cause}", problem.remedy)
            for problem in error.problems
        ) from None
    _check_length(table)

    keys: Keys = (kind,) if schema else ("inputs",)
    if owner := reference.place.alternative:
        keys = ("alternatives", owner, *keys)
    file = Path(os.path.realpath(path))
    source = TableSource(str(path), file=file, table=table, depth=len(keys), by_row=bool(schema))
    members = read_rows(source, keys, schema) if schema else read_series(source, keys)
    return TableSection(Entry(members, Place(source, keys)), table)


def _check_length(table: DataTable) -> None:
    if len(table.rows) > limits.MOST_ROWS:
        cause = f"the table has {len(table.rows):,} rows; the limit is {limits.MOST_ROWS:,}"
        raise table.error(cause, "Split it.")
    if not table.rows:
        table.warn("the table has no rows, so sums over it are zero", "Check the file and sheet.")
