"""Finds the holding period with the least annual cost, and when to replace an old asset."""

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.economic_life.checks import check_sales, life_warnings
from lcc_engine.analysis.economic_life.record import EconomicLifeRecord, Lives, Replacement
from lcc_engine.errors import CaseError, OfWholeStudy, refuse, suggest
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.holding.early_sale import EarlySale
from lcc_engine.model.holding.resale import read_resale
from lcc_engine.model.holding.start import Role, find_start
from lcc_engine.numerics.tolerances import TOLERANCE


def find_economic_lives(model: Model, defender: str | None) -> EconomicLifeRecord:
    """Cost every holding period of every alternative.

    Args:
        model: The case.
        defender: The alternative that is in service now, if the others could replace it.
    """
    model.require_costs()
    _check_defender(model, defender)
    lives = {
        name: _lives(alternative, _role(name, defender))
        for name, alternative in model.alternatives.items()
    }
    replacement = None if defender is None else _replacement(model, lives, defender)
    of_case = [warning for warning in model.warnings if not isinstance(warning, OfWholeStudy)]
    warnings = (*of_case, *life_warnings(model, lives, replacement))
    return EconomicLifeRecord(model, warnings, lives, replacement)


def _check_defender(model: Model, defender: object) -> None:
    if defender is None:
        return
    if not isinstance(defender, str):
        raise refuse("the defender must be the name of one alternative", "Give it as text.")
    if defender not in model.alternatives:
        cause = f"the defender {defender} is not among the alternatives"
        raise refuse(cause, suggest(defender, model.alternatives))
    if len(model.alternatives) == 1:
        remedy = "Add the new asset as another alternative, or leave out --defender."
        raise refuse(f"nothing could replace {defender}", remedy)


def _role(name: str, defender: str | None) -> Role:
    if defender is None:
        return None
    return "defender" if name == defender else "challenger"


def _lives(alternative: Alternative, role: Role) -> Lives:
    resale = read_resale(alternative)
    sale = EarlySale(alternative)
    start = find_start(alternative, resale, sale.leaves, role)
    timeline = alternative.timeline
    years = list(range(start.year + 1, resale.years.stop))
    if not years:
        cause = f"study.resale ends before the first year of {alternative.name} that counts"
        raise CaseError([resale.entry.problem(cause, "Give it for the later years too.")])

    check_sales(alternative, years[-1])
    present_values = sale.present_values(years, start, resale.values)
    factors = Appraisal(alternative).series(
        timeline.discount_factors(alternative.scope.study.timing)
    )
    annuities = np.cumsum(factors[years])
    return Lives(start, sale, resale.values[years], present_values, annuities)


def _replacement(model: Model, lives: dict[str, Lives], defender: str) -> Replacement:
    """Keep the defender for the number of years that saves most.

    Each year that it stays puts off an endless chain of challengers, and so saves their annual
    cost less its own marginal cost. The sum over all years decides, since a dear year, such as
    that of an overhaul, can be followed by cheap ones.
    """
    ruled_out = [name for name, one in model.alternatives.items() if Appraisal(one).missed]
    challengers = [name for name in lives if name != defender and name not in ruled_out]
    if not challengers:
        cause = f"every alternative that could replace {defender} misses a requirement"
        raise refuse(cause, "Run lcc run to see which, and add one that meets them.")
    challenger = min(challengers, key=lambda name: lives[name].least_annual)
    old = lives[defender]
    saved = lives[challenger].least_annual * old.annuities - old.present_values
    savings = np.concatenate([[0.0], saved])
    is_best = savings >= savings.max() - TOLERANCE * np.abs(old.present_values).max()
    # In a tie, there is no reason to spend money sooner.
    keep_years = int(np.flatnonzero(is_best)[-1])
    return Replacement(defender, challenger, ruled_out, savings, keep_years)
