"""Costs that follow a named index, or are stated in the prices of some year.

Apart from the Navy's rates, the figures are invented.
"""

from pathlib import Path

import numpy as np
import pytest

import lcc_engine

CASES = Path(__file__).parent / "cases"
STEEL = """
[indices.steel]
levels = { 2022 = 100, 2023 = 108, 2024 = 111 }
rates = { "2025-2026" = "5 %", "2027-" = "4 %" }
"""
# Steel in 2026 to 2029, which are years 0 to 3, over steel in 2022.
SINCE_2022 = 1.11 * 1.05**2 * 1.04 ** np.arange(4)


def study(inflation='"2 %"', timing="end", years=3, first_year=2027):
    stated = f"inflation = {inflation}" if inflation else ""
    return f"""
[study]
currency = "USD"
years = {years}
first_year = {first_year}
discount_rate = "6 %"
rate_basis = "nominal"
timing = "{timing}"
{stated}
"""


def cash(case):
    """All that is paid in each year, in money of the day."""
    return case.model.first.value("lcc.then_year").ravel()


def causes(case):
    return [warning.cause for warning in case.warnings]


def test_the_navy_calculator_moves_2012_prices_to_2014(load):
    """US Navy Joint Inflation Calculator, February 2020."""
    rates = zip(range(2007, 2015), [2.7, 2.4, 1.5, 0.8, 2.0, 1.8, 1.5, 1.5], strict=True)
    listed = ", ".join(f'{year} = "{rate} %"' for year, rate in rates)
    case = load(
        study(years=1, first_year=2014)
        + f"""
[indices.navy]
rates = {{ {listed} }}
[costs]
a = {{ amount = 110000, year = 2014, index = "navy", price_year = 2012 }}
b = {{ amount = 1, year = 2013, index = "navy", price_year = 2006 }}
"""
    )
    assert cash(case)[1] == pytest.approx(113_324.75, abs=0.005)
    assert cash(case)[0] == pytest.approx(1 / 0.8688064 / 1.015, rel=1e-7)


@pytest.mark.parametrize("timing", ["start", "mid", "end"])
@pytest.mark.parametrize("inflation", ['"2 %"', '"9 %"', '["1 %", "7 %", "3 %"]', ""])
def test_indexed_cash_depends_on_neither_timing_nor_inflation(load, timing, inflation):
    costs = '[costs.hull]\nindex = "steel"\nprice_year = 2022\nplate = 1000\n'
    case = load(study(inflation, timing) + STEEL + costs)
    assert cash(case) == pytest.approx([0, *1000 * SINCE_2022[1:]])
    assert causes(case) == []


def test_an_index_alone_starts_from_year_zero_and_escalation_is_on_top(load):
    costs = '[costs]\nplate = { amount = 100, index = "steel", escalation = "1 %" }\n'
    assert cash(load(study() + STEEL + costs))[1:] == pytest.approx(
        100 * (1.04 * 1.01) ** np.arange(1, 4)
    )


@pytest.mark.parametrize("year", [2022, 2028, 2035])
def test_a_price_year_alone_follows_general_inflation(load, year):
    case = load(study(timing="mid") + f'[costs.g]\nprice_year = "{year}"\nrent = 100\n')
    assert cash(case)[1:] == pytest.approx(100 * 1.02 ** (np.arange(2027, 2030) - year))
    said = f"In {year} prices, following general inflation in whole years: costs.g."
    assert said in case.run().presentation.conventions


def test_inflation_by_year_reaches_the_year_that_its_first_rate_rises_from(load):
    inflation = '{ by_year = { 2026 = "10 %", "2027-" = "2 %" } }'
    case = load(study(inflation) + "[costs]\na = { amount = 100, year = 1, price_year = 2025 }")
    assert cash(case)[1] == pytest.approx(112.2)


def test_repurchases_and_the_residual_value_follow_the_index(load):
    leaf = 'amount = 100, year = 0, service_life = 2, index = "steel", price_year = 2022'
    model = load(study() + STEEL + f"[costs]\na = {{ {leaf} }}").model.first
    again = 100 * SINCE_2022[2] / 1.02**2
    assert model.value("costs.a").ravel() == pytest.approx([100 * SINCE_2022[0], 0, again, 0])
    assert model.value("costs.a_residual").ravel()[3] == pytest.approx(-again / 2)


