"""A simulation does the same work as the expected counts. The cases are invented."""

from pathlib import Path

import pytest

import lcc_engine
from tests.analysis.test_simulation import agrees

CASES = Path(__file__).parent / "cases"


def simulated(name, runs, overrides=None, **options):
    case = lcc_engine.load(CASES / f"{name}.toml", overrides=overrides)
    return case.simulate(runs=runs, **options).to_dict()


def test_a_slow_supplier_saves_no_energy_and_no_repairs():
    found = simulated("slow-supplier", 50)
    yearly = 40 * 120_000 * (1.84 + 13_000 / 200_000)
    for own in found["alternatives"].values():
        agrees(own["present_value"], yearly * (1 - 1.04**-30) / 0.04, within=0.001)
    fast, slow = (own["downtime"]["mean"] for own in found["alternatives"].values())
    assert slow > 10 * fast


def test_where_use_is_lost_a_slow_supplier_has_fewer_failures():
    """A fifth of the fleet would be waiting for a spare if all the work were done."""
    slow = simulated("slow-supplier", 20, {"fleet.workload": "lost"})["alternatives"]["slow"]
    assert slow["failures"]["high"] < 0.9 * 720
    agrees(slow["failures"], slow["usage"]["mean"] / 200_000)


def test_crews_face_the_work_of_the_whole_fleet():
    """The load is 4/3 crews, for which Erlang's formula gives the wait of a queue for three."""
    found = simulated("crews", 60)
    assert found["preferred"] == "three"
    load = 4 / 3
    all_busy = load**3 / 6 / (1 - load / 3)
    waiting = all_busy / (1 + load + load**2 / 2 + all_busy) * load / (3 - load)
    agrees(found["alternatives"]["three"]["downtime"], 87_600 * (load + waiting))


def test_the_stock_is_found_that_best_trades_spares_against_lost_time():
    found = simulated("five-stocks", 300)
    assert found["preferred"] == "s10"
    agrees(found["alternatives"]["s10"]["present_value"], 347_000)


def test_a_planned_replacement_does_not_take_out_both_units_of_a_pair():
    found = simulated("planned-pair", 300, {"items.p.replace_at": "6064.7 h"})
    own = found["alternatives"]["base"]
    assert own["present_value"]["mean"] == pytest.approx(670_000, rel=0.03)
    assert own["downtime"]["mean"] < 5


def test_planned_replacements_that_fall_together_do_not_empty_the_shelf():
    own = simulated("planned-demand", 50, {"items.a.spares_held": 2})["alternatives"]["base"]
    assert own["replacements"]["mean"] > 200
    assert own["stock_outs"]["mean"] < 0.1 * own["failures"]["mean"]
    assert own["stock_outs"]["analytic"] < 0.1 * own["failures"]["mean"]


def test_the_stock_is_chosen_before_the_draws():
    drawn, stated = (
        simulated("hindsight", 200, overrides, uncertain=True)["alternatives"]["base"]
        for overrides in (None, {"items.a.spares_held": 8})
    )
    assert drawn["present_value"]["mean"] == pytest.approx(stated["present_value"]["mean"])


@pytest.mark.parametrize(("workload", "share"), [("shared", 1), ("lost", 10 / 11)])
@pytest.mark.parametrize(("use", "life"), [("6 h/day", "100 h"), ("300 km/day", "5000 km")])
def test_one_part_time_machine_does_its_planned_use_unless_that_is_lost(
    load, workload, share, use, life
):
    """It fails after 400 h of the calendar at the planned rate, and is then down for 40 h."""
    found = load(f"""
        fleet = {{ usage_rate = "{use}", workload = "{workload}" }}
        items.a = {{ mtbf = "{life}", mttr = "40 h" }}
        [costs.share]
        amount = "=total(fleet.delivered) / total(fleet.usage) * 1 EUR"
        year = 0
    """).simulate(runs=400)
    own = found.to_dict()["alternatives"]["base"]
    delivered = own["costs"]["share"]
    assert delivered["mean"] == pytest.approx(share, rel=0.003)
    assert delivered["low"] < delivered["high"]
    agrees(own["failures"], share * 5 * 8760 / 400)


@pytest.mark.parametrize("workload", ["shared", "lost"])
@pytest.mark.parametrize(("basis", "uptime"), [("operating", 100), ("calendar", 400)])
def test_uptime_is_on_the_cases_basis_whatever_the_unit_of_use(load, workload, basis, uptime):
    """Between repairs of 40 h it runs for 100 h, which are 400 h of the calendar as planned."""
    found = load(f"""
        system.availability_basis = "{basis}"
        items.a = {{ mtbf = "5000 km", mttr = "40 h" }}
        [fleet]
        size = 6
        usage_rate = "300 km/day"
        usage_ratios = ["50 km/h"]
        workload = "{workload}"
    """).simulate(runs=100)
    answer = found.to_dict()
    availability = answer["alternatives"]["base"]["operational_availability"]
    agrees(availability, uptime / (uptime + 40), within=0.003)
    notes = " ".join(answer["conventions"])
    assert f"on the {basis} basis" in notes
    assert ("loses its use" in notes) == (workload == "lost")
