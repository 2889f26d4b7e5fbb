"""The command that simulates the fleet."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import MoneyRequest, Scheduler, Seed, analysis


@analysis
def simulate(
    request: MoneyRequest,
    runs: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The number of histories (1,000); with --precision, the most."
        ),
    ] = None,
    seed: Seed = None,
    precision: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help='Run until the mean cost is known to this, such as "1 %".'
        ),
    ] = None,
    uncertain: Annotated[
        bool, typer.Option("--uncertain", help="Draw the uncertain values for each history.")
    ] = False,
    by_year: Annotated[
        bool, typer.Option("--by-year", help="Add each alternative's years, costs and items.")
    ] = False,
    scheduler: Scheduler = None,
) -> None:
    """Simulate the fleet with its crews and spares, and price each history."""
    result = request.load().simulate(
        runs=runs,
        seed=seed,
        precision=precision,
        uncertain=uncertain,
        by_year=by_year,
        scheduler=scheduler,
        alternative=request.alternatives,
    )
    request.show(result)
