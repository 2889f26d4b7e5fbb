"""The result of `lcc budget`."""

from lcc_engine.analysis.budget.analysis import plan_budget
from lcc_engine.analysis.budget.presentation import BudgetPresentation
from lcc_engine.api.result import Result
from lcc_engine.case.table_file import TableFile
from lcc_engine.model.compiler import Model


class Budget(Result):
    """The money to request, by year and by fund.

    Each attribute is by the name of the alternative, for all funds together, in money of the day.

    Attributes:
        request: The total of the years that are not sunk, with contingency.
        contingency: The part of the request that is contingency. It is zero without a confidence.
        request_by_year: From year 0, what to request for each year. It is never below zero.
        surplus: The income that the costs of its own fund and year do not use up.
        by_year: From year 0, the costs less the income: as spent in each sunk year, and with
            contingency in each other.
    """

    def __init__(
        self,
        model: Model,
        *,
        confidence: str | float | None,
        by: str | int,
        actuals: TableFile | None,
        samples: int | None,
        seed: int | None,
    ) -> None:
        record = plan_budget(
            model, confidence=confidence, by=by, actuals=actuals, samples=samples, seed=seed
        )
        super().__init__(BudgetPresentation(record))
        self.request: dict[str, float] = {}
        self.contingency: dict[str, float] = {}
        self.request_by_year: dict[str, list[float]] = {}
        self.surplus: dict[str, float] = {}
        self.by_year: dict[str, list[float]] = {}
        for name, budget in record.budgets.items():
            self.request[name] = budget.whole.request
            self.contingency[name] = budget.whole.total_contingency
            self.request_by_year[name] = budget.whole.request_by_year.tolist()
            self.surplus[name] = float(budget.whole.surplus.sum())
            self.by_year[name] = budget.whole.by_year.tolist()
