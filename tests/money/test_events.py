"""Risk events, typed or from a register. All amounts are invented."""

import math

import pytest

import lcc_engine
from lcc_engine.web.controls import controls_of, slider_range

STUDY = '[study]\ncurrency = "EUR"\nyears = 3\ndiscount_rate = 0\n'
THREE = f"""{STUDY}
[events]
a = {{ probability = "30 %", cost = 200, year = 1 }}
b = {{ probability = "10 %", cost = 1000, year = 2, fund = "capital" }}
c = {{ probability = "50 %" }}
[costs]
base = {{ amount = 1000, year = 0 }}
c = {{ amount = "=events.c * 50 EUR", year = 1 }}
"""
MITIGATED = f"""{THREE}
[alternatives.accept]
[alternatives.mitigate]
events.b.probability = "2 %"
costs.guard = {{ amount = 40, year = 0 }}
"""
REMOVED = MITIGATED.replace('"2 %"', "0")
REGISTERED = f"""
tables.events = TABLE
{STUDY}first_year = 2027
[costs]
base = {{ amount = 1000, year = 0 }}
"""


@pytest.fixture
def register(load, tmp_path):
    def register(rows, options="", more=""):
        (tmp_path / "risks.csv").write_text(rows, encoding="utf-8")
        return load(REGISTERED.replace("TABLE", f'{{ file = "risks.csv"{options} }}') + more)

    return register


def of(result, name="base"):
    return result.to_dict()["alternatives"][name]


def causes(case):
    return [warning.cause for warning in case.model.warnings]


def test_three_independent_events_have_the_distribution_of_their_eight_outcomes(load):
    case = load(THREE)
    risk = of(case.risk(samples=50_000))
    assert risk["point_estimate"] == 1000
    assert risk["mean"] == pytest.approx(1185, abs=0.5)
    assert risk["sd"] == pytest.approx(314.6824, rel=3e-3)
    assert [risk["percentiles"][key] for key in ("50", "80", "95")] == [1050, 1250, 2050]
    assert causes(case) == []


def test_run_gives_the_expected_cost_that_it_leaves_out(load):
    run = load(THREE).run()
    assert of(run)["expected_from_events"] == pytest.approx(185)
    assert "expected cost is 185" in run.finding


def test_run_warns_when_the_expected_cost_would_change_the_choice(load):
    run = load(MITIGATED).run()
    assert run.preferred == "accept"
    assert of(run, "mitigate")["expected_from_events"] == pytest.approx(60 + 20 + 25)
    assert "mitigate would be preferred to accept" in run.warnings[0].cause


def test_the_expected_cost_counts_a_rare_event_and_the_skew_of_an_impact(load):
    case = load(
        THREE.replace("cost = 200", "cost = { value = 200, low = 100, high = 900 }"),
        {"events.b.probability": 1e-6, "events.b.cost": 1e8},
    )
    assert of(case.run())["expected_from_events"] == pytest.approx(120 + 100 + 25, rel=0.01)


def test_the_expected_cost_counts_events_that_act_together(load):
    case = load(THREE + 'both = { amount = "=events.a * events.c * 1000 EUR", year = 1 }')
    assert of(case.run())["expected_from_events"] == pytest.approx(185 + 150)
    assert causes(case) == []


def test_a_mitigation_is_judged_on_the_same_draw(load):
    # It pays only where b happens without it and not with it: 10 % - 2 %, not 10 % x 98 %.
    risk = load(MITIGATED).risk()
    assert of(risk, "mitigate")["probability_preferred"] == pytest.approx(0.08, abs=2e-4)


def test_fully_correlated_events_happen_together(load):
    case = load(THREE + '[risk]\ncorrelations = [{ between = ["events.a", "events.b"], rank = 1 }]')
    variance = 314.6824**2 + 2 * 200 * 1000 * (0.1 - 0.3 * 0.1)
    assert of(case.risk(samples=50_000))["sd"] == pytest.approx(math.sqrt(variance), rel=0.02)


