"""The keys of `[show]`."""

from typing import Any

from pydantic import Field

from lcc_engine.case.schema.base import Section


class Show(Section):
    """How answers show money and years. It changes no cost and no decision."""

    money: Any = Field(
        None,
        description=(
            'A year, for constant money of that year; `"constant"` for that of year 0; '
            'or `"day"` for money of the day'
        ),
    )
    scale: Any = Field(None, description='`"units"`, `"thousands"`, `"millions"` or `"billions"`')
    year_labels: Any = Field(
        None, description='How year 1 is written, such as `"FY27"`, `"FY2027"` or `"2027/28"`'
    )
