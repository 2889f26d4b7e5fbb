"""Whole values, counts, calendar years and `vary`.

The cases are invented. They run without discounting, so each cost is a hand sum.
"""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import stats

import lcc_engine
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.web.controls import slider_range
from lcc_engine.web.study import Snapshot

STUDY = '[study]\ncurrency = "EUR"\nyears = 2\nfirst_year = 2027\ndiscount_rate = 0\n'
FIVE = "{ value = 5, whole = true }"


def duel(shifts, rival=74, cost="=shifts * 10 EUR", more=""):
    """A costs 10 EUR a shift, and B a fixed sum."""
    return f"""{STUDY}
[inputs]
shifts = {shifts}
{more}
[alternatives]
A.costs.work = {{ amount = "{cost}", year = 1 }}
B.costs.work = {{ amount = {rival}, year = 1 }}
"""


def draws_of(case, name="shifts"):
    model = case.model
    (values,) = MonteCarlo(model, 8192, 1).series([model.first.node(name)])
    return values


def shares(values):
    found, counts = np.unique(values, return_counts=True)
    return dict(zip(found.tolist(), counts / counts.sum(), strict=True))


def ends(case, name="shifts", **options):
    bar = case.sensitivity(**options).to_dict()["alternatives"]["A"]["inputs"][name]
    return bar["input_low"], bar["input_high"]


@pytest.mark.parametrize(
    ("spread", "law"),
    [
        ('low = 3, high = 6, distribution = "uniform"', stats.uniform(2.5, 4)),
        ("low = 3, high = 6", stats.triang(2.5 / 4, 2.5, 4)),
        ('low = 3, high = 6, distribution = "pert"', stats.beta(3.5, 2.5, 2.5, 4)),
        ('sd = 1, distribution = "normal"', stats.norm(5, 1)),
    ],
)
def test_each_whole_value_takes_the_probability_around_it(load, spread, law):
    found = shares(draws_of(load(duel(f"{{ value = 5, whole = true, {spread} }}"))))
    assert {3, 4, 5, 6} <= found.keys()
    assert all(value % 1 == 0 for value in found)
    assert found == pytest.approx({k: law.cdf(k + 0.5) - law.cdf(k - 0.5) for k in found}, abs=3e-4)


def test_a_draw_is_whole_in_the_unit_that_was_typed(load):
    value = '{ value = "18 month", low = "17 month", high = "19 month", whole = true }'
    months = draws_of(load(duel(value, cost="=shifts * 1 [EUR/month]"))) / 730
    assert np.unique(months) == pytest.approx([17, 18, 19])


def test_a_whole_draw_keeps_within_the_limits_of_its_key(load):
    text = duel('{ value = 1, sd = 1, distribution = "normal", whole = true }')
    found = shares(
        draws_of(load(text + '[support]\ncrews = "=shifts"\n[items.a]\nmtbf = "1 year"'))
    )
    assert min(found) == 1
    assert found[1] == pytest.approx(stats.truncnorm(-0.5, np.inf, 1).cdf(1.5), abs=3e-4)


@pytest.mark.parametrize(("rival", "first"), [(74, 8), (76, 8), (70, 8), (51, 6), (3333, 334)])
def test_the_switch_value_is_the_first_whole_value_at_which_the_winner_changes(load, rival, first):
    case = load(duel(FIVE, rival))
    assert case.break_even().switch_values["shifts"] == first
    assert f"B wins if shifts rises to {first} " in case.break_even(inputs="shifts").finding
    assert case.with_overrides({"shifts": first}).run().preferred == "B"


def test_a_change_between_two_whole_values_is_no_switch(load):
    cost = "=if(shifts > 5.2 and shifts < 5.8, 100 EUR, 50 EUR)"
    assert load(duel(5, cost=cost)).break_even().switch_values["shifts"] == pytest.approx(5.2)
    assert load(duel(FIVE, cost=cost)).break_even().switch_values["shifts"] is None


