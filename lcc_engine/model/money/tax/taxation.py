"""The tax of each year, in money of the day, and its lines in the cost tree.

    tax = rate x (income - deductions - depreciation - interest + gain on sale)

Only cash that the owner pays or receives counts: no `external` cost and no residual value. Of a
loan, only the interest does. Sunk years are taxed like any other, so that the depreciation and the
losses that they leave to later years are kept.
"""

from collections.abc import Callable, Collection
from functools import partial

from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.case.schema.tax import Tax
from lcc_engine.economics import Timing
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import Node, Trait, apply
from lcc_engine.model.graph.graph import Definition, Missing
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.slots import range_remedy
from lcc_engine.model.graph.study import default_value
from lcc_engine.model.graph.values import compile_value
from lcc_engine.model.money.added_lines import AddedLine
from lcc_engine.model.money.financing.functions import derived, sum_of
from lcc_engine.model.money.financing.loans import Loans, loan_value
from lcc_engine.model.money.prices import timing_of
from lcc_engine.model.money.tax.depreciation import Assets, asset_value

_SLOTS = Tax.slots()
_LONGEST_LAG = 5

_PROFIT = "tax.income - tax.deductions - tax.depreciation - tax.interest + tax.gain_on_sale"
_LOSSES_CARRIED = "highest_so_far(cumulative(tax.profit)) - cumulative(tax.profit)"
_TAXABLE_IF_CARRIED = "max(tax.profit - previous(tax.losses_carried), 0)"
# A list of rates starts at year 1, whose rate then holds for year 0 too.
_CHARGE_FROM_YEAR_ONE = "if(year == 0, next(tax.rate), tax.rate) * tax.taxable"
_UNPAID = "if(year + tax.lag > study.years, tax.charge, 0)"
# Beyond the study, money is discounted as it is in the last year.
_LAST_GROWTH = "total(if(year == study.years, GROWTH, 0))"
_GROWTH = {
    True: "1 + study.discount_rate",
    False: "(1 + study.discount_rate) * (1 + study.inflation)",
}
_LATE_LINE = (
    "constant_money(if(year == study.years, "
    "total(tax.unpaid / tax.late_discount ^ (year + tax.lag - study.years)), 0))"
)


