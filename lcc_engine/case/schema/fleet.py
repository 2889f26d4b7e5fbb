"""The fleet and its use."""

from typing import Annotated, Any, Literal

from pydantic import Field

from lcc_engine.case.schema.base import ANY_CASE, Section, Slot, value


class Fleet(Section):
    """The systems in service and their use."""

    size: Annotated[Any, Slot("number", "non-negative", "1", whole="as stated")] = value(
        "The number of systems in service in each year"
    )
    usage_rate: Annotated[Any, Slot("usage", "non-negative", "24 h/day")] = value(
        "The use of one system per day, week, month or year"
    )
    usage_ratios: list[Any] = Field(
        [], description='How units of use relate: `["12 cycle/h", "72 mi/h"]`'
    )
    age: Annotated[Any, Slot("interval", "non-negative", "0", "constant")] = value(
        "How long the systems in service in year 1 have already run"
    )
    workload: Annotated[Literal["shared", "lost"], ANY_CASE] = Field(
        "shared",
        description="`shared`: systems that are up do the work of those that are down. "
        "`lost`: a system that is down loses its use",
    )
    staggered: bool = Field(
        False, description="The systems are at all ages, so long tasks are spread evenly too"
    )
