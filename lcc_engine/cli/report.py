"""`lcc report`: the whole study as a page to read, or as a workbook to recalculate."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from lcc_engine.cli.shared import MoneyRequest, Seed, analysis


@analysis
def report(
    request: MoneyRequest,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="The number of draws for risk (10,000).")
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Add a simulation of this many histories; 0 for none."),
    ] = None,
    seed: Seed = None,
) -> None:
    """Write the whole study as a page (.html) or a live workbook (.xlsx)."""
    if not (request.output or request.json or request.csv):
        request = replace(request, output=Path(f"{request.case.stem}.html"))
    result = request.load().report(
        samples=samples, runs=runs, seed=seed, alternative=request.alternatives
    )
    request.show(result)
