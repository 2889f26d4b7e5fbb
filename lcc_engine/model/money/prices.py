"""The price factor of a cost: from its stated amount to constant money, in each year.

An amount is in one of three kinds of money:

    constant money      the default; it keeps pace with general inflation
    money of the day    with `fixed_price`
    a year's prices     with `index` or `price_year`, or where its cost sheet or the values in its
                        formula say so; its cash is amount x index(year) / index(price year)

`escalation` applies on top of each.
"""

from collections.abc import Mapping
from typing import cast

from lcc_engine.case.cost_sheets.source import is_from_sheet
from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.case.schema import PRICE_KEYS
from lcc_engine.economics import Timing
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node, Trait, apply, constant
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Failed, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.money.sheet_prices import keys_of_sheet, sheet_of
from lcc_engine.model.prices.book import Prices
from lcc_engine.model.prices.contents import Contents, contents_of


def timing_of(scope: Scope, element: Element) -> Timing:
    """When in each year a cost is paid."""
    return cast(Timing, element.setting("timing", scope.study.timing))


def is_fixed_price(keys: Mapping[str, Key]) -> bool:
    """Whether these keys say that an amount is in money of the day."""
    return "fixed_price" in keys and bool(keys["fixed_price"].entry.content)


def stated_prices(scope: Scope, keys: Mapping[str, Key]) -> Prices | None:
    """The prices that `index` and `price_year` state, if either is among some keys."""
    stated = {word: keys[word] for word in PRICE_KEYS if word in keys}
    if not stated:
        return None
    entries = {word: key.entry for word, key in stated.items()}
    try:
        return scope.prices.prices(entries.get("index"), entries.get("price_year"))
    except Placed as placed:
        # A fault in a group's key is one problem, however many leaves inherit it.
        owner = next(key.owner for key in stated.values() if key.entry is placed.entry)
        scope.graph.problems.append(placed.entry.refused(join_name(owner), placed.refusal))
        raise Failed from None


def price_factor(scope: Scope, keys: Mapping[str, Key], timing: Timing) -> Node | None:
    """The factor that some keys of a leaf give, which is None if it is 1."""
    return _factor(scope, keys, timing, stated_prices(scope, keys))


def _factor(
    scope: Scope, keys: Mapping[str, Key], timing: Timing, prices: Prices | None
) -> Node | None:
    """The factor for an amount in these prices, or else in the money that its keys say.

    `escalation` is a change of price over and above inflation. A `fixed_price` is in money of
    the day, so inflation wears it down. Both run until the moment when the leaf is paid.
    """
    timeline = scope.timeline
    plain = scope.units.plain
    escalation = None
    if "escalation" in keys:
        rate = scope.graph.node(*keys["escalation"].owner, "escalation")
        escalation = timeline.index(rate, timing)
    if prices:
        indexed = scope.prices.factor(prices, timing)
        # Other lines weight this factor year by year.
        indexed = apply(operations.within, plain, indexed, scope.prices.all_years)
        if prices.series.outlays:
            scope.prices.factors_with_outlays[indexed] = prices.series
        return apply(operations.multiply, plain, escalation, indexed) if escalation else indexed
    if is_fixed_price(keys) and timeline.has_inflation:
        inflation = timeline.inflation(timing)
        return apply(operations.divide, plain, escalation or constant(1, plain), inflation)
    return escalation


