"""Tax, depreciation, sales and loans, against published and hand-worked figures."""

import numpy as np
import pytest

import lcc_engine
from lcc_engine.economics.taxation import macrs_shares


def study(years, rate="10 %", tax='rate = "25 %"', more=""):
    text = f'[study]\ncurrency = "EUR"\nyears = {years}\ndiscount_rate = "{rate}"\n{more}\n'
    return text if tax is None else f"{text}[tax]\n{tax}\n"


INFLATION = 'inflation = "4 %"\nrate_basis = "nominal"'


def series(case, name):
    alternative = case.model.first
    return (np.zeros(alternative.timeline.years + 1) + alternative.value(name)[0, 0]).tolist()


def worth(case, *names):
    costs = case.run().to_dict()["alternatives"]["base"]["costs"]
    return sum(costs[name]["present_value"] for name in names)


def near(expected):
    return pytest.approx(expected, rel=5e-7, abs=1e-6)


def warned(case):
    return [warning.cause for warning in case.model.warnings]


@pytest.mark.parametrize(
    ("period", "table"),
    [
        (3, "33.33 44.45 14.81 7.41"),
        (5, "20 32 19.2 11.52 11.52 5.76"),
        (7, "14.29 24.49 17.49 12.49 8.93 8.92 8.93 4.46"),
        (10, "10 18 14.4 11.52 9.22 7.37 6.55 6.55 6.56 6.55 3.28"),
        (15, "5 9.5 8.55 7.7 6.93 6.23 5.9 5.9 5.91 5.9 5.91 5.9 5.91 5.9 5.91 2.95"),
        (20, "3.75 7.219 6.677 6.177 5.713 5.285 4.888 4.522" + " 4.462 4.461" * 6 + " 2.231"),
    ],
)
def test_macrs_gives_the_published_table(period, table):
    assert macrs_shares(period) == pytest.approx([float(text) / 100 for text in table.split()])


TRUCK = (
    study(5, tax='rate = "34 %"')
    + """
[alternatives.without.costs]
haulage = "800 EUR"
[alternatives.truck.costs.truck]
amount = "3000 EUR"
year = 0
depreciation = { method = "macrs", years = 5 }
sold = { year = 5, amount = "750 EUR" }
"""
)


def test_newnans_truck_has_its_flows_and_rate_of_return(load):
    case = load(TRUCK)
    without, truck = (one.value("lcc.by_year")[0, 0] for one in case.model.alternatives.values())
    assert (without - truck).tolist() == near([-3000, 732, 854.4, 723.84, 645.504, 1199.256])
    result = case.run().to_dict()["comparisons"]["truck"]
    assert result["irr"] == near([0.1123945])
    saved = sum(flow / 1.1**year for year, flow in enumerate([0, 732, 854.4, 723.84, 645.504]))
    salvage = 750 / 1.1**5
    assert result["sir"] == near((saved + 1199.256 / 1.1**5 - salvage) / (3000 - salvage))
    # The year of the sale takes half of its 11.52 %.
    own = case.model.alternatives["truck"]
    assert own.value("tax.depreciation")[0, 0, 5] == near(172.8)
    assert own.value("tax.gain_on_sale")[0, 0, 5] == near(750 - 345.6)


DECLINING = """
[costs.plant]
amount = "100000 EUR"
year = 0
fixed_price = true
depreciation = { method = "declining", rate = "18 %" }
sold = { year = 4, amount = "20000 EUR" }
"""


def test_a_declining_balance_ends_with_a_balancing_allowance(load):
    case = load(study(4, "8 %") + DECLINING)
    assert worth(case, "tax") == near(-16_188.87)
    assert series(case, "tax.depreciation") == near([0, 18_000, 14_760, 12_103.2, 0])
    assert series(case, "tax.gain_on_sale") == near([0, 0, 0, 0, 20_000 - 55_136.8])
    assert not warned(case)


@pytest.mark.parametrize("years", [4, 5])
@pytest.mark.parametrize("more", ["", INFLATION])
def test_tax_that_is_paid_late_counts_even_after_the_study(load, years, more):
    case = load(study(years, "8 %", 'rate = "25 %"\nlag = 1', more) + DECLINING)
    assert worth(case, "tax", "tax_after_study") == near(-14_989.70)


