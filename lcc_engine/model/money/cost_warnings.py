"""Warnings about cost leaves that are valid, but probably not what was meant."""

import re
from collections.abc import Iterator

import numpy as np

from lcc_engine.case.cost_tree import Element
from lcc_engine.economics import learning_average_lots, learning_lots
from lcc_engine.errors import Refusal
from lcc_engine.formula.nodes import Node, Trait, in_order
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import spell_years

_SETTING = re.compile(
    r"escalat|inflation|discount|growth|(^|_)(rate|life|lifetime|quantity|qty|count|interval)$",
    re.I,
)


def leaf_doubts(
    scope: Scope, leaf: Element, amount: Node, years: tuple[int, ...]
) -> Iterator[Refusal]:
    content = leaf.entry.content
    if isinstance(content, int | float) and abs(content) < 100 and _SETTING.search(leaf.path[-1]):
        remedy = f'If it is a cost, write "{content} {scope.units.money}". Otherwise see escalation and service_life.'
        yield Refusal(
            f"is taken as a cost of {content} {scope.units.money}, not as a setting", remedy
        )
    if not (years and "learning" in str(leaf.amount and leaf.amount.plain())):
        return
    evaluate = scope.graph.evaluate
    for curve in in_order(amount.arguments, scope.graph.named):
        if curve.operation in (learning_lots, learning_average_lots):
            lots = curve.arguments[0]
            if not 0.5 <= evaluate(curve.arguments[2]).min() <= 1:
                remedy = 'The slope is what is left at each doubling: a cut of 10 % is "90 %".'
                yield Refusal("has an unusual slope in its learning curve", remedy)
            constant = lots not in scope.graph.named and not any(
                each.yearly for each in lots.arguments[:1]
            )
            if (
                constant
                and not lots.traits & Trait.YEAR_ZERO
                and years != tuple(range(1, len(years) + 1))
            ):
                remedy = "Give the quantity as an input by year: bought = { by_year = { 0 = 4 } }."
                yield Refusal(
                    "has a learning curve that counts its quantity in every year from 1, whatever it covers",
                    remedy,
                )


def repurchase_doubts(scope: Scope, purchases: Node, with_repurchases: Node) -> Iterator[Refusal]:
    graph = scope.graph
    again = (graph.evaluate(with_repurchases) - graph.evaluate(purchases))[0, 0] != 0
    steps = in_order([purchases])
    paths = {graph.named[node].path: node for node in steps if node in graph.named}
    several = purchases.traits & Trait.COSTS and (graph.evaluate(purchases) != 0).sum() > 1
    if several and any(node.operation is with_repurchases.operation for node in steps):
        cause = "has a service_life and follows a cost that is bought again, so it may count repurchases twice"
        yield Refusal(cause, "Keep it to the first purchase, or give it no service_life.")
    if again.any() and any(
        path[:2] == ("study", "exchange") and node.yearly for path, node in paths.items()
    ):
        cause = "is bought again at the exchange rate of its first purchase"
        yield Refusal(
            cause, "To use each year's rate, list the years of purchase in place of service_life."
        )
    if fleet := paths.get(("fleet", "size")):
        size = graph.evaluate(fleet)[0, 0]
        if shrunk := np.flatnonzero(again & (size < np.maximum.accumulate(size))).tolist():
            cause = (
                f"is bought again in full in year {spell_years(shrunk)}, when the fleet has shrunk"
            )
            yield Refusal(
                cause,
                "To follow the fleet, make it an item with replace_at and price items.replacements.",
            )