def test_a_loan_has_no_switch_value_between_its_whole_terms():
    path = Path(__file__).parent / "cases" / "buy-or-lease-by-hand.toml"
    case = lcc_engine.load(path, {"term.whole": True})
    winners = [case.with_overrides({"term": term}).run().preferred for term in (3, 4, 6, 8, 9)]
    # Only at 9 does a repayment fall after the study's eight years.
    assert winners == ["lease", "lease", "lease", "lease", "loan"]
    assert case.break_even(inputs="term").switch_values["term"] == 9


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("fleet.size", "[fleet]\nsize = 5"),
        ("items.pump.quantity", "[items.pump]\nquantity = 5"),
        ("items.pump.spares_held", "[items.pump]\nspares_held = 5"),
        ("support.crews", "[support]\ncrews = 5"),
    ],
)
def test_a_count_has_a_whole_switch_value_unless_it_is_a_mean(load, name, text):
    case = load(duel(1, cost=f"={name} * 10 EUR") + text)
    assert case.break_even(inputs=name).switch_values[name] == 8
    mean = case.with_overrides({name: 5.5})
    assert mean.break_even(inputs=name).switch_values[name] == pytest.approx(7.4)


def test_an_input_that_fills_a_count_is_one(load):
    case = load(duel(5, cost="=fleet.size * 10 EUR") + '[fleet]\nsize = "=shifts"')
    assert case.break_even().switch_values["shifts"] == 8


@pytest.mark.parametrize(("value", "expected"), [(1, (0, 2)), (5, (4, 6)), (23, (18, 28))])
def test_a_tornado_moves_a_whole_value_by_at_least_one(load, value, expected):
    assert ends(load(duel(f"{{ value = {value}, whole = true }}"))) == expected


def test_a_tornado_keeps_the_ends_of_a_range(load):
    assert ends(load(duel("{ value = 5, low = 3, high = 6, whole = true }"))) == (3, 6)


def test_a_sweep_runs_over_whole_values(load):
    case = load(duel(FIVE, 70))
    swept = case.break_even(sweep="shifts=3..9")
    assert swept.to_dict()["sweep"]["inputs"]["shifts"]["values"] == [3, 4, 5, 6, 7, 8, 9]
    assert "A wins from 3 to 6, there is a tie at 7 and B wins from 8 to 9" in swept.finding
    wide = case.break_even(sweep="shifts=0..5000").finding
    assert "A wins from 0 to 6, there is a tie at 7 and B wins from 8 to 5,000" in wide
    with pytest.raises(lcc_engine.CaseError, match="shifts is whole"):
        case.break_even(sweep="shifts=2.5..9")


def test_a_value_that_replaces_a_whole_one_is_whole(load, problems):
    assert "is 5.5, but must be a whole number" in problems(duel(FIVE), {"shifts": 5.5})[0].cause
    assert "must be a whole number" in problems(duel(FIVE) + "B.inputs.shifts = 0.5")[0].cause
    assert load(duel(FIVE), {"shifts": 6}).break_even().switch_values["shifts"] == 8
    freed = load(duel(FIVE), {"shifts.whole": False, "shifts": 5.5})
    assert freed.break_even().switch_values["shifts"] == pytest.approx(7.4)


def test_a_factor_rounds_a_whole_series_as_the_search_does(load):
    case = load(duel("{ value = [5, 2], whole = true }", cost="=total(shifts) * 10 EUR", rival=84))
    # 5 becomes 6 at a factor of 1.1, and 2 becomes 3 at 1.25.
    assert case.break_even().switch_values["shifts"] == pytest.approx(1.25)
    scaled = case.with_overrides({"shifts*": 1.26}).run()
    assert scaled.to_dict()["alternatives"]["A"]["present_value"] == 90
    assert "rounded" in scaled.warnings[0].cause


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("{ value = 5, low = 4, high = 6, vary = false }", "has a range, but says vary = false"),
        ('{ value = "=2 + 3", vary = false }', "is a formula"),
        ('{ value = "=2 + 3", whole = true }', "is a formula"),
        ("{ value = [1, 2.5], whole = true }", "is 2.5, but must be a whole number"),
    ],
)
def test_a_word_that_cannot_be_honoured_is_refused(problems, value, cause):
    assert cause in problems(duel(value))[0].cause


def test_a_range_in_per_cent_is_refused_beside_vary(problems):
    text = f'{STUDY}[costs]\nfee = {{ amount = 5, vary = false, low = "-10 %", high = "+10 %" }}'
    assert "has a range" in problems(text)[0].cause


