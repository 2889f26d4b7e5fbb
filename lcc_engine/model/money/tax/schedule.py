"""The schedule of tax and loans that answers show, year by year and in money of the day."""

from typing import NamedTuple

from lcc_engine.formula.nodes import Node
from lcc_engine.model.money.costs import Costs


class ScheduleColumn(NamedTuple):
    """One figure of the schedule.

    Attributes:
        field: Its name in JSON.
        header: Its name for a reader.
        node: Its value by year.
        is_balance: Whether it stands at the end of each year, and so has no total.
    """

    field: str
    header: str
    node: Node
    is_balance: bool


# Each field with its header, and its name in the graph.
_TAX = {
    "income": ("Income", "tax.income"),
    "deductions": ("Deductions", "tax.deductions"),
    "depreciation": ("Depreciation", "tax.depreciation"),
    "interest": ("Interest", "tax.interest"),
    "gain_on_sale": ("Gain on sale", "tax.gain_on_sale"),
    "losses_carried": ("Losses carried", "tax.losses_carried"),
    "taxable": ("Taxable", "tax.taxable"),
    "tax": ("Tax", "tax.charge"),
    "tax_paid": ("Tax paid", "tax.paid"),
    "book_value": ("Book value", "tax.book_value"),
}
_LOANS = {
    "loan_drawn": ("Loan drawn", "loans.drawn"),
    "loan_interest": ("Interest paid", "loans.interest"),
    "loan_repaid": ("Loan repaid", "loans.principal"),
    "loan_balance": ("Loan balance", "loans.balance"),
}
_BALANCES = ("losses_carried", "book_value", "loan_balance")


def schedule_of(costs: Costs) -> list[ScheduleColumn]:
    """The columns of an alternative's schedule. Without tax or a loan it has none."""
    fields: dict[str, tuple[str, str]] = {}
    if costs.taxation.leaves:
        fields |= _TAX
    if costs.loans.financed:
        fields |= _LOANS
    return [
        ScheduleColumn(field, header, costs.graph.node(*name.split(".")), field in _BALANCES)
        for field, (header, name) in fields.items()
    ]
