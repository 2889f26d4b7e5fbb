"""The result of `lcc diff`."""

from lcc_engine.analysis.diff.analysis import compare_versions
from lcc_engine.analysis.diff.presentation import DifferencePresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Difference(Result):
    """What changed between two versions of a case, and what each change cost.

    Attributes:
        change: The new present value less the old one, for each alternative that both cases have.
            It is empty if the costs are not compared.
        budget_change: The new budget less the old one, in money of the day and at the confidence
            that was asked for, for each alternative whose budgets are compared.
        not_compared: Why the costs are not compared, or None if they are.
        preferred_changed: Whether other alternatives now hold first place. Making or breaking a
            tie counts.
    """

    def __init__(
        self,
        old: Model,
        new: Model,
        *,
        confidence: str | float | None = None,
        samples: int | None = None,
        seed: int | None = None,
    ) -> None:
        record = compare_versions(old, new, confidence=confidence, samples=samples, seed=seed)
        presentation = DifferencePresentation(record)
        super().__init__(presentation)
        self.change: dict[str, float] = {
            name: bridge.change for name, bridge in record.bridges.items()
        }
        self.budget_change: dict[str, float] = {
            name: movement.whole.budget.total_change
            for name, movement in record.budgets.movements.items()
        }
        self.not_compared: str | None = presentation.not_compared
        self.preferred_changed: bool = record.preferred_changed
