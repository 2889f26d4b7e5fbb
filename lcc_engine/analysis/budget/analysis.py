"""Plans how much to request, from which fund, in which year."""

import re
from collections.abc import Iterator

from lcc_engine.analysis.budget.checks import Books
from lcc_engine.analysis.budget.record import AlternativeBudget, BudgetRecord
from lcc_engine.analysis.budget.request import budget_for
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo, range_warnings
from lcc_engine.analysis.draws.overruns import overruns_in_draws
from lcc_engine.case.table_file import TableFile
from lcc_engine.errors import Problem, refuse
from lcc_engine.model.compiler import Model
from lcc_engine.results.formats import money

_CONFIDENCE = re.compile(r"(?P<percentile>p ?)?(?P<number>[0-9]*[.,]?[0-9]+)\s*(?P<percent>%)?")
_LEVEL = re.compile(r"(?:level[ _-]?)?(?P<number>[1-9][0-9]?)")
# Contingency is spread by the mean of the draws beyond the percentile, so there must be enough.
_FEWEST_DRAWS_IN_TAIL = 100
_MEDIAN = 0.5


def plan_budget(
    model: Model,
    *,
    confidence: str | float | None,
    by: str | int,
    actuals: TableFile | None,
    samples: int | None,
    seed: int | None,
) -> BudgetRecord:
    """The budget of each alternative, in money of the day.

    Args:
        model: The case.
        confidence: The percentile of the total to request, or None for the point estimate.
        by: `fund`, or the level of the cost tree to group by.
        actuals: A table of the money spent so far, in place of any that the case names.
        samples: The number of draws, or None for the default.
        seed: The seed of the draws, or None for the default.
    """
    model.require_costs()
    share = read_confidence(confidence)
    level = _read_level(by)
    books = Books(model, level, actuals)

    asks_for_draws = any(option is not None for option in (confidence, samples, seed))
    has_ceilings = any(alternative.budget.ceilings for alternative in model.alternatives.values())
    draws = budget_draws(model, samples, seed) if asks_for_draws or has_ceilings else None
    return budgets_on(draws, model, books, share, level)


def budgets_on(
    draws: MonteCarlo | None, model: Model, books: Books, share: float | None, level: int | None
) -> BudgetRecord:
    """The budgets of a case's books, with contingency up to a share of some draws."""
    budgets = {
        ledger.alternative.name: budget_for(ledger, booked, draws, share)
        for ledger, booked in zip(books.ledgers, books.booked, strict=True)
    }
    warnings = [*model.warnings, *books.warnings]
    if draws:
        warnings += _sampling_warnings(draws, share)
        warnings += overruns_in_draws(draws)
        warnings += _step_warnings(list(budgets.values()), model.currency)
    return BudgetRecord(
        model=model,
        confidence=share,
        level=level,
        draws=draws,
        budgets=budgets,
        actuals_files=books.files,
        readings=books.readings,
        warnings=list(dict.fromkeys(warnings)),
    )


def read_confidence(confidence: str | float | None) -> float | None:
    """The confidence as a share. It may be written 0.8, 80, "80 %" or "P80"."""
    if confidence is None:
        return None
    if match := _CONFIDENCE.fullmatch(str(confidence).strip().lower()):
        share = float(match["number"].replace(",", "."))
        if match["percentile"] or match["percent"] or share > 1:
            share /= 100
        if 0 < share < 1:
            return share
    raise refuse(
        f"the confidence is {confidence}", 'Give a share above 0 and below 100 %, such as "80 %".'
    )


def _read_level(by: str | int) -> int | None:
    """The level of the cost tree to group by, or None to group by fund."""
    word = str(by).strip().lower()
    if word == "fund":
        return None
    if match := _LEVEL.fullmatch(word):
        return int(match["number"])
    raise refuse(
        f"a budget cannot be grouped by {by}",
        "Write fund, or a level of the cost tree: 1 is the top.",
    )


def budget_draws(model: Model, samples: int | None, seed: int | None) -> MonteCarlo | None:
    """The draws, or None if nothing is uncertain. Their options are checked either way."""
    draws = MonteCarlo(model, samples, seed)
    return draws if draws.variables else None


def _sampling_warnings(draws: MonteCarlo, confidence: float | None) -> list[Problem]:
    warnings = range_warnings(draws.variables)
    share = confidence or _MEDIAN
    needed = round(_FEWEST_DRAWS_IN_TAIL / min(share, 1 - share))
    if draws.samples < needed:
        cause = f"{draws.samples:,} draws are too few to trust"
        warnings.append(Problem(cause, f"Use --samples {needed} or more."))
    return warnings


def _step_warnings(budgets: list[AlternativeBudget], currency: str) -> Iterator[Problem]:
    for budget in budgets:
        if budget.exposure and (step := budget.exposure.step):
            owner = f" for {budget.name}" if len(budgets) > 1 else ""
            yield Problem(
                f"near this confidence the request{owner} jumps from {money(step.below)} "
                f"to {money(step.above)} {currency}, and no draw needs an amount between them",
                "Other draws could give either. Choose a confidence a few points lower or higher.",
            )
