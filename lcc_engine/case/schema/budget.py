"""The keys of `[budget]`."""

from typing import Annotated, Any

from pydantic import Field

from lcc_engine.case.schema.base import Section, Slot, value


class Budget(Section):
    """What `lcc budget` needs beyond the costs."""

    ceiling: Annotated[Any, Slot("amount", "non-negative", years="some")] = value(
        "The most that all funds together may spend in a year, in money of the day"
    )
    ceilings: dict[str, Any] = Field(
        {}, description='The same for single funds: `{ capital = "2e6 EUR" }`'
    )
    staff: dict[str, Any] = Field(
        {},
        description=(
            "The hours of work in each year, by role: "
            '`{ fitters = "=sum(items.failures * items.mttr)" }`'
        ),
    )
    hours_per_person: Annotated[Any, Slot("any", "positive", years="constant")] = value(
        "The hours that one full-time person works in a year; needed with `staff`"
    )
    actuals: Any = Field(
        None,
        description=(
            'A table of the money spent so far: a file name, or `{ file = "a.xlsx", sheet = "B" }`'
        ),
    )