class Taxation:
    """Declares the names under `tax`.

    Attributes:
        applies: Whether the alternative has `[tax]`.
        settings: Its keys.
        assets: The leaves that are depreciated or sold.
        leaves: Every leaf that is taxed, which is each that is not `external`.
    """

    def __init__(self, scope: Scope, loans: Loans) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.entry = scope.tree.section("tax")
        self.applies = scope.design.settings.tax is not None
        self.settings = scope.design.settings.tax or Tax()
        self.assets = Assets(scope)
        self.leaves: list[Element] = []
        self._loans = loans

    @property
    def lag(self) -> int:
        """The years from the end of a year until its tax is paid."""
        if not self.leaves:
            return 0
        return round(self.graph.evaluate.number(self.graph.node("tax", "lag")))

    def declare(self, element: Element, is_sold: bool) -> None:
        """Declare how an element is taxed. Groups come before their members."""
        if element.states("depreciation"):
            key = element.keys["depreciation"]
            self.assets.read(key)
            if not self.applies:
                cause = f"{join_name(element.path)} has a depreciation, but the study has no [tax]"
                remedy = 'Add [tax] with rate = "25 %", or remove it: it changes only the tax.'
                self.graph.problems.append(key.entry.problem(cause, remedy))
        if self.applies and element.amount and not element.setting("external"):
            self.leaves.append(element)
            self.assets.declare(element, is_sold)

    def declare_lines(self, taken: Collection[str]) -> list[AddedLine]:
        """Declare the tax on all the elements, and give its lines names that are not taken."""
        if self.applies:
            self.graph.declare(("tax", "rate"), self._rate, self.entry.get("rate") or self.entry)
            self.graph.declare(("tax", "lag"), self._lag, self.entry.get("lag"))
        if not self.leaves:
            return []
        self._declare_schedule()
        keys = {}
        if fund := self.entry.get("fund"):
            keys["fund"] = Key(fund, ("tax",))
        name = _free_name(("tax", "income_tax"), taken)
        element = Element(("costs", name), self.entry, keys, amount=self.entry)
        label = name.replace("_", " ")
        build = partial(self._line, "constant_money(tax.paid)", label)
        lines = [AddedLine(element.path, "tax", element, build)]
        if not self._is_paid_at_once():
            path = ("costs", _free_name((f"{name}_after_study",), taken))
            build = partial(self._line, _LATE_LINE, f"{label} due after the study")
            lines.append(AddedLine(path, "late tax", element, build))
        return lines

    def _is_paid_at_once(self) -> bool:
        lag = self.entry.get("lag")
        return lag is None or lag.content == 0

    def _declare_schedule(self) -> None:
        is_carried = self.settings.losses == "carried"
        growth = _LAST_GROWTH.replace("GROWTH", _GROWTH[self.scope.timeline.is_nominal])
        formulas = {
            "profit": (_PROFIT, "before tax and any losses brought forward"),
            "taxable": (_TAXABLE_IF_CARRIED if is_carried else "tax.profit", "the taxable amount"),
            "unpaid": (_UNPAID, "the tax that falls due after the study, in the year it is for"),
            "losses_carried": (
                _LOSSES_CARRIED if is_carried else "0 * tax.profit",
                "not yet relieved at the end of the year",
            ),
        }
        builders: dict[str, Callable[[], Definition]] = {
            name: partial(derived, self.scope, formula, f"{label}, in money of the day")
            for name, (formula, label) in formulas.items()
        }
        builders |= {
            "income": partial(self._cash_of_leaves, is_income=True),
            "deductions": partial(self._cash_of_leaves, is_income=False),
            "depreciation": partial(self._of_assets, "depreciation", self.assets.methods),
            "book_value": partial(self._of_assets, "book_value", self.assets.methods),
            "gain_on_sale": partial(self._of_assets, "gain_on_sale", self.assets.sold),
            "interest": self._interest,
            "charge": self._charge,
            "paid": self._paid,
            "late_discount": partial(
                derived, self.scope, growth, "1 + the nominal discount rate of the last year"
            ),
        }
        for name, build in builders.items():
            self.graph.declare(("tax", name), build)

    def _rate(self) -> Definition:
        entry = self.entry.get("rate")
        if entry is None:
            remedy = 'Add it under [tax]: rate = "25 %".'
            raise Missing(self.entry.problem("[tax] has no rate", remedy), ("tax", "rate"))
        definition = compile_value(self.scope, entry, _SLOTS["rate"])
        names_year_zero = definition.node.traits & Trait.YEAR_ZERO
        first = self.graph.evaluate(definition.node)[0, 0, 0]
        if names_year_zero and not 0 <= first <= 1:
            remedy = range_remedy(_SLOTS["rate"], first, definition.node.unit)
            raise Refusal("must be from 0 to 100 % in year 0 too", remedy)
        return definition

    def _lag(self) -> Definition:
        entry = self.entry.get("lag")
        if entry is None:
            return default_value(self.scope, _SLOTS["lag"])
        definition = compile_value(self.scope, entry, _SLOTS["lag"])
        lag = self.scope.fix(definition.node)
        if lag > _LONGEST_LAG or lag != round(lag):
            remedy = f"Give the whole years until tax is paid, from 0 to {_LONGEST_LAG}."
            raise Refusal(f"is {lag:g} years", remedy)
        return definition

    def _cash_of_leaves(self, is_income: bool) -> Definition:
        """The leaves that count in their own year. One that brings in money in all is income."""
        timeline = self.scope.timeline
        money = self.scope.units.money
        by_timing: dict[Timing, list[Node]] = {}
        for leaf in self.leaves:
            if leaf not in self.assets.methods:
                node = self.graph.node(*leaf.path)
                if (self.graph.evaluate(node).sum() < 0) == is_income:
                    by_timing.setdefault(timing_of(self.scope, leaf), []).append(node)
        terms = []
        for timing, nodes in by_timing.items():
            cash = apply(operations.add, money, *nodes)
            if timeline.has_inflation:
                cash = apply(operations.multiply, money, cash, timeline.inflation(timing))
            terms.append(apply(operations.negate, money, cash) if is_income else cash)
        what = "income" if is_income else "the costs that are deducted in their year"
        return sum_of(self.scope, terms, f"{what}, in money of the day")

    def _of_assets(self, name: str, leaves: Collection[Element]) -> Definition:
        return self._sum([asset_value(name, leaf) for leaf in leaves], "of all assets")

    def _interest(self) -> Definition:
        own = [leaf for leaf in self._loans.financed if not leaf.setting("external")]
        return self._sum([loan_value("interest", leaf) for leaf in own], "on all loans")

    def _sum(self, paths: list[Path], label: str) -> Definition:
        terms = [self.graph.node(*path) for path in paths]
        return sum_of(self.scope, terms, f"{label}, in money of the day")

    def _charge(self) -> Definition:
        rate = self.graph.node("tax", "rate")
        formula = "tax.rate * tax.taxable"
        if rate.yearly and not rate.traits & Trait.YEAR_ZERO:
            formula = _CHARGE_FROM_YEAR_ONE
        return derived(self.scope, formula, "the tax for the year, in money of the day")

    def _paid(self) -> Definition:
        formula = "tax.charge"
        for _ in range(self.lag):
            formula = f"previous({formula})"
        definition = derived(self.scope, formula, "the tax paid in the year, in money of the day")
        if self.lag:
            definition.parts = (self.graph.node("tax", "charge"), self.graph.node("tax", "lag"))
        return definition

    def _line(self, formula: str, label: str) -> Definition:
        definition = derived(self.scope, formula, label)
        definition.node.unit = self.scope.units.money
        return definition


def _free_name(wanted: tuple[str, ...], taken: Collection[str]) -> str:
    """The first of some names that no cost of the user's has, or else the last with a number."""
    numbered = (f"{wanted[-1]}_{number}" for number in range(2, len(taken) + 3))
    return next(name for name in (*wanted, *numbered) if name not in taken)