def test_a_share_of_an_indexed_cost_in_its_group_is_not_moved_again(load):
    costs = '[costs.g]\nindex = "steel"\nprice_year = 2022\na = 100\nb = "=10 % * costs.g.a"\n'
    case = load(study() + STEEL + costs)
    assert cash(case)[1:] == pytest.approx(110 * SINCE_2022[1:])
    assert causes(case) == []


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ('[costs]\na = 100\nb = { amount = "=costs.a", price_year = 2022 }', "a second time"),
        ('[costs.g]\nprice_year = "2022"\na = 1\nb = "=total(costs.g.a)"', "to be in 2022 prices"),
    ],
)
def test_moving_the_price_of_another_cost_again_is_warned_of(load, costs, words):
    (cause,) = causes(load(study() + costs))
    assert words in cause


def test_an_own_kind_of_money_displaces_an_inherited_one(load):
    costs = """
[costs.indexed]
index = "steel"
price_year = 2022
fixed = { amount = 100, year = 1, fixed_price = true }
general = { amount = 100, year = 3, index = "inflation" }
[costs.fixed]
fixed_price = true
indexed = { amount = 100, year = 2, index = "steel" }
"""
    assert cash(load(study() + STEEL + costs)) == pytest.approx([0, 100, 108.16, 100 * 1.02**7])


def test_an_override_displaces_the_rival_kind_of_money(load):
    text = study() + STEEL + '[costs]\na = { amount = 100, index = "steel", price_year = 2022 }'
    assert cash(load(text, {"costs.a.fixed_price": True})) == pytest.approx([0, 100, 100, 100])
    assert cash(load(text, {"costs.a": 200}))[1] == pytest.approx(200 * SINCE_2022[1])


def test_an_index_may_lack_the_years_that_no_cost_needs(load):
    index = "[indices.steel]\nlevels = { 2022 = 100, 2028 = 150 }\n"
    costs = '[costs]\na = { amount = 10, year = 2028, index = "steel", price_year = 2022 }'
    assert cash(load(study() + index + costs)) == pytest.approx([0, 0, 15, 0])


@pytest.mark.parametrize(
    ("index", "keys", "words"),
    [
        ("levels = { 2026 = 1, 2027 = 2, 2029 = 3 }", "", "needs indices.steel for 2028"),
        ('rates = { "2024-" = "3 %" }', ", price_year = 2022", "needs indices.steel for 2022"),
        ('rates = { 2024 = "3 %", "2026-" = "3 %" }', "", "has no rate for 2025"),
        ('rates = { "2024-" = "3 %", 2026 = "3 %" }', "", "has two rates for 2026"),
        ('levels = { 2026 = 1 }\nrates = { "2026-" = "3 %" }', "", "its levels run to 2026"),
        ('levels = { 2026 = 0 }\nrates = "3 %"', "", "must be above zero"),
        ("levels = [100, 103]", "", "levels without their years"),
        ("rates = 3", "", "means 300 % a year"),
        ('label = "Steel"', "", "neither levels nor rates"),
        ('rates = "3 %"', ", price_year = 22", "not a calendar year"),
        ('rates = "3 %"', ", fixed_price = true", "money of the day by its fixed_price"),
        ('rates = "3 %"\noutlays = ["20 %", "70 %"]', "", "add up to 90 %, not 100 %"),
        ('rates = { "2027-2029" = "3 %" }\noutlays = [0.5, 0.5]', "", "indices.steel for 2030"),
    ],
)
def test_a_faulty_index_is_refused(problems, index, keys, words):
    costs = f'[costs]\na = {{ amount = 10, index = "steel"{keys} }}'
    (problem,) = problems(f"{study()}[indices.steel]\n{index}\n{costs}")
    assert words in problem.cause


@pytest.mark.parametrize(
    ("head", "words"),
    [
        (study(""), "the study has no inflation"),
        (study('["1 %", "2 %", "3 %"]'), "study.inflation by year does not reach"),
        (study().replace("first_year = 2027", ""), "the study has no first_year"),
    ],
)
def test_a_price_year_that_inflation_cannot_reach_is_refused_once(problems, head, words):
    (problem,) = problems(head + '[costs.g]\nprice_year = "2022"\na = 1\nb = 2\n')
    assert words in problem.cause


