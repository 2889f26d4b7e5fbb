"""Whether repairable systems fail more often as they age, from their maintenance log."""

import math
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from lcc_engine.analysis.settings import one_of, whole_number
from lcc_engine.analysis.trend.composite_index import Index, checked_weights
from lcc_engine.analysis.trend.parts import Dispatch, Pareto, Part
from lcc_engine.analysis.trend.units import Length, headed, hours, length, log_unit, spoken
from lcc_engine.case.logs.repair_log import RepairLog
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError, ModelError, Problem, refuse
from lcc_engine.numerics.notation import number
from lcc_engine.ram.trend.composite_index import CompositeIndex
from lcc_engine.ram.trend.recurrence import (
    Recurrences,
    fit_power_law,
    mean_cumulative_failures,
    trend_tests,
)
from lcc_engine.results.charts import Axis, Chart, Plot, Series
from lcc_engine.results.formats import count, listing
from lcc_engine.results.presentation import Presentation
from lcc_engine.results.tables import Column, Table

_LEVEL = 0.05
_NORMAL_LIMIT = 1.959964
_TESTS = {"laplace": "Laplace", "mil_hdbk_189": "MIL-HDBK-189", "lewis_robinson": "Lewis-Robinson"}
_VERDICTS = {
    "worsening": "Failures are becoming more frequent",
    "improving": "Failures are becoming less frequent",
    "no_trend": "There is no evidence of a trend",
    "unclear": "The tests disagree on whether there is a trend",
    "untested": "There are too few failures to test for a trend",
}
_READINGS = {
    "cumulative": "is read as cumulative operating time, observed from 0",
    "between": "is read as the time between failures",
    "dates": "is read as calendar days since each system's start row, or else its first record",
}


