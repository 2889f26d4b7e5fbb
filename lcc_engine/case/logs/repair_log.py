"""Reads the maintenance log of repairable systems: which failed, when, and how long each ran."""

from datetime import datetime
from functools import cached_property

import numpy as np

from lcc_engine.case.logs.repair_columns import (
    CLOCK_ROLES,
    USUAL_HEADERS,
    columns_by_role,
    unit_named_in,
)
from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import DataColumn, header_key, read_table
from lcc_engine.errors import CaseError, Problem
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close

# The words for each kind of event.
_EVENTS = {
    "failure": (
        "failure failed fail fault f 1 yes y true "
        "replacement replaced repair repaired breakdown corrective"
    ),
    "end": (
        "end e 0 no n false s c "
        "censored suspended suspension running end_of_observation end_of_test"
    ),
    "start": "start installed commissioned in_service",
}
_KINDS = {word: kind for kind, words in _EVENTS.items() for word in words.split()}
# The words that answer the question in a header. 1.0 is spelt 1_0 here.
_YES_OR_NO = ("1", "0", "1_0", "0_0", "yes", "no", "y", "n", "true", "false")
_DAY = np.timedelta64(1, "D")


class RepairLog:
    """The events of one repairable system or several.

    Args:
        file: The table file.
        reading: Whether its times are "cumulative" or "between" failures, if the header is not to
            decide.

    Attributes:
        table: The table, which also holds the warnings.
        columns: The columns that are used, by role.
        clock: The column that the times come from.
        reading: What that column was taken to hold: "cumulative", "between" or "dates".
        unit: The unit of the times, or "".
        names: The name of each system.
        systems: For each row, the index of its system.
        times: For each row, the time since the observation of its system began.
        failed: For each row, whether it is a failure rather than a start or an end.
        ends: For each system, the time at which its observation ends.
        stopped: For each system, whether it has no stated end, and so ends at its last failure.

    Raises:
        CaseError: With the cell of each fault.
    """

    def __init__(self, file: TableFile, reading: str | None = None) -> None:
        self.table = read_table(file, expect=USUAL_HEADERS, prefer_sheet="log")
        if not self.table.rows:
            raise self.table.error("the log has no rows", "Give one row for each failure.")
        self.columns = columns_by_role(self.table)
        self.names, self.systems = self.groups("system")
        if "system" in self.columns:
            is_named = np.array(self.names)[self.systems] != ""
            self.require(self.columns["system"], is_named, "names no system", "Name it.")
        self._kinds = self._read_kinds()
        self.failed: Mask = self._kinds == "failure"
        if "count" in self.columns:
            self._require_single_failures()

        # For a log of dates, the date from which each system's times count.
        self._origins = np.zeros(len(self.names), dtype="datetime64[us]")
        role = next(role for role in (*CLOCK_ROLES, "date") if role in self.columns)
        self.clock = self.columns[role]
        if role == "date":
            self.reading = "dates"
            self.unit = "day"
            self.times = self._days()
        else:
            values, self.unit = self._clock_values(role)
            self.reading = reading or self._reading_of(role, values)
            self.times = self._accumulated(values) if self.reading == "between" else values
        self._last_failures = self._latest(self.failed)
        self.ends, self.stopped = self._read_ends()

    @property
    def unused(self) -> list[str]:
        """The headers of the columns that have no role."""
        used = {column.key for column in self.columns.values()}
        return [column.header for key, column in self.table.columns.items() if key not in used]

    def measured(self, role: str, required: bool = False) -> tuple[Array, str]:
        """A column's numbers, with NaN for an empty cell, and their unit."""
        column = self.columns[role]
        values, unit = column.numbers(required=required)
        self.require(column, ~(values < 0), "is negative", "Correct the value, or remove the row.")
        return values, self.unit_of(role, unit)

    def unit_of(self, role: str, written: str) -> str:
        """The unit that is written, or else the one in the column's name, as in "Flight hours"."""
        return unit_named_in(written or self.columns[role].header) or written

    def groups(self, role: str) -> tuple[list[str], np.ndarray]:
        """The names in a column, whatever their letter case, and each row's index among them.

        Without such a column, every row is in one group that has no name.
        """
        texts = self.columns[role].texts() if role in self.columns else [""] * len(self.table.rows)
        names: list[str] = []
        index_of: dict[str, int] = {}
        indices = []
        for text in texts:
            folded = " ".join(text.casefold().split())
            if folded not in index_of:
                index_of[folded] = len(names)
                names.append(text)
            indices.append(index_of[folded])
        return names, np.array(indices)

    def rows_by_system(self) -> list[np.ndarray]:
        """Each system's rows in order of time."""
        return self._by_system(np.argsort(self.times, kind="stable"))

    def require(self, column: DataColumn, good: Mask, cause: str, remedy: str) -> None:
        """Refuse the cells of a column that are not good. The cause follows the column's header."""
        if not good.all():
            rows = np.flatnonzero(~good).tolist()
            raise CaseError(
                column.problem(row, f'"{column.header}" {cause}', remedy) for row in rows
            )

    def warning(self, cause: str, remedy: str) -> None:
        """Add a warning about the whole file."""
        self.table.warnings.append(Problem(cause, remedy, self.table.file))

    def observe_until(self, end: float | datetime) -> None:
        """End the observation of the systems that have no end of their own."""
        if isinstance(end, datetime):
            ends = np.divide(np.datetime64(end) - self._origins, _DAY)
        else:
            ends = np.full(len(self.names), end)
        if not self.stopped.any() and not close(ends, self.ends).all():
            cause = "every system has a row for its end already"
            raise self.table.error(cause, "Leave out --end.")
        limits = ends[self.systems]
        has_own_end = ~self.stopped[self.systems]
        is_inside = (self.times <= limits) | close(self.times, limits) | has_own_end
        remedy = "Give a later --end, or remove the row."
        self.require(self.clock, is_inside, "is after the end of observation", remedy)
        self.ends = np.where(self.stopped, np.maximum(ends, self._last_failures), self.ends)
        self.stopped = np.zeros_like(self.stopped)

    def _read_kinds(self) -> np.ndarray:
        """Whether each row is a "failure", a "start" or an "end"."""
        column = self.columns.get("event")
        if column is None:
            return np.full(len(self.table.rows), "failure")
        # A key drops a minus sign, and -1 must not pass for 1.
        words = ["" if text.startswith("-") else header_key(text) for text in column.texts()]
        kinds = np.array([_KINDS.get(word.removesuffix("_0"), "") for word in words])
        remedy = "Write failure, end or start. If the column means something else, rename it."
        self.require(column, kinds != "", "is not a failure or an end of observation", remedy)
        if column.key == "censored":
            opposites = np.where(kinds == "end", "failure", "end")
            kinds = np.where(np.isin(words, _YES_OR_NO), opposites, kinds)

        for kind in ("start", "end"):
            rows = np.flatnonzero(kinds == kind)
            _, first_of_system = np.unique(self.systems[rows], return_index=True)
            is_good = kinds != kind
            is_good[rows[first_of_system]] = True
            remedy = 'Keep one for each system, and name the systems in a column headed "System".'
            self.require(column, is_good, f"gives a system a second {kind}", remedy)
        return kinds

    def _require_single_failures(self) -> None:
        counts, _ = self.measured("count")
        is_good = (counts == 1) | ~self.failed
        self.require(self.columns["count"], is_good, "is not 1", "Give each failure its own row.")

    def _clock_values(self, role: str) -> tuple[Array, str]:
        """The numbers in the column of times, and their unit."""
        values, unit = self.measured(role, required=True)
        remedy = "Times count from the start of observation, so a failure comes after 0."
        self.require(self.clock, (values > 0) | ~self.failed, "is zero", remedy)
        self.require(self.clock, (values == 0) | (self._kinds != "start"), "starts after 0", remedy)
        return values, unit

    @cached_property
    def _dates(self) -> np.ndarray:
        return np.array(self.columns["date"].dates(), dtype="datetime64[us]")

    def _days(self) -> Array:
        """The days to each row from its system's start, or else from its first record."""
        is_start = self._kinds == "start"
        for system, rows in enumerate(self._by_system(np.argsort(self._dates))):
            starts = rows[is_start[rows]]
            first = starts[0] if len(starts) else rows[0]
            self._origins[system] = self._dates[first]
        days: Array = (self._dates - self._origins[self.systems]) / _DAY
        has_start = np.isin(self.systems, self.systems[is_start])
        is_good = (days > 0) | ~(has_start & self.failed)
        remedy = "Correct the date. For a failure on the first day, add the time of day."
        self.require(self.clock, is_good, "is not after the system's start", remedy)
        return days

    def _by_system(self, order: np.ndarray) -> list[np.ndarray]:
        """Each system's rows, in the order in which `order` lists them."""
        grouped = order[np.argsort(self.systems[order], kind="stable")]
        return np.split(grouped, np.cumsum(np.bincount(self.systems))[:-1])

    def _in_sequence(self) -> list[np.ndarray]:
        """Each system's rows as they happened: by date if there are dates, and its end last."""
        order = np.arange(len(self.systems))
        if "date" in self.columns:
            # Rows of one date keep their order, which runs backwards if the whole log does.
            within_date = -order if self._is_newest_first() else order
            order = np.lexsort((within_date, self._dates))
        ends_last = np.argsort(self._kinds[order] == "end", kind="stable")
        return self._by_system(order[ends_last])

    def _is_newest_first(self) -> bool:
        for rows in self._by_system(np.arange(len(self.systems))):
            if (np.diff(self._dates[rows]).astype(int) > 0).any():
                return False
        return bool(self._dates[0] > self._dates[-1])

    def _reading_of(self, role: str, values: Array) -> str:
        """What the times are by their header. A bare "time" is cumulative, and must not fall."""
        if role != "time":
            return role
        as_listed = self._by_system(np.arange(len(values)))
        if not self._falls(values, as_listed):
            return "cumulative"
        falls = self._falls(values, self._in_sequence())
        if not falls:
            return "cumulative"
        cause = (
            f'"{self.clock.header}" falls here, so it could be times between failures, '
            "or cumulative times out of order"
        )
        remedy = (
            "Say which with --times between or --times cumulative. "
            'Several systems need a column headed "System".'
        )
        raise self.clock.error(min(falls), cause, remedy)

    def _falls(self, values: Array, sequences: list[np.ndarray]) -> list[int]:
        """The failures whose value is below that of the one before in their sequence."""
        falls: list[int] = []
        for rows in sequences:
            failures = rows[self.failed[rows]]
            is_lower = np.diff(values[failures]) < 0
            falls += failures[1:][is_lower].tolist()
        return falls

    def _accumulated(self, gaps: Array) -> Array:
        """The cumulative times that these times between events add up to."""
        times = np.empty_like(gaps)
        for rows in self._in_sequence():
            times[rows] = np.cumsum(gaps[rows])
        return times

    def _latest(self, chosen: Mask) -> Array:
        """For each system, the latest time among the chosen rows, or 0 if it has none of them."""
        latest = np.zeros(len(self.names))
        np.maximum.at(latest, self.systems[chosen], self.times[chosen])
        return latest

    def _read_ends(self) -> tuple[Array, Mask]:
        """For each system, the end of its observation, and whether that is its last failure."""
        is_end = self._kinds == "end"
        stopped = np.bincount(self.systems[is_end], minlength=len(self.names)) == 0
        ends = np.where(stopped, self._last_failures, self._latest(is_end))
        is_inside = self.times <= ends[self.systems]
        remedy = "Correct the time. If these are times between failures, add --times between."
        self.require(self.clock, is_inside, "is after the end of this system's observation", remedy)
        return ends, stopped
