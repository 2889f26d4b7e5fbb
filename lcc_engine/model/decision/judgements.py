"""Reads pairwise judgements, and says where they contradict each other or leave a gap.

A judgement says how many times one thing outweighs another, from 1/9 to 9, as in Saaty's analytic
hierarchy process. They are written as a list, `[["cost", "quality", 3], ...]`, or as a matrix.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.economics.pairwise import MOST_COMPARED, Priorities, priorities
from lcc_engine.errors import CaseError, Problem, suggest
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number

# The highest consistency ratio that passes without a warning, by Saaty's rule of thumb.
CONSISTENT = 0.1

# Above this ratio, judgements that go round in a circle are refused.
_CONTRADICTORY = 0.2
_STRONGEST = 9
# Wide enough for 0.33 and 0.11 to pass as the reciprocals of 3 and 9.
_RECIPROCAL_TOLERANCE = 0.025
_LONGEST_NUMBER = 29
_MOST_GAPS_NAMED = 6
_DIGITS = 3
_EXAMPLE = 'Write ["cost", "quality", 3] if cost counts three times as much, with 1/9 to 9.'


@dataclass(frozen=True)
class Judged:
    """A complete set of judgements.

    Attributes:
        names: The things compared.
        matrix: Entry i, j says how many times thing i outweighs thing j.
        found: The weights that follow, and how consistent the judgements are.
    """

    names: tuple[str, ...]
    matrix: Array
    found: Priorities

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each thing. They add up to 1."""
        return dict(zip(self.names, self.found.weights.tolist(), strict=True))

    @property
    def most_at_odds(self) -> str | None:
        """The judgement furthest from the ratio of the weights, in words. None if all agree."""
        if self.found.worst is None:
            return None
        stronger, weaker = self.found.worst
        if self.matrix[stronger, weaker] < 1:
            weaker, stronger = self.found.worst
        judged = number(self.matrix[stronger, weaker], _DIGITS)
        implied = number(self.found.weights[stronger] / self.found.weights[weaker], _DIGITS)
        pair = f"{self.names[stronger]} over {self.names[weaker]}"
        return f"{pair} is judged {judged}, but the weights give {implied}"


class _Judgement(NamedTuple):
    """The thing in position `row` outweighs that in position `column`, `ratio` times."""

    entry: Entry
    row: int
    column: int
    ratio: float


def read_judgements(entry: Entry, names: list[str], warnings: list[Problem]) -> Judged:
    """Read the judgements between some things, and weigh the things.

    Args:
        entry: The judgements, as a list or a matrix.
        names: The things compared, in the order of a matrix's rows.
        warnings: Gains one if the judgements are not consistent.

    Raises:
        CaseError: They cannot be read, leave out a pair, or contradict each other.
    """
    if len(names) > MOST_COMPARED:
        cause = f"{len(names)} things are too many to judge in pairs"
        raise CaseError([entry.problem(cause, f"Keep to {MOST_COMPARED}.")])
    matrix = _reciprocal_matrix(entry, names)
    judged = Judged(tuple(names), matrix, priorities(matrix))
    ratio = judged.found.consistency_ratio
    circle = _circle(matrix) if ratio > _CONTRADICTORY else None
    if circle:
        chain = " over ".join(names[position] for position in circle)
        cause = f"the judgements contradict each other: {chain}"
        raise CaseError([entry.problem(cause, "Reverse one of those three.")])
    if ratio > CONSISTENT:
        cause = f"the judgements have a consistency ratio of {ratio:.2f}, above {CONSISTENT}"
        remedy = f"Look again at the one most at odds: {judged.most_at_odds}."
        warnings.append(entry.problem(cause, remedy))
    return judged


