"""Gives one message for a fault that many rows of a column share."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from lcc_engine.case.entries import Entry
from lcc_engine.errors import Problem

_MOST_NAMED_ROWS = 5


class Spread(NamedTuple):
    """How far the fault of one cell reaches.

    Attributes:
        rows: The rows that have it, if only the first of them was looked at.
        remedy: What to do about a whole column of such cells, if it is not the cell's own remedy.
    """

    rows: Sequence[Entry] = ()
    remedy: str = ""


def one_for_each_fault(
    problems: Iterable[Problem],
    table_files: Collection[str] = (),
    spreads: Mapping[Problem, Spread] | None = None,
) -> list[Problem]:
    """The problems, with those of one column and one remedy told by the first and their number.

    Args:
        problems: Any problems. Those outside tables and whole-column overrides are left alone.
        table_files: The names of the files in which a line is a row.
        spreads: The reach of those that stand for more than their own cell.
    """
    spreads = spreads or {}
    faults: dict[Hashable, list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        spread = spreads.get(problem, Spread())
        fault: Hashable = problem
        if problem.cell or problem.file in table_files or _is_in_set_column(problem):
            column = problem.cell.rstrip("0123456789")
            fault = (problem.file, column, problem.excerpt, spread.remedy or problem.remedy)
        faults.setdefault(fault, []).append(problem)
    return [_told_once(alike, spreads) for alike in faults.values()]


def _is_in_set_column(problem: Problem) -> bool:
    """Whether a problem is that of one row with the value that an override gives them all."""
    table, _, key = (problem.override or "").rpartition(".")
    return table.rpartition(".")[2] in ("items", "tasks") and f".{key} " in problem.cause


def _told_once(alike: list[Problem], spreads: Mapping[Problem, Spread]) -> Problem:
    first = min(alike, key=lambda problem: problem.line or 0)
    lines: list[int | None] = []
    for problem in alike:
        rows = spreads.get(problem, Spread()).rows
        lines += [row.place.line for row in rows] or [problem.line]
    others = len(lines) - 1
    if not others:
        return first
    where = f"{others:,} more {'row' if others == 1 else 'rows'}"
    if first.line:
        named = [str(line) for line in sorted(filter(None, lines))[1 : _MOST_NAMED_ROWS + 1]]
        where += f" ({', '.join(named)}{', ...' if others > len(named) else ''})"
    remedy = spreads.get(first, Spread()).remedy or first.remedy
    return replace(first, remedy=f"The same goes for {where}. {remedy}".strip())
