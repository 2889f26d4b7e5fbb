"""The spares that each alternative should hold. A yearly array starts at year 0."""

from dataclasses import dataclass
from typing import NamedTuple

from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.spares.vari_metric import Counts


class PriceSource(NamedTuple):
    """The attribute that holds the price of a spare, and whether it is a bare number."""

    attribute: str
    is_bare: bool


@dataclass(frozen=True)
class Basis:
    """What the stock of one alternative is sized from.

    Attributes:
        alternative: Its name.
        items: The names of its items, in the order of every array.
        demand: The fleet's demands for a spare, as items x years.
        turnaround: The years until a demand is made good, as items x years.
        prices: Of one spare, as items x years; NaN for an item that states none.
        price_source: Where the prices come from, or None if no item has one.
        currency: That of the study, or "" if it has none.
        year_labels: What each year of the study is called.
        year: The position of the year that the answer is for.
        is_peak_year: Whether that year was chosen among several, for having the most demand.
    """

    alternative: str
    items: tuple[str, ...]
    demand: Array
    turnaround: Array
    prices: Array
    price_source: PriceSource | None
    currency: str
    year_labels: tuple[int, ...]
    year: int
    is_peak_year: bool

    @property
    def year_label(self) -> int:
        """What the year of the answer is called."""
        return self.year_labels[self.year]


@dataclass(frozen=True)
class FillRateStock:
    """The stock in one store that gives each item its own fill rate, year by year.

    Attributes:
        basis: What it is sized from.
        wanted_fill_rates: The share of each item's demands that is to be met at once.
        pipeline: The mean number of units on their way back, as items x years.
        stock: The spares held, as items x years.
        added: The spares bought, as items x years.
        fill_rates: Those achieved, as items x years; NaN without demand.
        yearly_fill_rate: The same over all items, weighted by their demand.
        is_priced: Whether each item has a price.
        item_investment: What each item's spares cost over the study; NaN without a price.
        yearly_investment: What the priced items cost in each year; NaN if none is priced.
    """

    basis: Basis
    wanted_fill_rates: Array
    pipeline: Array
    stock: Counts
    added: Counts
    fill_rates: Array
    yearly_fill_rate: Array
    is_priced: Mask
    item_investment: Array
    yearly_investment: Array

    @property
    def investment(self) -> float:
        """What the priced items cost over the study; NaN if none is priced."""
        return float(self.yearly_investment.sum())

    @property
    def held(self) -> Counts:
        """The stock of each item in the year of the answer."""
        return self.stock[:, self.basis.year]


class Base(NamedTuple):
    """The systems at one base, its stock of all items, and what that stock achieves."""

    systems: float
    stock: int
    investment: float
    backorders: float
    availability: float


class Echelons(NamedTuple):
    """Where a stock list is held, in a case with a depot and bases.

    Attributes:
        depot_stock: Of each item.
        base_stock: As items x bases.
        bases: The totals of each base.
        is_scaled: Whether `support.bases` was scaled to the fleet of the year.
    """

    depot_stock: Counts
    base_stock: Counts
    bases: tuple[Base, ...]
    is_scaled: bool


class CurvePoints(NamedTuple):
    """Points on the curve of the best stock lists, by rising investment."""

    investment: Array
    availability: Array
    backorders: Array


@dataclass(frozen=True)
class StockList:
    """The stock that buys the most supply availability in one year.

    Attributes:
        basis: What it is sized from.
        budget: The most that may be spent, if there is a limit.
        target: The supply availability to reach, if there is one.
        is_default_target: Whether that target stands in for a goal that was not given.
        is_feasible: False if the target is out of reach, and this is only the nearest list.
        held: The stock of each item, in all places together.
        echelons: Where it is held, or None for one site.
        fill_rates: The share of each item's demands met at once at a base; NaN without demand.
        item_backorders: The mean number of each item's demands that are waiting.
        backorders: The same for all items.
        item_investment: What each item's stock costs.
        investment: What the whole list costs.
        availability: The share of systems that wait for no spare.
        curve: Enough points to draw availability against investment.
        milestones: The first points that reach some round availabilities.
        formulas_use_spares: Whether the case's formulas name a stock, which is not this one.
        warnings: What to know before relying on this list.
    """

    basis: Basis
    budget: float | None
    target: float | None
    is_default_target: bool
    is_feasible: bool
    held: Counts
    echelons: Echelons | None
    fill_rates: Array
    item_backorders: Array
    backorders: float
    item_investment: Array
    investment: float
    availability: float
    curve: CurvePoints
    milestones: CurvePoints
    formulas_use_spares: bool
    warnings: tuple[Problem, ...]


Provision = FillRateStock | StockList


@dataclass(frozen=True)
class SparesRecord:
    """The spares of a case.

    Attributes:
        model: The case that was asked about.
        provisions: The stock of each alternative by its name, in declared order.
        warnings: Those of the case, of the options, and of each stock.
    """

    model: Model
    provisions: dict[str, Provision]
    warnings: tuple[Problem, ...]
