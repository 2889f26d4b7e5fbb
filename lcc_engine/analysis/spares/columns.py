"""Reads a value of every item at once, as items x years. What is not finite is refused."""

import numpy as np

from lcc_engine.errors import CaseError, Problem
from lcc_engine.formula.nodes import Node, Rows
from lcc_engine.formula.units import Unit
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Missing, Rule
from lcc_engine.model.queries import find
from lcc_engine.numerics.arrays import Array, Mask

_MOST_PROBLEMS = 5


def column(alternative: Alternative, key: str) -> Array:
    """The values of `items.KEY`, which every item must have."""
    name = f"items.{key}"
    return values_of(alternative, find(alternative, name).node, name)


def column_in_years(alternative: Alternative, key: str) -> Array:
    """The same for an elapsed time, in years."""
    return column(alternative, key) / alternative.units.year.scale


def column_where_stated(alternative: Alternative, key: str) -> tuple[Array, Unit | None]:
    """The values of `items.KEY` with NaN for the items without it, and their unit if any has it."""
    items = alternative.items
    graph = alternative.graph
    names = items.rows.names
    values = np.full((len(names), alternative.timeline.years + 1), np.nan)
    stating = [position for position, name in enumerate(names) if items.states(name, key)]
    if not stating:
        return values, None

    if len(stating) == len(names):
        definition = graph.require(("items", key))
    else:
        # The case's own column would be refused for the items that lack the key.
        rows = Rows("items", tuple(names[position] for position in stating))
        rule = Rule(lambda: Definition(items.columns.over_rows(key, rows)))
        definition = graph.require(("items", "(stated)", key), rule)
    if definition is None:
        raise CaseError(graph.problems)
    values[stating] = values_of(alternative, definition.node, f"items.{key}", len(stating))
    return values, definition.node.unit


def values_of(alternative: Alternative, node: Node, name: str, rows: int | None = None) -> Array:
    """The values of a node that must be finite in every year of service.

    Args:
        alternative: The owner of the node.
        node: A value for each item, or one for all.
        name: What a refusal calls it.
        rows: How many items it covers; all by default.
    """
    graph = alternative.graph
    years = np.arange(alternative.timeline.years + 1)
    fault = undefined(graph, node, graph.evaluate, years[None, None] > 0)
    if fault:
        raise CaseError([alternative.scope.tree.section("items").refused(name, fault)])
    shape = (rows or len(alternative.items.rows.names), len(years))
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
