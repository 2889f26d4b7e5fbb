"""The sale of an asset, at the end of a year and in the same kind of money as its cost."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import VALUE_KEYS, Slot
from lcc_engine.case.schema.tax import Sale
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import Trait, apply
from lcc_engine.model.graph.graph import Definition, Failed, at
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.slots import Bounds, Narrowed
from lcc_engine.model.graph.values import compile_value
from lcc_engine.model.money.added_lines import AddedLine, beside, is_investment, label_beside
from lcc_engine.model.money.financing.functions import derived
from lcc_engine.model.money.financing.terms import checked_terms, has_terms, key_of
from lcc_engine.model.money.prices import Pricing
from lcc_engine.model.money.references import Payments, References

SALE = "_sale"

_EXAMPLE = '{ year = 8, amount = "70000 EUR" }'
_SLOTS = Sale.slots()


def sale_year(scope: Scope, leaf: Element) -> int | None:
    """The year of the study at whose end a leaf is sold, if it is."""
    key = key_of(leaf, "sold")
    if key is None:
        return None
    path = (*leaf.path, "sold", "year")
    if not scope.graph.rule(path):
        raise Failed  # its terms have been refused
    return scope.timeline.year(scope.graph.evaluate.number(scope.graph.node(*path)))


def declare_sale(
    scope: Scope, leaf: Element, payments: Callable[[Path], Payments | None]
) -> list[AddedLine]:
    """Declare a leaf's sale, and give its line. As for a cost, the name `sold` is its amount."""
    key = key_of(leaf, "sold")
    if key is None:
        _query_sale_of_group(scope, leaf)
        return []
    path = (*leaf.path, "sold")
    terms = _with_range_in_amount(key.entry)
    if not checked_terms(scope, path, terms, Sale, _EXAMPLE):
        return []
    if not has_terms(scope, path, terms, _SLOTS, _EXAMPLE):
        return []
    year = terms.table["year"]
    amount = terms.table["amount"]
    scope.graph.declare((*path, "year"), partial(_year, scope, year), year)
    scope.graph.declare(path, partial(_amount, scope, leaf, amount, payments), amount)
    scope.graph.declare((*path, "bought_later"), partial(_bought_later, scope, leaf))
    own = beside(leaf, SALE, key.entry)
    return [AddedLine(own.path, "sale", own, partial(_line, scope, leaf), is_investment(leaf))]


def _query_sale_of_group(scope: Scope, leaf: Element) -> None:
    """In a group, `sold = { year, amount }` has the shape of a cost, and so stays one."""
    has_shape = leaf.amount and leaf.path[-1] == "sold" and leaf.states("year")
    if has_shape and leaf.amount and "-" not in str(leaf.amount.plain()):
        cause = f"{join_name(leaf.path)} is taken as a cost, not as the sale of its group"
        remedy = "Put sold beside the amount of each asset. If it is a cost, rename it."
        scope.graph.warnings.append(leaf.entry.problem(cause, remedy))


def _with_range_in_amount(sold: Entry) -> Entry:
    """The terms of a sale, whose range may stand beside its amount as that of a cost does."""
    amount = sold.get("amount")
    long_form = {word: entry for word, entry in sold.table.items() if word in VALUE_KEYS}
    if amount is None or not long_form or sold.is_value:
        return sold
    terms = {word: entry for word, entry in sold.table.items() if word not in long_form}
    terms["amount"] = Entry((amount.table or {"value": amount}) | long_form, amount.place)
    return Entry(terms, sold.place)


def _as_cost(leaf: Element) -> Element:
    """The sale as a cost that falls at the end of its year, and inherits the prices of its leaf."""
    sold = leaf.keys["sold"].entry
    path = (*leaf.path[:-1], leaf.path[-1] + SALE)
    keys = {word: key for word, key in leaf.keys.items() if word not in ("shift", "service_life")}
    keys["timing"] = Key(Entry("end", sold.place), path)
    return replace(leaf, path=path, entry=sold, keys=keys)


def _year(scope: Scope, entry: Entry) -> Definition:
    definition = compile_value(scope, entry, _SLOTS["year"])
    scope.timeline.year(scope.fix(definition.node))
    return definition


def _amount(
    scope: Scope, leaf: Element, entry: Entry, payments: Callable[[Path], Payments | None]
) -> Definition:
    view = References(scope, _as_cost(leaf), payments)
    definition = compile_value(scope, entry, _SLOTS["amount"], view)
    node = definition.node
    if node.yearly and node.traits & Trait.COSTS:
        remedy = 'For a share of the price, write it like "=15 % * total(costs.machine)".'
        raise Refusal("follows a cost year by year, but is received in one year", remedy)
    if (scope.graph.evaluate(node) < 0).any():
        remedy = "Give what it fetches, without a sign. Add a cost of disposal as a cost."
        raise Refusal("has a negative amount", remedy)
    return definition


def _line(scope: Scope, leaf: Element) -> Definition:
    graph = scope.graph
    money = scope.units.money
    amount = graph.node(*leaf.path, "sold")
    year = sale_year(scope, leaf)
    assert year is not None
    _check_follows_purchases(scope, leaf, year)
    pricing = Pricing(scope, _as_cost(leaf), amount)
    received = apply(operations.within, money, pricing.amount, scope.timeline.mask((year,)))
    received = pricing.checked(received)
    if pricing.factor:
        received = apply(operations.multiply, money, received, pricing.factor)
    if "shift" in leaf.keys:
        # A draw is checked against the bounds of whatever its result rests on.
        is_early = graph.node(*leaf.path, "sold", "bought_later")
        received = apply(operations.choose, money, is_early, scope.timeline.mask(()), received)
    node = apply(operations.negate, money, received)
    node.traits = Trait.YEAR_ZERO if year == 0 else 0
    return Definition(node, entry=leaf.keys["sold"].entry, label=label_beside(leaf, "sale"))


def _bought_later(scope: Scope, leaf: Element) -> Definition:
    """What a slip carries past the sale. Its bounds keep draws and searches from doing so."""
    formula = "total(if(year > {sold}, abs({cost}), 0))"
    year = sale_year(scope, leaf) or 0
    definition = derived(scope, formula, "bought after the sale", sold=year, cost=leaf.path)
    definition.stated = definition.node
    remedy = "Sell it in a later year, or narrow the ranges that its shift depends on."
    nothing = Bounds(0, 0, "zero, as nothing is sold before it is bought", remedy=remedy)
    definition.slot = Narrowed.of(Slot(), nothing)
    definition.entry = Entry(definition.formula, leaf.keys["sold"].entry.place)
    return definition


def _check_follows_purchases(scope: Scope, leaf: Element, year: int) -> None:
    bought = np.flatnonzero(scope.graph.evaluate(scope.graph.node(*leaf.path)))
    entry = leaf.keys["sold"].entry
    # An asset that is owned already costs nothing, but one that an overlay removes is not sold.
    if not bought.size and leaf.amount and leaf.amount.place.alternative != entry.place.alternative:
        cause = "counts, though this alternative pays nothing for the asset"
        remedy = "If it has no such asset, give it sold = false. If it owns one, state sold there."
        scope.graph.warn(entry, Refusal(cause, remedy))
    if bought.size and bought[-1] > year:
        sold = scope.timeline.label(year)
        last = scope.timeline.label(int(bought[-1]))
        with at(entry):
            raise Refusal(
                f"falls in year {sold}, before the purchase in year {last}",
                f"Sell it in year {last} or later, or make that purchase a cost of its own.",
            )