def test_late_tax_is_discounted_at_the_nominal_rate_when_the_study_states_a_real_one(load):
    more = 'inflation = "5 %"\nrate_basis = "real"'
    costs = '[costs]\nrent = { amount = "100 EUR", fixed_price = true }'
    case = load(study(2, "10 %", 'rate = "25 %"\nlag = 2', more) + costs)
    assert worth(case, "tax_after_study") == near(-25 / 1.155**3 - 25 / 1.155**4)


LOSSES = """
[costs]
plant = { amount = "100000 EUR", year = 0, depreciation = { method = "macrs", years = 5 } }
sales = [-10000, -15000, -30000, -35000, -40000, -45000]
"""


def test_losses_wait_for_a_profit_or_are_relieved_at_once(load):
    carried = load(study(6, tax='rate = "21 %"\nlosses = "carried"') + LOSSES)
    assert series(carried, "tax.paid") == near([0, 0, 0, 0, 1528.8, 5980.8, 8240.4])
    assert series(carried, "tax.losses_carried") == near([0, 10_000, 27_000, 16_200, 0, 0, 0])
    assert worth(carried, "tax") == near(9409.288)
    assert not warned(carried)
    assert worth(load(study(6, tax='rate = "21 %"') + LOSSES), "tax") == near(8577.378)


LOAN = """
[costs.land]
amount = "100000 EUR"
year = 0
depreciation = "none"
loan = { rate = "8 %", years = 5 }
"""


@pytest.mark.parametrize(("rate", "expected"), [("6 %", 100_000), ("10 %", 89_885.40)])
@pytest.mark.parametrize("more", ["", INFLATION, 'timing = "start"'])
def test_only_the_interest_of_a_loan_is_deducted(load, rate, expected, more):
    case = load(study(5, rate, more=more) + LOAN)
    interest = series(case, "loans.interest.land")
    assert interest == near([0, 8000, 6636.348, 5163.605, 3573.041, 1855.233])
    payments = np.add(interest, series(case, "loans.principal.land"))
    assert payments[1:].tolist() == near([25_045.65] * 5)
    assert worth(case, "land_loan") == near(-100_000)
    assert worth(case, "land_principal", "land_interest", "tax") == near(expected)


def test_a_loan_needs_no_tax_and_may_be_free_of_interest(load):
    costs = """[costs.fleet]
    loan = { share = "50 %", rate = "0 %", years = 2 }
    vans = { by_year = { 0 = 400, 1 = 800 } }
    tools = { amount = 70, year = 0, loan = false }"""
    case = load(study(3, tax=None) + costs)
    assert series(case, "loans.balance") == near([200, 500, 200, 0])
    assert series(case, "costs.fleet.vans_principal") == near([0, 100, 300, 200])


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ('{ method = "straight_line", years = 4 }', [0, 150, 150, 150, 150]),
        ('{ method = "straight_line", years = 2.5 }', [0, 240, 240, 120, 0]),
        ('{ method = "sum_of_digits", years = 3 }', [0, 300, 200, 100, 0]),
        ('{ method = "declining", rate = "100 %" }', [0, 600, 0, 0, 0]),
        ('["50 %", "30 %", "20 %"]', [0, 300, 180, 120, 0]),
        ('"at_once"', [600, 0, 0, 0, 0]),
        ('"none"', [0, 0, 0, 0, 0]),
    ],
)
@pytest.mark.parametrize("place", ["machine.", ""])
def test_each_method_deducts_the_historical_cost(load, method, expected, place):
    costs = f"[costs.plant]\nmachine.amount = 600\nmachine.year = 0\n{place}depreciation = {method}"
    case = load(study(4, more=INFLATION) + costs)
    assert series(case, "tax.profit") == near([-amount for amount in expected])
    assert not warned(case)


PUMP = """
[costs.pump]
amount = 1000
year = 0
service_life = 2
depreciation = { method = "straight_line", years = 2 }
"""


def test_a_repurchase_is_depreciated_at_its_own_price_and_a_residual_value_is_not_taxed(load):
    case = load(study(5, more=INFLATION) + PUMP)
    second = 500 * 1.04**2
    assert series(case, "tax.profit") == near([0, -500, -500, -second, -second, -500 * 1.04**4])
    assert series(case, "costs.pump_residual")[5] == near(-500)


