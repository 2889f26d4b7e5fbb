"""The finding of a budget, in words."""

from collections.abc import Iterator

import numpy as np

from lcc_engine.analysis.budget.record import AlternativeBudget, BudgetRecord, CeilingCheck, Moves
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import chance, count, listing, money, percent

_MOST_TOLD = 3


def budget_finding(record: BudgetRecord) -> str:
    """A single budget in full, or a sentence for each of the first few."""
    budgets = list(record.budgets.values())
    if len(budgets) == 1:
        return " ".join(_in_full(record, budgets[0]))
    sentences = [_in_brief(record, budget) for budget in budgets[:_MOST_TOLD]]
    if others := budgets[_MOST_TOLD:]:
        sentences.append(f"The tables give {count(len(others), 'more alternative')}.")
    return " ".join(sentences)


def _in_brief(record: BudgetRecord, budget: AlternativeBudget) -> str:
    sentence = f"For {budget.name}, request {money(budget.whole.request)} {record.model.currency}"
    if record.confidence is not None:
        sentence += f" at {_confidence(record.confidence)}"
    if short := [ceiling.name for ceiling in budget.ceilings if ceiling.shortfall]:
        ceilings = "ceiling" if len(short) == 1 else "ceilings"
        sentence += f", over the {ceilings} for {listing(short)}"
    if surplus := budget.whole.surplus.sum():
        sentence += f"; income of {money(surplus)} is left over"
    return f"{sentence}."


def _in_full(record: BudgetRecord, budget: AlternativeBudget) -> Iterator[str]:
    currency = record.model.currency
    if budget.whole.request_by_year.any():
        yield _request(budget, currency)
        if record.confidence is not None:
            yield _contingency(budget, _confidence(record.confidence))
    else:
        yield "There is nothing to request."
    if budget.whole.surplus.any():
        yield _surplus(budget)
    if budget.moves:
        yield from _moves(budget, budget.moves)
    if budget.actuals:
        yield from _spending(budget, currency)
    if any(ceiling.shortfall for ceiling in budget.ceilings):
        yield from _shortfalls(budget)
    elif budget.open_ceilings:
        yield _within_ceilings(budget.open_ceilings)


def _confidence(share: float) -> str:
    return f"{number(100 * share)} % confidence"


def _request(budget: AlternativeBudget, currency: str) -> str:
    """The amount to request, the years that need it, and the dearest of them."""
    amounts = budget.whole.request_by_year
    labels = budget.year_labels
    years = [labels[index] for index in np.flatnonzero(amounts)]
    opening = f"Request {money(budget.whole.request)} {currency}"
    if len(years) == 1:
        return f"{opening} for year {years[0]}."
    peak = int(np.argmax(amounts))
    return (
        f"{opening} for years {years[0]} to {years[-1]}, "
        f"with a peak of {money(amounts[peak])} in year {labels[peak]}."
    )


def _contingency(budget: AlternativeBudget, confidence: str) -> str:
    amount = budget.whole.total_contingency
    if amount > 0:
        return f"That includes a contingency of {money(amount)}, for {confidence}."
    if amount < 0:
        return (
            f"That is {money(-amount)} below the point estimate: "
            f"at {confidence} the contingency is negative."
        )
    if budget.exposure and budget.exposure.varies:
        return f"The point estimate gives {confidence} without contingency."
    subject = "request" if budget.whole.surplus.any() else "total"
    return f"The {subject} is certain, so there is no contingency."


def _surplus(budget: AlternativeBudget) -> str:
    surplus = budget.whole.surplus
    years = [budget.year_labels[year] for year in np.flatnonzero(surplus)]
    noun = "year" if len(years) == 1 else "years"
    return (
        f"Income of {money(surplus.sum())} is left over in {noun} {spell_years(years)}; "
        "it does not lower the request of another year or fund."
    )


def _moves(budget: AlternativeBudget, moves: Moves) -> Iterator[str]:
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
        f"{fund} needs more than its request for year {budget.year_labels[year]}, "
        f"by {money(risk.mean_overrun[year])} on average."
    )


def _spending(budget: AlternativeBudget, currency: str) -> Iterator[str]:
    """The sentences on what is spent, against the plan."""
    whole = budget.whole
    against_plan = "on plan"
    if whole.variance:
        variance = money(abs(whole.variance))
        if whole.planned_to_date:
            variance += f" ({percent(abs(whole.variance / whole.planned_to_date))})"
        side = "over" if whole.variance > 0 else "under"
        against_plan = f"{variance} {side} plan"
    yield (
        f"Up to year {budget.last_sunk_label}, {money(whole.spent)} {currency} is spent, "
        f"{against_plan}; the estimate at completion is {money(whole.at_completion)}."
    )
    if whole.unreported:
        yield f"Of what is spent, {money(whole.unreported)} is an estimate, for lack of actuals."


def _shortfalls(budget: AlternativeBudget) -> Iterator[str]:
    """The sentences on the ceilings that the request passes, the largest shortfall first."""
    short = [ceiling for ceiling in budget.ceilings if ceiling.shortfall]
    short.sort(key=lambda ceiling: -ceiling.shortfall)
    for ceiling in short[:_MOST_TOLD]:
        years = [budget.year_labels[year] for year in ceiling.years if ceiling.shortfalls[year]]
        opening = f"The ceiling for {ceiling.name} is {money(ceiling.shortfall)} short"
        if len(years) == 1:
            yield f"{opening}, in year {spell_years(years)}."
        else:
            yield f"{opening} in total, in years {spell_years(years)}."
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