def test_a_misspelt_index_is_refused(problems):
    (problem,) = problems(study() + STEEL + '[costs.g]\nindex = "steal"\na = 1\n')
    assert problem.remedy == "Did you mean steel?"


@pytest.mark.parametrize("word", ["base_year", "price_year"])
def test_a_bare_year_in_a_group_stays_a_cost_and_is_queried(load, word):
    text = (CASES / "base-year.toml").read_text().replace("base_year", word)
    (warning,) = load(text).warnings
    assert "is taken as a cost of 2,022 USD a year" in warning.cause
    assert warning.remedy.startswith('Did you mean price_year? Write price_year = "2022"')
    followed = load(text.replace(f"{word} = 2022", 'price_year = "2022"'))
    assert cash(followed).sum() == pytest.approx(240e6 * 1.021**5)


@pytest.mark.parametrize(
    ("key", "table"),
    [
        ("levels", "Year,Steel,Wages\n2022,100,1\n2023,108,2\n2024,111,3\n2025,,4\n"),
        ("rates", "Year,Steel (%),Wages\nFY2023,8,1\nFY2024,3,2\n"),
    ],
)
def test_an_index_is_read_from_a_column(load, tmp_path, key, table):
    (tmp_path / "indices.csv").write_text(table)
    case = load(
        study(first_year=2024, years=1)
        + f"""
[indices.steel]
{key} = {{ file = "indices.csv" }}
[costs]
a = {{ amount = 100, year = 2024, index = "steel", price_year = 2022 }}
"""
    )
    assert cash(case)[1] == pytest.approx(111 if key == "levels" else 108 * 1.03)
    assert [reading.file for reading in case.model.readings] == [str(tmp_path / "indices.csv")]


def test_a_range_on_a_rate_is_drawn_ranked_and_searched(write):
    case = lcc_engine.load(
        write(
            study(years=1)
            + """
[indices.steel]
levels = { 2022 = 100, 2026 = 120 }
rates = { "2027-" = { value = "4 %", low = "0 %", high = "20 %", distribution = "uniform" } }
[alternatives.indexed.costs]
hull = { amount = 1060, index = "steel", price_year = 2022 }
[alternatives.firm.costs]
hull = { amount = 1399.2, fixed_price = true }
"""
        )
    )
    name = "indices.steel.rates.2027-"
    drawn = case.risk(samples=4000).to_dict()["alternatives"]["indexed"]
    assert drawn["mean"] == pytest.approx(1200 * 1.1, rel=0.005)
    assert name in str(case.sensitivity().to_dict())
    switch = case.break_even().to_dict()["switch_values"][name]
    assert switch["value"] == pytest.approx(0.10)
    at_switch = case.with_overrides({name: "10 %"}).run().to_dict()["alternatives"]
    assert at_switch["indexed"]["present_value"] == pytest.approx(1320)


def test_an_index_under_a_real_rate_without_inflation_is_warned_of(load):
    head = study("").replace('rate_basis = "nominal"', "")
    (cause,) = causes(load(head + STEEL + '[costs]\nindex = "steel"\na = 1\nb = 2'))
    assert "the study has no inflation to take out" in cause


def test_a_draw_that_slips_into_a_year_without_a_level_is_refused(load):
    index = "[indices.steel]\nlevels = { 2026 = 100, 2027 = 150 }\n"
    leaf = 'amount = 10, year = 1, index = "steel", shift = { value = 0, low = 0, high = 1 }'
    case = load(f"{study()}{index}[costs]\na = {{ {leaf} }}")
    with pytest.raises(lcc_engine.CaseError, match=r"needs indices\.steel for 2028"):
        case.risk(samples=200)


@pytest.mark.parametrize("stated", ["", 'price_year = "FY2020"'])
def test_a_price_year_that_is_set_on_a_group_needs_no_quotes(load, stated):
    case = load(f"{study()}[costs.g]\n{stated}\na = 100", {"costs.g.price_year": 2025})
    assert cash(case)[1] == pytest.approx(104.04)


def test_an_index_that_nothing_follows_is_named(load):
    assert causes(load(study() + STEEL + "[costs]\na = 1")) == ["nothing follows indices.steel"]
