"""The book value of each asset, its depreciation, and the gain on its sale.

All are in money of the day, so depreciation stays on historical cost. A method is the share of a
purchase that is still on the books at each age, and a year's depreciation is the fall in the sum
of those over all purchases. For a leaf `costs.X` the names are `tax.book_value.X` and so on.
"""

from functools import partial

import numpy as np

from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Slot
from lcc_engine.case.schema.tax import Depreciation
from lcc_engine.economics.taxation import MACRS_PERIODS, macrs_shares
from lcc_engine.errors import Refusal
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import constant
from lcc_engine.model.graph.graph import Definition, at
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value
from lcc_engine.model.money.financing.functions import derived
from lcc_engine.model.money.financing.sales import SALE, sale_year
from lcc_engine.model.money.financing.terms import checked_terms, declare_terms, has_terms
from lcc_engine.model.money.prices import timing_of
from lcc_engine.numerics.tolerances import snap

EXAMPLE = '{ method = "straight_line", years = 5 }'

_LISTED = "shares"
# The term that each method needs. It takes no other.
_TERM = {"macrs": "years", "straight_line": "years", "sum_of_digits": "years", "declining": "rate"}
_EXAMPLE_TERMS = {"years": "5", "rate": '"25 %"'}
_SHARE = Slot("number", "share", years="constant")
# Published tables are rounded, so their shares may miss the whole by this much.
_SHARES_MAY_MISS = 5e-4

# The share of a purchase that is still on the books, `year` years after it.
_LEFT = {
    "straight_line": "max(1 - year / {years}, 0)",
    "sum_of_digits": "max({years} - year, 0) * ({years} - year + 1) / ({years} * ({years} + 1))",
    "declining": "(1 - {rate}) ^ year",
    "none": "year >= 0",
}
_LEFT_LABEL = "the share of a purchase that is still on the books, by the years since it"

_BOOK_VALUE = "by_age({cost}, {left})"
_DEPRECIATION = "previous({book_value}) + {cost} - {book_value}"
_BOOK_VALUE_IF_SOLD = "if(year < {sold}, by_age({cost}, {left}), 0)"
_DEPRECIATION_IF_SOLD = (
    "if(year < {sold}, previous({book_value}) + {cost} - {book_value}, "
    "if(year == {sold}, IN_YEAR_OF_SALE, 0))"
)
# The gain takes in whatever this leaves, so it moves no tax: it only says what a deduction is.
_IN_YEAR_OF_SALE = {"declining": "0", "macrs": "by_age({cost}, {last_share})"}
_FULL_YEAR = "previous({book_value}) + {cost} - by_age({cost}, {left})"
_GAIN = "if(year < {sold}, 0, -cash({sale}) - (previous({book_value}) + {cost} - {depreciation}))"
_GAIN_IF_DEDUCTED = "-cash({sale})"

_ASSET_VALUES = ("cost", "left", "last_share", "book_value", "depreciation", "gain_on_sale")


def asset_value(name: str, leaf: Element) -> Path:
    """The name of a value of one asset, such as `tax.book_value.plant.machine`."""
    return ("tax", name, *leaf.path[1:])


