"""The result of `lcc break-even`."""

from collections.abc import Sequence

from lcc_engine.analysis.break_even.presentation import BreakEvenPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class BreakEven(Result):
    """When the alternatives break even, and the value of each input that changes the choice."""

    def __init__(self, model: Model, *, inputs: Sequence[str], sweep: Sequence[str]) -> None:
        presentation = BreakEvenPresentation(model, inputs, sweep)
        super().__init__(presentation)
