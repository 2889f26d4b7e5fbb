"""Queries what a log holds beyond the columns that were read, if it could change the answer."""

import re
from contextlib import suppress

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.cells import (
    could_count,
    filled_texts,
    holds_dates,
    holds_numbers,
    is_numbering,
    numbers_in,
)
from lcc_engine.case.logs.life_data.codes import is_status_word, looks_like_status, says_only_failed
from lcc_engine.case.logs.life_data.groups import tells_outcome
from lcc_engine.case.logs.life_data.lives import Lives
from lcc_engine.case.logs.life_data.times import holds_units
from lcc_engine.case.logs.paperwork import query_cancelled
from lcc_engine.case.table_file import Filter
from lcc_engine.case.tables import DataColumn, DataTable
from lcc_engine.case.tables.mapping import folded
from lcc_engine.case.tables.roles import Role
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Array

# Words for what may give units different lives: their design, their origin, or a test's stress.
_GROUPING = re.compile(
    r"(?:^|_)(?:part|component|material|mode|cause|type|model|design|variant|make|manufacturer"
    r"|supplier|vendor|batch|lot|group|subset|treatment|plant|site|base|source|environment"
    r"|stress|load|temp|temperature|celsius|kelvin|degrees_?[cfk]|volts?|voltage|kv|humidity|rh"
    r"|pressure|psi|ksi|mpa|strain|speed|rpm|current)(?:_|$)"
)
# Fewer times than this often rise by accident.
_FEWEST_STEPS = 3
_MOST_NAMED = 4
# Unless its header says so, a column whose median is above this does not count units.
_LARGEST_USUAL_COUNT = 1000


def query_columns(table: DataTable, lives: Lives, missing: list[Role]) -> None:
    """Warn of each unused column that could be one of the `missing` roles, or a grouping.

    Raises:
        CaseError: For a column of statuses under an unknown header. Taking running units for
            failures would shorten the life, and nothing in the fit would show it.
    """
    filters = _filtered_columns(table)
    for column in table.unused:
        if column in filters:
            continue
        texts = filled_texts(column)
        if not texts:
            _query_unreadable(table, column, missing)
        if not any(texts):
            continue
        if roles.STATUS in missing and looks_like_status(column):
            name = table.name_of(column)
            remedy = (
                f"If so, {table.named.advice('columns', 'status', name)}. "
                f"If not, add {table.named.how_to('ignore', name)}."
            )
            raise table.error(f'"{column.header}" seems to say which units failed', remedy)
        if _is_grouping(column, lives):
            _query_grouping(table, column, lives)
        elif lives.from_work_orders and _is_meter(column, lives):
            _query_meter(table, column, lives)
        elif role := _possible_role(column, lives, missing):
            table.query(column, role)
        elif table.is_mapped(column) and column.key not in ("part", "mode", "serial"):
            cause = f'"{column.header}" is mapped to {column.key}, which this kind of log lacks'
            table.warn(cause, "Leave the mapping out.")
    for column, condition in filters.items():
        _query_filter(table, column, condition, lives)


def query_paperwork(table: DataTable, lives: Lives) -> None:
    """Warn of cancelled work orders that count as failures, or that begin or end other lives."""
    rows = np.arange(len(table.rows))
    failed = np.isin(rows, lives.rows[np.isfinite(lives.upper)])
    query_cancelled(table, failed, "a failure")
    counted = np.isin(rows, lives.rows)
    if lives.start_rows is not None:
        counted |= np.isin(rows, lives.start_rows)
    query_cancelled(table, counted & ~failed, "work that was done")


