"""A stint is one unit's time in one place, from its installation to its removal or to the present.

A row of work orders gives one stint whole. In a log of replacements, a stint runs from one row to
the next at the same place.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.lives import Rows, refuse_at
from lcc_engine.case.logs.life_data.times import Times
from lcc_engine.case.logs.life_data.work_orders.events import (
    Event,
    find_events,
    read_days,
    stated_dates,
)
from lcc_engine.case.tables import DataColumn, DataTable
from lcc_engine.case.tables.mapping import folded
from lcc_engine.numerics.arrays import Array, Mask

Names = NDArray[np.str_]


@dataclass(frozen=True)
class Moments:
    """One end of each stint.

    Attributes:
        event: The columns that record it.
        rows: The data row in which they do.
        days: Its date as a number of days; NaN if none is given.
        readings: Its meter reading; NaN if none is given.
    """

    event: Event
    rows: Rows
    days: Array
    readings: Array

    @property
    def column(self) -> DataColumn:
        """The column from which ages follow."""
        return self.event.columns[0]


@dataclass(frozen=True)
class Stints:
    """Every stint in a log.

    Attributes:
        start: The installations.
        end: The removals. That of a unit in service has the row of its installation.
        in_service: Which units have not been removed.
        assets: The asset that each ran in; "" if the log does not say.
        places: Its asset, position and part as one name.
        has_positions: Whether a column tells the positions of an asset apart.
        are_chained: Whether each stint was found from two rows.
    """

    start: Moments
    end: Moments
    in_service: Mask
    assets: Names
    places: Names
    has_positions: bool
    are_chained: bool

    @property
    def by_meter(self) -> bool:
        """Whether ages follow from meter readings, rather than from dates."""
        return self.start.event.meter is not None


def read_stints(table: DataTable, times: Times, *, use_meters: bool = True) -> Stints:
    """The stints of a table that records removals, with or without installations."""
    installed, removed = _usable(table, *find_events(table), use_meters)
    start = _moments(table, installed, "installed", times) if installed else None
    end = _moments(table, removed, "removed", times)

    asset = table.column_for(roles.ASSET)
    position = table.column_for(roles.POSITION)
    # The part is only looked at, so that a log which pools several is still queried.
    part = next((column for column in table.unused if roles.is_usual(column.key, roles.PART)), None)
    assets = _names(table, asset)
    places = np.char.add(np.char.add(assets, _names(table, position)), _names(table, part))
    if start is None:
        _check_places(table, asset, position)
        return _chained(table, end, assets, places, position is not None)
    in_service = np.isnan(end.readings)
    if end.event.dates:
        # A removal whose date was set aside as a slip is a removal still.
        in_service &= [when is None for when in stated_dates(end.event.dates)]
    return Stints(start, end, in_service, assets, places, position is not None, are_chained=False)


def _usable(
    table: DataTable, installed: Event, removed: Event, use_meters: bool
) -> tuple[Event, Event]:
    """The events with only the columns that have a pair. Dates mapped by the user lead."""
    events = [installed, removed] if installed else [removed]
    has_dates = all(event.dates for event in events)
    has_meters = all(event.meter for event in events)
    wants_dates = bool(installed) and any(
        event.dates and table.is_mapped(event.dates) and event.dates.key in ("installed", "removed")
        for event in events
    )
    if has_dates and (wants_dates or not use_meters or not has_meters):
        return Event(installed.dates), Event(removed.dates)
    if has_meters:
        return installed, removed
    present, missing = (installed, "removed") if not removed else (removed, "installed")
    column = present.columns[0]
    kind = "meter readings" if column is present.meter else "dates"
    advice = table.named.advice("columns", missing, "HEADER")
    raise table.error(
        f'the log has "{column.header}", but no such {kind} for when units were {missing}',
        f"To name their column, {advice}.",
    )


def _moments(table: DataTable, event: Event, key: str, times: Times) -> Moments:
    rows = np.arange(len(table.rows))
    days = np.full(len(rows), np.nan)
    readings = days.copy()
    if event.meter:
        table.use(event.meter, key)
        readings = times.read(event.meter)
        refuse_at(event.meter, readings < 0, "the meter reading is negative", "Correct it.")
    if event.dates:
        table.use(event.dates, f"{key}_date" if event.meter else key)
        days = read_days(table, event.dates, decide_ages=event.meter is None)
    return Moments(event, rows, days, readings)


def _names(table: DataTable, column: DataColumn | None) -> Names:
    """A column's texts in one spelling. Each ends in a mark, so that joined names stay apart."""
    if column is None:
        return np.full(len(table.rows), "")
    return np.array([f"{folded(text)}\n" if text else "" for text in column.texts()])


def _check_places(table: DataTable, asset: DataColumn | None, position: DataColumn | None) -> None:
    """Replacements at different places must not be taken for successive ones."""
    place = asset or position
    if place is None:
        cause = "no column names the asset, so all replacements are taken to be at one place"
        advice = table.named.advice("columns", "asset", "HEADER")
        table.warn(cause, f"If they are not, {advice}.")
        return
    is_empty = np.array(place.texts()) == ""
    refuse_at(place, is_empty, f"{place.header} is empty", "Say where the part was replaced.")
    if position is None:
        cause = "no column names the position, so each asset is taken to hold one of each part"
        advice = table.named.advice("columns", "position", "HEADER")
        table.warn(cause, f"If it holds more, their lives come out too short: {advice}.")


def _chained(
    table: DataTable, replacements: Moments, assets: Names, places: Names, has_positions: bool
) -> Stints:
    """The stints that begin at each replacement.

    The unit that the first replacement at a place took out has no known start, and is left out.
    That leaves no bias, since when a stint begins says nothing of how long it will last.
    """
    event = replacements.event
    sequence = replacements.days
    if event.meter and np.isnan(sequence).any():
        sequence = replacements.readings
    cause = "this replacement cannot be put in order"
    refuse_at(event.columns[-1], np.isnan(sequence), cause, "Fill it in, or remove the row.")

    starts = np.lexsort((replacements.readings, sequence, places))
    is_last = np.append(places[starts][1:] != places[starts][:-1], True)
    ends = np.where(is_last, starts, np.roll(starts, -1))
    if is_last.all():
        advice = table.named.advice("columns", "installed", "HEADER")
        remedy = f"If a column says when each unit was installed, {advice}."
        if event.meter:
            advice = table.named.advice("columns", "time", table.name_of(event.meter))
            remedy += f" If the readings are the ages of the units, {advice}."
        raise table.error("the log has removals alone, and no two at one place", remedy)
    is_repeated = ~is_last & (sequence[starts] == sequence[ends])
    refuse_at(
        event.columns[-1],
        ends[is_repeated & ~(replacements.readings[ends] > replacements.readings[starts])],
        "this replacement has the same place and time as another",
        "Remove it if it is a repeat. If not, give each position its own name.",
    )
    table.note(
        "each life runs from one replacement to the next at the same place, "
        "and the time before the first is left out"
    )
    if table.named.where:
        table.note("a row that the filter drops is taken to replace none of these units")

    start = Moments(event, starts, replacements.days[starts], replacements.readings[starts])
    end_days = np.where(is_last, np.nan, replacements.days[ends])
    end = Moments(event, ends, end_days, np.where(is_last, np.nan, replacements.readings[ends]))
    return Stints(
        start, end, is_last, assets[starts], places[starts], has_positions, are_chained=True
    )