def test_a_held_value_is_left_out_and_named(load):
    case = load(duel("{ value = 5, vary = false }"), {"shifts": 6})
    for answer in (case.break_even().to_dict(), case.sensitivity().to_dict()):
        assert answer["held"] == ["shifts"]
        assert "Held as stated, by vary = false: shifts." in answer["conventions"]
    assert "shifts" not in case.break_even().switch_values
    assert "shifts" not in Snapshot(case, None).controls
    with pytest.raises(lcc_engine.CaseError, match=r"shifts\.vary=true"):
        case.break_even(inputs="shifts")
    freed = case.with_overrides({"shifts.vary": True})
    assert freed.break_even().switch_values["shifts"] == pytest.approx(7.4)


@pytest.mark.parametrize(
    ("name", "formula", "is_year"),
    [
        ("start_year", "start_year - 2025", True),
        ("opening", "if(year + 2026 >= opening, 1, 5)", True),
        ("hours_in_year", "hours_in_year / 400", False),
        ("units_per_year", "units_per_year - 2025", False),
        ("stock", "stock - 2025", False),
    ],
)
def test_only_a_plain_calendar_year_is_held(load, name, formula, is_year):
    case = load(duel(1, cost=f"=({formula}) * 10 EUR", more=f"{name} = 2030"))
    assert case.sensitivity().to_dict()["held"] == [name] * is_year


def test_a_year_that_is_named_moves_by_years(load):
    case = load(duel(1, cost="=(start_year - 2025) * 10 EUR", more="start_year = 2030"))
    assert ends(case, "start_year", inputs="start_year") == (2029, 2031)
    assert "B wins if start_year rises to 2033," in case.break_even(inputs="start_year").finding
    assert slider_range(Snapshot(case, None).controls["start_year"], []) == (2020, 2040, 1)


def test_the_page_and_the_workbook_take_only_whole_values(load, tmp_path):
    case = load(duel(FIVE))
    snapshot = Snapshot(case, None)
    assert slider_range(snapshot.controls["shifts"], []) == (0, 10, 1)
    assert "must be a whole number" in snapshot.changed({"shifts": "5.5"}).faults["shifts"]
    lcc_engine.save(case.report(), tmp_path / "live.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "live.xlsx")["Inputs"]
    (validation,) = sheet.data_validations.dataValidation
    assert (validation.type, sheet[str(validation.sqref)].value) == ("whole", 5)


def test_costs_with_these_names_keep_their_years_under_an_overlay(load):
    text = f"""{STUDY}
[costs.parts]
whole = {{ amount = 10, year = 1 }}
vary = {{ amount = 1, year = 2 }}
"""
    case = load(text, {"costs.parts.whole": 20, "costs.parts.vary": "2 EUR"})
    assert case.run().to_dict()["alternatives"]["base"]["present_value"] == 22


def test_a_slip_in_whole_months_has_its_switch_value_in_months(load):
    text = f"""{STUDY}
[alternatives]
A.costs.work = {{ amount = 120, year = 2, shift = {{ value = "3 month", whole = true }} }}
B.costs.work = {{ amount = 65, year = 2 }}
"""
    # Each month of slip takes a twelfth of A's cost past the end of the study.
    finding = load(text).break_even(inputs="costs.work.shift").finding
    assert "A wins if alternatives.A.costs.work.shift rises to 6 month" in finding


def test_the_term_of_a_loan_is_whole_without_a_mark(load):
    text = f"""{STUDY.replace("years = 2", "years = 8")}
[inputs]
term = "5 year"
[alternatives.A.costs]
plant = {{ amount = 100, year = 0, loan = {{ share = "80 %", rate = "2 %", years = "=term" }} }}
"""
    assert ends(load(text, {"term": "2 year"}), "term") == (1, 3)


def test_percentiles_hold_for_a_whole_value(load):
    values = draws_of(load(duel("{ value = 5, p10 = 3, p90 = 7, whole = true }")))
    assert (values % 1 == 0).all()
    assert np.quantile(values, [0.1, 0.9]).tolist() == [3, 7]