def test_a_sale_ends_the_repurchases_and_leaves_no_residual_value(load):
    case = load(study(7, more=INFLATION) + PUMP + "sold = { year = 4, amount = 300 }")
    assert series(case, "costs.pump") == near([1000, 0, 1000, 0, 0, 0, 0, 0])
    assert "pump_residual" not in [line.name for line in case.model.first.lines]
    # The amount is constant money, as its leaf is.
    assert series(case, "tax.gain_on_sale") == near([0, 0, 0, 0, 300 * 1.04**4, 0, 0, 0])


def test_a_rate_by_year_holds_in_year_zero_too(load):
    tax = 'rate = ["30 %", "20 %"]'
    case = load(study(2, tax=tax) + '[costs]\nrent = { amount = 100, years = "0-" }')
    assert series(case, "costs.tax") == near([-30, -30, -20])


def test_external_costs_are_not_deducted(load):
    case = load(study(1) + "[costs]\nfuel = 100\ncarbon = { amount = 900, external = true }")
    assert series(case, "costs.tax") == near([0, -25])


def test_a_sunk_purchase_keeps_the_relief_that_is_still_to_come(load):
    costs = '[costs]\nvan = { amount = 900, year = 0, depreciation = ["50 %", "30 %", "20 %"] }'
    case = load(study(3, more="from_year = 2") + costs)
    assert series(case, "lcc.by_year") == near([0, 0, -67.5, -45])


def test_a_share_of_a_group_leaves_out_its_loan_and_its_sale(load):
    costs = """[costs]
    insurance = { amount = "=1 % * costs.plant", years = "0-" }
    [costs.plant.machine]
    amount = 5000
    year = 0
    loan = { rate = "5 %", years = 2 }
    sold = { year = 2, amount = "=10 % * total(costs.plant.machine)" }"""
    case = load(study(2, tax=None) + costs)
    assert series(case, "costs.insurance") == near([50, 0, 0])
    assert series(case, "costs.plant.machine_sale") == near([0, 0, -500])


def test_a_users_own_words_stay_their_own(load):
    costs = '[inputs]\ntax = "2 %"\n[costs]\ntax = "=tax * 1000 EUR"'
    case = load(study(1) + costs, {"tax": "4 %"})
    assert series(case, "costs.tax") == near([0, 40])
    assert series(case, "costs.income_tax") == near([0, -10])
    costs = "[costs.g]\ndepreciation = 100\nloan = { share = 20, rate = 3 }\nsold = [4]"
    assert series(load(study(1, tax=None) + costs), "costs.g") == near([0, 127])


def asset(keys):
    return f"[costs.machine]\namount = 1000\nyear = 1\n{keys}\n"


AT_ONCE = 'depreciation = "at_once"\n'


@pytest.mark.parametrize(
    ("tax", "keys", "cause"),
    [
        ("rate = 25", AT_ONCE, "must be from 0 to 100 %"),
        ('rate = "-5 %"', AT_ONCE, "must be from 0 to 100 %"),
        ("lag = 1", AT_ONCE, "[tax] has no rate"),
        ('rate = "25 %"\nlag = "9 month"', AT_ONCE, "tax.lag is 0.75"),
        ('rate = "25 %"\nlosses = "carry"', AT_ONCE, 'must be "relieved" or "carried"'),
        (None, AT_ONCE, "the study has no [tax]"),
    ]
    + [
        ('rate = "25 %"', keys, cause)
        for keys, cause in [
            ("investment = true", "an investment with no tax treatment"),
            ("service_life = 9", "an investment with no tax treatment"),
            ('depreciation = ["50 %", "40 %"]', "add up to 90 %"),
            ("depreciation = 5", "must be a table of its terms"),
            ('depreciation = "macrs"', "has no years"),
            ('depreciation = { method = "macrs", years = 6 }', "not a recovery period"),
            ('depreciation = { method = "declining", years = 6 }', "no term of declining"),
            ('depreciation = { method = "linear", years = 6 }', "method must be"),
            (AT_ONCE + "sold = { year = 0, amount = 5 }", "before the purchase in year 1"),
            (AT_ONCE + "sold = { year = 9, amount = 5 }", "outside the study's years"),
            (AT_ONCE + "sold = { year = 3, amount = -5 }", "negative amount"),
            (AT_ONCE + "sold = { amount = 5 }", "has no year"),
            (AT_ONCE + 'loan = { rate = "5 %", years = 5 }', "outlasts the study"),
            (AT_ONCE + 'loan = { rate = "5 %", years = 2, share = 80 }', "from 0 to 100 %"),
            (AT_ONCE + "loan = { rate = 6, years = 2 }", "600 % a year"),
            (AT_ONCE + 'loan = { rate = "5 %", years = 2.5 }', "whole"),
        ]
    ],
)
def test_bad_input_is_refused_once(problems, tax, keys, cause):
    [problem] = problems(study(5, tax=tax) + asset(keys))
    assert cause in problem.cause
    assert problem.line


