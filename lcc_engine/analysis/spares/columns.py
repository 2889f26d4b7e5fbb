"""Reads a value of every item at once, as items x years. What is not finite is refused."""

import numpy as np

from lcc_engine.errors import CaseError, Problem
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Missing
from lcc_engine.model.queries import find
from lcc_engine.numerics.arrays import Array, Mask

_MOST_PROBLEMS = 5


def column(alternative: Alternative, key: str) -> Array:
    """The values of `items.KEY`, which every item must have."""
    return named_column(alternative, f"items.{key}")


def named_column(alternative: Alternative, name: str) -> Array:
    """The values of any name that has one for each item."""
    return values_of(alternative, find(alternative, name).node, name)


def values_of(alternative: Alternative, node: Node, name: str) -> Array:
    """The values of a node that must be finite in every year of service.

    Args:
        alternative: The owner of the node.
        node: A value for each item, or one for all.
        name: What a refusal calls it.
    """
    graph = alternative.graph
    years = np.arange(alternative.timeline.years + 1)
    fault = undefined(graph, node, graph.evaluate, years[None, None] > 0)
    if fault:
        raise CaseError([alternative.scope.tree.section("items").refused(name, fault)])
    shape = (len(alternative.items.rows.names), len(years))
    return np.broadcast_to(graph.evaluate(node)[0], shape)


def refuse_lacking(alternative: Alternative, key: str, is_lacking: Mask, needed_by: str) -> None:
    """Refuses the marked items, if there are any, for not stating a key."""
    items = alternative.items
    problems = []
    for position in np.flatnonzero(is_lacking)[:_MOST_PROBLEMS]:
        try:
            items.lacks(items.rows.names[position], key)
        except Missing as missing:
            problems.append(missing.needed_by((needed_by,)))
    if problems:
        raise CaseError(problems)


def item_problem(alternative: Alternative, item: str, key: str, cause: str, remedy: str) -> Problem:
    """A problem placed where an item states a key."""
    return alternative.items.entries[item].section(key).problem(cause, remedy)
