"""Searches a programme for its best design or, if it has none, for the limits that conflict."""

import math
from collections.abc import Sequence

import numpy as np

from lcc_engine.analysis.allocate.record import ConflictingLimit
from lcc_engine.analysis.allocate.solver.additivity import sum_over_stages
from lcc_engine.analysis.allocate.solver.goals import Limit, StatedLimit
from lcc_engine.analysis.allocate.solver.probes import all_choices
from lcc_engine.analysis.allocate.solver.programme import Programme
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.selection import Choice, Selection

# For an objective that is no sum, every design is tried if there are no more than this.
MOST_TRIED_IN_FULL = 20_000
_ROUNDS_PER_STAGE = 8
# A term has lost too many digits when its level is this many times its value at the answer.
_COARSE_LEVEL = 1e3


def find_best(programme: Programme) -> Selection:
    """The best choice within the limits. Its gap is NaN if the objective is no sum over stages."""
    objective = programme.objective
    found = programme.solve(objective, programme.limits)
    if not found.choice:
        return found
    # Changes measured from a poor design are too coarse to rank very good ones.
    was_coarse = _is_coarse(programme, found.choice)
    programme.measure_from(found.choice)
    if not programme.is_additive[objective.node]:
        return Selection("feasible", _improved(programme, found.choice), math.nan)
    if not was_coarse or found.status != "optimal":
        return found
    again = programme.solve(objective, programme.limits)
    if again.choice:
        return again
    return Selection("feasible", found.choice, _gap_without_limits(programme, found.choice))


def relative_gap(programme: Programme, found: Selection) -> float | None:
    """The gap as a share of the objective on its additive scale, or None if it is unknown."""
    if math.isnan(found.gap):
        return None
    terms = programme.terms[programme.objective.node]
    size = abs(terms.at(np.array([found.choice])).item())
    return found.gap / size if size else 0.0


def _is_coarse(programme: Programme, choice: Choice) -> bool:
    """Whether some value at this choice is a small difference between large terms."""
    choices = np.array([choice])
    return any(
        (np.abs(terms.level) > _COARSE_LEVEL * np.abs(terms.at(choices))).any()
        for terms in programme.terms.values()
    )


def _gap_without_limits(programme: Programme, choice: Choice) -> float:
    """How far a choice is from the best that the stages could do with no limits."""
    stages = zip(programme.costs(programme.objective), choice, strict=True)
    return math.fsum(costs[option] - np.nanmin(costs) for costs, option in stages)


def _improved(programme: Programme, choice: Choice) -> Choice:
    """For an objective that is no sum, the best of all designs, or else a local optimum."""
    if programme.size <= MOST_TRIED_IN_FULL:
        return _best_of(programme, np.vstack([choice, all_choices(programme.options)]))
    for _ in range(_ROUNDS_PER_STAGE * len(choice)):
        # The terms were measured from this choice, so near it they are still a guide.
        suggested = programme.solve(programme.objective, programme.limits).choice or choice
        candidates = [choice, suggested, *_neighbours(programme, choice)]
        better = _best_of(programme, np.array(candidates, dtype=float))
        if better == choice:
            break
        choice = better
        programme.measure_from(choice)
    return choice


def _neighbours(programme: Programme, choice: Choice) -> list[Choice]:
    """The choices that differ from this one in at most one stage."""
    neighbours = []
    for stage, options in enumerate(programme.options):
        for option in range(len(options)):
            neighbours.append((*choice[:stage], option, *choice[stage + 1 :]))
    return neighbours


def _best_of(programme: Programme, choices: Array) -> Choice:
    """Of the choices within the limits, the first with the best objective in the full model."""
    uses, room = programme.rows(programme.limits)
    fits = (sum_over_stages(uses, choices) <= room).all(axis=1)
    objective = programme.objective
    costs = objective.sign * programme.values(objective.node, choices)[:, 0, 0]
    best = np.argmin(np.where(fits & np.isfinite(costs), costs, np.inf))
    return tuple(choices[best].astype(int).tolist())


def find_conflict(programme: Programme) -> list[ConflictingLimit]:
    """Limits that cannot be met together, of which none can be left out. It widens the programme.

    Each limit is dropped in turn, and stays out if the rest still cannot be met. This is the
    deletion filter of Chinneck and Dravnieks, Locating minimal infeasible constraint sets in linear
    programs (1991).
    """
    programme.widen()
    conflict = list(programme.limits)
    for limit in programme.limits:
        others = [other for other in conflict if other is not limit]
        # Only feasibility matters, so any goal will do.
        if others and programme.solve(others[0], others).status == "infeasible":
            conflict = others
    return [
        ConflictingLimit(
            text=limit.condition.text,
            nearest=_nearest(programme, limit, conflict),
            unit=str(shown_unit(limit.node.unit)),
        )
        for limit in conflict
    ]


def _nearest(programme: Programme, limit: StatedLimit, conflict: Sequence[Limit]) -> float | None:
    """How near a value can come to its limit while all others hold, or else those in conflict."""
    if limit.is_difference or not programme.terms[limit.node].is_one_number:
        return None
    for holding in (programme.limits, conflict):
        others = [other for other in holding if other is not limit]
        choice = programme.solve(limit, others).choice
        if choice:
            return programme.shown_value(limit.node, choice)
    return None
