"""A budget uses the index that is weighted by outlays, and present values the raw one.

The figures are invented.
"""

import pytest

CASE = """
[study]
currency = "USD"
years = 1
first_year = 2027
discount_rate = "0 %"
inflation = "2 %"
rate_basis = "nominal"
[indices.ships]
levels = { 2026 = 1, 2027 = 1.02, 2028 = 1.0506, 2029 = 1.092624, 2030 = 1.12540272 }
outlays = ["20 %", "40 %", "30 %", "10 %"]
[costs]
hull = { amount = 1, years = "0-1", index = "ships" }
"""


def test_the_weighted_index_is_one_over_the_sum_of_share_over_raw(load):
    budget = load(CASE).budget()
    by_year = budget.to_dict()["alternatives"]["base"]["by_year"]
    assert by_year == pytest.approx([1.0317460, 1.0635597], abs=5e-8)
    assert any("1 / sum(share / raw index)" in line for line in budget.presentation.conventions)


def test_present_values_keep_the_raw_index_and_say_so(load):
    result = load(CASE).run()
    assert result.to_dict()["alternatives"]["base"]["present_value"] == pytest.approx(2.02)
    assert any("use the raw indices.ships" in line for line in result.presentation.conventions)


def test_a_cost_takes_the_outlays_of_the_value_that_it_is_priced_by(load):
    text = CASE.replace('1, years = "0-1", index = "ships"', '"=2 * plate", years = "0-1"')
    case = load(text + '[inputs]\nplate = { value = "1 USD", index = "ships" }')
    assert case.budget().to_dict()["alternatives"]["base"]["total"] == pytest.approx(4.1906114)


def test_draws_of_a_rate_after_the_study_move_the_budget(load):
    rate = 'rates = { value = "10 %", low = "0 %", high = "20 %", distribution = "uniform" }'
    head, _ = CASE.split("[indices.ships]")
    index = f"[indices.ships]\nlevels = {{ 2026 = 1, 2027 = 1 }}\n{rate}\noutlays = [0, 1]\n"
    case = load(f'{head}{index}[costs]\nhull = {{ amount = 100, index = "ships" }}')
    budget = case.budget(confidence="80 %", samples=4000).to_dict()["alternatives"]["base"]
    assert budget["request"] == pytest.approx(116, abs=0.5)
