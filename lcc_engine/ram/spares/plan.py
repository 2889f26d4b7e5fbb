"""A stock list for every year of a fleet's life.

The complete list comes first: the cheapest that would meet a target in all years, or the one that
serves all years best for a budget. Each year then buys the part of it that
the year needs, on top of what is owned. A spare is never sold, but may move between places.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.spares.curve import Curve, lowest_accepted, trimmed
from lcc_engine.ram.spares.placement import Counts, stock_at_bases
from lcc_engine.ram.spares.service_table import ServiceTable
from lcc_engine.ram.spares.vari_metric import Network, Service

# How many weightings of the years are tried, where more than one year decides the list.
_WEIGHTINGS_TRIED = 6
# The weight of a year that has not held the list back. It keeps that year's items on the curve.
_SLIGHT_WEIGHT = 1e-9


class Goal(NamedTuple):
    """What a stock list is to achieve. With both, the budget limits the search.

    Attributes:
        budget: The most to spend in all years together.
        availability: The supply availability to reach in every year.
    """

    budget: float | None
    availability: float | None

    @property
    def is_empty(self) -> bool:
        """Whether neither was given."""
        return self.budget is None and self.availability is None


@dataclass(frozen=True)
class Forecast:
    """What a stock is sized on. An array is (items, years) unless it says otherwise.

    Attributes:
        systems: The systems in service, (years,).
        shares: Each base's share of them. One site is one base, with nothing at the depot.
        depot_pipeline: Mean number of units in repair at the depot.
        base_pipeline: Mean number in repair at the bases, or on the way to them.
        quantity: The units fitted to each system.
        prices: Of one spare.
        is_held: Whether each item's stock is given, and not to be chosen, (items,).
        held: The stock of those items, and zero for the others.
        is_placed: Whether an item's places are given too, (items,).
        held_at_bases: The stock of those items at each base, (items, years, bases).
    """

    systems: Array
    shares: tuple[float, ...]
    depot_pipeline: Array
    base_pipeline: Array
    quantity: Array
    prices: Array
    is_held: Mask
    held: Array
    is_placed: Mask
    held_at_bases: Array

    def for_one_year(self, year: int) -> "Forecast":
        """The forecast of a fleet that serves, and holds a stock, in one year alone."""
        only = np.arange(len(self.systems)) == year
        held_at_bases = self.held_at_bases * only[:, None]
        return replace(
            self, systems=self.systems * only, held=self.held * only, held_at_bases=held_at_bases
        )

    def of_items(self, positions: Counts) -> "Forecast":
        """The forecast of some of the items."""
        by_item = {field.name for field in fields(self)} - {"systems", "shares"}
        return replace(self, **{name: getattr(self, name)[positions] for name in by_item})

    def network(self, year: int) -> Network:
        """The demand of a year in which some systems serve."""
        return Network(
            self.depot_pipeline[:, year],
            self.base_pipeline[:, year],
            self.quantity[:, year],
            self.systems[year] * np.array(self.shares),
        )

    def at_bases(self, totals: Array, year: int) -> Array:
        """The part of each item's total that each base holds in a year, (items, bases)."""
        to_place = np.where(self.is_placed, 0, totals)
        pipelines = (self.depot_pipeline[:, year], self.base_pipeline[:, year])
        return stock_at_bases(to_place, *pipelines, self.shares) + self.held_at_bases[:, year]

    def service(self, totals: Array, year: int) -> Service:
        """What a total stock of each item achieves in a year in which some systems serve."""
        at_bases = self.at_bases(totals, year)
        return self.network(year).service(totals - at_bases.sum(axis=1), at_bases)

    def first_like_years(self) -> dict[int, int]:
        """For each year in which some systems serve, the first that differs at most in prices."""
        by_item = (self.depot_pipeline, self.base_pipeline, self.quantity, self.held)
        first_by_content: dict[bytes, int] = {}
        first_like = {}
        for year in np.flatnonzero(self.systems > 0).tolist():
            parts = [self.systems[year], *(own[:, year] for own in (*by_item, self.held_at_bases))]
            content = b"".join(part.tobytes() for part in parts)
            first_like[year] = first_by_content.setdefault(content, year)
        return first_like


