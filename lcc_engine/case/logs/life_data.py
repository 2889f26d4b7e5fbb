"""Reads a failure log: ages at failure, ages of units still running, or the inspections that bracket each failure."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lcc_engine.case.files import read_bytes
from lcc_engine.case.tables import DataColumn, DataTable, header_key, read_table
from lcc_engine.case.tables.delimited import read_delimited
from lcc_engine.case.tables.grid import LARGEST_FILE, filled
from lcc_engine.case.tables.headers import Header
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.fitting.data import LifeData, faults

_UNIT_OF_HEADER = {
    **dict.fromkeys(
        ("hours", "hrs", "h", "operating_hours", "running_hours", "run_hours", "flight_hours"), "h"
    ),
    **dict.fromkeys(
        ("hours_to_failure", "repair_hours", "time_h", "time_hours", "age_h", "age_hours"), "h"
    ),
    **dict.fromkeys(("cycles", "cycles_to_failure"), "cycle"),
    **dict.fromkeys(("km", "kilometres", "kilometers"), "km"),
    **{
        "miles": "mi",
        "minutes": "min",
        "days": "day",
        "weeks": "week",
        "months": "month",
        "years": "year",
    },
}
_TIME = (
    *(
        "time",
        "times",
        "time_to_failure",
        "ttf",
        "failure_time",
        "age",
        "life",
        "lifetime",
        "operating_time",
    ),
    *("repair_time", "time_to_repair", "ttr", "duration", "distance", "mileage", *_UNIT_OF_HEADER),
)
_LOWER, _UPPER = (
    ("lower", "lower_bound", "left", "last_good"),
    ("upper", "upper_bound", "right", "found_failed"),
)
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
    *(
        "s",
        "c",
        "running",
        "still_running",
        "suspended",
        "suspension",
        "censored",
        "right_censored",
        "survived",
    ),
    *("survivor", "working", "operating", "in_service", "ok", "alive", "unfailed", "not_failed"),
}
_YES, _NO = {"1", "yes", "y", "true"}, {"0", "no", "n", "false"}
_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class LifeLog:
    data: LifeData
    unit: str  # "" if the file gives none
    warnings: tuple[Problem, ...]


def read_life_data(path: Path, sheet: str | None = None) -> LifeLog:
    """Raises CaseError, with the cell of each fault."""
    table = _table(path, sheet)
    if not table.rows:
        raise CaseError(
            [
                table.problem(
                    "the log has no records", "Give a row for each unit, failed or still running."
                )
            ]
        )
    lower, upper = table.find(*_LOWER), table.find(*_UPPER)
    statuses = [column for key, column in table.columns.items() if key in _STATUS + _CENSORED]
    if lower and upper:
        starts, unit = lower.numbers(required=False)
        ends, unit = _in_unit(upper, unit, infinite=True)
        _refuse(
            lower,
            np.isnan(starts) & ~np.isfinite(ends),
            "this row has no time",
            "Fill it in, or remove the row.",
        )
        starts, ends = np.nan_to_num(starts), np.where(np.isnan(ends), np.inf, ends)
        for status in statuses:
            cause = "the status disagrees with the upper time"
            _refuse(
                status,
                _running(status) != np.isinf(ends),
                cause,
                "Leave upper empty only for a running unit.",
            )
    else:
        lower = upper = _time_column(table, lower or upper)
        starts, unit, running = _times(table, lower, statuses)
        ends = np.where(running, np.inf, starts)

    count, entry = table.find(*_COUNT), table.find(*_ENTRY)
    counts = count.numbers()[0] if count else np.ones_like(starts)
    entries = np.zeros_like(starts)
    if entry:
        entries, unit = _in_unit(entry, unit)
        entries = np.nan_to_num(entries)
    columns = {"lower": lower, "upper": upper, "count": count or lower, "entry": entry or lower}
    problems = [
        problem
        for broken, field, cause, remedy in faults(starts, ends, counts, entries)
        for problem in _problems(columns[field], broken, f"this row {cause}", remedy)
    ]
    if problems or not counts.any():
        raise CaseError(
            problems
            or [table.problem("every count is zero", "Give the number of units in each row.")]
        )
    return LifeLog(LifeData(starts, ends, counts, entries), unit, tuple(table.warnings))


def _table(path: Path, sheet: str | None) -> DataTable:
    try:
        table = read_table(path, sheet, expect=_HEADERS)
    except CaseError:
        if bare := _bare_column(path, sheet):
            return bare
        raise
    return table if table.find(*_HEADERS) else _bare_column(path, sheet) or table


def _bare_column(path: Path, sheet: str | None) -> DataTable | None:
    """One column that starts with a number, and so has no header."""
    try:
        content = read_bytes(path, LARGEST_FILE)
        if content.startswith(b"PK"):
            from lcc_engine.case.tables.sheets import read_sheet

            grid = read_sheet(str(path), content, sheet, "")
        elif sheet is None:
            grid = read_delimited(str(path), content, ())
        else:
            return None
    except Refusal:
        return None
    rows = {row: texts for row, cells in enumerate(grid.rows) if (texts := filled(cells))}
    if len(used := {column for texts in rows.values() for column in texts}) != 1:
        return None
    first, column = min(rows), used.pop()
    if figure(rows[first][column].removesuffix("+")) is None:
        return None
    return DataTable(grid, first, {column: Header("time", "time")}, list(rows))


def _time_column(table: DataTable, lone_bound: DataColumn | None) -> DataColumn:
    if lone_bound:
        raise CaseError(
            [
                table.problem(
                    f'the log has "{lone_bound.header}" without its pair',
                    "Give both lower and upper.",
                )
            ]
        )
    columns = list(table.columns.values())
    found = [table.columns[key] for key in _TIME if key in table.columns]
    if not found and len(columns) == 1 and columns[0].key not in _HEADERS:
        found = columns
    if not found:
        remedy = "Head one column time, or two columns lower and upper."
        raise CaseError([table.problem("the log has no column of times", remedy)])
    if len(found) > 1:
        cause = f'"{found[0].header}" is fitted, and "{found[1].header}" is not'
        table.warnings.append(
            table.problem(cause, "Head the column to fit time, and rename the other.")
        )
    return found[0]


def _times(
    table: DataTable, column: DataColumn, statuses: list[DataColumn]
) -> tuple[Array, str, Mask]:
    """The times, their unit, and which are still running by a status or a trailing +."""
    texts = column.texts()
    marked = np.array([text.endswith("+") and len(text) > 1 for text in texts])
    if marked.any():
        column = DataColumn(table, column._position, column._header)
        column._cells = [
            text[:-1] if plus else cell
            for cell, text, plus in zip(column._cells, texts, marked, strict=True)
        ]
    times, unit = column.numbers()
    running = _running(statuses[0]) if statuses else marked
    for status in statuses:
        stated = _running(status)
        cause, remedy = (
            "the status disagrees with the rest of its row",
            "Say once whether the unit failed.",
        )
        _refuse(status, (stated != running) | (marked & ~stated), cause, remedy)
    if not statuses and not marked.any():
        _check_no_hidden_status(table, column)
    return times, unit or _UNIT_OF_HEADER.get(column.key, ""), running


def _check_no_hidden_status(table: DataTable, time: DataColumn) -> None:
    """Taking running units for failures would shorten the life, and nothing in the fit would show it."""
    others = [
        column
        for key, column in table.columns.items()
        if key not in _HEADERS and column is not time
    ]
    remedy = "Head it status (F or 1 for failed, S or 0 for running) or censored (1 for running)."
    for column in others:
        try:
            words = set(map(header_key, set(column.texts()))) - {""}
        except CaseError:
            continue
        if (
            words & (_RUNNING - {"s", "c"})
            or ("s" in words and words <= _FAILED | _RUNNING)
            or "cens" in column.key
        ):
            raise CaseError(
                [table.problem(f'"{column.header}" seems to say which units failed', remedy)]
            )
    if others:
        cause = "the log has no status column, so every row is read as a failure"
        table.warnings.append(
            table.problem(
                cause, f"If a column says which units failed: {remedy[0].lower()}{remedy[1:]}"
            )
        )


def _running(column: DataColumn) -> Mask:
    running, failed = (_YES, _NO) if column.key in _CENSORED else (_NO, _YES)
    meanings = dict.fromkeys(_RUNNING | running, True) | dict.fromkeys(_FAILED | failed, False)
    texts = column.texts()
    # A sign matters: some programs write -1 for a left-censored unit.
    words = {
        text: header_key(text) if (value := figure(text)) is None else f"{value + 0:g}"
        for text in set(texts)
    }
    if {"t", "f"} <= set(words.values()):
        meanings |= {"t": meanings["true"], "f": meanings["false"]}
    elif column.key in (*_CENSORED, "failed", "failure", "event") and set(words.values()) == {"f"}:
        del meanings["f"]  # failed, or false
    unknown = [index for index, text in enumerate(texts) if words[text] not in meanings][
        :_MOST_PROBLEMS
    ]
    if unknown:
        remedy = f"Write failed or {int('1' in failed)} for a failure, and running or {int('1' in running)} otherwise."
        causes = (
            f'"{texts[index]}" is not a known status' if texts[index] else "the status is empty"
            for index in unknown
        )
        raise CaseError(
            column.problem(index, cause, remedy)
            for index, cause in zip(unknown, causes, strict=True)
        )
    return np.array([meanings[words[text]] for text in texts])


def _in_unit(column: DataColumn, unit: str, infinite: bool = False) -> tuple[Array, str]:
    """A further column of times in the log's unit, which it supplies if the log has none yet. Empty cells are NaN."""
    times, own = column.numbers(required=False, infinite=infinite)
    factor = conversion(own, unit) if own and unit else 1.0
    if factor is None:
        cause = f'"{column.header}" is in {own}, which cannot be converted to {unit}'
        raise CaseError([column.problem(0, cause, "Give all times in one unit.")])
    return times * factor, unit or own


def _problems(column: DataColumn, broken: Mask, cause: str, remedy: str) -> list[Problem]:
    return [
        column.problem(int(index), cause, remedy)
        for index in np.flatnonzero(broken)[:_MOST_PROBLEMS]
    ]


def _refuse(column: DataColumn, broken: Mask, cause: str, remedy: str) -> None:
    if broken.any():
        raise CaseError(_problems(column, broken, cause, remedy))
