"""An option or a name is not taken for something else."""

import pytest

import lcc_engine

FLEET = """
fleet.usage_rate = "1000 h/year"
items.pump = { mtbf = "500 h", mttr = "1 h" }
costs.rent = { amount = "100 EUR", label = "Rent" }
"""


@pytest.mark.parametrize(
    ("command", "option"),
    [("simulate", "uncertain"), ("sensitivity", "second_order"), ("run", "by_year")],
)
def test_a_text_is_no_switch(load, command, option):
    with pytest.raises(lcc_engine.CaseError, match=f'{option} is the text "no"'):
        getattr(load(FLEET), command)(**{option: "no"})


@pytest.mark.parametrize("year", [9, -1])
def test_a_fault_in_the_first_year_names_its_option(write, lcc, year):
    message = lcc("run", write(FLEET), "--from-year", year).stderr
    assert message.startswith(f"--from-year {year}: ")
    assert "--set" not in message


def test_a_diff_quotes_a_label_as_it_is_written(write, lcc_json):
    new = write(FLEET.replace('"Rent"', '"True Value", external = true'), "new.toml")
    answer = lcc_json("diff", write(FLEET), new)
    assert {change["new"] for change in answer["changes"] + answer["notes"]} == {
        "True Value",
        "true",
    }


@pytest.mark.parametrize("name", ["none", "tie", "invalid"])
def test_a_sweep_tells_an_alternative_from_the_lack_of_a_winner(load, name):
    case = load(
        f"""
        inputs.rent = "50 EUR"
        decision.requirements = ["rent <= 150 EUR"]
        alternatives = {{ {name}.costs.own = "100 EUR", hire.costs.own = "=rent" }}
        """
    )
    answer = case.break_even(sweep="rent=0..200").to_dict()
    assert f"{name} wins from 100 EUR to 150 EUR and no alternative qualifies" in answer["finding"]
    preferred = answer["sweep"]["preferred"]
    assert preferred[120] == name
    assert preferred[-1] == ("(none)" if name == "none" else "none")


def test_a_factor_applies_on_top_of_an_earlier_one(load):
    case = load(FLEET, {"costs.rent*": 2}).with_overrides({"costs.rent*": 3})
    answer = case.run().to_dict()
    assert answer["alternatives"]["base"]["by_year"][1] == 600
    assert "costs.rent *= 2; costs.rent *= 3." in " ".join(answer["conventions"])
