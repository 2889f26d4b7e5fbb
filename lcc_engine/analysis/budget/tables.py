"""The tables of a budget.

Throughout, `prefix` names the alternative in a title if there are several, `unit` is the money that
the amounts are in, and `group_header` says whether the groups are funds or cost elements.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from lcc_engine.analysis.budget.contingency.draws import excess
from lcc_engine.analysis.budget.record import AlternativeBudget, Moves, Profile, Staff
from lcc_engine.formula.names import join_name
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import listing
from lcc_engine.results.tables import Cell, Column, Table
from lcc_engine.results.year_labels import YearLabels

_MOST_ROWS = 60
_SURPLUS = "Income left over"


def summary_table(budgets: Sequence[AlternativeBudget], unit: str) -> Table:
    """The alternatives side by side."""
    has_contingency = any(budget.whole.has_contingency for budget in budgets)
    has_sunk_years = any(budget.first_open for budget in budgets)
    has_surplus = any(budget.whole.surplus.any() for budget in budgets)
    columns = [Column("Alternative"), Column("Request", "money")]
    if has_contingency:
        columns.append(Column("Of which contingency", "money"))
    if has_sunk_years:
        columns += _money_columns(["Sunk", "Total"])
    if has_surplus:
        columns.append(Column(_SURPLUS, "money"))
    rows = []
    for budget in budgets:
        row: list[Cell] = [budget.name, budget.whole.request]
        if has_contingency:
            row.append(budget.whole.total_contingency)
        if has_sunk_years:
            row += [budget.whole.spent, float(budget.whole.funding.sum())]
        if has_surplus:
            row.append(float(budget.whole.surplus.sum()))
        rows.append(row)
    return Table("requests", f"Requests ({unit})", columns, rows)


def fund_table(budget: AlternativeBudget, prefix: str, unit: str) -> Table:
    """A row for each year, and a column for each fund."""
    headers = [*budget.funds, "All funds"]
    series = [profile.funding for profile in (*budget.funds.values(), budget.whole)]
    if budget.whole.has_contingency:
        headers.append("Of which contingency")
        series.append(budget.whole.contingency)
    income_used = excess(budget.whole.income, budget.whole.surplus)
    for header, income in (("Income used", income_used), (_SURPLUS, budget.whole.surplus)):
        if income.any():
            headers.append(header)
            series.append(income)
    amounts = np.column_stack(series)
    return Table(
        join_name(("budget", budget.name)),
        f"{prefix}Budget by fund ({unit})",
        [Column("Year"), *_money_columns(headers)],
        _yearly_rows(budget, amounts),
        note=f"{_sunk_note(budget)} {_income_note(budget)}".strip(),
        total=["Total", *amounts.sum(axis=0).tolist()],
    )


def element_table(budget: AlternativeBudget, prefix: str, unit: str) -> Table:
    """A row for each cost element, and a column for each year."""
    has_contingency = budget.whole.has_contingency
    years = [Column(str(label), "money", is_year=True) for label in budget.year_labels]
    headers = ["Total"]
    if has_contingency:
        headers.append("Of which contingency")

    def row(name: str, amounts: Array, contingency: float) -> list[Cell]:
        cells: list[Cell] = [name, *amounts.tolist(), float(amounts.sum())]
        if has_contingency:
            cells.append(contingency)
        return cells

    whole = budget.whole
    rows = [
        row(name, group.by_year, group.total_contingency) for name, group in budget.groups.items()
    ]
    note = _sunk_note(budget)
    if whole.surplus.any():
        rows.append(row(_SURPLUS, whole.surplus, 0.0))
        note += " Income left over is added back, since it pays no other year's or fund's bills."
    return Table(
        join_name(("budget", budget.name)),
        f"{prefix}Budget by element ({unit})",
        [Column("Element"), *years, *_money_columns(headers)],
        rows,
        note=note.strip(),
        total=row("Total", whole.funding, whole.total_contingency),
        most=_MOST_ROWS,
    )


def actuals_table(budget: AlternativeBudget, prefix: str, unit: str, group_header: str) -> Table:
    """What each group has spent, against its plan."""
    has_unreported = any(profile.unreported for profile in budget.groups.values())
    columns = [Column(group_header), Column("Planned", "money"), Column("Spent", "money")]
    if has_unreported:
        columns.append(Column("Of which estimated", "money"))
    columns += [
        Column("Variance", "money"),
        Column("Variance share", "change", short="%"),
        Column("At completion", "money"),
    ]

    def row(name: str, profile: Profile) -> list[Cell]:
        planned = profile.planned_to_date
        cells: list[Cell] = [name, planned, profile.spent]
        if has_unreported:
            cells.append(profile.unreported)
        share = profile.variance / abs(planned) if planned else None
        return [*cells, profile.variance, share, profile.at_completion]

    return Table(
        join_name(("actuals", budget.name)),
        f"{prefix}Up to year {budget.last_sunk_label} ({unit})",
        columns,
        [row(name, profile) for name, profile in budget.groups.items()],
        note="A positive variance is an overrun. The estimate at completion has no contingency.",
        total=row("Total", budget.whole),
        most=_MOST_ROWS,
    )


def ceiling_table(budget: AlternativeBudget, prefix: str, unit: str, years: YearLabels) -> Table:
    """A row for each ceiling in each year in which it applies."""
    columns = [Column("Ceiling for"), *_money_columns(["Ceiling", "Request", "Shortfall"])]
    note = ""
    if budget.exposure:
        columns.append(Column("Chance over", "chance"))
        note = "The chance is that of the year's cost passing the ceiling."
    rows: list[list[Cell]] = []
    for ceiling in budget.ceilings:
        series = [ceiling.amounts, ceiling.requests, ceiling.shortfalls]
        if ceiling.exceedance:
            series.append(ceiling.exceedance.by_year)
        for year in ceiling.years:
            figures = [float(values[year]) for values in series]
            rows.append([f"{ceiling.name}, {years.of(budget.year_labels[year])}", *figures])
    name = join_name(("ceilings", budget.name))
    return Table(name, f"{prefix}Ceilings ({unit})", columns, rows, note=note)


def moves_table(
    budget: AlternativeBudget, moves: Moves, prefix: str, unit: str, years: YearLabels
) -> Table:
    """A row for each open year of each fund in which money may move, against its request."""
    columns = [
        Column("Fund"),
        *_money_columns(["Request", "Mean need"]),
        Column("Chance over", "chance"),
        Column("Then over by", "money"),
    ]
    rows: list[list[Cell]] = []
    for fund, risk in moves.funds.items():
        requests = budget.funds[fund].request_by_year
        figures = np.column_stack([requests, risk.mean, risk.probability_over, risk.mean_overrun])
        for year in range(budget.first_open, len(requests)):
            if figures[year].any():
                rows.append(
                    [f"{fund}, {years.of(budget.year_labels[year])}", *figures[year].tolist()]
                )
    return Table(
        join_name(("moves", budget.name)),
        f"{prefix}If money moves between years ({unit})",
        columns,
        rows,
        note=f"It moves with {listing(moves.causes)}. Money that moves is requested once, in its "
        "planned year, and must be carried over or requested again if it lapses.",
        most=_MOST_ROWS,
    )


def staff_table(budget: AlternativeBudget, staff: Staff, prefix: str) -> Table:
    """A row for each year, and a column for each role."""
    headers = [*staff.roles, "All roles"]
    people = np.column_stack([*staff.roles.values(), staff.by_year])
    return Table(
        join_name(("staff", budget.name)),
        f"{prefix}Staff (full-time equivalents)",
        [Column("Year"), *(Column(header, "ratio") for header in headers)],
        _yearly_rows(budget, people),
        note=f"One person works {number(staff.hours_per_person)} h a year.",
    )


def long_table(budgets: Sequence[AlternativeBudget], group_header: str) -> Table:
    """A row for each alternative, group and year, for a file that holds one table."""
    columns = [Column("Alternative"), Column(group_header), Column("Year"), Column("Status")]
    columns += _money_columns(["Planned", "Contingency", "Amount"])
    has_surplus = any(budget.whole.surplus.any() for budget in budgets)
    if has_surplus:
        columns += _money_columns([_SURPLUS, "Request"])
    rows: list[list[Cell]] = []
    for budget in budgets:
        for group, profile in budget.groups.items():
            series = [profile.planned, profile.contingency, profile.by_year]
            if has_surplus:
                series += [profile.surplus, profile.request_by_year]
            for year, amounts in enumerate(np.column_stack(series).tolist()):
                status = "open" if year >= budget.first_open else "sunk"
                rows.append([budget.name, group, budget.year_labels[year], status, *amounts])
    return Table("budget", "Budget", columns, rows)


def _money_columns(headers: Iterable[str]) -> list[Column]:
    return [Column(header, "money") for header in headers]


def _yearly_rows(budget: AlternativeBudget, values: Array) -> list[list[Cell]]:
    """An array of years x columns as rows, each led by the label of its year."""
    return [[label, *row] for label, row in zip(budget.year_labels, values.tolist(), strict=True)]


def _income_note(budget: AlternativeBudget) -> str:
    if not budget.whole.income.any():
        return ""
    return "Income is used for the bills of its own fund and year, which are shown net of it."


def _sunk_note(budget: AlternativeBudget) -> str:
    if not budget.first_open:
        return ""
    if not budget.actuals:
        figures = "estimates"
    elif budget.whole.unreported:
        figures = "actuals and estimates"
    else:
        figures = "actuals"
    return (
        f"Up to year {budget.last_sunk_label} these are {figures}, "
        "which are sunk and not requested."
    )
