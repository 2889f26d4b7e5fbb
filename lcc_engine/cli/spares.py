"""`lcc spares`: the stock for a fill rate, a budget or an availability."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import MoneyRequest, Write, analysis


@analysis
def spares(
    request: MoneyRequest,
    budget: Annotated[
        str | None, typer.Option(metavar="MONEY", help='The most to invest, such as "2e6 USD".')
    ] = None,
    availability: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="The supply availability to reach (with bases, 95 %)."),
    ] = None,
    year: Annotated[
        int | None, typer.Option(metavar="N", help="Answer for this year alone (every year).")
    ] = None,
    by_year: Annotated[
        bool, typer.Option("--by-year", help="Add each item's stock and planned parts by year.")
    ] = False,
    write: Write = None,
) -> None:
    """Size the stock of spares, at one site or for a depot and its bases."""
    result = request.load().spares(
        budget=budget,
        availability=availability,
        year=year,
        by_year=by_year,
        write=write,
        alternative=request.alternatives,
    )
    request.show(result)
