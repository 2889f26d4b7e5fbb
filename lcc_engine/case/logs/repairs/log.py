"""The events of a maintenance log, each at its time since its system's observation began."""

import math
from collections.abc import Collection
from datetime import datetime
from typing import Literal

import numpy as np

from lcc_engine.case.logs.repairs import roles
from lcc_engine.case.logs.repairs.clock import Clock, date_of, day_number
from lcc_engine.case.logs.repairs.columns import LogColumns, require, split_by
from lcc_engine.case.logs.repairs.events import Codes, read_counts, read_kinds
from lcc_engine.case.logs.repairs.observation import reading_on, starts_late, unobserved_share
from lcc_engine.case.logs.repairs.queries import (
    query_columns,
    query_filter,
    system_by_ends,
    system_hint,
)
from lcc_engine.case.logs.repairs.slips import query_slips
from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import read_table
from lcc_engine.errors import Problem, refuse
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close

# A reading of the log's clock, or a date.
Moment = float | datetime
# Where observation begins: at a moment, or at each system's first record.
Start = Moment | Literal["first"]

# Spans may leave this share of the time uncovered, as for repairs, without a warning.
_LARGEST_UNOBSERVED_SHARE = 0.1


class RepairLog:
    """The events of one repairable system or several. Call `observe` before asking for times.

    Args:
        file: The table file.
        codes: The site's own codes for failures and for other work.
        reading: Whether its times are "cumulative" or "between" failures, if the header is not to
            decide.

    Attributes:
        table: The table, which also holds the warnings.
        columns: The columns that are used, by role.
        clock: The times as the log gives them.
        unit: The unit of the times, or "".
        names: The name of each system.
        systems: For each row, the index of its system.
        doubtful: The rows of events whose time is probably a slip, and counts all the same.
        likely_fleet: The header of an unused column that very likely names systems, or "".
        may_start_late: Whether times count from 0, though the first of them is long after it.
        times: For each row, the time since the observation of its system began, or NaN.
        counts: For each row, its number of failures.
        origins: For each system, what the clock showed when its observation began.
        ends: For each system, the time at which its observation ends.
        has_end: For each system, whether that is known, and not just its last record.
        stopped: For each system, whether its observation ends with its last failure.

    Raises:
        CaseError: With the cell of each fault.
    """

    def __init__(self, file: TableFile, codes: Codes, reading: str | None = None) -> None:
        self.table = read_table(file, expect=roles.USUAL_HEADERS, prefer_sheet="log")
        if not self.table.rows:
            raise self.table.error("the log has no rows", "Give one row for each failure.")
        self.columns = LogColumns(self.table)
        self.columns.take_system()
        kinds = read_kinds(self.columns, codes)
        self.names, self.systems = self._read_systems(kinds)
        counts = read_counts(self.columns, kinds, self.systems)
        kinds = np.where((kinds == "failure") & (counts == 0), "other", kinds)
        self.columns.take_details()
        self.clock = Clock(self.columns, kinds, self.systems, reading)
        self.unit = self.clock.unit
        self._kinds = self._kinds_of_spans(kinds) if self.clock.has_spans else kinds
        self._counts = np.where(self._kinds == "failure", counts, 0)
        self._require_one_start_and_end()

        is_event = np.isin(self._kinds, ("failure", "other"))
        slips = query_slips(self.columns, self.clock, self.systems)
        self.doubtful = [row for row in slips if is_event[row]]
        is_failure = self._counts > 0
        self.likely_fleet = query_columns(self.columns, self.clock.values, is_failure, self.systems)
        query_filter(self.columns)

    @property
    def failed(self) -> Mask:
        """For each row, whether it holds a failure."""
        return self.counts > 0

    def failures_among(self, rows: np.ndarray) -> np.ndarray:
        """The same rows, each as often as it holds a failure."""
        return np.repeat(rows, self.counts[rows])

    def rows_by_system(self) -> list[np.ndarray]:
        """Each system's rows that have a time, in order of time."""
        order = np.argsort(self.times, kind="stable")
        return split_by(self.systems, order[~np.isnan(self.times[order])])

    def warning(self, cause: str, remedy: str) -> None:
        """Add a warning about the whole file."""
        self.table.warnings.append(Problem(cause, remedy, self.table.file))

    def observe(
        self, start: Start | None, end: Moment | None, without: Collection[int] = ()
    ) -> None:
        """Settle when each system was observed, and count its times from the start of that.

        Args:
            start: Where observation begins, for the systems that have no start of their own.
            end: Where it ends, likewise.
            without: Rows to leave out.
        """
        values = self.clock.values.copy()
        values[list(without)] = math.nan
        self.counts = np.where(np.isnan(values), 0, self._counts)
        self.may_start_late = False
        self.origins = self._origins(values, start)
        self.times = values - self.origins[self.systems]

        stated_ends = self._latest(np.where(self._kinds == "end", self.times, math.nan))
        self.has_end = ~np.isnan(stated_ends)
        entries = self.clock.entries - self.origins[self.systems]
        last_records = np.nan_to_num(self._latest(np.fmax(self.times, entries)))
        remedy = "Correct the time. If these are times between failures, add --times between."
        self._require_by(stated_ends, "is after the end of this system's observation", remedy)
        self.ends = np.maximum(last_records, 0)
        if end is not None:
            self._observe_until(end)
        elif self.clock.is_open.any():
            self._observe_parts_in_service()

        last_failures = self._latest(np.where(self.failed, self.times, math.nan))
        self.stopped = ~self.has_end & (np.nan_to_num(last_failures) == self.ends)

    def _read_systems(self, kinds: np.ndarray) -> tuple[list[str], np.ndarray]:
        if "system" not in self.columns:
            self.columns.take("system", system_by_ends(self.columns, kinds == "end"))
        names, systems = self.columns.groups("system")
        if column := self.columns.get("system"):
            drop = self.table.named.how_to("where", f"{self.table.name_of(column)}!=")
            remedy = f"Name it, or leave such rows out with {drop}."
            require(column, np.array(names)[systems] != "", "names no system", remedy)
        return names, systems

    def _kinds_of_spans(self, kinds: np.ndarray) -> np.ndarray:
        """A span that ends in no failure ends the observation only if it is its system's last."""
        clock = self.clock
        is_ended = np.isin(kinds, ("start", "end")) & ~clock.is_open
        kinds = np.where((kinds == "failure") & ~clock.is_open, "failure", "other")
        reach = np.where(clock.is_open, math.inf, clock.values)
        last_rows = np.flatnonzero(is_ended & (reach == self._latest(reach)[self.systems]))
        _, one_of_each = np.unique(self.systems[last_rows], return_index=True)
        kinds[last_rows[one_of_each]] = "end"
        share = unobserved_share(clock, self.systems)
        if share > _LARGEST_UNOBSERVED_SHARE:
            cause = f"no row covers {share:.0%} of the time, which is taken to have had no failure"
            self.table.warn(cause.replace("%", " %"), "If rows are missing, add them.")
        return kinds

    def _require_one_start_and_end(self) -> None:
        for kind in ("start", "end"):
            rows = np.flatnonzero(self._kinds == kind)
            _, first_of_system = np.unique(self.systems[rows], return_index=True)
            is_good = self._kinds != kind
            is_good[rows[first_of_system]] = True
            if not is_good.all():
                column = self.columns["event"]
                running = self.table.named.how_to("running", column.texts()[is_good.argmin()])
                remedy = f"Keep one for each system.{system_hint(self.columns)}"
                remedy += f" If such rows are only work that is no failure, add {running}."
                require(column, is_good, f"gives a system a second {kind}", remedy)

    def _origins(self, values: Array, start: Start | None) -> Array:
        """For each system, what the clock showed when its observation began."""
        clock = self.clock
        if clock.reading == "between":
            if start is not None:
                raise refuse("times between failures have their own start", "Leave out --start.")
            return np.zeros(len(self.names))
        start_rows = self._earliest(np.where(self._kinds == "start", values, math.nan))
        own = np.where(np.isnan(start_rows), self._earliest(clock.entries), start_rows)
        first_records = np.nan_to_num(self._earliest(values))
        has_own = ~np.isnan(own)
        if start is None:
            unstated = np.where(has_own[self.systems], math.nan, values)
            start = "first" if clock.reading == "dates" else self._usual_start(unstated)
        elif has_own.all():
            raise self.table.error("every system has its own start already", "Leave out --start.")

        if isinstance(start, str):
            origins = np.where(has_own, own, first_records)
            is_stated = has_own[self.systems]
        else:
            origins = np.where(
                has_own, own, day_number(start) if isinstance(start, datetime) else start
            )
            is_stated = np.ones(len(values), dtype=bool)
        is_early = is_stated & self.failed & (values <= origins[self.systems])
        remedy = "Correct it, or the start."
        if clock.reading == "dates":
            remedy += " For a failure on the first day, add the time of day."
        require(clock.column, ~is_early, "is not after the system's start", remedy)
        return origins

    def _usual_start(self, values: Array) -> Start:
        """Cumulative times count from 0, unless a meter has plainly run before the log began."""
        values = values.copy()
        values[self.doubtful] = math.nan
        late = starts_late(values, self.systems)
        if late is None:
            return 0.0
        row = late.row
        column = self.clock.column
        cause = f'"{column.header}" begins at {column.texts()[row]}, long after 0 for its gaps, '
        if late.is_plain and roles.is_meter(column):
            cause += "so each system is observed from its first record"
            remedy = "If the log is complete from new, add --start 0. If not, add --start first."
            self.table.warnings.append(column.problem(row, cause, remedy))
            return "first"
        self.may_start_late = True
        cause += "and all that time is taken to have had no failure"
        remedy = "If the log began later, add --start first. If not, add --start 0."
        self.table.warnings.append(column.problem(row, cause, remedy))
        return 0.0

    def _observe_until(self, end: Moment) -> None:
        """End the observation of the systems that have no end of their own."""
        remedy = "Give a later --end, or remove the row."
        if isinstance(end, datetime):
            is_good = ~(self.clock.days > day_number(end)) | self.has_end[self.systems]
            if self.clock.reading != "dates":
                require(self.columns["date"], is_good, "is after the end of observation", remedy)
            ends = self._times_on(day_number(end))
            if np.isnan(ends).any():
                cause = "the log has too few dated readings to tell the times at the end"
                raise self.table.error(cause, "Give --end as a time, or add end rows.")
        elif self.clock.reading == "dates":
            ends = np.full(len(self.names), end)
        else:
            ends = end - self.origins
        if self.has_end.all() and not close(ends, self.ends).all():
            cause = "every system has a row for its end already"
            raise self.table.error(cause, "Leave out --end.")
        ends = np.where(self.has_end, self.ends, ends)
        self._require_by(ends, "is after the end of observation", remedy)
        self.ends = np.maximum(ends, self.ends)
        self.has_end = np.ones_like(self.has_end)

    def _observe_parts_in_service(self) -> None:
        """A part that is still in service was so at least until the last date in the log."""
        days = np.fmax(self.clock.days, self.clock.entry_days)
        days[self.clock.has_stray_date] = math.nan
        if np.isnan(days).all():
            return
        last_day = float(np.nanmax(days))
        ends = self._times_on(last_day)
        is_running = np.isin(np.arange(len(ends)), self.systems[self.clock.is_open])
        is_running &= ~np.isnan(ends)
        if not is_running.any():
            return
        self.ends = np.where(is_running, np.fmax(ends, self.ends), self.ends)
        self.has_end |= is_running
        last_date = date_of(last_day).date()
        self.warning(
            f"the parts in service are taken to be observed until {last_date}, the last date here",
            f"Give the day on which the log was exported, as in --end {last_date}.",
        )

    def _times_on(self, day: float) -> Array:
        """Each system's time on a day, or NaN if the log does not tell."""
        if self.clock.reading == "dates":
            return day - self.origins
        self.table.note("each meter runs on to the end at its own mean use a day")
        return reading_on(day, self.clock, self.systems, self.doubtful) - self.origins

    def _require_by(self, ends: Array, cause: str, remedy: str) -> None:
        limits = ends[self.systems]
        is_late = (self.times > limits) & ~close(self.times, limits)
        require(self.clock.column, ~is_late, cause, remedy)

    def _latest(self, values: Array) -> Array:
        """For each system, the highest of its rows' values, or NaN if it has none."""
        latest = np.full(len(self.names), math.nan)
        np.fmax.at(latest, self.systems, values)
        return latest

    def _earliest(self, values: Array) -> Array:
        return -self._latest(-values)
