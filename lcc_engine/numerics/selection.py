"""One option from each stage, at least cost within linear limits: an exact integer programme. Every PuLP call is here."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pulp

from lcc_engine.numerics.arrays import Array

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Choice = tuple[int, ...]

# The solver's tolerances are absolute, so costs and rows are scaled to sizes at which they are negligible.
_COST_SCALE = 1e6
_ROW_SCALE = 1e4
_MOST_CUTS = 50
_PROMISING_PER_STAGE = 4
_PRICING_ROUNDS = 120


@dataclass(frozen=True)
class Selection:
    status: Status
    choice: Choice = ()
    gap: float = 0.0  # how much cheaper the best might be


def choose(
    costs: Sequence[Array], uses: Sequence[Array], limits: Array, deadline: float
) -> Selection:
    """For each stage, `costs` has one entry for each option and `uses` is options x limits. `deadline` is monotonic time."""
    floors = [each.min(axis=0) for each in uses]
    slack = np.array(
        [math.fsum([limit, *(-floor[row] for floor in floors)]) for row, limit in enumerate(limits)]
    )
    excess = [each - floor for each, floor in zip(uses, floors, strict=True)]
    options = [_worthwhile(cost, use, slack) for cost, use in zip(costs, excess, strict=True)]
    if not all(map(len, options)):
        return Selection("infeasible")
    extra = [cost - cost[kept].min() for cost, kept in zip(costs, options, strict=True)]
    bound, penalties = _relaxed(extra, excess, slack, options)
    # A first answer from the most promising options rules out nearly all the others.
    ranked = np.sort(
        np.concatenate([each[kept] for each, kept in zip(penalties, options, strict=True)])
    )
    trial = _within(options, penalties, ranked[: _PROMISING_PER_STAGE * len(options)][-1])
    best: Choice = ()
    spent = math.inf
    while True:
        complete = trial == options
        scale = max(float(cost[kept].max()) for cost, kept in zip(extra, trial, strict=True))
        until = deadline if complete else (time.monotonic() + deadline) / 2
        found = _solve_exactly(extra, excess, slack, trial, scale or 1.0, until)
        if found.choice:
            cost = math.fsum(each[option] for each, option in zip(extra, found.choice, strict=True))
            spent, best = min((spent, best), (cost, found.choice))
        if complete and found.status != "optimal":
            proven = max(bound, cost - found.gap) if found.choice else bound
            return Selection("feasible", best, max(spent - proven, 0)) if best else found
        options = _within(_within(options, extra, spent), penalties, spent * (1 + 1e-9) - bound)
        covered = all(set(kept) <= set(tried) for kept, tried in zip(options, trial, strict=True))
        # Among far dearer options the solver cannot rank those that matter, so it looks again without them.
        if found.status == "optimal" and covered and (spent == 0 or spent > 1e-2 * scale):
            return Selection("optimal", best)
        trial = options


def _within(options: list[list[int]], values: Sequence[Array], most: float) -> list[list[int]]:
    return [
        [option for option in kept if each[option] <= most]
        for each, kept in zip(values, options, strict=True)
    ]


def _relaxed(
    costs: Sequence[Array], uses: Sequence[Array], slack: Array, options: list[list[int]]
) -> tuple[float, list[Array]]:
    """Lagrange's bound: a choice that fits costs at least the bound plus the penalties of its options.

    That holds for any prices on the limits, so the search for good prices affects only the speed.
    """
    rows, stages = slack > 0, np.arange(len(options))
    table = np.full((len(options), max(map(len, options))), np.inf)
    shares = np.zeros((*table.shape, rows.sum()))
    for stage, kept in enumerate(options):
        table[stage, : len(kept)] = costs[stage][kept]
        shares[stage, : len(kept)] = uses[stage][kept][:, rows] / slack[rows]
    prices = np.full(rows.sum(), table[np.isfinite(table)].mean())
    steps, before = np.ones_like(prices), np.zeros_like(prices)
    bound, best = 0.0, np.zeros_like(prices)
    for _ in range(_PRICING_ROUNDS):
        priced = table + shares @ prices
        picks = priced.argmin(axis=1)
        if (value := priced[stages, picks].sum() - prices.sum() * (1 + 1e-9)) > bound:
            bound, best = float(value), prices
        over = np.sign(shares[stages, picks].sum(axis=0) - 1)
        steps = np.minimum(steps * np.where(over == before, 1.2, 0.7), 1)
        prices, before = prices * np.exp(steps * over), over
    priced = table + shares @ best
    penalties = [np.full(len(each), np.inf) for each in costs]
    for own, kept, row in zip(penalties, options, priced, strict=True):
        own[kept] = row[: len(kept)] - row.min()
    return bound, penalties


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
    costs: Sequence[Array],
    uses: Sequence[Array],
    slack: Array,
    options: list[list[int]],
    scale: float,
    deadline: float,
) -> Selection:
    """An answer that fits only within the solver's tolerance is cut off, and the search goes on."""
    problem = pulp.LpProblem("selection", pulp.LpMinimize)
    chosen = [
        {
            option: problem.add_variable(f"x_{stage}_{option}", 0, 1, pulp.LpInteger)
            for option in kept
        }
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
        problem.solve(
            pulp.HiGHS(
                msg=False, gapRel=0, gapAbs=0, timeLimit=seconds, mip_feasibility_tolerance=1e-9
            )
        )
        # `status` says "Optimal" after a time limit too, and an infeasible problem still carries values.
        if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
            return Selection(
                "infeasible" if problem.sol_status == pulp.LpSolutionInfeasible else "unknown"
            )
        choice = tuple(max(stage, key=lambda option: stage[option].varValue) for stage in chosen)
        used = np.array([each[option] for each, option in zip(uses, choice, strict=True)])
        if all(math.fsum(column) <= room for column, room in zip(used.T, slack, strict=True)):
            if problem.sol_status == pulp.LpSolutionOptimal:
                return Selection("optimal", choice)
            information = problem.solverModel.getInfo()
            gap = information.objective_function_value - max(information.mip_dual_bound, 0)
            return Selection("feasible", choice, gap * scale / _COST_SCALE)
        problem += (
            pulp.lpSum(stage[option] for stage, option in zip(chosen, choice, strict=True))
            <= len(chosen) - 1
        )
    return Selection("unknown")
