"""The years of a study, and the indices that move money between them.

A series has one value for each of years 0 to N. Year 0 is the base date, when nothing is in
service yet, and 1 to N are the years of service. With `study.first_year`, which is the calendar
year of year 1, the user may write calendar years too.
"""

import re
from functools import cached_property

import numpy as np

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Study
from lcc_engine.economics import Timing, growth_index
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.functions import counted
from lcc_engine.formula.nodes import Node, across_years, apply, constant
from lcc_engine.formula.units import UnitSystem
from lcc_engine.formula.years import YearCounts
from lcc_engine.model.graph.graph import Graph, at
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import snap

# A smaller number counts years from the base date.
FIRST_CALENDAR_YEAR = 1000

_RANGE = re.compile(
    r"\s*(?P<first>[0-9]{1,4})\s*(?:(?P<dash>-|–|—|\.\.|to)\s*(?P<last>[0-9]{1,4})?\s*)?"
)
# Anything larger is not rounded to a year, but refused as unreadable.
_LARGEST_NUMBER_READ = 1e9
_LONGEST_RANGE_READ = 100
_LONGEST_RANGE_QUOTED = 40


def index(rates: Array, *, years: int, timing: Timing) -> Array:
    """The operation behind `Timeline.index`."""
    return growth_index(rates, years, timing)


class Timeline:
    """The time axis of one alternative. Its masks and indices are made once, and shared.

    Attributes:
        own_present_values: The present value of each cost element, by its node. A group's cannot
            be had from its series, since its leaves may fall at different times in the year.
        year_counts: The values that count years, against which a calendar year can be set.
    """

    def __init__(self, graph: Graph, study: Study, units: UnitSystem) -> None:
        self.graph = graph
        self.study = study
        self.units = units
        self.own_present_values: dict[Node, Node] = {}
        self.year_counts = YearCounts(graph.evaluate, study.first_year)
        self._indices: dict[tuple[Node, Timing], Node] = {}
        self._discount_factors: dict[Timing, Node] = {}
        self._masks: dict[tuple[int, ...], Node] = {}

    @cached_property
    def years(self) -> int:
        """N, the number of years of service."""
        return round(self.graph.evaluate.number(self.graph.node("study", "years")))

    @cached_property
    def service_years(self) -> Node:
        """The mask of years 1 to N."""
        return self.mask(tuple(range(1, self.years + 1)))

    @cached_property
    def first_counted(self) -> int:
        """The first year whose costs count. Earlier ones are sunk."""
        with at(self.graph.root.section("study", "from_year")):
            return self.year(self.study.from_year or 0)

    @property
    def is_nominal(self) -> bool:
        """Whether the discount rate includes inflation."""
        return self.study.rate_basis == "nominal"

    @property
    def has_inflation(self) -> bool:
        """Whether the study states a rate of inflation, even one of zero."""
        return self.study.inflation is not None

    def mask(self, years: tuple[int, ...]) -> Node:
        """A series that is 1 in these years, and 0 in the others."""
        if years not in self._masks:
            marks = np.zeros(self.years + 1)
            marks[list(years)] = 1
            self._masks[years] = constant(marks, self.units.plain)
        return self._masks[years]

    def unsunk(self, series: Node) -> Node:
        """The series with zeros in its sunk years."""
        if not self.first_counted:
            return series
        counted_years = self.mask(tuple(range(self.first_counted, self.years + 1)))
        return apply(operations.within, series.unit, series, counted_years)

    def label(self, year: int) -> int:
        """A year of the study as results show it: its calendar year, if the study has those."""
        if self.study.first_year:
            return year + self.study.first_year - 1
        return year

    def year(self, number: float) -> int:
        """A year as written, counted or calendar, as a year of the study."""
        written = round(number)
        if snap(number) != written:
            raise Refusal(f"names year {number:g}, which is not a whole year", "Use whole years.")
        year = written
        if self.study.first_year and written >= FIRST_CALENDAR_YEAR:
            year = written - self.study.first_year + 1
        if not 0 <= year <= self.years:
            raise self._outside_study(written)
        return year

    def year_list(self, written: object) -> list[int]:
        """The years of the study in `3`, `"3-7"`, `"3-"` or `"1, 4-6"`, in the order written."""
        if (
            isinstance(written, int | float)
            and not isinstance(written, bool)
            and abs(written) < _LARGEST_NUMBER_READ
        ):
            return [self.year(written)]
        years: list[int] = []
        for part in str(written).split(","):
            years += self._year_range(part)
        return years

    def named_years(self, table: Entry) -> list[int]:
        """The years of the study that the keys of a `by_year` table name, in order."""
        return sorted(year for key in table.table for year in self.year_list(key))

    def as_study_year(self, node: Node) -> Node:
        """A value that a formula sets against `year`, with calendar years as years of the study."""
        if self.study.first_year:
            return apply(operations.study_year, node.unit, node, first_year=self.study.first_year)
        if not node.unit.dimension:
            values = self.graph.evaluate(node)
            if values.size and (values >= FIRST_CALENDAR_YEAR).all():
                remedy = "Set study.first_year, or count years from 0."
                raise Refusal("sets year against a calendar year", remedy)
        return node

    def index(self, rates: Node, timing: Timing) -> Node:
        """What one unit at the base date has grown to when each year's flow falls.

        Args:
            rates: The yearly rate of growth, as one value or by year.
            timing: When in its year a flow falls. That of year 0 is always at the base date.
        """
        if (rates, timing) not in self._indices:
            node = apply(index, self.units.plain, rates, years=self.years, timing=timing)
            node.yearly = True
            node.traits = 0
            self._indices[rates, timing] = node
        return self._indices[rates, timing]

    def inflation(self, timing: Timing) -> Node:
        """The money of the day that one unit of constant money is, in each year."""
        return self.index(self.graph.node("study", "inflation"), timing)

    def discount_factors(self, timing: Timing) -> Node:
        """The present value of one unit of constant money, in each year.

        That is 1 / (1 + rate)^t at a real rate, and (1 + inflation)^t / (1 + rate)^t at a nominal
        one, where t is the time at which the year's flow falls.
        """
        if timing not in self._discount_factors:
            plain = self.units.plain
            growth = self.index(self.graph.node("study", "discount_rate"), timing)
            prices = self.inflation(timing) if self.is_nominal else constant(1, plain)
            self._discount_factors[timing] = apply(operations.divide, plain, prices, growth)
        return self._discount_factors[timing]

    def discounted_total(self, series: Node, timing: Timing) -> Node:
        """The present value of a series in constant money, whose flows fall at this timing."""
        factors = self.discount_factors(timing)
        return across_years(operations.weighted_total, series.unit, series, factors)

    def present_value(self, node: Node) -> Node:
        """The `pv` of a formula. A cost element has its own timing, and all else the study's."""
        if node in self.own_present_values:
            return self.own_present_values[node]
        return self.discounted_total(counted(self, node), self.study.timing)

    def _year_range(self, text: str) -> range:
        """The years of the study in `"3"`, `"3-7"` or `"3-"`."""
        start, end = year_range(text)
        first = self.year(start)
        last = self.years if end is None else self.year(end)
        if last < first:
            raise Refusal(f'has the years "{text}" backwards', "Put the earlier year first.")
        return range(first, last + 1)

    def _outside_study(self, written: int) -> Refusal:
        span = f"0 to {self.years}"
        remedy = "Correct it, or lengthen study.years."
        if self.study.first_year:
            span += f" ({self.label(0)} to {self.label(self.years)})"
        elif written >= FIRST_CALENDAR_YEAR:
            remedy = "Set study.first_year to use calendar years."
        return Refusal(f"names year {written}, outside the study's years {span}", remedy)


