"""Words and arranges the budget of a case."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from lcc_engine.analysis.after_tax import budget_tax_conventions
from lcc_engine.analysis.budget.charts import ceiling_charts, staff_chart, yearly_chart
from lcc_engine.analysis.budget.data import budget_data
from lcc_engine.analysis.budget.findings import budget_finding
from lcc_engine.analysis.budget.ledger import UNASSIGNED
from lcc_engine.analysis.budget.record import ActualsSource, AlternativeBudget, Basis, BudgetRecord
from lcc_engine.analysis.budget.shown import shown_budgets
from lcc_engine.analysis.budget.tables import (
    actuals_table,
    ceiling_table,
    element_table,
    fund_table,
    long_table,
    moves_table,
    staff_table,
    summary_table,
)
from lcc_engine.analysis.conventions import conventions, fleet_conventions
from lcc_engine.analysis.draws.undrawn import undrawn_events
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.prices import price_conventions
from lcc_engine.analysis.spent_before import spent_before_table
from lcc_engine.analysis.stock_conventions import drawn_stock_conventions
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.counted.keys import counted_keys
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import listing
from lcc_engine.results.money import Money
from lcc_engine.results.presentation import Section
from lcc_engine.results.tables import Table

_TIMING = {"end": "the end", "mid": "the middle", "start": "the start"}


class BudgetPresentation(CasePresentation):
    """Money of the day by year and fund, with contingency, ceilings, staff and actuals."""

    follows_view = True

    def __init__(self, record: BudgetRecord) -> None:
        super().__init__(record.model, record.warnings)
        self.record = record
        self.files += record.actuals_files
        self.readings += record.readings
        self._budgets, self._money = shown_budgets(record, self.view)
        self._unit = self._money.explicit_heading
        self._group_header = "Element" if record.level else "Fund"

    @property
    def finding(self) -> str:
        """What to request, what is spent, and which ceilings fall short."""
        return budget_finding(self.record, self.view)

    def counted(self) -> set[str]:
        alternatives = self.record.model.alternatives.values()
        figures: list[Node | str] = ["lcc.then_year"]
        for alternative in alternatives:
            plan = alternative.budget
            figures += [ceiling.node for ceiling in plan.ceilings.values()]
            figures += [alternative.graph.node("budget", "fte", role) for role in plan.roles]
        return counted_keys(alternatives, figures)

    @property
    def own_conventions(self) -> list[str]:
        """The basis of the money, and how contingency and draws are made."""
        drawn = [drawn_stock_conventions] if self.record.draws else []
        lines = conventions(self.record.model, self._cash_conventions, fleet_conventions, *drawn)
        if any(budget.whole.has_contingency for budget in self._budgets):
            lines.append(
                "Contingency is the total's percentile less its point estimate. Funds share it "
                "by how far their own totals move, on average, in the draws beyond that "
                "percentile, and then their years do. The confidence holds for the total only."
            )
        if self.record.draws:
            lines += self.record.draws.conventions
        else:
            lines += undrawn_events("--confidence", self.record.model)
        return lines

    @property
    def not_of_the_day(self) -> str:
        return ""

    @property
    def view_conventions(self) -> list[str]:
        if not (self.view.is_constant and self.view.constant.prices):
            return super().view_conventions
        line = (
            "That cash is shown with general inflation taken out again, so it is not the sum to "
            "ask for. Ceilings, and what is left out, stay in money of the day."
        )
        return [line, *super().view_conventions]

    @property
    def data_basis(self) -> str:
        return "day"

    def _cash_conventions(self, alternative: Alternative) -> list[str]:
        budget = self.record.budgets[alternative.name]
        lines = [f"Money of the day, not discounted; {_inflation(budget.basis)}."]
        lines += price_conventions(alternative, is_budget=True)
        if left_out := _left_out(budget.basis, self.view.day):
            lines.append(f"Left out: {listing(left_out)}.")
        lines += budget_tax_conventions(alternative)
        if budget.basis.has_unassigned:
            lines.append(f"Costs without a fund are under {UNASSIGNED}.")
        if budget.actuals:
            lines += _actuals_conventions(budget.actuals)
        if budget.exposure and budget.exposure.held:
            lines.append(
                f"Draws do not move what is spent on {listing(budget.exposure.held)} into the "
                "open years, nor what is still to pay out of them."
            )
        return lines

    def data(self) -> dict[str, Any]:
        """The fields that docs/budget.md describes."""
        return budget_data(self.record)

    def tables(self) -> list[Table]:
        """A summary if there are several alternatives, and then the tables of each."""
        money = self._money
        day = self.view.day
        years = self.view.years
        tables = []
        if len(self._budgets) > 1:
            tables.append(money.table(summary_table(self._budgets, self._unit)))
        for budget in self._budgets:
            prefix = self._prefix(budget)
            if self.record.level:
                tables.append(money.table(element_table(budget, prefix, self._unit)))
            else:
                tables.append(money.table(fund_table(budget, prefix, self._unit)))
            if budget.actuals:
                actuals = actuals_table(budget, prefix, self._unit, self._group_header)
                tables.append(money.table(actuals))
            if budget.moves:
                cash = self.record.budgets[budget.name]
                tables.append(
                    day.table(moves_table(cash, budget.moves, prefix, day.heading, years))
                )
            if budget.open_ceilings:
                tables.append(day.table(ceiling_table(budget, prefix, day.heading, years)))
            if budget.staff:
                tables.append(staff_table(budget, budget.staff, prefix))
        earlier = {name: budget.spent_before for name, budget in self.record.budgets.items()}
        if any(earlier.values()):
            tables.append(spent_before_table(earlier, money))
        return tables

    def charts(self) -> list[Chart]:
        """The yearly chart of every alternative first, and then their ceilings and staff."""
        with_cash = [budget for budget in self._budgets if budget.groups]
        charts: list[Chart] = [
            self._money.bars(yearly_chart(budget, self._prefix(budget), self._unit))
            for budget in with_cash
        ]
        for budget in with_cash:
            prefix = self._prefix(budget)
            charts += map(self.view.day.plot, ceiling_charts(budget, prefix, self.view.day.heading))
            if budget.staff:
                charts.append(staff_chart(budget, budget.staff, prefix))
        return charts

    def main_table(self) -> Table:
        """A row for each alternative, group and year."""
        return self._money.table(long_table(self._budgets, self._group_header))

    def sections(self) -> list[Section]:
        """The page, with the figures to request before the charts, of which there can be many."""
        (page,) = super().sections()
        tables = [block for block in page.blocks if isinstance(block, Table)]
        charts = [block for block in page.blocks if not isinstance(block, Table)]
        return [replace(page, blocks=[*tables, *charts])]

    def _prefix(self, budget: AlternativeBudget) -> str:
        """What names an alternative in a title, if there are several."""
        return f"{budget.name}: " if len(self._budgets) > 1 else ""


def _inflation(basis: Basis) -> str:
    if not basis.inflation.any():
        return "no inflation"
    lowest = number(100 * float(basis.inflation.min()))
    highest = number(100 * float(basis.inflation.max()))
    rate = lowest if lowest == highest else f"{lowest} to {highest}"
    words = f"inflated at {rate} % to {_TIMING[basis.timing]} of each year"
    if basis.has_own_timings:
        words += ", or to an element's own timing"
    return words


def _left_out(basis: Basis, money: Money) -> list[str]:
    parts = []
    if basis.external:
        parts.append(f"external costs of {money.amount(abs(basis.external))}")
    if basis.residual:
        amount = money.amount(abs(basis.residual))
        parts.append(f"residual values, which are no cash, of {amount}")
    return parts


def _actuals_conventions(actuals: ActualsSource) -> list[str]:
    lines = [
        f"Actuals are from {Path(actuals.file).name}. Their last year is taken as complete, "
        "and they do not change the estimates for later years."
    ]
    if actuals.is_split:
        lines.append(
            "An actual that covers several funds or elements is split in proportion to their plan."
        )
    return lines
