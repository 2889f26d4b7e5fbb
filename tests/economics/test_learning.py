import math
from itertools import accumulate, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from lcc_engine.economics import learning_average_lots, learning_lots

BOTH_THEORIES = pytest.mark.parametrize("lots", [learning_lots, learning_average_lots])


def test_unit_theory_matches_the_reference_values():
    assert learning_lots([124, 1], 100, 0.85)[1] == pytest.approx(32.23647, abs=5e-6)
    assert learning_lots([125], 100, 0.85)[0] == pytest.approx(5201.085, abs=5e-4)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.lists(st.integers(0, 15) | st.integers(0, 500), min_size=1, max_size=8),
    st.floats(1e-6, 1) | st.sampled_from([0.5, 0.5 + 1e-13, 1 - 1e-13]),
)
def test_a_lot_is_the_sum_of_its_units(quantities, slope):
    expected = [
        math.fsum(7 * unit ** math.log2(slope) for unit in range(made + 1, total + 1))
        for made, total in pairwise([0, *accumulate(quantities)])
    ]
    assert_allclose(learning_lots(quantities, 7, slope), expected, rtol=1e-12)


@pytest.mark.parametrize("slope", [0.3, 0.5, 0.85, 1])
def test_one_unit_after_a_billion_keeps_its_digits(slope):
    assert_allclose(learning_lots([1e9, 1], 1, slope)[1], (1e9 + 1) ** math.log2(slope), rtol=1e-12)


@pytest.mark.parametrize("quantity", [0.01, 0.5, 3.7, 11.5, 1234.56, 1e9])
def test_fractional_and_huge_lots_follow_the_special_functions(quantity):
    harmonic = special.digamma(quantity + 1) + np.euler_gamma
    assert_allclose(learning_lots([quantity], 1, 0.5), harmonic, rtol=1e-12)
    inverse_squares = math.pi**2 / 6 - special.zeta(2, quantity + 1)
    assert_allclose(learning_lots([quantity], 1, 0.25), inverse_squares, rtol=1e-12)


@BOTH_THEORIES
@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(1e-9, 40), min_size=1, max_size=10), st.floats(0.51, 1))
def test_every_lot_costs_something_and_splitting_changes_nothing(lots, quantities, slope):
    costs = lots(quantities, 1, slope)
    assert (costs > 0).all()
    assert_allclose(costs.sum(), lots([sum(quantities)], 1, slope), rtol=1e-12, atol=1e-16)


def test_without_learning_every_unit_costs_the_same():
    assert_array_equal(learning_lots([0, 3, 2.5], 10, 1), [0, 30, 25])
    assert_allclose(learning_average_lots([0, 3, 2.5], 10, 1), [0, 30, 25])


def test_the_cumulative_average_falls_by_the_slope_at_each_doubling():
    costs = learning_average_lots([-0.0, 1, 1, 0, 2, 4], 100, 0.8)
    assert_allclose(costs.cumsum(), [0, 100, 2 * 80, 2 * 80, 4 * 64, 8 * 51.2])


@BOTH_THEORIES
def test_draws_broadcast_against_years(lots):
    slopes = np.linspace(0.6, 1, 10_000).reshape(-1, 1, 1)
    second_unit = slopes if lots is learning_lots else 2 * slopes - 1
    costs = lots([0, 1, 1], [[10], [20]], slopes)
    assert_allclose(costs[..., 2:], second_unit * [[10], [20]], rtol=1e-12)


def test_a_constant_quantity_accumulates_over_yearly_costs():
    assert_allclose(learning_lots(1, [10, 20], 0.8), [10, 16])


@BOTH_THEORIES
@pytest.mark.parametrize("slope", [0, -0.5, 1.01, 85, np.nan])
def test_an_impossible_slope_spoils_only_its_own_draw(lots, slope):
    assert_allclose(lots([0, 1], 5, [[slope], [0.9]]), [[np.nan, np.nan], [0, 5]])


@BOTH_THEORIES
def test_a_negative_quantity_spoils_its_year_and_those_after(lots):
    assert_allclose(lots([1, -1, 2], 5, 0.9), [5, np.nan, np.nan])


@pytest.mark.parametrize("slope", [0.5, 0.4])
def test_the_cumulative_average_cannot_halve_at_each_doubling(slope):
    assert np.isnan(learning_average_lots([1, 1], 5, slope)).all()