def query_rising_times(table: DataTable, lives: Lives) -> None:
    """Times that only ever rise on each asset are more likely its meter than the ages of parts."""
    column = lives.lower_column
    asset = next((other for other in table.unused if roles.is_usual(other.key, roles.ASSET)), None)
    if asset is None or column is not lives.upper_column or table.is_mapped(column):
        return
    assets = np.array(filled_texts(asset))
    order = np.argsort(assets, kind="stable")
    steps = np.diff(lives.lower[order])[assets[order][1:] == assets[order][:-1]]
    rises_or_falls = (steps > 0).all() or (steps < 0).all()
    is_sorted_by_time = (np.diff(lives.lower) >= 0).all() and len(set(assets.tolist())) > 1
    has_dates = any(map(holds_dates, table.unused))
    if len(steps) >= _FEWEST_STEPS and rises_or_falls and (has_dates or not is_sorted_by_time):
        name = table.name_of(column)
        advice = table.named.advice("columns", "removed", name)
        table.warn(
            f'"{column.header}" is read as ages, but runs on like the meter of each {asset.header}',
            f"If it is a reading at each replacement, {advice}. "
            f"If not, add {table.named.how_to('columns', 'time', name)}.",
        )


def _query_unreadable(table: DataTable, column: DataColumn, missing: list[Role]) -> None:
    """A column with an error in some cell is judged by its header alone."""
    if role := next((role for role in missing if role.could_be(column.key)), None):
        table.query(column, role)


def _filtered_columns(table: DataTable) -> dict[DataColumn, Filter]:
    """The condition on each column that the user filters by and does not ignore."""
    columns = {}
    for condition in table.named.where:
        with suppress(CaseError):
            columns[table.column_named(condition.column)] = condition
    return columns


def _possible_role(column: DataColumn, lives: Lives, missing: list[Role]) -> Role | None:
    """The missing role that a column could hold, by its cells and then by its header."""
    if roles.UNIT in missing and holds_units(column):
        return roles.UNIT
    if holds_dates(column) or says_only_failed(column):
        return None
    if roles.LOWER in missing and roles.is_usual(column.key, roles.LOWER):
        return roles.LOWER
    possible = []
    numbers = numbers_in(column)
    if numbers is None or set(numbers.tolist()) <= {-1, 0, 1, 2}:
        possible.append(roles.STATUS)
    if numbers is not None and not is_numbering(numbers):
        if _could_be_counts(column, numbers):
            possible.append(roles.COUNT)
        if _could_be_entries(column, numbers, lives):
            # Most units of a late-entry log are watched from new, and few rows count none.
            possible.insert(0 if (numbers == 0).any() else len(possible), roles.ENTRY)
    if numbers is None and holds_numbers(column):
        possible += [role for role in (roles.COUNT, roles.ENTRY) if role.could_be(column.key)]
    possible = [role for role in possible if role in missing]
    by_header = [role for role in possible if role.could_be(column.key)]
    known = (roles.TIME, roles.ASSET, roles.POSITION, roles.INSTALLED, roles.REMOVED, roles.END)
    if roles.is_usual(column.key, *known):
        return None
    # An export has dozens of columns, so there only a header raises a doubt.
    if by_header or lives.from_work_orders or roles.LABEL.search(column.key):
        return next(iter(by_header), None)
    if _GROUPING.search(column.key) and numbers is not None:
        return None
    return next(iter(possible), None)


def _could_be_counts(column: DataColumn, numbers: Array) -> bool:
    is_reading = (
        roles.is_usual(column.key, roles.METER) or np.median(numbers) > _LARGEST_USUAL_COUNT
    )
    if is_reading and not roles.COUNT.could_be(column.key):
        return False
    return could_count(numbers) and bool((numbers != 1).any())


def _could_be_entries(column: DataColumn, numbers: Array, lives: Lives) -> bool:
    """Whether numbers could be ages at entry, which come before the ages that the log states."""
    if len(numbers) == len(lives.rows) and not roles.ENTRY.could_be(column.key):
        ages = np.where(np.isfinite(lives.upper), lives.upper, lives.lower)
        if np.mean(numbers >= ages) > 0.5:
            return False
    return bool((numbers.min() >= 0 and (numbers > 1).any()) or (numbers % 1).any())


