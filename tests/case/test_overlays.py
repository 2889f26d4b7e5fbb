import pytest

import lcc_engine
from lcc_engine.case.overrides import parse_assignment

TWO = """
[inputs]
price = { value = 100, low = 90, high = 120, source = "quote" }
count = 2

[costs.running]
parts = { amount = "=price * count * 1 EUR", years = "2-3" }
rent = 10

[alternatives.old]
[alternatives.new]
"""


def by_year(case, alternative="new"):
    return case.run().to_dict()["alternatives"][alternative]["by_year"]


@pytest.mark.parametrize(
    ("overlay", "expected"),
    [
        ("inputs.count = 3", [0, 10, 310, 310, 10, 10]),
        ("inputs.price = 500", [0, 10, 1010, 1010, 10, 10]),
        ("costs.running.fuel = 1", [0, 11, 211, 211, 11, 11]),
        ("costs.running.parts = 5", [0, 10, 15, 15, 10, 10]),
        ("costs.running.parts.year = 5", [0, 10, 10, 10, 10, 210]),
        ("costs.running.parts = { by_year = { 0 = 7 } }", [7, 10, 10, 10, 10, 10]),
        ("costs.running.rent.year = 0", [10, 0, 200, 200, 0, 0]),
        ("costs.running = 1", [0, 1, 1, 1, 1, 1]),
        ("study.years = 3", [0, 10, 210, 210]),
    ],
)
def test_an_overlay_changes_only_what_it_names_in_its_own_alternative(load, overlay, expected):
    case = load(TWO + overlay)
    assert by_year(case) == pytest.approx(expected)
    assert by_year(case, "old") == pytest.approx([0, 10, 210, 210, 10, 10])


def test_a_replaced_value_loses_its_source(load):
    case = load(TWO + "inputs.price = { value = 500 }")
    assert [
        case.explain("price", alternative=name).to_dict()["source"] for name in ("old", "new")
    ] == ["quote", None]


def test_a_failure_rate_displaces_an_mtbf(load):
    case = load(
        TWO + 'items.seal.failure_rate = "0.01 /h"\n[items.seal]\nmtbf = "50 h"\nmttr = "2 h"'
    )
    availability = case.explain("system.inherent_availability", alternative="new").to_dict()[
        "value"
    ]
    assert availability == pytest.approx(100 / 102)


def test_rivals_in_one_table_are_refused(problems):
    assert (
        "both year and years"
        in problems('[costs]\na = { amount = 1, year = 1, years = "2-3" }')[0].cause
    )


def test_each_file_extends_one_named_relative_to_itself(write, tmp_path):
    (tmp_path / "common").mkdir()
    write(TWO + "inputs.price = 50", "common/base.toml")
    write('extends = "base.toml"\ninputs.count = 3\ncosts.running.rent = 20', "common/site.toml")
    case = lcc_engine.load(
        write("extends = 'common\\site.toml'\nalternatives.new.costs.running.parts.year = 1")
    )
    assert by_year(case) == pytest.approx([0, 170, 20, 20, 20, 20])
    assert by_year(case, "old") == pytest.approx([0, 20, 320, 320, 20, 20])


def test_a_fault_is_placed_in_the_file_that_holds_it(write, problems):
    base = write('[costs]\na = "=nothing"', "base.toml")
    assert [(problem.file, problem.line) for problem in problems('extends = "base.toml"')] == [
        (str(base), 2)
    ]


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ('"case.toml"', "circle"),
        ('"back.toml"', "circle"),
        ('"bak.toml"', "mean back.toml"),
        ("[1]", "one file"),
    ],
)
def test_a_broken_extends_is_refused_at_its_line(write, problems, target, words):
    write('\n# comment\nextends = "./case.toml"', "back.toml")
    (problem,) = problems(f"format = 1\nextends = {target}")
    assert words in str(problem)
    assert problem.line == 2


@pytest.mark.parametrize(
    ("assignment", "old", "new"),
    [
        ("count=5", 1050, 1050),
        ("inputs.count = 5", 1050, 1050),
        ("alternatives.new.count=5", 450, 1050),
        ("count==2 + 3", 1050, 1050),
        ("count=[0, 1, 4, 0, 0]", 550, 550),
        ("count={ by_year = { 3 = 1 } }", 150, 150),
        ("price=1000", 4050, 6050),
        ("price.value=110", 490, 710),
        ("costs.running.rent=1 EUR/month", 460, 660),
        ("costs.running.parts.year=1", 250, 350),
        ("study.years=3", 430, 630),
    ],
)
def test_set_applies_after_every_overlay(load, assignment, old, new):
    case = load(TWO + "inputs.count = 3", dict([parse_assignment(assignment)]))
    assert [sum(by_year(case, name)) for name in ("old", "new")] == pytest.approx([old, new])


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("prise", "price"),
        ("rent", "costs.running.rent"),
        ("study.yeers", "study.years"),
        ("alternatives.nw.count", "new"),
    ],
)
def test_a_misspelt_name_is_never_set_in_vain(problems, name, meant):
    assert [problem.remedy for problem in problems(TWO, {name: 1})] == [f"Did you mean {meant}?"]


@pytest.mark.parametrize("assignment", ["price", "price=", "=5"])
def test_set_needs_a_name_and_a_value(assignment):
    with pytest.raises(lcc_engine.CaseError, match="NAME=VALUE"):
        parse_assignment(assignment)


@pytest.mark.parametrize(
    ("name", "value"),
    [("prise", 1), ("count", "=1 +"), ("alternatives.new.count", "=nothing"), ("study.timing", 3)],
)
def test_a_problem_names_the_override_that_holds_it(problems, name, value):
    assert [problem.override for problem in problems(TWO, {name: value})] == [name]


def test_a_file_is_no_override_whatever_its_name(write, tmp_path, monkeypatch):
    write('[costs]\nrent = "=nothing"', "--set rent=1.toml")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(lcc_engine.CaseError) as raised:
        lcc_engine.load("--set rent=1.toml")
    [problem] = raised.value.problems
    assert (problem.file, problem.override) == ("--set rent=1.toml", None)
