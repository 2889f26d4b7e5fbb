"""Reads a log that states its ages: one for each row, or the two inspections around a failure."""

import json

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.cells import columns_for, filled_texts, holds_dates
from lcc_engine.case.logs.life_data.lives import Lives, refuse_at, warning_at
from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.logs.life_data.statuses import Statuses, read_statuses
from lcc_engine.case.logs.life_data.times import Times
from lcc_engine.case.tables import DataColumn, DataTable
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Array


def read_ages(table: DataTable, log: LogFile, times: Times) -> Lives:
    """The lives in a table that has a column of times, or two of bounds."""
    lower, upper, time = _age_columns(table)
    for column, key in ((lower, "lower"), (upper, "upper"), (time, "time")):
        if column:
            table.use(column, key)
    statuses = read_statuses(table, log, of_removals=False)
    if statuses:
        remedy = "Say whether the unit failed or is still running."
        refuse_at(statuses.column, statuses.are(""), "the status is empty", remedy)

    if time:
        starts, ends = _from_times(table, time, statuses, times)
        if lower:
            starts = _since_last_inspection(lower, starts, ends, statuses, times)
        elif statuses and statuses.are("interval").any():
            starts = _since_previous_row(table, starts, statuses)
        lower = upper = time
    else:
        assert lower is not None
        assert upper is not None
        starts, ends = _from_bounds(lower, upper, statuses, times)
    rows = np.arange(len(starts))
    return Lives(starts, ends, rows, lower, upper, statuses.column if statuses else None)


def _age_columns(
    table: DataTable,
) -> tuple[DataColumn | None, DataColumn | None, DataColumn | None]:
    """The columns `lower`, `upper` and `time`: the first two, or the last, perhaps with `lower`."""
    lowers = [column for column in columns_for(table, roles.LOWER) if not holds_dates(column)]
    lower = next(iter(lowers), None)
    upper = next(iter(columns_for(table, roles.UPPER)), None)
    found = columns_for(table, roles.TIME)
    found = [column for column in found if not holds_dates(column)] or found
    is_time_mapped = any(map(table.is_mapped, found))
    if lower and upper and not is_time_mapped:
        return lower, upper, None
    if (bound := lower or upper) and not is_time_mapped and not (lower and found):
        raise table.error(
            f'the log has "{bound.header}" without its pair', "Give both lower and upper."
        )
    if found:
        _query_other_times(table, found)
        # Only in this layout of Weibull++ is the time of a failure surely that of its finding.
        is_pair = lower and (table.is_mapped(lower) or found[0].key == "state_end_time")
        return (lower if is_pair else None), None, found[0]

    start = table.find("start")
    end = table.find("end")
    # Minitab writes a star for the open end of an interval.
    if start and end and "*" in (*start.texts(), *end.texts()):
        return start, end, None
    [only, *others] = table.columns.values()
    is_taken = roles.is_usual(only.key, roles.COUNT, roles.STATUS)
    if others or is_taken:
        raise _no_times(table, start, end)
    return None, None, only


def _query_other_times(table: DataTable, found: list[DataColumn]) -> None:
    rivals = [column for column in found[1:] if not roles.is_usual(column.key, roles.ENTRY)]
    if rivals:
        cause = f'"{found[0].header}" is fitted, and "{rivals[0].header}" is not'
        name = table.name_of(rivals[0])
        advice = table.named.advice("columns", "time", name)
        remedy = f"To fit that instead, {advice}. If not, add {table.named.how_to('ignore', name)}."
        table.warn(cause, remedy)


def _no_times(table: DataTable, start: DataColumn | None, end: DataColumn | None) -> CaseError:
    """The refusal of a table without ages, which offers the mappings that its columns allow."""
    named = table.named
    dates = [table.name_of(column) for column in table.unused if holds_dates(column)]
    numbers = [
        table.name_of(column)
        for column in table.unused
        if not (holds_dates(column) or roles.LABEL.search(column.key))
        and all(text[:1].isdigit() for text in filled_texts(column)[:20] if text)
        and not roles.is_usual(column.key, roles.COUNT)
        and not roles.is_usual(column.key, roles.STATUS)
    ]
    choices = []
    if start and end and not holds_dates(start):
        pair = _mappings(table, {"lower": start.header, "upper": end.header})
        choices.append(f"If each failure came between two ages, add {pair}.")
        pair = _mappings(table, {"entry": start.header, "time": end.header})
        choices.append(f"If each unit was watched from one age to the other, add {pair}.")
    elif numbers:
        advice = named.advice("columns", "time", numbers[0])
        choices.append(f"Name the column of ages: for instance, {advice}.")
    if len(dates) > 1 and not roles.JOB_DATE.search(dates[0].lower()):
        pair = _mappings(table, {"installed": dates[0], "removed": dates[1]})
        choices.append(f"If two dates are a unit's installation and removal, add {pair}.")
    if dates:
        advice = named.advice("columns", "removed", dates[-1])
        choices.append(f"If each row is a replacement, {advice}.")
    otherwise = "Head one column time, or two columns lower and upper, or installed and removed."
    return table.error("the log has no column of times", " ".join(choices) or otherwise)


