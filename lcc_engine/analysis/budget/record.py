"""What the planning of a budget finds.

Every amount is in money of the day, and every array runs over the years from year 0.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.analysis.spent_before import Spending
from lcc_engine.case.table_reading import Reading
from lcc_engine.economics import Timing
from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING, close


@dataclass(frozen=True)
class Profile:
    """The money of one fund, one group of costs or the whole budget.

    Attributes:
        planned: The point estimate.
        estimate: The actuals where there are any, and the plan elsewhere.
        contingency: What is added to reach the confidence that was asked for.
        income: What its negative costs bring in, in the open years, as a positive amount.
        surplus: The part of that income which the costs of the same fund and year do not use up.
        unreported: The part of what is spent for which the plan stands in, for lack of actuals.
        first_open: The first year that is not sunk.
    """

    planned: Array
    estimate: Array
    contingency: Array
    income: Array
    surplus: Array
    unreported: float
    first_open: int

    @property
    def by_year(self) -> Array:
        """The costs less the income of each year, with contingency."""
        return self.estimate + self.contingency

    @property
    def funding(self) -> Array:
        """What is spent in each sunk year, and what to request for each open one.

        A surplus pays no bill of another year or another fund, so it does not lower the request.
        """
        funding = self.by_year + self.surplus
        return np.where(np.abs(funding) > ROUNDING * self.surplus, funding, 0.0)

    @property
    def request_by_year(self) -> Array:
        """What to request for each year, which is nothing for a sunk one."""
        return np.where(np.arange(len(self.planned)) >= self.first_open, self.funding, 0.0)

    @property
    def total(self) -> float:
        """The costs less the income of all years, sunk and open."""
        return float(self.by_year.sum())

    @property
    def request(self) -> float:
        """What to request for all the open years."""
        return float(self.request_by_year.sum())

    @property
    def has_contingency(self) -> bool:
        """Whether any year has contingency."""
        return bool(self.contingency.any())

    @property
    def total_contingency(self) -> float:
        """The contingency of all years."""
        return float(self.contingency.sum())

    @property
    def spent(self) -> float:
        """The sum over the sunk years."""
        return float(self.estimate[: self.first_open].sum())

    @property
    def planned_to_date(self) -> float:
        """The plan for the sunk years."""
        return float(self.planned[: self.first_open].sum())

    @property
    def variance(self) -> float:
        """What is spent less what was planned for those years, so an overrun is positive."""
        if close(self.spent, self.planned_to_date):
            return 0.0
        return self.spent - self.planned_to_date

    @property
    def at_completion(self) -> float:
        """What is spent and the plan for the rest, without contingency."""
        return float(self.estimate.sum())


@dataclass(frozen=True)
class Exceedance:
    """The probability that the cost passes a ceiling.

    Attributes:
        by_year: In each year. It is NaN where the ceiling does not apply.
        in_any_year: In at least one year.
    """

    by_year: Array
    in_any_year: float


@dataclass(frozen=True)
class CeilingCheck:
    """A ceiling, set against the request.

    Attributes:
        fund: The fund that it limits, or None for all funds together.
        amounts: The ceiling. It is NaN in sunk years, and in those that it does not name.
        requests: The request that it limits, with contingency.
        shortfalls: How far the request passes the ceiling, and NaN where `amounts` is.
        exceedance: How likely the cost is to pass it, or None if nothing was drawn.
    """

    fund: str | None
    amounts: Array
    requests: Array
    shortfalls: Array
    exceedance: Exceedance | None

    @property
    def name(self) -> str:
        """What the ceiling is for."""
        return "all funds" if self.fund is None else self.fund

    @property
    def years(self) -> list[int]:
        """The years in which it applies."""
        return np.flatnonzero(np.isfinite(self.amounts)).tolist()

    @property
    def shortfall(self) -> float:
        """The sum of the shortfalls."""
        return float(np.nansum(self.shortfalls))


@dataclass(frozen=True)
class Step:
    """A gap between the totals of the draws, such as a risk event leaves.

    Attributes:
        below: The total at its foot.
        above: The total at its top.
    """

    below: float
    above: float


@dataclass(frozen=True)
class Exposure:
    """How the total of the open years varies over the draws.

    Attributes:
        varies: Whether it differs between draws at all.
        probability_point_suffices: The share of draws in which the point estimate covers it.
        step: A step so near to the confidence that other draws could put the request across it.
        held: The costs whose draws would move money into or out of the sunk years, and which are
            held to what is spent.
    """

    varies: bool
    probability_point_suffices: float
    step: Step | None
    held: list[str]


@dataclass(frozen=True)
class YearlyRisk:
    """What one fund needs in each year, over the draws. It is NaN in the sunk years.

    Attributes:
        mean: The mean need.
        probability_over: The probability that the need passes the year's request.
        mean_overrun: By how much it does so, on average over the draws in which it does.
    """

    mean: Array
    probability_over: Array
    mean_overrun: Array


@dataclass(frozen=True)
class Moves:
    """What it does to a budget that money may move between years.

    Attributes:
        causes: The uncertain values that move it.
        funds: The funds in which it moves.
    """

    causes: list[str]
    funds: dict[str, YearlyRisk]


@dataclass(frozen=True)
class Staff:
    """The people that the work takes, in full-time equivalents.

    Attributes:
        roles: The people in each role.
        by_year: The people in all roles.
        hours_per_person: The hours that one person works in a year.
    """

    roles: dict[str, Array]
    by_year: Array
    hours_per_person: float


@dataclass(frozen=True)
class ActualsSource:
    """Where the actuals of a budget come from.

    Attributes:
        file: The table that holds them.
        is_split: Whether some amount had to be split between funds or groups.
    """

    file: str
    is_split: bool


@dataclass(frozen=True)
class Basis:
    """How a budget's cash follows from the costs of the case.

    Attributes:
        inflation: The rate for each year from year 1, or a single rate for all.
        timing: The point in each year to which costs are inflated.
        has_own_timings: Whether some element is inflated to another point.
        has_unassigned: Whether some cost has no fund.
        external: The total of the external costs, which are left out.
        residual: The total of the residual values, which are left out too.
    """

    inflation: Array
    timing: Timing
    has_own_timings: bool
    has_unassigned: bool
    external: float
    residual: float


@dataclass(frozen=True)
class AlternativeBudget:
    """The budget of one alternative: what is spent, what to request, and how that meets ceilings.

    Attributes:
        name: The name of the alternative.
        year_labels: What each year is called: its calendar year, or else its number.
        first_open: The first year that is not sunk.
        whole: All funds together.
        funds: Each fund.
        groups: Each cost element at the level that was asked for, or else each fund again.
        ceilings: Each ceiling, with that for all funds first.
        exposure: What the draws say of the total, or None if nothing was drawn.
        moves: How money may move between years, or None if no draw moves any.
        staff: The people, or None if the case has no roles.
        actuals: Where the actuals come from, or None if there are none.
        basis: What is inflated how, and what is left out.
        spent_before: The money spent before year 0, which is in none of the other figures.
        constant: The same with its profiles in constant money of year 0, for showing. Its ceilings
            and moves stay in money of the day.
    """

    name: str
    year_labels: list[int]
    first_open: int
    whole: Profile
    funds: dict[str, Profile]
    groups: dict[str, Profile]
    ceilings: list[CeilingCheck]
    exposure: Exposure | None
    moves: Moves | None
    staff: Staff | None
    actuals: ActualsSource | None
    basis: Basis
    spent_before: list[Spending]
    constant: "AlternativeBudget | None" = None

    @property
    def last_sunk_label(self) -> int:
        """The label of the last sunk year, in a budget that has one."""
        return self.year_labels[self.first_open - 1]

    @property
    def open_ceilings(self) -> list[CeilingCheck]:
        """The ceilings that apply in some open year."""
        return [ceiling for ceiling in self.ceilings if ceiling.years]


@dataclass(frozen=True)
class BudgetRecord:
    """The budget of every alternative of a case.

    Attributes:
        model: The case.
        confidence: The share of draws that the request covers, or None for the point estimate.
        level: The level of the cost tree that the groups are at, or None to group by fund.
        draws: The draws behind contingency and probabilities, or None if nothing was drawn.
        budgets: The budget of each alternative, by name.
        actuals_files: The tables of actuals that were read.
        readings: How they were read.
        warnings: Those of the case, of its actuals and of the draws.
    """

    model: Model
    confidence: float | None
    level: int | None
    draws: MonteCarlo | None
    budgets: dict[str, AlternativeBudget]
    actuals_files: list[Path]
    readings: list[Reading]
    warnings: list[Problem]
