"""What a case states reaches its simulation under the right key and on the right clock.

All figures are invented.
"""

import pytest

pytest.importorskip("numba")

approx = pytest.approx

ONE_YEAR = '[study]\ncurrency = "EUR"\nyears = 1\ndiscount_rate = "0 %"\n'
# About five standard errors of a count of 100,000 failures and what they bring.
SAMPLED = 0.02


@pytest.fixture
def simulate(load):
    def simulate(text, runs=2):
        return load(text + ONE_YEAR).simulate(runs=runs, seed=1).to_dict()["alternatives"]["base"]

    return simulate


@pytest.mark.parametrize("share", [0, 0.4, 1])
def test_a_unit_in_standby_fails_at_its_dormant_share_of_the_running_rate(simulate, share):
    text = f"""
        [items.pump]
        mtbf = "8.76 h"
        mttr = "0 h"
        quantity = 2
        needed = 1
        standby = "warm"
        dormant_share = {share}
    """
    failures = simulate(text, runs=100)["failures"]["mean"]
    assert failures == approx(1000 * (1 + share), rel=SAMPLED)


@pytest.mark.parametrize(("false_alarms", "induced"), [(0.5, 0), (0, 0.25), (0.5, 0.25)])
def test_false_alarms_and_induced_failures_both_add_repairs(simulate, false_alarms, induced):
    text = f"""
        costs.repairs = "=sum(items.corrective_actions) * 1 EUR"
        [items.pump]
        mtbf = "8.76 h"
        mttr = "0 h"
        no_fault_found = {false_alarms}
        induced_failures = {induced}
    """
    repairs = simulate(text, runs=100)["present_value"]["mean"]
    assert repairs == approx(1000 * (1 + false_alarms + induced), rel=SAMPLED)


def test_false_alarms_follow_the_failures_that_inspections_miss(simulate):
    text = """
        [items.pump]
        life = "weibull"
        scale = "9 h"
        shape = 2.5
        mttr = "0 h"
        inspect_every = "1 h"
        defect_warning = "1.5 h"
        defect_detection = "80 %"
        no_fault_found = 2
    """
    found = simulate(text, runs=300)
    assert found["replacements"]["mean"] > found["failures"]["mean"]
    repairs = found["corrective_actions"]["mean"]
    assert repairs == approx(3 * found["failures"]["mean"], rel=SAMPLED)


@pytest.mark.parametrize("life", ["1e12 h", "1e9 year"])
@pytest.mark.parametrize(("interval", "count"), [("50 day", 7), ("1200 h", 3)])
@pytest.mark.parametrize(
    ("keys", "counted"),
    [("replace_at", "replacements"), ('defect_warning = "1 h"\ninspect_every', "inspections")],
)
def test_an_interval_keeps_its_own_clock_whatever_that_of_the_life(
    simulate, life, interval, count, keys, counted
):
    # The year has 365 days, and 4380 hours of use.
    text = f"""
        fleet.usage_rate = "12 h/day"
        costs.visits = "=sum(items.{counted}) * 1 EUR"
        [items.frame]
        mtbf = "{life}"
        mttr = "0 h"
        {keys} = "{interval}"
    """
    assert simulate(text)["present_value"]["mean"] == approx(count)


@pytest.mark.parametrize(
    ("vital", "other", "hours_down"),
    [
        ("repair_priority = 1", "", 72),
        ("repair_priority = 50", "", 72),
        ("repair_priority = 50", "repair_priority = 60", 72),
        ("", "repair_priority = 50", 72 + 100),
    ],
)
def test_an_item_with_any_priority_comes_before_one_without(simulate, vital, other, hours_down):
    # `other` fails a day into the work on `vital`, which alone stops the system.
    text = f"""
        support.crews = 1
        [items.vital]
        life = "normal"
        mean = "200 day"
        sd = "1e-9 day"
        mttr = "72 h"
        {vital}
        [items.other]
        life = "normal"
        mean = "201 day"
        sd = "1e-9 day"
        mttr = "100 h"
        needed = 0
        {other}
    """
    assert simulate(text)["downtime"]["mean"] == approx(hours_down)


@pytest.mark.parametrize(
    ("key", "formula", "planned"),
    [
        ("support.crews", "ceil(total(sum(items.failures)) / 2)", 2),
        ("support.fill_rate", "total(sum(items.failures)) / 100", 0.0365),
    ],
)
def test_support_that_is_sized_from_expected_failures_is_the_same_in_every_history(
    simulate, key, formula, planned
):
    # 3.65 failures are expected.
    text = f"""
        items.pump = {{ mtbf = "100 day", mttr = "0 h" }}
        {key} = "={formula}"
        costs.standing = "={key} * 1 EUR"
    """
    cost = simulate(text, runs=50)["present_value"]
    assert [cost["low"], cost["mean"], cost["high"]] == approx([planned] * 3)
