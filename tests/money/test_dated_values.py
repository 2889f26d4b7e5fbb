"""Inputs, attributes, columns and cost sheets that have prices of their own.

The figures are invented. Wages are 120 in 2026 against 100 in 2022, and then rise by 5 % a year.
"""

import numpy as np
import pytest

HEAD = """
[study]
currency = "EUR"
years = 3
first_year = 2027
discount_rate = "6 %"
inflation = "2 %"
rate_basis = "nominal"
timing = "mid"
[indices.labour]
levels = { 2022 = 100, 2026 = 120 }
rates = "5 %"
[indices.steel]
rates = "10 %"
"""
WAGE = '[inputs]\nwage = { value = "70 EUR/h", price_year = 2022, index = "labour" }\n'
WAGES = 1.2 * 1.05 ** np.arange(1, 4)
GENERAL = 1.02 ** np.arange(5, 8)


def cash(case):
    """What is paid in years 1 to 3, in money of the day."""
    return case.model.first.value("lcc.then_year").ravel()[1:]


def causes(case):
    """Those of the warnings, apart from that of an index which a case does not need."""
    return [warning.cause for warning in case.warnings if "nothing follows" not in warning.cause]


def notes(case):
    return [note for reading in case.model.readings for note in reading.notes]


@pytest.mark.parametrize(
    "group",
    ["", 'timing = "start"', 'index = "steel"', 'price_year = "2020"', "fixed_price = true"],
)
def test_an_input_follows_its_own_index_once_whatever_its_group_says(load, group):
    case = load(f'{HEAD}{WAGE}[costs.g]\n{group}\nwork = "=10 h * wage"')
    assert cash(case) == pytest.approx(700 * WAGES)
    assert causes(case) == []


def test_a_leaf_gives_its_index_to_a_value_that_has_only_a_price_year(load):
    text = HEAD + WAGE.replace(', index = "labour"', "") + '[costs.g]\nwork = "=10 h * wage"\n'
    assert cash(load(text)) == pytest.approx(700 * GENERAL)
    assert cash(load(text + 'index = "labour"')) == pytest.approx(700 * WAGES)
    assert cash(load(text + "fixed_price = true")) == pytest.approx([700 * 1.02**4] * 3)


def test_a_key_of_the_leaf_that_its_value_overrules_is_named(load):
    case = load(f'{HEAD}{WAGE}[costs]\nwork = {{ amount = "=1 h * wage", index = "steel" }}')
    assert cash(case) == pytest.approx(70 * WAGES)
    assert "states index, which has no effect" in causes(case)[0]


def test_a_repurchase_is_at_the_wage_of_its_own_year(load):
    leaf = 'amount = "=10 h * wage", year = 1, service_life = 2'
    model = load(f"{HEAD}{WAGE}[costs]\nwork = {{ {leaf} }}").model.first
    assert model.value("costs.work").ravel()[3] * 1.02**2.5 == pytest.approx(700 * WAGES[2])


@pytest.mark.parametrize(
    ("keys", "total"),
    [("spread = 'even'", 700 / 3 * WAGES.sum()), ("year = 1, shift = 2", 972.405)],
)
def test_a_dated_value_is_phased_first_and_indexed_afterwards(load, keys, total):
    case = load(f'{HEAD}{WAGE}[costs]\nwork = {{ amount = "=10 h * wage", {keys} }}')
    assert cash(case).sum() == pytest.approx(total)


def test_mixed_money_adds_up_as_its_parts_do_and_is_never_moved_twice(load, problems):
    text = f'{HEAD}{WAGE}[costs.g]\nwork = "=10 h * wage + 100 EUR"\n'
    case = load(text)
    assert cash(case) == pytest.approx(700 * WAGES + 100 * 1.02 ** np.arange(0.5, 3))
    assert causes(case) == []
    (problem,) = problems(text + 'index = "steel"')
    assert "would move the price of wage a second time" in problem.cause
    assert "does not follow its timing" in causes(load(text + 'timing = "end"'))[0]


def test_an_input_that_is_computed_from_a_dated_one_is_not_moved_again(load):
    shift = 'shift = { value = "=8 h * wage", price_year = 2022 }\n'
    case = load(f'{HEAD}{WAGE}{shift}[costs]\nwork = "=shift"')
    assert cash(case) == pytest.approx(560 * WAGES)
    assert "is not moved again" in causes(case)[0]


