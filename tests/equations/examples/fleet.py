"""The fleet's use, its deliveries and its scheduled tasks."""

import numpy as np

from tests.equations.worked import Example, by_year, worked


@worked("""
    [study]
    years = 4
    [fleet]
    size = [3, 8, 5, 7]
    usage_rate = ["4 h/day", "30 h/week", "110 h/month", "1900 h/year"]
""")
def a_fleet_that_grows_and_shrinks():
    hours = [3 * 4 * 365, 8 * 30 * 365 / 7, 5 * 110 * 12, 7 * 1900]
    yield Example("fleet.usage", by_year(hours), "h")
    yield Example("fleet.added", by_year([3, 5, 0, 2]))


@worked("""
    [fleet]
    usage_rate = "270 km/day"
    usage_ratios = ["45 km/h"]
""")
def use_that_takes_up_part_of_the_day():
    yield Example("fleet.utilisation", 6 / 24)


@worked("""
    [fleet]
    usage_rate = "270 km/day"
""")
def use_without_a_ratio_to_hours():
    yield Example("fleet.utilisation", 0)


@worked("""
    [study]
    years = 2
    [fleet]
    size = [3, 8]
    usage_rate = ["1100 h/year", "1700 h/year"]
    usage_ratios = ["45 km/h"]
    [tasks]
    wash = { every = "2 month" }
    tyres = { every = "9000 km" }
    oil = { every = "200 h" }
    filters = { every = "600 h", includes = ["oil"] }
    belts = { every = "800 h", includes = ["oil"] }
    look = { every = "250 h" }
    service = { every = "1250 h", includes = ["look"] }
    drain = { every = "700 h" }
    flush = { every = "700 h", includes = ["drain"] }
""")
def tasks_on_each_clock_and_inside_larger_ones():
    hours = np.array([3 * 1100, 8 * 1700])
    yield Example("tasks.wash.actions", by_year([3 * 6, 8 * 6]))
    yield Example("tasks.tyres.actions", by_year(hours * 45 / 9000))

    # The pattern repeats after 2400 h. Oil is changed alone when neither larger task is due.
    alone = [hour for hour in range(200, 2401, 200) if hour % 600 and hour % 800]
    yield Example("tasks.oil.actions", by_year(hours * len(alone) / 2400))
    # Four looks come between two services, and every drain is part of a flush.
    yield Example("tasks.look.actions", by_year(hours * 4 / 1250))
    yield Example("tasks.drain.actions", by_year([0, 0]))
