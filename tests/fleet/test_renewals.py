"""A task makes the items that it names new. All figures are invented."""

from pathlib import Path

import numpy as np
import pytest

import lcc_engine

CASES = Path(__file__).with_name("cases")
# Under minimal repair, a cycle of t hours has (t / 6000) ^ 3 failures.
WORN = 'items.a = { life = "weibull", scale = "6000 h", shape = 3, repair = "minimal" }\n'


def values(case, name):
    return np.array(case.explain(name).value[1:])


def causes(case):
    return [warning.cause for warning in case.model.warnings]


def test_an_overhaul_that_renews_nothing_is_warned_of():
    rare, often = causes(lcc_engine.load(CASES / "overhaul-renews.toml"))
    assert "tasks.overhaul renews nothing, so a goes on ageing" in rare
    assert "system.renewed_every gives only system.renewed_mttf" in often


def test_frequent_overhauls_win_once_they_renew():
    case = lcc_engine.load(CASES / "overhaul-renews.toml", {"tasks.overhaul.renews": ["a"]})
    run = case.run().to_dict()
    assert run["ranking"] == ["often", "rare"]
    assert not causes(case)
    each_year = 3000 * (4000 / 6000) ** 3 + 5000
    expected = each_year * (1 - 1.05**-10) / 0.05
    assert run["alternatives"]["often"]["present_value"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("task", "is_warned"),
    [
        ('rebuild = { every = "1 year" }', True),
        ('c = { every = "1 year", label = "Mid-life refit" }', True),
        ('c = { every = "3 year" }', True),
        ('c = { every = "1 year" }', False),
        ('overhaul = { every = "3 year", renews = [] }', False),
    ],
)
def test_a_task_that_looks_like_an_overhaul_must_say_what_it_renews(load, task, is_warned):
    assert bool(causes(load(f"{WORN}tasks.{task}"))) is is_warned


@pytest.mark.parametrize(
    ("item", "words"),
    [
        ('mtbf = "6000 h"', "prevents no failure"),
        (
            'life = "weibull", scale = "600 h", shape = 3, inspect_every = "100 h", '
            'defect_warning = "90 h"',
            "the expected counts under inspect_every leave out",
        ),
    ],
)
def test_a_renewal_that_moves_no_count_is_warned_of_but_still_takes_parts(load, item, words):
    case = load(f"""
        items.a = {{ {item}, quantity = 3 }}
        tasks.overhaul = {{ every = "4 year", renews = ["a"] }}
    """)
    assert any(words in cause for cause in causes(case))
    assert list(values(case, "items.a.renewals")) == [0, 0, 0, 3, 0]


def simulated(size, hours, age, intervals, repair, replace_at, systems=20_000):
    """The failures and replacements by year of a Weibull unit, from sampled lives.

    The fleet only grows. An interval is (length, "h" or "year"), and `age` is in years.
    """
    generator = np.random.default_rng(5)
    counts = np.zeros((2, len(size)))
    for first, added in enumerate(np.diff(size, prepend=0)):
        if not added:
            continue
        past = 0 if first else age
        years = np.r_[0, past + np.arange(len(size) - first + 1)]
        meter = np.r_[0, past * hours[0] + np.cumsum([0, *hours[first:]])]
        ends = {meter[-1]}
        for length, clock in intervals:
            due = np.arange(length, (meter if clock == "h" else years)[-1], length)
            ends.update(due if clock == "h" else np.interp(due, years, meter))
        for start, end in zip([0, *sorted(ends)], sorted(ends), strict=False):
            now = np.full(systems, float(start))
            born = now.copy()
            worn = np.zeros(systems)
            while now.size:
                lasts = 6000 * ((worn / 6000) ** 3 + generator.exponential(size=now.size)) ** (
                    1 / 3
                )
                is_planned = born + replace_at < now + lasts - worn
                now = np.where(is_planned, born + replace_at, now + lasts - worn)
                is_in_cycle = now < end
                for kind, happens in enumerate([~is_planned, is_planned]):
                    by_year, _ = np.histogram(now[happens & is_in_cycle], meter[1:])
                    counts[kind, first:] += added * by_year / systems
                worn = np.where(is_planned, 0, lasts * (1 - repair))[is_in_cycle]
                born = np.where(is_planned | (repair == 1), now, born)[is_in_cycle]
                now = now[is_in_cycle]
    return counts


