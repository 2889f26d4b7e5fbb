"""The equations of the fleet's use and deliveries."""

from lcc_engine.model.equations.book import Book, Equation
from lcc_engine.model.graph.scope import Scope

FLEET_EQUATIONS = Book[Scope](
    "The fleet",
    [
        Equation(
            "fleet.usage",
            "fleet.size * fleet.usage_rate * 1 year",
            meaning="The planned use of the whole fleet in a year.",
            unit="use",
            years="in service",
        ),
        Equation(
            "fleet.added",
            "max(fleet.size - previous(fleet.size), 0)",
            meaning="Systems that enter service in a year.",
            unit="derived",
        ),
    ],
)
