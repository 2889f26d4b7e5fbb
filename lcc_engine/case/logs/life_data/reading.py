"""From a file to the records that are fitted."""

import re
from dataclasses import dataclass

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.ages import read_ages
from lcc_engine.case.logs.life_data.cells import (
    columns_for,
    could_count,
    filled_texts,
    holds_numbers,
    numbers_in,
)
from lcc_engine.case.logs.life_data.codes import is_status_word
from lcc_engine.case.logs.life_data.doubts import query_columns, query_paperwork, query_rising_times
from lcc_engine.case.logs.life_data.groups import Groups, split
from lcc_engine.case.logs.life_data.lives import Lives, problems_at, refuse_at
from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.logs.life_data.times import Times
from lcc_engine.case.logs.life_data.work_orders.ages import read_work_orders
from lcc_engine.case.logs.life_data.work_orders.events import find_events
from lcc_engine.case.table_file import TableFile
from lcc_engine.case.table_reading import Reading
from lcc_engine.case.tables import DataColumn, DataTable, read_table
from lcc_engine.case.tables.grid import filled_rows
from lcc_engine.case.tables.headers import Header
from lcc_engine.case.tables.mapping import folded
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.reading import read_grid
from lcc_engine.errors import CaseError, Problem
from lcc_engine.numerics.arrays import Mask
from lcc_engine.ram.fitting.data import LifeData, faults

_KIND_OF_TRUNCATION = re.compile(r"trun(?:c|cation)?_?(?:code|type|indicator)")


@dataclass(frozen=True)
class LifeLog:
    """A failure log as read.

    Attributes:
        data: The records, ready to fit.
        unit: The unit of their times; "" if the file gives none.
        power: The power of ten by which the file's numbers were multiplied, as under "Kilocycles".
        unit_key: The role of the column whose unit that is.
        from_work_orders: Whether the ages count from each unit's installation.
        from_dates: Whether the ages are the calendar time between dates.
        part: The part that the user's filter keeps, if it keeps one; else "".
        groups: The records of each group, if they were asked for.
        warnings: What was in doubt.
        reading: How the file was read.
    """

    data: LifeData
    unit: str
    power: int
    unit_key: str
    from_work_orders: bool
    from_dates: bool
    part: str
    groups: Groups | None
    warnings: tuple[Problem, ...]
    reading: Reading


def read_life_data(log: LogFile, by: str | None = None) -> LifeLog:
    """The failure log in a table file.

    Args:
        log: The file, and what the user has said about it.
        by: A column by which to split the records too.

    Raises:
        CaseError: With the cell of each fault.
    """
    table = _table(log.table)
    table.refuse_unknown_keys(roles.ROLES)
    if not table.rows or not table.columns:
        remedy = "Give a row for each unit, failed or still running."
        raise table.error("the log has no records", remedy)

    times = Times(table)
    missing = [] if times.unit_column else [roles.UNIT]
    entry = _entry_column(table)
    read_lives = read_work_orders if _holds_work_orders(table, log) else read_ages
    lives = read_lives(table, log, times)
    count = _count_column(table)
    data, counted = _records(table, lives, count, entry, times)
    groups = split(table, by, lives, data, counted) if by is not None else None

    has_survivors = np.isinf(lives.upper).any() or lives.lower_column is not lives.upper_column
    if not (lives.status_column or lives.from_work_orders or has_survivors):
        missing.append(roles.STATUS)
    if not lives.from_work_orders and lives.lower_column is lives.upper_column:
        missing.append(roles.LOWER)
    missing += [role for role, column in ((roles.COUNT, count), (roles.ENTRY, entry)) if not column]
    query_columns(table, lives, missing)
    query_paperwork(table, lives)
    if not lives.from_work_orders:
        query_rising_times(table, lives)

    reading = table.reading()
    keys = [column.key for column in reading.columns]
    return LifeLog(
        data=data,
        unit=times.unit,
        power=times.power,
        unit_key=next((key for key in ("time", "lower", "removed") if key in keys), "time"),
        from_work_orders=lives.from_work_orders,
        from_dates=lives.from_dates,
        part=_only_part(table),
        groups=groups,
        warnings=tuple(dict.fromkeys(table.warnings)),
        reading=reading,
    )


def _table(file: TableFile) -> DataTable:
    """The table in the file, which may be one column of times without a header."""
    try:
        table = read_table(file, expect=roles.EXPECTED)
    except CaseError:
        if bare := _bare_column(file):
            return bare
        raise
    if any(figure(column.header) is not None for column in table.columns.values()):
        # Under unknown headers, a record with a word such as Failure passes for the headers.
        names = {key for key in roles.EXPECTED if not is_status_word(key)} - roles.UNIT_WORDS.keys()
        table = read_table(file, expect=names)
    if table.find(*roles.EXPECTED):
        return table
    return _bare_column(file) or table