@pytest.mark.parametrize(
    ("costs", "cause", "remedy"),
    [
        ("machine = { amount = 900, year = 0%s }", "seems to be an investment", AT_ONCE),
        ("loan_repayments = { amount = 900%s }", "what loan works out", AT_ONCE),
        ("depreciation_charge = { amount = 900%s }", "what depreciation works out", AT_ONCE),
        ('relief = { amount = "=-tax.rate * 9 EUR"%s }', "what [tax] works out", AT_ONCE),
        (
            'van = { amount = 800, year = 0, depreciation = ["25 %%", "25 %%", "50 %%"]%s }',
            "book value of 400 EUR",
            'sold = { year = 2, amount = "0 EUR" }',
        ),
    ],
)
def test_a_trap_is_warned_of_and_its_remedy_works(load, costs, cause, remedy):
    [warning] = load(f"{study(2)}[costs]\n{costs % ''}").model.warnings
    assert cause in warning.cause
    assert remedy.strip().removeprefix("depreciation = ") in warning.remedy
    assert not warned(load(f"{study(2)}[costs]\n{costs % (', ' + remedy.strip())}"))


def test_losses_that_are_never_relieved_are_named(load):
    case = load(study(2, tax='rate = "25 %"\nlosses = "carried"') + "[costs]\nrent = 700")
    assert warned(case) == ["losses of 1,400 EUR are still carried at the end, and get no relief"]


def ledger(rent=6600, loan_rate=0.06, resale=70_000):
    """The present values of the shipped case, year by year in money of the day."""
    running = [108_700, 111_961, 115_321, 118_778, 122_343, 126_014, 129_793, 133_687]
    service = [15_000, 15_450, 15_914, 16_391, 16_883, 17_389, 17_911, 18_448]
    book = 480_000
    owed = 384_000
    payment = owed * loan_rate / (1 - (1 + loan_rate) ** -5)
    buy = 480_000
    financing = -owed
    lease = 0
    for year in range(1, 9):
        discount = 1.08**-year
        costs = running[year - 1] + service[year - 1]
        allowance = book * 0.25 if year < 8 else book - resale
        book -= allowance
        buy += (costs - 0.25 * (costs + allowance) - (resale if year == 8 else 0)) * discount
        if year <= 5:
            interest = owed * loan_rate
            owed -= payment - interest
            financing += (payment - 0.25 * interest) * discount
        lease += (0.75 * running[year - 1] + 12 * rent * (1.08 - 0.25)) * discount
    return {"buy": buy, "borrow": buy + financing, "lease": lease}


def present_values(case):
    alternatives = case.run().to_dict()["alternatives"]
    return {name: own["present_value"] for name, own in alternatives.items()}


@pytest.mark.parametrize("inflation", ["3 %", "11 %"])
def test_buy_borrow_or_lease_agrees_with_a_ledger_at_any_inflation(cases, inflation):
    case = lcc_engine.load(cases / "buy-borrow-lease.toml", {"study.inflation": inflation})
    assert present_values(case) == pytest.approx(ledger(), rel=1e-12)
    assert present_values(case)["lease"] == pytest.approx(892_353, abs=0.5)
    assert not warned(case)


def test_a_dearer_rent_makes_borrowing_the_better_choice(cases):
    values = present_values(
        lcc_engine.load(cases / "buy-borrow-lease.toml", {"rent": "6940 EUR/month"})
    )
    assert values["lease"] - values["borrow"] == pytest.approx(2098, abs=0.5)
