"""`--set`, the searches, the page and `--write` all move what is `based_on` an alternative.

The cases are invented. They run for a year without discounting, so each cost is a hand sum.
"""

import pytest

import lcc_engine
from lcc_engine.output.case_file import extending_case
from lcc_engine.web.study import Snapshot

STUDY = '[study]\ncurrency = "EUR"\nyears = 1\ndiscount_rate = 0\n'
REBATE = f"""{STUDY}
[costs]
buy = {{ amount = "=price", year = 0 }}
[alternatives]
A.inputs.price = "120 EUR"
B.inputs.price = "100 EUR"
C = {{ based_on = "B", costs.rebate = "-10 EUR" }}
"""
FAMILY = f"""{STUDY}
[inputs]
fee = "20 EUR"
[costs]
fees = "=fee"
repairs = "=sum(items.failures * items.price)"
[items]
pump = {{ mtbf = "1 year", price = "30 EUR" }}
[alternatives]
A = {{ costs.plant.machine = 200, inputs.fee = "35 EUR" }}
B = {{ costs.plant = {{ machine = 150, cable = 40 }}, items.pump.price = "25 EUR" }}
C = {{ based_on = "B", costs.plant.cable = 30, costs.plant.machine.year = 0 }}
D = {{ based_on = "C", items.pump.failure_rate = "0.5 /year", costs.extra = 9 }}
"""


def costs(case):
    alternatives = case.run().to_dict()["alternatives"]
    return {name: own["present_value"] for name, own in alternatives.items()}


def test_an_heir_follows_its_base(load):
    case = load(REBATE, {"alternatives.B.price": "131 EUR"})
    assert costs(case) == pytest.approx({"A": 120, "B": 131, "C": 121})
    assert load(REBATE).break_even().switch_values["alternatives.B.price"] == pytest.approx(130)


@pytest.mark.parametrize(
    ("overrides", "changes"),
    [
        ({"alternatives.B.costs.plant.machine": 160}, [10, 10, 10]),
        ({"alternatives.B.costs.plant.cable": 50}, [10, 0, 0]),
        ({"alternatives.B.costs.plant*": 2}, [190, 150, 150]),
        ({"alternatives.C.costs.plant.cable*": 2}, [0, 30, 30]),
        ({"alternatives.B.items.pump.mtbf": "0.5 year"}, [25, 25, 0]),
        ({"alternatives.B.items.price*": 2}, [25, 25, 12.5]),
        ({"alternatives.B.fee": "21 EUR"}, [1, 1, 1]),
        ({"alternatives.C.fee": "25 EUR", "alternatives.B.fee": "21 EUR"}, [1, 5, 5]),
        ({"alternatives.B.fee": "21 EUR", "alternatives.C.fee": "25 EUR"}, [1, 5, 5]),
    ],
)
def test_an_heir_keeps_what_it_has_of_its_own(load, overrides, changes):
    stated = {"B": 235, "C": 225, "D": 221.5}
    expected = {
        name: cost + change for (name, cost), change in zip(stated.items(), changes, strict=True)
    }
    assert costs(load(FAMILY, overrides)) == pytest.approx({"A": 265, **expected})


@pytest.mark.parametrize("text", [REBATE, FAMILY], ids=["rebate", "family"])
def test_every_switch_value_is_reproduced_by_set(load, text):
    case = load(text)
    answer = case.break_even().to_dict()
    switches = [found for found in answer["switch_values"].values() if found["value"] is not None]
    assert len(switches) >= 2
    for found in switches:
        step = 1e-6 * (found["value"] - found["base"])
        for offset, winner in ((-step, answer["preferred"]), (step, found["preferred"])):
            value = f"{found['value'] + offset:.12f} {found['unit']}"
            tried = case.with_overrides(dict.fromkeys(found["set_as"], value))
            assert tried.run().preferred == winner, found


def test_the_page_moves_the_heirs_and_keeps_them_one_input(load):
    snapshot = Snapshot(load(REBATE), None)
    changed = snapshot.changed({"alternatives.B.price": "110"}).case
    assert costs(changed) == pytest.approx({"A": 120, "B": 110, "C": 100})
    assert changed.break_even().switch_values["alternatives.B.price"] == pytest.approx(130)


def test_the_page_keeps_a_scaled_base_and_its_heirs_in_proportion(load):
    snapshot = Snapshot(load(FAMILY, {"alternatives.B.items.pump.mtbf*": 2}), None)
    changed = snapshot.changed({"items.pump.mtbf": "0.5"}).case
    assert costs(changed) == pytest.approx({"A": 295, "B": 235, "C": 225, "D": 221.5})


def test_a_written_case_leaves_the_heir_to_inherit(load, write):
    case = load(REBATE, {"alternatives.B.price": "110 EUR"})
    written = lcc_engine.load(write(extending_case(case.model, None), "written.toml"))
    assert costs(written) == pytest.approx({"A": 120, "B": 110, "C": 100})
    assert written.break_even().switch_values["alternatives.B.price"] == pytest.approx(130)


def test_an_heir_follows_the_table_of_its_base_but_keeps_its_own(load, tmp_path):
    for name, price in (("one", 10), ("two", 20), ("three", 40)):
        (tmp_path / f"{name}.csv").write_text(f"name,mtbf,price\npump,1 year,{price} EUR\n")
    text = f"""{STUDY}
[costs]
repairs = "=sum(items.failures * items.price)"
[alternatives]
B.tables.items = "one.csv"
C.based_on = "B"
D = {{ based_on = "B", tables.items = "two.csv" }}
"""
    priced = load(text, {"alternatives.B.items.pump.price": "11 EUR"})
    assert costs(priced) == pytest.approx({"B": 11, "C": 11, "D": 20})
    replaced = load(text, {"alternatives.B.tables.items": str(tmp_path / "three.csv")})
    assert costs(replaced) == pytest.approx({"B": 40, "C": 40, "D": 20})
