"""Words and arranges the comparison of two budgets."""

from collections.abc import Iterator
from typing import Any

from lcc_engine.analysis.diff.budgets.record import (
    BudgetComparison,
    BudgetMovement,
    FundMovement,
    YearlyMovement,
)
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis, Bars, BarSet
from lcc_engine.results.formats import listing
from lcc_engine.results.money import Money
from lcc_engine.results.tables import Cell, Column, Table

_MOVEMENT_COLUMNS = (Column("Old", "money"), Column("New", "money"), Column("Change", "money"))


def budget_sentences(comparison: BudgetComparison, money: Money) -> Iterator[str]:
    """The sentences on the budgets. Without a confidence there are none unless one moves."""
    budgets = []
    surpluses = []
    for name, movement in comparison.movements.items():
        owner = f" for {name}" if len(comparison.movements) > 1 else ""
        if words := _how_it_moves(movement, money, owner):
            budgets.append(words)
        if change := movement.whole.surplus.total_change:
            surpluses.append(_rises_or_falls(change, money) + owner)
    opening = f"In money of the day{_at_confidence(comparison)}, the budget"
    if budgets:
        yield f"{opening} {listing(budgets)}."
    elif comparison.movements and comparison.confidence is not None:
        yield f"{opening} is unchanged."
    if surpluses:
        yield f"Income left over {listing(surpluses)}."


def budget_conventions(comparison: BudgetComparison) -> list[str]:
    """How the two budgets are drawn, if they are."""
    if not comparison.draws:
        return []
    line = "A value that both cases have takes the same draws in both."
    if comparison.redraws_old:
        line += (
            " They are those of the new case, so the old budget can differ by sampling error "
            "from what lcc budget gives for it."
        )
    return [*comparison.draws.conventions, line]


def budget_tables(comparison: BudgetComparison, name: str, money: Money) -> list[Table]:
    """One alternative's budget by fund and by year, if it moves or a confidence is asked for."""
    movement = comparison.movements.get(name)
    if not movement or not (movement.has_moved or comparison.confidence is not None):
        return []
    basis = f"{_at_confidence(comparison)} ({money.heading})"
    tables = [_fund_table(name, movement, basis), _year_table(name, movement, basis)]
    return list(map(money.table, tables))


def budget_charts(comparison: BudgetComparison, money: Money) -> list[Bars]:
    """The change of each fund in each year, for each alternative that has any."""
    charts = []
    for name, movement in comparison.movements.items():
        sets = [
            BarSet(fund, money.of(moved.change)) for fund, moved in _moved_funds(movement).items()
        ]
        if sets:
            title = f"{name}: change in the budget{_at_confidence(comparison)}"
            axis = Axis(f"{money.heading}")
            years = [str(label) for label in movement.year_labels]
            charts.append(Bars(f"{name}: budget", title, axis, years, sets, layout="yearly"))
    return charts


def budget_rows(comparison: BudgetComparison, money: Money) -> Iterator[list[Cell]]:
    """The change of each fund and year at a confidence, as rows beside those of the bridges."""
    if comparison.confidence is None:
        return
    for name, movement in comparison.movements.items():
        for fund, moved in movement.funds.items():
            for label, change in zip(movement.year_labels, moved.budget.change, strict=True):
                yield [name, "budget of the day", f"{fund}, {label}", money.of(float(change))]


def budget_data(movement: BudgetMovement | None) -> dict[str, Any] | None:
    """The fields of `budget` that docs/diff.md describes."""
    if movement is None:
        return None
    return {
        "years": movement.year_labels,
        **_fund_data(movement.whole),
        "funds": {fund: _fund_data(moved) for fund, moved in movement.funds.items()},
    }


def _fund_data(fund: FundMovement) -> dict[str, Any]:
    return {
        **_yearly_data(fund.budget),
        "request": _yearly_data(fund.request),
        "contingency": _yearly_data(fund.contingency),
        "surplus": _yearly_data(fund.surplus),
    }


def _yearly_data(amounts: YearlyMovement) -> dict[str, Any]:
    return {
        "old": float(amounts.old.sum()),
        "new": float(amounts.new.sum()),
        "change": amounts.total_change,
        "old_by_year": amounts.old,
        "new_by_year": amounts.new,
        "change_by_year": amounts.change,
    }


def _at_confidence(comparison: BudgetComparison) -> str:
    if comparison.confidence is None:
        return ""
    return f" at {number(100 * comparison.confidence)} % confidence"


def _rises_or_falls(change: float, money: Money) -> str:
    direction = "rises" if change > 0 else "falls"
    return f"{direction} by {money.figure(abs(change))} {money.currency}"


def _how_it_moves(movement: BudgetMovement, money: Money, owner: str) -> str | None:
    whole = movement.whole
    if whole.budget.total_change:
        words = _rises_or_falls(whole.budget.total_change, money) + owner
    elif moved := _moved_funds(movement):
        between = "funds" if any(fund.total_change for fund in moved.values()) else "years"
        words = f"keeps its total{owner}, but moves between {between}"
    else:
        return None
    if change := whole.contingency.total_change:
        words += f" (its contingency {_rises_or_falls(change, money)})"
    return words


def _moved_funds(movement: BudgetMovement) -> dict[str, YearlyMovement]:
    budgets = {fund: moved.budget for fund, moved in movement.funds.items()}
    return {fund: budget for fund, budget in budgets.items() if budget.change.any()}


def _totals(amounts: YearlyMovement) -> list[Cell]:
    return [float(amounts.old.sum()), float(amounts.new.sum()), amounts.total_change]


def _fund_table(name: str, movement: BudgetMovement, basis: str) -> Table:
    """A row for each fund, with the change in each part of it that either version has."""
    whole = movement.whole
    shown = {
        "Change in request": movement.has_sunk_years,
        "Change in contingency": whole.contingency.old.any() or whole.contingency.new.any(),
        "Change in income left over": whole.surplus.old.any() or whole.surplus.new.any(),
    }
    headers = [header for header, is_shown in shown.items() if is_shown]

    def row(label: str, fund: FundMovement) -> list[Cell]:
        parts = dict(zip(shown, (fund.request, fund.contingency, fund.surplus), strict=True))
        return [label, *_totals(fund.budget), *(parts[header].total_change for header in headers)]

    note = ""
    if movement.has_sunk_years:
        note = "Old and new include what is spent in the sunk years. The request does not."
    return Table(
        f"{name}: by fund",
        f"{name}: budget by fund{basis}",
        [Column("Fund"), *_MOVEMENT_COLUMNS, *(Column(header, "money") for header in headers)],
        [row(label, fund) for label, fund in movement.funds.items()],
        note=note,
        total=row("Total", whole),
    )


def _year_table(name: str, movement: BudgetMovement, basis: str) -> Table:
    """A row for each year, with the change in each fund that moves if there are several funds."""
    whole = movement.whole.budget
    moved = _moved_funds(movement) if len(movement.funds) > 1 else {}
    series = [whole.old, whole.new, whole.change, *(fund.change for fund in moved.values())]
    rows: list[list[Cell]] = [
        [label, *(float(amounts[year]) for amounts in series)]
        for year, label in enumerate(movement.year_labels)
    ]
    return Table(
        f"{name}: by year",
        f"{name}: budget by year{basis}",
        [Column("Year"), *_MOVEMENT_COLUMNS, *(Column(f"In {fund}", "money") for fund in moved)],
        rows,
        total=["Total", *_totals(whole), *(fund.total_change for fund in moved.values())],
    )
