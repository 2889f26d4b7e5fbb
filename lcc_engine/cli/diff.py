"""The command that compares two versions of a case."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lcc_engine.cli.shared import Answer, Request, analysis

if TYPE_CHECKING:
    from lcc_engine.model.compiler import Model


@dataclass(frozen=True, kw_only=True)
class TwoCases(Answer):
    """A question about two versions of a case."""

    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier case.", show_default=False, readable=False)]
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later case.", show_default=False, readable=False)]
    sets: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Replace a value in both cases. Repeatable.")
    ] = None
    alternatives: Annotated[
        list[str] | None,
        typer.Option("--alternative", "-a", metavar="NAME", help="Only this alternative, in both cases. Repeatable."),
    ] = None

    def model(self, case: Path) -> "Model":
        return Request(case=case, sets=self.sets, alternatives=self.alternatives).model()


@analysis
def diff(request: TwoCases) -> None:
    """Show what changed between two cases, and what it cost."""
    from lcc_engine.analysis.diff import Difference, for_both

    request.show(Difference(*for_both(request.model, request.old, request.new)))
