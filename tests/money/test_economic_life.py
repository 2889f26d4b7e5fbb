"""The annual cost of each holding period, and when to replace an old asset."""

from pathlib import Path

import pytest

import lcc_engine

CASES = Path(__file__).parent / "cases"
REPLACEMENT = (CASES / "keep-or-replace.toml").read_text("utf-8")
OLD_RUNNING = "costs.running = [3000, 3500, 4500, 7000]"
NEW_ANNUAL = 6278.783
MACHINE = """
    [study]
    currency = "EUR"
    years = {years}
    discount_rate = "10 %"
    resale = "=1000 [EUR] * 0.7 ^ year"
    [costs]
    machine = {{ amount = 1000, year = 0 }}
    running = "=100 [EUR] * year"
"""


def machine(more="", years=8):
    return MACHINE.format(years=years) + more


def by_hand(life, extra=lambda year: 0):
    """The annual cost of that machine, with something more to pay in each year."""
    years = range(1, life + 1)
    paid = 1000 + sum((100 * year + extra(year)) / 1.1**year for year in years)
    return (paid - 1000 * (0.7 / 1.1) ** life) / sum(1 / 1.1**year for year in years)


def annual(case, name="base", **options):
    return case.economic_life(**options).annual_by_life[name][1:]


def causes(result):
    return " ".join(warning.cause for warning in result.warnings)


def test_the_lift_truck_is_kept_for_six_years(lcc_json):
    data = lcc_json("economic-life", CASES / "lift-truck.toml")
    truck = data["alternatives"]["base"]
    published = [11700, 8653.488, 7406.264, 6678.221, 6642.371, 6257.920, 6393.854]
    assert truck["annual_by_life"][0] is None
    assert truck["annual_by_life"][1:] == pytest.approx(published, abs=1e-3)
    assert (truck["best_life"], data["keep_years"], data["warnings"]) == (6, None, [])


def test_an_old_asset_is_kept_beyond_its_own_cheapest_life(lcc_json):
    data = lcc_json("economic-life", CASES / "keep-or-replace.toml", "--defender", "old")
    old, new = data["alternatives"].values()
    assert (new["best_life"], old["best_life"], data["keep_years"]) == (5, 1, 3)
    assert new["annual_by_life"][5] == pytest.approx(NEW_ANNUAL, abs=5e-4)
    # Interest on what it would fetch, the value that it loses, and its running costs.
    assert old["marginal_by_life"][1:] == pytest.approx([4500, 4900, 5800, 8200])
    assert not data["warnings"]


@pytest.mark.parametrize(
    ("running", "years"),
    [([6000, 2000, 2000, 9000], 3), ([6000, 4800, 4900, 9000], 0), ([3000, 9000, 4900, 9000], 1)],
)
def test_a_dear_year_is_borne_only_if_later_years_repay_it(load, running, years):
    case = load(REPLACEMENT.replace(OLD_RUNNING, f"costs.running = {running}"))

    def for_ever(kept):
        paid = sum(cost / 1.1**year for year, cost in enumerate(running[:kept], 1))
        return paid + (NEW_ANNUAL / 0.1 - (5000 - 1000 * kept)) / 1.1**kept

    assert case.economic_life(defender="old").keep_years == min(range(5), key=for_ever) == years


def test_the_least_of_all_lives_beats_the_first_dip(load):
    result = load(machine("overhaul = { amount = 150, year = 3 }")).economic_life()
    costs = [by_hand(life, lambda year: 150 * (year == 3)) for life in range(1, 9)]
    assert result.annual_by_life["base"][1:] == pytest.approx(costs)
    truck = lcc_engine.load(
        CASES / "lift-truck.toml", {"costs.overhauls": [0, 0, 0, 0, 4000, 0, 0]}
    )
    dips = annual(truck)
    assert dips[3] < dips[4]
    assert truck.economic_life().best_life["base"] == 7


def test_a_best_life_at_the_end_of_the_study_is_warned_of(load):
    assert "the last year of the study" in causes(load(machine(years=2)).economic_life())
    assert not load(machine()).economic_life().warnings


