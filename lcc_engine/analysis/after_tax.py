"""Tax and loans as answers give them: their conventions, and their schedule by year."""

from typing import Any

import numpy as np

from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.money.tax.leftovers import book_values_left, late_tax, losses_left
from lcc_engine.model.money.tax.schedule import ScheduleColumn, schedule_of
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import listing, money
from lcc_engine.results.money import Money
from lcc_engine.results.tables import Cell, Column, Table


def tax_conventions(alternative: Alternative, with_leftovers: bool = True) -> list[str]:
    """How tax and loans are counted, and what they leave over at the end of the study."""
    lines = []
    if alternative.costs.taxation.leaves:
        lines.append(_basis(alternative))
        if with_leftovers:
            lines += _leftovers(alternative)
    if alternative.costs.loans.financed:
        lines.append(
            "A loan is drawn at the end of the year of purchase and repaid at year ends. "
            "Its payments are in the flows, so a discount rate that already allows for "
            "borrowing, as a weighted cost of capital does, counts its benefit twice."
        )
    return lines


def budget_tax_conventions(alternative: Alternative) -> list[str]:
    """Whether a budget is before or after tax, and which funds tax and loans fall on."""
    lines = [line for line in alternative.lines if not line.external]
    taxes = [line for line in lines if line.kind == "tax"]
    sentences = ["The budget is before any tax on profit."]
    if taxes:
        payer = f"the fund {taxes[0].fund}" if taxes[0].fund else "no fund, as [tax] names none"
        sentences = [f"The budget is after tax: the tax and its relief fall on {payer}."]
    if loans := [line for line in lines if line.kind == "loan"]:
        funds = list(dict.fromkeys(line.fund for line in loans if line.fund))
        payer = "the fund of what it pays for" + (f" ({listing(funds)})" if funds else "")
        sentences.append(f"A loan counts as income, and it and its payments fall on {payer}.")
    if taxes and (late := late_tax(alternative.costs.taxation).sum()):
        sentences.append(f"It leaves out {_late(alternative, late)} due after its last year.")
    return [" ".join(sentences)]


def schedule_data(alternative: Alternative) -> dict[str, Any]:
    """The JSON fields of an alternative's tax and loans, all in money of the day."""
    columns = schedule_of(alternative.costs)
    if not columns:
        return {}
    data: dict[str, Any] = {"schedule": {one.field: _series(alternative, one) for one in columns}}
    taxation = alternative.costs.taxation
    if taxation.leaves:
        data["left_at_end"] = {
            "tax_due": late_tax(taxation),
            "book_value": sum(book_values_left(taxation).values(), 0.0),
            "losses": losses_left(taxation),
        }
    return data


def schedule_table(alternative: Alternative, day: Money) -> Table:
    """The schedule by year, without the columns that say nothing."""
    timeline = alternative.timeline
    series = {column: _series(alternative, column) for column in schedule_of(alternative.costs)}
    idle = _repeated_fields(alternative)
    shown = {
        column: values
        for column, values in series.items()
        if column.field == "tax" or (values.any() and column.field not in idle)
    }
    columns = [Column("Year"), *(Column(column.header, "money") for column in shown)]
    rows: list[list[Cell]] = [
        [timeline.label(year), *(float(values[year]) for values in shown.values())]
        for year in range(timeline.years + 1 if shown else 0)
    ]
    totals = [
        None if column.is_balance else float(values.sum()) for column, values in shown.items()
    ]
    subject = "tax" if alternative.costs.taxation.leaves else "loans"
    note = "A negative tax is relief." if subject == "tax" else ""
    if timeline.first_counted:
        note += f" The years before {timeline.label(timeline.first_counted)} are sunk."
    unit = day.heading if timeline.has_inflation else day.scale_heading
    table = Table(
        join_name(("schedule", alternative.name)),
        f"{alternative.name}: {subject} by year ({unit})",
        columns,
        rows,
        "by_year",
        note=note.strip(),
        total=["Total", *totals],
    )
    return day.table(table)


def _repeated_fields(alternative: Alternative) -> set[str]:
    """The fields that the other columns of a schedule with tax hold already."""
    taxation = alternative.costs.taxation
    if not taxation.leaves:
        return set()
    of_loans = {"loan_drawn", "loan_interest", "loan_repaid"}
    return of_loans if taxation.lag else {"tax_paid", *of_loans}


def _series(alternative: Alternative, column: ScheduleColumn) -> Array:
    values = alternative.graph.evaluate(column.node)[0, 0]
    return np.asarray(np.zeros(alternative.timeline.years + 1) + values)


def _basis(alternative: Alternative) -> str:
    taxation = alternative.costs.taxation
    rates = alternative.value("tax.rate")[0, 0]
    rates = rates[1:] if len(rates) > 1 else rates
    low = number(100 * float(rates.min()))
    high = number(100 * float(rates.max()))
    rate = f"{low} %" if low == high else f"{low} to {high} % by year"
    delay = {0: "at the end of each year", 1: "a year after each year's end"}.get(
        taxation.lag, f"{taxation.lag} years after each year's end"
    )
    losses = "A loss saves tax on other profit at once"
    if taxation.settings.losses == "carried":
        losses = "A loss is carried forward until the study's own profit absorbs it"
    return f"After tax at {rate}, paid {delay}; the discount rate is taken as after tax. {losses}."


def _leftovers(alternative: Alternative) -> list[str]:
    taxation = alternative.costs.taxation
    lines = []
    if late := late_tax(taxation).sum():
        lines.append(
            f"After the last year, {_late(alternative, late)} is still due. "
            "It counts in the last year, discounted to then."
        )
    if book_value := sum(book_values_left(taxation).values()):
        amount = _amount(alternative, book_value)
        lines.append(f"A book value of {amount} is left at the end, and its relief is not counted.")
    if losses := losses_left(taxation):
        amount = _amount(alternative, losses)
        lines.append(f"Losses of {amount} are still carried at the end, and get no relief.")
    return lines


def _late(alternative: Alternative, tax: float) -> str:
    return f"{'tax' if tax > 0 else 'tax relief'} of {_amount(alternative, abs(tax))}"


def _amount(alternative: Alternative, cash: float) -> str:
    basis = " in money of the day" if alternative.timeline.has_inflation else ""
    return f"{money(cash)} {alternative.units.currency}{basis}"
