"""The options of every command that names a table file."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from lcc_engine.errors import refuse


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """How to read a table. Each field is an option of the command."""

    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = (
        None
    )
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column", metavar="KEY=HEADER", help="Read a column as this key. Repeatable."
        ),
    ] = None
    units: Annotated[
        list[str] | None,
        typer.Option("--unit", metavar="COLUMN=UNIT", help="The unit of a column. Repeatable."),
    ] = None
    codes: Annotated[
        list[str] | None,
        typer.Option(
            "--code", metavar="COLUMN.CODE=TEXT", help="Read a code as this text. Repeatable."
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=TEXT", help="Keep only these rows; != drops them. Repeatable."
        ),
    ] = None
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Leave a column out. Repeatable.")
    ] = None
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The encoding of a text file, such as Windows-1251."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The options as the API takes them, with None for each that is not given."""
        return {
            "sheet": self.sheet,
            "columns": _pairs(self.columns, "--column", "count=Number") or None,
            "units": _pairs(self.units, "--unit", "time=h") or None,
            "codes": _codes(self.codes) or None,
            "where": self.where or None,
            "ignore": self.ignore or None,
            "encoding": self.encoding,
        }


def _pairs(settings: list[str] | None, flag: str, example: str) -> dict[str, str]:
    pairs = {}
    for setting in settings or []:
        name, sign, value = setting.partition("=")
        name = name.strip()
        if not (name and sign):
            raise refuse(f'{flag} is "{setting}"', f"Write it as in {flag} {example}.")
        if name in pairs:
            raise refuse(f"{flag} gives {name} twice", "Keep one.")
        pairs[name] = value
    return pairs


def _codes(settings: list[str] | None) -> dict[str, dict[str, str]]:
    example = "status.CM=failed"
    codes: dict[str, dict[str, str]] = {}
    for name, meaning in _pairs(settings, "--code", example).items():
        column, point, code = name.partition(".")
        if not point:
            raise refuse(
                f'--code names no column for "{name}"', f"Write it as in --code {example}."
            )
        codes.setdefault(column, {})[code] = meaning
    return codes
