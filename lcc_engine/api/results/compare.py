"""The result of `lcc run`."""

from lcc_engine.analysis.compare.presentation import ComparisonPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Comparison(Result):
    """The alternatives, costed and ranked.

    Attributes:
        ranking: Their names, best first.
        preferred: The best one that meets every requirement, or None if none does.
    """

    def __init__(self, model: Model) -> None:
        presentation = ComparisonPresentation(model)
        super().__init__(presentation)
        self.ranking: list[str] = presentation.ranking
        self.preferred: str | None = presentation.preferred
