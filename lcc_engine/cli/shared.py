"""The options that commands share, and the one way in which they answer or fail."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lcc_engine.errors import CaseError, Problem, refuse

if TYPE_CHECKING:
    from lcc_engine.analysis.result import Result
    from lcc_engine.model.compiler import Model

BAD_INPUT = 2
_MOST_PROBLEMS = 200

CasePath = Annotated[Path, typer.Argument(metavar="CASE", help="The case file.", show_default=False, readable=False)]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print the main table as CSV.")]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help='Replace a value, such as "price=9500 EUR". Repeatable.'),
]
Alternatives = Annotated[
    list[str] | None, typer.Option("--alternative", "-a", metavar="NAME", help="Only this alternative. Repeatable.")
]


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except CaseError as error:
        _print_problems(error.problems, "")
        raise typer.Exit(BAD_INPUT) from None


def load_model(case: Path, sets: list[str] | None, alternatives: list[str] | None) -> "Model":
    from lcc_engine.case.overrides import parse_assignment
    from lcc_engine.case.reader import read_document

    document = read_document(case)
    overrides: dict[str, object] = {}
    for name, value in map(parse_assignment, sets or []):
        overrides.pop(name, None)
        overrides[name] = value
    from lcc_engine.model.compiler import compile_case

    return compile_case(document, overrides).narrowed(alternatives)


def show(result: "Result", json: bool = False, csv: bool = False, by_year: bool = False) -> None:
    if json and csv:
        raise refuse("--json and --csv cannot be combined", "Choose one.")
    with _writing_answer():
        if json or csv:
            from lcc_engine.output.data import as_csv, as_json

            sys.stdout.write(as_json(result) if json else as_csv(result))
        else:
            from rich.console import Console

            from lcc_engine.output.terminal import render

            render(result, Console(highlight=False, width=None if sys.stdout.isatty() else 80), by_year)
    _print_problems(result.warnings, "warning: ")


@contextmanager
def _writing_answer() -> Iterator[None]:
    """A reader that stops early, as `head` does, is no failure; typer would exit 1, which means infeasible."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again as it exits, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise refuse(f"the answer cannot be written: {error.strerror}", "Check where the output goes.") from None


def _print_problems(problems: Sequence[Problem], prefix: str) -> None:
    texts = [f"{prefix}{problem}" for problem in problems[:_MOST_PROBLEMS]]
    if len(problems) > _MOST_PROBLEMS:
        texts.append(f"{prefix}{len(problems) - _MOST_PROBLEMS:,} more are not shown.")
    if texts:
        print(("\n" if prefix else "") + "\n\n".join(texts), file=sys.stderr)
