"""The result of `lcc diff`."""

from lcc_engine.analysis.diff.presentation import DifferencePresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Difference(Result):
    """What changed between two versions of a case, and what each change cost."""

    def __init__(self, old: Model, new: Model) -> None:
        presentation = DifferencePresentation(old, new)
        super().__init__(presentation)
