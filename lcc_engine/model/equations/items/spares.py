"""The equations of an item's stock of spares."""

from lcc_engine.model.equations.book import Equation, Need, when
from lcc_engine.model.equations.items.conditions import Item, is_monitored, states
from lcc_engine.model.fleet.items.spares import stock_goals


@when("the case has `support.availability` or `support.budget`")
def is_optimised(item: Item) -> bool:
    return bool(stock_goals(item.table.scope))


@when("the fleet has no bases")
def is_at_one_site(item: Item) -> bool:
    return item.table.scope.tree.get("support", "bases") is None


def _check_base_repair(item: Item) -> None:
    table = item.table
    if not item.states("base_repair_share"):
        return
    for row in table.alike.get(item.row, (item.row,)):
        if not table.scope.is_zero("items", row, "base_repair_share"):
            table.lacks(row, "base_turnaround")


no_base_repair = Need("no `base_repair_share`", _check_base_repair)

SPARES = [
    Equation(
        "items.spares",
        "if(year >= 1, items.spares_held, 0)",
        meaning="The stock of spares, as stated.",
        when=states("spares_held"),
        in_history="planned",
    ),
    Equation(
        "items.spares",
        "support.stock_list",
        meaning="The item's row of the best stock list for the goal, in all places together.",
        when=is_optimised,
        in_history="planned",
    ),
    Equation(
        "items.spares",
        "poisson_stock(as_planned(DEMAND), as_planned(items.turnaround) / 1 year, items.fill_rate)",
        meaning="The least stock that meets the fill rate in each year.",
        in_history="planned",
    ),
    Equation(
        "items.spares_added",
        "rise_above_earlier(items.spares)",
        meaning="The spares to buy in a year. A stock that was once needed is kept.",
    ),
    Equation(
        "DEMAND",
        "items.corrective_actions + items.replacements",
        meaning="Removals in a year that come at random, and so take a spare from the shelf. An"
        " inspection or an examination gives no notice of a replacement.",
        when=is_monitored,
    ),
    Equation(
        "DEMAND",
        "items.corrective_actions",
        meaning="Removals in a year that come at random, and so take a spare from the shelf. The"
        " parts for planned replacements are ordered for their dates.",
    ),
    Equation(
        "DEPOT_PIPELINE", "0", meaning="One site has no depot behind it.", when=is_at_one_site
    ),
    Equation(
        "DEPOT_PIPELINE",
        "DEMAND * (1 - items.base_repair_share) * items.turnaround / 1 year",
        meaning="The mean number of units in repair at the depot, or on the way there.",
    ),
    Equation(
        "BASE_PIPELINE",
        "DEMAND * items.turnaround / 1 year",
        meaning="The mean number of units on their way back to the one store.",
        when=is_at_one_site,
    ),
    Equation(
        "BASE_PIPELINE",
        """DEMAND * (items.base_repair_share * items.base_turnaround
            + (1 - items.base_repair_share) * items.shipping_time) / 1 year""",
        meaning="The mean number of units in repair at the bases, or being shipped to them.",
        when=states("base_turnaround"),
    ),
    Equation(
        "BASE_PIPELINE",
        "DEMAND * items.shipping_time / 1 year",
        meaning="The mean number of units being shipped to the bases.",
        needs=(no_base_repair,),
    ),
]
