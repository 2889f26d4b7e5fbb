"""The result of `lcc check`."""

from lcc_engine.analysis.check.presentation import CheckPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Check(Result):
    """What a valid case holds, with its warnings."""

    def __init__(self, model: Model) -> None:
        presentation = CheckPresentation(model)
        super().__init__(presentation)
