"""Reads when each row of a log happened: from cumulative times, gaps, meter readings or dates."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from lcc_engine.case.logs.repairs import roles
from lcc_engine.case.logs.repairs.clock_columns import take_clock
from lcc_engine.case.logs.repairs.columns import LogColumns, require, split_by
from lcc_engine.case.logs.repairs.queries import system_hint
from lcc_engine.case.logs.strays import Stray, stray_dates
from lcc_engine.case.tables import header_key
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Array, Mask

_EPOCH = datetime(2000, 1, 1)


def day_number(when: datetime) -> float:
    """A date as a number of days, on the scale of a `Clock`."""
    return (when - _EPOCH) / timedelta(days=1)


def date_of(day: float) -> datetime:
    """The date of a `day_number`."""
    return _EPOCH + timedelta(days=day)


def slips_among(strays: list[Stray], rows: int) -> list[Stray]:
    """The strays that are exceptions. A log that lies in the future as a whole is invented."""
    return strays if 2 * len(strays) < rows else []


class Clock:
    """The time of each row. A row may be a span, from a part's installation to its removal.

    Args:
        columns: The columns of the log, among which this chooses its own.
        kinds: The kind of each row's event.
        systems: The index of each row's system.
        reading: Whether the times are "cumulative" or "between" failures, if the user says.

    Attributes:
        column: The column that the times come from.
        reading: What it was taken to hold: "cumulative", "between" or "dates".
        unit: The unit of the times, or "".
        has_spans: Whether the rows are spans.
        is_open: For each row, whether it is a span that has not ended.
        values: For each row, its cumulative time or its day; NaN if it has none.
        entries: The same for the start of its span.
        days: For each row, its day; NaN if it has none, or an impossible one.
        entry_days: The same for the start of its span.
        stray_dates: The dates that are probably slips, by the key of their column.
    """

    def __init__(
        self, columns: LogColumns, kinds: np.ndarray, systems: np.ndarray, reading: str | None
    ) -> None:
        self._columns = columns
        self._kinds = kinds
        self._systems = systems
        self._nothing = np.full(len(kinds), math.nan)
        self.has_spans, key = take_clock(columns, kinds == "failure")
        columns.take_units([key, "installed"] if key != "date" else [])
        self.column = columns[key]
        self.is_open = self._open_spans(key)

        self.stray_dates: dict[str, list[Stray]] = {}
        self._written_days: dict[str, Array] = {}
        self.days = self._days("date", is_needed=key == "date")
        self.entry_days = self._days("installed_date", is_needed=key == "date")
        if key == "date":
            self.reading = "dates"
            self.unit = "day"
            self.values = self.days
            self.entries = self.entry_days
            self._require_values(self._written_days["date"])
            return
        self.values, self.unit = columns.measured(key)
        self._require_values(self.values)
        self.entries = self._entries()
        self.reading = reading or self._reading_of(key)
        if self.reading == "between":
            self.values = self._accumulated(self.values)
        else:
            self._require_failures_after_zero()

    @property
    def has_stray_date(self) -> Mask:
        """For each row, whether one of its dates is probably a slip."""
        rows = [
            stray.row
            for strays in self.stray_dates.values()
            for stray in slips_among(strays, len(self._kinds))
        ]
        return np.isin(np.arange(len(self._kinds)), rows)

    def _open_spans(self, key: str) -> Mask:
        is_open = np.full(len(self._kinds), self.has_spans)
        for column in (self._columns[key], self._columns.get("date", self.column)):
            is_open &= np.array(column.texts()) == ""
        return is_open

    def _require_values(self, values: Array) -> None:
        """Other work needs no time, nor does a part that is still in service."""
        may_be_empty = self._kinds == "other"
        if "event" in self._columns:
            may_be_empty |= self.is_open & (self._kinds != "failure")
        else:
            may_be_empty |= self.is_open
        is_good = ~np.isnan(values) | may_be_empty
        require(self.column, is_good, "is empty", "Fill it in, or remove the row.")

    def _require_failures_after_zero(self) -> None:
        remedy = (
            "Times count from the start of observation, so a failure comes after 0. "
            "If these are times between failures, add --times between."
        )
        require(self.column, (self.values != 0) | (self._kinds != "failure"), "is zero", remedy)

    def _days(self, key: str, is_needed: bool) -> Array:
        """The days in a column of dates. One that only serves as a check may be unreadable."""
        if key not in self._columns:
            return self._nothing
        try:
            dates: Sequence[datetime | None] = self._columns[key].dates(required=False)
        except CaseError:
            if is_needed:
                raise
            return self._nothing
        days = np.array([day_number(when) if when else math.nan for when in dates])
        self._written_days[key] = days.copy()
        self.stray_dates[key] = stray_dates(dates)
        days[[stray.row for stray in self.stray_dates[key] if stray.is_impossible]] = math.nan
        return days

    def _entries(self) -> Array:
        """The reading at which each part went on, in the unit of the times."""
        if "installed" not in self._columns:
            return self._nothing
        column = self._columns["installed"]
        entries, unit = self._columns.measured("installed")
        ratio = conversion(unit, self.unit) if unit and self.unit else 1.0
        if ratio is None:
            cause = f'"{column.header}" is in {unit}, but "{self.column.header}" in {self.unit}'
            raise self._columns.table.error(cause, "Give both in one unit.")
        self.unit = self.unit or unit
        remedy = "Correct one of the two. A meter that was changed must be counted on from the old."
        is_good = ~(self.values < entries * ratio)
        require(self.column, is_good, f'is below "{column.header}"', remedy)
        return entries * ratio

    def _in_sequence(self, wanted: Mask) -> list[np.ndarray]:
        """Each system's wanted rows as they happened: by date if there are dates, its end last."""
        wanted = wanted & ~np.isnan(self.values)
        order = np.flatnonzero(wanted)
        if "date" in self._columns:
            # The order rests on the dates, so now each must be readable.
            self._columns["date"].dates(required=False)
            days = self._written_days["date"]
            is_placed = ~np.isnan(days) | ~wanted | (self._kinds == "end")
            remedy = "The dates put the rows in order, so write one such as 2024-03-25."
            require(self._columns["date"], is_placed, "is empty", remedy)
            # Rows of one date keep their order, which runs backwards if the whole log does.
            within_date = -order if self._is_newest_first(days) else order
            order = order[np.lexsort((within_date, days[order]))]
        ends_last = np.argsort(self._kinds[order] == "end", kind="stable")
        return split_by(self._systems, order[ends_last])

    def _as_listed(self) -> list[np.ndarray]:
        return split_by(self._systems, np.arange(len(self._systems)))

    def _is_newest_first(self, days: Array) -> bool:
        dated = np.flatnonzero(~np.isnan(days))
        if any((np.diff(days[rows]) > 0).any() for rows in split_by(self._systems, dated)):
            return False
        return bool(len(dated) and days[dated[0]] > days[dated[-1]])

    def _reading_of(self, key: str) -> str:
        """What the times are by their header. A bare "time" is cumulative, and must not fall."""
        if key != "time":
            return "between" if key == "between" else "cumulative"
        self._require_failures_after_zero()
        is_named_total = roles.CUMULATIVE.rank(header_key(self.column.header)) is not None
        if is_named_total and self._columns.table.is_mapped(self.column):
            return "cumulative"
        failed = self._kinds == "failure"
        falls = self._falls(self._as_listed()) and self._falls(self._in_sequence(failed))
        if not falls:
            return "cumulative"
        cause = (
            f'"{self.column.header}" falls here, so it could be times between failures, '
            "or cumulative times out of order"
        )
        remedy = "Say which with --times between or --times cumulative."
        raise self.column.error(min(falls), cause, remedy + system_hint(self._columns))

    def _falls(self, sequences: list[np.ndarray]) -> list[int]:
        """The failures whose value is below that of the one before in their sequence."""
        falls: list[int] = []
        for rows in sequences:
            failures = rows[self._kinds[rows] == "failure"]
            is_lower = np.diff(self.values[failures]) < 0
            falls += failures[1:][is_lower].tolist()
        return falls

    def _accumulated(self, gaps: Array) -> Array:
        """The cumulative times that these times between events add up to."""
        is_good = (gaps == 0) | (self._kinds != "start")
        require(self.column, is_good, "starts after 0", "No time lies before a start; write 0.")
        times = self._nothing.copy()
        for rows in self._in_sequence(~np.isnan(gaps)):
            times[rows] = np.cumsum(gaps[rows])
        return times
