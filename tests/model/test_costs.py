"""The cost tree: its years, inherited keys, repurchases, residual values and warnings."""

import pytest

approx = pytest.approx


def costs(case):
    return case.run().to_dict()["alternatives"]["base"]["costs"]


@pytest.mark.parametrize(
    ("keys", "years"),
    [
        ("year = 0", [0]),
        ('year = "=study.years"', [5]),
        ('years = "2-4"', [2, 3, 4]),
        ('years = "4-"', [4, 5]),
        ('years = [0, "2-3"]', [0, 2, 3]),
        ("every = 2", [2, 4]),
        ('every = "24 month"', [2, 4]),
        ('every = 2, years = "1-"', [1, 3, 5]),
        ('every = 3, years = "0-"', [0, 3]),
    ],
)
@pytest.mark.parametrize(
    "layout", ["costs.g.x = {{ amount = 100, {} }}", "costs = {{ g.x = 100, {} }}"]
)
def test_a_cost_falls_in_its_own_or_its_groups_years(load, layout, keys, years):
    assert costs(load(layout.format(keys)))["g.x"]["by_year"] == [
        100 * (year in years) for year in range(6)
    ]


def test_a_leaf_overrides_what_its_group_hands_down(load):
    lines = costs(
        load("""
        [costs.g]
        year = 2
        escalation = "10 %"
        investment = true
        fund = "capital"
        external = true
        follows = 100

        [costs.g.differs]
        amount = 100
        years = "3-4"
        escalation = 0
        investment = false
        fund = "revenue"
    """)
    )
    keys = ("by_year", "investment", "fund", "external")
    assert [lines["g.follows"][key] for key in keys] == [
        approx([0, 0, 121, 0, 0, 0]),
        True,
        "capital",
        True,
    ]
    assert [lines["g.differs"][key] for key in keys] == [
        [0, 0, 0, 100, 100, 0],
        False,
        "revenue",
        True,
    ]


def test_a_leaf_can_switch_off_its_groups_fixed_price(load):
    text = "costs.g = { fixed_price = true, x = { amount = 100, fixed_price = false } }"
    case = load(text, {"study.inflation": "4 %", "study.rate_basis": "real"})
    assert costs(case)["g.x"]["total"] == approx(500)


def test_a_label_and_code_describe_their_element(load):
    line = costs(load('costs.x = { amount = 100, label = "Rent", code = "1.2" }'))["x"]
    assert (line["label"], line["code"]) == ("Rent", "1.2")


@pytest.mark.parametrize(
    ("life", "bought", "left"),
    [
        (2, [0, 2, 4], 1 / 2),
        (3, [0, 3], 1 / 3),
        (5, [0], 0),
        (20, [0], 15 / 20),
        ('"30 month"', [0, 3], 0),
    ],
)
def test_an_asset_is_bought_again_and_leaves_a_straight_line_residual(load, life, bought, left):
    purchase, residual = costs(
        load(f"costs.x = {{ amount = 600, year = 0, service_life = {life} }}")
    ).values()
    assert purchase["by_year"] == approx([600 * (year in bought) for year in range(6)])
    assert residual["by_year"] == approx([0, 0, 0, 0, 0, -600 * left])
    assert residual["present_value"] == approx(-600 * left / 1.1**5)


def test_a_repurchase_and_its_residual_carry_the_price_of_their_year(load):
    case = load('costs.x = { amount = 600, year = 0, service_life = 3, escalation = "10 %" }')
    purchase, residual = costs(case).values()
    assert purchase["by_year"] == approx([600, 0, 0, 600 * 1.331, 0, 0])
    assert residual["total"] == approx(-200 * 1.331)


def test_a_residual_is_credited_at_the_end_whatever_the_timing(load):
    case = load(
        "costs.x = { amount = 600, year = 1, service_life = 10 }", {"study.timing": "start"}
    )
    assert case.explain("lcc.present_value").value == approx(600 - 300 / 1.1**5)


def test_shares_are_fractions_of_the_present_value(load):
    lines = costs(load("costs = { a = 100, b = 300 }"))
    assert [line["share"] for line in lines.values()] == approx([0.25, 0.75])


@pytest.mark.parametrize("keys", ["year = 0", "every = 9"])
def test_a_formula_that_is_zero_in_all_its_years_is_a_warning(load, keys):
    (warning,) = load(f'costs.x = {{ amount = "=fleet.size * 5 EUR", {keys} }}').warnings
    assert "costs.x is zero in all its years" in warning.cause


@pytest.mark.parametrize(
    "count", ["sum(items.replacements)", "items.a.replacements", "planned_replacements"]
)
def test_a_price_for_replacements_is_no_warning_while_none_is_planned(load, count):
    case = load(f"""
        items.a.mtbf = "900 h"
        inputs.planned_replacements = "=sum(items.replacements)"
        costs.x = "={count} * 5 EUR"
    """)
    assert not [warning for warning in case.warnings if "is zero" in warning.cause]


def test_an_input_that_is_only_called_replacements_does_not_excuse_a_zero(load):
    (warning,) = load('inputs.replacements = 0\ncosts.x = "=replacements * 5 EUR"').warnings
    assert "costs.x is zero in all its years" in warning.cause


def test_a_stated_zero_is_no_warning(load):
    assert load("costs.x = 0").warnings == ()


@pytest.mark.parametrize(
    "series", ["{ by_year = { 0 = 7, 2 = 4 } }", "{ value = { by_year = { 0 = 7, 2 = 4 } } }"]
)
def test_a_by_year_amount_outside_its_stated_years_is_a_warning(load, series):
    (warning,) = load(f'costs.x = {{ amount = {series}, years = "1-" }}').warnings
    assert "names year 0 but does not cover it" in warning.cause


@pytest.mark.parametrize(("years", "count"), [("0-", 1), ("0", 0)])
def test_buying_again_what_follows_a_repurchase_is_a_warning(load, years, count):
    case = load(f"""
        [costs.g]
        service_life = 2
        pump = {{ amount = 100, year = 0 }}
        fitting = {{ amount = "=10 % * costs.g.pump", years = "{years}" }}
    """)
    assert len(case.warnings) == count
    assert all("repurchases twice" in warning.cause for warning in case.warnings)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[costs.g]\na = 100\nescalation_rate = 0.03", "not as a setting"),
        ('[costs]\na = { amount = "=learning(1, 100 EUR, 90 %)", year = 3 }', "every year from 1"),
        ('[costs]\na = "=learning(1, 100 EUR, 10 %)"', "unusual slope"),
        ('[costs]\na = "=LEARNING(1, 100 EUR, 10 %)"', "unusual slope"),
        (
            "fleet.size = [2, 2, 0, 0, 0]\n"
            'costs.a = { amount = "=fleet.added * 9 EUR", service_life = 3 }',
            "has shrunk",
        ),
        (
            'costs.a = { amount = "100 GBP", year = 0, service_life = 2 }\n'
            '[study]\ncurrency = "EUR"\nyears = 5\n'
            'discount_rate = 0\nexchange.GBP.by_year = { 0 = 1, "1-" = 2 }',
            "exchange rate of its first purchase",
        ),
    ],
)
def test_a_valid_cost_that_is_probably_a_slip_gets_a_warning(load, text, words):
    assert [warning for warning in load(text).warnings if words in warning.cause]


def test_an_override_that_drops_the_unit_is_blamed_rather_than_the_formula(problems):
    found = problems('inputs.wage = "50 EUR/h"\ncosts.a = "=wage * 3 h"', {"wage": 60})
    assert [problem.cause for problem in found] == [
        'wage has no unit, but the case states it as "50 EUR/h"'
    ]
