"""`lcc budget`: funds, contingency, ceilings and staff. All figures are invented."""

import tracemalloc
from statistics import NormalDist

import numpy as np
import pytest

from lcc_engine import CaseError
from lcc_engine.analysis.budget.contingency import slices

NORMAL = NormalDist()
INFLATED = """
[study]
currency = "EUR"
years = 3
discount_rate = "5 %"
inflation = "10 %"
rate_basis = "real"
[costs.buy]
fund = "capital"
machine = { amount = 1000, year = 0, service_life = 2 }
[costs.run]
fund = "operating"
power = { amount = 100, escalation = "20 %" }
rent = { amount = 200, timing = "start" }
licence = { amount = 50, fixed_price = true }
noise = { amount = 30, external = true }
[costs.other]
scrap = { amount = -10, year = 3 }
"""
TWO_NORMALS = """
[inputs]
a = { value = "1000 EUR", distribution = "normal", sd = "30 EUR" }
b = { value = "2000 EUR", distribution = "normal", sd = "20 EUR" }
[costs]
build = { amount = "=a", year = 0, fund = "capital" }
run = { amount = "=b", years = "1-2", fund = "operating" }
rent = { amount = 500, fund = "fixed" }
"""


@pytest.fixture
def budget(load):
    return lambda text, overrides=None, **options: load(text, overrides).budget(**options)


def base(result):
    return result.to_dict()["alternatives"]["base"]


def test_each_cost_is_inflated_at_its_own_timing_and_only_cash_counts(lcc_json, write):
    data = lcc_json("budget", write(INFLATED))["alternatives"]["base"]
    assert {name: fund["by_year"] for name, fund in data["funds"].items()} == {
        "capital": pytest.approx([1000, 0, 1210, 0]),
        "operating": pytest.approx([0, 132 + 200 + 50, 174.24 + 220 + 50, 229.9968 + 242 + 50]),
        "unassigned": pytest.approx([0, 0, 0, -13.31]),
    }
    assert data["left_out"] == pytest.approx(
        {"external": 33 + 36.3 + 39.93, "residual": -500 * 1.331}
    )
    assert data["total"] == pytest.approx(2210 + 1348.2368 - 13.31)
    assert (data["request"], data["surplus"]) == pytest.approx((2210 + 1348.2368, 13.31))


@pytest.mark.parametrize(
    ("by", "name", "total"), [(1, "run", 1348.2368), ("2", "run.rent", 662), (9, "run.rent", 662)]
)
def test_any_level_of_the_tree_can_group_it(budget, by, name, total):
    data = base(budget(INFLATED, by=by))
    assert data["groups"][name]["total"] == pytest.approx(total)
    assert data["funds"]["capital"]["total"] == pytest.approx(2210)


def test_years_before_from_year_are_shown_but_sunk(budget):
    data = base(budget(TWO_NORMALS, {"study.from_year": 2}, confidence=0.9))
    assert data["by_year"][:2] == [1000, 2500]
    assert data["request"] == pytest.approx(4000 + 20 * NORMAL.inv_cdf(0.9), abs=0.05)


@pytest.mark.parametrize("confidence", [0.8, 0.2])
def test_normal_contingency_follows_covariance_with_the_total(budget, confidence):
    """The total has a variance of 30^2 + 40^2, of which each year of `run` gives 800."""
    result = budget(TWO_NORMALS, confidence=confidence, samples=100_000)
    data = base(result)
    whole = 50 * NORMAL.inv_cdf(confidence)
    assert data["contingency"] == pytest.approx(whole, rel=0.01)
    assert data["contingency_by_year"] == pytest.approx(
        np.array([900, 800, 800, 0, 0, 0]) / 2500 * whole, rel=0.025
    )
    assert data["funds"]["fixed"]["contingency_by_year"] == [0] * 6
    assert data["probability_point_suffices"] == pytest.approx(0.5, abs=0.005)
    assert ("the contingency is negative" in result.finding) == (confidence < 0.5)