class StockPlan(NamedTuple):
    """The spares to own in each year.

    Attributes:
        totals: The stock in all places together, (items, years).
        is_feasible: False if the goal is out of reach, and this is only the nearest list.
        curve: The one that the complete list comes from. None if no system ever serves.
        table_years: For each year in which some systems serve, its year in the curve's table.
    """

    totals: Array
    is_feasible: bool
    curve: Curve | None
    table_years: dict[int, int]


def purchases(totals: Array | Counts) -> Array:
    """How far each year's stock is above that of every earlier year, along the last axis."""
    return np.diff(np.maximum.accumulate(totals, axis=-1), axis=-1, prepend=0.0)


def plan_stock(forecast: Forecast, goal: Goal) -> StockPlan:
    """The best list that marginal analysis finds for a goal, or the nearest to it."""
    if not (forecast.systems > 0).any():
        return StockPlan(forecast.held, is_feasible=True, curve=None, table_years={})
    search = _Search(forecast, goal)
    prices = forecast.prices[:, forecast.systems > 0]
    # No list can overspend that is chosen at each item's highest price.
    cautious = search.plan_at(prices.max(axis=1))
    if (prices == prices[:, :1]).all():
        return cautious

    bought = purchases(cautious.totals)
    units = bought.sum(axis=1)
    paid = (bought * forecast.prices).sum(axis=1) / np.maximum(units, 1)
    closer = search.plan_at(np.where(units > 0, paid, prices[:, 0]))
    return closer if search.prefers(closer, cautious) else cautious


