"""The commands that ask how sure the answer is."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import MoneyRequest, Scheduler, Seed, analysis

Inputs = Annotated[
    list[str] | None,
    typer.Option("--input", metavar="NAME", help="Vary only this input. Repeatable."),
]


@analysis
def break_even(
    request: MoneyRequest,
    inputs: Inputs = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=LOW..HIGH]", help="Show who wins over a range. Give it twice for a map."
        ),
    ] = None,
) -> None:
    """Find the value of each input that changes the choice."""
    result = request.load().break_even(inputs=inputs, sweep=sweep, alternative=request.alternatives)
    request.show(result)


@analysis
def sensitivity(
    request: MoneyRequest,
    method: Annotated[
        str, typer.Option(metavar="tornado|morris|sobol", help="How inputs are varied.")
    ] = "tornado",
    of: Annotated[
        str | None, typer.Option(metavar="NAME", help="Watch this value or formula, not the cost.")
    ] = None,
    inputs: Inputs = None,
    samples: Annotated[
        int | None,
        typer.Option(metavar="N", help="Morris trajectories (100), or Sobol base samples (4,096)."),
    ] = None,
    seed: Seed = None,
    second_order: Annotated[
        bool, typer.Option("--second-order", help="Add Sobol indices for pairs.")
    ] = False,
    scheduler: Scheduler = None,
) -> None:
    """Rank the inputs by how much they move the result."""
    result = request.load().sensitivity(
        method,
        of=of,
        inputs=inputs,
        samples=samples,
        seed=seed,
        second_order=second_order,
        scheduler=scheduler,
        alternative=request.alternatives,
    )
    request.show(result)


@analysis
def risk(
    request: MoneyRequest,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="The number of draws (10,000).")
    ] = None,
    seed: Seed = None,
    method: Annotated[
        str, typer.Option(metavar="latin|sobol", help="How draws are spread.")
    ] = "latin",
    by_year: Annotated[
        bool, typer.Option("--by-year", help="Add each alternative's yearly bands.")
    ] = False,
    scheduler: Scheduler = None,
) -> None:
    """Draw the uncertain values: percentiles, and the chance of being preferred."""
    result = request.load().risk(
        samples=samples,
        seed=seed,
        method=method,
        by_year=by_year,
        scheduler=scheduler,
        alternative=request.alternatives,
    )
    request.show(result)
