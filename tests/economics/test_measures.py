from fractions import Fraction

import numpy as np
import numpy_financial
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcc_engine.economics import discount_factors, internal_rates_of_return
from lcc_engine.economics.measures import (
    adjusted_rate_of_return,
    crossings,
    savings_to_investment_ratio,
)


@pytest.mark.parametrize(
    ("cumulative", "expected"),
    [
        pytest.param([-10, -6, 2], [1.75], id="interpolated"),
        pytest.param([-1, 1, -3], [0.5, 1.25], id="both directions"),
        pytest.param([0, 0, 3, 4], [], id="starts at zero"),
        pytest.param([-1, 0, 0, -2], [], id="touches zero"),
        pytest.param([-1, 0, 0, 2], [1], id="rests at zero"),
        pytest.param([-2, -1, 0], [2], id="reaches zero at the end"),
        pytest.param([-2, 0, 0], [1], id="stays at zero to the end"),
        pytest.param([0, 0], [], id="always zero"),
        pytest.param([-1, 1, np.nan], [], id="unknown"),
        pytest.param([], [], id="empty"),
    ],
)
def test_crossings_are_changes_of_sign(cumulative, expected):
    assert crossings(np.diff(cumulative, prepend=0.0)) == expected


def test_rounding_is_no_crossing():
    assert crossings(np.array([-0.3, 0.1, 0.2, -1])) == []
    assert crossings(np.array([1e-9, -2e-9]), scale=1e6) == []
    assert crossings(np.array([1e-9, -2e-9])) == [0.5]


@pytest.mark.parametrize("size", [1, -1, 1e-300, 2.5e305])
def test_both_rates_of_return_are_found_at_any_magnitude(size):
    flows = size * np.array([0, 0, -50, -100, 600, 300, -100, 0])
    assert internal_rates_of_return(flows) == pytest.approx([-0.768895, 1.854418], abs=5e-7)


@settings(derandomize=True, deadline=None)
@given(st.floats(1, 1e5), st.lists(st.floats(1, 1e4), min_size=1, max_size=40))
def test_a_conventional_investment_agrees_with_numpy_financial(outlay, returns):
    flows = [-outlay, *returns]
    assert internal_rates_of_return(flows) == pytest.approx(
        [numpy_financial.irr(flows)], rel=1e-9, abs=1e-11
    )


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.integers(1, 12), min_size=1, max_size=6), st.booleans())
def test_planted_roots_are_each_found_once(quarters, with_complex_pair):
    flows = np.convolve(np.poly(np.array(quarters) / 4), [1, -2, 2] if with_complex_pair else [1])
    expected = sorted({quarter / 4 - 1 for quarter in quarters})
    assert internal_rates_of_return(flows) == pytest.approx(expected, abs=1e-7)


def test_a_double_root_is_told_from_a_near_miss():
    assert internal_rates_of_return([-1, 2.2, -1.21]) == pytest.approx([0.1], abs=1e-12)
    assert internal_rates_of_return([-1, 2.2, -1.21 - 1e-12]) == []
    assert internal_rates_of_return([-1, 2.2, -1.21 + 1e-12]) == pytest.approx(
        [0.099999, 0.100001], abs=1e-8
    )


def test_roots_are_found_among_five_hundred_years_of_changing_signs():
    # A factor with only positive coefficients adds no rate of its own.
    factor = np.random.default_rng(1).uniform(1, 2, 498)
    flows = np.convolve(np.poly([0.1, 1.05, 9]), factor)
    assert internal_rates_of_return(flows) == pytest.approx([-0.9, 0.05, 8], rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_random_flows_have_the_real_roots_of_their_polynomial(seed):
    flows = np.random.default_rng(seed).normal(size=101)
    expected = sorted(root.real - 1 for root in np.roots(flows) if root.imag == 0 and root.real > 0)
    rates = internal_rates_of_return(flows)
    assert rates == pytest.approx(expected, abs=1e-9)
    for rate in rates:
        below, above = (
            sum(
                Fraction(flow) / Fraction(1 + rate + shift) ** year
                for year, flow in enumerate(flows)
            )
            for shift in (-1e-12, 1e-12)
        )
        assert below * above < 0


def test_extreme_rates_are_found_unless_a_float_cannot_hold_them():
    assert internal_rates_of_return([-1e-300, 1e300], [0, 500]) == pytest.approx(
        [10**1.2 - 1], rel=1e-12
    )
    assert internal_rates_of_return([-1, 1e-9]) == pytest.approx([1e-9 - 1], abs=1e-15)
    assert internal_rates_of_return([-1e-300, 1e300]) == []
    assert internal_rates_of_return([-1, 1e-30]) == []


def test_times_may_be_halves_repeated_and_unordered():
    assert internal_rates_of_return([110, -60, -40], [0.5, 0, 0]) == pytest.approx([0.21])


def test_simultaneous_flows_that_cancel_bring_no_root():
    assert internal_rates_of_return([0.1, 0.2, -0.3, -1, 2], [0, 0, 0, 1, 2]) == pytest.approx([1])


def test_getting_the_money_back_is_a_rate_of_exactly_zero():
    assert internal_rates_of_return([-100, 50, 50]) == [0]


@pytest.mark.parametrize(
    "flows", [[], [0, 0], [5], [1, 2], [-1, 1, -1], [-1, np.nan], [-1, np.inf]]
)
def test_some_flows_have_no_rate_of_return(flows):
    assert internal_rates_of_return(flows) == []


def test_flows_of_the_wrong_shape_are_refused():
    with pytest.raises(ValueError, match="one series"):
        internal_rates_of_return([[-1, 2]])
    with pytest.raises(ValueError, match="shape of flows"):
        internal_rates_of_return([-1, 2], [0])


def test_nist_heat_pump_matches_the_reference_values():
    factors = discount_factors(0.03, 15)
    base_investment = 1500 + 600 * factors[10] - 450 * factors[15]
    base_operation = 50 * factors[1:].sum() + 200 * factors[10] + 13784
    investment = 3000 - 750 * factors[15]
    operation = 100 * factors[1:].sum() + 600 * factors[8] + 9419
    assert base_investment + base_operation == pytest.approx(16187.33, abs=0.005)
    assert investment + operation == pytest.approx(13605.04, abs=0.005)
    ratio = savings_to_investment_ratio(base_operation - operation, investment - base_investment)
    assert ratio == pytest.approx(3.99923, abs=5e-6)
    assert adjusted_rate_of_return(ratio, factors[15], 15) == pytest.approx(0.129715, abs=5e-7)


@pytest.mark.parametrize("value", [0, -1, np.nan])
def test_ratio_and_adjusted_rate_need_something_positive(value):
    assert savings_to_investment_ratio(10, value) is None
    assert adjusted_rate_of_return(value, 0.5, 10) is None
    assert adjusted_rate_of_return(None, 0.5, 10) is None
