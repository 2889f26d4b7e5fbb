"""The system under maintenance: its downtime, availability, mean intervals and repair times."""

from math import exp, log, sqrt

import numpy as np
from scipy import optimize, stats

from tests.equations.methods import StandbyPair, inspected
from tests.equations.worked import INTEGRATED, ON_A_GRID, Example, by_year, worked

# Work of every kind. A minimal repair keeps the planned replacements at whole intervals.
WORKSHOP = """
    [study]
    years = 2
    [fleet]
    size = 6
    usage_rate = ["2900 h/year", "4100 h/year"]
    [tasks]
    service = { every = "500 h", duration = "9 h", downtime = "13 h", crew = 4 }
    [items.gearbox]
    life = "weibull"
    scale = "1900 h"
    shape = 2.4
    inspect_every = "400 h"
    defect_warning = "300 h"
    inspection_downtime = "2.5 h"
    mttr = "17 h"
    downtime = "23 h"
    delay = "31 h"
    crew = 3
    [items.pump]
    mtbf = "700 h"
    no_fault_found = 0.15
    induced_failures = 0.06
    repair = "minimal"
    replace_at = "1300 h"
    mttr = "7 h"
    downtime = "19 h"
    delay = "43 h"
    crew = 2
"""
HOURS = 6 * np.array([2900, 4100])
SERVICES = HOURS / 500
# A system's years end at 2900 and 7000 h, after 2 and 5 intervals of 1300 h.
PLANNED_PUMPS = 6 * np.array([2, 3])


def gearbox_counts():
    """The failures, replacements and inspections of the fleet's gearboxes in each year."""
    rates = inspected(stats.weibull_min(2.4, scale=1900), every=400, warning=300, detection=1)
    return [rate * HOURS for rate in rates]


def hours_down(name, hours):
    """The example for a downtime by year."""
    return Example(f"system.{name}", by_year(hours), "h", ON_A_GRID)


def availability(kind, down):
    """The example for an availability, asked as the share lost so that its digits count."""
    lost = down.sum() / (HOURS.sum() + down.sum())
    return Example(f"=1 - system.{kind}_availability", lost, tolerance=ON_A_GRID)


@worked(WORKSHOP + "quantity = 5")
def work_of_every_kind_in_series():
    failed_gearboxes, worn_gearboxes, inspections = gearbox_counts()
    failed_pumps = 5 * HOURS / 700
    removed_pumps = 1.21 * failed_pumps
    planned_pumps = 5 * PLANNED_PUMPS

    repairing = 23 * failed_gearboxes + 19 * removed_pumps
    replacing = 23 * worn_gearboxes + 19 * planned_pumps
    waiting = 31 * failed_gearboxes + 43 * removed_pumps
    working = repairing + replacing + 13 * SERVICES + 2.5 * inspections
    yield hours_down("corrective_downtime", repairing)
    yield hours_down("replacement_downtime", replacing)
    yield hours_down("delay_downtime", waiting)
    yield hours_down("task_downtime", 13 * SERVICES)
    yield hours_down("inspection_downtime", 2.5 * inspections)
    yield hours_down("maintenance_downtime", working)
    yield hours_down("downtime", working + waiting)
    yield availability("inherent", repairing)
    yield availability("achieved", working)
    yield availability("operational", working + waiting)

    gearbox_jobs = failed_gearboxes + worn_gearboxes
    pump_jobs = removed_pumps + planned_pumps
    jobs = np.sum(gearbox_jobs + pump_jobs + inspections + SERVICES)
    failures = np.sum(failed_gearboxes + failed_pumps)
    repair_hours = np.sum(17 * failed_gearboxes + 7 * failed_pumps)
    yield Example("system.mtbf", HOURS.sum() / failures, "h", ON_A_GRID)
    yield Example("system.mtbcf", HOURS.sum() / failures, "h", ON_A_GRID)
    yield Example("system.mtbm", HOURS.sum() / jobs, "h", ON_A_GRID)
    yield Example("system.mttr", repair_hours / failures, "h", ON_A_GRID)
    yield Example("system.mean_downtime", np.sum(working + waiting) / jobs, "h", ON_A_GRID)

    labour = 3 * 17 * gearbox_jobs + 2 * 7 * pump_jobs + 4 * 9 * SERVICES + 2.5 * inspections
    yield Example("system.labour_ratio", labour.sum() / HOURS.sum(), tolerance=ON_A_GRID)


