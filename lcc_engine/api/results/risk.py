"""The result of `lcc risk`."""

from lcc_engine.analysis.risk.presentation import RiskPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Risk(Result):
    """The spread of each cost, and each alternative's probability of being preferred."""

    def __init__(self, model: Model, *, samples: int | None, seed: int | None, method: str) -> None:
        presentation = RiskPresentation(model, samples, seed, method)
        super().__init__(presentation)
