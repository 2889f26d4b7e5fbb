"""Tasks and bases, from the case to its simulation. The cases are invented."""

import numpy as np
import pytest

from tests.analysis.test_simulation import agrees

pytest.importorskip("numba")

TASKS = """
    [study]
    years = 9
    [fleet]
    size = [4, 4, 7, 7, 7, 7, 7, 3, 3]
    usage_rate = "3000 h/year"
    [items]
    seal = { mtbf = "2000 h", mttr = "5 h" }
    bearing = { life = "weibull", scale = "6000 h", shape = 2, repair = "minimal", mttr = "0 h" }
    [tasks]
    wash = { every = "50 day", duration = "2 h" }
    service = { every = "3000 h", duration = "8 h" }
    overhaul = { every = "9000 h", duration = "60 h", includes = "service", renews = ["bearing"] }
"""


@pytest.mark.parametrize(
    "fleet", [{}, {"fleet.age": "7000 h"}, {"fleet.age": "1 year"}, {"fleet.staggered": True}]
)
def test_tasks_and_what_they_renew_do_the_same_work_as_the_expected_counts(load, fleet):
    own = load(TASKS, fleet).simulate(runs=1500).to_dict()["alternatives"]["base"]
    # The service keeps in step with the overhaul, so each system does a whole number of them.
    service = own["tasks"].pop("service")["actions"]
    assert service["mean"] == pytest.approx(service["analytic"], rel=0.05)
    figures = [task["actions"] for task in own["tasks"].values()]
    figures += [item["failures"] for item in own["items"].values()]
    for figure in figures:
        agrees(figure, figure["analytic"])
    for name in ("task_actions", "failures"):
        yearly = own["by_year"][name]
        np.testing.assert_allclose(yearly["mean"], yearly["analytic"], rtol=0.04)


def test_the_last_overhaul_of_the_study_is_not_put_off_by_uneven_use(load):
    """Four systems have one at the ends of years 3 and 6. Three more join, with years 5 and 8."""
    case = load(TASKS, {"study.years": 8, "fleet.size": [4, 4, 7, 7, 7, 7, 7, 7]})
    overhauls = case.simulate(runs=50).to_dict()["alternatives"]["base"]["tasks"]["overhaul"]
    assert overhauls["actions"]["mean"] == 14


BASES = """
    [study]
    years = 30
    [fleet]
    size = 1000
    usage_rate = "1000 km/year"
    [support]
    bases = 5
    shipping_time = "0.01 year"
    [items.radio]
    mtbf = "=1e6 km / 116"
    mttr = "0 h"
    base_repair_share = "20 %"
    base_turnaround = "0.01 year"
    turnaround = "0.02531 year"
    spares_held = { depot = 1, bases = 1 }
    [items.frame]
    mtbf = "1e9 year"
    mttr = "0 h"
"""


def test_sherbrookes_five_bases_have_their_exact_backorders(load):
    found = load(BASES).simulate(runs=100).to_dict()
    own = found["alternatives"]["base"]
    agrees(own["downtime_by_cause"]["spares"], 0.607830 * 30 * 8760)
    assert own["items"]["radio"]["stock"][1] == 6
    assert own["stock_outs"]["analytic"] is None
    assert "support.bases" not in str(found["not_counted"])


def test_bases_without_a_stock_by_place_are_one_store(load):
    text = BASES.replace("{ depot = 1, bases = 1 }", "3")
    pooled, one_site = (
        load(case).simulate(runs=5).to_dict() for case in (text, text.replace("bases = 5", ""))
    )
    assert pooled["alternatives"] == one_site["alternatives"]
    assert "support.bases" in str(pooled["not_counted"])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('base_turnaround = "0.01 year"', "", "base_turnaround"),
        ('shipping_time = "0.01 year"', "", "shipping_time"),
        ("bases = 1 }", "bases = 1.5 }", "whole number"),
    ],
)
def test_a_stock_by_place_that_cannot_be_simulated_is_refused(lcc, write, old, new, cause):
    result = lcc("simulate", write(BASES.replace(old, new)))
    assert (result.exit_code, cause in result.stderr) == (2, True)
