"""The command that finds how long to keep an asset."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import MoneyRequest, analysis


@analysis
def economic_life(
    request: MoneyRequest,
    defender: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The alternative in service now: when to replace it?"),
    ] = None,
) -> None:
    """Find how many years an asset is worth keeping."""
    result = request.load().economic_life(defender=defender, alternative=request.alternatives)
    request.show(result)
