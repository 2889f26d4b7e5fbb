"""`lcc simulate` against published rows and closed forms. Figures without a source are invented."""

import math
import re
import sys

import numpy as np
import pytest
from scipy import stats

from lcc_engine.analysis.draws import work
from lcc_engine.analysis.simulate.tables import rounded
from lcc_engine.statistics.tally import Tally

pytest.importorskip("numba")

ANNUITY = sum(1.1**-year for year in range(1, 6))
PART = '[items]\npart = { mtbf = "1000 h", mttr = "10 h" }\n'
PRICED = PART + '[costs]\nparts = "=sum(items.failures) * 100 EUR"\n'


@pytest.fixture
def simulate(write, lcc_json):
    return lambda text, *options: lcc_json("simulate", write(text), *options)


@pytest.fixture
def base(simulate):
    return lambda text, *options: simulate(text, *options)["alternatives"]["base"]


def agrees(figure, expected, within=0.02):
    """Within twice the interval, which must itself be narrow enough to mean something."""
    mean, high, low = (np.array(figure[key], dtype=float) for key in ("mean", "high", "low"))
    assert np.all(np.abs(mean - expected) <= high - low + 1e-9 * np.abs(mean)), (figure, expected)
    assert np.all((high - low) / 2 <= within * np.abs(expected)), (figure, expected)


def test_deliveries_age_on_their_own_and_the_oldest_retire_first(base):
    text = """
        [study]
        years = 6
        [fleet]
        size = [10, 20, 20, 20, 10, 10]
        usage_rate = "1000 h/year"
        [items]
        part = { life = "weibull", scale = "3000 h", shape = 2.5, mttr = "0 h" }
    """
    found = base(text, "--runs", 20_000)
    expected = [0, 0.62508, 3.15301, 6.39999, 7.85563, 3.98356, 3.72145]
    agrees(found["by_year"]["failures"], expected)
    agrees(found["failures"], sum(expected))
    assert found["by_year"]["failures"]["analytic"] == pytest.approx(expected, rel=1e-4)
    assert (found["operational_availability"]["mean"], found["present_value"]) == (1, None)


def test_availability_from_new_over_5000_hours(base):
    """MTTF 1200 and MTTR 400, with all times scaled so that the 5000 are one year."""
    scale = 8760 / 5000
    part = f'{{ mtbf = "{1200 * scale} h", mttr = "{400 * scale} h", repair_time = "exponential" }}'
    found = base(f"[study]\nyears = 1\n[fleet]\nsize = 20\n[items]\npart = {part}", "--runs", 4000)
    agrees(found["operational_availability"], 0.765, within=0.003)
    assert found["operational_availability"]["analytic"] == pytest.approx(0.75)
    assert found["usage"]["mean"] + found["downtime"]["mean"] == pytest.approx(20 * 8760)


def test_three_machines_and_their_technicians(simulate):
    """Pohl's workshop."""
    text = """
        [study]
        currency = "USD"
        years = 2
        discount_rate = "0 %"
        [fleet]
        size = 3
        [items]
        machine = { mtbf = "12 h", mttr = "2.4 h", repair_time = "exponential" }
        [costs]
        wages = "=support.crews * 200 [USD/day]"
        lost = "=system.downtime * 2500 [USD/day]"
        [alternatives]
        one.support.crews = 1
        two.support.crews = 2
        three.support.crews = 3
    """
    found = simulate(text, "--runs", 100)
    for own, daily in zip(found["alternatives"].values(), (1820.76, 1664.43, 1850.00), strict=True):
        agrees(own["present_value"], 730 * daily, within=0.006)
    two = found["alternatives"]["two"]
    agrees(two["operational_availability"], 2.494226 / 3, within=0.002)
    agrees(two["crew_utilisation"], 2.494226 * 2 / 10 / 2)
    agrees(found["comparisons"]["two"]["net_savings"], 730 * (1820.76 - 1664.43), within=0.05)
    assert (found["preferred"], found["resolved"], found["ranking"]) == (
        "two",
        True,
        ["two", "one", "three"],
    )
    assert found["alternatives"]["three"]["downtime_by_cause"]["crew"]["mean"] == 0


