"""Finds the rows that equal the sum of their neighbours, although no name makes them totals."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.case.cost_sheets.tree.nesting import Branch, Nesting, allowance
from lcc_engine.case.cost_sheets.tree.rows import SheetRow
from lcc_engine.numerics.arrays import Array

# Small whole numbers are often within rounding of each other by chance. So a row may be out by
# this share at most, or by ten times as much if it agrees in several years.
_NEARLY = 0.005
_SEVERAL_YEARS = 3


class Suspect(NamedTuple):
    """A line that may be a subtotal, and the first and last of the rows that add up to it."""

    row: SheetRow
    first: SheetRow
    last: SheetRow


def suspects(nesting: Nesting, *, above: bool, fewest_terms: int = 2) -> list[Suspect]:
    """The lines that are the sum of some next to them in their group.

    Args:
        nesting: The tree.
        above: Whether to look for a sum above its terms, or else below them.
        fewest_terms: How many of the terms must be other than zero.
    """
    found: list[Suspect] = []
    for group in nesting.root.walk():
        members = group.children[::-1] if above else group.children
        if len(members) > fewest_terms:
            found += _sums_of_earlier(members, nesting, fewest_terms)
    return found


def suspects_in_any_group(nesting: Nesting, lines: Sequence[SheetRow]) -> list[Suspect]:
    """The lines that are the sum of some next to them in two or more years, whatever the tree."""
    ordered = sorted(lines, key=lambda line: line.index)
    members = [Branch(line.label, line, start) for start, line in enumerate(ordered)]
    if not members:
        return []
    found = {
        suspect.row: suspect
        for order in (members[::-1], members)
        for suspect in _sums_of_earlier(order, nesting, 2)
        if np.count_nonzero(suspect.row.known) > 1
    }
    return [found[line] for line in ordered if line in found]


def _sums_of_earlier(
    members: Sequence[Branch], nesting: Nesting, fewest_terms: int
) -> Iterator[Suspect]:
    """A suspect is no term of a later one, so that a total of such subtotals is found too."""
    terms: list[Branch] = []
    running = np.zeros((len(members) + 1, len(members[0].lines[0].known)))
    for member in members:
        amounts = np.sum([nesting.roles.amounts(line) for line in member.lines], axis=0)
        if not amounts.any():
            continue
        count = len(terms)
        start = None
        if member.row and not member.children and count >= fewest_terms:
            sums = running[count] - running[: count - fewest_terms + 1]
            start = _last_match(sums, amounts, nesting.step, count)
        if member.row and start is not None:
            ends = sorted([*terms[start].lines, *terms[-1].lines], key=lambda row: row.index)
            yield Suspect(member.row, ends[0], ends[-1])
        else:
            running[count + 1] = running[count] + amounts
            terms.append(member)


def _last_match(sums: Array, amounts: Array, step: float, count: int) -> int | None:
    """The last of the sums of terms 0, 1, 2, ... to `count` that some amounts agree with."""
    largest = int(np.abs(amounts).argmax())
    share = _NEARLY * 10 if np.count_nonzero(amounts) >= _SEVERAL_YEARS else _NEARLY
    slack = np.minimum(allowance(step, count - np.arange(len(sums))), share * abs(amounts[largest]))
    for start in np.flatnonzero(np.abs(sums[:, largest] - amounts[largest]) <= slack)[::-1]:
        if (np.abs(sums[start] - amounts) <= slack[start]).all():
            return int(start)
    return None
