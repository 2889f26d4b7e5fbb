"""The charts of a trend."""

import numpy as np

from lcc_engine.analysis.trend.record import IndexHistory, Pareto, TrendRecord
from lcc_engine.analysis.trend.tables import MOST_SUBSYSTEMS
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart, Plot, Series
from lcc_engine.results.formats import with_unit

# The half-width of a 95 % interval, in standard errors.
_HALF_WIDTH = 1.959964
_POINTS = 101
_MOST_SYSTEMS = 8


def trend_charts(record: TrendRecord) -> list[Chart]:
    """The mean cumulative failures, then the subsystems and the index where there are any."""
    charts: list[Chart] = [_failures_plot(record)]
    if record.pareto:
        charts.append(_pareto_bars(record.pareto))
    if record.index and record.index.mean is not None:
        charts.append(_index_plot(record.index, record.unit))
    return charts


def _failures_plot(record: TrendRecord) -> Plot:
    """The observed mean cumulative failures with their band, and the fitted power law."""
    curve = record.curve
    edges = np.concatenate([[0], curve.times, [record.end]])
    levels = np.concatenate([[0], curve.mean, curve.mean[-1:]])
    # A band on the logarithm stays above zero.
    factor = np.exp(_HALF_WIDTH * curve.standard_error / curve.mean)
    times = np.linspace(0, record.end, _POINTS)
    expected = (times / record.power_law.scale.value) ** record.power_law.shape.value
    observed = "Observed, with 95 % band"
    series = [
        Series(observed, edges, levels, "steps"),
        Series(observed, curve.times, curve.mean / factor, "band", curve.mean * factor),
        Series("Power law", times, expected, "dashes"),
    ]
    across = Axis(with_unit("Time", record.unit), "from_zero")
    upward = Axis("Failures a system", "from_zero")
    return Plot("mean_cumulative_failures", "Mean cumulative failures", across, upward, series)


def _pareto_bars(pareto: Pareto) -> Bars:
    """The shares of the subsystems that fail most."""
    leading = pareto.by_count[:MOST_SUBSYSTEMS]
    names = [row.subsystem for row in leading]
    sets = [BarSet("Failures", [row.share for row in leading])]
    if pareto.by_repair_time:
        shares = {row.subsystem: row.share for row in pareto.by_repair_time}
        sets.append(BarSet("Repair time", [shares[name] for name in names]))
    axis = Axis("Share of the total", "percent")
    return Bars("pareto", "Subsystems, most failures first", axis, names, sets)


def _index_plot(index: IndexHistory, unit: str) -> Plot:
    """The index and its moving average, for the first systems that have one."""
    systems = list(dict.fromkeys(window.system for window in index.windows if not window.note))
    series = []
    for system in systems[:_MOST_SYSTEMS]:
        windows = [window for window in index.windows if window.system == system]
        middles = [(window.start + window.end) / 2 for window in windows]
        values = [window.value for window in windows]
        averages = [window.moving_average for window in windows]
        if index.has_several_systems:
            series += [Series(system, middles, values, "points"), Series(system, middles, averages)]
        else:
            series.append(Series("Index", middles, values, "points"))
            series.append(Series("Moving average", middles, averages))
    title = "Composite index"
    if len(systems) > _MOST_SYSTEMS:
        title += f", first {_MOST_SYSTEMS} systems"
    across = Axis(with_unit("Middle of the window", unit), "from_zero")
    return Plot("index", title, across, Axis("Index"), series)
