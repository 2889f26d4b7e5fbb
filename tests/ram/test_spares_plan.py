"""A stock list over several years, against enumeration. The figures are invented."""

import itertools

import numpy as np
import pytest
from scipy import stats

from lcc_engine.ram.spares.plan import Forecast, Goal, plan_stock, purchases

MOST = 16


def one_site(pipelines, systems, prices, held=None):
    """Pipelines are items x years. `held` gives the stock of some items, by their positions."""
    pipelines = np.array(pipelines, dtype=float)
    zeros = np.zeros(pipelines.shape)
    stated = zeros.copy()
    for item, stock in (held or {}).items():
        stated[item] = stock
    return Forecast(
        systems=np.array(systems, dtype=float),
        shares=(1.0,),
        depot_pipeline=zeros,
        base_pipeline=pipelines,
        quantity=zeros + 1,
        prices=zeros + np.reshape(prices, (len(pipelines), -1)),
        is_held=np.isin(np.arange(len(pipelines)), list(held or {})),
        held=stated,
        is_placed=np.zeros(len(pipelines), dtype=bool),
        held_at_bases=zeros[..., None],
    )


def availability(forecast, totals):
    """By year, summed term by term, for totals of ... x items x years."""
    counts = np.arange(80)
    probabilities = stats.poisson.pmf(counts, forecast.base_pipeline[..., None])
    by_stock = probabilities @ np.maximum(counts[:, None] - np.arange(80), 0)
    items, years = np.indices(forecast.base_pipeline.shape)
    backorders = by_stock[items, years, np.asarray(totals, dtype=int)]
    return (1 - backorders / forecast.systems).prod(axis=-2)


def every_list(forecast):
    """The price of each list that is held in all years, and its availability in each."""
    lists = np.array(list(itertools.product(range(MOST), repeat=len(forecast.prices))))
    return lists @ forecast.prices[:, 0], availability(forecast, lists[..., None])


def investment(forecast, plan):
    return (purchases(plan.totals) * forecast.prices).sum()


def drawn_forecast(seed):
    """Three items whose demands peak in different years."""
    generator = np.random.default_rng(seed)
    return one_site(
        generator.uniform(0, 4, (3, 4)), generator.integers(10, 30, 4), generator.uniform(1, 9, 3)
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_target_is_met_in_every_year_for_about_the_least_that_any_list_costs(seed):
    forecast = drawn_forecast(seed)
    plan = plan_stock(forecast, Goal(None, 0.97))
    costs, by_year = every_list(forecast)
    assert plan.is_feasible
    assert (availability(forecast, plan.totals) >= 0.97).all()
    assert (np.diff(plan.totals) >= 0).all()
    assert investment(forecast, plan) <= 1.06 * costs[by_year.min(axis=1) >= 0.97].min()


@pytest.mark.parametrize("seed", range(12))
def test_no_spare_is_bought_before_a_year_needs_it(seed):
    forecast = drawn_forecast(seed)
    totals = plan_stock(forecast, Goal(None, 0.97)).totals
    for item, year in np.argwhere(purchases(totals) > 0):
        fewer = totals.copy()
        fewer[item, year] -= 1
        assert availability(forecast, fewer)[year] < 0.97


@pytest.mark.parametrize("seed", range(12))
def test_a_budget_bounds_all_years_and_serves_the_worst_about_as_well_as_any_list(seed):
    forecast = drawn_forecast(seed)
    plan = plan_stock(forecast, Goal(55.0, None))
    costs, by_year = every_list(forecast)
    assert investment(forecast, plan) <= 55
    best = by_year[costs <= 55].min(axis=1).max()
    assert availability(forecast, plan.totals).min() >= best - 0.015


def test_a_growing_fleet_spends_its_budget_as_it_grows():
    forecast = one_site([[0.1, 0.1, 6, 6]], [1, 1, 60, 60], [10])
    first, second, third, fourth = plan_stock(forecast, Goal(80.0, None)).totals[0]
    assert first == second < 3
    assert third == fourth == 8


def test_a_stated_stock_stays_and_the_rest_of_the_list_makes_up_for_it():
    forecast = one_site([[1.5], [2.0]], [20], [1, 5], held={0: 1})
    plan = plan_stock(forecast, Goal(None, 0.95))
    enough = next(n for n in range(MOST) if availability(forecast, [[1], [n]]) >= 0.95)
    assert plan.totals.tolist() == [[1], [enough]]
    assert plan_stock(forecast, Goal(15.0, None)).totals.tolist() == [[1], [2]]
    assert not plan_stock(forecast, Goal(None, 0.98)).is_feasible
    assert not plan_stock(forecast, Goal(0.5, None)).is_feasible


def test_a_budget_is_spent_at_the_prices_of_the_years_of_purchase():
    steady = one_site([[6, 6]], [30, 30], [[10, 40]])
    assert plan_stock(steady, Goal(80.0, None)).totals.tolist() == [[8, 8]]
    growing = one_site([[0.001, 6]], [1, 30], [[10, 40]])
    assert investment(growing, plan_stock(growing, Goal(80.0, None))) <= 80


def test_a_year_without_systems_keeps_what_is_owned():
    forecast = one_site([[0, 2, 0, 2]], [0, 10, 0, 10], [1])
    # With 2 and 3 spares, 0.541 and 0.218 of the 10 systems wait.
    assert plan_stock(forecast, Goal(None, 0.95)).totals.tolist() == [[0, 3, 3, 3]]
