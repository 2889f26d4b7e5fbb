import re
from contextlib import suppress
from itertools import product

import numpy as np
import pytest

import lcc_engine
from lcc_engine.formula.parser import parse
from lcc_engine.formula.syntax import functions_in, names_in
from lcc_engine.model.equations.system.book import SYSTEM_EQUATIONS

approx = pytest.approx
CASE = """
inputs.wage = { value = "60 EUR/h", source = "contract" }
inputs.hours = "=sum(items.failures * items.mttr)"
inputs.share = "25 %"
items.a = { mtbf = "876 h", mttr = "2 h" }
items.b = { mtbf = "438 h", mttr = "30 min" }
costs.upkeep.labour = "=hours * wage * share"
"""


@pytest.fixture
def case(load):
    return load(CASE, {"study.exchange.GBP": "1.2 EUR"})


def test_a_value_comes_with_its_unit_formula_and_parts(case):
    labour = case.explain("costs.upkeep.labour")
    assert labour.value == approx([0, *[450] * 5])
    assert (labour.unit, labour.formula) == ("EUR", "=hours * wage * share")
    assert labour.depends_on == ["hours", "wage", "share"]


def test_the_total_traces_down_to_each_input_with_its_source_and_line(case):
    values = case.explain("lcc.present_value").to_dict()["values"]
    assert {
        "costs.upkeep",
        "study.discount_rate",
        "items.a.mtbf",
        "items.b.mttr",
        "fleet.size",
    } <= set(values)
    wage = [values["wage"][key] for key in ("value", "unit", "source", "line", "depends_on")]
    assert wage == [approx(60), "EUR/h", "contract", 1, []]


@pytest.mark.parametrize(
    ("name", "unit", "value"),
    [
        ("wage", "EUR/min", 1),
        ("wage", "GBP/h", 50),
        ("inputs.wage", None, 60),
        ("share", None, 0.25),
        ("share", "%", 25),
        ("items.b.mttr", "h", 0.5),
        ("items.mttr", "min", {"a": 120, "b": 30}),
        ("items.a.failure_rate", "/h", 1 / 876),
        ("=wage * 2 h", None, 120),
        ("total(hours)", "h", 150),
    ],
)
def test_a_name_or_formula_is_given_in_the_unit_asked_for(case, name, unit, value):
    assert case.explain(name, unit=unit).value == approx(value)


@pytest.mark.parametrize(
    ("name", "unit", "words"),
    [
        ("wages", None, "Did you mean wage?"),
        ("wage", "kg", "cannot be shown in kg"),
        ("wage", "blorp", "blorp"),
        ("=wage / 0", None, "divides by zero"),
        ("system.reliability", None, "has no duration"),
        ("alternatives.other.wage", None, "no alternative other"),
        ("", None, ""),
    ],
)
def test_a_bad_question_is_refused(case, name, unit, words):
    with pytest.raises(lcc_engine.CaseError) as raised:
        case.explain(name, unit=unit)
    assert words in str(raised.value)


def test_a_refusal_does_not_depend_on_earlier_questions(case):
    def refusal(name):
        with pytest.raises(lcc_engine.CaseError) as raised:
            case.explain(name)
        return raised.value.problems

    names = ("=wage + 1 kg", "system.reliability", "=nothing", "items.a.reliability")
    first = [refusal(name) for name in names]
    assert [len(each) for each in first] == [1, 1, 1, 1]
    assert [refusal(name) for name in names] == first


def test_a_measure_that_a_run_left_out_is_refused_for_its_own_reason(load):
    case = load('costs.x = 100\nitems.a.mtbf = "9 km"')
    case.run()
    with pytest.raises(lcc_engine.CaseError):
        case.explain("=nothing")
    with pytest.raises(lcc_engine.CaseError) as raised:
        case.explain("system.mtbf")
    (problem,) = raised.value.problems
    assert "usage_ratios" in problem.remedy


def test_the_baseline_is_explained_unless_another_is_named(load):
    case = load('alternatives.a.inputs.n = 1\nalternatives.b.inputs.n = 2\ndecision.baseline = "b"')
    assert case.explain("n").value == 2
    assert case.explain("n", alternative="a").value == case.explain("alternatives.a.n").value == 1


def test_a_year_without_a_value_is_null(case):
    assert case.explain("=1 / fleet.size").to_dict()["value"] == [None, 1, 1, 1, 1, 1]


def test_a_yearly_value_is_a_table_from_year_zero(case):
    table = case.explain("items.failures").tables["value"]
    assert table.to_numpy() == approx(np.array([[0, 0], *[[10, 20]] * 5]))


@pytest.mark.parametrize(
    "name", ["lcc.annual", "lcc.then_year", "system.dependability", "system.mtbm", "items.mtbf"]
)
def test_the_tree_prints(lcc, cases, name):
    result = lcc("explain", cases / "radar.toml", name)
    assert result.exit_code == 0
    assert "radar.toml:" in result.stdout


MANUAL = ("equations.md", "keys.md")
ROOTS = [*SYSTEM_EQUATIONS.values, "items.spares_added"]
MIXED = """
items.seal = { life = "weibull", scale = "900 h", shape = 2 }
items.fuse = { mtbf = "876 h" }
items.lamp = { mtbf = "438 h" }
"""


def test_a_formula_of_the_engine_comes_with_its_meaning_and_its_functions(load):
    text = " ".join(load(MIXED).explain("items.seal.failures").to_text().split())
    assert "= items.seal.quantity * weibull_failures(fleet.size, items.seal.yearly_ageing" in text
    assert "with each delivery at its own age" in text
    assert "weibull_failures(size, ageing, start, shape, offset, repair, limit): Expected" in text


def test_a_column_shows_the_formula_of_each_kind_of_row(load):
    text = " ".join(load(MIXED).explain("items.failures", depth=0).to_text().split())
    assert "For seal: = items.quantity * weibull_failures(" in text
    assert "For fuse and lamp: = items.quantity * fleet.usage / items.mtbf" in text


@pytest.mark.parametrize("name", ["engine-life-limits", "policies", "cooling", "depot", "wagon"])
def test_the_manual_defines_every_name_and_function_that_the_engine_shows(cases, name):
    manual = "".join((cases.parent / "docs" / page).read_text("utf-8") for page in MANUAL)
    case = lcc_engine.load(cases / f"{name}.toml")
    shown = set()
    for alternative, root in product(case.alternatives, ROOTS):
        with suppress(lcc_engine.CaseError):
            tree = case.explain(root, alternative=alternative).to_dict()
            for value in (tree, *tree["values"].values()):
                if value["formula"] and not value["file"]:
                    formula = parse(value["formula"])
                    shown |= {name.path[-1] for name in names_in(formula)}
                    shown |= set(functions_in(formula))
    assert "failures" in shown
    words = set(re.findall(r"[`.](\w+)(?=[`(])", manual))
    assert {word for word in shown - words if not word.isdigit()} == set()


@pytest.mark.parametrize("name", ["system.median_repair_time", "system.long_repair_time"])
def test_a_repair_time_without_items_is_refused(load, name):
    with pytest.raises(lcc_engine.CaseError, match="has no item"):
        load("costs.x = 1").explain(name)


def test_a_value_that_the_structure_decides_shows_the_redundancy(load):
    case = load('items.pump = { mtbf = "500 h", mttr = "9 h", quantity = 3, needed = 2 }')
    assert "pump needs 2 of 3" in case.explain("system.downtime", depth=0).to_text()