@pytest.mark.parametrize(("unneeded", "expected"), [("second", 0.888889), ("first", 0.801457)])
def test_the_first_machine_has_priority(base, unneeded, expected):
    """Pohl's two machines.

    Lives in days run on while the other is down, and the system is one machine.
    """
    text = """
        [support]
        crews = 1
        [items]
        second = { mtbf = "0.5 day", mttr = "2.4 h", repair_time = "exponential" }
        first = { mtbf = "1 day", mttr = "3 h", repair_time = "exponential", repair_priority = 1 }
    """
    found = base(text, "--runs", 60, "--set", f"items.{unneeded}.needed=0")
    agrees(found["operational_availability"], expected, within=0.003)


def test_inspection_catches_the_lives_that_end_within_the_warning(base):
    """Lives are near 1000 h.

    The inspection at 900 h sees those under 1020 h, with probability 0.7; the rest fail.
    """
    text = """
        [study]
        years = 40
        [items.part]
        life = "normal"
        mean = "1000 h"
        sd = "20 h"
        mttr = "0 h"
        inspect_every = "900 h"
        defect_warning = "120 h"
        defect_detection = "70 %"
    """
    caught = 0.7 * stats.norm.cdf(1)
    cycle = 1000 - 0.7 * (100 * stats.norm.cdf(1) - 20 * stats.norm.pdf(1))
    found = base(text, "--runs", 200)
    cycles = 40 * 8760 / cycle
    agrees(found["failures"], (cycles - 0.5) * (1 - caught))
    agrees(found["replacements"], (cycles - 0.5) * caught)
    assert found["inspections"]["mean"] == pytest.approx(cycles, abs=1)
    assert found["failures"]["analytic"] == pytest.approx(cycles * (1 - caught), rel=1e-3)


def test_with_negligible_downtime_the_cost_is_the_expected_one(write, lcc_json):
    case = write("""
        [fleet]
        size = [4, 6, 6, 5, 5]
        usage_rate = "10 h/day"
        usage_ratios = ["4 cycle/h"]
        age = "1 year"
        [items]
        a = {
            mtbf = "9000 cycle", quantity = 3, duty = 0.5, no_fault_found = 0.3,
            mttr = "1 s", price = "50 EUR",
        }
        b = {
            life = "weibull", scale = "2000 h", shape = 3, replace_at = "140 day",
            mttr = "1 s", price = "90 EUR",
        }
        c = {
            life = "gamma", scale = "3 month", shape = 2, repair = 0.5,
            mttr = "1 s", price = "70 EUR",
        }
        [tasks]
        small = { every = "29.99 h", duration = "0 h" }
        large = { every = "59.98 h", duration = "0 h", includes = "small" }
        [costs]
        parts.amount = "=sum((items.corrective_actions + items.replacements) * items.price)"
        parts.escalation = "2 %"
        only_b = "=items.b.failures * 40 EUR"
        through_mtbf = "=fleet.usage / system.mtbf * 5 EUR"
        service = "=tasks.small.actions * 0.01 EUR + tasks.large.actions * 0.02 EUR"
    """)
    found, run = (
        lcc_json(command, case)["alternatives"]["base"] for command in ("simulate", "run")
    )
    agrees(found["present_value"], run["present_value"], within=0.01)
    assert found["present_value"]["analytic"] == pytest.approx(run["present_value"])
    for line in ("parts", "only_b", "through_mtbf"):
        agrees(found["costs"][line], run["costs"][line]["present_value"], within=0.03)
    assert found["costs"]["service"]["mean"] == pytest.approx(
        run["costs"]["service"]["present_value"], rel=0.01
    )


def test_availability_counts_operating_hours_as_up(base):
    found = base("""
        [fleet]
        size = 5
        usage_rate = "6 h/day"
        [items]
        part = { mtbf = "90 h", mttr = "10 h" }
    """)
    agrees(found["operational_availability"], 0.9, within=0.002)
    agrees(found["mtbf"], 90)


def test_cost_percentiles_are_those_of_a_poisson_count(base):
    text = (
        PRICED.replace('"10 h"', '"0 h"')
        + '[study]\ncurrency = "EUR"\nyears = 1\ndiscount_rate = "0 %"'
    )
    found = base(text, "--runs", 5000)
    expected = (100 * stats.poisson.ppf([0.1, 0.8], 8.76)).tolist()
    assert [found["present_value"]["percentiles"][key] for key in ("10", "80")] == expected
    assert found["by_year"]["cost"]["percentiles"]["10"] == [0, expected[0]]


