"""The crews and spares behind the fleet."""

from typing import Annotated, Any

from pydantic import Field

from lcc_engine.case.schema.base import Section, Slot, value


class Support(Section):
    """The crews and spares behind the fleet."""

    crews: Annotated[Any, Slot("number", "positive", years="constant", whole="as stated")] = value(
        "How many repairs can go on at once"
    )
    crew_cost: Annotated[Any, Slot("amount", "non-negative", years="constant")] = value(
        "For `lcc maintain`: one crew for a year, or per day"
    )
    downtime_cost: Annotated[Any, Slot("any", "non-negative", years="constant")] = value(
        'For `lcc maintain`: one system down, per time: `"2500 USD/day"`'
    )
    fill_rate: Annotated[Any, Slot("number", "share", "95 %", "constant")] = value(
        "The share of demands to be met from stock at once"
    )
    availability: Annotated[Any, Slot("number", "probability", years="constant")] = value(
        "In place of fill rates: stock the cheapest list with this supply availability each year"
    )
    budget: Annotated[Any, Slot("amount", "non-negative", years="constant")] = value(
        "In place of fill rates: stock the best list for this investment, over all years"
    )
    bases: int | list[float] | None = Field(
        None, description="How many equal bases a depot serves, or the systems at each"
    )
    shipping_time: Annotated[Any, Slot("time", "non-negative", years="constant")] = value(
        "From ordering at the depot to arrival at a base"
    )
    price: str = Field("price", description="The attribute that holds the price of an item's spare")
