"""`lcc ram` on cases and on fault tree files. All figures are invented."""

import math
import subprocess
import sys

import numpy as np
import pytest

import lcc_engine
from lcc_engine.errors import ModelError
from lcc_engine.ram.structure.structure import Structure

TREE = """<?xml version="1.0"?>{doctype}
<opsa-mef>
  <define-fault-tree name="supply">
    <define-gate name="top"><or><basic-event name="a"/><gate name="both"/></or></define-gate>
    <define-gate name="both"><and><basic-event name="b"/><basic-event name="c"/></and></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="a"><float value="{a}"/></define-basic-event>
    <define-basic-event name="b"><float value="0.2"/></define-basic-event>
    <define-basic-event name="c"><float value="0.3"/></define-basic-event>
  </model-data>
</opsa-mef>
"""
RATED = "severity = 5, occurrence = 3, detection = 2"


@pytest.fixture
def tree(tmp_path):
    def tree(a="0.1", doctype=""):
        path = tmp_path / "tree.xml"
        path.write_text(TREE.format(a=a, doctype=doctype))
        return path

    return tree


def base(case):
    return case.ram().to_dict()["alternatives"]["base"]


def test_a_fault_tree_file(lcc, lcc_json, tree):
    found = lcc_json("ram", tree())
    top = 1 - 0.9 * 0.94
    assert found["top_event_probability"] == pytest.approx(top)
    assert [sorted(events) for events in found["cut_sets"]] == [["a"], ["b", "c"]]
    expected = {"birnbaum": 0.27, "criticality": 0.054 / top, "fussell_vesely": 0.06 / top}
    expected |= {"risk_achievement": 0.37 / top, "risk_reduction": top / 0.1}
    assert {key: found["importance"]["b"][key] for key in expected} == pytest.approx(expected)
    assert "probability of 0.154" in lcc("ram", tree()).stdout


def test_the_chief_figures_of_a_fault_tree_are_attributes(tree):
    result = lcc_engine.fault_tree(tree())
    assert result.top_event == "top"
    assert result.top_event_probability == pytest.approx(1 - (1 - 0.1) * (1 - 0.2 * 0.3))
    assert [sorted(events) for events in result.cut_sets] == [["a"], ["b", "c"]]


