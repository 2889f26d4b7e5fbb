"""The result of `lcc economic-life`."""

from lcc_engine.analysis.economic_life.analysis import find_economic_lives
from lcc_engine.analysis.economic_life.presentation import EconomicLifePresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class EconomicLife(Result):
    """How long each asset is worth keeping.

    Attributes:
        best_life: For each alternative, the number of years with the least annual cost.
        annual_by_life: For each, entry n is the annual cost of keeping it n years. Entry 0 is None.
        keep_years: How many more years to keep the defender, 0 for none; None without a defender.
    """

    def __init__(self, model: Model, defender: str | None) -> None:
        record = find_economic_lives(model, defender)
        super().__init__(EconomicLifePresentation(record))
        self.best_life = {name: lives.best_life for name, lives in record.lives.items()}
        self.annual_by_life: dict[str, list[float | None]] = {
            name: [None, *lives.annual.tolist()] for name, lives in record.lives.items()
        }
        self.keep_years = record.replacement.keep_years if record.replacement else None
