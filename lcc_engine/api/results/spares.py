"""The result of `lcc spares`."""

from lcc_engine.analysis.spares.presentation import SparesPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Spares(Result):
    """The stock of spares for each alternative."""

    def __init__(
        self,
        model: Model,
        *,
        budget: str | float | None,
        availability: str | float | None,
        year: int | None,
    ) -> None:
        presentation = SparesPresentation(
            model, budget=budget, availability=availability, year=year
        )
        super().__init__(presentation)
