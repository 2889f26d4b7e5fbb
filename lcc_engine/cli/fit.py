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
            metavar="FILE", help="The log: CSV, TSV or xlsx.", show_default=False, readable=False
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
) -> None:
    """Fit life laws to a failure log, and print the best as TOML."""
    result = lcc_engine.fit(
        file,
        distribution=distribution,
        method=method,
        confidence=confidence,
        target=target,
        **table.keywords(),
    )
    answer.show(result)
