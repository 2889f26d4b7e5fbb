"""Reads the maintenance log of one repairable system or several: who failed, when, and how long each was watched."""

import re
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from lcc_engine.case.tables import DataColumn, header_key, read_table
from lcc_engine.errors import CaseError, Problem
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close

_UNITS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "fh"), "h"),
    **dict.fromkeys(("min", "mins", "minutes"), "min"),
    **dict.fromkeys(("day", "days"), "day"),
    **dict.fromkeys(("mi", "miles", "mileage"), "mi"),
    **{f"{word}s": word for word in ("week", "month", "year", "cycle", "landing")},
    "km": "km",
}
_UNIT = f"(?:{'|'.join(_UNITS)})"
_USE = "(?:(?:operating|operation|running|run|flight|flying|airframe|engine|machine|service|failure|event)_)?"
_SPAN = f"(?:time|times|distance|usage|{_UNIT})"
_TOTAL = "(?:cumulative|cum|total|accumulated)_"
_HEADERS = {
    "cumulative": f"{_TOTAL}{_USE}{_SPAN}|(?:system_)?age|odometer|hour_?meter|tsn|{_SPAN}_since_new|airframe_{_SPAN}",
    "between": f"tbf|gap|interval|inter_?(?:arrival|failure)(?:_times?)?|up_?time|{_USE}{_SPAN}_"
    "(?:between_(?:failures?|repairs)|since_(?:last|previous)(?:_failure|_repair)?)",
    "time": f"{_USE}{_SPAN}(?:_(?:at|of|to)_failure)?|t|ttf",
    "date": "(?:(?:failure|event|repair)_)?date(?:_?time|_of_failure)?|timestamp|failed_(?:on|at)|reported",
    "machine": "(?:aircraft|tail|helicopter|engine|machine|vehicle|asset|equipment|unit|serial)(?:_id|_no|_number)?"
    "|registration|system_(?:id|no|number)",
    "system": "system",
    "event": "event(?:_type)?|status|failed|failure|censored",
    "repair": f"(?:active_)?repair(?:_time|_duration|_{_UNIT})|ttr|time_to_repair",
    "downtime": f"down_?time|down_{_UNIT}|outage(?:_time|_duration)?",
    "subsystem": "sub_?system|component|assembly|ata(?:_chapter)?|part|item",
    "delay": "(?:(?:departure|dispatch|technical|flight)_)?delay(?:s|ed|_time)?",
    "cancelled": "cancell?(?:ed|ations?)",
    "departures": f"(?:{_TOTAL})?(?:departures|flights|sorties|dispatches)",
    "count": "count|failures|number_of_failures",
}
_EVENTS = {
    "failure": "failure failed fail fault f 1 yes y true replacement replaced repair repaired breakdown corrective",
    "end": "end e 0 no n false s c censored suspended suspension running end_of_observation end_of_test",
    "start": "start installed commissioned in_service",
}
_KINDS = {word: kind for kind, words in _EVENTS.items() for word in words.split()}
_USUAL_HEADERS = """
    time hours days date tbf age operating_time operating_hours flight_hours cumulative_time time_between_failures
    repair_time subsystem system event
"""
_DAY = np.timedelta64(1, "D")


