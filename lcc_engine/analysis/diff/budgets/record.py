"""What a comparison of two budgets finds. Every amount is in money of the day."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.case.table_reading import Reading
from lcc_engine.errors import Problem
from lcc_engine.numerics.arrays import Array


@dataclass(frozen=True)
class YearlyMovement:
    """An amount by year in both versions. It is zero where a version lacks the year or the fund.

    Attributes:
        old: The amounts of the old case, from year 0.
        new: Those of the new case.
        noise: The largest difference between them that is only rounding.
    """

    old: Array
    new: Array
    noise: float

    @property
    def change(self) -> Array:
        """New less old in each year."""
        change = self.new - self.old
        return np.where(np.abs(change) > self.noise, change, 0.0)

    @property
    def total_change(self) -> float:
        """New less old over all years."""
        change = float(self.change.sum())
        return change if abs(change) > self.noise else 0.0


@dataclass(frozen=True)
class FundMovement:
    """The money of one fund, or of all together, in both versions.

    Attributes:
        budget: What is spent in each sunk year, and what to request for each open one.
        request: The part of it that is in open years.
        contingency: The part of that which is contingency.
        surplus: The income that is left over, which lowers no request.
    """

    budget: YearlyMovement
    request: YearlyMovement
    contingency: YearlyMovement
    surplus: YearlyMovement


@dataclass(frozen=True)
class BudgetMovement:
    """The budget of one alternative in both versions.

    Attributes:
        year_labels: What each year of the longer study is called.
        whole: All funds together.
        funds: Each fund, in the order of the new case and with removals last.
        has_sunk_years: Whether either version has any.
    """

    year_labels: list[int]
    whole: FundMovement
    funds: dict[str, FundMovement]
    has_sunk_years: bool

    @property
    def has_moved(self) -> bool:
        """Whether any amount of any fund differs in any year."""
        return any(
            part.change.any()
            for fund in self.funds.values()
            for part in (fund.budget, fund.request, fund.contingency, fund.surplus)
        )


@dataclass(frozen=True)
class BudgetComparison:
    """The budgets of the alternatives that both versions have.

    Attributes:
        confidence: The share of draws that the requests cover, or None for the point estimates.
        draws: Those of the new case, or else of the old, or None if nothing was drawn.
        redraws_old: Whether the old case's draws differ from those that it makes alone.
        movements: The budget of each alternative, by name.
        actuals_files: The tables of actuals that were read.
        readings: How they were read.
        warnings: Those of the two budgets, without those of the cases.
    """

    confidence: float | None
    draws: MonteCarlo | None
    redraws_old: bool
    movements: dict[str, BudgetMovement]
    actuals_files: list[Path]
    readings: list[Reading]
    warnings: list[Problem]