def test_the_result_has_its_chief_figures_as_attributes(budget):
    """From year 2 on, only one year of `run` is uncertain, with a standard deviation of 20."""
    result = budget(TWO_NORMALS, {"study.from_year": 2}, confidence=0.9)
    margin = 20 * NORMAL.inv_cdf(0.9)
    assert result.contingency == {"base": pytest.approx(margin, abs=0.05)}
    assert result.request == {"base": pytest.approx(2000 + 4 * 500 + margin, abs=0.05)}
    assert result.by_year == {
        "base": pytest.approx([1000, 2500, 2500 + margin, 500, 500, 500], abs=0.05)
    }


def test_funds_and_years_add_up_to_the_percentile_that_risk_gives(load):
    text = TWO_NORMALS.replace('"normal", sd = "30', '"lognormal", sd = "900')
    case = load(text + '[study]\ncurrency = "EUR"\nyears = 5\ndiscount_rate = 0')
    percentile = base(case.risk(samples=20_000, seed=4))["percentiles"]["80"]
    funds = base(case.budget(confidence="80 %", samples=20_000, seed=4))["funds"]
    assert sum(sum(fund["by_year"]) for fund in funds.values()) == pytest.approx(
        percentile, rel=1e-12
    )


SKEWED = """
[inputs]
wild = { value = "100 EUR", distribution = "lognormal", sd = "300 EUR" }
narrow = { value = "1000 EUR", low = "900 EUR", high = "1010 EUR" }
[costs]
year = 1
wild = { amount = "=wild", fund = "wild" }
narrow = { amount = "=narrow", fund = "narrow" }
hedge = { amount = "=-wild / 10", fund = "hedge" }
outlay = { amount = "=wild", fund = "refunded" }
refund = { amount = "=-wild", fund = "refunded" }
"""


@pytest.mark.parametrize("confidence", [0.02, 0.99])
def test_no_amount_leaves_its_range_or_moves_against_the_total(budget, confidence):
    data = base(budget(SKEWED, confidence=confidence))
    funds = data["funds"]
    assert 900 <= funds["narrow"]["total"] <= 1010
    assert funds["wild"]["total"] > 0
    assert funds["hedge"]["contingency"] == funds["refunded"]["contingency"] == 0
    by_leaf = base(budget(SKEWED, confidence=confidence, by=1))
    assert {name: pytest.approx(fund["by_year"]) for name, fund in by_leaf["funds"].items()} == {
        name: fund["by_year"] for name, fund in funds.items()
    }


def test_a_certain_case_has_no_contingency_and_no_chances(budget):
    result = budget(
        INFLATED + '[budget]\nceiling = "1000 EUR"\nceilings.operating = [382, 400, 600]',
        confidence="P80",
    )
    data = base(result)
    assert data["contingency"] == 0
    assert "no contingency" in result.finding
    assert data["ceiling"]["shortfall_by_year"] == pytest.approx([0, 0, 654.24, 0])
    assert data["ceilings"]["operating"]["shortfall_by_year"] == [None, 0, pytest.approx(44.24), 0]
    assert data["ceiling"]["probability"] is None


def test_the_chance_of_passing_a_ceiling_is_the_normal_tail(budget):
    ceilings = """
[budget]
ceiling = { by_year = { 0 = 1030, 1 = 2490 } }
ceilings.capital = { value = "1050 EUR", distribution = "normal", sd = "40 EUR" }
ceilings.fixed = 500
"""
    data = base(budget(TWO_NORMALS + ceilings, samples=40_000))
    whole = data["ceiling"]
    assert whole["shortfall_by_year"] == [0, 10, None, None, None, None]
    assert whole["probability_by_year"][:2] == pytest.approx(
        [NORMAL.cdf(-1), NORMAL.cdf(0.5)], abs=0.001
    )
    assert whole["probability"] == pytest.approx(1 - NORMAL.cdf(1) * NORMAL.cdf(-0.5), abs=0.006)
    assert data["ceilings"]["capital"]["probability"] == pytest.approx(NORMAL.cdf(-1), abs=0.006)
    assert data["ceilings"]["fixed"]["probability"] == 0