def test_stock_and_crews_keep_their_planned_values(base):
    """With `needed = 0` and many units, demand is all but a Poisson stream."""
    text = """
        [inputs]
        teams = "=ceil(peak(sum(items.failures)) / 8.76)"
        [support]
        crews = "=teams"
        fill_rate = "80 %"
        [items.part]
        mtbf = "1000 year"
        quantity = 876
        needed = 0
        mttr = "0 h"
        turnaround = "73 day"
        [fleet]
        size = 10
        [costs]
        stock = "=sum(items.spares) * 1 EUR"
        wages = "=teams * 1 EUR"
    """
    found = base(text, "--runs", 200)
    stock = stats.poisson.ppf(0.8, 8.76 / 5) + 1
    assert found["present_value"]["mean"] == pytest.approx((stock + 1) * ANNUITY)
    assert found["present_value"]["sd"] == 0
    late = {
        key: found["by_year"]["stock_outs"][key][3] for key in ("mean", "low", "high", "analytic")
    }
    assert late["analytic"] == pytest.approx(8.76 * stats.poisson.sf(stock - 1, 8.76 / 5))
    agrees(late, late["analytic"], within=0.3)


def test_a_history_prices_the_planned_use_and_reports_the_use_achieved(base):
    found = base(
        """
        [items]
        part = { mtbf = "40 h", mttr = "10 h" }
        [costs]
        planned = "=fleet.usage * 1 [EUR/h]"
        achieved = "=fleet.usage * 1 [EUR/h] * system.operational_availability"
        """,
        "--runs",
        100,
    )
    assert found["costs"]["planned"]["mean"] == pytest.approx(8760 * ANNUITY)
    agrees(found["costs"]["achieved"], 0.8 * 8760 * ANNUITY, within=0.003)
    agrees(found["usage"], 0.8 * 8760 * 5, within=0.003)


@pytest.mark.parametrize(
    "lost_margin",
    [
        "fleet.usage * margin - fleet.usage * margin * system.operational_availability",
        "fleet.usage * margin * (1 - system.operational_availability)",
        "margin * (fleet.usage - fleet.usage / (1 / system.operational_availability))",
    ],
)
def test_equal_formulas_give_one_decision_however_they_are_written(load, lost_margin):
    case = load(f"""
        fleet.size = 10
        inputs.margin = "10 EUR/h"
        [costs]
        purchase = {{ amount = "=price", year = 0 }}
        lost = "={lost_margin}"
        [alternatives.cheap]
        inputs.price = "100000 EUR"
        items.pump = {{ mtbf = "400 h", mttr = "100 h" }}
        [alternatives.sturdy]
        inputs.price = "200000 EUR"
        items.pump = {{ mtbf = "9900 h", mttr = "100 h" }}
    """)
    found = case.simulate(runs=100).to_dict()
    assert found["preferred"] == "sturdy"
    # The sturdy pump is down for 100 h in every 10,000.
    agrees(found["alternatives"]["sturdy"]["costs"]["lost"], 876_000 * 0.01 * ANNUITY, within=0.05)


@pytest.mark.parametrize(
    ("formula", "is_warned_of"),
    [
        ("sum(items.failures) * 1 EUR * system.operational_availability", True),
        ("sum(items.failures) * 1 EUR / (1 / system.operational_availability)", True),
        ("sum(items.failures * (1 - system.operational_availability)) * 1 EUR", True),
        ("system.uptime * 1 [EUR/h] * system.operational_availability", True),
        ("(sum(items.failures) + system.operational_availability) * 1 EUR", False),
    ],
)
def test_counts_times_an_availability_are_found_in_any_form(load, formula, is_warned_of):
    case = load(f'items.part = {{ mtbf = "400 h", mttr = "100 h" }}\ncosts.x = "={formula}"')
    causes = [warning.cause for warning in case.simulate(runs=30).warnings]
    assert any("counts twice" in cause for cause in causes) == is_warned_of


def test_a_long_parts_list_is_simulated_row_by_row(base, tmp_path):
    rows = "".join(f"p{number},{1000 * (1 + number % 2)},0,{number}\n" for number in range(60))
    (tmp_path / "parts.csv").write_text(f"name,MTBF (h),MTTR (h),price (EUR)\n{rows}")
    text = '[tables]\nitems = "parts.csv"\n[costs]\nparts = "=sum(items.failures * items.price)"'
    found = base(text, "--runs", 100)
    agrees(found["items"]["p7"]["failures"], 21.9, within=0.06)
    yearly_cost = sum(8.76 / (1 + price % 2) * price for price in range(60))
    agrees(found["present_value"], ANNUITY * yearly_cost)