def _mappings(table: DataTable, headers: dict[str, str]) -> str:
    """Several mappings to paste, which in a case must share one table."""
    if table.named.entry is None:
        return " ".join(table.named.how_to("columns", *pair) for pair in headers.items())
    pairs = [f"{key} = {json.dumps(text, ensure_ascii=False)}" for key, text in headers.items()]
    return f"columns = {{ {', '.join(pairs)} }}"


def _from_times(
    table: DataTable, column: DataColumn, statuses: Statuses | None, times: Times
) -> tuple[Array, Array]:
    """The bounds of each life from one column.

    A unit that is still running, by its status or by a + after its time, has no upper bound.
    """
    texts = column.texts()
    has_plus = np.array([text.endswith("+") and len(text) > 1 for text in texts])
    unmarked = {
        index: texts[index].removesuffix("+") for index in np.flatnonzero(has_plus).tolist()
    }
    ages = times.read(column, required=True, texts=unmarked)
    if statuses is None:
        return ages, np.where(has_plus, np.inf, ages)
    running = statuses.are("running")
    cause = "the status disagrees with the rest of its row"
    refuse_at(statuses.column, has_plus & ~running, cause, "Say once whether the unit failed.")
    return np.where(statuses.are("left"), 0, ages), np.where(running, np.inf, ages)


def _since_last_inspection(
    column: DataColumn, starts: Array, ends: Array, statuses: Statuses | None, times: Times
) -> Array:
    """The lower bounds, where a second column says when a failed unit was last seen working."""
    inspected = times.read(column)
    is_bracketed = np.isfinite(ends) & ~np.isnan(inspected) & (starts > 0)
    if statuses:
        is_open = statuses.are("interval") & ~(inspected < ends)
        cause = "this interval has no start before its end"
        refuse_at(column, is_open, cause, "Give the last age at which the unit worked.")
    return np.where(is_bracketed, inspected, starts)


def _since_previous_row(table: DataTable, starts: Array, statuses: Statuses) -> Array:
    """The lower bounds of intervals that state only their end, if all share their inspections."""
    is_interval = statuses.are("interval")
    inspections = np.unique([0, *starts[is_interval | statuses.are("running")]])
    previous = inspections[np.searchsorted(inspections, starts[is_interval]) - 1]
    cause = "this interval has no start, so it is taken to start at the log's previous inspection"
    remedy = "If units were inspected at different ages, map a column of their starts to lower."
    table.warnings += warning_at(statuses.column, is_interval, cause, remedy)
    bounds = starts.copy()
    bounds[is_interval] = previous
    return bounds


def _from_bounds(
    lower: DataColumn, upper: DataColumn, statuses: Statuses | None, times: Times
) -> tuple[Array, Array]:
    """The bounds of each life from two columns.

    An empty cell is no bound. A left- or right-censored row may also give its one age twice.
    """
    starts = times.read(lower)
    ends = times.read(upper, infinite=True)
    is_unbounded = np.isnan(starts) & ~np.isfinite(ends)
    refuse_at(lower, is_unbounded, "this row has no time", "Fill it in, or remove the row.")
    if statuses is None:
        return np.nan_to_num(starts), np.where(np.isnan(ends), np.inf, ends)

    has_one_age = (starts == ends) | np.isnan(starts) | ~np.isfinite(ends)
    one_age = np.where(np.isfinite(ends), ends, starts)
    running = statuses.are("running")
    left = statuses.are("left")
    disagreements = [
        (running & ~has_one_age, "For a running unit, leave upper empty or repeat lower."),
        (left & ~has_one_age & (starts != 0), "For a left-censored unit, leave lower empty."),
        (~running & ~left & ~np.isfinite(ends), "Leave upper empty only for a running unit."),
        (statuses.are("interval") & (starts == ends), "Give an interval two different ages."),
    ]
    for rows, remedy in disagreements:
        refuse_at(statuses.column, rows, "the status disagrees with the times", remedy)
    starts = np.select([running, left], [one_age, 0], np.nan_to_num(starts))
    return starts, np.where(running, np.inf, one_age)
