"""The forms in which a value can be written, and the resolving of names."""

import pytest

approx = pytest.approx


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("24", [0, 24, 24, 24, 24, 24]),
        ('"24 EUR"', [0, 24, 24, 24, 24, 24]),
        ('"=3 * 8 EUR"', [0, 24, 24, 24, 24, 24]),
        ('"=3 h * 8 [EUR/h]"', [0, 24, 24, 24, 24, 24]),
        ('"=year * 2 EUR"', [0, 2, 4, 6, 8, 10]),
        ('[1, "2 EUR", "=3 EUR", 0, 5]', [0, 1, 2, 3, 0, 5]),
        ('{ by_year = { 0 = "7 EUR", "2-3" = 4 } }', [7, 0, 4, 4, 0, 0]),
        ('{ by_year = { "3-" = "=year * 1 EUR" } }', [0, 0, 0, 3, 4, 5]),
        (
            '{ value = 2, unit = "EUR/month", label = "Rent", source = "lease" }',
            [0, 24, 24, 24, 24, 24],
        ),
        ('{ value = [1, 2, 3, 4, 5], unit = "EUR" }', [0, 1, 2, 3, 4, 5]),
        ("{ value = { by_year = { 0 = 7, 2 = 4 } } }", [7, 0, 4, 0, 0, 0]),
        ("{ value = 24, low = 20, high = 90 }", [0, 24, 24, 24, 24, 24]),
        ('{ value = 24, distribution = "uniform", low = 20, high = 90 }', [0, 24, 24, 24, 24, 24]),
        ('{ value = 24, distribution = "pert", low = 20, high = 90 }', [0, 24, 24, 24, 24, 24]),
        ('{ value = 24, distribution = "normal", sd = 3 }', [0, 24, 24, 24, 24, 24]),
        ('{ value = 24, distribution = "lognormal", sd = 3 }', [0, 24, 24, 24, 24, 24]),
    ],
)
@pytest.mark.parametrize("key", ["costs.x", "costs.x.amount"])
def test_a_cost_takes_every_form(load, key, written, expected):
    assert load(f"{key} = {written}").explain("costs.x").value == approx(expected)


@pytest.mark.parametrize(
    "written",
    [
        '"876 h"',
        '"=2 * 438 h"',
        '["876 h", "876 h", "876 h", "876 h", "876 h"]',
        '{ by_year = { "1-" = "876 h" } }',
        '{ value = 876, unit = "h" }',
        '{ value = "876 h", low = "500 h", high = "900 h" }',
    ],
)
def test_an_item_takes_every_form(load, written):
    assert load(f"items.a.mtbf = {written}").explain("items.a.failures").value == approx(
        [0, 10, 10, 10, 10, 10]
    )


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("total(2)", 10),
        ("total(bought)", 10),
        ("peak(bought)", 6),
        ("pv(1)", (1 - 1.1**-5) / 0.1),
        ("pv(bought)", 4 + 6 / 1.21),
        ("cumulative(2)", [0, 2, 4, 6, 8, 10]),
        ("cumulative(bought)", [4, 4, 10, 10, 10, 10]),
        ("previous(bought)", [0, 4, 0, 6, 0, 0]),
        ("next(bought)", [0, 6, 0, 0, 0, 0]),
    ],
)
def test_reductions_across_years(load, formula, expected):
    assert load("inputs.bought.by_year = { 0 = 4, 2 = 6 }").explain(formula).value == approx(
        expected
    )


def test_cumulative_average_learning_prices_each_lot(load):
    case = load(
        'inputs.built = [1, 1, 2, 0, 4]\ncosts.units = "=learning_average(built, 100 EUR, 80 %)"'
    )
    # Each doubling takes the average to 80 %, so the first 1, 2, 4 and 8 units cost 100, 160, 256
    # and 409.6 in all.
    assert case.explain("costs.units").value == approx([0, 100, 60, 96, 0, 153.6])


def test_a_guarded_division_is_no_fault(load):
    case = load('inputs.n = [0, 1, 2, 4, 0]\ncosts.x = "=if(n > 0, 8 EUR / n, 0)"')
    assert case.explain("costs.x").value == approx([0, 0, 8, 4, 2, 0])


def test_dividing_by_the_fleet_ignores_year_zero(load):
    assert load('fleet.size = 4\ncosts.x = "=8 EUR / fleet.size"').explain(
        "lcc.total"
    ).value == approx(10)


@pytest.mark.parametrize("order", [1, -1])
def test_a_chain_of_three_thousand_names_resolves(load, order):
    links = [f'x{number} = "=x{number - 1} + 1 EUR"' for number in range(1, 3000)][::order]
    case = load("\n".join(['costs.end = "=x2999"', "[inputs]", *links, 'x0 = "1 EUR"']))
    assert case.run().to_dict()["alternatives"]["base"]["total"] == 5 * 3000
    assert len(case.explain("x2999").to_dict()["values"]) == 2999


def test_an_unused_input_is_a_warning_with_the_nearest_used_name(load):
    (warning,) = load(
        'inputs.tariff = "1 EUR"\ninputs.tarif = "2 EUR"\ncosts.x = "=tariff"'
    ).warnings
    assert (warning.line, warning.cause, warning.remedy) == (
        2,
        "nothing uses tarif",
        "Did you mean tariff?",
    )


def test_an_unused_attribute_is_a_warning_with_the_nearest_key(load):
    (warning,) = load('items.a = { mtbf = "9 h", quantty = 2 }').warnings
    assert "quantity" in warning.remedy


def test_an_input_that_one_alternative_uses_is_not_unused(load):
    case = load('inputs.fee = "1 EUR"\nalternatives.a.costs.x = 5\nalternatives.b.costs.x = "=fee"')
    assert case.warnings == ()
