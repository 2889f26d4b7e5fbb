"""`lcc tender`: the form that goes out, and the award from the forms that come back."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from lcc_engine.cli.shared import Request, analysis
from lcc_engine.errors import printable


@analysis
def form(request: Request) -> None:
    """Write the workbook that bidders fill in: CASE-form.xlsx, unless -o names another."""
    from lcc_engine.analysis.tender_form import BidForm
    from lcc_engine.output.tender import write_form

    result, path = BidForm(request.model()), request.output or Path(f"{request.case.stem}-form.xlsx")
    write_form(result, path)
    replace(request, output=None).show(result)
    _tell(request, f"\nWrote {path}.")


@analysis
def score(
    request: Request,
    bids: Annotated[
        list[Path], typer.Argument(metavar="BID...", help="The returned forms.", show_default=False, readable=False)
    ],
    debriefs: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write a page for each bidder.")] = None,
    shortfall: Annotated[
        str | None, typer.Option(metavar="SHARE", help='Test claims this much shorter: "40 %".')
    ] = None,
) -> None:
    """Check, cost and rank the bids. With -o award.html, write the award report."""
    from lcc_engine.analysis.tender import Award
    from lcc_engine.case.overrides import parse_assignments
    from lcc_engine.case.reader import read_document
    from lcc_engine.formula.names import split_name
    from lcc_engine.model.compiler import compile_case

    shared = parse_assignments(request.sets or [])
    own = [name for name in shared if len(path := split_name(name)) > 2 and path[0] == "alternatives"]
    settings = {name: shared.pop(name) for name in own}
    buyer = compile_case(read_document(request.case), shared)
    award = Award(buyer, bids, settings=settings, only=request.alternatives, shortfall=shortfall)
    written = []
    if debriefs:
        from lcc_engine.output.tender import write_debriefs

        written = write_debriefs(award, debriefs, filter(None, [request.output]))
    request.show(award)
    for page in written:
        _tell(request, f"Wrote {page}.")


def _tell(request: Request, text: str) -> None:
    if not (request.json or request.csv):
        typer.echo("\n".join(map(printable, text.split("\n"))))
