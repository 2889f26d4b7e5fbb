import math
import time
from itertools import product

import numpy as np
import pulp
import pytest

from lcc_engine.numerics.selection import choose


def solve(costs, uses, limits, seconds=60):
    return choose(costs, uses, np.array(limits, dtype=float), time.monotonic() + seconds)


def total(values, choice):
    return sum(stage[option] for stage, option in zip(values, choice, strict=True))


def least(costs, uses, limits):
    choices = product(*(range(len(stage)) for stage in costs))
    return min(
        (total(costs, choice) for choice in choices if (total(uses, choice) <= limits).all()),
        default=None,
    )


def knapsack(seed, stages, options, rows):
    """Cheaper options use more, so the limits bind."""
    generator = np.random.default_rng(seed)
    uses = [generator.random((options, rows)) for _ in range(stages)]
    costs = [rows - stage.sum(axis=1) + 0.3 * generator.random(options) for stage in uses]
    return costs, uses, np.full(rows, stages * generator.uniform(0.25, 0.6))


@pytest.mark.parametrize("seed", range(24))
def test_the_choice_is_the_least_of_all_at_any_scale(seed):
    costs, uses, limits = knapsack(seed, 3, 12, 1 + seed % 3)
    costs = [stage * 10.0 ** (6 - seed) for stage in costs]
    found = solve(costs, uses, limits)
    best = least(costs, uses, limits)
    assert found.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert total(costs, found.choice) == pytest.approx(best, rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(8))
def test_tiny_costs_are_ranked_beside_large_ones(seed):
    generator = np.random.default_rng(seed)
    units = np.arange(1, 11)
    costs = [generator.uniform(0.01, 0.1) ** units for _ in range(3)]
    uses = [units[:, None] * generator.uniform(1, 2) for _ in range(3)]
    found = solve(costs, uses, [34])
    assert total(costs, found.choice) == pytest.approx(least(costs, uses, 34), rel=1e-9, abs=0)


@pytest.mark.parametrize("size", [1, 1e-12])
def test_a_choice_that_fits_only_within_the_solvers_tolerance_is_rejected(size):
    costs = [np.array([1.0, 0.0]), np.array([2.0, 0.0])]
    uses = [size * np.array([[0], [0.5]]), size * np.array([[0], [0.5 + 1e-14]])]
    found = solve(costs, uses, [size])
    assert (found.status, found.choice) == ("optimal", (0, 1))


def test_an_infeasible_programme_gives_no_choice():
    # Half of each option would fit, so only the integer search can tell.
    found = solve([np.zeros(2)] * 3, [np.eye(2)] * 3, [1.5, 1.5])
    assert (found.status, found.choice) == ("infeasible", ())


def test_a_solve_cut_short_is_feasible_and_its_gap_covers_the_best(monkeypatch):
    costs, uses, limits = knapsack(5, 12, 8, 3)
    best = total(costs, solve(costs, uses, limits).choice)
    # Stopping at the first answer ends a solve as a time limit does, but on every machine alike.
    solver = pulp.HiGHS
    monkeypatch.setattr(pulp, "HiGHS", lambda **options: solver(**options, objective_target=1e15))
    found = solve(costs, uses, limits)
    assert found.status == "feasible"
    assert (total(uses, found.choice) <= limits).all()
    assert 0 < found.gap < math.inf
    assert total(costs, found.choice) - found.gap <= best <= total(costs, found.choice)


def test_no_time_proves_nothing():
    assert solve(*knapsack(1, 60, 20, 5), seconds=0).status in ("unknown", "feasible")
