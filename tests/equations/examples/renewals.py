"""The counts of items that tasks make new."""

import numpy as np
from scipy import stats

from tests.equations.methods import replaced_on_failure
from tests.equations.worked import ON_A_GRID, Example, by_year, worked

LIFE = stats.weibull_min(2.4, loc=250, scale=2900)
BEARINGS = """
    [study]
    years = 3
    [fleet]
    size = 5
    usage_rate = "4000 h/year"
    age = "2600 h"
    [mission]
    duration = "40 h"
    age = "13100 h"
    [tasks]
    service = { every = "5000 h", renews = ["bearing", "seal"] }
    [items]
    seal = { life = "weibull", scale = "2900 h", shape = 2.4, duty = 0.8, quantity = 2 }
    frame = { mtbf = "90000 h" }
    [items.bearing]
    life = "weibull"
    scale = "2900 h"
    shape = 2.4
    location = "250 h"
    duty = 0.8
    quantity = 3
    replace_at = "1500 h"
"""


def between_services(counts_up_to, share):
    """The events by year, from those between some ages of a unit that starts new.

    The fleet runs from 2,600 h to 14,600 h, and is serviced at 5,000 h and 10,000 h.
    """
    ages = 0.8 * share * np.array([0, 600, 1600, 2600, 4600, 5000])
    to_600, to_1600, to_2600, to_4600, whole = np.cumsum(counts_up_to(ages))
    return np.array([whole - to_2600 + to_1600, whole - to_1600 + to_600, to_4600 - to_600])


@worked(BEARINGS)
def a_service_renews_units_that_are_also_replaced_by_age():
    for count in ("failures", "replacements"):

        def of_unit(ages, count=count):
            return getattr(replaced_on_failure(LIFE, 1500, ages), count)

        expected = by_year(5 * 3 * between_services(of_unit, 1))
        yield Example(f"items.bearing.{count}", expected, tolerance=ON_A_GRID)
    yield Example("items.bearing.renewals", by_year([5 * 3 * 4 / 5] * 3))
    yield Example("items.frame.renewals", by_year([0, 0, 0]))
    # The last service was 3,100 h before the mission.
    yield Example("items.seal.mission_start", 0.8 * 3100 / 2900)
    yield Example("items.bearing.mission_start", (0.8 * 3100 - 1500) / 2900)


@worked(
    BEARINGS.replace('age = "13100 h"', "").replace('"1500 h"', '"4 month"')
    + 'repair = "minimal"\nneeded = 1\nstandby = "warm"\ndormant_share = 0.38'
)
def a_service_renews_waiting_units_too():
    def periodic(share):
        """The failures and replacements of a unit that is replaced every four months."""
        limit = 0.8 * share * 4000 * 4 / 12

        def failures(ages):
            whole, rest = np.divmod(ages, limit)
            return np.diff(-whole * LIFE.logsf(limit) - LIFE.logsf(rest))

        replacements = between_services(lambda ages: np.diff(ages // limit), share)
        return np.array([between_services(failures, share), replacements])

    failures, replacements = 5 * (periodic(1) + 2 * periodic(0.38))
    yield Example("items.bearing.failures", by_year(failures))
    yield Example("items.bearing.replacements", by_year(replacements))
