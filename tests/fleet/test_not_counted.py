"""An answer names the stated keys that none of its figures rests on. All figures are invented."""

import pytest

import lcc_engine
from lcc_engine.analysis.not_counted import not_counted_line

PARTS_ONLY = """
    [items]
    seal = { mtbf = "900 h", mttr = "5 h", delay = "20 h", price = "40 EUR" }

    [system]
    renewed_every = "500 h"

    [costs]
    parts = "=sum(items.failures * items.price)"
"""


def not_counted(result):
    return result.to_dict()["not_counted"]


def test_each_command_names_what_its_own_figures_leave_out(load):
    case = load(PARTS_ONLY)
    assert not_counted(case.budget()) == ["items.mttr", "items.delay", "system.renewed_every"]
    assert not_counted(case.run()) == ["system.renewed_every"]
    assert not_counted(case.ram()) == []


def test_the_line_comes_last_and_only_if_there_is_something_to_name(write, lcc):
    file = write(PARTS_ONLY)
    assert lcc("run", file).stdout.splitlines()[-1] == "Not counted here: system.renewed_every."
    assert "Not counted" not in lcc("ram", file).stdout


def test_a_key_counts_once_a_cost_reaches_it_however_that_is_written(load):
    case = load(PARTS_ONLY + 'waiting = "=items.seal.delay * 3 [EUR/h]"')
    assert not_counted(case.budget()) == ["items.mttr", "system.renewed_every"]


def test_a_key_that_counts_in_one_alternative_is_named_only_without_that_one(load):
    case = load(
        PARTS_ONLY
        + """
        [alternatives]
        plain = {}
        priced = { costs.lost = "=system.downtime * 3 [EUR/h]" }
        """
    )
    assert "items.delay" not in not_counted(case.budget())
    assert "items.delay" in not_counted(case.budget(alternative="plain"))


def test_a_report_names_only_what_none_of_its_parts_counts(load):
    case = load(PARTS_ONLY, {"mission.repair_allowance": "9 h", "mission.systems_needed": 1})
    report = case.report(runs=0).to_dict()
    assert "system.renewed_every" in report["run"]["not_counted"]
    # Without a mission.duration, nothing asks how many systems must complete it.
    assert report["not_counted"] == ["mission.systems_needed"]


def test_a_key_that_only_the_expected_counts_read_is_not_counted_in_a_simulation(load):
    case = load(
        """
        [items]
        seal = { mtbf = "900 h", mttr = "5 h", crew = 2 }

        [costs]
        lost = "=system.downtime * 3 [EUR/h]"
        """
    )
    assert not_counted(case.simulate(runs=2)) == ["items.crew"]


def test_an_age_is_named_where_nothing_ages_but_an_age_of_zero_is_never_named(load):
    assert "fleet.age" in not_counted(load(PARTS_ONLY, {"fleet.age": "900 h"}).run())
    assert "fleet.age" not in not_counted(load(PARTS_ONLY, {"fleet.age": 0}).run())


def test_an_attribute_of_the_users_own_is_no_key_even_with_the_name_of_one(load):
    case = load(PARTS_ONLY.replace("seal = {", 'seal = { shape = 3, label = "Shaft seal",'))
    assert not_counted(case.run()) == ["system.renewed_every"]


def test_a_stated_number_is_explained_without_a_list_of_all_else(load):
    case = load(PARTS_ONLY)
    assert not_counted(case.explain("items.seal.price")) == []
    assert not_counted(case.explain("system.downtime")) == ["system.renewed_every"]


def test_a_long_parts_list_is_named_by_column(load, tmp_path):
    rows = [f"part{number},{900 + number},5,{1 + number % 9},40" for number in range(300)]
    table = "\n".join(["name,mtbf (h),mttr (h),severity,price (EUR)", *rows])
    (tmp_path / "parts.csv").write_text(table, "utf-8")
    case = load(
        """
        [tables]
        items = "parts.csv"

        [costs]
        parts = "=sum(items.failures * items.price)"
        """
    )
    assert not_counted(case.run()) == ["items.severity"]
    assert not_counted(case.budget()) == ["items.mttr", "items.severity"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (["items.mttr", "items.crew"], "items.mttr, items.crew"),
        (["items.mttr", "items.crew", "items.delay"], "items.{mttr, crew, delay}"),
        (["tasks.every", "tasks.crew", "mission.duration"], "[tasks], mission.duration"),
    ],
)
def test_the_line_names_a_section_once(keys, words):
    stated = ["items.mtbf", *keys]
    assert not_counted_line(keys, stated) == f"Not counted here: {words}."


@pytest.mark.parametrize("name", ["starter", "pumps", "radar", "wagon"])
def test_a_shipped_comparison_has_nothing_to_name(name, cases):
    assert not_counted(lcc_engine.load(cases / f"{name}.toml").run()) == []
