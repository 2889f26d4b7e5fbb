"""Keeps a decision fair when the study periods differ, or when some years are sunk.

Over unequal periods the engine compares equivalent annual costs. A total that the decision sets
beside them, such as `lcc.present_value` in a criterion, would score five years against ten. So it
is put on a yearly footing too, and a warning says so.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lcc_engine.case.entries import Entry
from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path, formula_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.graph.graph import Definition, Rule
from lcc_engine.model.graph.period_totals import PeriodTotals, sunk_years_warning

_EFFECTIVENESS = ("decision", "effectiveness")


class _Measure(NamedTuple):
    """One thing that the decision scores, with its form in each alternative.

    Attributes:
        path: Its name.
        criterion: Its place among the criteria; None for the effectiveness.
    """

    path: Path
    criterion: int | None
    forms: dict[Alternative, PeriodTotals]

    def entry(self, alternative: Alternative) -> Entry:
        return alternative.scope.tree.section(*self.path)


def level_periods(alternatives: list[Alternative]) -> list[Problem]:
    """Make the totals that a decision scores yearly where the periods differ, and warn of it."""
    if len(alternatives) == 1 or not all(alternative.has_costs for alternative in alternatives):
        return []
    first = alternatives[0]
    periods = sorted({alternative.timeline.years for alternative in alternatives})
    if len(periods) == 1 and not first.timeline.first_counted:
        return []
    unequal = f"the study periods run from {periods[0]} to {periods[-1]} years"
    warnings: list[Problem] = []
    for measure in _measures(alternatives):
        warnings += _counted_sunk_years(measure)
        if len(periods) > 1 and _follows_period(measure):
            warnings.append(_levelled(measure, unequal))
    if len(periods) > 1 and first.decision.method == "value":
        warnings += _point_value_warning(first, unequal)
    return warnings


def _measures(alternatives: list[Alternative]) -> Iterator[_Measure]:
    first = alternatives[0]
    paths: dict[Path, int | None] = {
        ("decision", "criteria", criterion.name, "measure"): position
        for position, criterion in enumerate(first.criteria)
        if criterion.measure
    }
    if first.effectiveness and not first.criteria:
        paths[_EFFECTIVENESS] = None
    for path, position in paths.items():
        forms = {one: PeriodTotals(one.timeline, one.graph.node(*path)) for one in alternatives}
        yield _Measure(path, position, forms)


def _follows_period(measure: _Measure) -> bool:
    """Whether a measure depends on the period. The price of a purchase alone does not."""
    for alternative, form in measure.forms.items():
        whole_costs = {
            alternative.node("lcc.total"),
            alternative.node("lcc.present_value"),
            alternative.timeline.present_value(alternative.node("costs")),
        }
        if form.follows_period and (form.recurs or whole_costs & form.steps):
            return True
    return False


def _levelled(measure: _Measure, unequal: str) -> Problem:
    """Score a total by the year, if it is plain how to. Either way, give the warning."""
    first = next(iter(measure.forms))
    name = formula_name(measure.path)
    entry = measure.entry(first)
    stated = str(entry.content).strip().removeprefix("=").strip()
    example = "lcc.annual for the cost, or total(x) / study.years"
    # The ends of a linear scale are stated for some period, and nothing says which.
    has_ends = measure.criterion is not None and first.criteria[measure.criterion].best is not None
    if has_ends or not all(form.is_proportional for form in measure.forms.values()):
        remedy = f"Measure it by the year, as with {example}"
        remedy += ", and give worst and best for a year." if has_ends else "."
        return entry.problem(f"{name} is scored over unlike periods: {unequal}", remedy)
    for alternative in measure.forms:
        _score_yearly(alternative, measure)
    if stated == "lcc.present_value":
        example = "lcc.annual"
    return entry.problem(
        f"{name} is a total, and is scored by the year, because {unequal}",
        f"To say so yourself, measure it with {example}.",
    )


def _score_yearly(alternative: Alternative, measure: _Measure) -> None:
    path = (*measure.path, "yearly")
    rule = Rule(partial(_yearly, alternative, measure), None)
    node = alternative.graph.define(path, rule).node
    if measure.criterion is None:
        alternative.effectiveness = node
    else:
        criterion = alternative.criteria[measure.criterion]
        alternative.criteria[measure.criterion] = replace(criterion, measure=node)


def _yearly(alternative: Alternative, measure: _Measure) -> Definition:
    """The equal yearly amount that has the same total, or the same present value."""
    form = measure.forms[alternative]
    scope = alternative.scope
    years = "1"
    if alternative.timeline.first_counted and not form.holds_sunk_years:
        years = f"year >= {scope.study.from_year}"
    function = "pv" if form.is_discounted else "total"
    definition = scope.derive(f"{formula_name(measure.path)} / {function}({years})")
    definition.label = "by the year, because the study periods differ"
    return definition


def _counted_sunk_years(measure: _Measure) -> Iterator[Problem]:
    for alternative, form in measure.forms.items():
        if form.holds_sunk_years:
            name = formula_name(measure.path)
            yield sunk_years_warning(name, alternative.timeline, measure.entry(alternative))
            return


def _point_value_warning(alternative: Alternative, unequal: str) -> Iterator[Problem]:
    """A point's worth is taken off the annual cost, so it has to be that of a year."""
    units = alternative.units

    def is_money_a_year(node: Node) -> bool:
        return not node.unit.free and (node.unit * units.year).matches(units.money)

    if not any(map(is_money_a_year, sources_of([alternative.node("decision.point_value")]))):
        yield alternative.scope.tree.section("decision", "point_value").problem(
            f"decision.point_value is taken as a point's worth in each year, because {unequal}",
            f'Give its yearly worth, written like "500 {units.money}/year".',
        )
