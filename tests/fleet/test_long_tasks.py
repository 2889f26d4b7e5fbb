"""A long task falls when it is due. All figures are invented."""

import random
from pathlib import Path

import numpy as np
import pytest

import lcc_engine

CASES = Path(__file__).with_name("cases")


def actions(case, task):
    return list(case.explain(f"tasks.{task}.actions").value[1:])


def test_an_overhaul_is_not_charged_before_it_is_due():
    run = lcc_engine.load(CASES / "overhaul-due.toml").run().to_dict()
    assert run["ranking"] == ["A", "B"]
    expected = 40 * 7.2e6 + 40 * 1.4e6 / 1.04**16
    assert run["alternatives"]["A"]["present_value"] == pytest.approx(expected)
    assert run["alternatives"]["B"]["present_value"] == pytest.approx(40 * 8.2e6)


def test_an_overhaul_breaks_the_ceiling_of_its_own_year():
    case = lcc_engine.load(CASES / "overhaul-budget.toml")
    assert "falls when due" in " ".join(case.run().to_dict()["conventions"])
    assert "350,000 short, in year 5" in case.budget().finding
    present_value = case.run().to_dict()["alternatives"]["base"]["present_value"]
    assert present_value == pytest.approx(500_000 / 1.05**5)


def test_a_staggered_fleet_spreads_long_tasks_evenly():
    case = lcc_engine.load(CASES / "overhaul-budget.toml", {"fleet.staggered": True})
    assert actions(case, "overhaul") == pytest.approx([1 / 5] * 9)
    assert "spread evenly" in " ".join(case.run().to_dict()["conventions"])


@pytest.mark.parametrize(
    ("small", "expected"),
    [
        ("3 month", [4, 4, 4, 4, 4, 3, 4]),
        ("1 year", [1, 1, 1, 1, 1, 0, 1]),
        ("2 year", [0.5, 0.5, 0.5, 0.5, 0, 0, 0.5]),
        ("3 year", [0, 0, 1, 0, 0, 0, 0]),
    ],
)
def test_an_overhaul_takes_the_place_of_one_smaller_task_when_it_comes(load, small, expected):
    case = load(f"""
        [study]
        years = 7
        [tasks]
        small = {{ every = "{small}" }}
        overhaul = {{ every = "6 year", includes = "small" }}
    """)
    assert actions(case, "small") == pytest.approx(expected)


@pytest.mark.parametrize("larger", [(3, 4), (2, 3), (2, 4), (2, 3, 4), (4, 6)])
def test_several_includers_take_the_place_of_a_yearly_task_once(load, larger):
    text = '[study]\nyears = 24\n[tasks]\nsmall = { every = "1 year" }\n'
    for years in larger:
        text += f't{years} = {{ every = "{years} year", includes = "small" }}\n'
    alone = [int(all(year % years for years in larger)) for year in range(1, 25)]
    found = actions(load(text), "small")
    assert sum(found) == pytest.approx(sum(alone))
    if min(larger) > 2:
        assert found == pytest.approx(alone)


def walked(size, hours, age_in_months, intervals):
    """The actions by year of a small task and one that includes it, month by month in each system.

    An interval is (length, "h" or "month"). The large task takes the place of the next small one.
    """
    done = np.zeros((2, len(size)))
    fleet = []
    for year, wanted in enumerate(size):
        fleet = fleet[max(len(fleet) - wanted, 0) :]
        fleet += [{"h": 0, "month": 0, "covered": False} for _ in range(wanted - len(fleet))]
        for system in fleet:
            for month in range(0 if year else -age_in_months, 12):
                before = dict(system)
                system["h"] += hours[year] // 12
                system["month"] += 1
                small_is_due, large_is_due = (
                    system[clock] // length > before[clock] // length for length, clock in intervals
                )
                system["covered"] |= large_is_due
                if month >= 0:
                    done[:, year] += small_is_due and not system["covered"], large_is_due
                system["covered"] &= not small_is_due
    return done


@pytest.mark.parametrize("seed", range(12))
def test_long_tasks_agree_with_a_walk_through_each_system(load, seed):
    generator = random.Random(seed)
    size = [generator.randint(1, 5) for _ in range(25)]
    hours = [generator.choice([0, 1200, 1200]) if year else 1200 for year in range(25)]
    age = generator.choice([0, 7, 36, 100])
    small = generator.choice([(36, "month"), (41, "month"), (3000, "h")])
    large = generator.choice([(144, "month"), (127, "month"), (9000, "h"), (7700, "h")])
    case = load(f"""
        [study]
        years = 25
        [fleet]
        size = {size}
        usage_rate = {{ value = {hours}, unit = "h/year" }}
        age = "{age} month"
        [tasks]
        small = {{ every = "{small[0]} {small[1]}" }}
        large = {{ every = "{large[0]} {large[1]}", includes = "small" }}
    """)
    expected = walked(size, hours, age, [small, large])
    assert actions(case, "small") == pytest.approx(expected[0])
    assert actions(case, "large") == pytest.approx(expected[1])


def test_a_draw_moves_the_date_but_never_makes_a_long_task_a_rate(load):
    case = load("""
        costs.overhaul = "=sum(tasks.actions) * 1 EUR"
        [study]
        currency = "EUR"
        years = 5
        discount_rate = 0
        [tasks.overhaul]
        every = { value = 3, low = 1, high = 5, unit = "year", distribution = "uniform" }
    """)
    # There are n or more overhauls if the interval is at most 5 / n years.
    expected = sum((5 / count - 1) / 4 for count in range(1, 6))
    found = case.risk(samples=4096).to_dict()["alternatives"]["base"]
    assert found["mean"] == pytest.approx(expected, abs=0.02)


def test_a_search_finds_the_interval_at_which_the_cost_jumps():
    # One overhaul in year 16 is worth 29.9M, and two in years 15 and 30 are worth 48.4M, against
    # the 40M more that B costs to buy.
    found = lcc_engine.load(CASES / "overhaul-due.toml").break_even().to_dict()
    switch = found["switch_values"]["alternatives.A.tasks.midlife.every"]
    assert switch["value"] == pytest.approx(15)
    assert switch["preferred"] == "B"


def test_a_jump_at_the_stated_interval_is_found_on_its_own_side():
    overrides = {"alternatives.A.tasks.midlife.every": "15 year"}
    finding = lcc_engine.load(CASES / "overhaul-due.toml", overrides).break_even().finding
    assert "A wins if alternatives.A.tasks.midlife.every rises above 15 year" in finding


def test_the_rows_of_a_long_table_are_judged_one_by_one(load, tmp_path):
    rows = [f"t{months},{months}," for months in range(1, 61)] + ["big,120,t60"]
    text = "\n".join(["name,every (month),includes", *rows])
    (tmp_path / "tasks.csv").write_text(text, encoding="utf-8")
    case = load('tables.tasks = "tasks.csv"\n[study]\nyears = 10')
    found = case.model.first.value("tasks.actions")[0, :, 1:]
    assert found[23] == pytest.approx([0.5] * 10)
    assert list(found[35]) == [0, 0, 1] * 3 + [0]
    assert list(found[59]) == [0, 0, 0, 0, 1, 0, 0, 0, 0, 0]
