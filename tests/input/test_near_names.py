"""An override that misses its name is queried, and a name that is rightly near is not."""

from pathlib import Path

import pytest

import lcc_engine
from lcc_engine.case.spelling.likeness import KnownNames

FILES = Path(__file__).parent / "files"
ANNUITY = (1 - 1.05**-10) / 0.05
COSTS = """
[costs]
insurance = "50 EUR"
acquisition = { year = 0, spares = "900 EUR" }
operation = { electricity = "100 EUR", fuel = "10 EUR" }
support = { storage = "20 EUR" }
"""


def meant(case):
    """The name that each warning asks about."""
    return [warning.remedy.removeprefix("Did you mean ").split("?")[0] for warning in case.warnings]


def test_a_misspelt_cost_is_queried_and_the_remedy_changes_the_choice(write):
    case = lcc_engine.load(FILES / "misspelt-cost.toml")
    (warning,) = case.warnings
    assert warning.line == 11
    assert warning.remedy.startswith("Did you mean electricity?")
    assert case.run().preferred == "old"

    text = (FILES / "misspelt-cost.toml").read_text().replace("electricty", "electricity")
    corrected = lcc_engine.load(write(text))
    answer = corrected.run().to_dict()
    assert not corrected.warnings
    assert answer["preferred"] == "new"
    assert answer["alternatives"]["new"]["present_value"] == pytest.approx(5000 + 8000 * ANNUITY)


def test_a_misspelt_item_is_queried(write):
    text = (FILES / "misspelt-item.toml").read_text() + '\n[fleet]\nusage_rate = "1000 h/year"'
    assert meant(lcc_engine.load(FILES / "misspelt-item.toml")) == ["bearing"]
    assert not lcc_engine.load(write(text.replace("bearings", "bearing"))).warnings


@pytest.mark.parametrize(
    ("known", "typed"),
    [
        ("maintenance", "maintainance"),
        ("electricity", "lectricity"),
        ("fuel", "fule"),
        ("fan", "fans"),
        ("battery", "batteries"),
        ("labour", "Labor"),
        ("spare_parts", "sparepart"),
        ("main pump", "MainPump"),
        ("VLV-104", "vlv104"),
        ("bearing_2", "baering_2"),
        ("O&M", "O and M"),
        ("подшипник", "подшипнк"),
    ],
)
def test_a_slip_is_recognised(known, typed):
    assert KnownNames(["other", known]).misspelt_as(typed) == known


@pytest.mark.parametrize(
    ("known", "typed"),
    [
        ("pump_a", "pump_b"),
        ("pumpA", "pumpB"),
        ("pump", "pump_b"),
        ("pump", "pump2"),
        ("phase1", "phase2"),
        ("phase_ii", "phase_iii"),
        ("1.11", "11.1"),
        ("motor", "rotor"),
        ("belt", "bolt"),
        ("capex", "opex"),
        ("commissioning", "decommissioning"),
        ("internal_labour", "external_labour"),
        ("inlet_valve", "outlet_valve"),
        ("泵", "阀"),
    ],
)
def test_a_name_that_is_rightly_near_is_left_alone(known, typed):
    assert KnownNames([known]).misspelt_as(typed) is None


@pytest.mark.parametrize(
    ("overlay", "expected"),
    [
        ('operation.electricty = "1 EUR"', ["electricity"]),
        ('operations.electricity = "1 EUR"', ["operation"]),
        ('electricity = "1 EUR"', ["costs.operation.electricity"]),
        ('support.electricity = "1 EUR"', ["costs.operation.electricity"]),
        ('operation.insurance = "1 EUR"', ["costs.insurance"]),
        ('overheads.insurance = "1 EUR"', ["costs.insurance"]),
        ('support.fuel = { by_year = { 2 = "1 EUR" } }', []),
        ('support.spares = "1 EUR"', []),
        ('generator = { fuel = "1 EUR", insurance = "1 EUR" }', []),
        ('operation = { electricity = {}, electricty = "1 EUR" }', []),
        ('operation.fuel = "2 EUR"\nfuel = "1 EUR"', []),
    ],
)
def test_costs_at_any_depth_and_in_the_wrong_group(load, overlay, expected):
    case = load(f"{COSTS}[alternatives.old]\n[alternatives.new.costs]\n{overlay}")
    assert meant(case) == expected


def test_an_alternative_is_set_against_the_one_that_it_is_based_on(load):
    case = load(
        """
        fleet.usage_rate = "1000 h/year"
        costs.work = "=sum(tasks.actions) * 1 EUR"
        alternatives.a.tasks.overhaul.every = "500 h"
        alternatives.b = { based_on = "a", tasks.overhual.every = "900 h" }
        alternatives.c.based_on = "b"
        """
    )
    assert meant(case) == ["overhaul"]


def test_a_file_is_set_against_the_one_that_it_extends(write):
    write(COSTS + '[alternatives.a.costs]\nlicence = "1 EUR"', "base.toml")
    text = """
        extends = "base.toml"
        costs.insurence = "2 EUR"
        alternatives.a.costs.license = "2 EUR"
        """
    assert meant(lcc_engine.load(write(text))) == ["insurance", "licence"]


@pytest.mark.parametrize(("rows", "expected"), [("", ["bearing"]), ("bearings,5\n", [])])
def test_an_override_of_a_row_of_a_table_is_no_addition(load, tmp_path, rows, expected):
    (tmp_path / "parts.csv").write_text(f"name,price (EUR)\nbearing,10\n{rows}")
    case = load(
        """
        tables.items = "parts.csv"
        costs.parts = "=sum(items.price)"
        items.bearing.price = "11 EUR"
        alternatives = { a = {}, b.items.bearings.price = "12 EUR" }
        """
    )
    assert meant(case) == expected


@pytest.mark.parametrize(("key", "expected"), [("prise", "price"), ("mtfb", "mtbf")])
def test_a_misspelt_attribute_is_queried_once(load, key, expected):
    case = load(
        f"""
        fleet.usage_rate = "1000 h/year"
        items.pump = {{ mtbf = "500 h", price = "9 EUR" }}
        costs.parts = "=sum(items.failures * items.price)"
        alternatives = {{ a = {{}}, b.items.pump.{key} = 7 }}
        """
    )
    assert meant(case) == [expected]
