"""`lcc serve`: the what-if page."""

from contextlib import suppress
from typing import Annotated

import typer

from lcc_engine.cli.shared import (
    Alternatives,
    CasePath,
    MoneyOption,
    MoneyRequest,
    Scale,
    Sets,
    YearLabel,
    reporting_errors,
)


def serve(
    case: CasePath,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="The port (8750, or a free one)."),
    ] = None,
    browser: Annotated[bool, typer.Option("--open", help="Start the browser.")] = False,
    sets: Sets = None,
    alternatives: Alternatives = None,
    money: MoneyOption = None,
    scale: Scale = None,
    year_labels: YearLabel = None,
) -> None:
    """Try other values with sliders, on a page that only this machine can reach."""
    import webbrowser

    from lcc_engine.web.server import address_of, listening, server_for
    from lcc_engine.web.study import Study

    with reporting_errors():
        request = MoneyRequest(
            case=case, sets=sets, money=money, scale=scale, year_labels=year_labels
        )
        study = Study(request.load, alternatives)
        listener = listening(port)
    typer.echo(f"The page is at {address_of(listener)}\nStop it with Ctrl-C.")
    if browser:
        webbrowser.open(address_of(listener))
    with listener, suppress(KeyboardInterrupt):
        server_for(study, listener).run([listener])
