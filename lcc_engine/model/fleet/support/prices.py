"""The price of a spare of each item, from the attribute that `support.price` names."""

import numpy as np

from lcc_engine.errors import Problem, Refusal, suggest
from lcc_engine.formula import operations
from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node, Rows, apply, constant
from lcc_engine.model.fleet.items.items import Items
from lcc_engine.model.fleet.items.spares import price_key
from lcc_engine.model.graph.checks import finite_values
from lcc_engine.model.graph.graph import Definition, Failed
from lcc_engine.numerics.arrays import Mask


def priced_items(items: Items) -> Mask:
    """Whether each item states the price of a spare."""
    key = price_key(items)
    return np.array([items.states(row, key) for row in items.rows.names], dtype=bool)


def spare_prices(items: Items) -> Definition:
    """The prices in the years of service, with zero for an item that states none."""
    key = price_key(items)
    setting = items.scope.tree.get("support", "price")
    if setting and key not in items.stated:
        cause = f"support.price is {key}, which no item states"
        raise _failure(items, setting.problem(cause, suggest(key, items.stated)))

    is_priced = priced_items(items)
    column = constant(0, items.scope.units.plain, items.rows)
    if is_priced.all():
        column = items.graph.node("items", key)
    elif is_priced.any():
        # The case's own column would be refused for the items that lack the key.
        priced = tuple(np.flatnonzero(is_priced).tolist())
        others = tuple(np.flatnonzero(~is_priced).tolist())
        rows = Rows("items", tuple(items.rows.names[position] for position in priced))
        part = items.columns.over_rows(key, rows).but(rows=None)
        zero = constant(0, part.unit)
        column = apply(operations.gather_rows, part.unit, part, zero, positions=(priced, others))
        column.rows = items.rows
    column = items.fleet.in_service(column)
    _check_prices(items, key, column, first_priced=int(np.argmax(is_priced)))
    return Definition(column, label="the price of one spare of each item")


def _check_prices(items: Items, key: str, column: Node, first_priced: int) -> None:
    def failure(position: int, subject: str, refusal: Refusal) -> Failed:
        entry = items.entries[items.rows.names[position]].section(key)
        return _failure(items, entry.refused(subject, refusal))

    if column.unit.dimension and not column.unit.matches(items.scope.units.money):
        remedy = (
            "Give the price of one spare, or name another attribute under [support]: "
            'price = "unit_cost".'
        )
        refusal = Refusal(f"is in {column.unit.describe()}, not money", remedy)
        raise failure(first_priced, f"items.{key}", refusal)
    try:
        prices = finite_values(items.graph, column)
    except Refusal as refusal:
        raise failure(first_priced, f"items.{key}", refusal) from None
    for position in np.flatnonzero((prices < 0).any(axis=(0, 2))).tolist():
        name = join_name(("items", items.rows.names[position], key))
        raise failure(position, name, Refusal("is below zero", "Correct the value."))


def _failure(items: Items, problem: Problem) -> Failed:
    items.graph.problems.append(problem)
    return Failed([problem])