def test_only_money_has_a_price_year(problems):
    (problem,) = problems(HEAD + '[inputs]\nx = { value = "7 h", price_year = 2022 }')
    assert "not money" in problem.cause


@pytest.mark.parametrize(
    ("overrides", "factor"),
    [({"wage": "140 EUR/h"}, 2), ({"wage*": 2}, 2), ({"wage.price_year": 2026}, 1 / 1.2)],
)
def test_an_override_is_in_the_prices_of_the_value_that_it_replaces(load, overrides, factor):
    case = load(f'{HEAD}{WAGE}[costs]\nwork = "=1 h * wage"', overrides)
    assert cash(case) == pytest.approx(70 * factor * WAGES)


def test_the_range_of_a_dated_value_is_in_its_own_prices(load):
    ranged = WAGE.replace(" }", ', low = "60 EUR/h", high = "110 EUR/h" }')
    case = load(f'{HEAD}{ranged}[costs]\nwork = {{ amount = "=1 h * wage", year = 1 }}')
    mean = case.risk(samples=4000).to_dict()["alternatives"]["base"]["mean"]
    assert mean == pytest.approx(80 * WAGES[0] / 1.06**0.5, rel=0.01)


@pytest.fixture
def parts(load, tmp_path):
    """Loads a case that pays, each year, the prices of 40 parts at 5 EUR."""

    def parts(header, options="", head=HEAD, overrides=None):
        rows = "".join(f"p{number},1 year,5\n" for number in range(40))
        (tmp_path / "parts.csv").write_text(f"Name,MTBF,{header}\n{rows}")
        tables = f'[tables]\nitems = {{ file = "parts.csv"{options} }}\n'
        return load(f'{head}{tables}[costs]\nparts = "=sum(items.price)"', overrides)

    return parts


@pytest.mark.parametrize(
    ("header", "options", "growth"),
    [
        ('"Price (EUR, 2022 prices)"', "", GENERAL),
        ('"Price (EUR, 2022 prices)"', ', index = "labour"', WAGES),
        ("Price (EUR)", ", price_year = 2022", GENERAL),
        ("Price (EUR)", ', price_year = 2022, index = { price = "labour" }', WAGES),
    ],
)
def test_a_column_is_converted_and_its_reading_says_so(parts, header, options, growth):
    case = parts(header, options)
    assert cash(case) == pytest.approx(200 * growth)
    assert causes(case) == []
    assert any("is converted from 2022 prices" in note for note in notes(case))


@pytest.mark.parametrize(
    ("overrides", "total"),
    [
        ({"items.price*": 2}, 400),
        ({"items.p3.price": "15 EUR"}, 210),
        ({"items.price": "1 EUR"}, 40),
    ],
)
def test_an_override_of_a_cell_is_in_the_prices_of_its_column(parts, overrides, total):
    case = parts('"Price (EUR, 2022 prices)"', overrides=overrides)
    assert cash(case) == pytest.approx(total * GENERAL)


@pytest.mark.parametrize("inflation", ["", 'inflation = ["0 %", "0 %", "0 %"]'])
def test_a_column_that_inflation_cannot_reach_is_warned_of(parts, inflation):
    case = parts('"Price (EUR, 2022 prices)"', head=HEAD.replace('inflation = "2 %"', inflation))
    assert cash(case) == pytest.approx([200] * 3)
    (cause,) = causes(case)
    assert "in 2022 prices, but taken unchanged" in cause


def test_a_series_with_a_range_is_converted(load, tmp_path):
    (tmp_path / "rent.csv").write_text(
        "All amounts in 2022 prices\nYear,Rent (EUR),Rent low (EUR),Rent high (EUR)\n"
        "2027,1,0,2\n2028,2,1,3\n2029,3,2,4\n"
    )
    case = load(f'{HEAD}[tables]\nseries = "rent.csv"\n[costs]\nall = "=rent"')
    assert cash(case) == pytest.approx([1, 2, 3] * GENERAL)
    assert causes(case) == []
    assert any("is converted from 2022 prices" in note for note in notes(case))


