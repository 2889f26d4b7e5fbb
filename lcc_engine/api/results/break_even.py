"""The result of `lcc break-even`."""

from collections.abc import Sequence

from lcc_engine.analysis.break_even.analysis import find_break_even
from lcc_engine.analysis.break_even.presentation import BreakEvenPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class BreakEven(Result):
    """When the alternatives break even, and the value of each input that changes the choice.

    Attributes:
        preferred: The alternative that is preferred at the stated values: the first of any that
            tie, or None if none meets every requirement.
        switch_values: By input, the nearest value at which another alternative wins. It is in the
            input's own unit, with a percentage as a fraction; for a series it is a factor. The
            smallest relative change comes first, and an input that has no such value has None.
        record: What the search found. It is internal, and may change in any release.
    """

    def __init__(self, model: Model, *, inputs: Sequence[str], sweep: Sequence[str]) -> None:
        record = find_break_even(model, inputs, sweep)
        super().__init__(BreakEvenPresentation(record))
        self.record = record
        self.preferred: str | None = record.preferred
        self.switch_values: dict[str, float | None] = {
            variable.name: variable.shown(switch.position)
            for variable, switch in record.switch_values.items()
        }
        for variable in record.changes:
            value = self.switch_values.setdefault(variable.name, None)
            self.switch_values |= dict.fromkeys(variable.other_names, value)
