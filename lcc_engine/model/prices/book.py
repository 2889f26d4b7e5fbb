"""The indices of one alternative, and the record of which prices its money is stated in."""

import re
from typing import NamedTuple

from lcc_engine.case.entries import Entry, Source
from lcc_engine.economics import Timing
from lcc_engine.errors import Refusal, suggest
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, apply, constant
from lcc_engine.model.graph.graph import Failed, at
from lcc_engine.model.graph.timeline import Timeline
from lcc_engine.model.prices.index import GeneralInflation, Index, NamedIndex

# With this, a cost leaves the index of its group. An index of the same name wins.
GENERAL_INFLATION = "inflation"

_CALENDAR_YEAR = re.compile(r"\s*(?:FY ?)?([1-9][0-9]{3})\s*", re.IGNORECASE)


class Prices(NamedTuple):
    """The prices that some money is stated in: the index that it follows, and from which year."""

    series: Index
    year: int

    def __str__(self) -> str:
        year = f"{self.year} prices" if self.year else "the prices of year 0"
        return f"{year}, following {self.series.name}"


class DatedValue(NamedTuple):
    """An input, an attribute or a column that has prices of its own.

    Attributes:
        name: What messages call it.
        prices: Those that it is stated in.
        factor: What has taken it to constant money.
        is_stated_by_year: Whether it varies by year even without that factor.
    """

    name: str
    prices: Prices
    factor: Node
    is_stated_by_year: bool


class PriceBook:
    """Finds the index and the year that a cost or a value names.

    Attributes:
        inflation: General inflation, as an index.
        indices: Those of `[indices]` by name, with None for one that is faulty.
        dated: The inputs, attributes and columns that have prices of their own, by their nodes.
        users: The names of the costs and values that are stated in each kind of prices.
        notes: For each table file, what has been done with its prices, as clauses of its reading.
    """

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.inflation = GeneralInflation(timeline)
        self.indices: dict[str, NamedIndex | None] = {}
        self.dated: dict[Node, DatedValue] = {}
        self.users: dict[Prices, dict[Path, None]] = {}
        self.notes: dict[Source, dict[str, None]] = {}

    @property
    def all_years(self) -> Node:
        """The mask of years 0 to N."""
        return self.timeline.mask(tuple(range(self.timeline.years + 1)))

    def money_power(self, node: Node) -> float:
        """The power of money in the unit of a value: 1 for a price, and 0 for hours."""
        powers = dict(node.unit.dimension)
        return sum(powers.get(name, 0) for name, _ in self.timeline.units.money.dimension)

    def prices(self, index: Entry | None, price_year: Entry | None) -> Prices:
        """The prices that two keys state. The defaults are general inflation and year 0."""
        series = self.index_named(index) if index else self.inflation
        year = self.year_named(price_year) if price_year else self.timeline.label(0)
        if blamed := price_year or index:
            with at(blamed):
                series.level(year)
        return Prices(series, year)

    def index_named(self, entry: Entry) -> Index:
        """The index that an `index` key names."""
        name = entry.content
        with at(entry):
            if not isinstance(name, str):
                raise Refusal("has an index that is not a name", 'Write it like index = "steel".')
            if name == GENERAL_INFLATION and name not in self.indices:
                return self.inflation
            if name not in self.indices:
                otherwise = f"State its levels or rates under [indices.{name}]."
                remedy = suggest(name, self.indices, otherwise)
                raise Refusal(f"names the index {name}, which is not defined", remedy)
        index = self.indices[name]
        if index is None:
            raise Failed
        return index

    def year_named(self, entry: Entry) -> int:
        """The calendar year that a `price_year` key names."""
        with at(entry):
            match = _CALENDAR_YEAR.fullmatch(str(entry.content))
            if match is None:
                cause = "has a price_year that is not a calendar year"
                raise Refusal(cause, "Write it like price_year = 2022.")
            if not self.timeline.study.first_year:
                cause = f"is in {match[1]} prices, but the study has no first_year"
                raise Refusal(cause, "Under [study], add first_year: the calendar year of year 1.")
        return int(match[1])

    def can_move(self, year: int) -> bool:
        """Whether general inflation reaches from a calendar year to the study's year 0."""
        if not self.timeline.study.first_year:
            return False
        try:
            self.inflation.level(year)
        except Refusal:
            return False
        return True

    def factor(self, prices: Prices, timing: Timing) -> Node:
        """The factor from money in some prices to constant money, for flows at this timing.

        The money of the day in year Y is amount x index(Y) / index(price year), in whole years.
        """
        timeline = self.timeline
        plain = timeline.units.plain
        if prices.series is self.inflation and timing == "end":
            # The inflation since year 0 cancels, which leaves one number for all years.
            level = self.inflation.level(prices.year)
            return apply(operations.divide, plain, constant(1, plain), level)
        growth = prices.series.since(prices.year)
        return apply(operations.divide, plain, growth, timeline.inflation(timing))

    def record(self, prices: Prices, user: Path) -> None:
        """Note that a cost or a value is stated in some prices."""
        self.users.setdefault(prices, {})[user] = None

    def as_budgeted(self, path: Path, cost: Node) -> Node:
        """A leaf as a budget has to provide for it, which is more if its index has outlays."""
        for prices, users in self.users.items():
            if path in users and prices.series.outlays:
                return prices.series.weighted(cost)
        return cost
