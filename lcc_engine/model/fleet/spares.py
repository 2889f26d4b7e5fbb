"""The stock of spares in each year, and how much of it is new."""

from functools import partial

import numpy as np

from lcc_engine.case.schema import Support
from lcc_engine.errors import Refusal
from lcc_engine.formula.functions import Function
from lcc_engine.formula.nodes import Node, apply
from lcc_engine.model.fleet.items import Items
from lcc_engine.model.fleet.life_functions import plain_function
from lcc_engine.model.fleet.table import Recipe
from lcc_engine.model.graph.graph import Placed
from lcc_engine.numerics.arrays import Array

DEMAND = "items.corrective_actions + items.replacements"


def poisson_stock(demand: Array, turnaround: Array, fill_rate: Array) -> Array:
    """For a yearly demand, and a turnaround in years."""
    from lcc_engine.ram.spares.stock import stock_for_fill_rate

    return np.where(demand == 0, 0.0, stock_for_fill_rate(demand * turnaround, fill_rate))


def rise_above_earlier(levels: Array) -> Array:
    return np.diff(np.maximum.accumulate(levels, axis=2), axis=2, prepend=0.0)


def declare_spares(items: Items) -> None:
    scope, plain = items.scope, items.scope.units.plain
    items.functions |= {
        "poisson_stock": Function(partial(_stock, items), fewest=3, most=3),
        "rise_above_earlier": plain_function(rise_above_earlier),
    }
    recipes = {
        "spares": Recipe(partial(_level, items), plain),
        "spares_added": Recipe(lambda _: "rise_above_earlier(items.spares)", plain),
    }
    items.recipes |= recipes
    items.computed += tuple(recipes)
    if "turnaround" in items.stated:
        # The analysis of spares reads the price, even if no formula does.
        price = price_key(items)
        scope.graph.used.update(("items", row, price) for row in items.alike)


def _level(items: Items, row: str) -> str:
    if items.states(row, "spares_held"):
        return "if(year >= 1, items.spares_held, 0)"
    return f"poisson_stock({DEMAND}, items.turnaround / 1 year, items.fill_rate)"


def price_key(items: Items) -> str:
    """The attribute that holds the price of a spare."""
    key = (items.scope.design.settings.support or Support()).price.strip().removeprefix("items.")
    return key if key in items.stated else key.lower()


def _stock(items: Items, _: object, demand: Node, turnaround: Node, fill_rate: Node) -> Node:
    graph = items.graph
    if (graph.evaluate(fill_rate) >= 1).any():
        own = (
            entry.table["fill_rate"]
            for row, entry in items.entries.items()
            if items.states(row, "fill_rate")
            and (graph.evaluate(graph.node("items", row, "fill_rate")) >= 1).any()
        )
        refusal = Refusal(
            "needs a fill rate of 100 %, which no stock can give", 'Ask for less, such as "99.9 %".'
        )
        raise Placed(refusal, next(own, items.scope.tree.section("support", "fill_rate")))
    return apply(poisson_stock, items.scope.units.plain, demand, turnaround, fill_rate)
