"""The years of a study, and the indices that move money between them."""

import re
from functools import cached_property

import numpy as np

from lcc_engine.case import limits
from lcc_engine.case.schema import Study
from lcc_engine.economics import Timing, growth_index
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.functions import counted
from lcc_engine.formula.nodes import Node, across_years, apply, constant
from lcc_engine.formula.units import UnitSystem
from lcc_engine.model.graph.graph import Graph, at
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import snap

_RANGE = re.compile(r"\s*([0-9]{1,4})\s*(?:(-|–|—|\.\.|to)\s*([0-9]{1,4})?\s*)?")


def index(rates: Array, *, years: int, timing: Timing) -> Array:
    return growth_index(rates, years, timing)


def last_year(values: Array) -> Array:
    return values[..., -1:]


class Timeline:
    def __init__(self, graph: Graph, study: Study, units: UnitSystem) -> None:
        self.graph, self.study, self.units = graph, study, units
        self.own_present_values: dict[Node, Node] = {}
        self._indices: dict[tuple[Node, Timing], Node] = {}
        self._discount: dict[Timing, Node] = {}
        self._masks: dict[tuple[int, ...], Node] = {}

    @cached_property
    def years(self) -> int:
        return round(self.graph.evaluate.number(self.graph.node("study", "years")))

    @cached_property
    def service_years(self) -> Node:
        return self.mask(tuple(range(1, self.years + 1)))

    @property
    def is_nominal(self) -> bool:
        return self.study.rate_basis == "nominal"

    @property
    def has_inflation(self) -> bool:
        return self.study.inflation is not None

    def mask(self, years: tuple[int, ...]) -> Node:
        if years not in self._masks:
            marks = np.zeros(self.years + 1)
            marks[list(years)] = 1
            self._masks[years] = constant(marks, self.units.plain)
        return self._masks[years]

    @cached_property
    def first_counted(self) -> int:
        """Costs before this year are sunk."""
        with at(self.graph.root.section("study", "from_year")):
            return self.year(self.study.from_year or 0)

    def unsunk(self, series: Node) -> Node:
        if not self.first_counted:
            return series
        return apply(
            operations.within,
            series.unit,
            series,
            self.mask(tuple(range(self.first_counted, self.years + 1))),
        )

    def label(self, year: int) -> int:
        return year + self.study.first_year - 1 if self.study.first_year else year

    def year(self, number: float) -> int:
        """A year as written, counted or calendar, as a year of the study."""
        if snap(number) != round(number):
            raise Refusal(f"names year {number:g}, which is not a whole year", "Use whole years.")
        first, written = self.study.first_year, round(number)
        year = written - first + 1 if first and written >= 1000 else written
        if not 0 <= year <= self.years:
            span = f"0 to {self.years}" + (
                f" ({first - 1} to {self.label(self.years)})" if first else ""
            )
            calendar = written >= 1000 and not first
            remedy = (
                "Set study.first_year to use calendar years."
                if calendar
                else "Correct it, or lengthen study.years."
            )
            raise Refusal(f"names year {written}, outside the study's years {span}", remedy)
        return year

    def year_list(self, written: object) -> list[int]:
        """The years in `3`, `"3-7"`, `"3-"` or `"1, 4-6"`."""
        if (
            isinstance(written, int | float)
            and not isinstance(written, bool)
            and abs(written) < 1e9
        ):
            return [self.year(written)]
        years: list[int] = []
        for part in str(written).split(","):
            match = _RANGE.fullmatch(part[:100])
            if not match:
                raise Refusal(
                    f'names years that cannot be read: "{part[:40]}"',
                    'Write 3, "3-7", or "3-" for 3 onward.',
                )
            first = self.year(int(match[1]))
            last = self.year(int(match[3])) if match[3] else self.years if match[2] else first
            if last < first:
                raise Refusal(f'has the years "{part}" backwards', "Put the earlier year first.")
            years += range(first, last + 1)
        return years

    def as_study_year(self, node: Node) -> Node:
        if self.study.first_year:
            return apply(operations.study_year, node.unit, node, first_year=self.study.first_year)
        if (
            not node.unit.dimension
            and (values := self.graph.evaluate(node)).size
            and (values >= 1000).all()
        ):
            raise Refusal(
                "sets year against a calendar year", "Set study.first_year, or count years from 0."
            )
        return node

    def index(self, rates: Node, timing: Timing) -> Node:
        """What one unit at the base date has grown to when each year's flow falls."""
        if (rates, timing) not in self._indices:
            node = apply(index, self.units.plain, rates, years=self.years, timing=timing)
            node.yearly, node.traits = True, 0
            self._indices[rates, timing] = node
        return self._indices[rates, timing]

    def inflation(self, timing: Timing) -> Node:
        return self.index(self.graph.node("study", "inflation"), timing)

    def discount_factors(self, timing: Timing) -> Node:
        """The present value of one unit of constant money."""
        if timing not in self._discount:
            growth = self.index(self.graph.node("study", "discount_rate"), timing)
            prices = self.inflation(timing) if self.is_nominal else constant(1, self.units.plain)
            self._discount[timing] = apply(operations.divide, self.units.plain, prices, growth)
        return self._discount[timing]

    def discounted_total(self, series: Node, timing: Timing) -> Node:
        return across_years(
            operations.weighted_total, series.unit, series, self.discount_factors(timing)
        )

    def present_value(self, node: Node) -> Node:
        """A cost element knows its own timing; anything else follows the study's."""
        if node in self.own_present_values:
            return self.own_present_values[node]
        return self.discounted_total(counted(self, node), self.study.timing)


def check_years(years: float) -> None:
    if snap(years) != round(years) or years < 1:
        raise Refusal(
            f"is {years:g}, not a whole number of years", "Use a whole number, 1 or more."
        )
    if years > limits.MOST_YEARS:
        remedy = "Give the length of the study; first_year sets the calendar."
        raise Refusal(f"is {years:,.0f}; the limit is {limits.MOST_YEARS}", remedy)


def spell_years(years: list[int]) -> str:
    """`[1, 2, 3, 7]` as `1-3, 7`."""
    starts = [
        year
        for position, year in enumerate(years)
        if not position or years[position - 1] != year - 1
    ]
    ends = [
        year for year, after in zip(years, [*years[1:], None], strict=True) if after != year + 1
    ]
    return ", ".join(
        str(start) if start == end else f"{start}-{end}"
        for start, end in zip(starts, ends, strict=True)
    )
