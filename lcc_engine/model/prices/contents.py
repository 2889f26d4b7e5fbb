"""Finds the values with prices of their own that an amount is computed from."""

from typing import NamedTuple

import numpy as np

from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, across_years, apply, given
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.prices.book import Prices


class Contents(NamedTuple):
    """The dated values in an amount.

    Attributes:
        names: Their names.
        prices: The different prices that they are stated in.
        is_uniform: Whether there is one kind, and all the money in the amount comes from it.
        as_stated: The amount in those prices if so, and else as it is.
    """

    names: list[str]
    prices: list[Prices]
    is_uniform: bool
    as_stated: Node


def contents_of(scope: Scope, amount: Node) -> Contents:
    """The dated values behind an amount, short of any that only other costs use."""
    book = scope.prices
    steps = _steps(scope, amount) if book.dated else []
    dated = [book.dated[step] for step in steps if step in book.dated]
    names = [value.name for value in dated]
    prices = list(dict.fromkeys(value.prices for value in dated))
    if len({value.factor for value in dated}) != 1 or _has_other_money(scope, amount):
        return Contents(names, prices, False, amount)
    # Units see to it that an amount of money is proportional to the money in its formula.
    stated = apply(operations.divide, amount.unit, amount, dated[0].factor)
    if stated.yearly and not _varies_otherwise(scope, steps):
        # It is one figure, which holds in any year, even one before the study.
        year = scope.timeline.mask((_first_defined_year(scope, stated),))
        in_one_year = apply(operations.within, amount.unit, stated, year)
        stated = across_years(operations.total, amount.unit, in_one_year)
    return Contents(names, prices, True, stated)


def _is_cost(scope: Scope, node: Node) -> bool:
    return node in scope.timeline.own_present_values


def _steps(scope: Scope, amount: Node) -> list[Node]:
    """The steps of an amount, down to the dated values and the other costs in it."""
    steps: dict[Node, None] = {}
    pending = [amount]
    while pending:
        node = pending.pop()
        if node not in steps and node not in scope.prices.dated and not _is_cost(scope, node):
            pending += reversed(node.arguments)
        steps[node] = None
    return list(steps)


def _has_other_money(scope: Scope, amount: Node) -> bool:
    """Whether any money enters an amount other than through a dated value."""
    book = scope.prices
    seen = {amount}
    pending = [amount]
    while pending:
        node = pending.pop()
        if node in book.dated or (node.operation is given and not node.options["value"].any()):
            continue
        sources = [argument for argument in node.arguments if book.money_power(argument)]
        if not sources or _is_cost(scope, node):
            return True
        pending += [source for source in sources if source not in seen]
        seen.update(sources)
    return False


def _varies_otherwise(scope: Scope, steps: list[Node]) -> bool:
    """Whether some steps would vary by year even if the dated values among them stood still."""
    dated = scope.prices.dated
    for step in steps:
        if step in dated:
            varies = dated[step].stated.yearly
        else:
            has_source = any(argument.yearly for argument in step.arguments)
            varies = step.yearly and (not has_source or _is_cost(scope, step))
        if varies:
            return True
    return False


def _first_defined_year(scope: Scope, series: Node) -> int:
    return int(np.isfinite(scope.graph.evaluate(series)[0, 0]).argmax())
