"""The indices of one alternative, and the record of which prices its money is stated in."""

import re
from typing import NamedTuple

from lcc_engine.case.entries import Entry
from lcc_engine.economics import Timing
from lcc_engine.errors import Refusal, suggest
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, apply, constant
from lcc_engine.model.graph.graph import Failed, at
from lcc_engine.model.graph.timeline import Timeline
from lcc_engine.model.prices.index import GeneralInflation, Index, LackingYear, NamedIndex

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
        stated: The value without that factor.
    """

    name: str
    prices: Prices
    factor: Node
    stated: Node


class SpentBefore(NamedTuple):
    """Money spent before year 0. An amount is None if inflation is not stated that far back.

    Attributes:
        year: The calendar year.
        paid: The amount in money of the day.
        constant: The amount in constant money of year 0.
    """

    year: int
    paid: float | None
    constant: float | None


class PriceBook:
    """Finds the index and the year that a cost or a value names.

    Attributes:
        inflation: General inflation, as an index.
        indices: Those of `[indices]` by name, with None for one that is faulty.
        dated: The inputs, attributes and columns that have prices of their own, by their nodes.
        users: The names of the costs and values that are stated in each kind of prices.
        factors_with_outlays: The price factors of costs that a budget weights, with their index.
        spent_before: What each leaf of the cost tree records for years before year 0.
        notes: For each file and sheet, what is done with its prices, as clauses of its reading.
    """

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.inflation = GeneralInflation(timeline)
        self.indices: dict[str, NamedIndex | None] = {}
        self.dated: dict[Node, DatedValue] = {}
        self.users: dict[Prices, dict[Path, None]] = {}
        self.factors_with_outlays: dict[Node, Index] = {}
        self.spent_before: dict[Path, list[SpentBefore]] = {}
        self.notes: dict[tuple[str, str | None], dict[str, None]] = {}
        self._factors: dict[tuple[Prices, Timing], Node] = {}

    @property
    def all_years(self) -> Node:
        """The mask of years 0 to N."""
        return self.timeline.mask(tuple(range(self.timeline.years + 1)))

    @property
    def table_clauses(self) -> list[str]:
        """The notes of all tables."""
        return [clause for clauses in self.notes.values() for clause in clauses]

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
                try:
                    series.level(year)
                except LackingYear as lacking:
                    verb = "change price_year to" if price_year else "state as price_year"
                    lacking.remedy += f" Or {verb} a year that it has, with the amount to match."
                    raise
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
        self._check_inflation(index)
        return index

    def _check_inflation(self, index: NamedIndex) -> None:
        """An index gives money of the day, which a real rate must not discount as it stands."""
        timeline = self.timeline
        if timeline.has_inflation or timeline.is_nominal:
            return
        cause = f"{index.name} gives money of the day, but the study has no inflation to take out"
        remedy = (
            'Under [study], state the inflation; or write rate_basis = "nominal" '
            "if the discount rate includes it."
        )
        graph = timeline.graph
        graph.warnings.append(graph.root.section(*index.path).problem(cause, remedy))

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

    def as_paid(self, year: int, paid: float) -> SpentBefore:
        """Money of the day in a year before year 0."""
        level = self._inflation_in(year)
        return SpentBefore(year, paid, paid / level if level else None)

    def as_constant(self, year: int, amount: float) -> SpentBefore:
        """Constant money in a year before year 0."""
        level = self._inflation_in(year)
        return SpentBefore(year, amount * level if level else None, amount)

    def _inflation_in(self, year: int) -> float | None:
        if not self.timeline.has_inflation:
            return 1.0
        if not self.can_move(year):
            return None
        return self.timeline.graph.evaluate.number(self.inflation.level(year))

    def factor(self, prices: Prices, timing: Timing) -> Node:
        """The factor from money in some prices to constant money, for flows at this timing.

        The money of the day in year Y is amount x index(Y) / index(price year), in whole years.
        """
        if (prices, timing) not in self._factors:
            self._factors[prices, timing] = self._factor(prices, timing)
        return self._factors[prices, timing]

    def _factor(self, prices: Prices, timing: Timing) -> Node:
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

    def figures(self, path: Path) -> dict[str, Entry]:
        """What is stated under a name such as `indices.steel.levels`, typed or in a table."""
        rules = self.timeline.graph.rules.items()
        return {own[-1]: rule.entry for own, rule in rules if own[:3] == path and rule.entry}

    def note(self, file: str, sheet: str | None, clause: str) -> None:
        """Add a clause to the reading of a table."""
        self.notes.setdefault((file, sheet), {})[clause] = None
