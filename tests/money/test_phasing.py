"""A total is spread over its years, and a cost slips once, by whole or part years."""

import math

import numpy as np
import pytest


def study(years=8, more=""):
    return f'[study]\ncurrency = "EUR"\nyears = {years}\ndiscount_rate = "5 %"\n{more}\n'


INFLATING = study(more='inflation = "3 %"\nrate_basis = "real"')


def by_year(case, name):
    return case.model.first.value(f"costs.{name}").ravel()


def cash(case, name):
    alternative = case.model.first
    [line] = [line for line in alternative.lines if line.name == name]
    level = alternative.graph.evaluate(alternative.timeline.inflation(line.timing))
    return (alternative.graph.evaluate(line.node) * level).ravel()


def causes(answer):
    return [warning["cause"] for warning in answer.to_dict()["warnings"]]


@pytest.mark.parametrize(
    ("spread", "expected"),
    [
        ('"rayleigh"', [134.7096, 307.4328, 296.5088, 182.7130, 78.63571]),
        ("{ beta = [3, 3] }", [57.92, 259.52, 365.12, 259.52, 57.92]),
        ('"even"', [200] * 5),
        ('["10 %", "20 %", "30 %", "40 %", "0 %"]', [100, 200, 300, 400, 0]),
    ],
)
def test_a_total_is_spread_by_a_leaf_or_by_its_group(load, spread, expected):
    case = load(
        f"[costs]\na = {{ amount = 1000, spread = {spread} }}\n"
        f"[costs.g]\nspread = {spread}\nb = 1000"
    )
    assert by_year(case, "a") == pytest.approx([0, *expected], rel=1e-6)
    assert by_year(case, "g.b") == pytest.approx([0, *expected], rel=1e-6)


def test_a_groups_spread_passes_over_amounts_that_have_their_years(load):
    case = load(
        """
        [costs.g]
        spread = ["25 %", "75 %"]
        years = "1-2"
        work = 1000
        fee = "=10 % * costs.g.work"
        rent = "10 EUR/month"
        review = { amount = 50, year = 4 }
        yearly = { amount = 7, spread = "none" }
        """
    )
    assert by_year(case, "g") == pytest.approx([0, 275 + 127, 825 + 127, 0, 50, 0])


@pytest.mark.parametrize(
    ("leaf", "words"),
    [
        ('amount = 9, years = "1-2", spread = ["30 %", "60 %"]', "add up to 90 %"),
        ('amount = 9, years = "1-3", spread = ["30 %", "70 %"]', "2 shares in its spread"),
        ('amount = 9, years = "1-2", spread = [1.5, -0.5]', "from 0 to 100 %"),
        ("amount = 9, spread = { beta = [0, 2] }", "above zero"),
        ("amount = 9, spread = { beta = [2] }", "not a curve"),
        ('amount = 9, spread = "raleigh"', "not a curve"),
        ('amount = "9 EUR/month", spread = "even"', "not a total"),
        ('amount = "=year * 9 EUR", spread = "even"', "not a total"),
        ('amount = 9, shift = "3 km"', "not a number of years"),
    ],
)
def test_bad_phasing_is_refused(problems, leaf, words):
    [problem] = problems(f"[costs]\na = {{ {leaf} }}")
    assert words in problem.cause


def test_shifts_add_up_and_a_part_year_splits_each_amount(load):
    case = load(
        """
        [costs.g]
        shift = "18 month"
        year = 1
        a = 100
        b = { amount = 100, shift = 0.5 }
        c = { amount = 100, shift = -2.25 }
        """
    )
    assert by_year(case, "g.a") == pytest.approx([0, 0, 50, 50, 0, 0])
    assert by_year(case, "g.b") == pytest.approx([0, 0, 0, 100, 0, 0])
    assert by_year(case, "g.c") == pytest.approx([75, 25, 0, 0, 0, 0])
    assert case.model.first.value("lcc.total").item() == pytest.approx(300)
    assert not case.model.warnings