def _distinct(column: DataColumn, lives: Lives) -> list[str]:
    """The different texts of a column; of failure modes, only those of units that failed."""
    texts = np.array(filled_texts(column))[lives.rows]
    if tells_outcome(column, lives):
        texts = texts[np.isfinite(lives.upper)]
    return list({folded(text): text for text in texts.tolist() if text}.values())


def _is_grouping(column: DataColumn, lives: Lives) -> bool:
    is_named = roles.is_usual(column.key, roles.PART, roles.MODE)
    if roles.is_usual(column.key, roles.REASON, roles.END, roles.SERIAL):
        return False
    if not (is_named or _GROUPING.search(column.key)):
        return False
    # A part's number that differs in every row names the specimen.
    is_label = roles.is_usual(column.key, roles.PART) and numbers_in(column) is not None
    groups = len(_distinct(column, lives))
    return groups > 1 and not (is_label and groups == len(lives.rows))


def _query_grouping(table: DataTable, column: DataColumn, lives: Lives) -> None:
    texts = _distinct(column, lives)
    listed = ", ".join(texts[:_MOST_NAMED]) + (" ..." if len(texts) > _MOST_NAMED else "")
    cause = f'"{column.header}" is not used, so one life is fitted to all of {listed}'
    named = table.named
    name = table.name_of(column)
    if named.entry is None:
        remedy = f"For a fit to each, add {named.how_to('by', name)}."
    elif tells_outcome(column, lives):
        remedy = f"For one of them, {_one_mode(table, column)}."
    else:
        remedy = f"For one of them, {named.advice('where', name, texts[0])}."
    table.warn(cause, f"{remedy} To pool them, add {named.how_to('ignore', name)}.")


def _one_mode(table: DataTable, column: DataColumn) -> str:
    advice = table.named.advice("columns", "status", table.name_of(column))
    return f"{advice}, with that one under failed and the others under running"


def _is_meter(column: DataColumn, lives: Lives) -> bool:
    """Whether a column may hold readings: by its header, or by being empty for units in service."""
    if lives.from_dates and numbers_in(column) is not None and not roles.LABEL.search(column.key):
        is_empty = [not text for text in filled_texts(column)]
        is_in_service = [not text for text in filled_texts(lives.lower_column)]
        if any(is_empty) and is_empty == is_in_service and not holds_dates(column):
            return True
    is_event = roles.is_usual(column.key, roles.INSTALLED, roles.REMOVED)
    return (is_event or roles.METER.could_be(column.key)) and not holds_dates(column)


def _query_meter(table: DataTable, column: DataColumn, lives: Lives) -> None:
    """A meter that is not read could give ages in use, or in another kind of use."""
    is_chosen = table.is_mapped(lives.lower_column)
    is_event = roles.is_usual(column.key, roles.INSTALLED, roles.REMOVED)
    if numbers_in(column) is None or (is_chosen and is_event) or not (lives.from_dates or is_event):
        return
    name = table.name_of(column)
    source = "the dates" if lives.from_dates else f'"{lives.lower_column.header}"'
    event = "installed" if roles.is_usual(column.key, roles.INSTALLED) else "removed"
    advice = table.named.advice("columns", f"{event}_meter", name)
    table.warn(
        f'"{column.header}" is not used, so ages are from {source}',
        f"For ages by this meter, {advice}, and likewise its pair if it has one. "
        f"If not, add {table.named.how_to('ignore', name)}.",
    )


def _query_filter(table: DataTable, column: DataColumn, condition: Filter, lives: Lives) -> None:
    """Keeping rows by how their lives ended drops the survivors, which shortens the life."""
    drops_only_paperwork = (
        condition.excludes
        and column is lives.status_column
        and not any(map(is_status_word, condition.texts))
    )
    if drops_only_paperwork or not tells_outcome(column, lives):
        return
    cause = f'the filter on "{column.header}" drops units by how they ended, which biases the life'
    remedy = f"Drop the filter, and {_one_mode(table, column)}."
    if table.named.entry is None:
        remedy = f"Use {table.named.how_to('by', table.name_of(column))} in its place."
    table.warn(cause, remedy)