@worked(f"""{WORKSHOP}
    stage = "pumps"
    [items.reserve]
    stage = "pumps"
    standby = "warm"
    dormant_share = 0.3
    switch_reliability = 0.85
    mtbf = "260 h"
    mttr = "11 h"
    downtime = "110 h"
    delay = "37 h"
    [items.fan]
    quantity = 3
    needed = 2
    mtbf = "450 h"
    mttr = "5 h"
    downtime = "29 h"
    delay = "14 h"
""")
def work_of_every_kind_with_redundancy():
    failed_gearboxes, worn_gearboxes, inspections = gearbox_counts()
    stopped_for_checks = 13 * SERVICES + 2.5 * inspections

    # Units are out for calendar time, so their rates are for each hour of the calendar too.
    calendar = 6 * 8760
    removals = 1.21 * HOURS / 700

    def pumps(failures, planned, time_out, reserve_time_out):
        """The pair in each year. Only a failure of the main pump risks a changeover."""
        events = failures + planned
        switch = 1 - 0.15 * failures / events
        return [
            StandbyPair(
                [count / calendar, hours / 260 / calendar],
                [out / count, reserve_time_out],
                0.3,
                works,
            )
            for count, out, hours, works in zip(events, time_out, HOURS, switch, strict=True)
        ]

    def pumps_down(planned, time_out, reserve_time_out):
        """A planned replacement takes the main pump out as a failure does, but for 19 h."""
        out = time_out * removals + 19 * planned
        pairs = pumps(removals, planned, out, reserve_time_out)
        return calendar * np.array([pair.down_per_up for pair in pairs])

    def fans_out(time_out):
        return stats.binom(3, time_out / (450 * calendar / HOURS + time_out))

    def fans_down(time_out):
        return calendar * fans_out(time_out).sf(1) / fans_out(time_out).cdf(1)

    repairing = 23 * failed_gearboxes + pumps_down(0, 19, 110) + fans_down(29)
    yield hours_down("corrective_downtime", repairing)

    gearbox_work = 23 * (failed_gearboxes + worn_gearboxes)
    working = gearbox_work + pumps_down(PLANNED_PUMPS, 19, 110) + fans_down(29)
    yield hours_down("maintenance_downtime", working + stopped_for_checks)
    yield hours_down("replacement_downtime", working - repairing)

    down = gearbox_work + 31 * failed_gearboxes + stopped_for_checks
    down += pumps_down(PLANNED_PUMPS, 19 + 43, 110 + 37) + fans_down(29 + 14)
    yield hours_down("downtime", down)
    yield hours_down("delay_downtime", down - working - stopped_for_checks)

    # Only true failures count here. With one fan out, either of the other two stops the system.
    fan_stops = fans_out(29 + 14).pmf(1) * 2 / 450 / fans_out(29 + 14).cdf(1)
    pairs = pumps(HOURS / 700, PLANNED_PUMPS, (19 + 43) * removals + 19 * PLANNED_PUMPS, 110 + 37)
    pump_stops = calendar * np.array([pair.stops_per_up for pair in pairs])
    stops = failed_gearboxes + pump_stops + fan_stops * HOURS
    yield Example("system.mtbcf", HOURS.sum() / stops.sum(), "h", ON_A_GRID)


@worked("""
    [study]
    years = 2
    [fleet]
    size = [3, 8]
    usage_rate = ["41000 km/year", "29000 km/year"]
    [items]
    tyre = { mtbf = "50000 km", quantity = 6, mttr = "2 h", downtime = "7 h", delay = "40 h" }
""")
def use_in_km_sets_downtime_against_the_calendar():
    punctures = 6 * np.array([3 * 41_000, 8 * 29_000]) / 50_000
    calendar_hours = (3 + 8) * 365 * 24
    down = 47 * punctures.sum()
    yield Example("system.downtime", by_year(47 * punctures), "h")
    yield Example("system.operational_availability", calendar_hours / (calendar_hours + down))
    yield Example("system.mtbm", 50_000 / 6, "km")
    yield Example("items.tyre.needed", 6)
    yield Example("system.labour_ratio", 2 * punctures.sum() / calendar_hours)


@worked("""
    [study]
    years = 2
    [items]
    pump = { mtbf = "700 h", quantity = 2, needed = 1, mttr = "7 h", downtime = "19 h" }
""")
def a_parallel_pair_under_repair():
    # The mean time up of two units that are repaired independently: (2 l + m) / (2 l^2).
    yield Example("system.mtbcf", (2 / 700 + 1 / 19) / (2 / 700**2), "h")

    both_out = (19 / (700 + 19)) ** 2
    for kind in ("inherent", "achieved", "operational"):
        yield Example(f"=1 - system.{kind}_availability", both_out)


@worked("""
    [study]
    years = 2
    [items]
    pump = { mtbf = "700 h", quantity = 3, needed = 1 }
""")
def parallel_units_that_are_never_repaired():
    # Three units run until the first failure, then two, then one.
    yield Example("system.mtbcf", 700 / 3 + 700 / 2 + 700, "h", INTEGRATED)


@worked("""
    [study]
    years = 2
    [mission]
    repair_allowance = "9 h"
    [items]
    fan = { mtbf = "450 h", mttr = "13 h", downtime = "29 h", repair_time = "exponential" }
    fuse = { mtbf = "1900 h", mttr = "2 h" }
    [items.pump]
    mtbf = "700 h"
    quantity = 3
    mttr = "7 h"
    repair_time = "lognormal"
    repair_sd = "4 h"
""")
def repair_times_are_a_mixture_weighted_by_failures():
    sigma = sqrt(log(1 + (4 / 7) ** 2))
    pump = stats.lognorm(sigma, scale=7 * exp(-(sigma**2) / 2))
    fan = stats.expon(scale=13)

    def done_within(hours):
        shares = [pump.cdf(hours), fan.cdf(hours), hours >= 2]
        return np.average(shares, weights=[3 / 700, 1 / 450, 1 / 1900])

    def percentile(share):
        return optimize.brentq(lambda hours: done_within(hours) - share, 2, 100)

    yield Example("system.maintainability", done_within(9))
    yield Example("system.median_repair_time", percentile(0.5), "h", INTEGRATED)
    yield Example("system.long_repair_time", percentile(0.95), "h", INTEGRATED)
