"""`lcc new`: start a study from the starter, from a shipped case or from a cost sheet."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated

import typer

import lcc_engine
from lcc_engine.cli.shared import analysis, print_problems
from lcc_engine.cli.table_options import TableOptions
from lcc_engine.errors import CaseError, Refusal, printable, refuse


@dataclass(frozen=True, kw_only=True)
class SheetOptions:
    """What only a cost sheet takes. Each field is an option of the command."""

    currency: Annotated[
        str | None, typer.Option(metavar="CODE", help="The currency, if the sheet names none.")
    ] = None
    prices: Annotated[
        str | None, typer.Option(metavar="KIND", help="constant, or nominal for money of the day.")
    ] = None
    count: Annotated[
        list[str] | None,
        typer.Option(metavar="ROW", help="A row or column that is a cost. Repeatable."),
    ] = None
    total: Annotated[
        list[str] | None, typer.Option(metavar="ROW", help="A row that adds up others. Repeatable.")
    ] = None
    credit: Annotated[
        list[str] | None,
        typer.Option(metavar="ROW", help="Income that is shown without a minus. Repeatable."),
    ] = None


@analysis
def new(
    table: TableOptions,
    options: SheetOptions,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The case file to create.")] = Path(
        "study.toml"
    ),
    example: Annotated[
        str,
        typer.Option("--from", metavar="CASE", help="A shipped case to copy, or your cost sheet."),
    ] = "starter",
    listing: Annotated[bool, typer.Option("--list", help="List the shipped cases.")] = False,
) -> None:
    """Write a commented case file that runs as it is."""
    from lcc_engine.case.shipped import copy_case, first_command, shipped_cases

    if listing:
        for name, title in shipped_cases().items():
            typer.echo(f"{name:22}{title}")
        return
    source = Path(example)
    is_shipped = example.removesuffix(".toml") in shipped_cases()
    if not is_shipped and source.suffix != ".toml" and (source.suffix or source.is_file()):
        _from_sheet(file, source, table, options)
        return
    if any(getattr(group, field.name) for group in (table, options) for field in fields(group)):
        remedy = "Name yours, as in --from estimate.xlsx, or leave them out."
        raise refuse("those options are for a cost sheet", remedy)
    written = copy_case(example, file)
    files = ", ".join(map(str, written))
    typer.echo(printable(f"Wrote {files}. {_next_step(first_command(written[0]), written[0])}"))


def _next_step(command: str, case: Path) -> str:
    from lcc_engine.case.table_file import for_shell

    return f"Next: lcc {command} {for_shell(str(case))}"


def _from_sheet(target: Path, source: Path, table: TableOptions, options: SheetOptions) -> None:
    from lcc_engine.analysis.readings import reading_line
    from lcc_engine.case.cost_sheets.new_case import write_case
    from lcc_engine.case.cost_sheets.options import SheetFile, read_prices
    from lcc_engine.case.table_file import TableFile

    try:
        prices = read_prices(options.prices) if options.prices else None
    except Refusal as refusal:
        raise refuse(f"--prices {refusal.cause}", refusal.remedy) from None
    lists = {"count": options.count, "totals": options.total, "credits": options.credit}
    file = SheetFile(
        TableFile.given(source, **table.keywords()),
        prices,
        {key: names for key, names in lists.items() if names},
    )
    case = write_case(file, target, options.currency)
    typer.echo(printable(reading_line(case.sheet.reading())))
    typer.echo(printable(f"Wrote {case.path}. Review: {', '.join(case.to_review)}."))
    # The case now exists, so its own warnings are those whose remedies can be followed.
    try:
        warnings = lcc_engine.load(case.path).warnings
    except CaseError as error:
        print_problems(error.problems, "before it runs: ")
        return
    typer.echo(printable(_next_step("run", case.path)))
    print_problems(warnings, "warning: ")
    if any("beside its file" in warning.remedy for warning in warnings):
        where = f'A setting "beside its file" goes under [tables.costs] in {case.path}.'
        typer.echo(printable(f"\n{where} There is no need to run lcc new again."), err=True)
