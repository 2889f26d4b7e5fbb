"""Uncertain values that are given by `p10` and `p90`. All amounts are invented."""

import pytest
from scipy import stats

STUDY = '[study]\ncurrency = "EUR"\nyears = 1\ndiscount_rate = 0\n'


def drawn(case):
    return case.risk(samples=16_384).to_dict()["alternatives"]["base"]


def tails(case):
    percentiles = drawn(case)["percentiles"]
    return [percentiles["10"], percentiles["90"]]


@pytest.mark.parametrize(
    ("distribution", "value"),
    [("triangular", 100), ("pert", 100), ("uniform", 100), ("lognormal", 100), ("normal", 120)],
)
def test_the_draws_have_the_stated_percentiles(load, distribution, value):
    form = f'amount = {value}, p10 = 80, p90 = 160, distribution = "{distribution}"'
    case = load(f"{STUDY}[costs]\nwork = {{ {form} }}")
    assert drawn(case)["point_estimate"] == value
    assert tails(case) == pytest.approx([80, 160], rel=2e-4)


@pytest.mark.parametrize(
    ("name", "distribution"),
    [("triangular", stats.triang(0.25, 50, 200)), ("pert", stats.beta(2, 4, 50, 200))],
)
def test_the_ends_are_those_of_the_distribution_that_the_percentiles_came_from(
    load, name, distribution
):
    p10, p90 = distribution.ppf([0.1, 0.9])
    form = f'amount = 100, p10 = {p10}, p90 = {p90}, distribution = "{name}"'
    tornado = load(f"{STUDY}[costs]\nwork = {{ {form} }}").sensitivity().to_dict()
    bar = tornado["alternatives"]["base"]["inputs"]["costs.work"]
    assert [bar["low"], bar["high"]] == pytest.approx([50, 250], rel=1e-6)


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("value = 10, p10 = 8", "needs both p10 and p90"),
        ("value = 10, p10 = 8, p90 = 12, low = 5", "both percentiles and low"),
        ("value = 10, p10 = 12, p90 = 8", "p10 above its p90"),
        ("value = 20, p10 = 8, p90 = 12", "outside its p10 and p90"),
        ("value = 10, p10 = 1, p90 = 20", "but it must be zero or more"),
        ('value = 9, p10 = 8, p90 = 14, distribution = "normal"', "midway"),
        ('value = 10, p10 = 1, p90 = 19, distribution = "normal"', "of the draws"),
        ('value = 10, p10 = 0, p90 = 19, distribution = "lognormal"', "above zero"),
    ],
)
def test_percentiles_that_cannot_hold_are_refused(problems, form, cause):
    (problem,) = problems(f"{STUDY}[fleet]\nsize = {{ {form} }}\n[costs]\nrent = 1")
    assert cause in problem.cause


def test_a_group_takes_percentiles_in_per_cent(load):
    case = load(f'{STUDY}[costs.work]\np10 = "-10 %"\np90 = "+30 %"\na = 60\nb = 40')
    assert tails(case) == pytest.approx([90, 130], rel=2e-4)


def test_costs_called_p10_and_p90_stay_costs(load):
    text = f"{STUDY}[costs.work]\np10 = {{ amount = 5, year = 0 }}\np90 = 7"
    run = load(text, {"costs.work.p10": 6}).run().to_dict()
    assert list(run["alternatives"]["base"]["by_year"]) == [6, 7]


def test_percentiles_can_be_set_and_scaled(load):
    text = f"{STUDY}[costs]\nwork = {{ amount = 100, p10 = 80, p90 = 160 }}"
    assert tails(load(text, {"costs.work.p90": 140})) == pytest.approx([80, 140], rel=2e-4)
    assert tails(load(text, {"costs.work*": 2})) == pytest.approx([160, 320], rel=2e-4)


def test_columns_give_percentiles_unless_the_case_uses_them_by_name(load, tmp_path):
    (tmp_path / "parts.csv").write_text("name,price (EUR),price_p10,price_p90\npump,100,80,160\n")
    text = f'tables.items = "parts.csv"\n{STUDY}[costs]\nparts = '
    assert tails(load(text + '"=sum(items.price)"')) == pytest.approx([80, 160], rel=2e-4)
    own = drawn(load(text + '"=sum(items.price + items.price_p90 * 1 EUR)"'))
    assert (own["mean"], own["varies"]) == (260, False)
