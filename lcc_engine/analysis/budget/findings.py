"""The finding of a budget, in words."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.budget.record import AlternativeBudget, BudgetRecord, CeilingCheck, Moves
from lcc_engine.analysis.budget.shown import shown_budgets
from lcc_engine.analysis.view import View
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import chance, count, listing, percent
from lcc_engine.results.money import Money
from lcc_engine.results.year_labels import YearLabels

_MOST_TOLD = 3


class _Words(NamedTuple):
    """How the sentences write amounts and years.

    Attributes:
        money: That of the profiles.
        cash: That of the ceilings, and of money that moves between years.
        labels: How years are written.
    """

    money: Money
    cash: Money
    labels: YearLabels

    @property
    def is_deflated(self) -> bool:
        """Whether the profiles are shown in other money than is requested."""
        return self.money is not self.cash and bool(self.money.prices)

    def cash_figure(self, amount: float) -> str:
        """An amount in money of the day, which says so among amounts in other money."""
        return self.cash.amount(amount) if self.is_deflated else self.cash.figure(amount)

    def years(self, years: list[int]) -> str:
        """Some years: "year 3", "years 3-5, 7" or "FY27 and FY28"."""
        if self.labels.digits:
            return listing([self.labels.of(year) for year in years], len(years))
        noun = "year" if len(years) == 1 else "years"
        return f"{noun} {spell_years(years)}"

    def span(self, first: int, last: int) -> str:
        """The years from one to another."""
        if self.labels.digits:
            return f"{self.labels.of(first)} to {self.labels.of(last)}"
        return f"years {first} to {last}"


def budget_finding(record: BudgetRecord, view: View) -> str:
    """A single budget in full, or a sentence for each of the first few."""
    budgets, money = shown_budgets(record, view)
    words = _Words(money, view.day, view.years)
    if len(budgets) == 1:
        return " ".join(_in_full(record, budgets[0], words))
    sentences = [_in_brief(record, budget, words) for budget in budgets[:_MOST_TOLD]]
    if others := budgets[_MOST_TOLD:]:
        sentences.append(f"The tables give {count(len(others), 'more alternative')}.")
    return " ".join(sentences)


def _in_brief(record: BudgetRecord, budget: AlternativeBudget, words: _Words) -> str:
    sentence = f"For {budget.name}, request {words.money.amount(budget.whole.request)}"
    if words.is_deflated:
        sentence += f" ({_cash_request(record, budget, words)})"
    if record.confidence is not None:
        sentence += f" at {_confidence(record.confidence)}"
    if short := [ceiling.name for ceiling in budget.ceilings if ceiling.shortfall]:
        ceilings = "ceiling" if len(short) == 1 else "ceilings"
        sentence += f", over the {ceilings} for {listing(short)}"
    if surplus := budget.whole.surplus.sum():
        sentence += f"; income of {words.money.figure(surplus)} is left over"
    return f"{sentence}."


def _in_full(record: BudgetRecord, budget: AlternativeBudget, words: _Words) -> Iterator[str]:
    if budget.whole.request_by_year.any():
        yield _request(budget, words)
        if words.is_deflated:
            yield f"The sum to ask for is {_cash_request(record, budget, words)}."
        if record.confidence is not None:
            yield _contingency(budget, _confidence(record.confidence), words)
    else:
        yield "There is nothing to request."
    if budget.whole.surplus.any():
        yield _surplus(budget, words)
    if budget.moves:
        yield from _moves(budget, budget.moves, words)
    if budget.actuals:
        yield from _spending(budget, words)
    if any(ceiling.shortfall for ceiling in budget.ceilings):
        yield from _shortfalls(budget, words)
    elif budget.open_ceilings:
        yield _within_ceilings(budget.open_ceilings)


def _cash_request(record: BudgetRecord, budget: AlternativeBudget, words: _Words) -> str:
    return words.cash.amount(record.budgets[budget.name].whole.request)


def _confidence(share: float) -> str:
    return f"{number(100 * share)} % confidence"


def _request(budget: AlternativeBudget, words: _Words) -> str:
    """The amount to request, the years that need it, and the dearest of them."""
    amounts = budget.whole.request_by_year
    labels = budget.year_labels
    years = [labels[index] for index in np.flatnonzero(amounts)]
    opening = f"Request {words.money.amount(budget.whole.request)}"
    if len(years) == 1:
        return f"{opening} for {words.years(years)}."
    peak = int(np.argmax(amounts))
    return (
        f"{opening} for {words.span(years[0], years[-1])}, "
        f"with a peak of {words.money.figure(amounts[peak])} in {words.years([labels[peak]])}."
    )


def _contingency(budget: AlternativeBudget, confidence: str, words: _Words) -> str:
    amount = budget.whole.total_contingency
    if amount > 0:
        return f"That includes a contingency of {words.money.figure(amount)}, for {confidence}."
    if amount < 0:
        return (
            f"That is {words.money.figure(-amount)} below the point estimate: "
            f"at {confidence} the contingency is negative."
        )
    if budget.exposure and budget.exposure.varies:
        return f"The point estimate gives {confidence} without contingency."
    subject = "request" if budget.whole.surplus.any() else "total"
    return f"The {subject} is certain, so there is no contingency."


def _surplus(budget: AlternativeBudget, words: _Words) -> str:
    surplus = budget.whole.surplus
    years = [budget.year_labels[year] for year in np.flatnonzero(surplus)]
    return (
        f"Income of {words.money.figure(surplus.sum())} is left over in {words.years(years)}; "
        "it does not lower the request of another year or fund."
    )


def _moves(budget: AlternativeBudget, moves: Moves, words: _Words) -> Iterator[str]:
    """The sentence on the fund and year with the largest expected overrun, if any has one."""
    expected = {
        fund: np.nan_to_num(risk.probability_over * risk.mean_overrun)
        for fund, risk in moves.funds.items()
    }
    fund = max(expected, key=lambda name: expected[name].max())
    if not expected[fund].any():
        return
    year = int(np.argmax(expected[fund]))
    risk = moves.funds[fund]
    yield (
        f"Money may move between years: in {chance(risk.probability_over[year])} of the draws, "
        f"{fund} needs more than its request for {words.years([budget.year_labels[year]])}, "
        f"by {words.cash_figure(risk.mean_overrun[year])} on average."
    )


def _spending(budget: AlternativeBudget, words: _Words) -> Iterator[str]:
    """The sentences on what is spent, against the plan."""
    whole = budget.whole
    against_plan = "on plan"
    if whole.variance:
        variance = words.money.figure(abs(whole.variance))
        if whole.planned_to_date:
            variance += f" ({percent(abs(whole.variance / whole.planned_to_date))})"
        side = "over" if whole.variance > 0 else "under"
        against_plan = f"{variance} {side} plan"
    yield (
        f"Up to {words.years([budget.last_sunk_label])}, "
        f"{words.money.amount(whole.spent)} is spent, "
        f"{against_plan}; the estimate at completion is {words.money.figure(whole.at_completion)}."
    )
    if whole.unreported:
        unreported = words.money.figure(whole.unreported)
        yield f"Of what is spent, {unreported} is an estimate, for lack of actuals."


def _shortfalls(budget: AlternativeBudget, words: _Words) -> Iterator[str]:
    """The sentences on the ceilings that the request passes, the largest shortfall first."""
    short = [ceiling for ceiling in budget.ceilings if ceiling.shortfall]
    short.sort(key=lambda ceiling: -ceiling.shortfall)
    for ceiling in short[:_MOST_TOLD]:
        years = [budget.year_labels[year] for year in ceiling.years if ceiling.shortfalls[year]]
        opening = f"The ceiling for {ceiling.name} is {words.cash_figure(ceiling.shortfall)} short"
        if len(years) == 1:
            yield f"{opening}, in {words.years(years)}."
        else:
            yield f"{opening} in total, in {words.years(years)}."
    if others := short[_MOST_TOLD:]:
        verb = "is" if len(others) == 1 else "are"
        yield f"So {verb} {count(len(others), 'more ceiling')}."


def _within_ceilings(ceilings: list[CeilingCheck]) -> str:
    """The sentence for a request that passes no ceiling, though some draws may."""
    riskiest = max(ceilings, key=_probability_over)
    probability = _probability_over(riskiest)
    if not probability:
        return "The request is within every ceiling."
    return (
        f"The request is within every ceiling, but that for {riskiest.name} "
        f"is passed in some year in {chance(probability)} of the draws."
    )


def _probability_over(ceiling: CeilingCheck) -> float:
    return ceiling.exceedance.in_any_year if ceiling.exceedance else 0.0