def test_an_event_can_depend_on_another(load):
    case = load(THREE, {"events.b.probability": "=events.a * 50 %"})
    assert of(case.run())["expected_from_events"] == pytest.approx(60 + 150 + 25, rel=0.05)


@pytest.mark.parametrize("setting", [1, True])
def test_an_event_can_be_made_to_happen_except_where_it_is_removed(load, setting):
    case = load(REMOVED, {"events.b": setting})
    assert of(case.run(), "accept")["present_value"] == 2000
    assert of(case.run(), "mitigate")["present_value"] == 1040
    assert of(case.run(), "accept")["expected_from_events"] == pytest.approx(85)
    assert of(case.risk(), "accept")["mean"] == pytest.approx(2085, abs=0.1)
    assert causes(case) == ["events.b does not happen, since its probability is 0 (in mitigate)"]


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"events.a.probability": 30}, "must be from 0 to 100 %"),
        ({"events.a.probability": "-1 %"}, "must be from 0 to 100 %"),
        ({"events.a": 0.5}, "either happens or does not"),
        ({"events.z": 1}, "no value named events.z"),
        ({"events.a.delay": "5 h"}, "not calendar time"),
    ],
)
def test_bad_events_are_refused(problems, overrides, cause):
    (problem,) = problems(THREE, overrides)
    assert cause in problem.cause


def test_an_input_called_events_stays_the_users(load):
    case = load(THREE + 'fairs = "=events * 10 EUR"\n[inputs]\nevents = 2', {"events.value": 3})
    assert of(case.run())["present_value"] == 1090


def test_what_is_idle_undated_or_counted_twice_is_warned_of(load):
    case = load(
        f"""{STUDY}
[events]
idle = {{ probability = 0.1 }}
late = {{ probability = 0.1, delay = "3 month", cost = 500 }}
[costs]
again = "=events.late * events.late.cost"
"""
    )
    assert sorted(causes(case)) == [
        "events.late has no year, so its cost falls in year 1",
        "events.late.cost is counted in costs.risk_events.late already, so this may count it twice",
        "nothing uses events.idle",
        "nothing uses events.late.delay",
    ]


def test_a_cost_that_is_zero_even_with_its_event_is_warned_of(load):
    case = load(THREE + 'never = "=events.a * 0 EUR"')
    assert causes(case) == ["costs.never is zero in all its years"]


def test_every_method_of_sensitivity_ranks_events(load):
    case = load(THREE)
    tornado = case.sensitivity()
    bar = of(tornado)["inputs"]["events.b"]
    assert (bar["low"], bar["high"], bar["probability"]) == (1000, 2000, {"base": 0.1})
    morris = of(case.sensitivity("morris", samples=10))["inputs"]
    assert [morris[f"events.{name}"]["mu_star"] for name in "abc"] == pytest.approx([200, 1000, 50])
    sobol = of(case.sensitivity("sobol", samples=1024))["inputs"]
    assert sobol["events.b"]["total"] == pytest.approx(0.09e6 / 314.6824**2, abs=0.02)


def test_break_even_says_which_event_changes_the_choice(load):
    result = load(REMOVED).break_even()
    data = result.to_dict()
    assert data["events"]["events.b"]["preferred"] == ["mitigate"]
    assert [event["changes_choice"] for event in data["events"].values()] == [True, False, False]
    assert not any(name.startswith("events") for name in data["switch_values"])
    assert "mitigate wins if events.b happens" in result.finding


def test_the_page_switches_an_event(load):
    case = load(REMOVED)
    control = controls_of(case.run())["events.b"]
    assert slider_range(control, []) == (0, 1, 1)
    run = case.with_overrides(control.overrides("1")).run()
    assert [of(run, name)["present_value"] for name in ("accept", "mitigate")] == [2000, 1040]


