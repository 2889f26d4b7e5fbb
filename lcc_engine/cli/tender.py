"""`lcc tender`: the form that goes out, and the award from the forms that come back."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import lcc_engine
from lcc_engine.cli.shared import Request, analysis, parse_sets
from lcc_engine.errors import printable


@analysis
def form(request: Request) -> None:
    """Write the workbook that bidders fill in: CASE-form.xlsx, unless -o names another."""
    path = request.output or Path(f"{request.case.stem}-form.xlsx")
    result = request.load().tender_form(path, alternative=request.alternatives)
    replace(request, output=None).show(result)
    _tell(request, f"\nWrote {path}.")


@analysis
def score(
    request: Request,
    bids: Annotated[
        list[Path],
        typer.Argument(
            metavar="BID...", help="The returned forms.", show_default=False, readable=False
        ),
    ],
    debriefs: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write a page for each bidder.")
    ] = None,
    shortfall: Annotated[
        str | None, typer.Option(metavar="SHARE", help='Test claims this much shorter: "40 %".')
    ] = None,
) -> None:
    """Check, cost and rank the bids. With -o award.html, write the award report."""
    from lcc_engine.case.overrides import split_by_owner

    # The bidders are not alternatives until their bids are read.
    shared, by_bidder = split_by_owner(parse_sets(request.sets))
    buyer = lcc_engine.load(request.case, shared)
    award = buyer.tender_score(
        bids, shortfall=shortfall, overrides=by_bidder, alternative=request.alternatives
    )
    pages = []
    if debriefs:
        pages = award.write_debriefs(debriefs, avoiding=filter(None, [request.output]))
    request.show(award)
    for page in pages:
        _tell(request, f"Wrote {page}.")


def _tell(request: Request, text: str) -> None:
    if not (request.json or request.csv):
        typer.echo("\n".join(map(printable, text.split("\n"))))
