"""Items that wear: their lives, their counts by delivery, and their age in a mission."""

from math import gamma, log, sqrt

import numpy as np
from scipy import stats

from tests.equations.methods import minimally_repaired, replaced_on_failure
from tests.equations.worked import ON_A_GRID, Example, by_year, worked


@worked("""
    [study]
    years = 3
    [fleet]
    size = [3, 8, 6]
    usage_rate = ["1100 h/year", "1700 h/year", "1300 h/year"]
    [items]
    seal = { life = "gamma", scale = "900 h", shape = 2, quantity = 4, duty = 0.7 }
""")
def each_delivery_renews_at_its_own_age():
    def renewals(hours):
        """The renewal function of a life that is two exponential stages, of 900 h each."""
        stages = 0.7 * np.array(hours) / 900
        return stages / 2 - (1 - np.exp(-2 * stages)) / 4

    # Two of the first three systems retire after year 2.
    first_delivery = [3, 3, 1] * np.diff(renewals([0, 1100, 2800, 4100]))
    second_delivery = [0, 5, 5] * np.diff(renewals([0, 0, 1700, 3000]))
    failures = 4 * (first_delivery + second_delivery)
    yield Example("items.seal.failures", by_year(failures), tolerance=ON_A_GRID)
    yield Example("items.seal.mtbf", 2 * 900, "h")


@worked("""
    [study]
    years = 3
    [fleet]
    size = [3, 8, 8]
    usage_rate = "1700 h/year"
    age = "15 month"
    [mission]
    duration = "140 h"
    age = "5300 h"
    [items.drive]
    life = "weibull"
    scale = "1900 h"
    shape = 2.4
    location = "250 h"
    quantity = 2
    duty = 0.8
    repair = "minimal"
    replace_at = "2300 h"
""")
def minimal_repair_in_a_fleet_that_has_already_run():
    life = stats.weibull_min(2.4, loc=250, scale=1900)
    hours_a_year = 0.8 * 1700
    old = minimally_repaired(life, 2300, hours_a_year * np.array([1.25, 2.25, 3.25, 4.25]))
    new = minimally_repaired(life, 2300, hours_a_year * np.array([0, 0, 1, 2]))
    failures = 2 * (3 * old.failures + 5 * new.failures)
    replacements = 2 * (3 * old.replacements + 5 * new.replacements)
    yield Example("items.drive.failures", by_year(failures))
    yield Example("items.drive.replacements", by_year(replacements))

    mean_life = 250 + 1900 * gamma(1 + 1 / 2.4)
    yield Example("items.drive.mtbf", mean_life, "h")
    yield Example("items.drive.failure_rate", 1 / mean_life, "1/h")

    # A drive's position has run 4240 h when the mission starts, and was renewed at 2300 h.
    age = 4240 - 2300
    yield Example("items.drive.reliability", life.sf(age + 0.8 * 140) / life.sf(age))


@worked("""
    [study]
    years = 3
    [fleet]
    size = 5
    usage_rate = "1700 h/year"
    usage_ratios = ["30 cycle/h"]
    [mission]
    duration = "140 h"
    age = "9 month"
    [items.valve]
    life = "lognormal"
    mean = "60000 cycle"
    sd = "24000 cycle"
    quantity = 2
    duty = 0.8
    replace_at = "17 month"
""")
def a_life_in_cycles_that_is_replaced_by_the_calendar():
    sigma = sqrt(log(1 + (24_000 / 60_000) ** 2))
    life = stats.lognorm(sigma, scale=60_000 * np.exp(-(sigma**2) / 2))
    cycles_a_month = 0.8 * 30 * 1700 / 12
    valve = replaced_on_failure(life, 17 * cycles_a_month, cycles_a_month * np.arange(0, 37, 12))
    yield Example("items.valve.failures", by_year(10 * valve.failures), tolerance=ON_A_GRID)
    yield Example("items.valve.replacements", by_year(10 * valve.replacements), tolerance=ON_A_GRID)

    age = 9 * cycles_a_month
    yield Example("items.valve.reliability", life.sf(age + 0.8 * 30 * 140) / life.sf(age))


@worked("""
    [study]
    years = 3
    [fleet]
    size = 5
    usage_rate = "1700 h/year"
    [items.hose]
    life = "weibull"
    scale = "2.2 year"
    shape = 3.1
    quantity = 4
    repair = "minimal"
    replace_at = "2900 h"
""")
def a_life_in_years_that_is_replaced_by_use():
    hose = minimally_repaired(stats.weibull_min(3.1, scale=2.2), 2900 / 1700, [0, 1, 2, 3])
    yield Example("items.hose.failures", by_year(20 * hose.failures))
    yield Example("items.hose.replacements", by_year([0, 20, 0]))
