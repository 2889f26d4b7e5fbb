"""The crews of `lcc maintain`, against the machine-repair queue and runs of the same case."""

import math

import numpy as np
import pytest

import lcc_engine

SHOP = """
[fleet]
size = 3
workload = "lost"
[items]
machine = { mtbf = "12 h", mttr = "2.4 h", repair_time = "exponential" }
[support]
crews = 1
crew_cost = "200 EUR/day"
downtime_cost = "2500 EUR/day"
"""
UNPRICED = SHOP[: SHOP.index("crew_cost")]
WAGES = 'wages = "=support.crews * 73000 EUR"\n'
LOSSES = 'losses = "=system.downtime * 2500 [EUR/day]"\n'
REFERENCE = [1820.76, 1664.43, 1850.00]
# Five years at 10 %, of 365 days each.
PRESENT_DAYS = 365 * (1 - 1.1**-5) / 0.1


def systems_down(systems, crews, load):
    """The mean of the machine-repair queue, from its balance equations."""
    weights = [1.0]
    for down in range(systems):
        weights.append(weights[-1] * load * (systems - down) / min(down + 1, crews))
    return np.average(np.arange(systems + 1), weights=weights)


@pytest.fixture
def answer(write, lcc_json):
    return lambda text, *options: lcc_json("maintain", write(text), *options)


@pytest.fixture
def crews(answer):
    return lambda *arguments: answer(*arguments)["alternatives"]["base"]["crews"]


@pytest.mark.parametrize(
    "text",
    [
        SHOP,
        SHOP.replace("crews = 1\n", ""),
        f"{UNPRICED}[costs]\n{WAGES}{LOSSES}",
        f'{UNPRICED}crew_cost = "200 EUR/day"\n[costs]\n{LOSSES}',
        f'{UNPRICED}downtime_cost = "2500 EUR/day"\n[costs]\n{WAGES}',
        f'{UNPRICED}[costs]\n{WAGES}short = "=(fleet.usage - fleet.delivered) * 2500 [EUR/day]"',
    ],
    ids=["support", "no crews", "costs", "crew_cost", "downtime_cost", "lost use"],
)
def test_the_reference_technicians_however_they_are_priced(crews, text):
    found = crews(text)
    peak = found["peak"]
    assert [option["daily_cost"] for option in peak["options"]] == pytest.approx(
        REFERENCE, abs=0.005
    )
    assert peak["best"]["running"] == pytest.approx(2.494226, abs=5e-7)
    assert (found["crew_cost"], found["downtime_cost"]) == pytest.approx((73000, 912500))
    best = found["study"]["best"]
    assert (best["crews"], peak["best"]["crews"]) == (2, 2)
    assert best["present_value"] == pytest.approx(REFERENCE[1] * PRESENT_DAYS, rel=1e-5)


def test_wages_need_not_be_in_proportion_to_the_crews(crews):
    wages = WAGES.replace("support.crews", "sqrt(support.crews)")
    options = crews(f"{UNPRICED}[costs]\n{wages}{LOSSES}")["peak"]["options"]
    expected = [200 * number**0.5 + 2500 * systems_down(3, number, 0.2) for number in (1, 2, 3)]
    assert [option["daily_cost"] for option in options] == pytest.approx(expected, rel=1e-5)


def test_the_result_gives_the_reference_number_of_technicians(load):
    result = load(SHOP).maintain()
    assert (result.crews, result.interval) == ({"base": 2}, {})
    assert result.changes == {"base": {"support.crews": 2}}


def test_a_case_without_costs_needs_no_discount_rate(crews):
    found = crews(SHOP + '[study]\ncurrency = "EUR"\nyears = 1')
    assert found["study"]["best"]["present_value"] == pytest.approx(REFERENCE[1] * 365, rel=1e-5)


def test_the_search_agrees_with_trying_every_number(crews):
    costs = [200 * number + 2500 * systems_down(200, number, 0.2) for number in range(1, 201)]
    assert crews(SHOP, "--set", "fleet.size=200")["peak"]["best"]["crews"] == 1 + np.argmin(costs)


def test_one_number_serves_the_study_and_each_size_of_fleet_has_its_own(answer):
    found = answer(SHOP.replace("size = 3", 'size = { by_year = { "1-3" = 1, 4 = 3, 5 = 0 } }'))
    crews = found["alternatives"]["base"]["crews"]
    chosen = [(staffing["year"], staffing["best"]["crews"]) for staffing in crews["years"]]
    assert chosen == [(1, 1), (4, 2)]
    assert crews["years"][0]["best"]["daily_cost"] == pytest.approx(200 + 2500 / 6)
    assert found["finding"] == "Keep 1 crew. For year 4 alone, the peak, the cheapest is 2 crews."


def test_redundancy_needs_fewer_crews(crews):
    text = SHOP.replace("size = 3", "size = 12").replace('"12 h"', '"600 h", quantity = 2')
    text = text.replace('"2.4 h"', '"24 h"')
    in_series = crews(text)["study"]["best"]["crews"]
    assert crews(text, "--set", "items.machine.needed=1")["study"]["best"]["crews"] < in_series


def test_crews_and_intervals_suit_each_other(load, tmp_path):
    life = 'life = "weibull", scale = "900 h", shape = 3, mttr = "30 h", delay = "20 h"'
    parts = 'parts = "=sum(items.failures) * 900 EUR + sum(items.replacements) * 500 EUR"'
    text = f"[fleet]\nsize = 30\nusage_rate = '16 h/day'\n[items]\nmachine = {{ {life} }}\n"
    case = load(f"{text}[support]\ncrews = 1\n[costs]\n{WAGES}{LOSSES}{parts}")
    result = case.maintain(write=tmp_path / "advice.toml")
    changes = result.changes["base"]
    promised = result.best_present_value["base"]

    def cost(number, factor):
        interval = f"{result.interval['base']['machine'] * factor} h"
        others = {"support.crews": number, "items.machine.replace_at": interval}
        return case.with_overrides(others).run().present_value["base"]

    written = lcc_engine.load(tmp_path / "advice.toml").run().present_value
    assert written["maintained"] == pytest.approx(promised)
    nearby = [(step, factor) for step in (-1, 0, 1) for factor in (0.9, 1, 1.1)]
    costs = [cost(changes["support.crews"] + step, factor) for step, factor in nearby]
    assert math.isclose(min(costs), promised)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"{SHOP}[costs]\n{LOSSES}", "crew_cost counts only in the choice of crews"),
        (f"{SHOP}[costs]\n{WAGES}{LOSSES}", "downtime_cost is not used"),
        (f"{UNPRICED}[costs]\n{WAGES}", "[support] has no downtime_cost"),
    ],
)
def test_a_price_that_is_lacking_or_idle_is_warned_of(answer, text, warning):
    assert any(warning in own["cause"] for own in answer(text)["warnings"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHOP.replace('"2500 EUR/day"', '"2500 EUR"'), "not money per time"),
        (SHOP.replace("crews = 1", "crews = 1.5"), "whole number"),
        (SHOP.replace(', mttr = "2.4 h"', ""), "has no mttr, which the choice of crews needs"),
        (SHOP.replace('"2.4 h"', '"0 h"'), "the crews have no repairs to do"),
    ],
)
def test_bad_input_is_refused(write, lcc, text, message):
    result = lcc("maintain", write(text))
    assert result.exit_code == 2
    assert message in result.stderr