def test_each_life_costs_what_a_study_of_that_length_does(load):
    more = """
        repairs = { amount = "=sum(items.failures) * 90 [EUR]", escalation = "4 %", timing = "mid" }
        overhauls = "=sum(tasks.actions) * 300 [EUR]"
        [items]
        gear = { life = "weibull", shape = 3, scale = "20000 h" }
        [tasks]
        overhaul = { every = "3 year" }
    """
    prices = {"study.inflation": "3 %", "study.rate_basis": "nominal"}
    found = annual(load(machine(more), prices))
    sale = 'sale = { amount = "=-study.resale", year = "=study.years" }\n'
    for life in (2, 3, 7):
        whole = load(machine(sale + more, life), prices).run().annual["base"]
        assert found[life - 1] == pytest.approx(whole, rel=1e-4)


def test_a_part_is_not_bought_again_at_the_sale_and_has_no_residual_value(load):
    more = """
        battery = { amount = 200, year = 0, service_life = 3 }
        fitting = { amount = "=50 % * costs.battery", years = "0-" }
    """

    def with_battery(life):
        purchases = sum(300 / 1.1**year for year in range(0, life, 3))
        return by_hand(life) + purchases * 0.1 / (1 - 1.1**-life)

    assert annual(load(machine(more))) == pytest.approx([with_battery(n) for n in range(1, 9)])


def test_a_disposal_moves_to_the_sale_and_a_salvage_gives_way_to_the_resale(load):
    more = """
        disposal = { amount = 80, year = "=study.years", escalation = "5 %" }
        salvage = { amount = -60, year = 8 }
    """
    expected = [by_hand(n, lambda year, n=n: 80 * 1.05**n * (year == n)) for n in range(1, 9)]
    assert annual(load(machine(more))) == pytest.approx(expected)
    fixed = load(machine("disposal = { amount = 80, year = 8 }")).economic_life()
    assert "no shorter life pays it" in causes(fixed)


def test_lives_run_on_from_the_market_value_once_years_are_sunk(load):
    found = annual(load(machine(), {"study.from_year": 4}))
    assert len(found) == 5
    assert found[0] == pytest.approx(343 * 1.1 - 240.1 + 400)


@pytest.mark.parametrize(
    ("keys", "first_year", "warning"),
    [
        (", investment = true", 4500, "is left out"),
        ("", 4500 + 990, "counts on top of the market value"),
        (", investment = false", 4500 + 990, ""),
    ],
)
def test_year_0_of_an_old_asset_counts_unless_it_is_its_price(load, keys, first_year, warning):
    line = f"costs.paid = {{ amount = 900, year = 0{keys} }}"
    result = load(REPLACEMENT.replace(OLD_RUNNING, f"{OLD_RUNNING}\n{line}")).economic_life(
        defender="old"
    )
    assert result.annual_by_life["old"][1] == pytest.approx(first_year)
    assert warning in causes(result)
    assert bool(warning) == bool(result.warnings)


def test_a_new_asset_does_not_pay_its_price_and_its_market_value(load):
    resale = {"by_year": {str(year): 1000 * 0.7**year for year in range(5)}}
    found = annual(load(machine(), {"study.resale": resale}))
    assert found == pytest.approx([by_hand(life) for life in range(1, 5)])


def test_an_asset_that_is_bought_later_has_the_same_lives(load):
    later = load("""
        [study]
        currency = "EUR"
        years = 5
        discount_rate = "10 %"
        resale = { by_year = { "3-" = "=1000 [EUR] * 0.7 ^ (year - 2)" } }
        [costs]
        machine = { amount = 1000, year = 2 }
        running = { amount = "=100 [EUR] * (year - 2)", years = "3-" }
    """)
    assert annual(later) == pytest.approx([by_hand(life) for life in (1, 2, 3)])


@pytest.mark.parametrize(
    "keys", ['spread = "even", amount = 1200', "investment = true, amount = 400"]
)
def test_a_sale_does_not_cancel_the_instalments_of_the_price(load, keys):
    case = load(machine().replace("amount = 1000, year = 0", f'{keys}, years = "0-2"'))
    price = 400 + 400 / 1.1 + 400 / 1.1**2
    assert annual(case)[0] == pytest.approx(price * 1.1 + 100 - 700)