class TrendPresentation(Presentation):
    """Lengths are numbers in the log's unit, or quantities such as "150 h". A bare `delay_limit` is in minutes."""

    def __init__(
        self,
        path: Path | str,
        *,
        window: Length | None = None,
        step: Length | None = None,
        weights: Sequence[float] = (0.5, 0.3, 0.2),
        mission: Length | None = None,
        repair_limit: Length | None = None,
        end: Length | None = None,
        sheet: str | None = None,
        times: str | None = None,
        delay_limit: Length | None = None,
        departures: int | None = None,
    ) -> None:
        shares = checked_weights(weights)
        reading = (
            None if times is None else one_of("kind of times", times, ("cumulative", "between"))
        )
        self._log = log = RepairLog(Path(path), sheet, reading)
        if end is not None:
            log.observe_until(_end(end, log))
        try:
            self._history = _history(log)
            self._law = fit_power_law(self._history, 1 - _LEVEL)
        except ModelError as error:
            raise CaseError(
                [Problem(f"the log {error.cause}", error.remedy, log.table.file)]
            ) from None
        self._curve, self._tests = (
            mean_cumulative_failures(self._history),
            trend_tests(self._history),
        )
        if len(log.names) > 1 and (
            open_ended := [log.names[each] for each in np.flatnonzero(log.stopped)]
        ):
            log.warning(
                f"observation of {listing(open_ended)} is taken to end at the last failure, which overstates the failure rate",
                'Add an "end" row for each, or --end. If they are parts of one system, head the column "Subsystem".',
            )

        self._parts: list[Part] = []
        repairs = hours(log, "repair") if "repair" in log.columns else None
        if "subsystem" in log.columns:
            self._parts.append(Pareto(log, repairs))
        if {"delay", "cancelled"} & set(log.columns):
            total = (
                None
                if departures is None
                else whole_number("the number of departures", departures, 1, 10**12)
            )
            self._parts.append(
                Dispatch(
                    log,
                    15 if delay_limit is None else length("delay limit", delay_limit, None),
                    total,
                )
            )
        elif (delay_limit, departures) != (None, None):
            raise refuse(
                "dispatch reliability needs logged delays", 'Add a column headed "Delay (min)".'
            )
        asked = {"window": window, "step": step, "mission": mission, "repair limit": repair_limit}
        given = {
            name: length(name, value, log) for name, value in asked.items() if value is not None
        }
        if repairs is not None and (hour := conversion("h", log_unit(log))):
            downtimes = hours(log, "downtime") if "downtime" in log.columns else repairs
            index = CompositeIndex(
                shares, given.get("mission", hour), given.get("repair limit", 10 * hour)
            )
            self._parts.append(
                Index(
                    log,
                    repairs * hour,
                    downtimes * hour,
                    index,
                    given.get("window"),
                    given.get("step"),
                )
            )
        elif repairs is not None:
            log.warning(
                f"a log in {log.unit} gives no availability, so there is no composite index",
                "Log operating hours.",
            )
        elif given:
            raise refuse(
                "the composite index needs repair times", 'Add a column headed "Repair time (h)".'
            )
        super().__init__(
            Path(path).stem, list(dict.fromkeys(log.table.warnings)), files=[Path(path).absolute()]
        )

    @property
    def _verdict(self) -> str:
        if not self._tests:
            return "untested"
        tests = (self._tests["laplace"], self._tests["mil_hdbk_189"])
        seen = {
            ("worsening" if test.rising else "improving") if test.p_value < _LEVEL else "no_trend"
            for test in tests
        }
        return seen.pop() if len(seen) == 1 else "unclear"

    @property
    def finding(self) -> str:
        history, (shape, low, high) = self._history, self._law.shape
        systems = (
            f"on {count(len(history.ends), 'system')} over up to" if len(history.ends) > 1 else "in"
        )
        lead = (
            f"{_VERDICTS[self._verdict]}: {count(len(history.times), 'failure')} {systems} "
            f"{spoken(history.ends.max(), self._log.unit, 6)} give a power-law shape of {number(shape, 3)} "
            f"({number(low, 3)} to {number(high, 3)})."
        )
        robust = self._tests.get("lewis_robinson")
        if self._verdict in ("worsening", "improving") and robust and robust.p_value >= _LEVEL:
            lead += " Failures that come in bunches could explain this: the Lewis-Robinson test finds no trend."
        return " ".join(filter(None, [lead, *(part.finding for part in self._parts)]))

    @property
    def conventions(self) -> list[str]:
        log = self._log
        endings = {
            "failure": "at the last failure",
            "time": "at a stated time",
            "mixed": "at a stated time or the last failure",
        }
        lines = [
            f'"{log.clock.header}" {_READINGS[log.reading]}. Observation ends {endings[self._terminated]}.'
        ]
        if starters := int(log.failed.sum()) - len(self._history.times):
            lines.append(
                f"The trend leaves out {count(starters, 'failure')} that started the clock."
            )
        variance = "those of Lawless and Nadeau" if len(self._history.ends) > 1 else "Poisson"
        lines += [
            "Tests are two-sided at 5 %; the verdict needs Laplace and MIL-HDBK-189 to agree. Both suppose that a "
            "repair leaves the system as old as it was.",
            "The power law expects (time / scale) ^ shape failures a system, by maximum likelihood with 95 % intervals. "
            f"Standard errors of the mean cumulative failures are {variance}.",
            *(line for part in self._parts for line in part.conventions),
        ]
        return lines + [f"Columns not used: {listing(log.unused, 12)}."] * bool(log.unused)

    @property
    def _terminated(self) -> str:
        return (
            "failure"
            if self._history.stopped.all()
            else "mixed"
            if self._history.stopped.any()
            else "time"
        )

    def data(self) -> dict[str, Any]:
        estimates = {"scale": self._law.scale, "shape": self._law.shape}
        fit = {
            "distribution": "power_law",
            "parameters": {name: each.value for name, each in estimates.items()},
            "intervals": {
                name: {"low": each.low, "high": each.high} for name, each in estimates.items()
            },
            "current_mtbf": self._law.current_mtbf._asdict(),
            "confidence": 1 - _LEVEL,
            "terminated": self._terminated,
        }
        return {
            "unit": self._log.unit or None,
            "times": self._log.reading,
            "systems": len(self._history.ends),
            "failures": len(self._history.times),
            "end": self._history.ends.max(),
            "verdict": self._verdict,
            "tests": {name: test._asdict() for name, test in self._tests.items()},
            "fits": [fit],
            "mean_cumulative_failures": self._curve._asdict(),
            **{part.key: part.data for part in self._parts},
        }

    def tables(self) -> list[Table]:
        unit, curve = self._log.unit, np.column_stack(self._curve).tolist()
        columns = [Column(headed("Time", unit), "number"), Column("Systems observed", "whole")]
        columns += [Column("Failures a system", "brief"), Column("Standard error", "brief")]
        marks = (
            np.searchsorted(
                self._curve.times, np.linspace(0.2, 1, 5) * self._curve.times[-1], side="right"
            )
            - 1
        )
        labels = (headed("Scale", unit), "Shape", headed("MTBF at the end", unit))
        tests = Table(
            "tests",
            "Trend tests",
            [
                Column("Test"),
                Column("Statistic", "brief"),
                Column("p-value", "brief"),
                Column("Failure rate"),
            ],
            [
                [
                    _TESTS[name],
                    test.statistic,
                    test.p_value,
                    "no trend shown"
                    if test.p_value >= _LEVEL
                    else "rises"
                    if test.rising
                    else "falls",
                ]
                for name, test in self._tests.items()
            ],
        )
        return [
            Table(
                "mean_cumulative_failures",
                "Mean cumulative failures, at every failure",
                columns,
                curve,
                "never",
            ),
            Table(
                "milestones",
                "Mean cumulative failures",
                columns,
                [curve[each] for each in np.unique(marks[marks >= 0])],
            ),
            *[tests] * bool(self._tests),
            Table(
                "power_law",
                "Power law",
                [
                    Column("Parameter"),
                    *(Column(header, "brief") for header in ("Estimate", "Low", "High")),
                ],
                [[label, *estimate] for label, estimate in zip(labels, self._law, strict=True)],
            ),
            *(table for part in self._parts for table in part.tables()),
        ]

    def charts(self) -> list[Chart]:
        curve, end = self._curve, self._history.ends.max()
        times, mean = (
            np.concatenate([[0], curve.times, [end]]),
            np.concatenate([[0], curve.mean, curve.mean[-1:]]),
        )
        # A band on the logarithm stays above zero.
        spread = np.exp(_NORMAL_LIMIT * curve.standard_error / curve.mean)
        grid = np.linspace(0, end, 101)
        series = [
            Series("Observed, with 95 % band", times, mean, "steps"),
            Series(
                "Observed, with 95 % band",
                curve.times,
                curve.mean / spread,
                "band",
                curve.mean * spread,
            ),
            Series(
                "Power law", grid, (grid / self._law.scale.value) ** self._law.shape.value, "dashes"
            ),
        ]
        axes = (
            Axis(headed("Time", self._log.unit), "from_zero"),
            Axis("Failures a system", "from_zero"),
        )
        plot = Plot("mean_cumulative_failures", "Mean cumulative failures", *axes, series)
        return [plot, *(chart for part in self._parts for chart in part.charts())]


def _end(end: Length, log: RepairLog) -> float | datetime:
    if (
        log.reading != "dates"
        or not isinstance(end, str)
        or not re.match(r"\d+[-/.]\d+[-/.]\d", end)
    ):
        return length("end", end, log)
    try:
        return datetime.fromisoformat(end).replace(tzinfo=None)
    except ValueError:
        raise refuse(f"the end is {end}", "Write a date as 2025-12-31.") from None


def _history(log: RepairLog) -> Recurrences:
    """The systems that were observed for any time, and their failures."""
    counted, watched = log.failed & (log.times > 0), log.ends > 0
    if not log.failed.any() and watched.any():
        bound = spoken(float(log.ends.sum()) / -math.log(_LEVEL), log.unit)
        raise ModelError(
            "has no failures",
            f"At a constant failure rate, the MTBF is at least {bound} with 95 % confidence.",
        )
    if not counted.any():
        raise ModelError(
            "has no failure after its start", "A trend needs failures at different times."
        )
    systems = (np.cumsum(watched) - 1)[log.systems[counted]]
    return Recurrences(log.times[counted], systems, log.ends[watched], log.stopped[watched])
