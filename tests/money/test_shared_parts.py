"""A part that two designs' tables state alike takes one draw.

In the invented case, the designs share ten uncertain parts, and differ in one that is certain.
"""

from pathlib import Path

import pytest

import lcc_engine
from lcc_engine.web.study import Snapshot

CASES = Path(__file__).parent / "cases"
SAME_PARTS = (CASES / "same-parts.toml").read_text()
A_PART = "alternatives.A.items.p0.mtbf"
B_PART = "alternatives.B.items.p0.mtbf"


@pytest.fixture
def designs(load, tmp_path):
    """Loads the case with further lines, and with some of B's table written otherwise."""

    def designs(more="", overrides=None, change=("", "")):
        (tmp_path / "designA.csv").write_text((CASES / "designA.csv").read_text())
        (tmp_path / "designB.csv").write_text((CASES / "designB.csv").read_text().replace(*change))
        return load(SAME_PARTS + more, overrides)

    return designs


def drawn(case):
    return [variable.name for variable in case.model.variables.uncertain()]


def test_the_better_design_wins_every_draw():
    answer = lcc_engine.load(CASES / "same-parts.toml").risk(samples=500).to_dict()
    assert answer["alternatives"]["B"]["probability_preferred"] == 1
    assert any("Shared between designs: 10 parts" in line for line in answer["conventions"])
    assert answer["inputs"][A_PART] == {"evppi": 0, "same_as": "items.p0.mtbf"}


def test_a_shared_part_moves_neither_the_gap_nor_the_choice(designs):
    case = designs()
    bars = case.sensitivity(inputs=A_PART).to_dict()["difference"]["inputs"]
    assert bars["items.p0.mtbf"]["swing"] == bars[B_PART]["swing"] == 0
    assert case.break_even(inputs=B_PART).switch_values == dict.fromkeys(
        ["items.p0.mtbf", A_PART, B_PART]
    )
    assert Snapshot(case, None).controls["items.p0.mtbf"].targets == ("items.p0.mtbf",)


def test_another_distribution_is_another_unknown(designs):
    names = drawn(designs(change=("p0,10000,5000", "p0,10000,6000")))
    assert {A_PART, B_PART, "items.p1.mtbf"} <= set(names)
    assert len(names) == 11


def test_a_scaled_part_keeps_its_draw(designs):
    case = designs(overrides={"alternatives.B.items.mtbf*": 1.01})
    assert case.risk(samples=500).to_dict()["alternatives"]["B"]["probability_preferred"] == 1


def test_a_correlation_between_the_two_keeps_them_apart(designs):
    case = designs(f'[risk]\ncorrelations = [{{ between = ["{A_PART}", "{B_PART}"], rank = 0 }}]')
    assert {A_PART, B_PART} <= set(drawn(case))


def test_a_correlation_holds_for_one_design_alone(designs):
    between = f'["{A_PART}", "items.p1.mtbf"]'
    case = designs(f"[risk]\ncorrelations = [{{ between = {between}, rank = 0.8 }}]")
    lines = case.risk(samples=100, alternative="B").to_dict()["conventions"]
    assert any("Correlated: items.p0.mtbf and items.p1.mtbf" in line for line in lines)
