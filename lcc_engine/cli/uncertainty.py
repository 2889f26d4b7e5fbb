"""The commands that ask how sure the answer is."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import Request, Scheduler, Seed, analysis

Inputs = Annotated[list[str] | None, typer.Option("--input", metavar="NAME", help="Vary only this input. Repeatable.")]


@analysis
def break_even(
    request: Request,
    inputs: Inputs = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=LOW..HIGH]", help="Show who wins over a range. Give it twice for a map."),
    ] = None,
) -> None:
    """Find the value of each input that changes the choice."""
    from lcc_engine.analysis.break_even import BreakEven

    request.show(BreakEven(request.model(), inputs or (), sweep or ()))


@analysis
def sensitivity(
    request: Request,
    method: Annotated[str, typer.Option(metavar="tornado|morris|sobol", help="How inputs are varied.")] = "tornado",
    of: Annotated[str | None, typer.Option(metavar="NAME", help="Watch this value or formula, not the cost.")] = None,
    inputs: Inputs = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Morris trajectories (100), or Sobol base samples (4,096).")
    ] = None,
    seed: Seed = None,
    second_order: Annotated[bool, typer.Option("--second-order", help="Add Sobol indices for pairs.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Rank the inputs by how much they move the result."""
    from lcc_engine.analysis.cluster import using_cluster
    from lcc_engine.analysis.sensitivity import Sensitivity

    with using_cluster(scheduler):
        request.show(Sensitivity(request.model(), method, of, inputs or (), samples, seed, second_order))


@analysis
def risk(
    request: Request,
    samples: Annotated[int | None, typer.Option(metavar="N", help="The number of draws (10,000).")] = None,
    seed: Seed = None,
    method: Annotated[str, typer.Option(metavar="latin|sobol", help="How draws are spread.")] = "latin",
    by_year: Annotated[bool, typer.Option("--by-year", help="Add each alternative's yearly bands.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Draw the uncertain values: percentiles, and the chance of being preferred."""
    from lcc_engine.analysis.cluster import using_cluster
    from lcc_engine.analysis.risk import Risk

    with using_cluster(scheduler):
        request.show(Risk(request.model(), samples, seed, method), by_year)
