"""`lcc diff` of two budgets, by fund and year and at a confidence. All figures are invented."""

from pathlib import Path

import pytest

import lcc_engine

CASES = Path(__file__).parent / "cases"
UNIFORM = 'low = "90 EUR", high = "140 EUR", distribution = "uniform"'
WORKS = f'inputs.works = {{ value = "100 EUR", {UNIFORM} }}\n'
POWER = 'inputs.power = { value = "20 EUR", low = "10 EUR", high = "50 EUR" }\n'
BUILD = 'costs.build = { amount = "=works", year = 1, fund = "capital" }\n'
RUN = 'costs.run = { amount = "=power", years = "2-3", fund = "operating" }\n'
BOTH = WORKS + POWER + BUILD + RUN
NOISE = "costs.noise = { value = 5, low = 1, high = 9, external = true }\n"
LINKED = 'risk.correlations = [{ between = ["works", "power"], rank = 0.6 }]\n'


@pytest.fixture
def diff(write):
    def ask(old, new, **options):
        return lcc_engine.load(write(old, "old.toml")).diff(write(new, "new.toml"), **options)

    return ask


def budget(result, name="base"):
    return result.to_dict()["alternatives"][name]["budget"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (BOTH, POWER + WORKS + RUN + BUILD),
        (BOTH, WORKS.replace("works", "spare") + BOTH),
        (NOISE + BOTH, BOTH),
        (BOTH, BOTH.replace("works", "civil")),
        (BOTH + LINKED, POWER + WORKS + RUN + BUILD + LINKED),
    ],
    ids=["reordered", "added", "removed", "renamed", "correlated"],
)
def test_an_unchanged_budget_shows_no_change(diff, old, new):
    result = diff(old, new, confidence="80 %", samples=600)
    data = budget(result)
    assert data["contingency"]["new"] > 0
    assert [fund["change_by_year"] for fund in data["funds"].values()] == [[0] * 6] * 2
    assert result.finding.endswith("at 80 % confidence, the budget is unchanged.")


def test_a_wider_range_raises_the_budget_of_its_own_fund_and_year(lcc_json, write):
    """The 80th percentile of a uniform range from 90 is 130 up to 140, and 170 up to 190."""
    old = WORKS + BUILD + RUN.replace('"=power"', "20")
    files = write(old, "old.toml"), write(old.replace("140", "190"), "new.toml")
    answer = lcc_json("diff", *files, "--confidence", "80 %", "--samples", 2000, "--seed", 4)
    funds = answer["alternatives"]["base"]["budget"]["funds"]
    assert funds["capital"]["change_by_year"] == pytest.approx([0, 40, 0, 0, 0, 0], abs=0.05)
    assert funds["capital"]["contingency"]["change"] == pytest.approx(40, abs=0.05)
    assert funds["operating"]["change"] == 0
    assert (answer["confidence"], answer["samples"], answer["seed"]) == (0.8, 2000, 4)


def test_each_side_is_the_budget_of_its_own_case(diff, load):
    options = {"confidence": 0.8, "samples": 600, "seed": 7}
    data = budget(diff(BOTH, BOTH + LINKED, **options))
    assert data["old_by_year"] == load(BOTH).budget(**options).by_year["base"]
    assert data["new_by_year"] == load(BOTH + LINKED).budget(**options).by_year["base"]


def test_a_value_that_only_the_old_case_draws_is_independent_of_the_shared_one(diff):
    """Two uniform ranges of 50 add up to a triangle, with 92 % of its area below 180 + 80."""
    new = WORKS + BUILD
    old = new.replace("works", "more").replace("build", "extra") + new
    assert budget(diff(old, new, confidence=0.92))["old"] == pytest.approx(260, abs=1)


def test_a_move_between_years_is_shown_without_a_confidence(diff):
    result = diff(BOTH, BOTH.replace("year = 1", "year = 2"))
    assert budget(result)["funds"]["capital"]["change_by_year"] == [0, -100, 100, 0, 0, 0]
    assert result.finding.endswith("the budget keeps its total, but moves between years.")
    assert result.budget_change == {"base": 0}


def test_a_longer_study_with_actuals_is_compared_year_by_year(diff, tmp_path):
    (tmp_path / "spent.csv").write_text("Year,Fund,Amount (EUR)\n2027,own,12\n")
    text = 'costs.a = {{ amount = 10, fund = "own" }}\n[study]\ncurrency = "EUR"\n'
    text += "discount_rate = 0\nyears = {}\n"
    later = 'first_year = 2027\n[budget]\nactuals = "spent.csv"'
    data = budget(diff(text.format(2), text.format(3) + later))
    assert (data["years"], data["change_by_year"]) == ([2026, 2027, 2028, 2029], [0, 2, 0, 10])
    assert data["request"]["change_by_year"] == [0, -10, 0, 10]


def test_more_income_in_later_years_leaves_the_budget_as_it_was():
    old = lcc_engine.load(CASES / "revenue.toml")
    new = old.with_overrides({"alternatives.b.rev": "6000 EUR"})
    result = old.diff(new, confidence=0.8, samples=600, alternative="b")
    assert (budget(result, "b")["new"], budget(result, "b")["change"]) == (15_000, 0)
    assert result.finding.endswith("is unchanged. Income left over rises by 5,000 EUR.")


def test_a_fault_of_a_budget_stops_only_a_comparison_at_a_confidence(diff):
    faulty = BOTH + "budget.ceilings.captal = 5"
    (warning,) = diff(BOTH, faulty).warnings
    assert warning.cause.endswith("(in the new case), so the budgets are not compared")
    with pytest.raises(lcc_engine.CaseError, match="ceiling for captal"):
        diff(BOTH, faulty, confidence=0.8)


def test_draws_without_a_confidence_are_refused(diff):
    with pytest.raises(lcc_engine.CaseError, match="Add --confidence"):
        diff(BOTH, BOTH, seed=2)