class RepairLog:
    """Arrays have one value for each row of the table, except `ends` and `stopped`, which have one for each system.

    `reading` is `cumulative`, `between` or `dates`: what the times in the file were taken to be.
    """

    def __init__(self, path: Path, sheet: str | None = None, reading: str | None = None) -> None:
        self.table = read_table(path, sheet, expect=_USUAL_HEADERS.split(), prefer_sheet="log")
        if not self.table.rows:
            raise CaseError(
                [self.table.problem("the log has no rows", "Give one row for each failure.")]
            )
        self.columns = self._find_columns()
        self.names, self.systems = self.groups("system")
        if "system" in self.columns:
            self.require(
                self.columns["system"],
                np.array(self.names)[self.systems] != "",
                "names no system",
                "Name it.",
            )
        self._kinds = self._read_kinds()
        self.failed: Mask = self._kinds == "failure"
        self._origins = np.zeros(len(self.names), dtype="datetime64[us]")
        role = next(
            role for role in ("cumulative", "between", "time", "date") if role in self.columns
        )
        self.clock = self.columns[role]
        if role == "date":
            self.reading, self.unit, self.times = "dates", "day", self._days()
        else:
            values, self.unit = self.measured(role, required=True)
            remedy = "Times count from the start of observation, so a failure comes after 0."
            self.require(self.clock, (values > 0) | ~self.failed, "is zero", remedy)
            self.require(
                self.clock, (values == 0) | (self._kinds != "start"), "starts after 0", remedy
            )
            self.reading = reading or (self._bare_reading(values) if role == "time" else role)
            self.times = self._accumulated(values) if self.reading == "between" else values
        self._last = self._latest(self.failed)
        self.ends, self.stopped = self._read_ends()

    @property
    def unused(self) -> list[str]:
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
        words = header_key(written or self.columns[role].header).split("_")
        return next((_UNITS[word] for word in words if word in _UNITS), written)

    def groups(self, role: str) -> tuple[list[str], np.ndarray]:
        """The names in a column, whatever their letter case, and each row's place among them."""
        texts = self.columns[role].texts() if role in self.columns else [""] * len(self.table.rows)
        seen: dict[str, tuple[int, str]] = {}
        places = [
            seen.setdefault(" ".join(text.casefold().split()), (len(seen), text))[0]
            for text in texts
        ]
        return [name for _, name in seen.values()], np.array(places)

    def rows_by_system(self) -> list[np.ndarray]:
        """Each system's rows in order of time."""
        return self._split(np.argsort(self.times, kind="stable"))

    def require(self, column: DataColumn, good: Mask, cause: str, remedy: str) -> None:
        if not good.all():
            rows = np.flatnonzero(~good).tolist()
            raise CaseError(
                column.problem(row, f'"{column.header}" {cause}', remedy) for row in rows
            )

    def observe_until(self, end: float | datetime) -> None:
        """Ends the observation of the systems that have no end of their own."""
        ends = np.full(
            len(self.names),
            np.divide(np.datetime64(end) - self._origins, _DAY)
            if isinstance(end, datetime)
            else end,
        )
        if not self.stopped.any() and not close(ends, self.ends).all():
            raise CaseError(
                [
                    self.table.problem(
                        "every system has a row for its end already", "Leave out --end."
                    )
                ]
            )
        limit = ends[self.systems]
        inside = (self.times <= limit) | close(self.times, limit) | ~self.stopped[self.systems]
        self.require(
            self.clock,
            inside,
            "is after the end of observation",
            "Give a later --end, or remove the row.",
        )
        self.ends = np.where(self.stopped, np.maximum(ends, self._last), self.ends)
        self.stopped = np.zeros_like(self.stopped)

    def _find_columns(self) -> dict[str, DataColumn]:
        found: dict[str, DataColumn] = {}
        for key, column in self.table.columns.items():
            # The key drops a remark in brackets, as in "Time (between failures)".
            role = _role(header_key(column.header)) or _role(key)
            if role and any(column.texts()):
                found.setdefault(role, column)
        if "machine" in found:
            # Beside an aircraft, a "system" is its hydraulics.
            if "system" in found:
                found.setdefault("subsystem", found["system"])
            found["system"] = found.pop("machine")
        if {"date", "time"} <= set(found) and any(":" in text for text in found["time"].texts()):
            del found["time"]  # a time of day
        if "repair" not in found:
            found.pop("downtime", None)
        clocks = [role for role in ("cumulative", "between", "time") if role in found]
        if not clocks and "date" not in found:
            remedy = 'Head one column "Operating time (h)", "Time between failures (h)" or "Date".'
            raise CaseError([self.table.problem("the log has no column of times", remedy)])
        return {role: column for role, column in found.items() if role not in clocks[1:]}

    def _read_kinds(self) -> np.ndarray:
        kinds = np.full(len(self.table.rows), "failure")
        if column := self.columns.get("event"):
            words = [
                header_key(text) if not text.startswith("-") else "" for text in column.texts()
            ]
            kinds = np.array(
                [_KINDS.get(word.removesuffix("_0"), "") for word in words], dtype=kinds.dtype
            )
            remedy = "Write failure, end or start. If the column means something else, rename it."
            self.require(column, kinds != "", "is not a failure or an end of observation", remedy)
            if column.key == "censored":
                flags = np.isin(
                    words, ("1", "0", "1_0", "0_0", "yes", "no", "y", "n", "true", "false")
                )
                kinds = np.where(flags, np.where(kinds == "end", "failure", "end"), kinds)
            for kind in ("start", "end"):
                rows = np.flatnonzero(kinds == kind)
                single = kinds != kind
                single[rows[np.unique(self.systems[rows], return_index=True)[1]]] = True
                remedy = (
                    'Keep one for each system, and name the systems in a column headed "System".'
                )
                self.require(column, single, f"gives a system a second {kind}", remedy)
        if "count" in self.columns:
            single = (self.measured("count")[0] == 1) | (kinds != "failure")
            self.require(
                self.columns["count"], single, "is not 1", "Give each failure its own row."
            )
        return kinds

    @cached_property
    def _dates(self) -> np.ndarray:
        return np.array(self.columns["date"].dates(), dtype="datetime64[us]")

    def _days(self) -> Array:
        """Since each system's start, or else its first record."""
        for system, rows in enumerate(self._split(np.argsort(self._dates))):
            self._origins[system] = self._dates[[*rows[self._kinds[rows] == "start"], *rows][0]]
        days: Array = (self._dates - self._origins[self.systems]) / _DAY
        started = np.isin(self.systems, self.systems[self._kinds == "start"])
        remedy = "Correct the date. For a failure on the first day, add the time of day."
        self.require(
            self.clock,
            (days > 0) | ~(started & self.failed),
            "is not after the system's start",
            remedy,
        )
        return days

    def _split(self, order: np.ndarray) -> list[np.ndarray]:
        grouped = order[np.argsort(self.systems[order], kind="stable")]
        return np.split(grouped, np.cumsum(np.bincount(self.systems))[:-1])

    def _in_sequence(self) -> list[np.ndarray]:
        """Each system's rows as they happened: by date where there are dates, and with the end last."""
        order = np.arange(len(self.systems))
        if "date" in self.columns:
            newest_first = all(
                (np.diff(self._dates[rows]).astype(int) <= 0).all() for rows in self._split(order)
            )
            order = np.lexsort(
                (
                    -order if newest_first and self._dates[0] > self._dates[-1] else order,
                    self._dates,
                )
            )
        return self._split(order[np.argsort(self._kinds[order] == "end", kind="stable")])

    def _bare_reading(self, values: Array) -> str:
        def falls(sequences: list[np.ndarray]) -> list[int]:
            failures = (rows[self.failed[rows]] for rows in sequences)
            return [int(row) for rows in failures for row in rows[1:][np.diff(values[rows]) < 0]]

        if falls(self._split(np.arange(len(values)))) and (fallen := falls(self._in_sequence())):
            cause = f'"{self.clock.header}" falls here, so it could be times between failures, or cumulative times out of order'
            remedy = 'Say which with --times between or --times cumulative. Several systems need a column headed "System".'
            raise CaseError([self.clock.problem(min(fallen), cause, remedy)])
        return "cumulative"

    def _accumulated(self, gaps: Array) -> Array:
        times = np.empty_like(gaps)
        for rows in self._in_sequence():
            times[rows] = np.cumsum(gaps[rows])
        return times

    def _latest(self, chosen: Mask) -> Array:
        latest = np.zeros(len(self.names))
        np.maximum.at(latest, self.systems[chosen], self.times[chosen])
        return latest

    def _read_ends(self) -> tuple[Array, Mask]:
        closing = self._kinds == "end"
        stopped = np.bincount(self.systems[closing], minlength=len(self.names)) == 0
        ends = np.where(stopped, self._last, self._latest(closing))
        inside = self.times <= ends[self.systems]
        remedy = "Correct the time. If these are times between failures, add --times between."
        self.require(self.clock, inside, "is after the end of this system's observation", remedy)
        return ends, stopped

    def warning(self, cause: str, remedy: str) -> None:
        self.table.warnings.append(Problem(cause, remedy, self.table.file))


def _role(key: str) -> str | None:
    return next(
        (
            role
            for role, names in _HEADERS.items()
            if re.fullmatch(f"(?:{names})(?:_(?:in_)?{_UNIT})?", key)
        ),
        None,
    )
