"""Chooses the columns of a log that say when each row happened."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lcc_engine.case.logs.repairs import roles
from lcc_engine.case.logs.repairs.columns import LogColumns, are_dates, are_numbers, first, glance
from lcc_engine.case.tables import DataColumn
from lcc_engine.numerics.arrays import Mask


class _Span(NamedTuple):
    """The columns for the two ends of each row's span, of which either may be missing."""

    installed: DataColumn | None
    removed: DataColumn | None


def take_clock(columns: LogColumns, failed: Mask) -> tuple[bool, str]:
    """Choose the columns of times and dates.

    Returns:
        Whether the rows are spans, and the key of the column that is the clock.

    Raises:
        CaseError: If no column gives the times or dates of the events.
    """
    span_dates, span_readings = _spans(columns)
    date = columns.mapped("date") or first(columns.sure(roles.DATE)) or span_dates.removed
    dated_times = [column for column in columns.sure(roles.TIME) if _holds_dates(column)]
    date = date or first([*columns.likely(roles.DATE), *dated_times])
    columns.take("date", date)

    choices = _clock_choices(columns, span_readings, failed)
    key, clock = next((choice for choice in choices if choice[1]), ("date", date))
    if clock is None:
        how_to = columns.table.named.how_to
        remedy = (
            f"Name one, as in {how_to('columns', 'cumulative', 'HEADER')} for ages, "
            f"{how_to('columns', 'between', 'HEADER')} for times between failures, "
            f"{how_to('columns', 'meter', 'HEADER')} or {how_to('columns', 'date', 'HEADER')}."
        )
        raise columns.table.error("the log has no column of times", remedy)
    columns.take(key, clock, also="time")

    has_spans = key == "removed" or clock is span_dates.removed or bool(columns.mapped("installed"))
    if has_spans:
        columns.take("installed_date", span_dates.installed)
        columns.take("installed", span_readings.installed if key != "date" else None)
    return has_spans, key


def _clock_choices(
    columns: LogColumns, span: _Span, failed: Mask
) -> Iterator[tuple[str, DataColumn | None]]:
    """The columns of numbers that could be the clock, each with its key, the most telling first."""
    date = columns.get("date")

    def is_complete(texts: list[str]) -> bool:
        """Whether a column has a number for every failure that the dates would place."""
        if not are_numbers(texts):
            return False
        is_dated = np.array(glance(date) or texts) != "" if date else False
        return not (failed & is_dated & (np.array(texts) == "")).any()

    numeric = (roles.CUMULATIVE, roles.BETWEEN, roles.TIME)
    yield "cumulative", columns.mapped("meter")
    for role in numeric:
        yield role.key, columns.mapped(role.key)
    if span.removed is columns.mapped("removed"):
        yield "removed", span.removed
    yield "cumulative", first(columns.sure(roles.CUMULATIVE))
    yield "between", first(columns.sure(roles.BETWEEN))
    removed = span.removed if span.removed and is_complete(glance(span.removed)) else None
    # Beside the readings at installation and removal, a time is the age of the part.
    if span.installed:
        yield "removed", removed
    for column in columns.sure(roles.TIME):
        is_time_of_day = date and ":" in "".join(column.texts())
        yield "time", None if is_time_of_day else column
    # A log that is plainly dated stays in days, and a less sure column beside the dates is queried.
    if date and re.fullmatch(roles.DATE.headers[0], date.key):
        return
    for role in numeric:
        yield role.key, first(columns.likely(role, is_complete))
    # Alone, the hours at removal could be those of the part, so they are held to rise.
    if removed and (date is None or roles.is_meter(removed)):
        yield "time", removed


def _spans(columns: LogColumns) -> tuple[_Span, _Span]:
    """The columns that give the spans as dates, and those that give them as readings."""
    dates = []
    readings = []
    for role in (roles.INSTALLED, roles.REMOVED):
        mapped = columns.mapped(role.key)
        found = [mapped] if mapped else columns.sure(role)
        dated = [column for column in found if _holds_dates(column)]
        dates.append(first(dated))
        readings.append(
            first(
                [column for column in found if column not in dated and are_numbers(glance(column))]
            )
        )
    # A start and a stop could also be those of a repair. Those of spans join up.
    start = first(columns.likely(roles.INSTALLED, are_numbers))
    stop = first(columns.likely(roles.REMOVED, are_numbers))
    if start and stop and not any(readings):
        joints = {"0", *stop.texts()}
        if 2 * sum(text in joints for text in start.texts()) > len(start.texts()):
            readings = [start, stop]
    return _Span(*dates), _Span(*readings)


def _holds_dates(column: DataColumn) -> bool:
    """Whether a column holds dates. A number such as 20240325 is one only under such a header."""
    texts = glance(column)
    if "date" in roles.words_of(column.header).split("_"):
        return True
    return are_dates(texts) and not any(text.isdigit() for text in texts)
