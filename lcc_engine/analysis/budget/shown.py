"""Which money a budget is shown in. It is planned and judged in money of the day."""

from lcc_engine.analysis.budget.record import AlternativeBudget, BudgetRecord
from lcc_engine.analysis.view import View
from lcc_engine.results.money import Money


def shown_budgets(record: BudgetRecord, view: View) -> tuple[list[AlternativeBudget], Money]:
    """The budgets to show, and the money of their profiles."""
    budgets = list(record.budgets.values())
    if not view.is_constant:
        return budgets, view.day
    return [budget.constant or budget for budget in budgets], view.constant