@pytest.mark.parametrize(
    ("title", "options", "costs", "growth"),
    [
        ("EUR in 2022 prices", "", "", GENERAL),
        ("EUR in 2022 prices", "", '[costs]\nindex = "labour"', WAGES),
        ("EUR", ', price_year = 2022, index = "labour"', "", WAGES),
    ],
)
def test_a_cost_sheet_is_converted(load, tmp_path, title, options, costs, growth):
    (tmp_path / "plan.csv").write_text(f"{title}\nLine,2027,2028,2029\nRent,10,20,30\nCrew,7,7,7\n")
    case = load(f'{HEAD}[tables]\ncosts = {{ file = "plan.csv"{options} }}\n{costs}')
    assert cash(case) == pytest.approx([17, 27, 37] * growth)
    assert causes(case) == []
    assert any("converted from 2022 prices" in note for note in notes(case))


def test_a_typed_attribute_prices_failures_and_spares(load):
    item = 'mtbf = "1 year"\nprice = { value = "50 EUR", price_year = 2022, index = "labour" }'
    case = load(f'{HEAD}[items.fan]\n{item}\n[costs]\nfans = "=sum(items.failures * items.price)"')
    assert cash(case) == pytest.approx(50 * WAGES)


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("price_year = 2022, index", "price_year = 2026, index", "wage"),
        ('"parts.csv", index = "labour"', '"parts.csv"', "items.fan.price"),
        ('"plan.csv", index = "labour"', '"plan.csv", index = "steel"', "costs.rent.index"),
        ('"steel.csv"', '"dearer.csv"', "indices.metal.levels"),
    ],
)
def test_diff_names_a_change_of_prices_as_its_cause(write, tmp_path, lcc_json, old, new, name):
    files = {
        "parts.csv": 'Name,MTBF,"Price (EUR, 2022 prices)"\nfan,1 year,5\n',
        "plan.csv": "EUR in 2022 prices\nLine,2027,2028,2029\nRent,10,20,30\n",
        "steel.csv": "Year,Level\n2026,1\n2027,2\n",
        "dearer.csv": "Year,Level\n2026,1\n2027,3\n",
    }
    for file, content in files.items():
        (tmp_path / file).write_text(content)
    text = f"""{HEAD}{WAGE}
[indices.metal]
levels = {{ file = "steel.csv" }}
[tables]
items = {{ file = "parts.csv", index = "labour" }}
costs = {{ file = "plan.csv", index = "labour" }}
[costs]
work = "=1 h * wage"
parts = "=sum(items.price)"
plate = {{ amount = 9, year = 1, index = "metal" }}
"""
    found = lcc_json("diff", write(text), write(text.replace(old, new), "new.toml"))
    assert name in str(found["changes"])
    assert "other differences" not in str(found)


def test_the_costs_of_a_risk_register_are_converted(load, tmp_path):
    (tmp_path / "risks.csv").write_text(
        'Name,Probability,"Cost (EUR, 2022 prices)",Year\nflood,30 %,1000,2028\n'
    )
    text = f'{HEAD}[tables]\nevents = "risks.csv"\n[costs]\nrent = 0'
    case = load(text, {"events.flood.happens": True})
    assert cash(case) == pytest.approx([0, 1000 * GENERAL[1], 0])
    assert any("is converted from 2022 prices" in note for note in notes(case))


def test_an_indexed_asset_is_depreciated_on_what_was_paid(load):
    leaf = 'amount = 100, year = 0, price_year = 2022, index = "labour"'
    written_off = 'depreciation = { method = "straight_line", years = 3 }'
    case = load(f'{HEAD}[tax]\nrate = "25 %"\n[costs]\nrig = {{ {leaf}, {written_off} }}')
    assert cash(case) == pytest.approx([-120 / 3 * 0.25] * 3)


def test_an_alternative_keeps_the_prices_of_what_it_replaces(load):
    case = load(
        f"""{HEAD}
[costs]
work = {{ amount = {{ value = "9 EUR", price_year = 2022, index = "labour" }} }}
site = {{ price_year = "2020", rent = 100 }}
[alternatives.other.costs]
work = "70 EUR"
site.price_year = 2022
"""
    )
    assert cash(case) == pytest.approx(70 * WAGES + 100 * GENERAL)
