"""Reads pairwise judgements, as a list of pairs or as a matrix, and says where they contradict or leave a gap."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.economics.pairwise import MOST_COMPARED, Priorities, priorities
from lcc_engine.errors import CaseError, Problem, suggest
from lcc_engine.numerics.arrays import Array

CONSISTENT = 0.1

_CONTRADICTORY = 0.2
# Wide enough for 0.33 and 0.11 to pass as reciprocals.
_ROUNDING = 0.025
_EXAMPLE = 'Write ["cost", "quality", 3] if cost counts three times as much, with 1/9 to 9.'


@dataclass(frozen=True)
class Judged:
    names: tuple[str, ...]
    matrix: Array
    found: Priorities

    @property
    def weights(self) -> dict[str, float]:
        return dict(zip(self.names, self.found.weights.tolist(), strict=True))

    @property
    def most_at_odds(self) -> str | None:
        if self.found.worst is None:
            return None
        one, other = (
            self.found.worst if self.matrix[self.found.worst] >= 1 else self.found.worst[::-1]
        )
        implied = self.found.weights[one] / self.found.weights[other]
        pair = f"{self.names[one]} over {self.names[other]}"
        return f"{pair} is judged {self.matrix[one, other]:.3g}, but the weights give {implied:.3g}"


def read_judgements(entry: Entry, names: list[str], warnings: list[Problem]) -> Judged:
    if len(names) > MOST_COMPARED:
        raise CaseError(
            [
                entry.problem(
                    f"{len(names)} things are too many to judge in pairs",
                    f"Keep to {MOST_COMPARED}.",
                )
            ]
        )
    matrix, problems = np.where(np.eye(len(names)), 1.0, np.nan), list[Problem]()
    for place, one, other, ratio in _statements(entry, names):
        if abs(np.log(ratio / matrix[one, other])) > _ROUNDING:
            cause = f"{names[one]} over {names[other]} is judged both {matrix[one, other]:.3g} and {ratio:.3g}"
            problems.append(
                place.problem(cause, "Keep one. The reverse of a judgement of 3 is 1/3.")
            )
        elif np.isnan(matrix[one, other]) or ratio >= 1:
            matrix[one, other], matrix[other, one] = ratio, 1 / ratio
    if gaps := [
        f"{names[a]} and {names[b]}"
        for a, b in combinations(range(len(names)), 2)
        if np.isnan(matrix[a, b])
    ]:
        problems.append(
            entry.problem(
                f"no judgement compares {'; '.join(gaps[:6])}", f"Judge every pair. {_EXAMPLE}"
            )
        )
    if problems:
        raise CaseError(problems)
    judged = Judged(tuple(names), matrix, priorities(matrix))
    ratio = judged.found.consistency_ratio
    rings = (
        ring
        for ring in permutations(range(len(names)), 3)
        if (matrix[ring, (*ring[1:], ring[0])] > 1).all()
    )
    if ratio > _CONTRADICTORY and (ring := next(rings, None)):
        circle = " over ".join(names[each] for each in (*ring, ring[0]))
        raise CaseError(
            [
                entry.problem(
                    f"the judgements contradict each other: {circle}", "Reverse one of those three."
                )
            ]
        )
    if ratio > CONSISTENT:
        cause = f"the judgements have a consistency ratio of {ratio:.2f}, above {CONSISTENT}"
        warnings.append(
            entry.problem(cause, f"Look again at the one most at odds: {judged.most_at_odds}.")
        )
    return judged


def _statements(entry: Entry, names: list[str]) -> list[tuple[Entry, int, int, float]]:
    rows = [row.elements for row in entry.elements]
    if all(row and _fraction(row[0]) is not None and row[0].content not in names for row in rows):
        if rows and {len(rows), *map(len, rows)} != {len(names)}:
            raise CaseError(
                [
                    entry.problem(
                        f"the matrix must have {len(names)} rows and columns",
                        f"Order them as {', '.join(names)}.",
                    )
                ]
            )
        return [
            (cell, one, other, _ratio(cell))
            for one, row in enumerate(rows)
            for other, cell in enumerate(row)
        ]
    statements = []
    for place, row in zip(entry.elements, rows, strict=True):
        if len(row) != 3:
            raise CaseError([place.problem("a judgement needs two names and a number", _EXAMPLE)])
        if unknown := [str(each.plain()) for each in row[:2] if each.content not in names]:
            raise CaseError(
                [
                    place.problem(
                        f"a judgement names {unknown[0]}, which is not being compared",
                        suggest(unknown[0], names),
                    )
                ]
            )
        statements.append(
            (place, names.index(row[0].content), names.index(row[1].content), _ratio(row[2]))
        )
    return statements


def _fraction(entry: Entry) -> float | None:
    text = str(entry.content).replace(" ", "")
    try:
        return float(Fraction(text)) if len(text) < 30 and "e" not in text.lower() else None
    except (ValueError, ZeroDivisionError):
        return None


def _ratio(entry: Entry) -> float:
    ratio = _fraction(entry)
    if ratio is None or not (1 - _ROUNDING) / 9 <= ratio <= 9:
        raise CaseError(
            [
                entry.problem(
                    f"{entry.plain()} is not a judgement from 1/9 to 9", 'Write it like 3 or "1/3".'
                )
            ]
        )
    return ratio
