"""The tables and charts of a budget. A `prefix` names the alternative in titles, where there are several."""

import numpy as np

from lcc_engine.analysis.budget.request import Profile, Request
from lcc_engine.formula.names import join_name
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart, Plot, Series
from lcc_engine.results.tables import Cell, Column, Table

_MOST_DRAWN = 8
_MOST_ROWS = 60


def summary(requests: list[Request], unit: str) -> Table:
    """The alternatives side by side."""
    amounts = {"Request": [each.whole.request for each in requests]}
    if any(each.whole.contingency.any() for each in requests):
        amounts["Of which contingency"] = [float(each.whole.contingency.sum()) for each in requests]
    if any(each.first_open for each in requests):
        amounts["Sunk"] = [each.whole.spent for each in requests]
        amounts["Total"] = [each.whole.total for each in requests]
    columns = [Column("Alternative"), *(Column(header, "money") for header in amounts)]
    rows: list[list[Cell]] = [
        [each.name, *row] for each, *row in zip(requests, *amounts.values(), strict=True)
    ]
    return Table("requests", f"Requests ({unit})", columns, rows)


def by_fund(request: Request, prefix: str, unit: str) -> Table:
    series = [*(each.by_year for each in request.funds.values()), request.whole.by_year]
    columns = [
        Column("Year"),
        *(Column(name, "money") for name in request.funds),
        Column("All funds", "money"),
    ]
    if request.whole.contingency.any():
        series.append(request.whole.contingency)
        columns.append(Column("Of which contingency", "money"))
    values = np.column_stack(series)
    rows: list[list[Cell]] = [
        [label, *row] for label, row in zip(request.labels, values.tolist(), strict=True)
    ]
    name, title = join_name(("budget", request.name)), f"{prefix}Budget by fund ({unit})"
    return Table(
        name,
        title,
        columns,
        rows,
        note=_sunk(request),
        total=["Total", *values.sum(axis=0).tolist()],
    )


def by_group(request: Request, prefix: str, unit: str) -> Table:
    def row(name: str, profile: Profile) -> list[Cell]:
        return [
            name,
            *profile.by_year.tolist(),
            profile.total,
            *[float(profile.contingency.sum())] * has_contingency,
        ]

    has_contingency = bool(request.whole.contingency.any())
    headers = [*map(str, request.labels), "Total", *["Of which contingency"] * has_contingency]
    return Table(
        join_name(("budget", request.name)),
        f"{prefix}Budget by element ({unit})",
        [Column("Element"), *(Column(header, "money") for header in headers)],
        [row(*each) for each in request.groups.items()],
        note=_sunk(request),
        total=row("Total", request.whole),
        most=_MOST_ROWS,
    )


def _sunk(request: Request) -> str:
    if not request.first_open:
        return ""
    actuals = "actuals and estimates" if request.whole.unreported else "actuals"
    basis = actuals if request.booked else "estimates"
    return f"Up to year {request.labels[request.first_open - 1]} these are {basis}, which are sunk and not requested."


def to_date(request: Request, prefix: str, unit: str, kind: str) -> Table:
    def row(name: str, each: Profile) -> list[Cell]:
        gap = [each.unreported] * has_gaps
        share = each.variance / abs(each.planned_to_date) if each.planned_to_date else None
        return [
            name,
            each.planned_to_date,
            each.spent,
            *gap,
            each.variance,
            share,
            each.at_completion,
        ]

    has_gaps = any(each.unreported for each in request.groups.values())
    headers = ["Planned", "Spent", *["Of which estimated"] * has_gaps, "Variance"]
    columns = [Column(kind), *(Column(header, "money") for header in headers)]
    return Table(
        join_name(("actuals", request.name)),
        f"{prefix}Up to year {request.labels[request.first_open - 1]} ({unit})",
        [*columns, Column("Variance share", "change", "%"), Column("At completion", "money")],
        [row(*each) for each in request.groups.items()],
        note="A positive variance is an overrun. The estimate at completion has no contingency.",
        total=row("Total", request.whole),
        most=_MOST_ROWS,
    )


