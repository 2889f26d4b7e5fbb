"""The tables and charts of a simulation, from the figures of each alternative."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lcc_engine.analysis.risk.charts import yearly_chart
from lcc_engine.analysis.simulate.figures import Figures
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart, Plot, Series
from lcc_engine.results.formats import Figure, Style, Written, measured, styled
from lcc_engine.results.tables import Cell, Column, Shown, Table

_SHOWN_PERCENTILES = ("5", "10", "50", "80", "90", "95")
_MOST_ITEMS = 20
_ROUNDING_NOISE = 1e-12
_CAUSES = {
    "repair": "Repair",
    "replacement": "Replacement",
    "task": "Scheduled tasks",
    "inspection": "Inspection",
    "delay": "Logistic delay",
    "crew": "Waiting for a crew",
    "spares": "Waiting for a spare",
}
_MEASURES: dict[str, tuple[str, Style]] = {
    "present_value": ("Present value ({currency})", "money"),
    "operational_availability": ("Operational availability", "probability"),
    "failures": ("Failures", "number"),
    "replacements": ("Replacements", "number"),
    "inspections": ("Inspections", "number"),
    "task_actions": ("Scheduled tasks", "number"),
    "stock_outs": ("Stock-outs", "number"),
    "crew_utilisation": ("Crew utilisation", "percent"),
    "mtbf": ("MTBF ({use})", "number"),
    "usage": ("Use ({use})", "number"),
    "downtime": ("Downtime (h)", "number"),
}


def known(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _reach(figure: Figures) -> float | None:
    """Half the width of its interval, before that was cut at a limit."""
    return known(max(figure["high"] - figure["mean"], figure["mean"] - figure["low"]))


def rounded(mean: float, error: float, style: Style) -> tuple[str, str]:
    """The error to two significant digits, and the mean to the same place. An exact mean keeps its own style."""
    if error <= _ROUNDING_NOISE * abs(mean):
        return styled(mean, style), "0"
    scale, suffix = (100, " %") if style == "percent" else (1, "")
    # Read from the rounded error, because 0.0996 becomes 0.10.
    places = 1 - int(f"{error * scale:.1e}".partition("e")[2])

    def written(value: float) -> str:
        return f"{round(value * scale, places) + 0.0:,.{max(places, 0)}f}{suffix}"

    return written(mean), written(error)


def with_error(figure: Figures, style: Style) -> str:
    return " ± ".join(rounded(float(figure["mean"]), _reach(figure) or 0, style))


def _pair(figure: Figures | None, style: Style) -> list[Cell]:
    """A mean and its error. Only their wording is rounded."""
    mean, error = (known(figure["mean"]), _reach(figure)) if figure else (None, None)
    if mean is None or error is None:
        return [Figure(mean, style), None]
    return list(map(Written, (mean, error), rounded(mean, error, style)))


def _row(label: str, figure: Figures, style: Style) -> list[Cell]:
    return [label, *_pair(figure, style), Figure(known(figure["analytic"]), style)]


def _is_seen(figure: Figures | None) -> bool:
    return bool(figure and (known(figure["mean"]) or known(figure["analytic"])))


def summary(figures: Mapping[str, Figures], cost: str, title: str) -> Table:
    parts: list[tuple[str, str, Style, Style]] = [
        (cost, title, "money", "money"),
        ("operational_availability", "Availability", "probability", "brief"),
        ("failures", "Failures", "brief", "brief"),
    ]
    parts = [part for part in parts if any(own[part[0]] for own in figures.values())]
    columns = [Column("Alternative")]
    for _, header, style, error in parts:
        columns += [Column(header, style), Column(f"{header} error", error, "±")]
    rows: list[list[Cell]] = [
        [name, *(cell for key, _, style, _ in parts for cell in _pair(own[key], style))]
        for name, own in figures.items()
    ]
    return Table("summary", "Means over the study", columns, rows)


def comparisons(found: Mapping[str, Figures], baseline: str, currency: str) -> Table:
    columns = [
        Column("Alternative"),
        Column(f"Saving ({currency})", "money"),
        Column("Saving error", "money", "±"),
    ]
    columns += [
        Column("Availability gain", "brief"),
        Column("Availability gain error", "brief", "±"),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            *_pair(own["net_savings"], "money"),
            *_pair(own["operational_availability"], "brief"),
        ]
        for name, own in found.items()
    ]
    return Table("comparisons", f"Against {baseline}, history by history", columns, rows)


def percentiles(figures: Mapping[str, Figures], cost: str, title: str) -> Table:
    columns = [Column("Alternative"), *(Column(f"P{key}", "money") for key in _SHOWN_PERCENTILES)]
    rows = [
        [name, *(own[cost]["percentiles"][key] for key in _SHOWN_PERCENTILES)]
        for name, own in figures.items()
        if own[cost]
    ]
    return Table("percentiles", f"{title}: percentiles of the histories", columns, rows)


def requirements(figures: Mapping[str, Figures]) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            each["text"],
            None
            if known(each["actual"]) is None
            else Written(each["actual"], measured(each["actual"], each["unit"])),
            ("met" if each["met"] else "missed") + ", not resolved" * (not each["resolved"]),
        ]
        for name, own in figures.items()
        for each in own["requirements"]
    ]
    columns = [
        Column("Alternative"),
        Column("Requirement"),
        Column("Simulated", "number"),
        Column("Verdict"),
    ]
    return Table("requirements", "Requirements", columns, rows)


def details(alternative: Alternative, own: Figures, is_alone: bool) -> list[Table]:
    name, currency = alternative.name, alternative.units.currency
    beside = [
        Column("Simulated", "number"),
        Column("Error", "brief", "±"),
        Column("Analytic", "number"),
    ]
    rows = [
        _row(label.format(currency=currency, use=own["use_unit"]), own[key], style)
        for key, (label, style) in _MEASURES.items()
        if _is_seen(own[key])
    ]
    causes = (own["downtime_by_cause"] or {}).items()
    rows += [
        _row(f"- {_CAUSES[cause].lower()}", figure, "number")
        for cause, figure in causes
        if _is_seen(figure)
    ]
    lines = [_row(line, figure, "money") for line, figure in (own["costs"] or {}).items()]
    items: list[list[Cell]] = [
        [
            *_row(item, each["failures"], "brief"),
            each["replacements"]["mean"],
            each["stock_outs"]["mean"],
        ]
        for item, each in sorted(
            own["items"].items(), key=lambda pair: -pair[1]["failures"]["mean"]
        )
    ]
    by_item = [Column("Item"), Column("Failures", "brief"), *beside[1:]]
    by_item += [Column("Replacements", "brief"), Column("Stock-outs", "brief")]
    shown: Shown = "always" if is_alone else "by_year"
    return [
        Table(
            join_name(("measures", name)),
            f"{name}: over the study",
            [Column("Measure"), *beside],
            rows,
        ),
        Table(
            join_name(("costs", name)),
            f"{name}: present values ({currency})",
            [Column("Cost"), *beside],
            lines,
            shown,
        ),
        Table(
            join_name(("items", name)), f"{name}: items", by_item, items, shown, most=_MOST_ITEMS
        ),
        _by_year(alternative, own["by_year"]),
    ]


def _by_year(alternative: Alternative, yearly: Figures) -> Table:
    series: list[tuple[Column, Sequence[Cell]]] = []

    def add(column: Column, values: Array) -> None:
        series.append((column, [known(value) for value in values]))

    if cost := yearly["cost"]:
        add(Column("Cost", "money"), cost["mean"])
        add(Column("Cost P90", "money"), cost["percentiles"]["90"])
    if up := yearly["operational_availability"]:
        add(Column("Availability", "chance"), up["mean"])
        add(Column("Availability P10", "chance", "P10"), up["percentiles"]["10"])
    failures = [
        _pair({part: yearly["failures"][part][year] for part in ("mean", "low", "high")}, "brief")
        for year in range(alternative.timeline.years + 1)
    ]
    series.append((Column("Failures", "brief"), [mean for mean, _ in failures]))
    series.append((Column("Failures error", "brief", "±"), [error for _, error in failures]))
    if yearly["stock_outs"]["mean"].any():
        add(Column("Stock-outs", "brief"), yearly["stock_outs"]["mean"])
    rows = [
        [alternative.timeline.label(year), *(values[year] for _, values in series)]
        for year in range(not cost, alternative.timeline.years + 1)
    ]
    columns = [Column("Year"), *(column for column, _ in series)]
    return Table(
        join_name(("by_year", alternative.name)),
        f"{alternative.name} by year",
        columns,
        rows,
        "by_year",
    )


def charts(
    alternatives: Mapping[str, Alternative], figures: Mapping[str, Figures], currency: str
) -> list[Chart]:
    def years(name: str) -> list[int]:
        timeline = alternatives[name].timeline
        return [timeline.label(year) for year in range(1, timeline.years + 1)]

    def yearly(key: str, title: str, axis: Axis) -> list[Chart]:
        series = []
        for name, own in figures.items():
            if figure := own["by_year"][key]:
                served = np.flatnonzero(np.isfinite(figure["mean"][1:]))
                x = np.array(years(name), dtype=float)[served]
                mean, low, high = (figure[part][1:][served] for part in ("mean", "low", "high"))
                series += [Series(name, x, low, "band", high), Series(name, x, mean)]
        return [
            Plot(key, f"{title} by year, with 95 % intervals", Axis("Year", "year"), axis, series)
        ] * bool(series)

    found = yearly("operational_availability", "Operational availability", Axis("Availability"))
    timed = {
        name: own["downtime_by_cause"] for name, own in figures.items() if own["downtime_by_cause"]
    }
    sets = [
        BarSet(label, [float(own[cause]["mean"]) for own in timed.values()])
        for cause, label in _CAUSES.items()
    ]
    if sets := [each for each in sets if any(each.values)]:
        axis = Axis("Downtime of the fleet (h)", "from_zero")
        found.append(
            Bars(
                "downtime", "Downtime over the study, by cause", axis, list(timed), sets, "stacked"
            )
        )
    found += yearly("failures", "Failures", Axis("Failures", "from_zero"))
    return found + [
        yearly_chart(alternatives[name], own["by_year"]["cost"]["percentiles"], currency)
        for name, own in figures.items()
        if own["by_year"]["cost"]
    ]
