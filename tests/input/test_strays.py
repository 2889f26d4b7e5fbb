"""Dates and readings that are probably slips. All data here is invented."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from lcc_engine.case.logs.strays import far_apart, stray_dates

TODAY = date(2026, 6, 1)
DAYS = ["01-03", "02-05", "03-14", "04-09", "06-21", "07-02", "08-28", "10-11"]


def found(**slips):
    """The strays of a log of 2024, with the dates at some rows replaced: row3="2204-04-09"."""
    texts = [slips.get(f"row{row}", f"2024-{day}") for row, day in enumerate(DAYS)]
    dates = [datetime.fromisoformat(text) if text else None for text in texts]
    return {stray.row: (stray.reason, stray.is_impossible) for stray in stray_dates(dates, TODAY)}


@pytest.mark.parametrize(
    ("slip", "reason", "is_impossible"),
    [
        ("2204-04-09", "future", True),
        ("2042-04-09", "future", True),
        ("1900-01-01", "placeholder", True),
        ("1899-12-30", "placeholder", True),
        ("1970-01-01", "placeholder", True),
        ("9999-12-31", "placeholder", True),
        ("2014-04-09", "2024-01-03 to 2024-10-11", False),
        ("2023-04-09", "far from the other dates", False),
    ],
)
def test_a_slip_is_found_with_its_reason(slip, reason, is_impossible):
    ((row, (given_reason, given_impossible)),) = found(row3=slip).items()
    assert (row, given_impossible) == (3, is_impossible)
    assert reason in given_reason


def test_one_slip_does_not_hide_another():
    assert set(found(row1="2004-02-05", row3="2204-04-09")) == {1, 3}
    assert set(found(row1="2204-02-05", row3="2042-04-09")) == {1, 3}
    assert set(found(row0="1900-01-01", row1="1900-01-01", row2="", row7="2204-10-11")) == {0, 1, 7}


def test_a_quiet_year_at_the_end_is_no_slip():
    assert found(row7="2025-10-11") == {}


def test_a_log_of_1970_has_no_placeholder():
    dates = [datetime(1970, 1, 1) + timedelta(days=40 * step) for step in range(9)]
    assert stray_dates(dates, TODAY) == []


def test_a_log_set_in_the_future_is_queried_but_possible():
    strays = stray_dates([datetime(2030, month, 1) for month in range(1, 9)], TODAY)
    assert [stray.is_impossible for stray in strays] == [False] * 8


@pytest.mark.parametrize("dates", [[], [None], [datetime(2024, 1, 1)] * 3])
def test_too_few_dates_have_no_stray(dates):
    assert stray_dates(dates, TODAY) == []


def test_events_at_a_steady_rate_are_hardly_ever_far_apart():
    random = np.random.default_rng(1)
    logs = [random.exponential(size=random.integers(3, 40)).cumsum() for _ in range(2000)]
    assert sum(far_apart(log).any() for log in logs) <= 3
