"""`lcc allocate`: the best quantities within limits, or each item's share of a target."""

from pathlib import Path
from typing import Annotated

import typer

from lcc_engine.cli.shared import Request, analysis


@analysis
def allocate(
    request: Request,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each solve (60).")
    ] = None,
    frontier: Annotated[
        int | None, typer.Option(metavar="N", help="Budgets on the frontier (8); 0 for none.")
    ] = None,
    write: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Write the design as an alternative.")
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE",
            help='Apportion this system reliability or MTBF instead: 0.99, "5000 h".',
        ),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="rates|equal|cost", help="How the target is shared.")
    ] = None,
) -> None:
    """Choose how many of each item to fit, or share a reliability target among them."""
    result = request.load().allocate(
        time_limit=time_limit,
        frontier=frontier,
        write=write,
        target=target,
        by=by,
        alternative=request.alternatives,
    )
    request.show(result)