def _bare_column(file: TableFile) -> DataTable | None:
    """The table of a file that is one column which starts with a number; None for any other."""
    try:
        grid = read_grid(file)
    except CaseError:
        return None
    rows = dict(filled_rows(grid.rows))
    used = {column for texts in rows.values() for column in texts}
    if len(used) != 1:
        return None
    [column] = used
    first = min(rows)
    if figure(rows[first][column].removesuffix("+")) is None:
        return None
    return DataTable(grid, first, {column: Header("time", "time")}, list(rows), file)


def _holds_work_orders(table: DataTable, log: LogFile) -> bool:
    """Whether ages are to be worked out. A column that states them all is taken at its word."""
    installed, removed = find_events(table)
    events = [*installed.columns, *removed.columns]
    stated = [*columns_for(table, roles.TIME), *columns_for(table, roles.LOWER)]
    if any(map(table.is_mapped, stated)) or not events:
        from_events = False
    elif any(map(table.is_mapped, events)):
        from_events = True
    elif installed and removed:
        stated = [
            column
            for column in stated
            if not roles.is_usual(column.key, roles.INSTALLED, roles.REMOVED)
            and holds_numbers(column)
        ]
        from_events = not (stated and all(filled_texts(stated[0]))) or log.end is not None
        if not from_events and stated[0].key in roles.JOB_TIMES:
            ignore = table.named.advice("ignore", table.name_of(stated[0]))
            cause = f'"{stated[0].header}" is fitted as the age of each unit'
            table.warn(cause, f"For the time from installation to removal instead, {ignore}.")
    else:
        # "Hours at removal" alone is an age, and with no removals there are no lives.
        from_events = bool(removed) and not stated and len(table.columns) > 1
    if log.end is not None and not from_events:
        cause = "an end is given, but the log states its ages"
        raise log.error(cause, "Leave the end out. It is for logs of installations and removals.")
    return from_events


def _entry_column(table: DataTable) -> DataColumn | None:
    """The column of entry ages. Beside `stop`, it is headed `start`."""
    column = table.column_for(roles.ENTRY)
    if column is None and table.find("stop") and (column := table.find("start")):
        table.use(column, roles.ENTRY.key)
    for kinds in table.unused:
        if column and _KIND_OF_TRUNCATION.fullmatch(kinds.key):
            table.use(kinds, "truncation")
            is_right = np.array([folded(text).startswith("r") for text in kinds.texts()])
            remedy = "Only left truncation, which is late entry, can be fitted."
            refuse_at(kinds, is_right, "this unit is right-truncated", remedy)
    return column


def _count_column(table: DataTable) -> DataColumn | None:
    """The column of counts. One headed Number is that only if some numbers come twice."""
    if column := table.column_for(roles.COUNT):
        return column
    for column in table.unused:
        numbers = numbers_in(column) if column.key in roles.COUNT_OR_LABEL else None
        if numbers is None or len(numbers) < len(table.rows) or not could_count(numbers):
            continue
        if np.count_nonzero(numbers == 1) > 1 or len(np.unique(numbers)) * 2 <= len(numbers):
            table.use(column, roles.COUNT.key)
            return column
    return None


def _records(
    table: DataTable, lives: Lives, count: DataColumn | None, entry: DataColumn | None, times: Times
) -> tuple[LifeData, Mask]:
    """The lives with their counts and entry ages, and which of them have a count above zero."""
    if not len(lives.rows):
        raise table.error("no unit in the log has run for any time", "Give a later end.")
    counts = count.numbers()[0][lives.rows] if count else np.ones(len(lives.rows))
    entries = np.zeros_like(lives.lower)
    if entry:
        entries = np.nan_to_num(times.read(entry))[lives.rows]
    lower = lives.lower
    upper = lives.upper
    if lives.from_work_orders:
        lower = lower + entries
        upper = upper + entries

    first = lives.lower_column
    columns = {
        "lower": first,
        "upper": lives.upper_column,
        "count": count or first,
        "entry": entry or first,
    }
    problems = []
    for broken, field, cause, remedy in faults(lower, upper, counts, entries):
        problems += problems_at(columns[field], lives.rows[broken], f"this row {cause}", remedy)
    if problems:
        raise CaseError(problems)
    if not counts.any():
        raise table.error("every count is zero", "Give the number of units in each row.")
    return LifeData(lower, upper, counts, entries), counts > 0


def _only_part(table: DataTable) -> str:
    for column in table.columns.values():
        if table.named.where and roles.is_usual(column.key, roles.PART):
            texts = filled_texts(column)
            if len(set(map(folded, texts))) == 1:
                return texts[0]
    return ""
