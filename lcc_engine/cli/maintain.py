"""The command about replacement intervals and repair crews."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import Request, Write, analysis


@analysis
def maintain(
    request: Request,
    items: Annotated[
        list[str] | None, typer.Option("--item", metavar="NAME", help="Only this item. Repeatable.")
    ] = None,
    write: Write = None,
) -> None:
    """Find the best replacement interval for each item, and the cheapest number of repair crews."""
    result = request.load().maintain(items=items, write=write, alternative=request.alternatives)
    request.show(result)
