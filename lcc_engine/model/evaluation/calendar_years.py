"""Finds the stated numbers that are plainly calendar years, which no percentage should move.

Such a number is whole, has no unit and lies from 1900 to 2200. So might a count of hours, so it
must also never be multiplied or divided. And either its name calls it a year, or it is set against
the years of the study.
"""

import re
from collections.abc import Iterator

import numpy as np

from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.model.graph.graph import Definition, Graph
from lcc_engine.numerics.arrays import Array

_EARLIEST = 1900
_LATEST = 2200
# `start_year` and `year_of_sale` name a year, but `units_per_year` and `hours_a_year` do not.
_NAMES_A_YEAR = re.compile(r"(?:^|_)(?:year|yr|fy|date)$|^year_(?!\d)", re.IGNORECASE)
_NAMES_A_RATE = re.compile(r"(?:^|_)(?:per|a|each|every)_(?:year|yr|fy)$", re.IGNORECASE)

_PASSING_ON = (operations.same, operations.gather_rows)
_SCALING = (operations.multiply, operations.divide, operations.power)


def calendar_years(graph: Graph) -> set[Node]:
    """The nodes of the user's own inputs and attributes that are calendar years."""
    candidates = {
        definition.stated: definition.path[-1]
        for definition in graph.definitions.values()
        if definition.stated is not None and _could_be_year(graph, definition, definition.stated)
    }
    if not candidates:
        return set()
    users: dict[Node, list[Node]] = {}
    for node in in_order([definition.node for definition in graph.definitions.values()]):
        for argument in node.arguments:
            users.setdefault(argument, []).append(node)

    years = set()
    for node, name in candidates.items():
        uses = list(_uses(node, users))
        if not uses or any(use.operation in _SCALING for use in uses):
            continue
        is_named_so = _NAMES_A_YEAR.search(name) and not _NAMES_A_RATE.search(name)
        operands = (operand for use in uses for operand in use.arguments)
        if is_named_so or any(_counts_the_years(graph, operand) for operand in operands):
            years.add(node)
    return years


def _could_be_year(graph: Graph, definition: Definition, node: Node) -> bool:
    is_users_own = definition.slot is not None and definition.slot.kind == "any"
    if not is_users_own or definition.formula or node.unit.factors or node.yearly:
        return False
    return _are_years(graph.evaluate(node))


def _are_years(values: Array) -> bool:
    return bool(((values >= _EARLIEST) & (values <= _LATEST) & (values % 1 == 0)).all())


def _uses(node: Node, users: dict[Node, list[Node]]) -> Iterator[Node]:
    """The steps that compute something from a value, under whichever name it reaches them."""
    pending = [node]
    while pending:
        for user in users.get(pending.pop(), ()):
            if user.operation in _PASSING_ON:
                pending.append(user)
            else:
                yield user


def _counts_the_years(graph: Graph, node: Node) -> bool:
    """Whether a value is the calendar year of each year of the study, however it is written."""
    if not node.yearly or node.unit.factors:
        return False
    values = graph.evaluate(node)[..., 1:]
    return _are_years(values) and bool((np.diff(values) == 1).all())
