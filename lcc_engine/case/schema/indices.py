"""The keys of `[indices]`."""

from typing import Any

from pydantic import Field

from lcc_engine.case.schema.base import Described

# The keys that put money in the prices of some year.
PRICE_KEYS = ("index", "price_year")


class Index(Described):
    """A price index, which a cost or a value follows in place of general inflation."""

    levels: Any = Field(
        None,
        description=(
            "Its level in each year: `{ 2022 = 100, 2023 = 108 }`, "
            'or `{ file = "indices.csv", column = "Steel" }`'
        ),
    )
    rates: Any = Field(
        None,
        description=(
            'Its rise from the year before: one rate, `{ 2023 = "8 %", "2024-" = "3 %" }`, or a '
            "column of a table. Beside `levels`, it continues them"
        ),
    )
    outlays: list[Any] | None = Field(
        None,
        description=(
            "The shares of a year's budget that are paid out in that year and the following ones. "
            "Budgets then use the weighted index"
        ),
    )
