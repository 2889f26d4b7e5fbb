"""Numbers that are seldom what was meant. All figures are invented."""

import subprocess

import pytest

from lcc_engine.errors import CaseError

ENGINE = 'costs.engine = "$9,000.00"\n[study]\ncurrency = "USD"\nyears = 1\ndiscount_rate = 0\n'
AMOUNTS = ["$9,500", "$9500", "$9.50", "$1.2M", "$100", "$105", "$10,000", "$12,500", "$5", "$5k"]
AMOUNTS += ["$900/month", "$9/month", "$0.18", "$1,250,000", "$100,000.00"]


def causes(case):
    return [warning.cause for warning in case.warnings]


def test_a_number_that_starts_with_a_comma_is_refused(lcc, write):
    result = lcc("run", write(ENGINE), "--set", "costs.engine=,500")
    assert result.exit_code == 2
    assert '",500" starts with a comma' in result.stderr
    assert "A shell drops a $" in result.stderr


def test_what_sh_leaves_of_a_dollar_amount_is_refused_or_queried(lcc, write, program):
    script = "".join(f'echo "costs.engine={amount}"\n' for amount in AMOUNTS)
    left = subprocess.run([program("sh"), "-c", script], capture_output=True, text=True, check=True)
    for setting in left.stdout.splitlines():
        assert "A shell drops a $" in lcc("check", write(ENGINE), "--set", setting).stderr, setting


@pytest.mark.parametrize("left", ["", ",500", ".50", ".2M", "/month", ",250,000"])
def test_so_is_what_powershell_leaves(lcc, write, left):
    """PowerShell takes all the digits and letters after the sign for the name of a variable."""
    assert (
        "A shell drops a $" in lcc("check", write(ENGINE), "--set", f"costs.engine={left}").stderr
    )


@pytest.mark.parametrize(
    "setting",
    [
        "costs.engine=9500 USD",
        "costs.engine=$950",
        "costs.engine=8000",
        "costs.engine=0",
        "costs.engine*=0.1",
        "study.discount_rate=.05",
        "study.discount_rate=.5 %",
        "costs.engine=50 USD",
    ],
)
def test_an_ordinary_setting_is_not_queried(lcc, write, setting):
    result = lcc("check", write(ENGINE), "--set", setting)
    assert (result.exit_code, result.stderr) == (0, "")


def test_a_cell_may_still_start_with_a_decimal_comma(load, tmp_path):
    (tmp_path / "parts.csv").write_text("Name;Price (EUR)\na;,5\nb;1,25\n")
    case = load('tables.items = "parts.csv"\ncosts.a = { amount = "=sum(items.price)", year = 0 }')
    assert case.run().to_dict()["alternatives"]["base"]["total"] == 1.75


@pytest.mark.parametrize(
    ("text", "subject"),
    [
        ("inputs.x = { value = 5, low = false, high = 9 }", "x.low is false"),
        ("inputs.x = { value = 5, distribution = 'normal', sd = true }", "x.sd is true"),
        ("inputs.x = [1, 2, true, 4, 5]", "x is true"),
        ("inputs.x = { by_year = { 1 = 7, '2-' = false } }", "x is false"),
        ("inputs.x = { value = true, unit = '%' }", "x is true"),
        ("inputs.price = true\ninputs.x = '=price'", "price is true"),
    ],
)
def test_true_or_false_in_the_place_of_a_number_is_queried(load, text, subject):
    [cause] = causes(load(f'{text}\ncosts.a = "=x * 1 EUR"'))
    assert subject in cause
    assert "read as the number" in cause


def test_true_set_in_the_place_of_a_number_is_queried(load):
    case = load('inputs.x = 4\ncosts.a = "=x * 1 EUR"', {"x": True})
    assert causes(case) == ["x is true, which is read as the number 1"]


@pytest.mark.parametrize("name", ["costs.a", "items.a.mass", "fleet.size"])
def test_any_other_value_refuses_false(load, name):
    with pytest.raises(CaseError, match="true or false, not a number"):
        load(name + " = { value = 5, low = false, high = 9 }")


def test_false_as_the_limit_of_a_bid_is_queried(load):
    text = 'inputs.x = 4\ncosts.a = "=x * 1 EUR"\ntender.entries = [{ name = "x", lowest = false }]'
    assert causes(load(text)) == ["lowest is false, which is read as the number 0"]


def test_a_switch_is_not_queried(load):
    text = "inputs.x = false\ninputs.z = [true, false, true, true, false]\n"
    case = load(text + 'costs.a = "=x * z * 1 EUR"', {"x": True})
    assert not case.warnings


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ('items.a.price = "-40 EUR"', "sum(items.price)"),
        ('items.a.unit_cost = "(40 EUR)"', "sum(items.unit_cost)"),
        ('items.a.price = { value = "-40 EUR", source = "quote" }', "sum(items.price)"),
        ('support.price = "worth"\nitems.a.worth = "-40 EUR"', "sum(items.worth)"),
        ('inputs.pump_price = "-40 EUR"', "pump_price"),
    ],
)
def test_a_negative_price_is_queried(load, text, formula):
    [cause] = causes(load(f'{text}\ncosts.a = "={formula}"'))
    assert "is a negative price" in cause


def test_a_column_of_prices_gets_one_warning_at_its_first_negative_cell(load, tmp_path):
    (tmp_path / "parts.csv").write_text("Name,Price (EUR)\na,5\nb,-6\nc,(7)\n")
    text = 'tables.items = "parts.csv"\ncosts.a = "=sum(items.price)"\nalternatives = {p={}, q={}}'
    [warning] = load(text).warnings
    assert (warning.cell, "2 of these" in warning.cause) == ("cell B3", True)


def test_a_negative_price_in_a_series_is_queried(load, tmp_path):
    (tmp_path / "plan.csv").write_text("Year,Fuel price (EUR)\n1,5\n2,-6\n3,7\n4,7\n5,7\n")
    [warning] = load('tables.series = "plan.csv"\ncosts.a = "=fuel_price"').warnings
    assert (warning.cell, "negative price" in warning.cause) == ("cell B3", True)


def test_income_is_not_queried(load):
    text = """
        inputs = { scrap_price = "-9 EUR", credit = "-5 EUR", price_change = -0.1 }
        items.a = { rebate = "-3 EUR", resale_price = "-4 EUR" }
        [costs]
        sales = "-500 EUR"
        price = "-20 EUR"
        other = "=(scrap_price + credit) * price_change + sum(items.rebate + items.resale_price)"
    """
    assert not load(text).warnings
