"""The command that compares two versions of a case."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

import lcc_engine
from lcc_engine.cli.shared import Answer, Seed, Shown, analysis, parse_sets


@dataclass(frozen=True, kw_only=True)
class TwoCases(Shown, Answer):
    """A question about two versions of a case."""

    old: Annotated[
        Path,
        typer.Argument(metavar="OLD", help="The earlier case.", show_default=False, readable=False),
    ]
    new: Annotated[
        Path,
        typer.Argument(metavar="NEW", help="The later case.", show_default=False, readable=False),
    ]
    sets: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="Replace a value in both cases. Repeatable."
        ),
    ] = None
    alternatives: Annotated[
        list[str] | None,
        typer.Option(
            "--alternative",
            "-a",
            metavar="NAME",
            help="Only this alternative, in both cases. Repeatable.",
        ),
    ] = None


@analysis
def diff(
    request: TwoCases,
    confidence: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help='Compare the budgets at this confidence: "80 %".'),
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="The number of draws (10,000).")
    ] = None,
    seed: Seed = None,
) -> None:
    """Show what changed between two cases, and what it cost."""
    from lcc_engine.analysis.diff.versions import for_both

    def load(path: Path) -> "lcc_engine.Case":
        return request.apply(lcc_engine.load(path, parse_sets(request.sets)))

    old, new = for_both(load, request.old, request.new)
    result = old.diff(
        new, confidence=confidence, samples=samples, seed=seed, alternative=request.alternatives
    )
    request.show(result)