def ceilings(request: Request, prefix: str, unit: str) -> Table:
    columns = [
        Column("Ceiling for"),
        *(Column(header, "money") for header in ("Ceiling", "Request", "Shortfall")),
    ]
    rows: list[list[Cell]] = []
    for limit in request.limits:
        series = [
            limit.amounts,
            limit.requests,
            limit.shortfalls,
            *([] if limit.chances is None else [limit.chances]),
        ]
        rows += [
            [f"{limit.name}, {request.labels[year]}", *(float(each[year]) for each in series)]
            for year in limit.years
        ]
    columns += [Column("Chance over", "chance")] * bool(request.exposure)
    note = "The chance is that of the year's cost passing the ceiling." * bool(request.exposure)
    return Table(
        join_name(("ceilings", request.name)),
        f"{prefix}Ceilings ({unit})",
        columns,
        rows,
        note=note,
    )


def staff(request: Request, prefix: str) -> Table:
    columns = [Column("Year"), *(Column(name, "ratio") for name in (*request.staff, "All roles"))]
    values = np.column_stack([*request.staff.values(), request.headcount]).tolist()
    rows: list[list[Cell]] = [
        [label, *row] for label, row in zip(request.labels, values, strict=True)
    ]
    note = f"One person works {number(request.hours_per_person)} h a year."
    title = f"{prefix}Staff (full-time equivalents)"
    return Table(join_name(("staff", request.name)), title, columns, rows, note=note)


def long_form(requests: list[Request], kind: str) -> Table:
    columns = [Column("Alternative"), Column(kind), Column("Year"), Column("Status")]
    columns += [Column(header, "money") for header in ("Planned", "Contingency", "Amount")]
    rows: list[list[Cell]] = [
        [
            request.name,
            name,
            request.labels[year],
            "open" if year >= request.first_open else "sunk",
            *amounts,
        ]
        for request in requests
        for name, each in request.groups.items()
        for year, amounts in enumerate(
            np.column_stack([each.planned, each.contingency, each.by_year]).tolist()
        )
    ]
    return Table("budget", "Budget", columns, rows)


def _largest(series: dict[str, Array]) -> list[BarSet]:
    kept = set(sorted(series, key=lambda name: -np.abs(series[name]).sum())[:_MOST_DRAWN])
    rest = [values for name, values in series.items() if name not in kept]
    sets = [BarSet(name, values) for name, values in series.items() if name in kept]
    return [*sets, BarSet("Other", np.sum(rest, axis=0))] if rest else sets


def yearly_chart(request: Request, prefix: str, unit: str) -> Bars:
    sets = _largest({name: each.estimate for name, each in request.groups.items()})
    sets += [BarSet("Contingency", request.whole.contingency)] * bool(
        request.whole.contingency.any()
    )
    name, years = join_name(("budget", request.name)), list(map(str, request.labels))
    sunk = f" (sunk up to {years[request.first_open - 1]})" if request.first_open else ""
    return Bars(name, f"{prefix}Budget by year{sunk}", Axis(unit), years, sets, "yearly")


def further_charts(request: Request, prefix: str, unit: str) -> list[Chart]:
    charts: list[Chart] = []
    for limit in request.limits[:_MOST_DRAWN]:
        if years := limit.years:
            labels = [request.labels[year] for year in years]
            series = [
                Series("Request", labels, limit.requests[years], "points"),
                Series(
                    "Ceiling", labels, limit.amounts[years], "dashes" if years[1:] else "points"
                ),
            ]
            name, title = (
                join_name(("ceiling", request.name, limit.name)),
                f"{prefix}The ceiling for {limit.name}",
            )
            charts.append(Plot(name, title, Axis("Year", "year"), Axis(unit, "from_zero"), series))
    if request.staff:
        name, axis = join_name(("staff", request.name)), Axis("Full-time equivalents")
        categories = list(map(str, request.labels))
        charts.append(
            Bars(
                name, f"{prefix}Staff by year", axis, categories, _largest(request.staff), "yearly"
            )
        )
    return charts