def test_a_register_becomes_costs_by_year_and_fund(register):
    case = register(
        "ID,Risk,Likelihood (%),Cost impact (kEUR),Low (kEUR),High (kEUR),Year,Fund,Status\n"
        "R-1,Rework,30,0.2,0.1,0.6,2027,capital,Open\n"
        "R-2,Flood,10,1,,,2029,operations,Open\n"
    )
    assert causes(case) == []
    assert of(case.risk())["mean"] == pytest.approx(1000 + 0.3 * 300 + 100, rel=2e-3)
    happened = case.with_overrides({"events.R-1": 1, "events.R-2": 1})
    assert list(of(happened.run())["by_year"]) == [1000, 200, 0, 1000]
    funds = of(happened.budget())["funds"]
    assert {"capital", "operations"} <= set(funds)


def test_the_delays_of_a_register_add_up(register):
    case = register(
        "ID,Probability,Delay (months)\nR1,0.5,6\nR2,0.25,12\n",
        more='team = { amount = "=events.delay * 100 [EUR/month]", year = 1 }',
    )
    assert of(case.run())["expected_from_events"] == pytest.approx(600)


@pytest.mark.parametrize(("one", "other"), [("1", "4"), ("Low", "High")])
def test_a_scale_of_likelihood_needs_its_probabilities(register, one, other):
    rows = f"ID,Likelihood,Cost,Year\nR1,{one},100,2027\nR2,{other},1000,2027\n"
    with pytest.raises(lcc_engine.CaseError, match="not a probability"):
        register(rows)
    case = register(rows, f', codes = {{ probability = {{ {one} = "5 %", {other} = "60 %" }} }}')
    assert of(case.run())["expected_from_events"] == pytest.approx(605)


def test_an_impact_score_is_not_taken_for_money(register):
    with pytest.raises(lcc_engine.CaseError, match="could be a score"):
        register("ID,Probability,Impact\nR1,30%,4\nR2,10%,2\n")


def test_a_closed_risk_is_queried_and_the_remedy_drops_it(register):
    rows = "ID,Probability,Cost,Year,Status\nR1,30%,200,2027,Open\nR2,10%,1000,2027,Closed\n"
    (warning,) = register(rows).model.warnings
    assert 'where = ["Status!=Closed"]' in warning.remedy
    case = register(rows, ', where = ["Status!=Closed"]')
    assert causes(case) == []
    assert of(case.run())["expected_from_events"] == pytest.approx(60)


def test_an_event_that_two_alternatives_each_state_takes_one_draw(load):
    text = f"""{STUDY}
[alternatives.open]
events.flood = {{ probability = "30 %", cost = 100, year = 1 }}
[alternatives.walled]
events.flood = {{ probability = "10 %", cost = 100, year = 1 }}
costs.wall = {{ amount = 1, year = 0 }}
"""
    assert of(load(text).risk(), "walled")["probability_preferred"] == pytest.approx(0.2, abs=1e-3)
    apart = load(text, {"alternatives.walled.events.flood.label": "Another river"})
    assert of(apart.risk(), "walled")["probability_preferred"] == pytest.approx(0.27, abs=0.01)


def test_an_event_slips_a_cost_and_its_line_takes_the_keys_of_any_cost(load):
    case = load(
        """
        [events]
        late = { probability = "30 %", delay = "1 year", cost = 600 }
        [costs]
        plant = { amount = 1100, year = 1, shift = "=events.delay" }
        risk_events.late = { years = "1-2", spread = "even" }
        """
    )
    added = 1100 / 1.1**2 - 1000 + 300 / 1.1 + 300 / 1.1**2
    assert of(case.run())["expected_from_events"] == pytest.approx(0.3 * added)
    assert causes(case) == []


def test_a_budget_and_a_simulation_draw_events_only_when_asked(load):
    case = load(THREE + '[items]\nseal = { mtbf = "1 year" }')
    assert any("taken not to happen" in line for line in case.budget().conventions)
    assert "request 1,250" in case.budget(confidence="80 %").finding.lower()
    simulated = of(case.simulate(runs=2000, uncertain=True))
    assert simulated["present_value"]["mean"] == pytest.approx(1185, rel=0.02)
