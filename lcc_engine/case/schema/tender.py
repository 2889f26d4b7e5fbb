"""The keys of `[tender]`."""

from typing import Annotated, Any

from pydantic import Field

from lcc_engine.case.schema.base import Members, Section


class TenderEntry(Section):
    """One value that every bidder supplies."""

    name: str = Field(description="An input, or the dotted path of a number that the case states")
    unit: str = Field("", description="The unit on the form; none for a plain number")
    label: str | None = Field(None, description="What the form calls it")
    lowest: float | str = Field(0, description="The lowest value that is accepted")
    highest: float | str | None = Field(None, description="The highest value that is accepted")


class Tender(Section):
    """What bidders supply, and which bids `lcc tender score` flags."""

    entries: Annotated[list[Any], Members(TenderEntry)] = Field(
        [],
        description=(
            "A list of `{ name, unit, label, lowest, highest }`; `lowest` is 0 unless it is given"
        ),
    )
    price: str | None = Field(
        None,
        description=(
            "The entry that is the price; "
            "by default the one called `price`, else the first in money"
        ),
    )
    claims: list[str] | None = Field(
        None,
        description=(
            "The entries that claim a life, a failure rate or a reliability; by default all that do"
        ),
    )
    abnormally_low: float | str = Field(
        "20 %", description="Flags a price this far below the median of the others"
    )
    far_from_rest: float | str = Field(
        "50 %", description="Flags a claim this far above the median of the others"
    )
    shortfall: float | str = Field(
        "25 %", description="The ranking is repeated with claimed lives shorter by this"
    )
