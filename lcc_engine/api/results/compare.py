"""The result of `lcc run`."""

from lcc_engine.analysis.compare.analysis import compare
from lcc_engine.analysis.compare.presentation import ComparisonPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Comparison(Result):
    """The alternatives, costed and ranked.

    Attributes:
        ranking: Their names, best first.
        preferred: The best one that meets every requirement, or None if none does.
        record: What the comparison found. It is internal, and may change in any release.
    """

    def __init__(self, model: Model) -> None:
        self.record = compare(model)
        super().__init__(ComparisonPresentation(self.record))
        self.ranking: list[str] = self.record.ranking
        self.preferred: str | None = self.record.preferred

    @property
    def present_value(self) -> dict[str, float]:
        """Each alternative's life-cycle cost, discounted to year 0, in the case's currency."""
        return self._by_alternative("lcc.present_value")

    @property
    def annual(self) -> dict[str, float]:
        """Each alternative's equivalent annual cost: equal yearly sums of that present value."""
        return self._by_alternative("lcc.annual")

    def _by_alternative(self, name: str) -> dict[str, float]:
        appraisals = self.record.appraisals.values()
        return {appraisal.name: appraisal.number(name) for appraisal in appraisals}
