"""What the search for an economic life finds."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model
from lcc_engine.model.holding.early_sale import EarlySale
from lcc_engine.model.holding.start import Start
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close


@dataclass(frozen=True)
class Lives:
    """What one asset costs over each holding period. Entry n - 1 of an array is for n years.

    Attributes:
        start: When the periods begin, and from what value.
        sale: Which of the case's costs a sale changes.
        resale: What the asset fetches at the end of the period.
        present_values: Its price or market value, and its costs, less that resale value.
        annuities: The present value of one unit in each year of the period.
    """

    start: Start
    sale: EarlySale
    resale: Array
    present_values: Array
    annuities: Array

    @property
    def longest(self) -> int:
        """The longest period that the case has figures for."""
        return len(self.present_values)

    @property
    def annual(self) -> Array:
        """The equivalent annual cost."""
        return self.present_values / self.annuities

    @property
    def marginal(self) -> Array:
        """What the last year of each period adds: its costs, the value lost, and the interest."""
        return np.diff(self.present_values, prepend=0) / np.diff(self.annuities, prepend=0)

    @property
    def best_life(self) -> int:
        """The period with the least annual cost of all. In a tie it is the shortest."""
        return int(np.argmax(close(self.annual, self.annual.min()))) + 1

    @property
    def least_annual(self) -> float:
        """The annual cost of that period."""
        return float(self.annual[self.best_life - 1])


@dataclass(frozen=True)
class Replacement:
    """When to replace an old asset.

    Attributes:
        defender: The asset that is in service.
        challenger: The other alternative with the least annual cost, of those that qualify.
        ruled_out: The alternatives that miss a requirement.
        savings: Entry n is the present value that keeping the defender for n years saves, against
            replacing it now.
        keep_years: The number of years that saves most; 0 to replace it now.
    """

    defender: str
    challenger: str
    ruled_out: list[str]
    savings: Array
    keep_years: int


@dataclass(frozen=True)
class EconomicLifeRecord:
    """The cost of each holding period of each alternative.

    Attributes:
        model: The case that was asked about.
        warnings: Those of the case, and those about its lives.
        lives: By alternative, in declared order.
        replacement: None unless a defender was named.
    """

    model: Model
    warnings: tuple[Problem, ...]
    lives: dict[str, Lives]
    replacement: Replacement | None
