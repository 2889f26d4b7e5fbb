"""Money spent before year 0 is shown, and counts in nothing. The figures are invented."""

import pytest

STUDY = """
[study]
currency = "EUR"
years = 2
first_year = 2027
discount_rate = "0 %"
inflation = "10 %"
rate_basis = "real"
[indices.steel]
levels = { 2022 = 100, 2024 = 150, 2026 = 200 }
rates = "10 %"
"""


def base(result):
    return result.to_dict()["alternatives"]["base"]


def spent(result, money="then_year"):
    return {(row["cost"], row["year"]): row[money] for row in base(result)["spent_before"]}


@pytest.mark.parametrize(
    ("keys", "paid"),
    [
        ("", 121 / 1.21),
        (", fixed_price = true", 121),
        (", price_year = 2022", 121 * 1.21),
        (', price_year = 2022, index = "steel"', 121 * 1.5),
        (', escalation = "10 %"', 121 / 1.21**2),
    ],
)
def test_it_is_in_the_money_of_its_cost(load, keys, paid):
    case = load(f"{STUDY}[costs]\nrent = 5\nstudy = {{ amount = 121, year = 2024{keys} }}")
    assert base(case.run())["present_value"] == pytest.approx(10)
    assert spent(case.run(), "constant") == pytest.approx({("study", 2024): paid * 1.21})
    assert spent(case.budget()) == pytest.approx({("study", 2024): paid})
    assert base(case.budget())["request"] == pytest.approx(5 * 1.1 + 5 * 1.21)
    assert all("nothing follows" in warning.cause for warning in case.warnings)


@pytest.mark.parametrize(
    "leaf",
    [
        'amount = "7 kEUR", years = "2024-2027"',
        'amount = "7 kEUR", years = [2024, "2025-2026", 1]',
        'by_year = { 2024 = 7, "2025-2027" = 7 }, unit = "kEUR"',
        'by_year = { "2024-2027" = 7000 }, low = { by_year = { "2024-2027" = 6000 } }, '
        'high = { by_year = { "2024-2027" = 9000 } }',
    ],
)
def test_a_cost_may_run_from_before_the_study_into_it(load, leaf):
    result = load(f"{STUDY}[costs]\nteam = {{ {leaf} }}").run()
    assert base(result)["by_year"] == pytest.approx([7000, 7000, 0])
    assert spent(result, "constant") == {("team", 2024): 7000, ("team", 2025): 7000}


def test_it_decides_nothing_and_every_answer_says_that_it_is_left_out(load):
    case = load(
        f"{STUDY}[alternatives.keep.costs]\nrent = 5\nold = {{ amount = 900, year = 2025 }}\n"
        "[alternatives.change.costs]\nrent = 6\n"
    )
    assert case.run().to_dict()["preferred"] == "keep"
    searched = case.break_even().to_dict()
    assert "keep: Money spent in 2025, before year 0, is in no total" in str(
        searched["conventions"]
    )
    old = searched["switch_values"].get("alternatives.keep.costs.old", {})
    assert old.get("value") is None


def test_a_cost_sheet_and_actuals_record_it_and_actuals_win(load, tmp_path):
    (tmp_path / "plan.csv").write_text(
        '"EUR, money of the day"\nLine,2024,2025,2026,2027,2028\nDesign,10,20,30,40,50\n'
    )
    (tmp_path / "spent.csv").write_text("Element,Year,Amount\nDesign,2025,23\n")
    case = load(f'{STUDY}[tables]\ncosts = "plan.csv"\n[budget]\nactuals = "spent.csv"')
    assert spent(case.run()) == {("design", 2024): 10, ("design", 2025): 20}
    assert spent(case.budget()) == {("design", 2024): 10, ("design", 2025): 23}
    assert base(case.budget())["request"] == pytest.approx(120)


def test_no_amount_is_made_up_where_inflation_does_not_reach(load):
    study = STUDY.replace('inflation = "10 %"', 'inflation = ["1 %", "2 %"]')
    case = load(
        f"{study}[costs]\nrent = 5\nold = {{ amount = 9, year = 2024, fixed_price = true }}"
    )
    assert spent(case.run(), "constant") == {("old", 2024): None}
    assert spent(case.budget()) == {("old", 2024): 9}


@pytest.mark.parametrize(
    ("leaf", "words"),
    [
        ("amount = 9, year = 2024, service_life = 3", "has service_life, but falls before year 0"),
        ('amount = 9, year = 2023, index = "steel"', "needs indices.steel for 2023"),
        ('amount = "=year * 9 EUR", years = "2024-"', "its amount varies by year"),
        ("by_year = { 2027 = 9 }, year = 2024", "its by_year names later years"),
        ("amount = 9, year = 1027", "outside the study's years"),
    ],
)
def test_what_cannot_be_taken_back_is_refused(problems, leaf, words):
    (problem,) = problems(f"{STUDY}[costs]\nold = {{ {leaf} }}")
    assert words in problem.cause


def test_a_total_that_leaves_it_out_is_warned_of(load):
    team = 'team = { amount = 9, years = "2024-2027", price_year = 2022 }'
    case = load(f'{STUDY}[costs]\n{team}\nfee = "=2 % * total(costs.team)"')
    assert "without what was spent before year 0" in str(case.warnings)
