"""The commands that cost a case as it stands. Analyses are imported late, to keep start-up short."""

from typing import Annotated

import typer

from lcc_engine.cli.shared import Alternatives, CasePath, Csv, Json, Sets, load_model, reporting_errors, show


def run(
    case: CasePath,
    by_year: Annotated[bool, typer.Option("--by-year", help="Add each alternative's costs by year.")] = False,
    json: Json = False,
    csv: Csv = False,
    sets: Sets = None,
    alternatives: Alternatives = None,
) -> None:
    """Cost the alternatives and rank them."""
    with reporting_errors():
        model = load_model(case, sets, alternatives)
        from lcc_engine.analysis.compare import Comparison

        show(Comparison(model), json, csv, by_year)


def check(case: CasePath, json: Json = False, sets: Sets = None, alternatives: Alternatives = None) -> None:
    """List every problem in a case."""
    with reporting_errors():
        model = load_model(case, sets, alternatives)
        from lcc_engine.analysis.check import Check

        show(Check(model), json)


def explain(
    case: CasePath,
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="An input, a dotted path or a formula.")
    ] = "lcc.present_value",
    unit: Annotated[str | None, typer.Option(metavar="U", help="Show the value in this unit.")] = None,
    depth: Annotated[int | None, typer.Option(min=0, metavar="N", help="Stop this many levels down.")] = None,
    json: Json = False,
    csv: Csv = False,
    sets: Sets = None,
    alternatives: Alternatives = None,
) -> None:
    """Trace any value down to its inputs."""
    with reporting_errors():
        model = load_model(case, sets, alternatives)
        from lcc_engine.analysis.explain import Explanation

        show(Explanation(model, name, unit, depth), json, csv)