def test_a_shortfall_includes_contingency(budget):
    data = base(
        budget(TWO_NORMALS + "[budget]\nceilings.capital = 1005", confidence=0.8, samples=100_000)
    )
    assert data["ceilings"]["capital"]["shortfall"] == pytest.approx(
        18 * NORMAL.inv_cdf(0.8) - 5, abs=0.4
    )


def test_a_ceiling_may_be_for_the_fund_of_another_alternative(lcc_json, write):
    case = write("""
        budget.ceilings.capital = 50
        alternatives.buy.costs.van = { amount = 80, year = 0, fund = "capital" }
        alternatives.lease.costs.van = 20
    """)
    assert lcc_json("budget", case)["alternatives"]["buy"]["ceilings"]["capital"]["shortfall"] == 30
    assert (
        lcc_json("budget", case, "-a", "lease")["alternatives"]["lease"]["ceilings"]["capital"][
            "shortfall"
        ]
        == 0
    )


def test_staff_are_hours_over_the_hours_of_one_person(budget):
    result = budget("""
        fleet = { size = [1, 2, 2, 2, 2], usage_rate = "4000 h/year" }
        items.pump = { mtbf = "100 h", mttr = "600 min" }
        costs.labour = "=budget.staff.fitters * 50 [EUR/h]"
        [budget]
        hours_per_person = "1600 h/year"
        staff.fitters = "=sum(items.failures * items.mttr)"
        staff.clerks = "100 h/month"
        staff.designers = { by_year = { 0 = "3200 h" } }
    """)
    data = base(result)
    assert data["staff"]["by_year"] == pytest.approx([2, 1, 1.25, 1.25, 1.25, 1.25])
    assert data["staff"]["roles"]["fitters"]["hours_by_year"] == pytest.approx(
        [0, 400, 800, 800, 800, 800]
    )
    assert data["total"] == pytest.approx(3600 * 50)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('staff.fitters = "900 h"', "has no hours_per_person"),
        ('staff.fitters = "200 day"\nhours_per_person = "1600 h"', "calendar time"),
        ('staff.fitters = 3\nhours_per_person = "1600 h"', "not hours of work"),
        ('staff.fitters = "-5 h"\nhours_per_person = "1600 h"', "zero or more"),
        ('hours_per_person = "0 h"', "above zero"),
        ("hours_per_person = 1600", "not hours of work"),
        ('ceiling = "5 h"', "not money"),
        ("ceiling = -5", "below zero"),
        ('ceiling = "=5 EUR / (year - 2)"', "divides by zero"),
        ("ceilings = { by_year = { 1 = 5 } }", "use ceiling for all funds"),
        ("ceilings.capitol = 5", "Did you mean capital?"),
        ("actuals = 5", "must name a file"),
        ('actuals = "none.csv"', "does not exist"),
    ],
)
def test_a_bad_key_is_refused_at_its_line(budget, keys, words):
    with pytest.raises(CaseError) as raised:
        budget(f"{TWO_NORMALS}[budget]\n{keys}")
    (problem,) = raised.value.problems
    assert words in str(problem)
    assert problem.line >= 8


def test_a_working_week_given_as_the_year_is_doubted(budget):
    (warning,) = budget('costs.a = 1\nbudget.hours_per_person = "40 h"').warnings
    assert "40 h a year" in warning.cause