def test_a_slip_is_inflated_unless_its_price_is_fixed(load):
    case = load(
        f"""{INFLATING}[costs.g]
        shift = "2 year"
        year = 1
        free = 100
        firm = {{ amount = 100, fixed_price = true }}
        asset = {{ amount = 100, service_life = 4 }}
        """
    )
    assert cash(case, "g.free")[3] == pytest.approx(100 * 1.03**3)
    assert cash(case, "g.firm")[3] == pytest.approx(100)
    assert np.flatnonzero(by_year(case, "g.asset")).tolist() == [3, 7]


@pytest.mark.parametrize("slip", [0, 1, 1.25, -0.5])
@pytest.mark.parametrize(
    "keys", ["", ', escalation = "10 %"', ', fixed_price = true, timing = "mid"']
)
def test_a_share_of_a_shifted_cost_slips_once_and_its_own_amount_slips_too(load, slip, keys):
    case = load(
        f"""{INFLATING}[inputs]
        share = "=10 % * costs.g.work"
        [costs.g]
        shift = "{slip} year"
        escalation = "2 %"
        years = "2-4"
        work = {{ amount = 900, spread = "rayleigh"{keys} }}
        own = 5
        fee = "=10 % * costs.g.work + 5 EUR"
        by_input = "=share"
        [costs.alike]
        shift = "{slip} year"
        fee = {{ amount = "=10 % * costs.g.work", years = "2-4" }}
        [costs.unshifted]
        fee = "=10 % * costs.g.work"
        """
    )
    tenth = cash(case, "g.work") / 10
    assert cash(case, "g.fee") == pytest.approx(tenth + cash(case, "g.own"))
    for name in ("g.by_input", "alike.fee", "unshifted.fee"):
        assert cash(case, name) == pytest.approx(tenth), name
    assert not case.model.warnings


def test_a_share_of_a_cost_that_stays_slips_with_its_own_group(load):
    case = load(
        """
        [costs]
        price = { amount = 100, year = 1 }
        [costs.g]
        shift = "1 year"
        work = { amount = 1000, year = 1 }
        fee = "=10 % * (costs.price + costs.g.work)"
        retention = "=5 % * previous(costs.g.work)"
        """
    )
    assert by_year(case, "g.fee") == pytest.approx([0, 0, 110, 0, 0, 0])
    assert by_year(case, "g.retention") == pytest.approx([0, 0, 0, 50, 0, 0])


def test_a_share_whose_years_miss_a_possible_slip_is_queried(load):
    text = """
        [costs]
        work = { amount = 100, years = "1-2", shift = { value = 0, low = 0, high = 1.5 } }
        fee = { amount = "=10 % * costs.work", years = "1-2" }
        """
    [warning] = load(text).model.warnings
    assert "costs.work in year 3-4" in warning.cause
    assert not load(text, {"costs.fee.years": "1-4"}).model.warnings
    assert not load(text, {"costs.fee.shift": "=costs.work.shift"}).model.warnings


def test_a_slip_through_a_ranged_input_is_said_to_count_twice(load):
    case = load(
        """
        [inputs]
        share = { value = "=10 % * costs.g.work", low = 0, high = "=20 % * costs.g.work" }
        [costs.g]
        shift = "1 year"
        work = { amount = 1000, year = 1 }
        fee = "=share"
        """
    )
    [warning] = case.model.warnings
    assert "slips twice" in warning.cause


@pytest.mark.parametrize(("slip", "expected"), [(0, 5688.403), (1, 5861.170), (2, 6025.711)])
def test_the_present_value_of_a_programme_that_slips(load, slip, expected):
    case = load(
        f"""{study(10)}[inputs]
        s = {slip}
        [costs]
        start = {{ amount = 1000, year = 0 }}
        team = "=if(year <= 2 + s, 100 EUR, 0)"
        running = "=if(year <= 2 + s, 500 EUR, 300 EUR)"
        [costs.delivery]
        shift = "=s * 1 year"
        system = {{ amount = 2000, year = 2 }}
        """
    )
    assert case.model.first.value("lcc.present_value").item() == pytest.approx(expected, abs=5e-4)
    assert not case.model.warnings


def test_a_cost_named_shift_stays_a_cost(load):
    case = load(
        """
        [inputs]
        nights = 20
        [costs.pay]
        shift = "=nights * 5 EUR"
        [costs.other]
        shift = { value = "=2 * costs.pay.shift" }
        [costs.bare]
        shift = 1
        """
    )
    assert by_year(case, "pay.shift")[1] == 100
    assert by_year(case, "other.shift")[1] == 200
    [warning] = case.model.warnings
    assert '"1 year"' in warning.remedy