def test_uncertain_inputs_are_drawn_once_for_all_alternatives(simulate):
    text = """
        [inputs]
        rate = { value = "0.01 /h", low = "0.005 /h", high = "0.025 /h", distribution = "uniform" }
        price = { value = "1 EUR", low = "0 EUR", high = "4 EUR", distribution = "uniform" }
        [items]
        part = { failure_rate = "=rate", mttr = "0 h" }
        [costs]
        parts = "=sum(items.failures) * price"
        [alternatives]
        a.costs.fee = "1 EUR"
        b.costs.fee = "2 EUR"
    """
    found = simulate(text, "--uncertain", "--runs", 2000)
    agrees(found["alternatives"]["a"]["costs"]["parts"], 8760 * 0.015 * 2 * ANNUITY, within=0.04)
    assert list(found["comparisons"]["b"]["net_savings"].values()) == pytest.approx([-ANNUITY] * 3)


def test_a_requirement_that_only_the_queue_breaks_changes_the_choice(write, lcc_json):
    case = write("""
        [fleet]
        size = 3
        [items]
        machine = { mtbf = "12 h", mttr = "2.4 h", repair_time = "exponential" }
        [costs]
        wages = "=support.crews * 200 EUR"
        [decision]
        requirements = ["system.operational_availability >= 0.82"]
        [alternatives]
        one.support.crews = 1
        two.support.crews = 2
    """)
    found = lcc_json("simulate", case, "--runs", 40)
    assert (lcc_json("run", case)["preferred"], found["preferred"], found["resolved"]) == (
        "two",
        "two",
        True,
    )
    assert "one misses system.operational_availability >= 0.82" in found["finding"]
    assert found["alternatives"]["two"]["requirements"][0]["actual"] == pytest.approx(
        2.494226 / 3, rel=0.002
    )


def test_effectiveness_is_the_simulated_one(simulate):
    text = f"""{PART}
        [decision]
        effectiveness = "=system.operational_availability"
        [alternatives]
        slow = {{ costs.fee = "100 EUR", items.part.mttr = "250 h" }}
        quick = {{ costs.fee = "110 EUR" }}
    """
    found = simulate(text, "--runs", 200)
    assert found["preferred"] == "quick"
    agrees(found["alternatives"]["quick"]["figure_of_merit"], 1000 / 1010 / (110 * ANNUITY))


def test_what_chance_could_turn_is_not_resolved(simulate):
    twins = "".join(
        f'[alternatives.{name}.items.{name}]\nmtbf = "500 h"\nmttr = "1 h"\n' for name in "ab"
    )
    found = simulate(PRICED + twins, "--runs", 200)
    assert (found["resolved"], "the ranking is not resolved" in found["finding"]) == (False, True)
    found = simulate(PRICED + '[decision]\nrequirements = ["system.mtbf >= 1000 h"]', "--runs", 200)
    assert "Whether base meets system.mtbf >= 1000 h is not resolved" in found["finding"]


def test_a_precision_stops_near_the_count_that_it_needs(simulate):
    text = PRICED.replace('"10 h"', '"0 h"').replace(
        "[costs]", '[study]\ncurrency = "EUR"\nyears = 1\ndiscount_rate = 0\n[costs]'
    )
    found = simulate(text, "--precision", "1 %")
    assert found["runs"] == pytest.approx(1.96**2 / 8.76 / 0.01**2, rel=0.1)
    assert found["precision"]["achieved"] <= 0.01
    assert (
        "was not reached in 300 histories"
        in simulate(text, "--precision", 0.01, "--runs", 300)["finding"]
    )


def test_one_thread_and_two_give_the_same_answer(lcc_json, cases, monkeypatch):
    command = ("simulate", cases / "policies.toml", "-a", "examination", "--precision", "0.5 %")
    found = []
    for threads in (1, 2):
        monkeypatch.setattr(work, "cores", lambda threads=threads: threads)
        found.append(lcc_json(*command))
    assert found[0] == found[1]
    assert found[0]["alternatives"] != lcc_json(*command, "--seed", 2)["alternatives"]


def test_without_a_repair_time_only_the_counts_are_given(simulate):
    found = simulate('[items]\npart = { mtbf = "1000 h" }')
    agrees(found["alternatives"]["base"]["failures"], 43.8)
    assert found["alternatives"]["base"]["operational_availability"] is None
    assert "items.part has no mttr" in found["warnings"][0]["cause"]