class _Search:
    """Chooses the complete list, and when to buy its parts."""

    def __init__(self, forecast: Forecast, goal: Goal) -> None:
        self._forecast = forecast
        self._goal = goal
        first_like = forecast.first_like_years()
        self._distinct_years = sorted(set(first_like.values()))
        self._table_years = {
            year: self._distinct_years.index(first) for year, first in first_like.items()
        }
        networks = [forecast.network(year) for year in self._distinct_years]
        self._table = ServiceTable.of(networks, forecast.shares, self._settled_backorders())
        self._budget = np.inf if goal.budget is None else goal.budget
        self._money_left = max(self._budget - self._investment(forecast.held), 0.0)

    def plan_at(self, prices: Array) -> StockPlan:
        """The plan that is best if each item has one price."""
        target = self._goal.availability
        if target is None:
            curve, complete = self._for_budget(prices)
        else:
            curve, complete = self._for_target(prices, target)

        worst = float(self._table.yearly_availability(complete).min())
        is_reached = target is not None and self._reaches(worst, target)
        if target is not None and is_reached:
            totals = self._bought_when_needed(complete, prices, lowest_accepted(target), np.inf)
        else:
            # A spare waits until it does as much for its price as the least useful one does on
            # average, unless a year would be worse without it than the worst year is anyway.
            merit = curve.least_merit(complete) * (1 - TOLERANCE)
            totals = self._bought_when_needed(complete, prices, worst, merit)
        is_feasible = self._is_affordable(totals) and (target is None or is_reached)
        return StockPlan(totals, is_feasible, curve, self._table_years)

    def prefers(self, plan: StockPlan, other: StockPlan) -> bool:
        """Whether a plan that was chosen at truer prices than another is the one to keep."""
        if not self._is_affordable(plan.totals):
            return False
        if self._goal.availability is None or not other.is_feasible:
            return True
        is_cheaper = self._investment(plan.totals) <= self._investment(other.totals)
        return plan.is_feasible and is_cheaper

    def _settled_backorders(self) -> dict[int, Array]:
        forecast = self._forecast
        held_items = np.flatnonzero(forecast.is_held).tolist()
        if not held_items:
            return {}
        services = [forecast.service(forecast.held[:, year], year) for year in self._distinct_years]
        backorders = np.stack([service.backorders for service in services], axis=1)
        return {item: backorders[item] for item in held_items}

    def _investment(self, totals: Array) -> float:
        return float((purchases(totals) * self._forecast.prices).sum())

    def _is_affordable(self, totals: Array) -> bool:
        return self._investment(totals) <= self._budget * (1 + TOLERANCE)

    def _reaches(self, availability: float, target: float) -> bool:
        # Any pipeline leaves some probability of a backorder, even where rounding hides it.
        can_run_short = self._table.backorders.any()
        return availability >= lowest_accepted(target) and (target < 1 or not can_run_short)

    def _for_budget(self, prices: Array) -> tuple[Curve, Counts]:
        """The list found within the budget that serves the years best.

        The worst year counts as much as the mean of them all, so that neither is given up for the
        other. Which year is worst depends on the list, so each round adds weight to the last one.
        """
        table = self._table
        systems = self._forecast.systems[self._distinct_years]
        system_years = systems * np.bincount(list(self._table_years.values()))
        exposure = system_years / system_years.sum()
        if table.years == 1:
            curve = Curve(table, prices)
            return curve, curve.within(self._money_left)

        def merit(candidate: tuple[Curve, Counts]) -> tuple[float, float]:
            _, totals = candidate
            availability = table.yearly_availability(totals)
            # Where so much is lacking that availability is nil, backorders still tell lists apart.
            backorders = table.backorders[:, table.first_rows + totals].sum()
            return float(availability @ exposure + availability.min()), -float(backorders)

        votes = np.zeros(table.years)
        found: list[tuple[Curve, Counts]] = []
        for _ in range(_WEIGHTINGS_TRIED):
            curve = Curve(table, prices, (exposure + votes / max(votes.sum(), 1)) / systems)
            lists = (curve.within(self._money_left), curve.cut_back_to(self._money_left))
            found.append(max(((curve, totals) for totals in lists), key=merit))
            worst = table.yearly_availability(found[-1][1]).argmin()
            if votes[worst] == votes.sum() > 0:
                break
            votes[worst] += 1
        return max(found, key=merit)

    def _for_target(self, prices: Array, target: float) -> tuple[Curve, Counts]:
        """The cheapest list found that reaches a target in all years, or else the nearest.

        Only the years that hold the list back should steer it. The first guess is the year with
        most money in the pipeline, and each round adds weight to the last one to reach the target.
        """
        forecast = self._forecast
        years = self._distinct_years
        systems = forecast.systems[years]
        pipelines = forecast.depot_pipeline[:, years] + forecast.base_pipeline[:, years]
        votes = np.zeros(len(years))
        votes[np.argmax(prices @ pipelines)] = 1
        found: list[tuple[Curve, Counts]] = []
        for _ in range(_WEIGHTINGS_TRIED):
            # A backorder costs a small fleet more of its availability.
            curve = Curve(self._table, prices, (votes + _SLIGHT_WEIGHT) / systems)
            found.append((curve, self._cheapest_or_nearest(curve, prices, target)))
            hardest = curve.last_year_to_reach(target)
            if votes[hardest] == votes.sum():
                break
            if len(found) == 1:
                # The guess may simply have been wrong, so this year is tried alone.
                votes[:] = 0
            votes[hardest] += 1

        def shortfall_and_cost(candidate: tuple[Curve, Counts]) -> tuple[float, float]:
            _, totals = candidate
            reached = float(self._table.yearly_availability(totals).min())
            return max(lowest_accepted(target) - reached, 0.0), float(totals @ prices)

        return min(found, key=shortfall_and_cost)

    def _cheapest_or_nearest(self, curve: Curve, prices: Array, target: float) -> Counts:
        cheapest = curve.reaching(target) if self._reaches(1.0, target) else None
        if cheapest is not None and cheapest @ prices <= self._money_left * (1 + TOLERANCE):
            return cheapest
        # Between the points of the curve, the best list for the budget can still reach the target.
        return curve.within(self._money_left)

    def _bought_when_needed(
        self, complete: Counts, prices: Array, wanted: float, merit_to_buy: float
    ) -> Array:
        """The stock in each year, when each buys only what it cannot do without.

        Args:
            complete: The list from which to buy.
            prices: Of one spare of each item.
            wanted: The availability that each year must have.
            merit_to_buy: A spare that saves so many backorders for its price is bought anyway.
        """
        forecast = self._forecast
        totals = np.zeros(forecast.held.shape)
        owned = np.zeros_like(complete)
        # A year that is like an earlier one has all that it needs.
        for table_year, year in enumerate(self._distinct_years):
            table = self._table.in_year(table_year)
            if self._table.years == 1:
                owned = complete
            elif merit_to_buy < np.inf or table.yearly_availability(owned) < wanted:
                backorders = table.backorders[0]
                owned = trimmed(table, complete, prices, wanted, backorders, owned, merit_to_buy)
            totals[:, year:] = owned[:, None]
        return np.where(forecast.is_held[:, None], forecast.held, totals)