def test_a_fault_tree_file_is_solved_without_loading_the_model(tree):
    script = """
import pathlib, sys
from lcc_engine.api.results.fault_tree import FaultTree
FaultTree(pathlib.Path(sys.argv[1])).to_dict()
sys.exit("lcc_engine.model" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script, tree()], check=False).returncode == 0


def test_the_chief_figures_of_a_case_are_attributes(load):
    result = load("""
        mission.duration = "100 h"
        items.a = { mtbf = "1000 h", mttr = "10 h" }
        items.b = { mtbf = "4000 h", mttr = "10 h" }
    """).ram()
    mtbf = 1 / (1 / 1000 + 1 / 4000)
    assert result.mtbf == pytest.approx({"base": mtbf})
    assert result.reliability == pytest.approx({"base": math.exp(-100 / mtbf)})
    assert result.operational_availability == pytest.approx({"base": mtbf / (mtbf + 10)})


def test_an_attribute_that_the_case_cannot_give_is_none(load):
    assert load('items.a.mtbf = "1000 h"').ram().reliability == {"base": None}


def test_an_infinite_importance_is_named(lcc_json, tree):
    importance = lcc_json("ram", tree(a="0"))["importance"]["b"]
    assert (importance["risk_reduction"], importance["infinite"]) == (None, ["risk_reduction"])


def test_entities_are_never_expanded(lcc, tree):
    result = lcc("ram", tree(a="&chance;", doctype='<!DOCTYPE opsa-mef [<!ENTITY chance "0.1">]>'))
    assert result.exit_code == 2
    assert "entit" in result.stderr.lower()


def test_an_item_takes_the_place_of_its_event(load, tree):
    tree()
    text = """
        mission.duration = "1 h"
        items.b.reliability = 0.5
        items.d.reliability = 0.8
        system.fault_tree = "tree.xml"
    """
    found = base(load(text))
    assert found["system"]["reliability"]["value"] == pytest.approx(0.9 * 0.85 * 0.8)
    assert found["importance"]["b"]["birnbaum"] == pytest.approx(0.9 * 0.3 * 0.8)
    assert found["cut_set_count"] == 3


def test_a_diagram_that_grows_too_large_is_refused(lcc, problems, tree, monkeypatch):
    monkeypatch.setattr("lcc_engine.ram.structure.diagram_builder.MOST_NODES", 1)
    result = lcc("ram", tree())
    assert result.exit_code == 2
    assert "too large" in result.stderr
    assert "too large" in problems('system.fault_tree = "tree.xml"')[0].cause


@pytest.mark.parametrize("method", ["importance", "cut_sets"])
def test_what_is_too_large_to_find_is_said_to_be_left_out(lcc_json, tree, monkeypatch, method):
    def refuse(*_):
        raise ModelError("is too large", "Simplify it.")

    monkeypatch.setattr(Structure, method, refuse)
    found = lcc_json("ram", tree())
    assert found["top_event_probability"] == pytest.approx(0.154)
    assert not found[method]
    assert "left out: the structure is too large" in found["conventions"][-1]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("engine", ["reliability 0.445382", "Failure modes", "Failures by year"]),
        ("workshop", ["Time in each state"]),
    ],
)
def test_the_shipped_cases(lcc, cases, name, expected):
    result = lcc("ram", cases / f"{name}.toml", "--by-year")
    assert (result.exit_code, result.stderr) == (0, "")
    assert all(words in result.stdout for words in expected)


def test_failure_modes_rank_by_priority_beside_their_cost(load):
    worse = "severity = 9, occurrence = 2, detection = 4"
    case = load(f"""
        items.a = {{ mtbf = "1 year", price = "100 EUR", {RATED} }}
        items.b = {{ mtbf = "2 year", price = "60 EUR", {worse} }}
        costs.parts = "=sum(items.failures * items.price)"
    """)
    modes = base(case)["failure_modes"]
    priorities = [(name, mode["risk_priority_number"]) for name, mode in modes.items()]
    costs = [mode["failure_cost"] for mode in modes.values()]
    annuity = (1 - 1.1**-5) / 0.1
    assert priorities == [("b", 72), ("a", 30)]
    assert costs == pytest.approx([30 * annuity, 100 * annuity])


@pytest.mark.parametrize(
    "redundancy", ["", ", needed = 1, quantity = 2", ', needed = 1, quantity = 2, standby = "cold"']
)
@pytest.mark.parametrize("cost", ["system.downtime * 50 [EUR/h]", "system.unreliability * 900 EUR"])
def test_a_lone_item_causes_every_cost_of_failure(load, redundancy, cost):
    item = f'items.a = {{ mtbf = "100 h", mttr = "10 h", {RATED}{redundancy} }}'
    case = load(f'{item}\nmission.duration = "50 h"\ncosts.loss = "={cost}"')
    assert base(case)["failure_modes"]["a"]["failure_cost"] == pytest.approx(
        case.explain("lcc.present_value").value
    )


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ('mttr = "2 h"', "has no mtbf"),
        ('mtbf = "900 h", mttr = "2 h", repair_time = "lognormal"', "has no repair_sd"),
        ('mtbf = "9 h", severity = 3', "has no occurrence"),
    ],
)
def test_a_half_stated_item_is_not_left_out_in_silence(load, stated, cause):
    (warning,) = load(f"items.a = {{ {stated} }}").ram().warnings
    assert cause in warning.cause


def test_like_laws_in_unlike_units(load):
    case = load("""
        fleet.usage_ratios = ["10 cycle/h"]
        mission.duration = "100 h"
        items.a = { life = "normal", mean = "100 h", sd = "5 h", repair = "minimal" }
        items.b = { life = "lognormal", mean = "1e9 cycle", sd = "1e8 cycle" }
        items.c = { mtbf = "100 h" }
    """)
    assert base(case)["system"]["reliability"]["value"] == pytest.approx(0.5 * np.exp(-1))
