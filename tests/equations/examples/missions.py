"""The system in one mission, and its life without repair."""

from itertools import product
from math import exp, log

import numpy as np
from scipy import integrate, optimize, stats

from tests.equations.methods import StandbyPair
from tests.equations.worked import INTEGRATED, Example, worked


def repairs_fit(stops, repair_times, allowance):
    """The probability that Poisson numbers of two kinds of repair fit an allowance together."""
    numbers = [range(int(allowance / time) + 1) for time in repair_times]
    fitting = [pair for pair in product(*numbers) if np.dot(pair, repair_times) <= allowance]
    return stats.poisson.pmf(fitting, stops).prod(axis=1).sum()


def unit_is_up(rate, repair_time, time):
    """The availability of a unit with exponential lives and repairs, which began sound."""
    repair_rate = 1 / repair_time
    return (repair_rate + rate * exp(-(rate + repair_rate) * time)) / (rate + repair_rate)


def area(function, end):
    """The integral of a function from zero."""
    return integrate.quad(function, 0, end, epsabs=0, epsrel=1e-9, limit=200)[0]


@worked("""
    [study]
    years = 3
    [fleet]
    size = [4, 9, 6]
    [mission]
    duration = "60 h"
    repair_allowance = "16 h"
    systems_needed = 5
    [items]
    pump = { mtbf = "700 h", quantity = 3, duty = 0.8, mttr = "7 h", downtime = "19 h" }
    fan = { mtbf = "450 h", quantity = 2, mttr = "5 h", downtime = "29 h" }
""")
def a_mission_in_series():
    reliability = exp(-48 / 700) ** 3 * exp(-60 / 450) ** 2
    yield Example("system.reliability", reliability)
    yield Example("system.unreliability", 1 - reliability)
    yield Example("system.dependability", repairs_fit([3 * 48 / 700, 2 * 60 / 450], [7, 5], 16))
    # The fleet at its largest is sent.
    yield Example("system.fleet_reliability", stats.binom(9, reliability).sf(4))

    def is_up(time):
        return unit_is_up(0.8 / 700, 19, time) ** 3 * unit_is_up(1 / 450, 29, time) ** 2

    yield Example("system.point_availability", is_up(60))
    yield Example("system.average_availability", area(is_up, 60) / 60, tolerance=INTEGRATED)


@worked("""
    [mission]
    duration = "60 h"
    systems = 7
    systems_needed = 4
    [items]
    radio = { reliability = 0.8 }
    phone = { reliability = 0.7 }
    power = { reliability = 0.9, quantity = 2 }
    [system]
    structure = "parallel(radio, phone)"
""")
def stated_reliabilities_in_a_structure():
    reliability = (1 - 0.2 * 0.3) * 0.9**2
    yield Example("system.reliability", reliability)
    yield Example("system.fleet_reliability", stats.binom(7, reliability).sf(3))


# Two drives that wear, in series with a pair of pumps in warm standby.
PLANT = """
    [fleet]
    usage_rate = "4100 h/year"
    [mission]
    duration = "600 h"
    age = "1300 h"
    repair_allowance = "26 h"
    repair_meanwhile = false
    [system]
    renewed_every = "3 month"
    maintenance_free_period = "850 h"
    [items.drive]
    life = "weibull"
    scale = "2900 h"
    shape = 2.4
    location = "90 h"
    quantity = 2
    duty = 0.8
    mttr = "17 h"
    downtime = "4 h"
    [items.pump]
    mtbf = "700 h"
    quantity = 2
    needed = 1
    standby = "warm"
    dormant_share = 0.3
    switch_reliability = 0.85
    mttr = "7 h"
    downtime = "19 h"
"""
DRIVE = stats.weibull_min(2.4, loc=90, scale=2900)


def pumps_last(hours):
    """The first pump lasts, or it fails and a spare that has survived its wait takes over."""
    spare_takes_over = 0.85 * (1 - exp(-0.3 * hours / 700)) / 0.3
    return exp(-hours / 700) * (1 + spare_takes_over)


@worked(PLANT)
def a_mission_with_wear_and_standby():
    def drives_last(hours):
        return (DRIVE.sf(0.8 * (1300 + hours)) / DRIVE.sf(0.8 * 1300)) ** 2

    def lasts(hours):
        return drives_last(hours) * pumps_last(hours)

    yield Example("system.reliability", lasts(600))
    falling = (lasts(599.99) - lasts(600.01)) / 0.02
    yield Example("system.hazard", falling / lasts(600), "1/h", INTEGRATED)
    stops = [-log(drives_last(600)), -log(pumps_last(600))]
    yield Example("system.dependability", repairs_fit(stops, [17, 7], 26))

    # Under repair, a drive is taken to fail at its mean rate over the mission.
    drive_rate = stops[0] / 2 / 600
    pumps = StandbyPair([1 / 700, 1 / 700], [19, 19], dormant=0.3, switch=0.85)

    def is_down(time):
        return 1 - unit_is_up(drive_rate, 4, time) ** 2 * pumps.up_at(time)

    yield Example("=1 - system.point_availability", is_down(600), tolerance=INTEGRATED)
    # The engine only approximates a standby group until it has settled, in the first few repairs.
    yield Example("=1 - system.average_availability", area(is_down, 600) / 600, tolerance=0.005)


@worked(PLANT)
def the_life_of_a_new_system_with_wear_and_standby():
    def lasts(hours):
        return DRIVE.sf(0.8 * hours) ** 2 * pumps_last(hours)

    yield Example("system.maintenance_free_survival", lasts(850))
    tenth_fails = optimize.brentq(lambda hours: lasts(hours) - 0.9, 0, 2000)
    yield Example("system.b10_life", tenth_fails, "h", INTEGRATED)
    yield Example("system.mttf", area(lasts, 20_000), "h", INTEGRATED)

    # Each quarter begins new, and is reached only if all the earlier ones were survived.
    quarter = 4100 / 4
    quarters_begun = sum(lasts(quarter) ** earlier for earlier in range(100))
    yield Example("system.renewed_mttf", quarters_begun * area(lasts, quarter), "h", INTEGRATED)