class Pricing:
    """Settles which money the amount of one leaf is in, so that its price is moved once.

    If all the money in the amount comes from values in the same prices, the leaf takes those prices
    over, as if it stated them itself. So they follow its timing, its slips and its repurchases.

    Attributes:
        amount: The amount, in the prices below.
        prices: Its prices; None for constant money or money of the day.
        factor: From the amount to constant money in each year; None if that is 1.
    """

    def __init__(self, scope: Scope, leaf: Element, amount: Node) -> None:
        self._scope = scope
        self._leaf = leaf
        self._keys = leaf.keys | keys_of_sheet(scope, leaf)
        self.amount = amount
        self.prices = stated_prices(scope, self._keys)
        self._check_references()
        contents = contents_of(scope, amount)
        if contents.is_uniform:
            self._take_over(contents)
        elif contents.names:
            self._check_mixture(contents)
        if self.prices:
            scope.prices.record(self.prices, leaf.path)
        if self.prices and (source := sheet_of(leaf)):
            reading = source.sheet.reading()
            scope.prices.note(reading.file, reading.sheet, f"converted from {self.prices}")
        self.factor = _factor(scope, self._keys, timing_of(scope, leaf), self.prices)

    def checked(self, bought: Node) -> Node:
        """What the leaf buys by year, undefined in any year that its index lacks."""
        if self.prices is None:
            return bought
        graph = self._scope.graph
        index = self.prices.series
        bought = index.checked(bought)
        paid_out = index.checked_over_outlays(bought)
        if index.outlays and (refusal := undefined(graph, paid_out, graph.evaluate)):
            raise refusal
        return bought

    def _take_over(self, contents: Contents) -> None:
        """Go back to the prices in which the amount's values are stated. Their own keys win."""
        book = self._scope.prices
        theirs = contents.prices[0]
        ours = self.prices
        has_index = theirs.series is not book.inflation
        self.amount = contents.as_stated
        self.prices = theirs
        overruled = []
        if ours and not has_index:
            self.prices = Prices(ours.series, theirs.year)
        elif ours and ours.series is not theirs.series:
            overruled.append("index")
        if ours and ours.year != theirs.year:
            overruled.append("price_year")
        if is_fixed_price(self._keys) and has_index:
            overruled.append("fixed_price")
        elif is_fixed_price(self._keys):
            # The price is fixed at what it has come to in year 0.
            level = book.inflation.level(theirs.year)
            self.amount = apply(operations.divide, self.amount.unit, self.amount, level)
            self.prices = None
        for word in overruled:
            if self._is_typed(word) and self._leaf.states(word):
                cause = f"states {word}, which has no effect: {contents.names[0]} is in {theirs}"
                self._warn(cause, f"Remove {word} here, or correct that value.")

    def _check_mixture(self, contents: Contents) -> None:
        """An amount with several kinds of money is constant money, in which each has moved."""
        name = contents.names[0]
        remedy = f"Give what comes from {name} a cost of its own."
        if self.prices:
            cause = f"is in {self.prices}, which would move the price of {name} a second time"
            raise Refusal(cause, remedy)
        if is_fixed_price(self._keys):
            cause = f"has a fixed_price, but {name} is brought to constant money first"
            self._warn(cause, remedy)
            return
        indices = [prices.series for prices in contents.prices]
        lost: list[str] = []
        if any(index is not self._scope.prices.inflation for index in indices):
            lost += [word for word in ("shift", "service_life") if word in self._keys]
        if timing_of(self._scope, self._leaf) != self._scope.study.timing:
            lost.append("timing")
        if any(index.outlays for index in indices):
            lost.append("budget's outlays")
        if lost:
            cause = f"mixes kinds of prices, so that of {name} does not follow its {lost[0]}"
            self._warn(cause, remedy)

    def _check_references(self) -> None:
        """Another cost has its prices already, and a leaf's own keys apply on top of those."""
        own = [word for word in PRICE_KEYS if self._leaf.states(word)]
        if own and self.amount.traits & Trait.COSTS:
            cause = f"refers to other costs, and its own {own[0]} moves their prices a second time"
            remedy = f"Remove {own[0]}, or state it on a group around this cost."
            self._warn(cause, remedy)

    def _is_typed(self, word: str) -> bool:
        return word in self._keys and not is_from_sheet(self._keys[word].entry)

    def _warn(self, cause: str, remedy: str) -> None:
        self._scope.graph.warn(self._leaf.entry, Refusal(cause, remedy))
