"""Items that are replaced on their condition, counted at their long-run rates."""

import numpy as np
from scipy import stats

from tests.equations.methods import Rates, examined, inspected
from tests.equations.worked import ON_A_GRID, Example, by_year, worked

GEARBOX = """
    [items.gearbox]
    life = "weibull"
    scale = "1900 h"
    shape = 2.4
    location = "250 h"
    quantity = 3
    duty = 0.8
"""
LIFE = stats.weibull_min(2.4, loc=250, scale=1900)
# What is left of the sampling error of `examined`, and of the engine's own.
SAMPLED = 0.02


def counts(rates, hours, tolerance=ON_A_GRID):
    """The examples for gearboxes that together age by so many hours in each year."""
    keys = ("failures", "replacements", "inspections")
    for key, rate in zip(keys, rates, strict=True):
        yield Example(f"items.gearbox.{key}", by_year(rate * hours), tolerance=tolerance)


@worked(f"""
    [study]
    years = 2
    [fleet]
    size = [5, 7]
    usage_rate = ["4100 h/year", "2900 h/year"]
    {GEARBOX}
    inspect_every = "400 h"
    defect_warning = "550 h"
    defect_detection = 0.7
""")
def inspection_by_use():
    rates = inspected(LIFE, every=400, warning=550, detection=0.7)
    yield from counts(rates, 3 * 0.8 * np.array([5 * 4100, 7 * 2900]))


@worked(f"""
    [study]
    years = 3
    [fleet]
    size = [5, 7, 4]
    usage_rate = ["1700 h/year", "0 h/year", "650 h/year"]
    {GEARBOX}
    inspect_every = "10 month"
    defect_warning = "350 h"
    defect_detection = 0.7
""")
def inspection_by_the_calendar_goes_on_in_an_idle_year():
    def in_a_year_of(hours):
        """The failures and inspections of one gearbox."""
        rates = inspected(LIFE, every=0.8 * hours * 10 / 12, warning=350, detection=0.7)
        return 0.8 * hours * np.array([rates.failures, rates.checks])

    gearboxes = 3 * np.array([5, 7, 4])
    idle = [0, 12 / 10]
    failures, checks = gearboxes * np.transpose([in_a_year_of(1700), idle, in_a_year_of(650)])
    yield Example("items.gearbox.inspections", by_year(checks), tolerance=ON_A_GRID)
    yield Example("items.gearbox.failures", by_year(failures), tolerance=ON_A_GRID)


@worked(f"""
    [study]
    years = 2
    [fleet]
    size = [5, 7]
    usage_rate = "4100 h/year"
    {GEARBOX}
    needed = 1
    standby = "warm"
    dormant_share = 0.2
    no_fault_found = 0.15
    inspect_every = "2 month"
    defect_warning = "350 h"
    defect_detection = 0.7
    replace_at = "9 month"
""")
def inspection_of_units_that_run_and_wait():
    def rates_at(hours_a_year):
        month = hours_a_year / 12
        return inspected(LIFE, every=2 * month, warning=350, detection=0.7, replace_at=9 * month)

    systems = np.array([5, 7])
    running = 0.8 * 4100
    waiting = 0.2 * running
    # One gearbox runs, and two wait.
    in_a_year = running * np.array(rates_at(running)) + 2 * waiting * np.array(rates_at(waiting))
    yield from counts(Rates(*in_a_year), systems)

    removals = 1.15 * 3 * systems * running * rates_at(running).failures
    yield Example("items.gearbox.running_actions", by_year(removals), tolerance=ON_A_GRID)


@worked(f"""
    [study]
    years = 1
    [fleet]
    usage_rate = "4100 h/year"
    [items.main]
    stage = "drive"
    mtbf = "800 h"
    {GEARBOX}
    stage = "drive"
    standby = "warm"
    dormant_share = 0.2
    inspect_every = "400 h"
    defect_warning = "550 h"
    defect_detection = 0.7
""")
def inspection_of_units_that_all_wait():
    rates = inspected(LIFE, every=400, warning=550, detection=0.7)
    yield from counts(rates, 3 * 0.8 * 0.2 * np.array([4100]))


@worked(f"""
    [study]
    years = 2
    [fleet]
    size = [5, 7]
    usage_rate = ["4100 h/year", "2900 h/year"]
    {GEARBOX}
    examine_first = "900 h"
    wear_limit = 0.85
    wear_error = 0.2
    replace_at = "2700 h"
""")
def examination_with_an_inexact_reading():
    rates = examined(LIFE, first=900, wear_limit=0.85, wear_error=0.2, replace_at=2700)
    yield from counts(rates, 3 * 0.8 * np.array([5 * 4100, 7 * 2900]), SAMPLED)
