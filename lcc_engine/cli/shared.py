"""The options that commands share, and the one way in which they answer or fail."""

import inspect
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import lcc_engine
from lcc_engine.case.files import noting_files
from lcc_engine.cli.progress import showing_progress
from lcc_engine.errors import CaseError, ModelError, OutsideFile, Problem, printable, refuse

if TYPE_CHECKING:
    from lcc_engine import Case, Result

INFEASIBLE = 1
BAD_INPUT = 2
INTERRUPTED = 130
_MOST_PROBLEMS = 200

CasePath = Annotated[
    Path, typer.Argument(metavar="CASE", help="The case file.", show_default=False, readable=False)
]
Sets = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help='Replace a value or a column ("price=9500 EUR"), or scale it ("items.price*=1.1"). '
        "Repeatable.",
    ),
]
Alternatives = Annotated[
    list[str] | None,
    typer.Option("--alternative", "-a", metavar="NAME", help="Only this alternative. Repeatable."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Write = Annotated[
    Path | None, typer.Option(metavar="FILE.toml", help="Write the advice as an alternative.")
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="The same seed gives the same draws (1).")
]
MoneyOption = Annotated[
    str | None,
    typer.Option(metavar="YEAR|day", help="Show constant money of this year, or money of the day."),
]
Scale = Annotated[
    str | None, typer.Option(metavar="WORD", help="Show money in thousands, millions or billions.")
]
YearLabel = Annotated[
    str | None, typer.Option(metavar="LABEL", help="Write years like year 1 here: FY27 or 2027/28.")
]


@dataclass(frozen=True, kw_only=True)
class Answer:
    """How to give the result. Each field is an option of the command."""

    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False
    csv: Annotated[bool, typer.Option("--csv", help="Print the main table as CSV.")] = False
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .html, .xlsx, .csv or .json, or the chart as .svg or .png.",
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.json and self.csv:
            raise refuse("--json and --csv cannot be combined", "Choose one.")
        if self.output:
            from lcc_engine.output.files import FORMS, check_target

            check_target(self.output, FORMS)

    def show(self, result: "Result") -> None:
        """Write or print a result with its warnings, and exit if it has no feasible answer."""
        if self.output:
            lcc_engine.save(result, self.output)
        with _writing_answer():
            self._print(result)
        warnings = list(result.warnings)
        if self.output:
            # These were printed as the case was loaded, before anything was written.
            warnings = [warning for warning in warnings if not isinstance(warning, OutsideFile)]
        print_problems(warnings, "warning: ")
        if not result.presentation.is_answered:
            raise typer.Exit(INFEASIBLE)

    def _print(self, result: "Result") -> None:
        if self.json or self.csv:
            from lcc_engine.output.data import as_csv, as_json

            as_text = as_json if self.json else as_csv
            sys.stdout.write(as_text(result.presentation))
            return
        if self.output:
            print(printable(result.finding))
            print(printable(f"Wrote {self.output}."))
        else:
            from rich.console import Console

            from lcc_engine.output.terminal import render

            width = None if sys.stdout.isatty() else 80
            render(result.presentation, Console(highlight=False, width=width))
        if written := result.presentation.written:
            from lcc_engine.results.formats import listing

            added = listing(list(written.alternatives.values()))
            print(printable(f"Wrote {written.file}, which adds {added}. Compare with lcc run."))


@dataclass(frozen=True, kw_only=True)
class Request(Answer):
    """A question about a case."""

    case: CasePath
    sets: Sets = None
    alternatives: Alternatives = None

    def load(self) -> "Case":
        """The case, with the values of `--set` in place."""
        case = lcc_engine.load(self.case, parse_sets(self.sets))
        if self.output:
            print_problems(case.model.outside_warnings, "warning: ")
        return case


@dataclass(frozen=True, kw_only=True)
class Shown:
    """How to show money and years. Each field replaces a key of the case's `[show]`."""

    money: MoneyOption = None
    scale: Scale = None
    year_labels: YearLabel = None

    def apply(self, case: "Case") -> "Case":
        """The case, with its answers shown this way."""
        return case.showing(money=self.money, scale=self.scale, year_labels=self.year_labels)


@dataclass(frozen=True, kw_only=True)
class MoneyRequest(Shown, Request):
    """A question about a case whose answer holds money."""

    def load(self) -> "Case":
        return self.apply(super().load())


def parse_sets(sets: list[str] | None) -> dict[str, Any]:
    """The overrides that the `--set` options give."""
    from lcc_engine.case.overrides import parse_assignments

    return parse_assignments(sets or [])


def analysis(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command that reports its errors and shows its progress.

    The first parameter of the function is an `Answer` or a `Request`, whose fields become options
    beside the function's own. So do those of any other parameter that is a dataclass.
    """
    parameters = inspect.signature(command).parameters.values()
    own = [parameter for parameter in parameters if not is_dataclass(parameter.annotation)]
    groups = [parameter for parameter in parameters if parameter not in own]
    fields = {group.name: inspect.signature(group.annotation).parameters for group in groups}

    @wraps(command)
    def run(**given: Any) -> None:
        with reporting_errors(), showing_progress(), noting_files():
            for group in groups:
                values = {name: given.pop(name) for name in fields[group.name]}
                given[group.name] = group.annotation(**values)
            command(**given)

    shared = [option for group in reversed(groups) for option in fields[group.name].values()]
    required = [option for option in shared if option.default is option.empty]
    optional = [option for option in shared if option.default is not option.empty]
    options = [option.replace(kind=option.KEYWORD_ONLY) for option in (*required, *own, *optional)]
    # typer reads the options from these two.
    run.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    run.__annotations__ = {option.name: option.annotation for option in options}
    return run


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except CaseError as error:
        print_problems(error.problems, "")
        raise typer.Exit(BAD_INPUT) from None
    except ModelError as error:
        print_problems([Problem(f"the model {error.cause}", error.remedy)], "")
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def _writing_answer() -> Iterator[None]:
    """A reader that stops early, as `head` does, is no failure.

    typer would exit with 1, which means that there is no feasible answer.
    """
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again as it exits, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise refuse(
                f"the answer cannot be written: {error.strerror}", "Check where the output goes."
            ) from None


def print_problems(problems: Sequence[Problem], prefix: str) -> None:
    texts = [f"{prefix}{problem}" for problem in problems[:_MOST_PROBLEMS]]
    if len(problems) > _MOST_PROBLEMS:
        texts.append(f"{prefix}{len(problems) - _MOST_PROBLEMS:,} more are not shown.")
    if texts:
        print(("\n" if prefix else "") + "\n\n".join(texts), file=sys.stderr, flush=True)