class Assets:
    """Declares how the leaves of one cost tree are written off.

    Attributes:
        methods: The method of each leaf that goes on the books, and is not deducted in its year.
        sold: The leaves whose sale is taxed.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.methods: dict[Element, str] = {}
        self.sold: list[Element] = []
        self._read: dict[Key, str | None] = {}

    def read(self, key: Key) -> None:
        """Check a `depreciation` where it is stated, and name its values."""
        self._read[key] = self._method(key)

    def declare(self, leaf: Element, is_sold: bool) -> None:
        """Declare the values of a leaf that is taxed."""
        key = leaf.keys.get("depreciation")
        method = self._read[key] if key else None
        builders = {}
        if method and method != "at_once":
            self.methods[leaf] = method
            builders = {
                "cost": self._cost,
                "left": self._left,
                "book_value": self._book_value,
                "depreciation": self._depreciation,
            }
        if is_sold:
            self.sold.append(leaf)
            builders["gain_on_sale"] = self._gain
        if is_sold and method == "macrs":
            builders["last_share"] = self._last_share
        for name, build in builders.items():
            self.graph.declare(asset_value(name, leaf), partial(build, leaf))

    def _method(self, key: Key) -> str | None:
        """The method that a key names, or None if it has a fault, which is then recorded."""
        path = (*key.owner, "depreciation")
        entry = key.entry
        if isinstance(entry.content, list):
            self.graph.declare(path, partial(self._left_by_list, entry), entry)
            return _LISTED
        if isinstance(entry.content, str):
            entry = Entry({"method": entry}, entry.place)
        terms = checked_terms(self.scope, path, entry, Depreciation, EXAMPLE)
        if not (terms and has_terms(self.scope, path, entry, ["method"], EXAMPLE)):
            return None
        method = str(terms.method)
        term = _TERM.get(method)
        example = f'"{method}"'
        if term:
            example = f'{{ method = "{method}", {term} = {_EXAMPLE_TERMS[term]} }}'
        for idle in entry.table.keys() - {"method", term}:
            cause = f"{join_name((*path, idle))} is no term of {method}"
            remedy = f"Write depreciation = {example}."
            self.graph.problems.append(entry.table[idle].problem(cause, remedy))
            return None
        if term and not has_terms(self.scope, path, entry, [term], example):
            return None
        declare_terms(self.scope, path, entry, Depreciation)
        if term == "years" and method != "straight_line":
            years = entry.table[term]
            self.graph.declare((*path, term), partial(self._period, years, method), years)
        return method

    def _period(self, entry: Entry, method: str) -> Definition:
        """The years of a method that has no fractional ones."""
        slot = Slot("span", "positive", years="constant", whole="always")
        definition = compile_value(self.scope, entry, slot)
        if method == "macrs" and snap(self.scope.fix(definition.node)) not in MACRS_PERIODS:
            periods = ", ".join(map(str, MACRS_PERIODS))
            remedy = f"Choose from {periods}. For a building, use straight_line."
            raise Refusal("is not a recovery period of MACRS", remedy)
        return definition

    def _left_by_list(self, entry: Entry) -> Definition:
        shares = []
        for member in entry.elements:
            with at(member):
                share = compile_value(self.scope, member, _SHARE)
                if share.uncertainty:
                    remedy = (
                        "Give it one value. The years or the rate of a method can have a range."
                    )
                    raise Refusal("has a share with a range, but they must add up", remedy)
                shares.append(self.scope.fix(share.node))
        if abs(sum(shares) - 1) > _SHARES_MAY_MISS:
            raise Refusal(
                f"has shares that add up to {100 * sum(shares):g} %, not 100 %",
                'Give the share of each year after the purchase, such as ["50 %", "30 %", "20 %"].',
            )
        return self._left_after(shares)

    def _left_after(self, shares: list[float]) -> Definition:
        """What some shares leave at each age. The last takes what their rounding has missed."""
        return self._by_ages((1 - np.cumsum([0, *shares[:-1]])).tolist(), _LEFT_LABEL)

    def _by_ages(self, shares: list[float], label: str) -> Definition:
        count = self.scope.timeline.years + 1
        padded = (shares + [0.0] * count)[:count]
        return Definition(constant(np.round(padded, 15), self.scope.units.plain), label=label)

    def _macrs(self, leaf: Element) -> list[float]:
        period = self.graph.node(*leaf.keys["depreciation"].owner, "depreciation", "years")
        return macrs_shares(round(self.graph.evaluate.number(period)))

    def _derived(self, leaf: Element, formula: str, label: str) -> Definition:
        names: dict[str, Path | int] = {name: asset_value(name, leaf) for name in _ASSET_VALUES}
        if key := leaf.keys.get("depreciation"):
            names |= {term: (*key.owner, "depreciation", term) for term in Depreciation.slots()}
        names["sold"] = sale_year(self.scope, leaf) or 0
        names["sale"] = (*leaf.path[:-1], leaf.path[-1] + SALE)
        return derived(self.scope, formula, label, "end", **names)

    def _cost(self, leaf: Element) -> Definition:
        timing = timing_of(self.scope, leaf)
        label = "paid, in money of the day"
        return derived(self.scope, "cash({leaf})", label, timing, leaf=leaf.path)

    def _left(self, leaf: Element) -> Definition:
        method = self.methods[leaf]
        owner = leaf.keys["depreciation"].owner
        if method == _LISTED:
            return derived(self.scope, "{shares}", _LEFT_LABEL, shares=(*owner, "depreciation"))
        if method == "macrs":
            definition = self._left_after(self._macrs(leaf))
            definition.source = "MACRS, half-year convention"
            definition.parts = (self.graph.node(*owner, "depreciation", "years"),)
            return definition
        return self._derived(leaf, _LEFT[method], _LEFT_LABEL)

    def _last_share(self, leaf: Element) -> Definition:
        """MACRS gives the year of a sale half its share. The last is half a year's already."""
        *earlier, last = self._macrs(leaf)
        halves = [share / 2 for share in earlier]
        return self._by_ages([0.0, *halves, last], "the share deducted in the year of sale, by age")

    def _book_value(self, leaf: Element) -> Definition:
        formula = _BOOK_VALUE_IF_SOLD if leaf in self.sold else _BOOK_VALUE
        return self._derived(leaf, formula, "at the end of the year, in money of the day")

    def _depreciation(self, leaf: Element) -> Definition:
        formula = _DEPRECIATION
        if leaf in self.sold:
            last = _IN_YEAR_OF_SALE.get(self.methods[leaf], _FULL_YEAR)
            formula = _DEPRECIATION_IF_SOLD.replace("IN_YEAR_OF_SALE", last)
        return self._derived(leaf, formula, "on historical cost, in money of the day")

    def _gain(self, leaf: Element) -> Definition:
        formula = _GAIN if leaf in self.methods else _GAIN_IF_DEDUCTED
        return self._derived(leaf, formula, "the price less the book value, in money of the day")