@pytest.mark.parametrize("repair", [1, 0.6, 0])
@pytest.mark.parametrize(
    ("intervals", "replace_at"),
    [
        ([(3, "year")], None),
        ([(1700, "h")], None),
        ([(2.5, "year")], 4130),
        ([(9100, "h"), (3, "year")], None),
        ([(13000, "h"), (1.5, "year"), (3, "year")], 3370),
    ],
    ids=str,
)
def test_the_counts_agree_with_sampled_lives(load, intervals, replace_at, repair):
    size = [2, 2, 3, 3, 3, 5, 5, 5]
    hours = [4000, 5500, 3000, 3000, 6500, 4000, 2000, 5000]
    tasks = [
        f't{number} = {{ every = "{length} {clock}", renews = ["a"] }}'
        for number, (length, clock) in enumerate(intervals)
    ]
    case = load(
        f"""
        [study]
        years = 8
        [fleet]
        size = {size}
        usage_rate = {{ value = {hours}, unit = "h/year" }}
        age = "3.5 year"
        [items.a]
        life = "weibull"
        scale = "6000 h"
        shape = 3
        repair = {repair}
        {f'replace_at = "{replace_at} h"' if replace_at else ""}
        [tasks]
    """
        + "\n".join(tasks)
    )
    expected = simulated(size, hours, 3.5, intervals, repair, replace_at or np.inf)
    assert values(case, "items.a.failures") == pytest.approx(expected[0], rel=0.02, abs=0.025)
    assert values(case, "items.a.replacements") == pytest.approx(expected[1], rel=0.02, abs=0.025)


def test_a_replacement_that_is_due_with_the_task_is_left_to_the_task(load):
    case = load(f"""{WORN.replace(" }", ', replace_at = "1 year" }')}
        tasks.overhaul = {{ every = "3 year", renews = ["a"] }}
    """)
    assert list(values(case, "items.a.replacements")) == [1, 1, 0, 1, 1]


def test_a_larger_task_renews_in_place_of_the_one_that_it_includes(load):
    case = load(f"""{WORN}
        fleet.usage_rate = "3000 h/year"
        tasks.service = {{ every = "1 year", renews = ["a"] }}
        tasks.overhaul = {{ every = "4 year", includes = "service" }}
    """)
    assert values(case, "items.a.failures") == pytest.approx([1 / 8] * 5)
    assert values(case, "items.a.renewals") == pytest.approx([1] * 5)


@pytest.mark.parametrize(
    ("years", "cycles"), [((4,), [4]), ((3, 6), [3]), ((4, 6), [4, 2, 2, 4])], ids=str
)
def test_a_staggered_fleet_has_the_mean_of_the_cycle(load, years, cycles):
    text = WORN + 'fleet = { staggered = true, size = [2, 2, 5, 5, 5], usage_rate = "3000 h/year" }'
    for every in years:
        text += f'\ntasks.t{every} = {{ every = "{every} year", renews = ["a"] }}'
    case = load(text)
    a_year = sum((length / 2) ** 3 for length in cycles) / sum(cycles)
    assert values(case, "items.a.failures") == pytest.approx(a_year * np.array([2, 2, 5, 5, 5]))
    assert not causes(case)


def test_a_staggered_fleet_says_that_an_item_which_nothing_renews_starts_new(load):
    [cause] = causes(load(WORN + "fleet.staggered = true"))
    assert cause == "fleet.staggered spreads only the tasks, so a starts new in every system"


def test_a_mission_starts_from_the_latest_renewal_on_any_clock(load):
    case = load(f"""{WORN}
        fleet.usage_rate = "3000 h/year"
        mission = {{ duration = "600 h", age = "7 year" }}
        tasks.overhaul = {{ every = "5 year", renews = ["a"] }}
        tasks.service = {{ every = "9000 h", renews = ["a"] }}
    """)
    # At 21,000 h, the overhaul was at 15,000 h and the last service at 18,000 h.
    hazard = (3600 / 6000) ** 3 - (3000 / 6000) ** 3
    assert case.explain("system.reliability").value == pytest.approx(np.exp(-hazard))


def test_each_draw_has_its_own_interval(load):
    case = load(f"""{WORN}
        fleet.usage_rate = "3000 h/year"
        costs.repairs = "=sum(items.failures) * 1 EUR"
        [study]
        currency = "EUR"
        years = 6
        discount_rate = 0
        [tasks.overhaul]
        every = {{ value = 4, low = 3, high = 6, unit = "year", distribution = "uniform" }}
        renews = ["a"]
    """)
    every = np.linspace(3, 6, 3001)
    expected = np.mean((every / 2) ** 3 + ((6 - every) / 2) ** 3)
    found = case.risk(samples=1024).to_dict()["alternatives"]["base"]
    assert found["mean"] == pytest.approx(expected, rel=2e-3)


def test_one_row_of_a_long_table_is_renewed(load, tmp_path):
    rows = [f"p{number},weibull,6000,3,minimal" for number in range(60)]
    text = "\n".join(["name,life,scale (h),shape,repair", *rows])
    (tmp_path / "parts.csv").write_text(text, encoding="utf-8")
    case = load("""
        tables.items = "parts.csv"
        fleet.usage_rate = "6000 h/year"
        tasks.service = { every = "1 year", renews = ["p7", "p9"] }
    """)
    in_all = case.model.first.value("items.failures")[0].sum(axis=1)
    assert in_all == pytest.approx([5 if row in (7, 9) else 125 for row in range(60)])


def test_an_attribute_called_renewals_stays_the_users_own(load):
    case = load(WORN + 'items.b = { mtbf = "1 year", renewals = 7 }')
    assert case.explain("items.b.renewals").value == 7
