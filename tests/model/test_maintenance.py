"""Fleet, items, tasks and the system measures derived from them."""

from math import exp, log

import numpy as np
import pytest

import lcc_engine

approx = pytest.approx

# 2 systems at 10 h/day: 7300 h, 87,600 cycles and 525,600 miles a year.
FLEET = """
fleet = { size = 2, usage_rate = "10 h/day", usage_ratios = ["12 cycle/h", "72 mi/h"] }
mission = { duration = "5 h", repair_allowance = "3 h" }
"""


def test_the_default_fleet_is_one_system_round_the_clock(load):
    assert load("").explain("fleet.usage").value == approx([0, *[8760] * 5])


def test_systems_added_are_the_rises_in_the_fleet(load):
    assert load("fleet.size = [2, 5, 3, 4, 4]").explain("fleet.added").value == approx(
        [0, 2, 3, 0, 1, 0]
    )


@pytest.mark.parametrize(
    ("item", "failures"),
    [
        ('mtbf = "730 h"', 10),
        ('mtbf = "730 h", quantity = 3, duty = "50 %"', 15),
        ('mtbf = "730 h", quantity = 0', 0),
        ('failure_rate = "0.002 /h"', 14.6),
        ('failure_rate = "3 per 1e6 h"', 0.0219),
        ('mtbf = "24 h"', 7300 / 24),
        ('mtbf = "1 day"', 730),
        ('mtbf = "6 month"', 4),
        ('failure_rate = "3 /year"', 6),
        ('mtbf = "876 cycle"', 100),
        ('mtbf = "5256 mi"', 100),
        ('mtbf = "1609.344 km"', 525.6),
        ("reliability = 0.99", -1460 * log(0.99)),
        ("reliability = 1", 0),
    ],
)
def test_failures_follow_the_items_own_clock(load, item, failures):
    case = load(f"{FLEET}items.a = {{ {item} }}")
    assert case.explain("items.a.failures").value == approx([0, *[failures] * 5])


def test_items_on_different_clocks_share_one_table(load):
    case = load(f"""{FLEET}
items.a.mtbf = "730 h"
items.b.mtbf = "6 month"
items.c = {{ mtbf = "365 h", quantity = 2 }}
items.d.mtbf = "876 cycle"
items.e.failure_rate = "0.01 /h"
items.f.mtbf = "3 month"
""")
    failures = {name: years[1] for name, years in case.explain("items.failures").value.items()}
    assert failures == approx({"a": 10, "b": 4, "c": 40, "d": 100, "e": 73, "f": 8})


def test_the_studys_own_units_count_use(load):
    case = load(
        'fleet.usage_rate = "2 sortie/day"\nitems.a.mtbf = "73 sortie"', {"study.units": ["sortie"]}
    )
    assert case.explain("items.a.failures").value[1] == approx(10)


def test_duty_on_the_calendar_clock_is_a_warning(load):
    case = load('items.a = { mtbf = "1 year", duty = 0.5 }')
    assert case.explain("items.a.failures").value[1] == approx(1)
    assert "duty has no effect" in case.warnings[0].cause


@pytest.mark.parametrize(
    ("every", "actions"), [("500 h", 14.6), ("3 month", 8), ("8760 cycle", 10), ("2 year", 1)]
)
def test_tasks_fall_due_by_use_or_by_calendar(load, every, actions):
    assert load(f'{FLEET}tasks.t.every = "{every}"').explain("tasks.t.actions").value == approx(
        [0, *[actions] * 5]
    )


