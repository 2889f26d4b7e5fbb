"""Reads a failure log.

It holds ages at failure, ages of units still running, or the inspections that bracket each failure.
"""

from dataclasses import dataclass

import numpy as np

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.table_reading import Reading
from lcc_engine.case.tables import MOST_FAULTS, DataColumn, DataTable, header_key, read_table
from lcc_engine.case.tables.grid import filled_rows
from lcc_engine.case.tables.headers import Header
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.reading import read_grid
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError, Problem
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.fitting.data import LifeData, faults

_HOURS = ("hours", "hrs", "h", "operating_hours", "running_hours", "run_hours", "flight_hours")
_TIMES_IN_HOURS = ("hours_to_failure", "repair_hours", "time_h", "time_hours", "age_h", "age_hours")
# The headers that name a unit, and so need none in brackets.
_UNIT_OF_HEADER = {
    **dict.fromkeys((*_HOURS, *_TIMES_IN_HOURS), "h"),
    **dict.fromkeys(("cycles", "cycles_to_failure"), "cycle"),
    **dict.fromkeys(("km", "kilometres", "kilometers"), "km"),
    "miles": "mi",
    "minutes": "min",
    "days": "day",
    "weeks": "week",
    "months": "month",
    "years": "year",
}
# The headers of a column of times. Of several, the first in this order is fitted.
_TIME = (
    "time",
    "times",
    "time_to_failure",
    "ttf",
    "failure_time",
    "age",
    "life",
    "lifetime",
    "operating_time",
    "repair_time",
    "time_to_repair",
    "ttr",
    "duration",
    "distance",
    "mileage",
    *_UNIT_OF_HEADER,
)
_LOWER = ("lower", "lower_bound", "left", "last_good")
_UPPER = ("upper", "upper_bound", "right", "found_failed")
_COUNT = ("count", "counts", "quantity", "qty", "n", "frequency", "freq", "number_of_units")
_ENTRY = ("entry", "entry_age", "entry_time", "age_at_entry", "truncation")
# Under these headers 1 means failed, and under the next it means still running.
_STATUS = ("status", "state", "event", "failed", "failure", "outcome", "f_s", "f_or_s")
_CENSORED = (
    "censored",
    "is_censored",
    "right_censored",
    "suspended",
    "suspension",
    "running",
    "survived",
)
_HEADERS = (*_TIME, *_LOWER, *_UPPER, *_COUNT, *_ENTRY, *_STATUS, *_CENSORED)

# The headers under which a cell answers yes or no, so that F could mean false.
_QUESTIONS = (*_CENSORED, "failed", "failure", "event")

# What the cells of a status column say.
_FAILED = {
    "f",
    "fail",
    "failed",
    "failure",
    "fault",
    "broken",
    "dead",
    "event",
    "exact",
    "uncensored",
}
_RUNNING = {
    "s",
    "c",
    "running",
    "still_running",
    "suspended",
    "suspension",
    "censored",
    "right_censored",
    "survived",
    "survivor",
    "working",
    "operating",
    "in_service",
    "ok",
    "alive",
    "unfailed",
    "not_failed",
}
_YES = {"1", "yes", "y", "true"}
_NO = {"0", "no", "n", "false"}


@dataclass(frozen=True)
class LifeLog:
    """A failure log as read.

    Attributes:
        data: The records, ready to fit.
        unit: The unit of their times; "" if the file gives none.
        warnings: What was in doubt.
        reading: How the file was read.
    """

    data: LifeData
    unit: str
    warnings: tuple[Problem, ...]
    reading: Reading


