"""Finds the values that govern wear: a change to one of them needs a new renewal solution."""

from collections.abc import Iterable

from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.model.fleet import life_functions
from lcc_engine.model.fleet.condition_policies import long_run_rate
from lcc_engine.model.graph.dependence import sources_of


def governing_wear(targets: Iterable[Node]) -> set[Node]:
    """The values behind the targets that enter a renewal solution."""
    arguments: list[Node] = []
    for node in in_order(targets):
        if node.operation is long_run_rate:
            arguments += node.arguments
        elif node.operation is life_functions.counts:
            # The first is the size of the fleet, which only scales a solution.
            arguments += node.arguments[1:]
    return sources_of(arguments)
