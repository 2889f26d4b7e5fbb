"""The commands about reliability and its data."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import Request, analysis
from lcc_engine.errors import refuse


@analysis
def ram(
    request: Request,
    by_year: Annotated[bool, typer.Option("--by-year", help="Add failures and Markov states by year.")] = False,
) -> None:
    """Show reliability, availability and weak points, for a case or an Open-PSA fault tree."""
    if request.case.suffix.lower() == ".xml":
        from lcc_engine.analysis.fault_tree import FaultTree

        if request.sets or request.alternatives:
            raise refuse("--set and --alternative need a case", 'Name the tree in one: system.fault_tree = "tree.xml".')
        request.show(FaultTree(request.case))
    else:
        from lcc_engine.analysis.ram import Ram

        request.show(Ram(request.model()), by_year)
