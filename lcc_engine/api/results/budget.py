"""The result of `lcc budget`."""

from pathlib import Path

from lcc_engine.analysis.budget.presentation import BudgetPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Budget(Result):
    """The money to request, by year and by fund."""

    def __init__(
        self,
        model: Model,
        *,
        confidence: str | float | None,
        by: str | int,
        actuals: Path | None,
        samples: int | None,
        seed: int | None,
    ) -> None:
        presentation = BudgetPresentation(
            model, confidence=confidence, by=by, actuals=actuals, samples=samples, seed=seed
        )
        super().__init__(presentation)
