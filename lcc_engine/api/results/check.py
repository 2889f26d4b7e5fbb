"""The result of `lcc check`."""

from lcc_engine.analysis.check.analysis import check_case
from lcc_engine.analysis.check.presentation import CheckPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Check(Result):
    """What a valid case holds, with its warnings. An invalid case raises `CaseError` instead."""

    def __init__(self, model: Model) -> None:
        super().__init__(CheckPresentation(check_case(model)))
