"""Queries the columns and rows of a repair log that were not read, but could change its trend."""

import re
from dataclasses import replace

import numpy as np

from lcc_engine.case.logs.paperwork import query_cancelled
from lcc_engine.case.logs.repairs import roles
from lcc_engine.case.logs.repairs.columns import (
    LogColumns,
    are_dates,
    are_numbers,
    are_units,
    glance,
    grouped,
    split_by,
)
from lcc_engine.case.logs.repairs.events import kind_named_by
from lcc_engine.case.tables import DataColumn, DataTable, Role, read_table
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Array, Mask

# Headers of what describes a job, and so is neither its system nor its count nor its time.
_DESCRIPTIVE = re.compile(
    r"(?:^|_)(?:notes?|remarks?|comments?|desc|description|text|cause|symptom|problem|remedy|mode"
    r"|action|status|priority|severity|shift|crew|technician|mechanic|fitter|operator|supervisor"
    r"|by|cost|price|labou?r|model|supplier|vendor|year|month|week|weekday|ticket|order|wo|wonum"
    r"|notification|aufnr|qmnum|wopriority|actlabhrs|rownames|row|index|downtime|batch)(?:_|$)"
)
_CLOCK_KEYS = ("cumulative", "between", "time", "removed")
_CODE = re.compile(r"[A-Z][A-Z0-9]{0,4}")
_MOST_CODES = 6
_LONGEST_NAME = 40
_LARGEST_USUAL_COUNT = 20
_FEWEST_READINGS = 5


def possible_systems(columns: LogColumns) -> list[DataColumn]:
    """The unused columns that could name systems, those with a telling header first."""
    if "system" in columns:
        return []
    found = [column for column in columns.free if _could_name_systems(column)]
    return sorted(found, key=lambda column: not roles.SYSTEM.could_be(column.key))


def system_hint(columns: LogColumns) -> str:
    """A sentence to add to a remedy, for a fault that several unnamed systems would explain."""
    if "system" in columns:
        return ""
    table = columns.table
    name = next(map(table.name_of, possible_systems(columns)), "HEADER")
    return f" If there are several systems, {table.named.advice('columns', 'system', name)}."


def system_by_ends(columns: LogColumns, is_end: Mask) -> DataColumn | None:
    """The one unused column that gives each of several end rows a system of its own."""
    found = []
    for column in possible_systems(columns):
        names, systems = grouped(glance(column))
        if all(names) and (np.bincount(systems[is_end], minlength=len(names)) == 1).all():
            found.append(column)
    return found[0] if len(found) == 1 else None


def query_columns(columns: LogColumns, times: Array, failed: Mask, systems: np.ndarray) -> str:
    """Warn of each unused column that could be the system, a count, a unit, the event or a meter.

    Returns:
        The header of a column that very likely names several systems, or "".
    """
    table = columns.table
    query_cancelled(table, failed, "a failure")
    fleets = possible_systems(columns)
    likely = [column for column in fleets if _is_likely_a_fleet(column, times)]
    for column in columns.free:
        texts = glance(column)
        if texts and not any(texts):
            continue
        role = None if column in likely else _possible_role(columns, column, times, failed, systems)
        is_named_for_role = role is not None and role.could_be(column.key)
        if column in fleets and not is_named_for_role:
            table.query(column, roles.SYSTEM)
        if role:
            table.query(column, role)
    for column in filter(table.is_mapped, table.unused):
        cause = f'"{column.header}" is mapped to {column.key}, but this log has no use for that'
        table.warn(cause, "Leave out the mapping.")
    return next(map(table.name_of, likely), "")


def query_filter(columns: LogColumns) -> None:
    """Warn if the user's filter picks among a system's rows, and so hides its observation."""
    table = columns.table
    if not table.named.where:
        return
    whole = read_table(
        replace(table.named, where=(), ignore=()), expect=roles.USUAL_HEADERS, prefer_sheet="log"
    )
    by_position = {column.position: column for column in whole.columns.values()}

    def texts(key: str) -> list[str]:
        found = glance(by_position[columns[key].position]) if key in columns else []
        return found or [""] * len(whole.rows)

    is_kept = np.isin(whole.rows, table.rows)
    names, systems = grouped(texts("system"))
    is_listed = np.isin(systems, systems[is_kept])
    kinds = np.array([kind_named_by(text) for text in texts("event")])
    for kind in ("start", "end"):
        has_kept_one = np.isin(systems, systems[is_kept & (kinds == kind)])
        dropped = np.flatnonzero((kinds == kind) & is_listed & ~has_kept_one)
        if len(dropped):
            row = int(dropped[0])
            cause = f"the filter drops the {kind} of a system, in row {whole.rows[row]}"
            table.warn(cause, _how_to_keep(table, whole, row) or f"Give it with --{kind}.")
    lost = [names[system] for system in np.unique(systems[~is_listed]) if names[system]]
    if lost and (is_listed & ~is_kept).any():
        cause = (
            f"the filter leaves no row of {len(lost):,} of the systems, such as {lost[0]}, "
            "so their time without such a failure does not count"
        )
        remedy = "If it should, pick the failures with --failed, or keep an end row for each."
        table.warn(cause, remedy)


