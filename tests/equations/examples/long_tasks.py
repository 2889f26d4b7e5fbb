"""Tasks that fall when they are due."""

from tests.equations.worked import Example, by_year, worked


@worked("""
    [study]
    years = 8
    [fleet]
    size = [3, 3, 8, 8, 8, 8, 6, 6]
    usage_rate = "2000 h/year"
    age = "18 month"
    [tasks]
    look = { every = "500 h" }
    service = { every = "5000 h" }
    overhaul = { every = "10000 h", includes = ["service", "look"] }
""")
def two_deliveries_at_their_own_ages():
    # Three systems start at 3,000 h, and two of them retire after year 6. Five are new in year 3.
    # The old ones pass 5,000 h in year 1, 10,000 h in year 4 and 15,000 h in year 6, and the new
    # ones 5,000 h in year 5 and 10,000 h as year 7 ends.
    yield Example("tasks.overhaul.actions", by_year([0, 0, 0, 3, 0, 0, 5, 0]))
    yield Example("tasks.service.actions", by_year([3, 0, 0, 0, 5, 3, 0, 0]))
    # Four looks a year, of which an overhaul takes the place of one.
    yield Example("tasks.look.actions", by_year([12, 12, 32, 29, 32, 32, 19, 24]))


@worked("""
    [study]
    years = 6
    [fleet]
    size = 7
    [tasks]
    overhaul = { every = "4 year" }
""")
def a_new_fleet():
    yield Example("tasks.overhaul.actions", by_year([0, 0, 0, 7, 0, 0]))
