"""Plans the budgets of two versions of a case on the same draws, and subtracts them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lcc_engine.analysis.budget.analysis import budget_draws, budgets_on, read_confidence
from lcc_engine.analysis.budget.checks import Books
from lcc_engine.analysis.budget.ledger import is_budgeted
from lcc_engine.analysis.budget.record import AlternativeBudget, BudgetRecord, Profile
from lcc_engine.analysis.diff.budgets.record import (
    BudgetComparison,
    BudgetMovement,
    FundMovement,
    YearlyMovement,
)
from lcc_engine.analysis.diff.versions import attributed, for_both
from lcc_engine.analysis.draws.common import follow
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.errors import CaseError, Problem, refuse
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING


def compare_budgets(
    old: Model,
    new: Model,
    names: Sequence[str],
    *,
    confidence: str | float | None,
    samples: int | None,
    seed: int | None,
) -> BudgetComparison:
    """The budgets of some alternatives in both versions, each as `lcc budget` plans it.

    Args:
        old: The earlier version.
        new: The later version.
        names: The alternatives whose costs can be compared. Without a confidence, those that show
            no sign of a budget are left out.
        confidence: The percentile of each total to request, or None for the point estimates.
        samples: The number of draws, or None for the default.
        seed: The seed of the draws, or None for the default.
    """
    share = read_confidence(confidence)
    old_draws = new_draws = None
    if share is not None:
        old_draws, new_draws = for_both(lambda model: budget_draws(model, samples, seed), old, new)
    elif samples is not None or seed is not None:
        raise refuse(
            "nothing is drawn without a confidence, so samples and a seed have no effect",
            'Add --confidence "80 %", or leave them out.',
        )
    else:
        names = [
            name
            for name in names
            if is_budgeted(old.alternatives[name]) or is_budgeted(new.alternatives[name])
        ]
    nothing = BudgetComparison(share, None, False, {}, [], [], [])
    if not names:
        return nothing

    redraws_old = False
    if old_draws and new_draws:
        redraws_old = _drawn_names(old_draws) != _drawn_names(new_draws)
        follow(old_draws, new_draws)

    def plan(version: tuple[Model, MonteCarlo | None]) -> BudgetRecord:
        model, draws = version
        model = model.narrowed(names)
        return budgets_on(draws, model, Books(model), share, level=None)

    try:
        before, after = for_both(plan, (old, old_draws), (new, new_draws))
    except CaseError as error:
        if share is not None:
            raise
        # The changes and the present values are worth having without the budgets.
        return replace(nothing, warnings=list(map(_as_warning, error.problems)))
    return BudgetComparison(
        confidence=share,
        draws=new_draws or old_draws,
        redraws_old=redraws_old,
        movements={name: _movement(before, after, name) for name in names},
        actuals_files=[*before.actuals_files, *after.actuals_files],
        readings=after.readings,
        warnings=attributed(_own_warnings(before), _own_warnings(after)),
    )


def _drawn_names(draws: MonteCarlo) -> list[str]:
    return [variable.name for variable in draws.variables]


def _as_warning(problem: Problem) -> Problem:
    return replace(problem, cause=f"{problem.cause}, so the budgets are not compared")


def _own_warnings(record: BudgetRecord) -> tuple[Problem, ...]:
    return tuple(warning for warning in record.warnings if warning not in record.model.warnings)


def _movement(before: BudgetRecord, after: BudgetRecord, name: str) -> BudgetMovement:
    old = before.budgets[name]
    new = after.budgets[name]
    year_count = max(len(old.year_labels), len(new.year_labels))
    # A case that states no first_year shares the other's base date.
    first_label = max(old.year_labels[0], new.year_labels[0])
    noise = ROUNDING * max(_gross_size(old), _gross_size(new))

    def of_fund(earlier: Profile | None, later: Profile | None) -> FundMovement:
        def yearly(amounts_of: Callable[[Profile], Array]) -> YearlyMovement:
            amounts = np.zeros((2, year_count))
            for row, profile in enumerate([earlier, later]):
                if profile:
                    amounts[row, : len(profile.planned)] = amounts_of(profile)
            return YearlyMovement(amounts[0], amounts[1], noise)

        return FundMovement(
            budget=yearly(lambda profile: profile.funding),
            request=yearly(lambda profile: profile.request_by_year),
            contingency=yearly(lambda profile: profile.contingency),
            surplus=yearly(lambda profile: profile.surplus),
        )

    first_spelling = before.model.alternatives[name].scope.design.funds.name
    new_funds = {first_spelling(fund): profile for fund, profile in new.funds.items()}
    return BudgetMovement(
        year_labels=list(range(first_label, first_label + year_count)),
        whole=of_fund(old.whole, new.whole),
        funds={
            fund: of_fund(old.funds.get(fund), new_funds.get(fund))
            for fund in new_funds | old.funds
        },
        has_sunk_years=bool(old.first_open or new.first_open),
    )


def _gross_size(budget: AlternativeBudget) -> float:
    """Costs and incomes may cancel, so the rounding of their sum follows the size of both."""
    return float(np.abs(budget.whole.funding).sum() + budget.whole.income.sum())
