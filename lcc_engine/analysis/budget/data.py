"""The JSON of a budget, as docs/budget.md describes it."""

from typing import Any

from lcc_engine.analysis.budget.record import (
    AlternativeBudget,
    BudgetRecord,
    CeilingCheck,
    Moves,
    Profile,
    Staff,
)
from lcc_engine.analysis.spent_before import spent_before_data


def budget_data(record: BudgetRecord) -> dict[str, Any]:
    """The settings, and the budget of each alternative."""
    draws = record.draws
    has_groups = record.level is not None
    return {
        "currency": record.model.currency,
        "by": record.level or "fund",
        "confidence": record.confidence,
        "samples": draws.samples if draws else None,
        "seed": draws.seed if draws else None,
        "alternatives": {
            name: _alternative_data(budget, has_groups) for name, budget in record.budgets.items()
        },
    }


def _alternative_data(budget: AlternativeBudget, has_groups: bool) -> dict[str, Any]:
    has_actuals = budget.actuals is not None
    exposure = budget.exposure
    ceilings = {ceiling.fund: _ceiling_data(ceiling) for ceiling in budget.ceilings}
    ceiling_for_all = ceilings.pop(None, None)
    return {
        "years": budget.year_labels,
        "first_open_year": budget.first_open,
        **_profile_data(budget.whole, has_actuals),
        "probability_point_suffices": exposure.probability_point_suffices if exposure else None,
        "funds": _profiles_data(budget.funds, has_actuals),
        "groups": _profiles_data(budget.groups, has_actuals) if has_groups else None,
        "ceiling": ceiling_for_all,
        "ceilings": ceilings,
        "moves": _moves_data(budget.moves) if budget.moves else None,
        "staff": _staff_data(budget.staff) if budget.staff else None,
        "spent_before": spent_before_data(budget.spent_before),
        "left_out": {"external": budget.basis.external, "residual": budget.basis.residual},
    }


def _profiles_data(profiles: dict[str, Profile], has_actuals: bool) -> dict[str, Any]:
    return {name: _profile_data(profile, has_actuals) for name, profile in profiles.items()}


def _profile_data(profile: Profile, has_actuals: bool) -> dict[str, Any]:
    return {
        "by_year": profile.by_year,
        "total": profile.total,
        "request": profile.request,
        "request_by_year": profile.request_by_year,
        "income_by_year": profile.income,
        "surplus_by_year": profile.surplus,
        "surplus": float(profile.surplus.sum()),
        "planned_by_year": profile.planned,
        "contingency_by_year": profile.contingency,
        "contingency": profile.total_contingency,
        "actuals": _actuals_data(profile) if has_actuals else None,
    }


def _actuals_data(profile: Profile) -> dict[str, Any]:
    return {
        "planned_to_date": profile.planned_to_date,
        "spent": profile.spent,
        "unreported": profile.unreported,
        "variance": profile.variance,
        "estimate_at_completion": profile.at_completion,
    }


def _ceiling_data(ceiling: CeilingCheck) -> dict[str, Any]:
    exceedance = ceiling.exceedance
    return {
        "by_year": ceiling.amounts,
        "shortfall_by_year": ceiling.shortfalls,
        "shortfall": ceiling.shortfall,
        "probability_by_year": exceedance.by_year if exceedance else None,
        "probability": exceedance.in_any_year if exceedance else None,
    }


def _moves_data(moves: Moves) -> dict[str, Any]:
    funds = {
        fund: {
            "mean_by_year": risk.mean,
            "probability_by_year": risk.probability_over,
            "overrun_by_year": risk.mean_overrun,
        }
        for fund, risk in moves.funds.items()
    }
    return {"causes": moves.causes, "funds": funds}


def _staff_data(staff: Staff) -> dict[str, Any]:
    roles = {
        role: {"by_year": people, "hours_by_year": people * staff.hours_per_person}
        for role, people in staff.roles.items()
    }
    return {"by_year": staff.by_year, "hours_per_person": staff.hours_per_person, "roles": roles}
