"""The command that fits life laws to a failure log."""

from pathlib import Path
from typing import Annotated

import typer

import lcc_engine
from lcc_engine.cli.shared import Answer, analysis
from lcc_engine.cli.table_options import TableOptions

_LAWS = "exponential, weibull, weibull3, gamma, normal or lognormal"


@analysis
def fit(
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
    distribution: Annotated[
        str | None, typer.Option(metavar="LAW", help=f"Only this law: {_LAWS}.")
    ] = None,
    method: Annotated[
        str, typer.Option("--method", metavar="METHOD", help="likelihood or regression.")
    ] = "likelihood",
    confidence: Annotated[
        str, typer.Option(metavar="SHARE", help="The confidence of the intervals.")
    ] = "95 %",
    target: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help='Test whether these repair times meet a mean, such as "20 h".'
        ),
    ] = None,
    failed: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="A code for a failure. Repeatable.")
    ] = None,
    running: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="A code for a unit that had not failed. Repeatable."),
    ] = None,
    end: Annotated[
        str | None,
        typer.Option(
            metavar="WHEN",
            help="For units in service: a date, a meter reading or a column (the last date).",
        ),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Fit each part or mode in this column.")
    ] = None,
) -> None:
    """Fit life laws to a failure log or work orders, and print the best as TOML."""
    result = lcc_engine.fit(
        file,
        distribution=distribution,
        method=method,
        confidence=confidence,
        target=target,
        failed=failed,
        running=running,
        end=end,
        by=by,
        **table.keywords(),
    )
    answer.show(result)
