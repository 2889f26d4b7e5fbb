"""The equations of the fleet's use and deliveries."""

from typing import Protocol

from lcc_engine.model.equations.book import Book, Equation, Lookup, when


class Use(Protocol):
    """The fleet, as the subject of an equation."""

    @property
    def has_hours(self) -> bool:
        """Whether use is in hours or has a ratio to them."""


@when("use is in hours, or has a ratio to them")
def has_hours(fleet: Use) -> bool:
    return fleet.has_hours


FLEET_EQUATIONS = Book[Use](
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
            "fleet.utilisation",
            "HOURS_OF_USE / 1 year",
            meaning="The share of the calendar that a system's planned use takes up.",
            when=has_hours,
        ),
        Equation(
            "fleet.utilisation",
            "0",
            meaning="Use that has no ratio to hours takes up none of the calendar.",
        ),
        Equation(
            "fleet.added",
            "max(fleet.size - previous(fleet.size), 0)",
            meaning="Systems that enter service in a year.",
            unit="derived",
        ),
    ],
    [
        Lookup(
            "HOURS_OF_USE",
            meaning="One system's planned use in a year, converted by the usage ratios to hours.",
            write=lambda fleet: fleet.clocks.as_planned.system_exposure(fleet.units.hour),
        )
    ],
)