def year_range(text: str) -> tuple[int, int | None]:
    """The first and last year in `"3"`, `"3-7"` or `"3-"`, as written. An open end is None."""
    match = _RANGE.fullmatch(text[:_LONGEST_RANGE_READ])
    if not match:
        cause = f'names years that cannot be read: "{text[:_LONGEST_RANGE_QUOTED]}"'
        raise Refusal(cause, 'Write 3, "3-7", or "3-" for 3 onward.')
    first = int(match["first"])
    if match["last"]:
        return first, int(match["last"])
    return first, None if match["dash"] else first


def check_years(years: float) -> None:
    """Refuse a length of time that is not a whole number of years, from 1 up to the limit."""
    if snap(years) != round(years) or years < 1:
        cause = f"is {years:g}, not a whole number of years"
        raise Refusal(cause, "Use a whole number, 1 or more.")
    if years > limits.MOST_YEARS:
        remedy = "Give the length of the study; first_year sets the calendar."
        raise Refusal(f"is {years:,.0f}; the limit is {limits.MOST_YEARS}", remedy)


def spell_years(years: list[int]) -> str:
    """Years as a message gives them: `[1, 2, 3, 7]` is `1-3, 7`."""
    runs: list[list[int]] = []
    for year in years:
        if runs and year == runs[-1][-1] + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return ", ".join(_spell_run(run) for run in runs)


def _spell_run(years: list[int]) -> str:
    if len(years) == 1:
        return str(years[0])
    return f"{years[0]}-{years[-1]}"
