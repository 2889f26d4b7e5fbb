"""The command about maintenance intervals and repair crews."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import MoneyRequest, Write, analysis


@analysis
def maintain(
    request: MoneyRequest,
    items: Annotated[
        list[str] | None, typer.Option("--item", metavar="NAME", help="Only this item. Repeatable.")
    ] = None,
    tasks: Annotated[
        list[str] | None, typer.Option("--task", metavar="NAME", help="Only this task. Repeatable.")
    ] = None,
    write: Write = None,
) -> None:
    """Find when to replace, inspect and overhaul, and the cheapest number of repair crews."""
    result = request.load().maintain(
        items=items, tasks=tasks, write=write, alternative=request.alternatives
    )
    request.show(result)
