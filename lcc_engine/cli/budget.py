"""The command that asks how much to request."""

from pathlib import Path
from typing import Annotated

import typer

from lcc_engine.cli.shared import MoneyRequest, Seed, analysis
from lcc_engine.cli.table_options import TableOptions


@analysis
def budget(
    request: MoneyRequest,
    table: TableOptions,
    confidence: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help='Add contingency, up to this percentile of the total: "80 %".'
        ),
    ] = None,
    by: Annotated[
        str, typer.Option(metavar="fund|LEVEL", help="Group by fund, or by a level of the tree.")
    ] = "fund",
    actuals: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of the money spent so far.", readable=False),
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="The number of draws (10,000).")
    ] = None,
    seed: Seed = None,
) -> None:
    """Plan the money to request, by fund and year."""
    result = request.load().budget(
        confidence=confidence,
        by=by,
        actuals=actuals,
        samples=samples,
        seed=seed,
        alternative=request.alternatives,
        **table.keywords(),
    )
    request.show(result)