def _reciprocal_matrix(entry: Entry, names: list[str]) -> Array:
    """The matrix of the judgements. Each pair must be judged, and its two directions must agree."""
    matrix = np.where(np.eye(len(names)), 1.0, np.nan)
    problems: list[Problem] = []
    for stated, row, column, ratio in _judgements(entry, names):
        earlier = matrix[row, column]
        if abs(np.log(ratio / earlier)) > _RECIPROCAL_TOLERANCE:
            both = f"{number(earlier, _DIGITS)} and {number(ratio, _DIGITS)}"
            cause = f"{names[row]} over {names[column]} is judged both {both}"
            remedy = "Keep one. The reverse of a judgement of 3 is 1/3."
            problems.append(stated.problem(cause, remedy))
        elif np.isnan(earlier) or ratio >= 1:
            # Of 3 and 0.33, it is the 3 that is exact.
            matrix[row, column] = ratio
            matrix[column, row] = 1 / ratio
    gaps = [
        f"{names[row]} and {names[column]}"
        for row, column in combinations(range(len(names)), 2)
        if np.isnan(matrix[row, column])
    ]
    if gaps:
        cause = f"no judgement compares {'; '.join(gaps[:_MOST_GAPS_NAMED])}"
        problems.append(entry.problem(cause, f"Judge every pair. {_EXAMPLE}"))
    if problems:
        raise CaseError(problems)
    return matrix


def _circle(matrix: Array) -> list[int] | None:
    """Three things, each of which outweighs the next, and then the first again."""
    for first, second, third in permutations(range(len(matrix)), 3):
        if matrix[first, second] > 1 and matrix[second, third] > 1 and matrix[third, first] > 1:
            return [first, second, third, first]
    return None


def _judgements(entry: Entry, names: list[str]) -> list[_Judgement]:
    if all(_is_matrix_row(row, names) for row in entry.elements):
        return _from_matrix(entry, names)
    return [_from_triple(triple, names) for triple in entry.elements]


def _is_matrix_row(row: Entry, names: list[str]) -> bool:
    """Whether a row begins with a number, which is not also the name of something compared."""
    if not row.elements:
        return False
    first = row.elements[0]
    return _fraction(first) is not None and first.content not in names


def _from_matrix(entry: Entry, names: list[str]) -> list[_Judgement]:
    rows = [row.elements for row in entry.elements]
    size = len(names)
    is_square = len(rows) == size and all(len(cells) == size for cells in rows)
    if rows and not is_square:
        cause = f"the matrix must have {size} rows and columns"
        raise CaseError([entry.problem(cause, f"Order them as {', '.join(names)}.")])
    return [
        _Judgement(cell, row, column, _ratio(cell))
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
    ]


def _from_triple(triple: Entry, names: list[str]) -> _Judgement:
    if len(triple.elements) != 3:
        raise CaseError([triple.problem("a judgement needs two names and a number", _EXAMPLE)])
    one, other, ratio = triple.elements
    for name in (one, other):
        if name.content not in names:
            unknown = str(name.plain())
            cause = f"a judgement names {unknown}, which is not being compared"
            raise CaseError([triple.problem(cause, suggest(unknown, names))])
    return _Judgement(triple, names.index(one.content), names.index(other.content), _ratio(ratio))


def _ratio(entry: Entry) -> float:
    ratio = _fraction(entry)
    weakest = (1 - _RECIPROCAL_TOLERANCE) / _STRONGEST
    if ratio is None or not weakest <= ratio <= _STRONGEST:
        cause = f"{entry.plain()} is not a judgement from 1/9 to 9"
        raise CaseError([entry.problem(cause, 'Write it like 3 or "1/3".')])
    return ratio


def _fraction(entry: Entry) -> float | None:
    """The number in `3`, `0.33` or `"1/3"`, or None for anything else."""
    text = str(entry.content).replace(" ", "")
    # `Fraction` is exact, and would take for ever over a large exponent.
    if len(text) > _LONGEST_NUMBER or "e" in text.lower():
        return None
    try:
        return float(Fraction(text))
    except (ValueError, ZeroDivisionError):
        return None