def read_life_data(file: TableFile) -> LifeLog:
    """The failure log in a table file.

    Raises:
        CaseError: With the cell of each fault.
    """
    table = _table(file)
    if not table.rows:
        remedy = "Give a row for each unit, failed or still running."
        raise table.error("the log has no records", remedy)
    lower = table.find(*_LOWER)
    upper = table.find(*_UPPER)
    statuses = [column for key, column in table.columns.items() if key in _STATUS + _CENSORED]
    if lower and upper:
        starts, ends, unit = _intervals(lower, upper, statuses)
    elif bound := lower or upper:
        cause = f'the log has "{bound.header}" without its pair'
        raise table.error(cause, "Give both lower and upper.")
    else:
        lower = upper = _time_column(table)
        starts, ends, unit = _times(table, lower, statuses)

    count = table.find(*_COUNT)
    counts = np.ones_like(starts)
    if count:
        counts, _ = count.numbers()
    entry = table.find(*_ENTRY)
    entries = np.zeros_like(starts)
    if entry:
        entries, unit = _in_unit(entry, unit)
        entries = np.nan_to_num(entries)

    columns = {"lower": lower, "upper": upper, "count": count or lower, "entry": entry or lower}
    problems = []
    for broken, field, cause, remedy in faults(starts, ends, counts, entries):
        problems += _problems(columns[field], broken, f"this row {cause}", remedy)
    if problems:
        raise CaseError(problems)
    if not counts.any():
        raise table.error("every count is zero", "Give the number of units in each row.")
    lives = LifeData(starts, ends, counts, entries)
    return LifeLog(lives, unit, tuple(table.warnings), table.reading())


def _table(file: TableFile) -> DataTable:
    """The table in the file, which may be one column of times without a header."""
    try:
        table = read_table(file, expect=_HEADERS)
    except CaseError:
        if bare := _bare_column(file):
            return bare
        raise
    if table.find(*_HEADERS):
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


def _intervals(
    lower: DataColumn, upper: DataColumn, statuses: list[DataColumn]
) -> tuple[Array, Array, str]:
    """The bounds of each life from two columns, and their unit. An empty cell is no bound."""
    starts, unit = lower.numbers(required=False)
    ends, unit = _in_unit(upper, unit, infinite=True)
    is_unbounded = np.isnan(starts) & ~np.isfinite(ends)
    _refuse(lower, is_unbounded, "this row has no time", "Fill it in, or remove the row.")
    starts = np.nan_to_num(starts)
    ends = np.where(np.isnan(ends), np.inf, ends)
    for status in statuses:
        disagrees = _running(status) != np.isinf(ends)
        cause = "the status disagrees with the upper time"
        _refuse(status, disagrees, cause, "Leave upper empty only for a running unit.")
    return starts, ends, unit


def _time_column(table: DataTable) -> DataColumn:
    """The column of times: one with a known header, or else the only column."""
    columns = list(table.columns.values())
    found = [table.columns[key] for key in _TIME if key in table.columns]
    if not found and len(columns) == 1 and columns[0].key not in _HEADERS:
        found = columns
    if not found:
        remedy = "Head one column time, or two columns lower and upper."
        raise table.error("the log has no column of times", remedy)
    if len(found) > 1:
        cause = f'"{found[0].header}" is fitted, and "{found[1].header}" is not'
        table.warn(cause, "Head the column to fit time, and rename the other.")
    return found[0]


def _times(
    table: DataTable, column: DataColumn, statuses: list[DataColumn]
) -> tuple[Array, Array, str]:
    """The bounds of each life from one column, and their unit.

    A unit that is still running, by its status or by a + after its time, has no upper bound.
    """
    texts = column.texts()
    has_plus = np.array([text.endswith("+") and len(text) > 1 for text in texts])
    if has_plus.any():
        marked = np.flatnonzero(has_plus).tolist()
        column = column.with_texts({index: texts[index].removesuffix("+") for index in marked})
    times, unit = column.numbers()
    running = _running(statuses[0]) if statuses else has_plus
    for status in statuses:
        stated = _running(status)
        disagrees = (stated != running) | (has_plus & ~stated)
        cause = "the status disagrees with the rest of its row"
        _refuse(status, disagrees, cause, "Say once whether the unit failed.")
    if not statuses and not has_plus.any():
        _check_no_hidden_status(table, column)
    ends = np.where(running, np.inf, times)
    return times, ends, unit or _UNIT_OF_HEADER.get(column.key, "")