def test_an_alternative_without_items_is_always_up(simulate):
    text = """
        [costs]
        lost = "=system.downtime * 10 [EUR/h]"
        [decision]
        requirements = ["system.downtime <= 900 h"]
        [alternatives]
        hired.costs.fee = "900 EUR"
        own.tasks.wash = { every = "1 month", duration = "1 h" }
    """
    hired, own = simulate(text, "--runs", 2)["alternatives"].values()
    assert (hired["operational_availability"]["mean"], hired["feasible"]) == (1, True)
    assert hired["present_value"]["mean"] == pytest.approx(900 * ANNUITY)
    assert own["present_value"]["mean"] == pytest.approx(120 * ANNUITY)


def test_the_result_gives_the_cost_the_availability_and_the_choice(load):
    """A monthly wash falls 12 times in each of the five years, whatever its phase."""
    result = load("""
        [costs]
        lost = "=system.downtime * 10 [EUR/h]"
        [alternatives]
        slow.tasks.wash = { every = "1 month", duration = "2 h" }
        quick.tasks.wash = { every = "1 month", duration = "1 h" }
    """).simulate(runs=2)
    assert result.present_value == pytest.approx({"slow": 240 * ANNUITY, "quick": 120 * ANNUITY})
    expected = {"slow": 1 - 24 / 8760, "quick": 1 - 12 / 8760}
    assert result.operational_availability == pytest.approx(expected)
    assert (result.preferred, result.resolved) == ("quick", True)


def test_the_result_leaves_out_what_the_case_cannot_give(load):
    result = load('[items]\npart = { mtbf = "1000 h" }').simulate(runs=2)
    assert (result.present_value, result.operational_availability) == ({}, {})
    assert (result.preferred, result.resolved) == (None, None)


@pytest.mark.parametrize(("needed", "repair", "delay"), [(2, 438, 175.2), (1, None, None)])
def test_a_cause_has_an_expected_downtime_unless_causes_overlap(base, needed, repair, delay):
    """Two units fail 87.6 times in 43,800 h, and a task falls 43.8 times."""
    text = f"""
        [items]
        part = {{ mtbf = "1000 h", quantity = 2, needed = {needed}, mttr = "5 h", delay = "2 h" }}
        [tasks]
        service = {{ every = "1000 h", duration = "1 h" }}
    """
    causes = base(text, "--runs", 2)["downtime_by_cause"]
    expected = {"repair": repair, "delay": delay, "task": 43.8, "inspection": 0, "crew": 0}
    assert {cause: causes[cause]["analytic"] for cause in expected} == pytest.approx(expected)


def test_a_users_own_inspections_are_not_taken_for_the_expected_count(base):
    found = base(PART.replace(" }", ", inspections = 3 }"), "--runs", 2)
    assert found["inspections"]["analytic"] is None
    assert found["items"]["part"]["inspections"]["analytic"] is None


def test_a_page_holds_the_charts(lcc, cases, tmp_path):
    assert (
        lcc(
            "simulate", cases / "policies.toml", "--runs", 50, "-o", tmp_path / "page.html"
        ).exit_code
        == 0
    )
    assert "Downtime over the study, by cause" in (tmp_path / "page.html").read_text("utf-8")


