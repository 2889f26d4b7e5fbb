"""What a study with `[tax]` must settle, and what it may have got wrong."""

import re
from collections.abc import Iterator

from lcc_engine.case.cost_tree import Element
from lcc_engine.errors import OfWholeStudy, Problem
from lcc_engine.formula.names import join_name
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.money.added_lines import is_investment
from lcc_engine.model.money.tax.depreciation import EXAMPLE
from lcc_engine.model.money.tax.leftovers import book_values_left, losses_left
from lcc_engine.model.money.tax.purchases import seems_purchase, yearly_spending
from lcc_engine.model.money.tax.taxation import Taxation
from lcc_engine.numerics.notation import number

_TREATMENTS = (
    f'Add depreciation = {EXAMPLE}; or "at_once" to deduct it in its year, '
    'or "none" if it gets no relief, as land.'
)
# Less than one unit of money is worth no warning if it is also below this share of a year's profit.
_NEGLIGIBLE_SHARE = 1e-4
# The names of costs that the engine works out itself, and the key that makes it do so.
_HAND_MADE = {
    "depreciation": re.compile(r"depreciation|amorti[sz]ation", re.IGNORECASE),
    "loan": re.compile(r"principal|repayment|drawdown|^loans?$", re.IGNORECASE),
    "[tax]": re.compile(r"(income|corporat\w+|profits?)[ _]tax|tax[ _](relief|shield)", re.I),
}
_BOOK_VALUE = re.compile(r"book.?value|written.?down|carrying.?(value|amount)|tax.?basis", re.I)


def is_book_value(taxation: Taxation, leaf: Element) -> bool:
    """Whether a depreciated cost is named as what an old asset stands at in the books."""
    words = f"{leaf.path[-1]} {leaf.setting('label', '')}"
    return leaf in taxation.assets.methods and bool(_BOOK_VALUE.search(words))


def untreated_investments(taxation: Taxation) -> Iterator[Problem]:
    """A problem for each investment of which the case does not say how it is deducted."""
    for leaf in taxation.leaves:
        if "depreciation" not in leaf.keys and is_investment(leaf):
            cause = f"{join_name(leaf.path)} is an investment with no tax treatment"
            yield leaf.entry.problem(cause, _TREATMENTS)


def tax_warnings(taxation: Taxation) -> Iterator[Problem]:
    """The warnings about a study's tax, whose costs have all been built."""
    spending = yearly_spending(taxation)
    for leaf in taxation.leaves:
        if "depreciation" not in leaf.keys:
            yield from _deduction_warnings(taxation, leaf, spending)
        elif is_book_value(taxation, leaf) and not taxation.scope.timeline.first_counted:
            cause = f"{join_name(leaf.path)} seems to be a book value, but counts as money paid"
            remedy = "Ask lcc economic-life, which does not count it. If it is a price, rename it."
            yield OfWholeStudy.of(leaf.entry.problem(cause, remedy))
    yield from map(OfWholeStudy.of, _leftover_warnings(taxation))
    study = taxation.scope.study
    is_depreciated = set(taxation.assets.methods.values()) - {"none"}
    if is_depreciated and study.rate_basis == "real" and study.inflation is None:
        yield taxation.scope.tree.section("study", "rate_basis").problem(
            "the discount rate is real and the study has no inflation, so depreciation keeps its "
            "value, though it is on historical cost",
            'State study.inflation, even if it is "0 %".',
        )


def _deduction_warnings(taxation: Taxation, leaf: Element, spending: float) -> Iterator[Problem]:
    """Warn of a cost that is deducted in its year, but seems to be of another kind."""
    graph = taxation.graph
    name = join_name(leaf.path)
    node = graph.node(*leaf.path)
    by_year = graph.evaluate(node)[0, 0]
    if not by_year.any():
        return
    as_meant = 'If it is right so, give it depreciation = "at_once".'
    keys = [key for key, words in _HAND_MADE.items() if words.search(leaf.path[-1])]
    is_credit = by_year.sum() < 0
    is_tax_by_hand = is_credit and leaf.path[1] == "tax"
    if is_tax_by_hand or (graph.define(leaf.path).formula and _uses_rate(taxation, leaf)):
        keys.append("[tax]")
    if keys:
        effect = "taxed as income" if is_credit else "deducted from the taxable profit"
        cause = f"{name} is {effect}, but seems to be what {keys[0]} works out"
        yield leaf.entry.problem(cause, f"Remove it, and use {keys[0]}. {as_meant}")
    elif "investment" not in leaf.keys and not is_credit and seems_purchase(graph, leaf, spending):
        cause = f"{name} seems to be an investment, but is deducted in full in its year"
        yield leaf.entry.problem(cause, _TREATMENTS)


def _uses_rate(taxation: Taxation, leaf: Element) -> bool:
    graph = taxation.graph
    is_asked = ("tax", "rate") in taxation.scope.asked
    return is_asked and graph.node("tax", "rate") in sources_of([graph.node(*leaf.path)])


def _leftover_warnings(taxation: Taxation) -> Iterator[Problem]:
    timeline = taxation.scope.timeline
    money = taxation.scope.units.money
    profit = taxation.graph.evaluate(taxation.graph.node("tax", "profit"))
    negligible = min(1.0, _NEGLIGIBLE_SHARE * float(abs(profit).max()))
    for leaf, value in book_values_left(taxation).items():
        # A residual value stands for what is left of an asset with a life.
        if "service_life" not in leaf.keys and abs(value) > negligible:
            amount = f"{number(value, 2)} {money}"
            yield leaf.entry.problem(
                f"{join_name(leaf.path)} ends the study with a book value of {amount}, "
                "whose tax relief is not counted",
                f"Say what it fetches: sold = {{ year = {timeline.label(timeline.years)}, "
                f'amount = "0 {money}" }} if it is scrapped.',
            )
    if (losses := losses_left(taxation)) > negligible:
        amount = f"{number(losses, 2)} {money}"
        yield taxation.entry.section("losses").problem(
            f"losses of {amount} are still carried at the end, and get no relief",
            'If other profit can absorb them, write losses = "relieved". '
            "Otherwise add the income that they will be set against.",
        )
