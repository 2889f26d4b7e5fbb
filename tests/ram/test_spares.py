"""Stock levels against Sherbrooke's example, closed forms and brute force.

Other figures are invented.
"""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from lcc_engine.errors import ModelError
from lcc_engine.ram.spares.curve import Curve
from lcc_engine.ram.spares.placement import stock_at_bases
from lcc_engine.ram.spares.service_table import ServiceTable
from lcc_engine.ram.spares.stock import backorder_moments, stock_for_fill_rate
from lcc_engine.ram.spares.vari_metric import Network


def network(depot, local, systems, quantity=None):
    parts = (depot, local, quantity or [1] * len(depot), systems)
    return Network(*(np.array(part, dtype=float) for part in parts))


def curve_of(problem, prices):
    return Curve(ServiceTable.of([problem], tuple(problem.shares)), prices)


def places(problem, totals):
    pipelines = (problem.depot_pipeline, problem.base_pipeline)
    at_bases = stock_at_bases(totals, *pipelines, tuple(problem.shares))
    return totals - at_bases.sum(axis=1), at_bases


SHERBROOKE = network([5 * 23.2 * 0.8 * 0.02531], [5 * 23.2 * 0.01], [4] * 5)


def summed(depot_pipeline, local, shares, depot_stock, most):
    """Backorders at each base with 0 to `most` spares there, summed term by term."""
    counts = np.arange(2000)
    owed = np.maximum(counts - depot_stock, 0)
    chances = stats.poisson.pmf(counts, depot_pipeline)
    expected = chances @ owed
    spread = chances @ (owed - expected) ** 2
    for share in shares:
        mean = share * (local + expected)
        variance = share * local + share * (1 - share) * expected + share**2 * spread
        if variance > mean * (1 + 1e-8):
            pipeline = stats.nbinom(mean**2 / (variance - mean), mean / variance)
        else:
            pipeline = stats.poisson(mean)
        yield np.maximum(counts - np.arange(most + 1)[:, None], 0) @ pipeline.pmf(counts)


def fewest_backorders(depot_pipeline, local, shares, most):
    """For each total stock, over every way to place it."""
    best = np.full(most + 1, np.inf)
    for depot in range(most + 1):
        ways = np.zeros(1)
        for base in summed(depot_pipeline, local, shares, depot, most):
            combined = np.full((len(ways), len(ways) + most), np.inf)
            for held, value in enumerate(ways):
                combined[held, held : held + most + 1] = value + base
            ways = combined.min(axis=0)[: most + 1]
        best[depot:] = np.minimum(best[depot:], ways[: most + 1 - depot])
    return best


def test_sherbrookes_five_bases():
    service = SHERBROOKE.service(np.array([1]), np.ones((1, 5), dtype=int))
    assert service.backorders.sum() == pytest.approx(0.605843, abs=5e-7)
    assert service.availability == pytest.approx(1 - 0.605843 / 20, abs=1e-7)


def test_a_single_spare_meets_a_demand_when_the_pipeline_is_empty():
    pipelines = -math.log(0.95) * np.array([1 - 1e-6, 1, 1 + 1e-6])
    assert stock_for_fill_rate(pipelines, 0.95).tolist() == [1, 1, 2]


@pytest.mark.parametrize("mean", [1e-9, 1e-4, 0.03, 0.7, 1, 4.2, 37.5, 800, 12_345.6, 1e6])
def test_the_stock_is_the_smallest_that_gives_the_fill_rate(mean):
    rates = np.array([1e-4, 0.1, 0.5, 0.8, 0.95, 0.99, 0.9999, 1 - 1e-7, 1 - 1e-12])
    counts = np.arange(max(0, int(mean - 12 * mean**0.5)), int(mean + 12 * mean**0.5) + 40)
    chances = np.array(
        [math.exp(count * math.log(mean) - mean - math.lgamma(count + 1)) for count in counts]
    )
    waiting = np.cumsum(chances[::-1])[::-1] / chances.sum()
    assert stock_for_fill_rate(mean, rates).tolist() == [
        counts[np.argmax(waiting <= 1 - rate)] for rate in rates
    ]


def test_no_stock_is_given_for_an_impossible_request():
    assert np.isnan(
        stock_for_fill_rate([1, 1, -1, np.nan, np.inf, 1e300], [1, np.nan, 0.9, 0.9, 0.9, 0.9])
    ).all()
    assert stock_for_fill_rate([0.1, 1e6], 0).tolist() == [0, 0]


def test_backorders_of_a_poisson_pipeline_match_their_closed_forms():
    mean, excess = backorder_moments(np.array([0.0, 1.0]), 2.0)
    one = 1 + math.exp(-2)
    assert mean == pytest.approx([2, one])
    assert mean + excess == pytest.approx([2, 3 - math.exp(-2) - one**2])


def test_availability_weighs_each_base_by_its_systems():
    service = network([0, 0], [1.2, 0.4], [3, 1], [2, 1]).service(
        np.zeros(2, int), np.array([[1, 0], [0, 0]])
    )
    large = (1 - (0.9 - 1 + math.exp(-0.9)) / 6) ** 2 * (1 - 0.3 / 3)
    small = (1 - 0.3 / 2) ** 2 * (1 - 0.1)
    assert service.availability == pytest.approx(0.75 * large + 0.25 * small)
    assert service.fill_rates[0] == pytest.approx([math.exp(-0.9), 0])


