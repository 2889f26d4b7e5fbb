"""The command that reads a maintenance log."""

from pathlib import Path
from typing import Annotated

import typer

import lcc_engine
from lcc_engine.cli.shared import Answer, analysis
from lcc_engine.cli.table_options import TableOptions
from lcc_engine.errors import refuse


@analysis
def trend(
    answer: Answer,
    table: TableOptions,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="The log: CSV, TSV, xlsx, xls or ods.",
            show_default=False,
            readable=False,
        ),
    ],
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME|first", help="The reading or date at which the log begins."),
    ] = None,
    end: Annotated[
        str | None, typer.Option(metavar="TIME", help="When observation ended (the last record).")
    ] = None,
    failed: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="The site's code for a failure. Repeatable."),
    ] = None,
    running: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="Its code for work that is no failure. Repeatable."),
    ] = None,
    times: Annotated[
        str | None,
        typer.Option(
            metavar="cumulative|between", help="What the times are, if the header does not say."
        ),
    ] = None,
    window: Annotated[
        str | None, typer.Option(metavar="TIME", help='The index\'s window, such as "150 h".')
    ] = None,
    step: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="From one window to the next (half a window)."),
    ] = None,
    weights: Annotated[
        str, typer.Option(metavar="R,A,M", help="Of reliability, availability and maintainability.")
    ] = "0.5,0.3,0.2",
    mission: Annotated[
        str | None, typer.Option(metavar="TIME", help="For the index's reliability (1 h).")
    ] = None,
    repair_limit: Annotated[
        str | None, typer.Option(metavar="TIME", help="For its maintainability (10 h).")
    ] = None,
    delay_limit: Annotated[
        str | None, typer.Option(metavar="TIME", help="A longer delay counts (15 min).")
    ] = None,
    departures: Annotated[
        int | None, typer.Option(metavar="N", help="All scheduled departures.")
    ] = None,
) -> None:
    """Find trends, weak subsystems and a composite index in a maintenance log."""
    try:
        shares = [float(share) for share in weights.split(",")]
    except ValueError:
        raise refuse(
            f"the weights are {weights}", "Give three numbers, such as 0.5,0.3,0.2."
        ) from None
    result = lcc_engine.trend(
        file,
        window=window,
        step=step,
        weights=shares,
        mission=mission,
        repair_limit=repair_limit,
        start=start,
        end=end,
        failed=failed,
        running=running,
        times=times,
        delay_limit=delay_limit,
        departures=departures,
        **table.keywords(),
    )
    answer.show(result)