def test_one_shift_can_follow_another_and_be_overridden(load):
    text = """
        [costs.a]
        shift = "=6 month * 2"
        x = { amount = 10, year = 1 }
        [costs.b]
        shift = "=costs.a.shift * 2 year"
        x = { amount = 10, year = 1 }
        """
    assert by_year(load(text), "b.x")[3] == 10
    assert by_year(load(text, {"costs.a.shift": "2 year"}), "b.x")[5] == 10
    assert by_year(load(text, {"costs.a.shift": "=0.5 year"}), "b.x")[2] == 10


@pytest.mark.parametrize(
    ("shift", "more", "words"),
    [
        (1.5, "", "300 EUR past the end of the study (year 3)"),
        (-1.25, "", "50 EUR before year 0"),
        (-1, "from_year = 2", "200 EUR before year 2"),
    ],
)
def test_what_slips_out_of_the_study_is_named_with_its_amount(load, shift, more, words):
    case = load(f"{study(3, more)}[costs]\na = {{ amount = 200, shift = {shift} }}")
    [warning] = case.model.warnings
    assert f"costs.a.shift moves {words}" in warning.cause


def test_the_remedy_for_a_cost_that_runs_to_the_end_gives_the_same_figures(load):
    shifted = load("[costs]\na = { amount = 200, shift = 1.5 }")
    [warning] = shifted.model.warnings
    formula = "min(max(year - slip, 0), 1) * amount"
    assert formula in warning.remedy
    mended = load(f'[inputs]\nslip = 1.5\namount = "200 EUR"\n[costs]\na = "={formula}"')
    assert by_year(mended, "a") == pytest.approx(by_year(shifted, "a"))
    assert not mended.model.warnings


UNCERTAIN = f"""{study(4)}
[inputs]
slip = {{ value = 0.5, low = 0, high = 2, distribution = "uniform" }}
[alternatives.late.costs.g]
shift = "=slip * 1 year"
work = {{ amount = 1000, year = 3 }}
[alternatives.firm.costs]
work = {{ amount = 500, year = 0 }}
"""


def test_a_slip_varies_by_draw(load):
    late = load(UNCERTAIN).risk(samples=2000).to_dict()["alternatives"]["late"]
    # A uniform slip of 0 to 2 years leaves a quarter in year 3 and a half in year 4.
    assert late["by_year"]["mean"] == pytest.approx([0, 0, 0, 250, 500], abs=1)


def test_draws_that_slip_past_the_end_are_reported(load):
    case = load(UNCERTAIN)
    assert not case.model.warnings
    for answer in (case.risk(samples=2000), case.budget(confidence="80 %", samples=2000)):
        [cause] = [cause for cause in causes(answer) if "past the end" in cause]
        assert "on average 500 EUR" in cause
        assert "in 50" in cause


@pytest.mark.parametrize("method", ["tornado", "morris"])
def test_a_range_that_slips_past_the_end_is_reported(load, method):
    [cause] = causes(load(UNCERTAIN).sensitivity(method=method))
    assert "up to 1,000 EUR past the end" in cause


def test_a_switch_value_that_rests_on_lost_cost_is_reported(load):
    [cause] = causes(load(UNCERTAIN).break_even())
    lost = 1000 - 500 * 1.05**4
    assert f"{math.floor(lost + 0.5)} EUR past the end of the study (year 4) where slip" in cause


def test_a_draw_that_comes_forward_into_year_zero_is_still_counted(load):
    case = load(
        f"""{study(3).replace("5 %", "0 %")}[costs]
        a = {{ amount = 100, year = 1, shift = {{ value = 0, low = -1, high = 1 }} }}
        fee = {{ amount = "=10 % * costs.a", years = "0-" }}
        """
    )
    cost = case.risk(samples=100).to_dict()["alternatives"]["base"]
    assert cost["by_year"]["mean"][0] > 10
    assert sum(cost["by_year"]["mean"]) == pytest.approx(110)
