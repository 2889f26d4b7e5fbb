"""The level of a price index in any year, inside the study or outside it.

Years here are labels: calendar years if the study has a `first_year`. An index may lack some years.
Its series then holds 1 in them, and `Index.checked` makes any money in such a year undefined, so
that a cost is refused only where it needs one.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, Trait, across_years, apply, constant
from lcc_engine.model.graph.timeline import Timeline, spell_years
from lcc_engine.numerics.arrays import Array


class Extent(NamedTuple):
    """The years that an index has, so far as a message needs them.

    Attributes:
        path: Its name in the graph.
        first: Its first year, or minus infinity.
        last: Its last year, or infinity.
        has_levels: Whether it begins with levels, and not with rates.
    """

    path: Path
    first: float
    last: float
    has_levels: bool


class LackingYear(Refusal):
    """The refusal of money that needs a year which an index does not have.

    Attributes:
        path: The name of the index.
        key: Which of its levels and its rates would have to hold that year.
    """

    def __init__(self, index: Extent, year: int) -> None:
        name = f"indices.{index.path[-1]}"
        self.path = index.path
        self.key = "rates"
        if year > index.last:
            forecast = f'"{int(index.last) + 1}-" = "2 %"'
            remedy = f"Extend {name} to {year}: add a forecast to its rates, such as {forecast}."
        elif index.has_levels:
            self.key = "levels"
            remedy = f"Add a level for {year} to {name}.levels, or to their table."
        else:
            years = spell_years(list(range(year + 1, int(index.first) + 1)))
            remedy = f"Extend {name} back to {year}: add rates for {years}."
        super().__init__(f"needs {name} for {year} (a year that it lacks)", remedy)


def in_indexed_years(amounts: Array, known: Array, *, index: Extent, year_zero: int) -> Array:
    """The amounts, undefined where one is not zero in a year that the index lacks.

    The options are for the message that names the index and the year.
    """
    return np.where((known == 0) & (amounts != 0), np.nan, amounts)


class Stretch(NamedTuple):
    """Years in which an index rises at one rate.

    Attributes:
        base: The year that it rises from.
        first: Its first year, or minus infinity.
        last: Its last year, or infinity.
        rate: The name of the rate.
    """

    base: int
    first: float
    last: float
    rate: Path

    def covers(self, year: int) -> bool:
        return self.first <= year <= self.last


class Index(ABC):
    """A price index of one alternative.

    Attributes:
        name: What messages call it.
        outlays: The names of its outlay shares, if it has any.
    """

    def __init__(self, timeline: Timeline, name: str, outlays: Sequence[Path] = ()) -> None:
        self.name = name
        self.outlays = outlays
        self._timeline = timeline
        self._graph = timeline.graph
        self._plain = timeline.units.plain

    @abstractmethod
    def level(self, year: int) -> Node:
        """Its level in one year. Raises `Refusal` if it lacks that year."""

    @abstractmethod
    def series(self) -> Node:
        """Its level in each of years 0 to N."""

    def checked(self, amounts: Node) -> Node:
        """Some amounts by year, undefined wherever one needs a year that the index lacks."""
        return amounts

    def checked_over_outlays(self, amounts: Node) -> Node:
        """The same for the years in which a budget for those amounts is paid out."""
        return amounts

    def weighted(self, amounts: Node) -> Node:
        """Amounts that follow the raw index, as the budget that pays for them over its outlays."""
        return amounts

    def since(self, price_year: int) -> Node:
        """The money of the day that one unit in the prices of a year is, in each year."""
        return apply(operations.divide, self._plain, self.series(), self.level(price_year))

    def _grown(self, rate: Node, years: Node) -> Node:
        """(1 + rate) ^ years."""
        growth = apply(operations.add, self._plain, constant(1, self._plain), rate)
        return apply(operations.power, self._plain, growth, years)


class GeneralInflation(Index):
    """`study.inflation` as an index that is 1 in year 0. One rate holds outside the study too."""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline, "general inflation")

    def series(self) -> Node:
        return self._timeline.inflation("end")

    def level(self, year: int) -> Node:
        timeline = self._timeline
        plain = self._plain
        since_zero = year - timeline.label(0)
        if since_zero == 0:
            return constant(1, plain)
        if not timeline.has_inflation:
            cause = f"needs general inflation for {year}, but the study has no inflation"
            remedy = 'State it under [study], as "0 %" if prices stand still, or name an index.'
            raise Refusal(cause, remedy)
        rate = self._graph.node("study", "inflation")
        if not rate.yearly:
            return self._grown(rate, constant(since_zero, plain))
        if 0 < since_zero <= timeline.years:
            return self._in_year(self.series(), since_zero)
        if since_zero == -1 and rate.traits & Trait.YEAR_ZERO:
            return self._grown(self._in_year(rate, 0), constant(-1, plain))
        cause = f"needs general inflation for {year}, which study.inflation by year does not reach"
        remedy = "State the rates of all those years under [indices.NAME], and name that index."
        raise Refusal(cause, remedy)

    def _in_year(self, series: Node, year: int) -> Node:
        mask = self._timeline.mask((year,))
        return across_years(operations.weighted_total, self._plain, series, mask)


class NamedIndex(Index):
    """One of `[indices]`: stated levels, and rates that continue from the last of them.

    Without levels, it is 1 in the year that its first rate rises from.

    Args:
        path: Its name in the graph.
        levels: The name of each stated level, by its year.
        stretches: Its rates in order, each beginning where the one before ends.
    """

    def __init__(
        self,
        timeline: Timeline,
        path: Path,
        levels: Mapping[int, Path],
        stretches: Sequence[Stretch],
        outlays: Sequence[Path],
    ) -> None:
        super().__init__(timeline, f"indices.{path[-1]}", outlays)
        self.path = path
        self._stated = levels
        self._stretches = stretches
        self._levels: dict[int, Node] = {}
        self._series: dict[int, Node] = {}
        if not levels:
            self._levels[stretches[0].base] = constant(1, self._plain)
        ends: list[float] = [*levels, *self._levels]
        ends += [end for stretch in stretches for end in (stretch.first, stretch.last)]
        self._extent = Extent(path, min(ends), max(ends), has_levels=bool(levels))

    def has(self, year: int) -> bool:
        """Whether it has a level in a year."""
        is_stated = year in self._stated or year in self._levels
        return is_stated or any(stretch.covers(year) for stretch in self._stretches)

    def level(self, year: int) -> Node:
        if year in self._stated:
            return self._graph.node(*self._stated[year])
        if not self.has(year):
            raise LackingYear(self._extent, year)
        # A loop and not recursion, because a table may give a rate for each of many years.
        for stretch in self._stretches:
            if year in self._levels:
                break
            end = year if stretch.covers(year) else int(stretch.last)
            if end not in self._levels:
                self._levels[end] = self._along(stretch, constant(end - stretch.base, self._plain))
        return self._levels[year]

    def series(self) -> Node:
        if len(self._known(0)) > self._timeline.years:
            return self._graph.node(*self.path)
        return self.ahead(0)

    def ahead(self, offset: int) -> Node:
        """For each of years 0 to N, its level so many years later, or 1 if it lacks that."""
        if offset in self._series:
            return self._series[offset]
        years = self._years(offset)
        terms = []
        left = set(range(len(years)))
        for stretch in self._stretches:
            if covered := [year for year in sorted(left) if stretch.covers(years[year])]:
                elapsed = np.zeros(len(years))
                elapsed[covered] = [years[year] - stretch.base for year in covered]
                levels = self._along(stretch, constant(elapsed, self._plain))
                terms.append(self._within(levels, covered))
                left.difference_update(covered)
        for year in sorted(left):
            if self.has(years[year]):
                terms.append(self._within(self.level(years[year]), [year]))
                left.remove(year)
        lacking = self._timeline.mask(tuple(sorted(left)))
        series = apply(operations.add, self._plain, lacking, *terms)
        series.traits = 0
        self._series[offset] = series
        return series

    def checked(self, amounts: Node, offset: int = 0) -> Node:
        known = self._known(offset)
        if len(known) > self._timeline.years:
            return amounts
        return apply(
            in_indexed_years,
            amounts.unit,
            amounts,
            self._timeline.mask(known),
            index=self._extent,
            year_zero=self._timeline.label(offset),
        )

    def checked_over_outlays(self, amounts: Node) -> Node:
        for offset in self._shares():
            amounts = self.checked(amounts, offset)
        return amounts

    def weighted(self, amounts: Node) -> Node:
        """The amounts times the weighted index over the raw one.

        A budget B of year Y pays out B x share(k) in year Y + k, which buys B x share(k) /
        raw(Y + k) in fixed prices. So the weighted index is 1 / sum(share(k) / raw(Y + k)).
        """
        plain = self._plain
        terms = [
            apply(operations.divide, plain, share, self.ahead(offset))
            for offset, share in self._shares().items()
        ]
        bought = apply(operations.add, plain, *terms)
        raw_over_weighted = apply(operations.multiply, plain, self.series(), bought)
        return apply(operations.divide, amounts.unit, amounts, raw_over_weighted)

    def _shares(self) -> dict[int, Node]:
        """The outlay shares that are not zero, by the years since the budget."""
        shares = enumerate(self._graph.node(*path) for path in self.outlays)
        return {offset: share for offset, share in shares if self._graph.evaluate.number(share)}

    def _years(self, offset: int) -> range:
        first = self._timeline.label(offset)
        return range(first, first + self._timeline.years + 1)

    def _known(self, offset: int) -> tuple[int, ...]:
        return tuple(year for year, label in enumerate(self._years(offset)) if self.has(label))

    def _along(self, stretch: Stretch, elapsed: Node) -> Node:
        growth = self._grown(self._graph.node(*stretch.rate), elapsed)
        return apply(operations.multiply, self._plain, self.level(stretch.base), growth)

    def _within(self, levels: Node, years: list[int]) -> Node:
        return apply(operations.within, self._plain, levels, self._timeline.mask(tuple(years)))
