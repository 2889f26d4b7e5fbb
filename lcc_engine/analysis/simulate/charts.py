"""The charts of a simulation."""

from collections.abc import Mapping

import numpy as np

from lcc_engine.analysis.downtime import CAUSE_LABELS
from lcc_engine.analysis.risk.charts import cumulative_chart, yearly_chart
from lcc_engine.analysis.simulate.record import Measure, SimulationRecord
from lcc_engine.analysis.simulate.yearly_money import yearly_money
from lcc_engine.analysis.view import constant_money
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart, Plot, Series


def simulation_charts(record: SimulationRecord, cost_words: str) -> list[Chart]:
    """The spread of the cost, availability, downtime by cause, failures and the cost by year."""
    model = record.model
    money = constant_money(model)
    charts: list[Chart] = []
    spreads = {name: cost.spread for name, cost in record.compared_costs.items()}
    if any(spread.varies for spread in spreads.values()):
        charts.append(cumulative_chart(spreads, cost_words, money))

    if record.availabilities:
        charts.append(_availability_chart(record))
    downtime = _downtime_chart(record)
    if downtime.sets:
        charts.append(downtime)
    charts.append(_failure_chart(record))

    for name, fleet in record.alternatives.items():
        if fleet.costs:
            yearly, prices = yearly_money(record, name)
            bands = {key: costs * prices for key, costs in fleet.costs.bands.items()}
            charts.append(yearly_chart(model.alternatives[name], bands, yearly))
    return charts


def _availability_chart(record: SimulationRecord) -> Plot:
    return Plot(
        "operational_availability",
        "Operational availability by year, with 95 % intervals",
        Axis("Year", "year"),
        Axis("Availability"),
        _yearly_series(record, record.availabilities),
    )


def _failure_chart(record: SimulationRecord) -> Plot:
    failures = {name: fleet.failures for name, fleet in record.alternatives.items()}
    return Plot(
        "failures",
        "Failures by year, with 95 % intervals",
        Axis("Year", "year"),
        Axis("Failures", "from_zero"),
        _yearly_series(record, failures),
    )


def _yearly_series(record: SimulationRecord, measures: Mapping[str, Measure]) -> list[Series]:
    """A band and a line for each alternative, over the years from 1 that have a mean."""
    series = []
    for name, measure in measures.items():
        means = measure.by_year
        years = 1 + np.flatnonzero(np.isfinite(means.mean[1:]))
        timeline = record.model.alternatives[name].timeline
        labels = np.array([timeline.label(year) for year in years.tolist()], dtype=float)
        series.append(Series(name, labels, means.low[years], "band", means.high[years]))
        series.append(Series(name, labels, means.mean[years]))
    return series


def _downtime_chart(record: SimulationRecord) -> Bars:
    """It has a set of bars for each cause that stopped some fleet, and so perhaps none."""
    timings = {name: fleet.timing for name, fleet in record.alternatives.items() if fleet.timing}
    sets = []
    for cause, label in CAUSE_LABELS.items():
        hours = [timing.downtime_by_cause[cause].whole.mean for timing in timings.values()]
        if any(hours):
            sets.append(BarSet(label, hours))
    axis = Axis("Downtime of the fleet (h)", "from_zero")
    title = "Downtime over the study, by cause"
    return Bars("downtime", title, axis, list(timings), sets, "stacked")
