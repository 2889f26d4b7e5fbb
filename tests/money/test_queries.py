"""Slips, registers, shares, purchases and loans that could mislead in silence. All is invented."""

import pytest

import lcc_engine

STUDY = '[study]\ncurrency = "EUR"\nyears = 6\ndiscount_rate = 0\n'
SLIP = f"""{STUDY}
[events]
late = {{ probability = "25 %", delay = "1 year" }}
[costs]
wages = {{ amount = 400, shift = "=events.delay" }}
"""
TAXED = f"""{STUDY}
[tax]
rate = "25 %"
[fleet]
size = {{ by_year = {{ "1-2" = 4, "3-" = 6 }} }}
usage_rate = "1000 h/year"
[tasks]
strip = {{ every = "5 year", duration = "1 h" }}
[costs]
crew = 1000
"""
LOAN = f"""{STUDY}
[inputs]
term = {{ value = 4, low = 3, high = 7, whole = true }}
[costs]
van = {{ amount = 900, year = 0, loan = {{ rate = "5 %", years = "=term" }} }}
"""


def causes(answer):
    return [warning.cause for warning in answer.warnings]


def test_run_warns_that_an_event_slips_costs_out_of_its_expected_cost(load):
    result = load(SLIP).run()
    # One year's wages, in a quarter of the outcomes.
    [cause] = causes(result)
    assert "on average 100 EUR past the end" in cause
    assert "omits what the events slip" in result.presentation.finding
    assert "would be preferred" not in result.presentation.finding
    assert not causes(load(SLIP.replace("amount = 400", "amount = 400, year = 2")).run())


def test_simulate_warns_of_a_slip_only_if_it_draws_it(load):
    case = load(f'{SLIP}[fleet]\nusage_rate = "900 h/year"\n[items]\nseal.mtbf = "900 h"')
    assert any("400 EUR past the end" in c for c in causes(case.simulate(runs=40, uncertain=True)))
    assert not any("past the end" in cause for cause in causes(case.simulate(runs=40)))


def test_break_even_warns_of_an_event_but_not_of_where_its_search_passed(load):
    rivals = "[alternatives.a]\n[alternatives.b]\ncosts.more = 5"
    [cause] = causes(load(SLIP + rivals).break_even())
    assert "400 EUR past the end of the study (year 6) if events.late happens" in cause
    fixed = f'{STUDY}[costs]\nrig = {{ amount = 9, year = 1, shift = "6 month" }}\n{rivals}'
    assert not causes(load(fixed).break_even())


def test_an_event_that_is_set_to_happen_is_not_said_to_be_left_out(load):
    text = STUDY + "".join(
        f'[events.{name}]\nprobability = "10 %"\ncost = 50\nyear = 1\n'
        for name in ("fire", "flood")
    )
    case = load(f"{text}happens = true")
    assert "includes flood, but leaves out the other" in case.run().presentation.finding
    assert any("other than flood are taken" in line for line in case.budget().conventions)
    lines = load(text).diff(case).conventions
    assert any(line.startswith("New case: Risk events other than flood") for line in lines)
    assert any(line.startswith("Old case: Risk events are taken not") for line in lines)


@pytest.mark.parametrize(
    ("header", "cells", "is_queried", "expected"),
    [
        ("Likelihood (%)", ("0.3", "0.1"), True, 4),
        ("Likelihood", ("0.3", "0.1"), False, 400),
        ("Likelihood (%)", ("0.3 %", "0.1 %"), False, 4),
        ("Likelihood (%)", ("30", "0.1"), False, 301),
    ],
)
def test_fractions_under_a_per_cent_header(load, tmp_path, header, cells, is_queried, expected):
    rows = f"ID,{header},Cost (EUR),Year\nA,{cells[0]},1000,1\nB,{cells[1]},1000,1\n"
    (tmp_path / "risks.csv").write_text(rows, encoding="utf-8")
    result = load(f'tables.events = "risks.csv"\n{STUDY}').run()
    assert ["read as 0.3 %, not as 30 %" in c for c in causes(result)] == [True] * is_queried
    added = result.to_dict()["alternatives"]["base"]["expected_from_events"]
    assert added == pytest.approx(expected)
    settled = 'tables.events = { file = "risks.csv", units = { probability = "%" } }'
    assert not causes(load(f"{settled}\n{STUDY}"))


@pytest.mark.parametrize(
    "text",
    [
        "[events.fire]\nprobability = SHARE\ncost = 5\nyear = 1",
        "[tax]\nrate = SHARE",
        '[indices.ship]\nrates = "2 %"\noutlays = [SHARE, "70 %"]',
    ],
)
def test_a_share_without_its_sign_is_told_to_add_it(load, text):
    case = f"{STUDY}[costs]\nrent = 5\n{text}"
    with pytest.raises(lcc_engine.CaseError) as raised:
        load(case.replace("SHARE", "30"))
    assert 'Write "30 %"' in raised.value.problems[0].remedy
    load(case.replace("SHARE", '"30 %"'))


@pytest.mark.parametrize(
    "terms",
    [
        'amount = "=next(fleet.added) * 900 EUR", years = "0-"',
        'amount = 900, fund = "capex"',
        "amount = 900, year = 3",
    ],
)
def test_a_large_purchase_without_a_tax_treatment_is_queried(load, terms):
    [cause] = causes(load(f"{TAXED}trucks = {{ {terms} }}"))
    assert "costs.trucks seems to be an investment" in cause
    assert not causes(load(f'{TAXED}trucks = {{ {terms}, depreciation = "at_once" }}'))


def test_running_costs_and_overhauls_are_not_taken_for_purchases(load):
    costs = """
heavy = "=sum(tasks.actions) * 900 EUR"
overhaul = { amount = 5000, year = 4 }
tools = { amount = 20, year = 2, fund = "capex" }
"""
    assert not causes(load(TAXED + costs))


@pytest.mark.parametrize("years", ['"=term"', '"=10 - term"'])
def test_a_loan_whose_range_outlasts_the_study_is_named_before_it_is_drawn(load, years):
    text = LOAN.replace('"=term"', years)
    case = load(text)
    [warning] = case.warnings
    assert "costs.van.loan can outlast the study" in warning.cause
    assert "at most 6, or lengthen study.years to 7" in warning.remedy
    with pytest.raises(lcc_engine.CaseError) as raised:
        case.risk(samples=200)
    assert "lengthen study.years" in raised.value.problems[0].remedy
    assert not causes(load(text.replace("years = 6", "years = 7")).risk(samples=200))


def test_a_report_warns_of_a_part_that_it_leaves_out(load):
    report = load(LOAN).report(samples=200)
    report.to_dict()
    assert any(cause.startswith("Risk is left out: costs.van.loan") for cause in causes(report))


def test_a_net_income_has_no_shares_even_in_its_total(load):
    assert "100.0 %" not in str(load(f"{STUDY}[costs]\nrent = 5\nsales = -9").run())
