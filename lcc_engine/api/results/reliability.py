"""The result of `lcc ram`."""

from pathlib import Path

from lcc_engine.analysis.reliability.fault_tree import FaultTreePresentation
from lcc_engine.analysis.reliability.presentation import RamPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Ram(Result):
    """The reliability, availability and maintainability of each alternative."""

    def __init__(self, model: Model) -> None:
        presentation = RamPresentation(model)
        super().__init__(presentation)


class FaultTree(Result):
    """The probability of a fault tree's top event, and what causes it."""

    def __init__(self, path: Path) -> None:
        presentation = FaultTreePresentation(path)
        super().__init__(presentation)
