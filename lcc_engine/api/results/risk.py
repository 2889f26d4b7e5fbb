"""The result of `lcc risk`."""

from lcc_engine.analysis.risk.analysis import assess_risk
from lcc_engine.analysis.risk.presentation import RiskPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Risk(Result):
    """The spread of each cost, and each alternative's probability of being preferred.

    Attributes:
        mean: By alternative, the mean of its present value or, where the alternatives have study
            periods of different lengths, of its equivalent annual cost.
        probability_preferred: By alternative, the share of draws that it wins.
        evpi: The expected value of perfect information, in money, or in points where the decision
            goes by points. It is None if a loss is undefined in some draw.
    """

    def __init__(self, model: Model, *, samples: int | None, seed: int | None, method: str) -> None:
        record = assess_risk(model, samples, seed, method)
        super().__init__(RiskPresentation(record))
        risks = record.alternatives
        self.mean: dict[str, float] = {name: risk.cost.mean for name, risk in risks.items()}
        self.probability_preferred: dict[str, float] = {
            name: risk.probability_preferred for name, risk in risks.items()
        }
        self.evpi: float | None = record.evpi
