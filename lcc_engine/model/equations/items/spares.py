"""The equations of an item's stock of spares."""

from lcc_engine.model.equations.book import Equation
from lcc_engine.model.equations.items.conditions import states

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
        "poisson_stock(DEMAND, items.turnaround / 1 year, items.fill_rate)",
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
        meaning="Removals in a year, each of which takes a spare.",
    ),
]
