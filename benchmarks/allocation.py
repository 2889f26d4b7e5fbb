"""All 33 of Fyffe's problems, from the case file, against a plain PuLP model of them alone."""

import csv
import math
import sys
import time
from itertools import combinations_with_replacement, groupby

import pulp

import lcc_engine
from benchmarks.timing import CASES, report

WEIGHTS = range(159, 192)


def by_hand(weight_limit: int) -> float:
    with (CASES / "fyffe-parts.csv").open() as file:
        parts = list(csv.reader(file))[1:]
    problem, options = pulp.LpProblem("fyffe", pulp.LpMaximize), []
    for _, members in groupby(parts, lambda part: part[1]):
        kinds = [tuple(map(float, part[2:])) for part in members]
        mixes = [
            mix for units in range(1, 9) for mix in combinations_with_replacement(kinds, units)
        ]
        chosen = [
            problem.add_variable(f"x{len(options) + index}", 0, 1, pulp.LpInteger)
            for index in range(len(mixes))
        ]
        problem += pulp.lpSum(chosen) == 1
        options += zip(chosen, mixes, strict=True)
    problem += pulp.LpAffineExpression(
        [(each, 1e4 * math.log1p(-math.prod(1 - unit[0] for unit in mix))) for each, mix in options]
    )
    for column, limit in ((1, 130), (2, weight_limit)):
        problem += (
            pulp.LpAffineExpression(
                [(each, sum(unit[column] for unit in mix)) for each, mix in options]
            )
            <= limit
        )
    problem.solve(pulp.HiGHS(msg=False, gapRel=0, gapAbs=0))
    return math.exp(problem.objective.value() / 1e4)


def engine(weight_limit: int) -> float:
    case = lcc_engine.load(CASES / "fyffe.toml", {"weight_limit": f"{weight_limit} lb"})
    answer = case.allocate(frontier=0).to_dict()["alternatives"]["base"]
    return answer["reliability"] if answer["status"] == "optimal" else math.nan


engine(WEIGHTS[0])
seconds = {engine: 0.0, by_hand: 0.0}
for weight in WEIGHTS:
    answers = []
    for solver in seconds:
        start = time.perf_counter()
        answers.append(solver(weight))
        seconds[solver] += time.perf_counter() - start
    if not math.isclose(*answers, rel_tol=1e-8):
        sys.exit(f"at weight {weight} the answers differ: {answers}")
ours, theirs = seconds.values()
report(
    "33 problems, all proven / PuLP by hand", ours / theirs, 1, f"{ours:.1f} s and {theirs:.1f} s"
)
