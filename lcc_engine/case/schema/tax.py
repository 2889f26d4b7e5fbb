"""The keys of `[tax]`, and the terms of a cost's `depreciation`, `sold` and `loan`."""

from typing import Annotated, Any, Literal

from pydantic import Field

from lcc_engine.case.schema.base import ANY_CASE, Section, Slot, value


class Tax(Section):
    """Tax on profit. With it, every result is after tax."""

    rate: Annotated[Any, Slot("number", "share")] = value(
        "The share of a year's taxable profit that is paid; may change by year"
    )
    lag: Annotated[Any, Slot("span", "non-negative", "0", "constant", whole="always")] = value(
        "Whole years from the end of a year until its tax is paid"
    )
    losses: Annotated[Literal["relieved", "carried"], ANY_CASE] = Field(
        "relieved",
        description="A loss saves tax at once, on other profit; or waits for the study's own",
    )
    fund: str | None = Field(None, description="The budget that pays the tax")


class Depreciation(Section):
    """How a cost is written off against tax. A list of shares by year can stand in its place."""

    method: Annotated[
        Literal["macrs", "straight_line", "sum_of_digits", "declining", "at_once", "none"] | None,
        ANY_CASE,
    ] = Field(None, description="`at_once` deducts it in its year, and `none` never, as for land")
    years: Annotated[Any, Slot("span", "positive", years="constant")] = value(
        "The period of `macrs`, `straight_line` or `sum_of_digits`"
    )
    rate: Annotated[Any, Slot("rate", "probability", years="constant")] = value(
        "For `declining`, the share of the book value that is deducted each year"
    )


class Sale(Section):
    """The sale of what a cost has bought."""

    year: Annotated[Any, Slot("number", years="constant", whole="always")] = value(
        "The year at whose end it is sold"
    )
    amount: Annotated[Any, Slot("amount", "non-negative", years="some")] = value(
        "What it fetches, in the same kind of money as its cost"
    )


class Loan(Section):
    """A loan for each purchase, repaid in level payments at the ends of the years after it."""

    share: Annotated[Any, Slot("number", "share", "100 %", "constant")] = value(
        "The share of the price that is borrowed"
    )
    rate: Annotated[Any, Slot("rate", "non-negative", years="constant")] = value(
        "The yearly interest that the lender charges, which includes inflation"
    )
    years: Annotated[Any, Slot("span", "positive", years="constant", whole="always")] = value(
        "The number of yearly payments"
    )
