"""The charts of a study of maintenance."""

import math
from collections.abc import Mapping

from lcc_engine.analysis.maintain.crews.record import Staffing
from lcc_engine.analysis.maintain.record import RecurringWork, ReplacementPlan
from lcc_engine.analysis.maintain.tables import Heading, by_saving
from lcc_engine.formula.names import join_name
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis, Marker, Plot, Series

_MOST_CURVES = 4


def cost_rate_charts(plan: ReplacementPlan, heading: Heading) -> list[Plot]:
    """The long-run cost rate against the interval, for the items with the most to save."""
    charts = []
    for row, item in by_saving(plan).items():
        long_run = item.long_run
        if long_run is None or long_run.curve is None:
            continue
        curve = long_run.curve
        series = [Series("Planned replacement", curve.intervals, curve.costs)]
        if long_run.run_to_failure_rate < math.inf:
            level = [long_run.run_to_failure_rate, long_run.run_to_failure_rate]
            series.append(Series("Run to failure", curve.intervals[[0, -1]], level, "dashes"))
        chart = Plot(
            join_name(("cost_rate", heading.alternative, row)),
            f"{heading.prefix}Long-run cost of {row}",
            Axis(f"Replacement interval ({item.unit})", "from_zero"),
            Axis(f"{heading.money.in_full.heading}/{item.unit}", "from_zero"),
            series,
            [Marker(long_run.interval, f"best: {number(long_run.interval, 4)} {item.unit}")],
        )
        charts.append(heading.money.in_full.plot(chart))
    return charts[:_MOST_CURVES]


def present_value_charts(
    section: str, work: Mapping[str, RecurringWork], heading: Heading
) -> list[Plot]:
    """The present value against the interval, for the first few inspections or tasks."""
    charts = []
    for row, found in work.items():
        study = found.study
        if study is None or study.curve is None:
            continue
        chart = Plot(
            join_name((section, heading.alternative, row)),
            f"{heading.prefix}Present value by the interval of {row}",
            Axis(f"Interval ({found.unit})", "from_zero"),
            Axis(heading.money.heading),
            [Series("Present value", study.curve.intervals, study.curve.costs)],
            [Marker(study.interval, f"best: {number(study.interval)} {found.unit}")],
        )
        charts.append(heading.money.plot(chart))
    return charts[:_MOST_CURVES]


def crew_chart(peak: Staffing, heading: Heading) -> Plot:
    """The yearly cost of crews and downtime against the number of crews."""
    numbers = [option.crews for option in peak.options]
    costs = [heading.money.of(option.yearly_cost) for option in peak.options]
    return Plot(
        join_name(("crews", heading.alternative)),
        f"{heading.prefix}Cost of crews and downtime",
        Axis("Crews", ticks=[(crews, str(crews)) for crews in numbers]),
        Axis(f"{heading.money.heading} a year"),
        [
            Series("Crews and downtime", numbers, costs, "line"),
            Series("Crews and downtime", numbers, costs, "points"),
        ],
    )
