"""`lcc new`: start a study from the starter or from a shipped case."""

from pathlib import Path
from typing import Annotated

import typer

from lcc_engine.cli.shared import reporting_errors
from lcc_engine.errors import printable


def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The case file to create.")] = Path(
        "study.toml"
    ),
    example: Annotated[
        str, typer.Option("--from", metavar="CASE", help="The shipped case to copy.")
    ] = "starter",
    listing: Annotated[bool, typer.Option("--list", help="List the shipped cases.")] = False,
) -> None:
    """Write a commented case file that runs as it is."""
    from lcc_engine.case.shipped import copy_case, first_command, shipped_cases

    if listing:
        for name, title in shipped_cases().items():
            typer.echo(f"{name:22}{title}")
        return
    with reporting_errors():
        written = copy_case(example, file)
    files = ", ".join(map(str, written))
    typer.echo(printable(f"Wrote {files}. Next: lcc {first_command(written[0])} {written[0]}"))
