"""The columns of work orders that say when: the date and the meter reading of each event."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.cells import (
    columns_for,
    filled_texts,
    holds_dates,
    holds_numbers,
    without_marks,
)
from lcc_engine.case.logs.life_data.times import scale_in
from lcc_engine.case.logs.strays import stray_dates, stray_warnings
from lcc_engine.case.tables import DataColumn, DataTable
from lcc_engine.case.tables.roles import Role
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Array

_DAY = timedelta(days=1)
# In this year, a date is a system's way to say that there has been none.
_NEVER = datetime(9999, 1, 1)


@dataclass(frozen=True)
class Event:
    """The columns that record an installation or a removal. Either may be missing."""

    dates: DataColumn | None = None
    meter: DataColumn | None = None

    def __bool__(self) -> bool:
        return bool(self.dates or self.meter)

    @property
    def columns(self) -> list[DataColumn]:
        """Those that are present, the meter first."""
        return [column for column in (self.meter, self.dates) if column]


def find_events(table: DataTable) -> tuple[Event, Event]:
    """The columns of the installation and of the removal, which are not yet marked as used."""
    installed = _find_event(table, roles.INSTALLED)
    removed = _find_event(table, roles.REMOVED, like=installed.meter)
    installed = _matched(installed, removed)
    removed = _matched(removed, installed)
    if removed.dates and not (installed or removed.meter):
        meters = [column for column in columns_for(table, roles.METER) if not holds_dates(column)]
        removed = replace(removed, meter=next(iter(meters), None))
    elif removed.meter and not (installed or removed.dates):
        dates = [column for column in table.unused if not table.is_mapped(column)]
        dates = [column for column in dates if holds_dates(column)]
        if len(dates) == 1:
            removed = replace(removed, dates=dates[0])
    return installed, removed


def _find_event(table: DataTable, role: Role, like: DataColumn | None = None) -> Event:
    """One event's columns. Of several meters, that in the unit of the column `like` leads."""
    usual = [column for column in table.unused if roles.is_usual(column.key, role)]
    usual = [
        column
        for column in sorted(usual, key=lambda column: not table.is_mapped(column))
        if column.key == role.key or not table.is_mapped(column)
    ]
    dates = list(filter(holds_dates, usual))
    meters = [column for column in usual if holds_numbers(column)]
    if like and not any(map(table.is_mapped, meters)):
        meters.sort(key=lambda column: _unit_of(column) != _unit_of(like))
    stated = {kind: table.find(f"{role.key}_{kind}") for kind in ("date", "meter")}
    for column, found in ((stated["date"], dates), (stated["meter"], meters)):
        if column and table.is_mapped(column):
            found.insert(0, column)
    return Event(next(iter(dates), None), next(iter(meters), None))


def _matched(event: Event, other: Event) -> Event:
    """An event whose one column is empty, and so passes for a meter, has dates if the other has."""
    is_empty = event.meter and not event.dates and not any(filled_texts(event.meter))
    if is_empty and other.dates and not other.meter:
        return Event(dates=event.meter)
    return event


def _unit_of(column: DataColumn) -> str:
    return column.unit or scale_in(column.header).unit


def stated_dates(column: DataColumn) -> list[datetime | None]:
    """The dates of a column, with None for a cell that says in some way that there is none."""
    dates = without_marks(column).dates(required=False)
    return [when if when and when < _NEVER else None for when in dates]


def read_days(table: DataTable, column: DataColumn, *, decide_ages: bool) -> Array:
    """The dates of a column as days, with NaN where there is none. A stray date is queried.

    Args:
        table: The log.
        column: Its column of dates.
        decide_ages: Whether ages rest on these dates alone. An impossible one is then refused,
            and otherwise it is set aside.
    """
    dates = stated_dates(column)
    if any(text and not when for text, when in zip(filled_texts(column), dates, strict=True)):
        table.note(f"the year {_NEVER.year} under {column.header} is taken for no date")
    strays = stray_dates(dates)
    impossible = [stray for stray in strays if stray.is_impossible]
    if impossible and decide_ages:
        raise CaseError(stray_warnings(column, impossible, "no age can follow from it"))
    doubtful = [stray for stray in strays if not stray.is_impossible]
    table.warnings += stray_warnings(column, impossible, "it is not used")
    table.warnings += stray_warnings(column, doubtful, "it is read as written")
    days = np.array([day_of(when) if when else np.nan for when in dates])
    days[[stray.row for stray in impossible]] = np.nan
    return days


def day_of(when: datetime) -> float:
    """A date and time as a number of days."""
    return (when.replace(tzinfo=None) - datetime.min) / _DAY


def date_text(day: float) -> str:
    """The date of a number of days, as 2024-03-25."""
    return (datetime.min + day * _DAY).date().isoformat()
