"""The life-cycle cost."""

from tests.equations.worked import Example, worked

COSTS = """
    [costs]
    purchase = { amount = "9000 EUR", year = 0 }
    running = ["700 EUR", "1100 EUR", "1300 EUR", "1900 EUR"]
    [study]
    currency = "EUR"
    years = 4
    discount_rate = "7 %"
"""


@worked(COSTS)
def every_year_counts():
    present_value = 9000 + 700 / 1.07 + 1100 / 1.07**2 + 1300 / 1.07**3 + 1900 / 1.07**4
    capital_recovery = 0.07 / (1 - 1.07**-4)
    yield Example("lcc.total", 9000 + 700 + 1100 + 1300 + 1900, "EUR")
    yield Example("lcc.present_value", present_value, "EUR")
    yield Example("lcc.annual", present_value * capital_recovery, "EUR")


@worked(COSTS + "from_year = 2")
def the_first_years_are_sunk():
    present_value = 1100 / 1.07**2 + 1300 / 1.07**3 + 1900 / 1.07**4
    yield Example("lcc.total", 1100 + 1300 + 1900, "EUR")
    yield Example("lcc.present_value", present_value, "EUR")
    # Three payments recover what the costs are worth at the end of year 1.
    capital_recovery = 0.07 / (1 - 1.07**-3)
    yield Example("lcc.annual", present_value * 1.07 * capital_recovery, "EUR")
