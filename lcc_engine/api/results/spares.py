"""The result of `lcc spares`."""

import math

from lcc_engine.analysis.spares.analysis import size_spares
from lcc_engine.analysis.spares.presentation import SparesPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Spares(Result):
    """The stock of spares for each alternative. Each attribute goes by the alternative's name.

    Attributes:
        year: The year that the answer is for: the one asked for, or that of the most demand.
        stock: The spares of each item to hold in that year, in all places together.
        investment: What the stock list costs, or building up the stock for a fill rate over the
            study. It leaves out items without a price, and is None if none has one.
    """

    def __init__(
        self,
        model: Model,
        *,
        budget: str | float | None,
        availability: str | float | None,
        year: int | None,
    ) -> None:
        record = size_spares(model, budget=budget, availability=availability, year=year)
        super().__init__(SparesPresentation(record))
        self.year: dict[str, int] = {}
        self.stock: dict[str, dict[str, int]] = {}
        self.investment: dict[str, float | None] = {}
        for name, provision in record.provisions.items():
            self.year[name] = provision.basis.year_label
            held = provision.held.tolist()
            self.stock[name] = dict(zip(provision.basis.items, held, strict=True))
            investment = provision.investment
            self.investment[name] = None if math.isnan(investment) else investment
