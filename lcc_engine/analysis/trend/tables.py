"""The tables of a trend."""

from collections.abc import Sequence

import numpy as np

from lcc_engine.analysis.trend.record import (
    RESPONSE_STEP,
    Dispatch,
    IndexHistory,
    IndexWindow,
    Pareto,
    SubsystemShare,
    TrendRecord,
    verdict_of,
)
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import Figure, with_unit
from lcc_engine.results.tables import Cell, Column, Table

MOST_SUBSYSTEMS = 15
_MOST_WINDOWS = 40
# A terminal prints the mean cumulative failures at these shares of the time to the last failure.
_MILESTONES = np.linspace(0.2, 1, 5)

_TESTS = {"laplace": "Laplace", "mil_hdbk_189": "MIL-HDBK-189", "lewis_robinson": "Lewis-Robinson"}
_FAILURE_RATES = {"worsening": "rises", "improving": "falls", "no_trend": "no trend shown"}
# In the order of a window's parameters.
_PARAMETERS = {
    "scale": "Weibull scale",
    "shape": "Weibull shape",
    "up": "Up time",
    "down": "Down time",
    "mttr": "MTTR",
}


def trend_tables(record: TrendRecord) -> list[Table]:
    """The trend's own tables, then those of each further part."""
    tables = _curve_tables(record)
    if record.tests:
        tables.append(_tests_table(record))
    tables.append(_power_law_table(record))
    if record.pareto:
        tables += _pareto_tables(record.pareto)
    if record.dispatch:
        tables.append(_dispatch_table(record.dispatch))
    if record.index:
        tables += _index_tables(record.index, record.unit)
    return tables


def _curve_tables(record: TrendRecord) -> list[Table]:
    """The mean cumulative failures: in full for files, and at a few milestones for reading."""
    curve = record.curve
    columns = [
        Column(with_unit("Time", record.unit), "number"),
        Column("Systems observed", "whole"),
        Column("Failures a system", "brief"),
        Column("Standard error", "brief"),
    ]
    rows = np.column_stack([curve.times, curve.observed, curve.mean, curve.standard_error]).tolist()
    latest = np.searchsorted(curve.times, _MILESTONES * curve.times[-1], side="right") - 1
    milestones = [rows[position] for position in np.unique(latest[latest >= 0])]
    title = "Mean cumulative failures"
    return [
        Table("mean_cumulative_failures", f"{title}, at every failure", columns, rows, "never"),
        Table("milestones", title, columns, milestones),
    ]


def _tests_table(record: TrendRecord) -> Table:
    columns = [
        Column("Test"),
        Column("Statistic", "brief"),
        Column("p-value", "brief"),
        Column("Failure rate"),
    ]
    rows: list[list[Cell]] = [
        [_TESTS[name], test.statistic, test.p_value, _FAILURE_RATES[verdict_of(test)]]
        for name, test in record.tests.items()
    ]
    return Table("tests", "Trend tests", columns, rows)


def _power_law_table(record: TrendRecord) -> Table:
    columns = [
        Column("Parameter"),
        Column("Estimate", "brief"),
        Column("Low", "brief"),
        Column("High", "brief"),
    ]
    rows: list[list[Cell]] = [
        [with_unit("Scale", record.unit), *record.power_law.scale],
        ["Shape", *record.power_law.shape],
        [with_unit("MTBF at the end", record.unit), *record.power_law.current_mtbf],
    ]
    return Table("power_law", "Power law", columns, rows)


def _pareto_tables(pareto: Pareto) -> list[Table]:
    def table(name: str, title: str, header: str, ranking: Sequence[SubsystemShare]) -> Table:
        columns = [
            Column("Subsystem"),
            Column(header, "number"),
            Column("Share", "percent"),
            Column("Cumulative", "percent"),
        ]
        rows: list[list[Cell]] = [
            [row.subsystem, row.amount, row.share, row.cumulative_share] for row in ranking
        ]
        return Table(name, title, columns, rows, most=MOST_SUBSYSTEMS)

    tables = [table("pareto_by_count", "Subsystems by failures", "Failures", pareto.by_count)]
    if pareto.by_repair_time:
        title = "Subsystems by repair time"
        tables.append(
            table("pareto_by_repair_time", title, "Repair time (h)", pareto.by_repair_time)
        )
    return tables


def _dispatch_table(dispatch: Dispatch) -> Table:
    rows: list[list[Cell]] = [
        ["Departures", dispatch.departures],
        ["Delayed or cancelled", dispatch.interruptions],
        ["Dispatch reliability", Figure(dispatch.reliability, "probability")],
    ]
    return Table("dispatch", "Dispatch", [Column("Measure"), Column("Value", "whole")], rows)


def _index_tables(index: IndexHistory, unit: str) -> list[Table]:
    window_column = Column(with_unit("Window", unit))
    tables = [_measures_table(index, window_column), _parameters_table(index, window_column)]
    if index.responses:
        tables.append(_response_table(index))
    return tables


def _window_name(index: IndexHistory, window: IndexWindow) -> str:
    span = f"{number(window.start)} to {number(window.end)}"
    return f"{window.system}: {span}" if index.has_several_systems else span


def _measures_table(index: IndexHistory, window_column: Column) -> Table:
    """The index of each window, with its three terms."""
    columns = [
        window_column,
        Column("Failures", "whole"),
        Column("R", "index"),
        Column("A", "index"),
        Column("M", "index"),
        Column("Index", "index"),
        Column("Moving average", "index"),
    ]
    has_notes = any(window.note for window in index.windows)
    if has_notes:
        columns.append(Column("Note"))
    rows = []
    for window in index.windows:
        row: list[Cell] = [
            _window_name(index, window),
            window.failures,
            window.reliability,
            window.availability,
            window.maintainability,
            window.value,
            window.moving_average,
        ]
        if has_notes:
            row.append(window.note or None)
        rows.append(row)
    note = "" if rows else "The window is longer than the log; give a shorter --window."
    return Table("index", "Composite index", columns, rows, note=note, most=_MOST_WINDOWS)


def _parameters_table(index: IndexHistory, window_column: Column) -> Table:
    columns = [window_column, *(Column(label, "brief") for label in _PARAMETERS.values())]
    rows: list[list[Cell]] = [
        [_window_name(index, window), *window.parameters] for window in index.windows
    ]
    return Table("windows", "Parameters of each window", columns, rows, "never")


def _response_table(index: IndexHistory) -> Table:
    change = f"{number(100 * RESPONSE_STEP)} %"
    columns = [
        Column("Parameter"),
        Column(f"{change} lower", "index"),
        Column(f"{change} higher", "index"),
    ]
    rows: list[list[Cell]] = [
        [_PARAMETERS[name], response.lower, response.higher]
        for name, response in index.responses.items()
    ]
    return Table("response", "Change in the mean index", columns, rows)