def _how_to_keep(table: DataTable, whole: DataTable, row: int) -> str:
    """The remedy for a row that a filter drops because its cell is empty, or else ""."""
    for condition in table.named.where:
        if not condition.excludes and not whole.column_named(condition.column).texts()[row]:
            keep = table.named.how_to("where", condition.column, "")
            return f"To keep the rows with nothing under {condition.column}, add {keep}."
    return ""


def _is_descriptive(column: DataColumn) -> bool:
    return bool(_DESCRIPTIVE.search(roles.words_of(column.header)))


def _could_name_systems(column: DataColumn) -> bool:
    """Whether a column holds several short names or whole numbers, some of them repeated."""
    texts = glance(column)
    if not texts:
        return roles.SYSTEM.could_be(column.key)
    filled = [text for text in texts if text]
    names = set(filled)
    if not 1 < len(names) < len(filled) or max(map(len, names)) > _LONGEST_NAME:
        return False
    if column.unit or are_units(texts) or are_dates(texts) or any(":" in name for name in names):
        return False
    if are_numbers(texts) and any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", name) for name in names):
        return False
    is_telling = bool(re.search("asset|equip|machine", column.key))
    return is_telling or not _is_descriptive(column)


def _is_likely_a_fleet(column: DataColumn, times: Array) -> bool:
    """Whether the times start afresh for each name: they run in order only within its rows."""
    texts = glance(column)
    if not texts:
        return False
    rows = np.flatnonzero(~np.isnan(times))
    _, groups = grouped(texts)
    within = np.concatenate([np.diff(times[own]) for own in split_by(groups, rows)])
    overall = np.diff(times[rows])
    if len(within) < _FEWEST_READINGS:
        return False
    is_rising = (within >= 0).all() and (overall < 0).any()
    is_falling = (within <= 0).all() and (overall > 0).any()
    return bool(is_rising or is_falling)


def _possible_role(
    columns: LogColumns, column: DataColumn, times: Array, failed: Mask, systems: np.ndarray
) -> Role | None:
    """What an unused column could be, by its header or its cells, other than the system."""
    texts = glance(column)
    on_failures = {text for text, is_failure in zip(texts, failed, strict=False) if is_failure}
    if are_units(texts):
        return roles.UNIT if _units_could_matter(columns, set(texts) - {""}) else None
    if any(len(text) > 1 and kind_named_by(text) == "other" for text in on_failures):
        return replace(roles.EVENT, assumed="the planned work under it is counted as failures")
    if "count" not in columns and _could_be_counts(column, on_failures):
        return roles.COUNT
    if "event" not in columns and _could_be_events(column):
        return roles.EVENT
    if _is_on_dates(columns) and _could_be_meter(column, times, systems):
        return roles.METER
    return None


def _is_on_dates(columns: LogColumns) -> bool:
    return not any(key in columns for key in _CLOCK_KEYS)


def _units_could_matter(columns: LogColumns, units: set[str]) -> bool:
    """Whether some column of lengths is read that names no unit, or not these several."""
    keys = [key for key in (*_CLOCK_KEYS, "repair") if key in columns]
    return "unit" not in columns and any(
        len(units) > 1 or not columns.names_unit(key) for key in keys
    )


def _could_be_counts(column: DataColumn, texts: set[str]) -> bool:
    counts = [text.removesuffix(".0") for text in texts if text]
    if column.unit or not all(map(str.isdecimal, counts)) or set(counts) <= {"0", "1"}:
        return False
    cells = glance(column)
    if len(set(cells)) == len(cells) >= _FEWEST_READINGS:
        return False  # It numbers the rows.
    if roles.COUNT.could_be(column.key):
        return True
    if _is_descriptive(column) or roles.SYSTEM.could_be(column.key):
        return False
    return max(map(int, counts)) <= _LARGEST_USUAL_COUNT


def _could_be_events(column: DataColumn) -> bool:
    texts = set(glance(column))
    if len(texts) == 1:
        return False
    if re.search(roles.EVENT.resembles, column.key):
        return True
    if _is_descriptive(column) or column.unit or not texts:
        return False
    kinds = {kind_named_by(text) for text in texts if not text.isdigit() or texts <= {"0", "1"}}
    if "failure" in kinds or any(len(text) > 2 and kind_named_by(text) for text in texts):
        return True
    return len(texts) <= _MOST_CODES and all(map(_CODE.fullmatch, texts))


def _could_be_meter(column: DataColumn, days: Array, systems: np.ndarray) -> bool:
    """Whether a column has a meter's header, or numbers that rise with each system's dates."""
    texts = glance(column)
    if not are_numbers(texts) or are_dates(texts) or _is_descriptive(column):
        return False
    if roles.is_meter(column):
        return True
    try:
        values, _ = column.numbers(required=False)
    except CaseError:
        return False
    rows = np.flatnonzero(~np.isnan(values + days))
    in_sequence = split_by(systems, rows[np.lexsort((values[rows], days[rows]))])
    steps = np.concatenate([np.diff(values[own]) for own in in_sequence])
    return len(steps) >= _FEWEST_READINGS and bool((steps >= 0).all() and np.median(steps) > 1)