CHAIN = """[markov.line]
start = "a"
up = ["a"]
transitions = [{ from = "a", to = "b", rate = "0.01 /h" }]
"""
PAIR = PART + 'other = { mtbf = "900 h", mttr = "1 h" }\n'
RANGED = "{ value = 2, low = 1, high = 3 }"


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ('[costs]\nrent = "1 EUR"', [], "the case has no items or tasks"),
        (
            PART + CHAIN + '[costs]\nc = "=markov.line.visits.b * 1 EUR"',
            [],
            "a cost depends on markov.line",
        ),
        (PART + "[support]\ncrews = 1.5", [], "support.crews is not a whole number"),
        (PART + "[fleet]\nsize = 2.5", [], "fleet.size is not a whole number"),
        (
            PART + f"[fleet]\nsize = {RANGED}",
            ["--uncertain"],
            "fleet.size is not a whole number in some draws",
        ),
        (PART, ["--set", "items.part.quantity=0.5"], "items.part.quantity is not a whole number"),
        (
            PART.replace(" }", ", quantity = [1, 1, 2, 2, 2] }"),
            [],
            "items.part.quantity changes by year",
        ),
        (PART, ["--set", "items.part.spares_held=2"], "has spares_held but no turnaround"),
        (PART, ["--set", "items.part.repair_time=lognormal"], "items.part has no repair_sd"),
        (PAIR + '[system]\nfault_tree = "xor(part, other)"', [], "(not, xor)"),
        (
            '[items]\npart = { mtbf = "9 h" }\n[support]\ncrews = 1',
            [],
            "has no mttr, which support.crews needs",
        ),
        ('[items]\npart = { mttr = "9 h" }', [], "items.part has no mtbf"),
        (
            PART + '[costs]\nc = "=1 EUR / items.part.failures"',
            ["--set", "items.part.mtbf=9000 h"],
            "costs.c of base is undefined",
        ),
        (
            PART + "[fleet]\nsize = 1000",
            ["--runs", 1_000_000],
            "events; the limit is 10,000,000,000",
        ),
        (PART + "[fleet]\nsize = 1e8", [], "GB of memory; the limit is 2 GB"),
        (PART, ["--runs", 1], "runs is 1"),
        (PART, ["--precision", "5"], "precision is 5"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_what_cannot_be_simulated_is_refused_by_name(lcc, write, text, options, cause):
    result = lcc("simulate", write(text), *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_an_event_without_an_item_is_refused(lcc, write, tmp_path):
    events = "".join(f'<basic-event name="{name}"/>' for name in ("part", "flood"))
    flood = '<define-basic-event name="flood"><float value="0.1"/></define-basic-event>'
    gate = f'<define-gate name="top"><or>{events}</or></define-gate>'
    tree = f'<define-fault-tree name="t">{gate}</define-fault-tree>'
    (tmp_path / "tree.xml").write_text(
        f"<opsa-mef>{tree}<model-data>{flood}</model-data></opsa-mef>"
    )
    assert (
        "the event flood has no item"
        in lcc("simulate", write(PART + '[system]\nfault_tree = "tree.xml"')).stderr
    )


def test_without_numba_the_command_says_how_to_install_it(lcc, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    result = lcc("simulate", write(PART))
    assert (result.exit_code, "[simulation]" in result.stderr) == (2, True)


def test_the_interval_of_a_ratio_covers_it_95_times_in_100():
    generator = np.random.default_rng(3)
    below = generator.gamma(4, size=(200, 4000))
    above = 0.3 * below + generator.normal(size=below.shape) + 0.4
    mean, error = (Tally.of(above[:70], below[:70]) + Tally.of(above[70:], below[70:])).estimate
    assert mean == pytest.approx(above.sum(axis=0) / below.sum(axis=0))
    assert np.mean(np.abs(mean - 0.4) < error) == pytest.approx(
        0.95, abs=4 * math.sqrt(0.95 * 0.05 / 4000)
    )


@pytest.mark.parametrize(
    ("mean", "error", "style", "expected"),
    [
        (0.9952524, 2.61e-5, "probability", ("0.995252", "0.000026")),
        (447.518, 0.6385, "brief", ("447.52", "0.64")),
        (448, 0.0996, "number", ("448.00", "0.10")),
        (1_434_849, 8_911, "money", ("1,434,800", "8,900")),
        (0.39451, 0.00112, "percent", ("39.45 %", "0.11 %")),
        (-0.001, 1.5, "brief", ("0.0", "1.5")),
        (193_896.3, 0, "money", ("193,896", "0")),
        (193_896.3, 3e-11, "money", ("193,896", "0")),
    ],
)
def test_an_error_has_two_digits_and_its_mean_ends_at_the_same_place(mean, error, style, expected):
    assert rounded(mean, error, style) == expected


def test_the_sentence_and_the_tables_round_alike_and_the_data_is_not_rounded(lcc, write, base):
    text = '[fleet]\nsize = 20\n[items]\npart = { mtbf = "1000 h", mttr = "1 h" }'
    printed = " ".join(lcc("simulate", write(text), "--by-year").stdout.split())
    mean, error = re.search(r"availability of (0\.\d{7}) ± (0\.00000\d\d) ", printed).groups()
    assert printed.count(f"{mean} {error} ") == 2
    assert not re.search(r"\de-\d", printed)
    exported = lcc("simulate", write(text), "--csv").stdout.splitlines()[1].split(",")
    assert float(exported[1]) == base(text)["operational_availability"]["mean"]


def test_each_note_comes_once_names_its_alternative_and_holds_for_a_simulation(simulate):
    text = """
        [support]
        crews = 1
        [alternatives.plain]
        [alternatives.watched]
        items.part = { inspect_every = "200 h", defect_warning = "100 h" }
    """
    notes = simulate(PART + text, "--runs", 30)["conventions"]
    assert [note.partition(":")[0] for note in notes if "long-run rates" in note] == ["watched"]
    assert not [note for note in notes if "a simulation adds" in note or "expected values" in note]