@pytest.mark.parametrize(
    "tasks",
    [
        {"a": (1, []), "b": (3, ["a"]), "c": (12, ["b"])},
        {"a": (1, []), "b": (3, ["a"]), "c": (12, ["a", "b"])},
        {"a": (1, []), "b": (2, ["a"]), "c": (3, ["a"])},
        {"a": (1, []), "b": (2, ["a"]), "c": (3, ["a"]), "d": (4, ["a"])},
        {"a": (1, []), "b": (2, ["a"]), "c": (3, ["a"]), "d": (12, ["b", "c"])},
    ],
)
def test_a_larger_task_replaces_those_it_includes_as_in_a_diary(load, tasks):
    def covers(name):
        return {each for direct in tasks[name][1] for each in (direct, *covers(direct))}

    diary = dict.fromkeys(tasks, 0)
    for month in range(1, 13):
        due = {name for name, (every, _) in tasks.items() if month % every == 0}
        for name in due.difference(*map(covers, due)):
            diary[name] += 1

    lines = [
        f'tasks.{name} = {{ every = "{n} month", includes = {small} }}'
        for name, (n, small) in tasks.items()
    ]
    actions = load("\n".join(lines)).explain("tasks.actions").value
    assert {name: years[1] for name, years in actions.items()} == approx(diary)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        # In a year: 10 failures of a, 20 of b and 8 services in 7300 h.
        ("mtbf", 7300 / 30),
        ("mtbcf", 7300 / 30),
        ("mtbm", 7300 / 38),
        ("mttr", (40 + 40) / 30),
        ("mean_downtime", (50 + 24 + 60) / 38),
        ("inherent_availability", 7300 / (7300 + 50)),
        ("achieved_availability", 7300 / (7300 + 50 + 24)),
        ("operational_availability", 7300 / (7300 + 50 + 24 + 60)),
        ("downtime", [0, *[134] * 5]),
        ("reliability", exp(-5 / 730 - 5 / 365)),
        # Only no failure, or one of b, fits the allowance.
        ("dependability", exp(-5 / 730 - 5 / 365) * (1 + 5 / 365)),
    ],
)
def test_system_measures(load, name, expected):
    case = load(f"""{FLEET}
items.a = {{ mtbf = "730 h", mttr = "4 h", downtime = "1 h", delay = "6 h" }}
items.b = {{ mtbf = "365 h", mttr = "2 h" }}
tasks.t = {{ every = "3 month", duration = "3 h" }}
""")
    assert case.explain(f"system.{name}").value == approx(expected, rel=1e-12)


def test_measures_weigh_years_by_their_frequency(load):
    case = load(
        'fleet.size = [1, 3, 0, 0, 0]\nitems.a.mtbf.by_year = { 1 = "100 h", "2-" = "300 h" }'
    )
    assert case.explain("system.mtbf").value == approx(4 / (1 / 100 + 3 / 300))


def test_up_time_is_calendar_time_where_use_is_not_in_hours(load):
    case = load('fleet.usage_rate = "1000 km/year"\nitems.a = { mtbf = "100 km", mttr = "2 day" }')
    assert case.explain("system.inherent_availability").value == approx(365 / 385)


@pytest.mark.parametrize(
    ("duration", "mtbf", "hazard"),
    [
        ("2 day", "100 h", 0.2),
        ("2 day", "20 day", 0.1),
        ("12 h", "5 day", 0.1),
        ("120 cycle", "100 h", 0.1),
    ],
)
def test_a_mission_is_converted_to_the_items_clock(load, duration, mtbf, hazard):
    case = load(f'{FLEET}items.a.mtbf = "{mtbf}"', {"mission.duration": duration})
    assert case.explain("system.reliability").value == approx(exp(-hazard))


def test_repairs_that_fill_the_allowance_exactly_are_within_it(load):
    case = load(
        'mission = { duration = "1 h", repair_allowance = "18 min" }\n'
        'items.a = { mtbf = "1 h", mttr = "0.1 h" }'
    )
    assert case.explain("system.dependability").value == approx(exp(-1) * (1 + 1 + 1 / 2 + 1 / 6))


def test_an_empty_table_sums_to_zero(load):
    case = load(
        'costs.x = "=5 EUR + sum(items.failures * items.parts) + '
        'sum(tasks.actions * tasks.duration) * 9 [EUR/h]"'
    )
    assert case.explain("lcc.total").value == 25


def test_a_summary_leaves_out_what_it_cannot_compute(load):
    case = load('items.a.mtbf = "876 h"\ncosts.x = "=sum(items.failures) * 1 EUR"')
    assert set(case.run().to_dict()["alternatives"]["base"]["system"]) == {"mtbf", "mtbcf", "mtbm"}
    with pytest.raises(lcc_engine.CaseError, match=r"items\.a has no mttr"):
        case.explain("system.mttr")


def test_a_mission_is_judged_even_if_no_fleet_serves(load):
    case = load(f'{FLEET}items.a.mtbf = "100 h"', {"fleet.size": 0})
    assert case.explain("system.reliability").value == approx(exp(-0.05))


def test_cost_per_use_is_the_price_that_pays_for_everything(load):
    use = np.array([1, 2, 2, 2, 2]) * 1000
    case = load(
        'fleet = { size = [1, 2, 2, 2, 2], usage_rate = "1000 km/year" }\n'
        "costs.x = { amount = 900, year = 0 }"
    )
    price = case.run().to_dict()["alternatives"]["base"]["cost_per_use"]
    assert price == {"value": approx(900 / (use @ 1.1 ** -np.arange(1, 6))), "unit": "EUR/km"}
