"""Keep or replace after tax, against a ledger in money of the day. The figures are invented."""

import pytest

STUDY = """
    [study]
    currency = "EUR"
    years = {years}
    first_year = 2027
    discount_rate = "8 %"
    inflation = "2.5 %"
    rate_basis = "nominal"
    [tax]
    rate = "25 %"
    lag = 1
"""
TRUCKS = (
    STUDY.format(years=8)
    + """
    [alternatives.new]
    study.resale = "=105000 [EUR] * 0.82 ^ year"
    costs.truck.amount = "120000 EUR"
    costs.truck.year = 0
    costs.truck.depreciation = { method = "straight_line", years = 5 }
    costs.running = { amount = "8000 EUR", escalation = "28 %" }
    [alternatives.old]
    study.years = 4
    study.resale = { by_year = { 0 = 40000, 1 = 31000, 2 = 23000, 3 = 16000, 4 = 10000 } }
    costs.running = [18000, 22000, 28000, 56000]
"""
)
SUNK = (
    STUDY.format(years=10).replace("[tax]", "from_year = 2029\n[tax]")
    + """
    [alternatives.old]
    study.years = 4
    study.resale = { by_year = { 2028 = 40000, 2029 = 31000, 2030 = 23000 } }
    costs.running = { by_year = { 2029 = 18000, 2030 = 90000 } }
    [alternatives.new]
    study.resale = "=105000 [EUR] * 0.82 ^ (year - 2)"
    costs.running = { amount = "=8000 [EUR] * 1.28 ^ (year - 2)", years = "2029-" }
    [alternatives.new.costs.truck]
    amount = "120000 EUR"
    depreciation = { method = "straight_line", years = 5 }
    year = 2028
"""
)
OLD_RESALE = [40000, 31000, 23000, 16000, 10000]
OLD_RUNNING = [0, 18000, 22000, 28000, 56000]
NEW_RESALE = [105000 * 0.82**year for year in range(9)]
NEW_RUNNING = [8000 * 1.28**year for year in range(9)]


def ledger(life, resale, running, book_value, years_left, lag=1, is_carried=False):
    """The present value of the running costs and the tax, less the sale after so many years."""
    total = 0
    losses = 0
    for year in range(life + 1):
        cash = -running[year] * 1.025**year if year else 0
        profit = cash - (book_value / years_left if 1 <= year <= years_left else 0)
        if year == life:
            sale = resale[year] * 1.025**year
            cash += sale
            profit += sale - book_value * max(1 - year / years_left, 0)
        if is_carried:
            profit -= losses
            losses = max(-profit, 0)
            profit += losses
        total += 0.25 * profit / 1.08 ** (year + lag) - cash / 1.08**year
    return total


def annuity(life):
    return sum((1.025 / 1.08) ** year for year in range(1, life + 1))


def old_annual(book_value=0, years_left=1, **terms):
    held = [ledger(n, OLD_RESALE, OLD_RUNNING, book_value, years_left, **terms) for n in range(5)]
    return [(held[life] - held[0]) / annuity(life) for life in range(1, 5)]


def new_annual():
    return [
        (120000 + ledger(life, NEW_RESALE, NEW_RUNNING, 120000, 5)) / annuity(life)
        for life in range(1, 9)
    ]


def on_the_books(name, amount):
    terms = 'year = 0, depreciation = { method = "straight_line", years = 5 }'
    return f"{TRUCKS}costs.{name} = {{ amount = {amount}, {terms} }}"


def causes(result):
    return " ".join(warning.cause for warning in result.warnings)


@pytest.mark.parametrize(
    ("lag", "losses"), [(0, "relieved"), (1, "relieved"), (5, "relieved"), (0, "carried")]
)
def test_a_sale_today_is_taxed_though_no_cost_falls_today(load, lag, losses):
    result = load(TRUCKS, {"tax.lag": lag, "tax.losses": losses}).economic_life(defender="old")
    expected = old_annual(lag=lag, is_carried=losses == "carried")
    assert result.annual_by_life["old"][1:] == pytest.approx(expected)
    assert ("get no relief" in causes(result)) == (losses == "carried")


@pytest.mark.parametrize("defender", ["old", None])
def test_a_book_value_changes_only_the_tax(load, defender):
    case = load(on_the_books("book_value", 60000))
    result = case.economic_life(defender=defender)
    assert result.annual_by_life["old"][1:] == pytest.approx(old_annual(60000, 5))
    notes = " ".join(result.conventions)
    assert "book value today is 60,000 EUR" in notes
    assert "still due" not in notes
    assert "not counted" not in notes
    assert not result.warnings
    assert "counts as money paid" in causes(case.run())
    assert "book value of 12,000 EUR" in causes(case.run())


def test_a_former_price_in_year_0_is_named_as_the_book_value(load):
    result = load(on_the_books("truck", 100000)).economic_life(defender="old")
    assert "book value of old today, 100,000 EUR" in causes(result)
    assert "book value" not in causes(load(on_the_books("truck", 1)).run())


def test_a_challenger_that_is_bought_in_the_last_sunk_year_pays_its_price(load):
    result = load(SUNK).economic_life(defender="old")
    assert result.annual_by_life["new"][1:] == pytest.approx(new_annual())
    assert not result.warnings
    assert "no price of new counts" in causes(load(SUNK).economic_life())
    earlier = load(SUNK.replace("year = 2028", "year = 2027"))
    assert "no price of new counts" in causes(earlier.economic_life(defender="old"))


@pytest.mark.parametrize("timing", ["end", "mid", "start"])
def test_a_price_in_the_first_year_of_service_is_sent_to_the_year_before(load, timing):
    late = load(SUNK.replace("year = 2028", f'year = 2029\ntiming = "{timing}"'))
    (warning,) = late.economic_life(defender="old").warnings
    assert "year = 2028" in warning.remedy
    assert "study.resale" not in warning.remedy


def test_service_before_the_lives_begin_is_warned_of(load):
    text = SUNK.replace("year = 2028", "year = 2029").replace(
        '"=105000 [EUR] * 0.82 ^ (year - 2)"', '{ by_year = { "2030-" = 50000 } }'
    )
    assert "before the lives of new begin" in causes(load(text).economic_life(defender="old"))


def test_running_costs_do_not_buy_a_resale_value(load):
    lease = """
        [alternatives.lease]
        study.resale = RESALE
        costs.radio = { amount = 900, year = 0, depreciation = "at_once", investment = true }
        costs.rent = 95000
    """
    credited = load(TRUCKS + lease.replace("RESALE", "80000")).economic_life(defender="old")
    assert "80,000 EUR, more than has been paid for it, 900" in causes(credited)
    remedied = load(TRUCKS + lease.replace("RESALE", "0")).economic_life(defender="old")
    assert "has been paid" not in causes(remedied)
