"""The functions that the formulas of loans, sales and tax call, and the building of those."""

from dataclasses import replace
from functools import partial
from typing import cast

from lcc_engine.economics import Timing
from lcc_engine.economics.taxation import by_age, highest_so_far
from lcc_engine.formula import operations
from lcc_engine.formula.functions import FUNCTIONS, Function
from lcc_engine.formula.functions import Timeline as AnyTimeline
from lcc_engine.formula.names import Path, formula_name
from lcc_engine.formula.nodes import Node, Trait, apply
from lcc_engine.formula.operations import Operation
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import Timeline


def _repriced(operation: Operation, timing: Timing, study: AnyTimeline, series: Node) -> Node:
    timeline = cast(Timeline, study)
    if not timeline.has_inflation:
        return series
    return apply(operation, series.unit, series, timeline.inflation(timing))


def _by_age(_: AnyTimeline, amounts: Node, shares: Node) -> Node:
    return apply(by_age, amounts.unit, amounts, shares)


def _highest_so_far(_: AnyTimeline, series: Node) -> Node:
    return apply(highest_so_far, series.unit, series)


def _functions(timing: Timing) -> dict[str, Function]:
    return {
        "cash": Function(
            partial(_repriced, operations.multiply, timing),
            "cash(cost)",
            "A cost in money of the day",
        ),
        "constant_money": Function(
            partial(_repriced, operations.divide, "end"),
            "constant_money(cash)",
            "Money of the day at the end of each year, as constant money of year 0",
        ),
        "by_age": Function(
            _by_age,
            "by_age(amounts, shares)",
            "The sum of the amounts of all years so far, each times the share for its age",
            fewest=2,
            most=2,
        ),
        "highest_so_far": Function(
            _highest_so_far,
            "highest_so_far(x)",
            "The highest value up to each year, and at least zero",
        ),
    }


FINANCE_FUNCTIONS = _functions("end")


def _with_year_zero(function: Function, timeline: AnyTimeline, series: Node) -> Node:
    """A function over years that keeps year 0, even where the stated values have nothing in it.

    A trial can put money there, as the sale of an old asset today does.
    """
    if series.traits & Trait.YEAR_ZERO or not series.yearly:
        return function.build(timeline, series)
    result = function.build(timeline, series.but(traits=series.traits | Trait.YEAR_ZERO))
    result.traits &= ~Trait.YEAR_ZERO
    return result


_OVER_ALL_YEARS = {
    name: replace(FUNCTIONS[name], build=partial(_with_year_zero, FUNCTIONS[name]))
    for name in ("previous", "cumulative", "total")
}


def derived(
    scope: Scope, formula: str, label: str, timing: Timing = "end", **names: Path | int
) -> Definition:
    """The value of one of the engine's formulas about money.

    Args:
        scope: The alternative.
        formula: Its text, with a field in braces for each of `names`.
        label: What the value is.
        timing: When in each year the cost falls that the formula gives to `cash`.
        names: The name, or the number, that each field stands for.
    """
    spelt = {
        field: formula_name(name) if isinstance(name, tuple) else name
        for field, name in names.items()
    }
    definition = scope.derive(
        formula.format(**spelt), functions=_functions(timing) | _OVER_ALL_YEARS
    )
    definition.node = definition.node.but()
    definition.label = label
    return definition


def sum_of(scope: Scope, terms: list[Node], label: str) -> Definition:
    """The sum of some series of money, which is zero in every year if there are none."""
    node = apply(operations.add, scope.units.money, *(terms or [scope.timeline.mask(())]))
    return Definition(node, label=label)
