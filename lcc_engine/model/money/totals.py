"""The `lcc.*` names: the whole breakdown as totals and as yearly profiles."""

from collections.abc import Callable
from functools import partial

from lcc_engine.economics import Timing
from lcc_engine.formula import operations
from lcc_engine.formula.names import split_name
from lcc_engine.formula.nodes import Node, Trait, apply
from lcc_engine.model.equations.totals import TOTAL_EQUATIONS
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.money.costs import Costs, Line

TOTALS = ("by_year", "total", "present_value", "annual", "then_year", "discounted")


def declare_totals(scope: Scope, costs: Costs) -> None:
    """Declare the names that begin with `lcc`."""
    graph = scope.graph
    graph.declare(("lcc", "by_year"), partial(_by_year, scope, costs))
    for name in TOTAL_EQUATIONS.values:
        graph.declare(split_name(name), partial(_total, scope, costs, name))
    graph.declare(("lcc", "then_year"), partial(_then_year, scope, costs))
    graph.declare(("lcc", "discounted"), partial(_discounted, scope, costs))


def repriced(scope: Scope, leaves: list[Line], index: Callable[[Timing], Node]) -> Node:
    """The sum of some leaves by year, each multiplied by the index for its own timing."""
    money = scope.units.money
    terms = [scope.timeline.mask(())]
    for timing in dict.fromkeys(leaf.timing for leaf in leaves):
        nodes = [leaf.node for leaf in leaves if leaf.timing == timing]
        together = apply(operations.add, money, *nodes)
        terms.append(apply(operations.multiply, money, together, index(timing)))
    return apply(operations.add, money, *terms)


def _by_year(scope: Scope, costs: Costs) -> Definition:
    counted = costs.counted(("costs",))
    node = counted.but()
    present_values = scope.timeline.own_present_values
    present_values[node] = present_values[counted]
    return Definition(node, label="all costs that count, in constant money")


def _total(scope: Scope, costs: Costs, name: str) -> Definition:
    equation = TOTAL_EQUATIONS.choose(name, scope)
    assert equation is not None
    definition = scope.derive_by(equation, TOTAL_EQUATIONS.formula_of(equation, scope))
    # A total is explained by the branches of the tree, rather than by every leaf at once.
    if name == "lcc.total":
        definition.parts = _branches(costs)
    elif name == "lcc.present_value":
        definition.parts = (*_branches(costs), *_rates(scope))
    return _checked(scope, definition)


def _then_year(scope: Scope, costs: Costs) -> Definition:
    node = _profile(scope, costs, scope.timeline.inflation)
    parts = (scope.graph.node("costs"), scope.graph.node("study", "inflation"))
    return _checked(scope, Definition(node, label="in money of the day", parts=parts))


def _discounted(scope: Scope, costs: Costs) -> Definition:
    node = _profile(scope, costs, scope.timeline.discount_factors)
    parts = (scope.graph.node("costs"), *_rates(scope))
    return _checked(scope, Definition(node, label="discounted to the base date", parts=parts))


def _profile(scope: Scope, costs: Costs, index: Callable[[Timing], Node]) -> Node:
    whole = scope.graph.node("costs")
    node = repriced(scope, [line for line in costs.lines() if line.is_leaf], index)
    node.traits = Trait.COSTS | whole.traits
    return node


def _branches(costs: Costs) -> tuple[Node, ...]:
    return tuple(line.node for line in costs.lines() if len(line.path) == 2)


def _rates(scope: Scope) -> tuple[Node, ...]:
    """What the real discount rate is computed from."""
    discount_rate = scope.graph.node("study", "discount_rate")
    if scope.timeline.is_nominal:
        return (discount_rate, scope.graph.node("study", "inflation"))
    return (discount_rate,)


def _checked(scope: Scope, definition: Definition) -> Definition:
    if refusal := undefined(scope.graph, definition.node, scope.graph.evaluate):
        raise Placed(refusal, scope.tree.section("costs"))
    return definition
