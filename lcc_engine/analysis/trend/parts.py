"""The parts of a trend that come from a log's optional columns: subsystems and delays."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from lcc_engine.case.logs.repair_log import RepairLog
from lcc_engine.case.tables import Measured, header_key
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart
from lcc_engine.results.formats import Figure, count, percent
from lcc_engine.results.tables import Column, Table

_MOST_SUBSYSTEMS = 15
_YES = ("yes", "y", "true", "x", "cancelled", "canceled", "cancellation", "cnx")
_NO = ("", "no", "n", "false", "none")


class Part(ABC):
    """One key of the JSON, with its share of the sentence, the tables and the charts."""

    key: str
    finding: str
    conventions: list[str]
    data: dict[str, Any]

    @abstractmethod
    def tables(self) -> list[Table]: ...

    def charts(self) -> list[Chart]:
        return []


class Pareto(Part):
    key = "pareto"

    def __init__(self, log: RepairLog, repair_hours: Array | None) -> None:
        names, places = log.groups("subsystem")
        places, names = places[log.failed], [name or "(not stated)" for name in names]
        failures = np.bincount(places, minlength=len(names))
        self.data, self.conventions = (
            {"by_count": _ranked(names, failures, failures, "failures")},
            [],
        )
        first = self.data["by_count"][0]
        self.finding = f"The most failures are in {first['subsystem']} ({percent(first['share'])})"
        if repair_hours is not None:
            repairs = repair_hours[log.failed]
            if untimed := int(np.isnan(repairs).sum()):
                self.conventions.append(
                    f"Repair time is missing for {count(untimed, 'failure')}, and left out of the totals."
                )
            if (totals := np.bincount(places, np.nan_to_num(repairs), len(names))).any():
                self.data["by_repair_time"] = _ranked(names, totals, failures, "repair_hours")
                first = self.data["by_repair_time"][0]
                self.finding += (
                    f" and the most repair time in {first['subsystem']} ({percent(first['share'])})"
                )
        self.finding += "."

    def tables(self) -> list[Table]:
        kinds = {
            "by_count": ("Failures", "failures"),
            "by_repair_time": ("Repair time (h)", "repair time"),
        }
        return [
            Table(
                f"pareto_{key}",
                f"Subsystems by {kinds[key][1]}",
                [
                    Column("Subsystem"),
                    Column(kinds[key][0], "number"),
                    Column("Share", "percent"),
                    Column("Cumulative", "percent"),
                ],
                [list(row.values()) for row in rows],
                most=_MOST_SUBSYSTEMS,
            )
            for key, rows in self.data.items()
        ]

    def charts(self) -> list[Chart]:
        shown = [row["subsystem"] for row in self.data["by_count"][:_MOST_SUBSYSTEMS]]
        sets = []
        for label, rows in zip(("Failures", "Repair time"), self.data.values(), strict=False):
            shares = {row["subsystem"]: row["share"] for row in rows}
            sets.append(BarSet(label, [shares[name] for name in shown]))
        return [
            Bars(
                "pareto",
                "Subsystems, most failures first",
                Axis("Share of the total", "percent"),
                shown,
                sets,
            )
        ]


def _ranked(
    names: list[str], amounts: np.ndarray, failures: np.ndarray, key: str
) -> list[dict[str, Any]]:
    order = sorted(
        np.flatnonzero(failures).tolist(),
        key=lambda place: (-amounts[place], names[place].casefold()),
    )
    total = amounts.sum()
    return [
        {
            "subsystem": names[place],
            key: amounts[place].item(),
            "share": amounts[place] / total,
            "cumulative_share": so_far / total,
        }
        for place, so_far in zip(order, np.cumsum(amounts[order]), strict=True)
    ]


class Dispatch(Part):
    key = "dispatch"

    def __init__(self, log: RepairLog, limit: float, departures: int | None) -> None:
        self.conventions = [
            "Dispatch reliability is the share of scheduled departures that were neither cancelled nor delayed by "
            f"more than {number(limit)} min. A row is at most one such departure, and an empty cell is none."
        ]
        late = np.zeros(len(log.systems), dtype=bool)
        for role in ("delay", "cancelled"):
            if role in log.columns:
                late |= self._interrupted(log, role, limit)
        interruptions = int(late.sum())
        total = departures or self._departures(log)
        if total is not None and total < max(interruptions, 1):
            cause = (
                f"the log has {count(interruptions, 'interruption')} in {count(total, 'departure')}"
            )
            raise CaseError(
                [log.table.problem(cause, "Count every scheduled departure, cancelled ones too.")]
            )
        share = None if total is None else 1 - interruptions / total
        self.data = {
            "reliability": share,
            "departures": total,
            "interruptions": interruptions,
            "delay_limit_minutes": limit,
        }
        self.finding = (
            ""
            if share is None
            else f"Dispatch reliability is {number(100 * share, 4 if share < 0.9999 else 8)} %."
        )
        if total is None:
            log.warning(
                "dispatch reliability needs the number of departures",
                'Add a "Departures" column, or --departures.',
            )

    def _interrupted(self, log: RepairLog, role: str, limit: float) -> Mask:
        column = log.columns[role]
        cells, named = column.values(), log.unit_of(role, column.unit)
        bare = {
            cell.number for cell in cells if isinstance(cell, Measured) and not (cell.unit or named)
        }
        flags = role == "cancelled" or bare <= {0, 1}
        if bare - {0} and role == "delay":
            reading = "1 for a delay that counts" if flags else "minutes"
            log.warning(
                f'"{column.header}" has no unit, and is read as {reading}',
                'Add one to the header, such as "(min)".',
            )

        def minutes(cell: Measured | str | bool | None) -> float:
            if not isinstance(cell, Measured):
                word = header_key(str(cell or ""))
                return math.inf if word in _YES else 0 if word in _NO else math.nan
            if flags and not (cell.unit or named):
                return {0.0: 0, 1.0: math.inf}.get(cell.number, math.nan)
            return cell.number * (
                conversion(log.unit_of(role, cell.unit) or "min", "min") or math.nan
            )

        delays = np.array([minutes(cell) for cell in cells], dtype=float)
        remedy = (
            'Give a time such as "20 min", or "cancelled".'
            if role == "delay"
            else "Write yes or no."
        )
        log.require(column, delays >= 0, "cannot be read as a delay or a cancellation", remedy)
        return (delays > limit) & ~close(delays, limit)

    def _departures(self, log: RepairLog) -> int | None:
        if not (column := log.columns.get("departures")):
            return None
        values = log.measured("departures")[0]
        log.require(
            column, ~(values % 1 > 0), "is not a whole number", "Give a count of departures."
        )
        given = [rows[~np.isnan(values[rows])] for rows in log.rows_by_system()]
        if not all(len(rows) for rows in given):
            return None
        # Rows at one time can come in any order.
        ordered = [rows[np.lexsort((values[rows], log.times[rows]))] for rows in given]
        rises = np.ones(len(values), dtype=bool)
        for rows in ordered:
            rises[rows[1:]] = np.diff(values[rows]) >= 0
        largest, total = sum(int(values[rows[-1]]) for rows in ordered), int(np.nansum(values))
        if running := column.key.startswith(("cum", "total", "accumulated")):
            log.require(column, rises, "falls", "A running total never falls; correct it.")
        elif rises.all() and largest != total:
            running = any(values[rows[-1]] > values[rows[0]] for rows in ordered)
            reading = "a running total" if running else "the departures since the row before"
            log.warning(
                f'"{column.header}" never falls, and is read as {reading}',
                "If not, give the total with --departures.",
            )
        self.conventions.append(
            f'"{column.header}" is {"a running total" if running else "added up over the rows"}.'
        )
        return largest if running else total

    def tables(self) -> list[Table]:
        rows: list[list[Any]] = [
            ["Departures", self.data["departures"]],
            ["Delayed or cancelled", self.data["interruptions"]],
            ["Dispatch reliability", Figure(self.data["reliability"], "probability")],
        ]
        return [Table("dispatch", "Dispatch", [Column("Measure"), Column("Value", "whole")], rows)]
