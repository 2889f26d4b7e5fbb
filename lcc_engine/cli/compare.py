"""The commands that cost a case as it stands."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import MoneyRequest, Request, analysis


@analysis
def run(
    request: MoneyRequest,
    by_year: Annotated[
        bool, typer.Option("--by-year", help="Add each alternative's costs by year.")
    ] = False,
    from_year: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Leave out earlier costs, as sunk.")
    ] = None,
) -> None:
    """Cost the alternatives and rank them."""
    result = request.load().run(
        from_year=from_year, by_year=by_year, alternative=request.alternatives
    )
    request.show(result)


@analysis
def check(request: Request) -> None:
    """List every problem in a case."""
    result = request.load().check(alternative=request.alternatives)
    request.show(result)


@analysis
def explain(
    request: MoneyRequest,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="An input, a dotted path or a formula.")
    ] = "lcc.present_value",
    unit: Annotated[
        str | None, typer.Option(metavar="U", help="Show the value in this unit.")
    ] = None,
    depth: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Stop this many levels down.")
    ] = None,
) -> None:
    """Trace any value down to its inputs."""
    result = request.load().explain(name, unit=unit, depth=depth, alternative=request.alternatives)
    request.show(result)
