"""The commands that cost a case as it stands. Analyses are imported late, to keep start-up short."""

from dataclasses import replace
from typing import Annotated

import typer

from lcc_engine.cli.shared import Request, analysis


@analysis
def run(
    request: Request,
    by_year: Annotated[bool, typer.Option("--by-year", help="Add each alternative's costs by year.")] = False,
    from_year: Annotated[int | None, typer.Option(metavar="YEAR", help="Leave out earlier costs, as sunk.")] = None,
) -> None:
    """Cost the alternatives and rank them."""
    from lcc_engine.analysis.compare import Comparison

    if from_year is not None:
        request = replace(request, sets=[*(request.sets or []), f"study.from_year={from_year}"])
    request.show(Comparison(request.model()), by_year)


@analysis
def check(request: Request) -> None:
    """List every problem in a case."""
    from lcc_engine.analysis.check import Check

    request.show(Check(request.model()))


@analysis
def explain(
    request: Request,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="An input, a dotted path or a formula.")
    ] = "lcc.present_value",
    unit: Annotated[str | None, typer.Option(metavar="U", help="Show the value in this unit.")] = None,
    depth: Annotated[int | None, typer.Option(min=0, metavar="N", help="Stop this many levels down.")] = None,
) -> None:
    """Trace any value down to its inputs."""
    from lcc_engine.analysis.explain import Explanation

    request.show(Explanation(request.model(), name, unit, depth))
