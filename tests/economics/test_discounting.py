import numpy as np
import numpy_financial
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from lcc_engine.economics import discount_factors, growth_index, nominal_rate, real_rate
from lcc_engine.economics.discounting import flow_times

RATES = st.floats(-0.9, 2)
ELAPSED = {"end": 1, "mid": 0.5, "start": 0}


@pytest.mark.parametrize(
    ("timing", "times"),
    [("end", [0, 1, 2, 3]), ("mid", [0, 0.5, 1.5, 2.5]), ("start", [0, 0, 1, 2])],
)
def test_timing_places_the_flows_of_each_year(timing, times):
    assert_array_equal(flow_times(3, timing), times)
    assert_allclose(growth_index(0.1, 3, timing), [1.1**time for time in times], rtol=1e-14)


def test_green_book_declining_rate_is_chained():
    rates = [np.nan] + [0.035] * 30 + [0.03] * 10
    assert discount_factors(rates, 40)[40] == pytest.approx(0.265105, abs=5e-7)


def test_real_and_nominal_rates_follow_fisher():
    assert nominal_rate(0.2, 0.03) == pytest.approx(0.236, abs=1e-15)
    assert_allclose(real_rate([0.236, 0.03], 0.03), [0.2, 0], atol=1e-15)


@settings(derandomize=True, deadline=None)
@given(RATES, st.lists(st.floats(0, 1e6), min_size=1, max_size=40))
def test_present_value_agrees_with_numpy_financial(rate, flows):
    value = discount_factors(rate, len(flows) - 1) @ flows
    assert value == pytest.approx(numpy_financial.npv(rate, flows), rel=1e-12)


@settings(derandomize=True, deadline=None)
@given(st.lists(RATES, min_size=1, max_size=30), st.sampled_from(list(ELAPSED)))
def test_yearly_rates_compound_one_after_another(rates, timing):
    expected = [1.0]
    opening = 1.0
    for rate in rates:
        expected.append(opening * (1 + rate) ** ELAPSED[timing])
        opening *= 1 + rate
    assert_allclose(growth_index([np.nan, *rates], len(rates), timing), expected, rtol=1e-12)
    assert_allclose(
        1 / discount_factors([np.nan, *rates], len(rates), timing), expected, rtol=1e-12
    )


def test_each_draw_has_its_own_rate():
    assert_allclose(growth_index([[[0.0]], [[1.0]]], 2), [[[1, 1, 1]], [[1, 2, 4]]])


@pytest.mark.parametrize("bad", [-1, -2, np.nan, np.inf])
def test_an_invalid_rate_spoils_only_what_it_affects(bad):
    assert_allclose(discount_factors([[bad], [1]], 2), [[1, np.nan, np.nan], [1, 0.5, 0.25]])
    assert_allclose(growth_index([0, 1, bad, 1], 3), [1, 2, np.nan, np.nan])
    assert_allclose(growth_index([0, 1, bad, 1], 3, "start"), [1, 1, 2, np.nan])
    assert np.isnan([real_rate(0.1, bad), real_rate(bad, 0.1), nominal_rate(bad, 0.1)]).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.1] * 3, 3), "4 for years 0 to 3"),
        ((0.1, 3, "middle"), "'mid'"),
        ((0.1, -1), "zero or more"),
    ],
)
def test_a_malformed_call_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        discount_factors(*arguments)
