"""The counts of items whose spare units wait."""

import numpy as np
from scipy import stats

from tests.equations.methods import minimally_repaired, replaced_on_failure
from tests.equations.worked import ON_A_GRID, Example, by_year, worked


@worked("""
    [study]
    years = 2
    [fleet]
    size = [6, 8]
    usage_rate = ["1100 h/year", "1700 h/year"]
    [mission]
    duration = "14 h"
    [items]
    main = { stage = "pumps", mtbf = "900 h", quantity = 2, needed = 3, standby = "warm" }
    extra = { stage = "pumps", mtbf = "700 h", quantity = 4, duty = 0.6, no_fault_found = 0.15 }
    last = { stage = "pumps", mtbf = "500 h", quantity = 5, dormant_share = 0.2 }
""")
def the_first_units_of_a_warm_stage_run():
    hours = np.array([6 * 1100, 8 * 1700])
    # Three must run: both main pumps and one extra. Each of the others counts as a fifth of one.
    extra_pumps = 1 + 3 * 0.2
    yield Example("items.main.failures", by_year(2 * hours / 900))
    yield Example("items.extra.failures", by_year(extra_pumps * 0.6 * hours / 700))
    yield Example("items.last.failures", by_year(5 * 0.2 * hours / 500))
    yield Example("items.extra.running_share", extra_pumps / 4)
    yield Example("items.last.needed", 3)
    yield Example("items.extra.mission_failures", extra_pumps * 0.6 * 14 / 700)
    yield Example("items.extra.running_actions", by_year(1.15 * 4 * 0.6 * hours / 700))


@worked("""
    [study]
    years = 2
    [fleet]
    size = 6
    usage_rate = "1700 h/year"
    [items]
    fan = { mtbf = "1300 h", quantity = 3, needed = 2, standby = "hot" }
    mains = { stage = "power", mtbf = "2100 h", standby = "cold" }
    diesel = { stage = "power", mtbf = "800 h", quantity = 4, replace_at = "7 month" }
""")
def hot_units_all_age_and_cold_ones_do_not():
    hours = np.array([6 * 1700, 6 * 1700])
    yield Example("items.fan.failures", by_year(3 * hours / 1300))
    yield Example("items.mains.failures", by_year(hours / 2100))
    yield Example("items.diesel.failures", by_year([0, 0]))
    # The calendar runs all the same: months 7, 14 and 21.
    yield Example("items.diesel.replacements", by_year([6 * 4, 6 * 4 * 2]))


WEARING = """
    [study]
    years = 3
    [fleet]
    size = 5
    usage_rate = "4100 h/year"
    age = "4 month"
    [items.pump]
    life = "weibull"
    scale = "1900 h"
    shape = 2.4
    location = "250 h"
    duty = 0.8
    no_fault_found = 0.15
    quantity = 3
    needed = 1
    standby = "warm"
    dormant_share = 0.2
"""
LIFE = stats.weibull_min(2.4, loc=250, scale=1900)
PUMPS = 5 * 3
MONTHS = np.array([4, 16, 28, 40])
# The hours that a pump ages in a month if it runs, and if it takes turns with two that wait.
RUNNING = 0.8 * 4100 / 12
IN_TURNS = RUNNING * (1 + 0.2 + 0.2) / 3


@worked(WEARING + 'replace_at = "11 month"')
def wearing_units_take_turns_and_are_replaced_by_the_calendar():
    pump = replaced_on_failure(LIFE, 11 * IN_TURNS, MONTHS * IN_TURNS)
    yield Example("items.pump.failures", by_year(PUMPS * pump.failures), tolerance=ON_A_GRID)
    replacements = PUMPS * pump.replacements
    yield Example("items.pump.replacements", by_year(replacements), tolerance=ON_A_GRID)

    never_waiting = replaced_on_failure(LIFE, 11 * RUNNING, MONTHS * RUNNING)
    removals = 1.15 * PUMPS * never_waiting.failures
    yield Example("items.pump.running_actions", by_year(removals), tolerance=ON_A_GRID)


@worked(WEARING + 'replace_at = "2300 h"\nrepair = "minimal"')
def wearing_units_take_turns_and_are_replaced_by_their_own_use():
    pump = minimally_repaired(LIFE, 2300, MONTHS * IN_TURNS)
    yield Example("items.pump.failures", by_year(PUMPS * pump.failures))
    yield Example("items.pump.replacements", by_year(PUMPS * pump.replacements))

    never_waiting = minimally_repaired(LIFE, 2300, MONTHS * RUNNING)
    yield Example("items.pump.running_actions", by_year(1.15 * PUMPS * never_waiting.failures))