@pytest.mark.parametrize(
    ("depot", "local", "systems", "most"),
    [
        (2.348768, 1.16, [4] * 5, 12),
        (4, 0.3, [9, 2, 1], 14),
        (3, 0, [1, 2], 10),
        (0, 2.5, [5, 3], 9),
        (1.5, 1, [6], 9),
        (0.002, 0.001, [3, 2], 3),
        (50, 4, [7, 3], 75),
    ],
)
def test_each_total_is_placed_as_well_as_brute_force_can(depot, local, systems, most):
    problem = network([depot], [local], systems)
    found = []
    for total in range(most + 1):
        at_depot, at_bases = places(problem, np.array([total]))
        assert at_depot.sum() + at_bases.sum() == total
        found.append(problem.service(at_depot, at_bases).backorders.sum())
    assert found == pytest.approx(fewest_backorders(depot, local, problem.shares, most), abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_no_list_beats_a_point_of_the_curve(seed):
    generator = np.random.default_rng(seed)
    most = 14
    depot = generator.uniform(0.2, 3, 3)
    local = generator.uniform(0, 1, 3)
    prices = generator.uniform(1, 9, 3)
    problem = network(depot, local, [[5, 5, 5, 5], [8, 3, 2]][seed % 2], [1, 2, 3])
    best = [
        fewest_backorders(*pair, problem.shares, most) for pair in zip(depot, local, strict=True)
    ]
    lists = np.array(list(itertools.product(range(most + 1), repeat=3)))
    costs = lists @ prices
    backorders = sum(own[totals] for own, totals in zip(best, lists.T, strict=True))
    curve = curve_of(problem, prices)
    points = [
        point for point in range(len(curve.investment)) if curve.totals_at(point).max() <= most
    ]
    assert len(points) > 10
    for point in points:
        least = backorders[costs <= curve.investment[point] + 1e-9].min()
        assert curve.backorders[point] == pytest.approx(least, abs=1e-7)
        service = problem.service(*places(problem, curve.totals_at(point)))
        assert curve.availability[point] == pytest.approx(service.availability, abs=1e-9)
    for budget in np.linspace(0, curve.investment[points[-1]], 23):
        totals = curve.within(budget)
        covered = curve.backorders[curve.investment <= budget].min()
        assert 0 <= budget * (1 + 1e-9) - totals @ prices < prices.min()
        assert problem.service(*places(problem, totals)).backorders.sum() <= covered + 1e-9
    for target in (0.8, 0.95, 0.999):
        totals = curve.reaching(target)
        assert problem.service(*places(problem, totals)).availability >= target
        assert totals @ prices <= curve.investment[curve.availability >= target].min() + 1e-9


def test_a_step_of_several_spares_is_taken_whole_and_a_budget_can_buy_part_of_it():
    best = fewest_backorders(2.348768, 1.16, SHERBROOKE.shares, 9)
    curve = curve_of(SHERBROOKE, np.ones(1))
    above_a_chord = [
        middle
        for middle in range(1, 9)
        if any(
            best[middle] > np.interp(middle, (low, high), best[[low, high]]) + 1e-9
            for low in range(middle)
            for high in range(middle + 1, 10)
        )
    ]
    assert above_a_chord
    assert [total for total in range(9) if total not in curve.investment] == above_a_chord
    assert [curve.within(total)[0] for total in above_a_chord] == above_a_chord


@pytest.mark.parametrize(("depot", "local"), [(0, 1e5), (3000, 900)])
def test_long_pipelines_keep_their_accuracy(depot, local):
    problem = network([depot], [local], [60, 40])
    curve = curve_of(problem, np.ones(1))
    for point in (1, np.argmax(curve.backorders < 20), np.argmax(curve.backorders < 0.1)):
        service = problem.service(*places(problem, curve.totals_at(point)))
        assert curve.backorders[point] == pytest.approx(service.backorders.sum(), rel=1e-4)
    assert curve.availability[-1] > 0.99999


@pytest.mark.parametrize(("depot", "bases"), [(1e7, 2), (np.inf, 2), (1e5, 200)])
def test_a_problem_that_is_too_large_is_refused(depot, bases):
    with pytest.raises(ModelError, match=r"limit|too many"):
        curve_of(network([depot], [1], [1] * bases), np.ones(1))


def test_a_target_gives_back_the_spares_that_a_dear_step_makes_needless():
    pipelines = [2.103, 0.966, 0.74, 0.247]
    quantity = np.array([2, 4, 1, 1])
    prices = np.array([220.0, 90, 3800, 1500])
    backorders = np.array([next(summed(0, pipeline, [1], 0, 9)) for pipeline in pipelines])
    lists = np.array(list(itertools.product(range(10), repeat=4)))
    availability = ((1 - backorders[range(4), lists] / (24 * quantity)) ** quantity).prod(axis=1)
    found = curve_of(network([0] * 4, pipelines, [24], list(quantity)), prices).reaching(0.99)
    assert found @ prices == (lists @ prices)[availability >= 0.99].min()


def test_what_is_left_of_a_budget_buys_only_spares_that_matter():
    # The dear item is out of reach, so over one backorder remains. Spare n saves P(X >= n).
    found = curve_of(network([0, 0], [2, 0.3], [20]), np.array([2000, 1.0])).within(1000)
    assert found.tolist() == [0, np.sum(stats.poisson.sf(np.arange(20), 0.3) >= 1e-4)]
