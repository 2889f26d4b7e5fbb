"""Finds how many spares to hold: for each item's fill rate, or for the fleet's availability."""

from lcc_engine.analysis.spares.demand import read_basis
from lcc_engine.analysis.spares.fill_rate import stock_for_fill_rates
from lcc_engine.analysis.spares.network import has_bases
from lcc_engine.analysis.spares.options import checked_goal
from lcc_engine.analysis.spares.record import Provision, SparesRecord
from lcc_engine.analysis.spares.stock_list import best_stock_list
from lcc_engine.errors import CaseError, ModelError, Problem
from lcc_engine.model.compiler import Model


def size_spares(
    model: Model, *, budget: str | float | None, availability: str | float | None, year: int | None
) -> SparesRecord:
    """Size the stock of each alternative.

    With bases, a budget or an availability, the answer is the best stock list for one year.
    Otherwise it is the stock that gives each item its fill rate in every year.

    Args:
        model: The case.
        budget: The most to spend, such as "300000 USD". A bare number is in the study's currency.
        availability: The supply availability to reach, such as "95 %" or 0.95.
        year: The year to answer for; by default the one with the most demand.
    """
    provisions: dict[str, Provision] = {}
    option_warnings: list[Problem] = []
    list_warnings: list[Problem] = []
    for name, alternative in model.alternatives.items():
        goal, readings = checked_goal(alternative, budget, availability)
        option_warnings += readings
        basis = read_basis(alternative, year)
        if goal.is_empty and not has_bases(alternative):
            provisions[name] = stock_for_fill_rates(alternative, basis)
            continue
        try:
            stock_list = best_stock_list(alternative, basis, goal)
        except ModelError as error:
            support = alternative.scope.tree.section("support")
            raise CaseError([support.refused("the case", error)]) from None
        provisions[name] = stock_list
        list_warnings += stock_list.warnings
    # Alternatives that share a value give the same warning.
    own_warnings = dict.fromkeys([*option_warnings, *list_warnings])
    return SparesRecord(model, provisions, (*model.warnings, *own_warnings))
