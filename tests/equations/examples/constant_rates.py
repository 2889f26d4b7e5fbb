"""Items that fail at a constant rate: their counts, their missions and their spares."""

from itertools import count
from math import exp, log

import numpy as np
from scipy import stats

from tests.equations.worked import INTEGRATED, Example, by_year, worked

FLEET = """
    [study]
    years = 3
    [fleet]
    size = [3, 8, 5]
    usage_rate = ["1100 h/year", "1700 h/year", "1300 h/year"]
    usage_ratios = ["45 km/h"]
    [mission]
    duration = "14 h"
"""
SIZE = np.array([3, 8, 5])
HOURS = SIZE * [1100, 1700, 1300]


@worked(f"""{FLEET}
    [items.pump]
    mtbf = "2600 h"
    quantity = 4
    duty = 0.7
    no_fault_found = 0.15
    induced_failures = 0.06
    mttr = "5 h"
""")
def an_item_that_runs_for_part_of_the_time():
    failures = 4 * 0.7 * HOURS / 2600
    removals = failures + 0.15 * failures + 0.06 * failures
    yield Example("items.pump.failures", by_year(failures))
    yield Example("items.pump.corrective_actions", by_year(removals))
    yield Example("items.pump.running_actions", by_year(removals))
    yield Example("items.pump.replacements", by_year([0, 0, 0]))
    yield Example("items.pump.inspections", by_year([0, 0, 0]))
    yield Example("items.pump.failure_rate", 1 / 2600, "1/h")

    # A pump runs for 9.8 h of the mission.
    yield Example("items.pump.reliability", stats.expon(scale=2600).sf(9.8))
    yield Example("items.pump.mission_failures", 4 * 9.8 / 2600)

    # What the absence of wear, planned work, standby and scatter comes to.
    yield Example("items.pump.law_shape", 1)
    yield Example("items.pump.law_offset", 0)
    yield Example("items.pump.mission_start", 0)
    yield Example("items.pump.replacement_age", 0)
    yield Example("items.pump.running_share", 1)
    yield Example("items.pump.repair_sd", 0, "h")


@worked(f"""{FLEET}
    [items]
    tyre = {{ failure_rate = "0.00002 /km", quantity = 6 }}
    battery = {{ mtbf = "2.5 year", quantity = 2 }}
    radio = {{ reliability = 0.98, quantity = 7 }}
""")
def other_ways_to_state_a_rate():
    yield Example("items.tyre.mtbf", 50_000, "km")
    yield Example("items.tyre.failures", by_year(6 * 45 * HOURS / 50_000))
    yield Example("items.tyre.corrective_actions", by_year(6 * 45 * HOURS / 50_000))
    yield Example("items.tyre.reliability", exp(-14 * 45 / 50_000))

    yield Example("items.battery.failures", by_year(2 * SIZE / 2.5))
    yield Example("items.battery.reliability", exp(-14 / (2.5 * 365 * 24)))

    # The exponential life that 2 % of radios fall short of in 14 h.
    mean_life = 14 / stats.expon.ppf(0.02)
    yield Example("items.radio.mtbf", mean_life, "h")
    yield Example("items.radio.failure_rate", 1 / mean_life, "1/h")
    yield Example("items.radio.failures", by_year(7 * HOURS / mean_life))
    yield Example("items.radio.mission_failures", 7 * 14 / mean_life)


@worked(f"""{FLEET}
    [items]
    pump = {{ mtbf = "260 h", quantity = 4, duty = [0.9, 0.4, 0.7] }}
""")
def a_mission_takes_the_mean_of_the_years_weighted_by_use():
    # A mission is as likely to fall in a year as an hour of use is.
    duty = (3 * 1100 * 0.9 + 8 * 1700 * 0.4 + 5 * 1300 * 0.7) / (3 * 1100 + 8 * 1700 + 5 * 1300)
    yield Example("items.pump.mission_failures", 4 * 14 * duty / 260)
    yield Example("system.reliability", exp(-4 * 14 * duty / 260))
    yield Example("system.mttf", 260 / duty / 4, "h", INTEGRATED)


@worked("""
    [study]
    years = 3
    [fleet]
    size = 5
    usage_rate = ["1100 h/year", "1700 h/year", "1300 h/year"]
    [mission]
    duration = "14 h"
    [items]
    lamp = { failure_rate = "0.0004 /h", quantity = 2, replace_at = "900 h" }
    radio = { reliability = 0.98, quantity = 7, replace_at = "600 h" }
    strap = { failure_rate = "0 /h", quantity = 3, replace_at = "800 h" }
    flare = { reliability = 1, quantity = 4, replace_at = "650 h" }
""")
def planned_replacement_without_wear():
    # A new unit is no better than an old one, so the failures are those of running to failure.
    hours = 5 * np.array([1100, 1700, 1300])
    yield Example("items.lamp.failures", by_year(2 * hours * 0.0004))
    yield Example("items.radio.failures", by_year(7 * hours / 14 * log(1 / 0.98)))

    # These never fail. The years end at 1100, 2800 and 4100 h.
    yield Example("items.strap.replacements", by_year(5 * 3 * np.array([1, 2, 2])))
    yield Example("items.flare.replacements", by_year(5 * 4 * np.array([1, 3, 2])))


@worked("""
    [study]
    years = 4
    [fleet]
    size = 6
    usage_rate = ["2000 h/year", "5200 h/year", "1400 h/year", "6100 h/year"]
    [items.seal]
    mtbf = "700 h"
    quantity = 3
    no_fault_found = 0.2
    repair = "minimal"
    replace_at = "1150 h"
    turnaround = "50 day"
    fill_rate = 0.92
    [items.shaft]
    mtbf = "9000 h"
    spares_held = 7
""")
def spares_for_a_fill_rate_or_as_stated():
    # The parts for the planned replacements are ordered for their dates.
    demands = 6 * 3 * 1.2 * np.array([2000, 5200, 1400, 6100]) / 700

    def least_stock(demand):
        """A demand is met at once if fewer units than the stock are on their way back."""
        away = stats.poisson(demand * 50 / 365)
        return next(stock for stock in count(1) if away.cdf(stock - 1) >= 0.92)

    first, second, third, fourth = map(least_stock, demands)
    assert third < first < second < fourth
    yield Example("items.seal.spares", by_year([first, second, third, fourth]))
    yield Example("items.seal.spares_added", by_year([first, second - first, 0, fourth - second]))
    yield Example("items.shaft.spares", by_year([7, 7, 7, 7]))
