"""One option from each stage, at least cost within linear limits: an exact integer programme. Every PuLP call is here."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pulp

from lcc_engine.arrays import Array

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Choice = tuple[int, ...]

# The solver's tolerances are absolute, so costs and rows are scaled to sizes at which they are negligible.
_COST_SCALE = 1e6
_ROW_SCALE = 1e4
_MOST_CUTS = 50


@dataclass(frozen=True)
class Selection:
    status: Status
    choice: Choice = ()
    gap: float = 0.0  # how much cheaper the best might be


def choose(costs: Sequence[Array], uses: Sequence[Array], limits: Array, deadline: float) -> Selection:
    """For each stage, `costs` has one entry for each option and `uses` is options x limits. `deadline` is monotonic time."""
    floors = [each.min(axis=0) for each in uses]
    slack = np.array([math.fsum([limit, *(-floor[row] for floor in floors)]) for row, limit in enumerate(limits)])
    excess = [each - floor for each, floor in zip(uses, floors, strict=True)]
    options = [_worthwhile(cost, use, slack) for cost, use in zip(costs, excess, strict=True)]
    if not all(map(len, options)):
        return Selection("infeasible")
    extra = [cost - cost[kept].min() for cost, kept in zip(costs, options, strict=True)]
    best, spent = Selection("unknown"), math.inf
    while True:
        scale = max(float(cost[kept].max()) for cost, kept in zip(extra, options, strict=True))
        found = _solve_exactly(extra, excess, slack, options, scale or 1.0, deadline)
        if not found.choice:
            return Selection("feasible", best.choice, spent) if best.choice else found
        cost = math.fsum(each[option] for each, option in zip(extra, found.choice, strict=True))
        best, spent = (found, cost) if cost <= spent else (Selection(found.status, best.choice, found.gap), spent)
        if found.status != "optimal" or spent == 0 or spent > 1e-2 * scale:
            return best
        # The options that matter were lost among far dearer ones: drop those, and look again at the finer scale.
        options = [
            [option for option in kept if each[option] <= spent] for each, kept in zip(extra, options, strict=True)
        ]


def _worthwhile(costs: Array, uses: Array, slack: Array) -> list[int]:
    """The options that fit, and that no other beats or equals in every respect."""
    table = np.column_stack([costs, uses])
    remaining = np.flatnonzero((uses <= slack).all(axis=1))
    remaining = remaining[np.lexsort(table[remaining].T[::-1])]
    kept = []
    while remaining.size:
        kept.append(int(remaining[0]))
        remaining = remaining[(table[remaining] < table[kept[-1]]).any(axis=1)]
    return kept


def _solve_exactly(
    costs: Sequence[Array], uses: Sequence[Array], slack: Array, options: list[list[int]], scale: float, deadline: float
) -> Selection:
    """An answer that fits only within the solver's tolerance is cut off, and the search goes on."""
    problem = pulp.LpProblem("selection", pulp.LpMinimize)
    chosen = [
        {option: problem.add_variable(f"x_{stage}_{option}", 0, 1, pulp.LpInteger) for option in kept}
        for stage, kept in enumerate(options)
    ]

    def weighted(values: Sequence[Array], factor: float) -> pulp.LpAffineExpression:
        return pulp.LpAffineExpression(
            [
                (each, factor * float(own[option]))
                for own, stage in zip(values, chosen, strict=True)
                for option, each in stage.items()
            ]
        )

    problem += weighted(costs, _COST_SCALE / scale)
    for stage in chosen:
        problem += pulp.lpSum(stage.values()) == 1
    for row in np.flatnonzero(slack > 0):
        problem += weighted([each[:, row] for each in uses], _ROW_SCALE / slack[row]) <= _ROW_SCALE
    for _ in range(_MOST_CUTS):
        seconds = max(deadline - time.monotonic(), 1e-3)
        problem.solve(pulp.HiGHS(msg=False, gapRel=0, gapAbs=0, timeLimit=seconds, mip_feasibility_tolerance=1e-9))
        # `status` says "Optimal" after a time limit too, and an infeasible problem still carries values.
        if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
            return Selection("infeasible" if problem.sol_status == pulp.LpSolutionInfeasible else "unknown")
        choice = tuple(max(stage, key=lambda option: stage[option].varValue) for stage in chosen)
        used = np.array([each[option] for each, option in zip(uses, choice, strict=True)])
        if all(math.fsum(column) <= room for column, room in zip(used.T, slack, strict=True)):
            if problem.sol_status == pulp.LpSolutionOptimal:
                return Selection("optimal", choice)
            information = problem.solverModel.getInfo()
            gap = information.objective_function_value - max(information.mip_dual_bound, 0)
            return Selection("feasible", choice, gap * scale / _COST_SCALE)
        problem += pulp.lpSum(stage[option] for stage, option in zip(chosen, choice, strict=True)) <= len(chosen) - 1
    return Selection("unknown")
