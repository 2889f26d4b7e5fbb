"""The study, its tables and its cost tree."""

from typing import Annotated, Any, Literal

from pydantic import Field

from lcc_engine.case.schema.base import Described, Section, Slot, value


class Study(Section):
    """The period, the money and the conventions of the study."""

    currency: str | None = Field(
        None, description="The three-letter code of the currency of all results"
    )
    years: Annotated[Any, Slot("span", "positive", years="constant")] = value(
        "The number of years after year 0"
    )
    first_year: int | None = Field(
        None, ge=1000, le=9000, description="The calendar year that labels year 1"
    )
    from_year: int | None = Field(
        None, ge=0, le=9999, description="Costs before this year are sunk, and count in no total"
    )
    discount_rate: Annotated[Any, Slot("rate", "growth")] = value(
        "The yearly discount rate; chained if given by year"
    )
    inflation: Annotated[Any, Slot("rate", "growth", "0 %")] = value("General inflation a year")
    rate_basis: Literal["real", "nominal"] | None = Field(
        None, description="Whether the discount rate includes inflation; needed once there is any"
    )
    timing: Literal["end", "mid", "start"] = Field(
        "end", description="When in its year a flow falls"
    )
    resale: Annotated[Any, Slot("amount", years="some")] = value(
        "What the asset would fetch at the end of each year, for `lcc economic-life`"
    )
    days_per_year: float = Field(
        365, ge=1, le=366, description="The length of a year; a month is a twelfth"
    )
    exchange: dict[str, Any] = Field(
        {}, description='The price of each other currency: `{ GBP = "1.17 EUR" }`'
    )
    units: list[str] = Field(
        [], description='Further things that are counted: `["sortie", "page"]`'
    )


class Tables(Section):
    # The key reference prints this as one line, which is too long for a docstring.
    __doc__ = (
        "Files of rows: CSV, TSV, xlsx, xls or ods. "
        'Each is a name, `{ file = "a.xlsx", sheet = "B" }`, or a list of those.'
    )

    items: Any = Field(None, description="A row for each item, and a column for each key")
    tasks: Any = Field(None, description="A row for each task")
    events: Any = Field(None, description="A risk register: a row for each event")
    series: Any = Field(None, description="A row for each year, and a column for each input")
    costs: Any = Field(
        None, description="A cost sheet: a row for each line, a column for each year"
    )


class LaterCostKeys(Section):
    """The keys of a cost that came after the first release. `cost_keys.py` says when they hold."""

    index: str | None = Field(None, description="The index that its price follows")
    price_year: Any = Field(None, description="The calendar year whose prices the amount is in")
    spread: Any = Field(
        None,
        description=(
            'The amount is a total, spread over its years: `"even"`, `"rayleigh"`, '
            '`{ beta = [2, 3] }`, a list of shares, or `"none"`'
        ),
    )
    shift: Annotated[Any, Slot("span", years="constant")] = value(
        "How much later it falls, on top of the shifts of its groups; negative for earlier"
    )
    depreciation: Any = Field(None, description="How it is [written off](tax.md) against tax")
    sold: Any = Field(None, description="Its sale: `{ year = 8, amount = 7000 }`")
    loan: Any = Field(None, description="The loan that pays for it, or `false` for none")


class Cost(LaterCostKeys, Described):
    # The key reference prints this as one line, which is too long for a docstring.
    __doc__ = (
        "A group or leaf of the cost tree. "
        "A group hands its keys down; any other key is an element under it."
    )

    amount: Annotated[Any, Slot("amount", years="some")] = value(
        "Money in each of its years, or money per calendar time"
    )
    year: Any = Field(None, description="The one year in which it falls")
    years: Any = Field(
        None,
        description='The years in which it falls: `"3-17"`, `"3-"` or a list; 1 to N if not given',
    )
    every: Annotated[Any, Slot("span", "positive", years="constant")] = value(
        "Falls in years n, 2n, ..., or every n years from the first of `years`"
    )
    escalation: Annotated[Any, Slot("rate", "growth")] = value(
        "Real price change a year, on top of inflation"
    )
    fixed_price: bool = Field(False, description="The amount is already in money of the day")
    timing: Literal["end", "mid", "start"] | None = Field(
        None, description="In place of `study.timing`"
    )
    investment: bool | None = Field(
        None,
        description=(
            "Counts as investment in SIR and AIRR; by default, if it has a life or is depreciated"
        ),
    )
    service_life: Annotated[Any, Slot("span", "positive", years="constant")] = value(
        "Years until it is bought again; what is left at the end is a residual value"
    )
    fund: str | None = Field(None, description="The budget that pays for it")
    external: bool = Field(
        False, description="Borne by others: in the life-cycle cost, but in no budget"
    )
    code: str | int | None = Field(None, description="Its number in your own breakdown structure")
