"""The `lcc.*` names: the whole breakdown as totals and as yearly profiles."""

from collections.abc import Callable
from functools import partial

from lcc_engine.economics import Timing
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, Trait, apply
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.money.costs import Costs, Line

TOTALS = ("by_year", "total", "present_value", "annual", "then_year", "discounted")


def declare_totals(scope: Scope, costs: Costs) -> None:
    timeline = scope.timeline
    whole, paying = (
        ("lcc.by_year", f"year >= {scope.study.from_year}")
        if scope.study.from_year
        else ("costs", "1")
    )
    formulas = {
        "total": f"total({whole})",
        "present_value": f"pv({whole})",
        "annual": f"lcc.present_value / pv({paying})",
    }
    scope.graph.declare(("lcc", "by_year"), partial(_by_year, scope, costs))
    for name, text in formulas.items():
        scope.graph.declare(("lcc", name), partial(_total, scope, costs, name, text))
    for name, index in (
        ("then_year", timeline.inflation),
        ("discounted", timeline.discount_factors),
    ):
        scope.graph.declare(("lcc", name), partial(_profile, scope, costs, name, index))


def repriced(scope: Scope, leaves: list[Line], index: Callable[[Timing], Node]) -> Node:
    """The sum of some leaves by year, each multiplied by the index for its own timing."""
    money = scope.units.money
    terms = [scope.timeline.mask(())]
    for timing in dict.fromkeys(leaf.timing for leaf in leaves):
        together = apply(
            operations.add, money, *(leaf.node for leaf in leaves if leaf.timing == timing)
        )
        terms.append(apply(operations.multiply, money, together, index(timing)))
    return apply(operations.add, money, *terms)


def _by_year(scope: Scope, costs: Costs) -> Definition:
    counted = costs.counted(("costs",))
    values, node = scope.timeline.own_present_values, counted.but()
    values[node] = values[counted]
    return Definition(node, label="all costs that count, in constant money")


def _checked(scope: Scope, definition: Definition) -> Definition:
    if refusal := undefined(scope.graph, definition.node, scope.graph.evaluate):
        raise Placed(refusal, scope.tree.section("costs"))
    return definition


def _rates(scope: Scope) -> tuple[Node, ...]:
    names = ["discount_rate", "inflation"] if scope.timeline.is_nominal else ["discount_rate"]
    return tuple(scope.graph.node("study", name) for name in names)


def _total(scope: Scope, costs: Costs, name: str, text: str) -> Definition:
    definition = scope.derive(text, scope.units.money)
    if name != "annual":
        # Explained by the branches of the tree, rather than by every leaf at once.
        branches = tuple(line.node for line in costs.lines() if len(line.path) == 2)
        definition.parts = branches + (_rates(scope) if name == "present_value" else ())
    return _checked(scope, definition)


def _profile(scope: Scope, costs: Costs, name: str, index: Callable[[Timing], Node]) -> Definition:
    whole = scope.graph.node("costs")
    node = repriced(scope, [line for line in costs.lines() if line.is_leaf], index)
    node.traits = Trait.COSTS | whole.traits
    if name == "discounted":
        return _checked(
            scope,
            Definition(node, label="discounted to the base date", parts=(whole, *_rates(scope))),
        )
    return _checked(
        scope,
        Definition(
            node, label="in money of the day", parts=(whole, scope.graph.node("study", "inflation"))
        ),
    )