def test_a_resale_above_all_that_has_been_paid_is_warned_of(load):
    instalments = load(machine().replace("amount = 1000, year = 0", 'amount = 250, years = "0-3"'))
    assert "market value" in causes(instalments.economic_life())
    listed = instalments.with_overrides({"study.resale": [700, 500, 400, 300, 200, 100, 50, 0]})
    assert "more than has been paid" in causes(listed.economic_life())


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"tax.lag": 1, "study.inflation": "4 %", "study.rate_basis": "nominal"},
        {"tax.losses": "carried", "costs.sales": "-500 EUR"},
    ],
)
def test_each_life_after_tax_costs_what_a_study_that_sells_then_does(load, settings):
    def taxed(years):
        asset = f"""
            [costs.plant]
            amount = 1000
            year = 0
            depreciation = {{ method = "macrs", years = 5 }}
            sold = {{ year = {years}, amount = "{1000 * 0.7**years} EUR" }}
            [tax]
            rate = "30 %"
        """
        text = machine(asset, years).replace("machine = { amount = 1000, year = 0 }", "sales = -1")
        return load(text, settings)

    found = annual(taxed(8))
    for life in (1, 4, 8):
        assert found[life - 1] == pytest.approx(taxed(life).run().annual["base"])


def test_an_old_asset_forgoes_a_sale_after_tax_and_keeps_its_depreciation(load):
    terms = 'year = 0, depreciation = { method = "straight_line", years = 5 }'
    case = load(machine('[tax]\nrate = "30 %"').replace("year = 0", terms), {"study.from_year": 3})
    today = 490 - 0.3 * (490 - 600)
    in_a_year = 343 - 0.3 * (343 - 400)
    assert annual(case)[0] == pytest.approx(today * 1.1 - in_a_year + 300 * 0.7 - 200 * 0.3)


def test_a_loan_is_repaid_at_the_sale(load):
    loan = 'year = 0, loan = { share = "100 %", rate = "RATE", years = 5 }'
    text = machine().replace("year = 0", loan)
    # At the discount rate, borrowing changes no present value.
    assert annual(load(text.replace("RATE", "10 %"))) == pytest.approx(annual(load(machine())))
    after_tax = text.replace("RATE", "4 %").replace("loan =", 'depreciation = "none", loan =')
    found = annual(load(after_tax + '[tax]\nrate = "30 %"'))
    assert found[0] == pytest.approx((40 + 100 + 300) * 0.7)


def test_a_price_that_is_paid_after_a_year_of_service_is_warned_of(load):
    case = load(machine().replace("year = 0", "year = 1"))
    assert "short lives look too cheap" in causes(case.economic_life())
    remedied = case.with_overrides({"costs.machine.timing": "start"})
    assert annual(remedied) == pytest.approx([by_hand(life) for life in range(1, 9)])
    assert not remedied.economic_life().warnings


def test_an_asset_that_is_only_presumed_old_is_warned_of(load):
    unpriced = load(machine().replace("machine = { amount = 1000, year = 0 }", ""))
    assert "no cost stands out as the price" in causes(unpriced.economic_life())


def test_a_challenger_must_meet_the_requirements(load):
    cheap = """
        [alternatives.cheap]
        study.resale = 0
        costs.rent = 10
        decision.requirements = ["lcc.annual > 100 [EUR]"]
    """
    data = load(REPLACEMENT + cheap).economic_life(defender="old").to_dict()
    assert (data["challenger"], data["keep_years"]) == ("new", 3)


@pytest.mark.parametrize(
    ("text", "defender", "cause"),
    [
        ("costs.rent = 5", None, "base has no study.resale"),
        (machine(), "base", "nothing could replace base"),
        (
            machine().replace("year = 0", "year = 0, sold = { year = 3, amount = 9 }"),
            None,
            "is sold",
        ),
        (REPLACEMENT, "olde", "not among the alternatives"),
        (REPLACEMENT.replace("0 = 5000, ", ""), "old", "nor a market value"),
        (REPLACEMENT.replace("2 = 3000, ", ""), "old", "leaves out year 2"),
    ],
)
def test_a_question_that_has_no_sound_answer_is_refused(load, text, defender, cause):
    with pytest.raises(lcc_engine.CaseError, match=cause):
        load(text).economic_life(defender=defender)


def test_only_the_economic_life_counts_the_resale_value(load):
    case = load(machine())
    assert case.run().to_dict()["not_counted"] == ["study.resale"]
    assert case.economic_life().to_dict()["not_counted"] == []


def test_a_risk_event_is_named_and_counts_once_it_is_set(load):
    case = load(machine('fire = "=events.fire * 50 [EUR]"\n[events.fire]\nprobability = "30 %"'))
    assert any("taken not to happen" in line for line in case.economic_life().conventions)
    assert annual(case.with_overrides({"events.fire.happens": True}))[1] == pytest.approx(
        by_hand(2) + 50
    )