def _check_no_hidden_status(table: DataTable, time: DataColumn) -> None:
    """Refuse a column of statuses under an unknown header, and warn if there could be one.

    Taking running units for failures would shorten the life, and nothing in the fit would show it.
    """
    others = [
        column
        for key, column in table.columns.items()
        if key not in _HEADERS and column is not time
    ]
    headers = "status (F or 1 for failed, S or 0 for running) or censored (1 for running)"
    for column in others:
        if _looks_like_status(column):
            cause = f'"{column.header}" seems to say which units failed'
            raise table.error(cause, f"Head it {headers}.")
    if others:
        cause = "the log has no status column, so every row is read as a failure"
        table.warn(cause, f"If a column says which units failed: head it {headers}.")


def _looks_like_status(column: DataColumn) -> bool:
    try:
        words = set(map(header_key, set(column.texts()))) - {""}
    except CaseError:
        return False
    # A lone S or C could be anything, such as a size or a grade.
    says_running = bool(words & (_RUNNING - {"s", "c"}))
    has_only_statuses = "s" in words and words <= _FAILED | _RUNNING
    return says_running or has_only_statuses or "cens" in column.key


def _running(column: DataColumn) -> Mask:
    """Whether each unit is still running, by a column of statuses."""
    yes_means_running = column.key in _CENSORED
    means_running = {
        **dict.fromkeys(_RUNNING, True),
        **dict.fromkeys(_FAILED, False),
        **dict.fromkeys(_YES, yes_means_running),
        **dict.fromkeys(_NO, not yes_means_running),
    }
    texts = column.texts()
    words = {text: _status_word(text) for text in set(texts)}
    used = set(words.values())
    if {"t", "f"} <= used:
        means_running["t"] = means_running["true"]
        means_running["f"] = means_running["false"]
    elif used == {"f"} and column.key in _QUESTIONS:
        del means_running["f"]  # It could be failed, or false.

    unknown = [index for index, text in enumerate(texts) if words[text] not in means_running]
    remedy = (
        f"Write failed or {int(not yes_means_running)} for a failure, "
        f"and running or {int(yes_means_running)} otherwise."
    )
    problems = []
    for index in unknown[:MOST_FAULTS]:
        text = texts[index]
        cause = f'"{text}" is not a known status' if text else "the status is empty"
        problems.append(column.problem(index, cause, remedy))
    if problems:
        raise CaseError(problems)
    return np.array([means_running[words[text]] for text in texts])


def _status_word(text: str) -> str:
    """A status in a standard spelling: "Still running" is still_running, and 1.0 is 1."""
    number = figure(text)
    if number is None:
        return header_key(text)
    # The sign stays, since some programs write -1 for a left-censored unit. Adding 0 clears -0.
    return f"{number + 0:g}"


def _in_unit(column: DataColumn, unit: str, infinite: bool = False) -> tuple[Array, str]:
    """A further column of times in the log's unit, with NaN for an empty cell, and that unit.

    The column supplies the unit if the log has none yet.
    """
    times, own = column.numbers(required=False, infinite=infinite)
    factor = conversion(own, unit) if own and unit else 1.0
    if factor is None:
        cause = f'"{column.header}" is in {own}, which cannot be converted to {unit}'
        raise column.error(0, cause, "Give all times in one unit.")
    return times * factor, unit or own


def _problems(column: DataColumn, broken: Mask, cause: str, remedy: str) -> list[Problem]:
    indices = np.flatnonzero(broken)[:MOST_FAULTS].tolist()
    return [column.problem(index, cause, remedy) for index in indices]


def _refuse(column: DataColumn, broken: Mask, cause: str, remedy: str) -> None:
    if broken.any():
        raise CaseError(_problems(column, broken, cause, remedy))
