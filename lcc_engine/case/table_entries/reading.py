"""Reads one file of `[tables]` into the section that it supplies."""

import os
from pathlib import Path

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry, Keys, Place
from lcc_engine.case.schema import PRICE_KEYS, Item, Row, Task
from lcc_engine.case.table_entries.former_keys import with_former_keys
from lcc_engine.case.table_entries.register import REGISTER_HEADERS, read_register
from lcc_engine.case.table_entries.rows import read_rows
from lcc_engine.case.table_entries.series import read_series
from lcc_engine.case.table_entries.setting import Setting
from lcc_engine.case.table_entries.source import TableSection, TableSource
from lcc_engine.case.table_entries.usual_headers import NAME_HEADERS
from lcc_engine.case.table_file import table_file
from lcc_engine.case.tables import DataTable, read_table

_SCHEMAS: dict[str, type[Row]] = {"items": Item, "tasks": Task}


def read_section(kind: str, reference: Entry, setting: Setting) -> TableSection:
    """The section that one file supplies. An alternative that names the file owns the section.

    Args:
        kind: The key of `[tables]` under which the file is named: items, tasks, events or series.
        reference: The entry that names it.
        setting: What the case says that bears on how it is read.
    """
    named = table_file(reference, own_keys=["unit", *PRICE_KEYS])
    path = named.path
    schema = _SCHEMAS.get(kind)
    expected = [*NAME_HEADERS, *schema.model_fields] if schema else ["year"]
    is_register = kind == "events"
    if is_register:
        expected = list(REGISTER_HEADERS)
    table = read_table(named, expect=expected, prefer_sheet=kind)
    if not is_register and (as_released := with_former_keys(table, expected, setting.words)):
        table = read_table(as_released, expect=expected, prefer_sheet=kind)
    _check_length(table)

    by_row = kind != "series"
    keys: Keys = (kind,) if by_row else ("inputs",)
    if owner := reference.place.alternative:
        keys = ("alternatives", owner, *keys)
    file = Path(os.path.realpath(path))
    source = TableSource(
        str(path), file=file, table=table, depth=len(keys), by_row=by_row, setting=setting
    )
    if schema:
        members = read_rows(source, keys, schema)
    elif is_register:
        members = read_register(source, keys)
    else:
        members = read_series(source, keys)
    table.refuse_stray_settings()
    if unit := reference.get("unit"):
        remedy = 'Name the column that it is for: units = { price = "EUR" }.'
        table.warnings.append(unit.problem(f"unit has no effect on a table of {kind}", remedy))
    return TableSection(Entry(members, Place(source, keys)), table, setting)


def _check_length(table: DataTable) -> None:
    if len(table.rows) > limits.MOST_ROWS:
        cause = f"the table has {len(table.rows):,} rows; the limit is {limits.MOST_ROWS:,}"
        raise table.error(cause, "Split it.")
    if not table.rows:
        table.warn("the table has no rows, so sums over it are zero", "Check the file and sheet.")
