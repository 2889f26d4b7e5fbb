"""The helicopter windows are those of Rajpal, Shishodia and Sekhon."""

import numpy as np
import pytest
from scipy import stats

from lcc_engine.ram.trend.composite_index import CompositeIndex, moving_average, windows

INDEX = CompositeIndex((0.5, 0.3, 0.2), 1, 10)
HELICOPTER = np.array(
    [
        [4.35, 4.36, 7.90, 37.39, 14.72, 7.71, 9.30, 6.50, 6.26, 5.74, 7.77],
        [0.602, 0.497, 0.492, 0.659, 0.364, 0.458, 0.631, 0.558, 0.403, 0.444, 0.468],
        [151.62, 161.18, 151.40, 190.87, 151.91, 112.81, 145.92, 145.85, 156.05, 140.54, 125.90],
        [422.91, 104.50, 112.67, 16.09, 80.00, 100.00, 344.09, 501.33, 340.41, 369.67, 241.92],
        [11.91, 3.40, 3.19, 2.45, 6.89, 4.80, 4.09, 9.72, 25.19, 16.61, 9.25],
    ]
).T
TIMES = np.array([2.0, 9, 10, 24, 27, 40, 44, 59])


def test_the_helicopter_index_and_its_moving_average():
    values = INDEX.values(HELICOPTER)
    right = [0.5237, 0.6805, 0.7115, 0.9294, 0.6931, 0.6718, 0.6634, 0.5478, 0.4700, 0.4886, 0.5757]
    assert values == pytest.approx(right, abs=5e-5)
    assert moving_average(values)[2] == pytest.approx(0.7076, abs=5e-5)
    assert np.flatnonzero(np.isnan(moving_average(values))).tolist() == [0, 1, 9, 10]


def test_the_response_to_each_parameter():
    reliability = [np.exp(-(0.125**0.5)), np.exp(-0.25)]
    right = [
        *(0.5 * (np.array(reliability) - np.exp(-0.5))),
        0.3 * (6 / 7 - 3 / 4),
        0.3 * (3 / 5 - 3 / 4),
    ]
    assert INDEX.response(np.array([[4, 0.5, 3, 1, 5]]), 1.0) == pytest.approx(
        [*right, 0.2 * (np.exp(-2) - np.exp(-1))]
    )


def test_a_window_holds_the_gaps_that_end_in_it():
    first, second, third = windows(
        TIMES, np.arange(8.0), np.full(8, 3.0), end=85, length=40, step=20
    )
    shape, _, scale = stats.weibull_min.fit([14, 3, 13, 4, 15], floc=0)
    assert (first.failures, first.parameters[2]) == (6, 40)
    assert second.parameters == pytest.approx((scale, shape, 49, 15, 5), rel=1e-4)
    assert third.note == "too few failures"
    assert np.isnan(INDEX.values(np.array([third.parameters])))


def test_downtime_is_taken_out_of_calendar_gaps_once():
    down = np.array([1.0, 3, 1, 1, 1, 1, 1, 1])
    (window,) = windows(TIMES, down, down, end=60, length=60, step=60, calendar=True)
    assert window.parameters[2] == 59 - 8


@pytest.mark.parametrize(
    ("times", "repair", "note"),
    [(np.arange(1, 9) * 0.1, 1, "no Weibull estimate"), (TIMES, np.nan, "not timed")],
)
def test_a_window_without_an_estimate_is_marked(times, repair, note):
    (window,) = windows(times, np.full(8, repair), np.ones(8), end=60, length=60, step=60)
    assert note in window.note