@pytest.mark.parametrize(
    "options",
    [["--confidence", text] for text in ("100 %", "0", "1", "high", "80 EUR", "nan")]
    + [["--by", "0"]],
)
def test_bad_options_are_refused(lcc, write, options):
    result = lcc("budget", write(TWO_NORMALS), *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert options[1] in result.stderr


def test_a_case_whose_costs_are_all_external_asks_for_nothing(lcc, write):
    case = write("costs.a = { value = 5, low = 1, high = 9, external = true }\nbudget.ceiling = 1")
    assert lcc("budget", case, "--confidence", "80").stdout.startswith(
        "There is nothing to request."
    )


def test_memory_does_not_grow_with_funds_years_and_draws_together(load, monkeypatch):
    """Every draw of every fund and year would take 130 MB."""
    monkeypatch.setattr(slices, "_VALUES_AT_ONCE", 1_000_000)
    leaves = "".join(f'costs.c{n} = {{ amount = "=price", fund = "f{n}" }}\n' for n in range(20))
    study = '[study]\ncurrency = "EUR"\nyears = 40\ndiscount_rate = 0'
    case = load(
        f'inputs.price = {{ value = "5 EUR", low = "0 EUR", high = "10 EUR" }}\n{leaves}{study}'
    )
    tracemalloc.start()
    result = case.budget(confidence=0.68, samples=20_000)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 30e6
    # A triangle on 0 to 10 has 32 % of its area above 6.
    assert base(result)["funds"]["f7"]["by_year"] == pytest.approx([0] + [6] * 40, rel=1e-3)


def test_the_shipped_case_in_every_form(lcc, lcc_json, cases, tmp_path):
    case = cases / "budget.toml"
    data = lcc_json("budget", case)["alternatives"]["base"]
    assert data["funds"]["capital"]["by_year"][:4] == pytest.approx(
        [3_882_500, 3_251_000, 0, 6 * 520_000 * 1.025**3]
    )
    printed = lcc("budget", case, "--confidence", "80 %", "--by", "2")
    assert (printed.exit_code, printed.stderr) == (0, "")
    assert max(map(len, printed.stdout.splitlines())) <= 80
    assert "base,capital,2026,sunk,3760000.0,0.0,3882500.0" in lcc("budget", case, "--csv").stdout
    assert lcc("budget", case, "-o", tmp_path / "budget.xlsx").exit_code == 0


def test_the_first_chart_stacks_up_to_the_request(budget):
    result = budget(TWO_NORMALS, confidence=0.8)
    chart = result.presentation.charts()[0]
    assert (chart.layout, [bars.name for bars in chart.sets]) == (
        "yearly",
        ["capital", "operating", "fixed", "Contingency"],
    )
    assert sum(bars.values for bars in chart.sets) == pytest.approx(base(result)["by_year"])


def test_check_finds_a_ceiling_for_an_unknown_fund(load):
    with pytest.raises(CaseError, match="there is a ceiling for captal"):
        load(INFLATED + "[budget]\nceilings.captal = 5").check()


@pytest.mark.parametrize(
    ("base", "effects"),
    [
        ("costs.buy", []),  # A formula sees a group without its residual values.
        (
            "costs.run",
            ["an external cost in it, which raises its budget by 218.46 EUR"],
        ),  # 2 * (33 + 36.3 + 39.93)
        ("(costs.buy.machine + costs.run.noise + costs.buy.machine_residual)", []),
    ],
)
def test_an_overhead_on_a_group_warns_of_what_is_no_cash(load, base, effects):
    case = load(INFLATED + f'fee = {{ amount = "=2 * {base}", years = "0-" }}')
    for result in (case.budget(), case.check()):
        causes = [warning.cause for warning in result.warnings if "based on" in warning.cause]
        assert causes == [f"costs.other.fee is based on a group with {text}" for text in effects]


def test_a_member_that_is_itself_an_overhead_leaves_its_group_whole(budget):
    """`smoke` is 30 with the noise and 20 without, and none of it may stay in `site`."""
    result = budget("""
        costs.plant = { power = 100, noise = { amount = 50, external = true } }
        costs.site = { rent = 40, smoke = { amount = "=costs.plant / 5", external = true } }
        costs.fee = "=costs.site / 10"
    """)
    assert [warning.cause for warning in result.warnings] == [
        "costs.fee is based on a group with an external cost in it, "
        "which raises its budget by 15.00 EUR"  # 5 years of 30 / 10
    ]


def test_several_alternatives_get_a_sentence_each(budget):
    result = budget(
        TWO_NORMALS + "[budget]\nceilings.fixed = 550\n[alternatives]\na = {}\nb.costs.rent = 600"
    )
    assert (
        result.finding
        == "For a, request 7,500 EUR. For b, request 8,000 EUR, over the ceiling for fixed."
    )
