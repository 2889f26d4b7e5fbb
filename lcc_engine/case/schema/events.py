"""The keys of a risk event."""

from typing import Annotated, Any

from pydantic import Field

from lcc_engine.case.schema.base import Described, Slot, value


class Event(Described):
    """A risk that may happen. `events.NAME` is 1 in the draws where it does, and otherwise 0."""

    probability: Annotated[Any, Slot("number", "share", years="constant")] = value(
        "The probability that it happens at all during the study"
    )
    happens: Any = Field(
        None, description="`true` or `false` settles it, in the point estimate and in every draw"
    )
    cost: Annotated[Any, Slot("amount", years="constant")] = value(
        "What it costs if it happens, once; it becomes the line `costs.risk_events.NAME`"
    )
    year: Any = Field(None, description="The year in which that cost falls")
    fund: str | None = Field(None, description="The budget that pays that cost")
    delay: Annotated[Any, Slot("time", "non-negative", years="constant")] = value(
        "The calendar time that is lost if it happens; `events.delay` adds up those that do"
    )
