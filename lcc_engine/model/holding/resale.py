"""Reads `study.resale`: what the asset would fetch at the end of each year."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.errors import CaseError
from lcc_engine.formula.nodes import Trait
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.model.graph.values import by_year_table
from lcc_engine.numerics.arrays import Array


@dataclass(frozen=True)
class Resale:
    """An asset's resale value.

    Attributes:
        entry: Where it is stated.
        values: In constant money, from year 0.
        years: The years for which it is stated. A table's other years are unknown, and not zero.
        names_year_zero: Whether year 0 is written out, where a formula would merely extend to it.
    """

    entry: Entry
    values: Array
    years: range
    names_year_zero: bool


def read_resale(alternative: Alternative) -> Resale:
    """The resale value of an alternative, which is refused if it is missing or has a gap."""
    tree = alternative.scope.tree
    entry = tree.get("study", "resale")
    if entry is None:
        money = alternative.units.money
        remedy = (
            "State what it would fetch at the end of each year, such as "
            f'study.resale = "=9000 [{money}] * 0.8 ^ year", or 0 if nothing. '
            "Or leave it out with --alternative."
        )
        place = tree.get("alternatives", alternative.name) or tree.section("study")
        raise CaseError([place.problem(f"{alternative.name} has no study.resale", remedy)])
    node = alternative.node("study.resale")
    last_year = alternative.timeline.years
    values = np.zeros(last_year + 1) + alternative.value("study.resale")[0, 0]
    names_year_zero = bool(node.traits & Trait.YEAR_ZERO)
    # A list is zero in year 0 only because it starts at year 1.
    extends_to_zero = np.isfinite(values[0]) and (values[0] != 0 or not values[1:].any())
    years = {0} if names_year_zero or extends_to_zero else set()
    years |= _years_of_service(alternative, values)
    if not years - {0}:
        remedy = "Give a value for each year after which the asset could be sold."
        raise CaseError([entry.problem("study.resale names only year 0", remedy)])
    span = range(min(years), max(years) + 1)
    if gaps := [year for year in span if year not in years]:
        cause = f"study.resale leaves out year {spell_years(gaps)}"
        raise CaseError([entry.problem(cause, "Give each of those years a value, even 0.")])
    return Resale(entry, values, span, names_year_zero)


def _years_of_service(alternative: Alternative, values: Array) -> set[int]:
    """The years from 1 on that have a value, or a zero that a table behind the value names."""
    timeline = alternative.timeline
    node = alternative.node("study.resale")
    years = set(range(1, timeline.years + 1))
    if not node.traits & Trait.GAPS:
        return years
    named = alternative.graph.named
    stated = set(np.flatnonzero(values).tolist())
    for source in sources_of([node]):
        if source in named and (table := by_year_table(named[source].entry)):
            stated.update(timeline.named_years(table))
    return years & stated
