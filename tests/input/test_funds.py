"""Names that differ only in their case and spacing are one fund."""

from pathlib import Path

import pytest

import lcc_engine

FILES = Path(__file__).parent / "files"
COSTS = """
costs.a = { amount = "10 EUR", fund = "O&M" }
costs.b = { amount = "20 EUR", fund = "o & m" }
"""


def budget(case, alternative="base", **options):
    return case.budget(**options).to_dict()["alternatives"][alternative]


def test_three_spellings_are_one_fund_that_is_over_its_ceiling():
    case = lcc_engine.load(FILES / "fund-spelling.toml")
    answer = budget(case)
    assert list(answer["funds"]) == ["O&M"]
    assert answer["funds"]["O&M"]["by_year"][1] == pytest.approx(30e6 * 1.02)
    assert answer["ceilings"]["O&M"]["shortfall_by_year"][1] == pytest.approx(30e6 * 1.02 - 15e6)
    costs = case.run().to_dict()["alternatives"]["base"]["costs"]
    assert {line["fund"] for line in costs.values()} == {"O&M"}


def test_a_ceiling_is_found_and_overlaid_in_any_spelling(load):
    text = f"""{COSTS}
        budget.ceilings."o&m" = "25 EUR"
        alternatives = {{ a = {{}}, b.budget.ceilings."O & M" = "28 EUR" }}
        """
    assert budget(load(text), "a")["ceilings"]["O&M"]["shortfall_by_year"][1] == pytest.approx(5)
    assert budget(load(text), "b")["ceilings"]["O&M"]["shortfall_by_year"][1] == pytest.approx(2)


def test_two_ceilings_for_one_fund_are_refused_by_the_budget_alone(load):
    case = load(COSTS + 'budget.ceilings = { "O&M" = "25 EUR", "o&m" = "50 EUR" }')
    with pytest.raises(lcc_engine.CaseError, match="a second ceiling for O&M"):
        case.budget()


def test_actuals_name_a_fund_in_any_spelling(load, tmp_path):
    (tmp_path / "spent.csv").write_text("year,fund,amount\n1,o&M,33\n")
    answer = budget(load(COSTS), actuals=tmp_path / "spent.csv")
    assert answer["funds"]["O&M"]["by_year"][1] == 33


def test_another_spelling_is_no_change(write, lcc_json):
    old = write(COSTS + 'budget.ceilings."O&M" = "25 EUR"', "old.toml")
    new = write(old.read_text().replace("O&M", "o&m"), "new.toml")
    answer = lcc_json("diff", old, new)
    assert answer["changes"] == []
    assert list(answer["alternatives"]["base"]["by_fund"]) == ["O&M"]


@pytest.mark.parametrize(
    ("fund", "ceiling", "is_queried"),
    [("capitol", "", True), ("capitol", 'capitol = "9 EUR"', False), ("revenue", "", False)],
)
def test_a_fund_that_slips_past_a_ceiling_is_queried(load, fund, ceiling, is_queried):
    case = load(
        f"""
        costs.a = {{ amount = "10 EUR", fund = "capital" }}
        costs.b = {{ amount = "8 EUR", fund = "{fund}" }}
        [budget.ceilings]
        capital = "15 EUR"
        {ceiling}
        """
    )
    for answer in (case.budget(), case.check()):
        asked = ["Did you mean capital?" in str(warning) for warning in answer.warnings]
        assert asked == [True] * is_queried


def test_a_fund_that_is_near_another_is_queried_without_any_ceiling(load):
    case = load(
        '[costs]\na = { amount = 1, fund = "Revenu" }\n'
        'b = { amount = 1, fund = "revenue" }\nc = { amount = 1, fund = "revenue" }\n'
    )
    [warning] = case.budget().warnings
    assert warning.cause == "Revenu is a fund of its own, beside revenue"
