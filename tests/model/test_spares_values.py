"""`items.spares` and `items.spares_added` in formulas. All figures are invented."""

import numpy as np
import pytest
from scipy import stats

from tests.model.test_batch import agree  # noqa: F401

CASE = """
[fleet]
size = [4, 30, 0, 20, 50]
[support]
fill_rate = "90 %"
[items]
seal = { mtbf = "1 year", turnaround = "73 day", no_fault_found = "50 %", price = "10 EUR" }
belt = { mtbf = "0.4 year", replace_at = "150 day", turnaround = "876 h",
    fill_rate = "80 %", price = "7 EUR" }
frame = { failure_rate = "0 /year", turnaround = "1 year", price = "900 EUR" }
[costs]
spares = "=sum(items.spares_added * items.price)"
"""


def values(lcc_json, path, name):
    return lcc_json("explain", path, name)["value"]


def test_the_stock_follows_each_years_demand_and_only_a_new_high_is_bought(lcc_json, write):
    path, sizes = write(CASE), np.array([0, 4, 30, 0, 20, 50])
    seal, belt = (
        np.where(sizes > 0, stats.poisson.ppf(rate, pipeline) + 1, 0)
        for rate, pipeline in ((0.9, 1.5 * sizes * 0.2), (0.8, sizes / 0.4 * 0.1))
    )
    assert values(lcc_json, path, "items.seal.spares") == seal.tolist() == [0, 4, 14, 0, 10, 21]
    assert values(lcc_json, path, "items.seal.spares_added") == [0, 4, 10, 0, 0, 7]
    assert values(lcc_json, path, "items.belt.spares") == belt.tolist()
    assert values(lcc_json, path, "items.frame.spares") == [0] * 6
    assert lcc_json("run", path)["alternatives"]["base"]["total"] == 10 * 21 + 7 * belt.max()


def test_draws_agree_with_single_runs(agree):  # noqa: F811
    names = ["items.spares", "items.spares_added", "items.seal.spares_added", "lcc.present_value"]
    agree(
        CASE.replace('mtbf = "0.4 year", replace_at = "150 day"', 'mtbf = "900 h"'), names, draws=6
    )


@pytest.mark.parametrize(("stated", "line"), [('"90 %"', 4), ('"80 %"', 8)])
def test_a_fill_rate_of_100_per_cent_is_refused_where_it_is_stated(problems, stated, line):
    (problem,) = problems(CASE.replace(stated, '"100 %"'))
    assert "fill rate of 100 %" in problem.cause
    assert problem.line == line


def test_an_item_needs_a_turnaround_and_cannot_state_its_stock(problems):
    assert (
        "items.seal has no turnaround"
        in problems(CASE.replace('turnaround = "73 day", ', ""))[0].cause
    )
    assert "computed by the engine" in problems(CASE.replace("no_fault_found", "spares"))[0].cause
