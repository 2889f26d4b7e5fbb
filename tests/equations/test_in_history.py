"""What a simulated history measures, as it is reported and as a cost sees it."""

import pytest

import lcc_engine
from lcc_engine.model.equations.tasks import TASK_EQUATIONS
from tests.equations.faults import faults_of, planted

pytest.importorskip("numba")

# Each cause of downtime has its own item or task, at intervals that seldom coincide.
CASE = """
    [study]
    currency = "EUR"
    years = 20
    discount_rate = "0 %"
    [fleet]
    size = 3
    usage_rate = "24 h/day"
    [items]
    pump = { mtbf = "700 h", mttr = "7 h", downtime = "19 h", delay = "43 h" }
    strap = { mtbf = "1e12 h", replace_at = "409 h", mttr = "5 h", downtime = "23 h" }
    [items.frame]
    mtbf = "1e12 h"
    mttr = "3 h"
    inspect_every = "173 h"
    defect_warning = "90 h"
    inspection_downtime = "2.5 h"
    [tasks]
    service = { every = "521 h", duration = "9 h", downtime = "17 h" }
    [costs]
"""
# The hours down for each hour up.
DOWN = {
    "corrective": 19 / 700,
    "delay": 43 / 700,
    "replacement": 23 / 409,
    "inspection": 2.5 / 173,
    "task": 17 / 521,
}
DOWN["maintenance"] = DOWN["corrective"] + DOWN["replacement"] + DOWN["inspection"] + DOWN["task"]
AVAILABILITIES = {
    "inherent": 1 / (1 + DOWN["corrective"]),
    "achieved": 1 / (1 + DOWN["maintenance"]),
    "operational": 1 / (1 + DOWN["maintenance"] + DOWN["delay"]),
}
# Several standard errors of the 130,000 failures, and a tenth of the smallest cause's share.
SAMPLED = 0.01


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """A simulation in which a cost of its own prices each downtime and each availability."""
    amounts = {cause: f"total(system.{cause}_downtime) / total(system.uptime)" for cause in DOWN}
    amounts |= {kind: f"1 - system.{kind}_availability" for kind in AVAILABILITIES}
    costs = [
        f'{name} = {{ amount = "=({amount}) * 1 EUR", year = 0 }}'
        for name, amount in amounts.items()
    ]
    path = tmp_path_factory.mktemp("history") / "case.toml"
    path.write_text(CASE + "\n".join(costs), encoding="utf-8")
    return lcc_engine.load(path).simulate(runs=200, seed=1).to_dict()["alternatives"]["base"]


@pytest.mark.parametrize("kind", AVAILABILITIES)
def test_a_reported_availability_counts_its_own_causes(simulated, kind):
    lost = 1 - simulated[f"{kind}_availability"]["mean"]
    assert lost == pytest.approx(1 - AVAILABILITIES[kind], rel=SAMPLED)


@pytest.mark.parametrize("kind", AVAILABILITIES)
def test_a_cost_sees_an_availability_with_its_own_causes(simulated, kind):
    assert simulated["costs"][kind]["mean"] == pytest.approx(1 - AVAILABILITIES[kind], rel=SAMPLED)


@pytest.mark.parametrize("cause", DOWN)
def test_a_cost_sees_the_downtime_of_each_cause(simulated, cause):
    assert simulated["costs"][cause]["mean"] == pytest.approx(DOWN[cause], rel=SAMPLED)


def test_tasks_fall_due_by_the_exposure_of_one_system(load):
    def actions():
        case = load("""
            [study]
            years = 2
            [fleet]
            size = 3
            usage_rate = ["1100 h/year", "1700 h/year"]
            usage_ratios = ["45 km/h"]
            [tasks]
            tyres = { every = "6300 km", duration = "0 h" }
        """)
        figures = case.simulate(runs=2).to_dict()["alternatives"]["base"]
        return figures["tasks"]["tyres"]["actions"]["mean"]

    expected = 3 * 45 * (1100 + 1700) / 6300
    assert actions() == expected

    lookup = TASK_EQUATIONS.lookups["SYSTEM_EXPOSURE"]
    [fault] = faults_of(lookup)
    with planted(TASK_EQUATIONS, lookup, fault.versions[0]):
        assert actions() != expected


@pytest.mark.parametrize(("use", "life"), [("8 h/day", "200 h"), ("400 km/day", "10000 km")])
def test_the_equation_of_availability_holds_in_a_history(load, use, life):
    found = load(f"""
        fleet = {{ size = 4, usage_rate = "{use}" }}
        items.a = {{ mtbf = "{life}", mttr = "100 h" }}
        inputs.up = "=total(system.uptime)"
        [costs]
        by_name = "=system.operational_availability * 1 EUR"
        by_equation = "=up / (up + total(system.downtime)) * 1 EUR"
    """).simulate(runs=30)
    costs = found.to_dict()["alternatives"]["base"]["costs"]
    assert costs["by_equation"]["mean"] == pytest.approx(costs["by_name"]["mean"], rel=1e-12)
