"""Rank correlations between uncertain values, and the check that they can hold together."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Correlation
from lcc_engine.case.validation import validated_members
from lcc_engine.errors import Problem
from lcc_engine.model.evaluation.variables import Variable, Variables
from lcc_engine.numerics.arrays import Array

Correlations = Mapping[tuple[str, str], float]

_PATH = ("risk", "correlations")


def read_correlations(
    stated: Entry, variables: Variables, problems: list[Problem], warnings: list[Problem]
) -> Correlations:
    ranks: dict[tuple[str, str], float] = {}
    for entry, correlation in validated_members(Correlation, stated, _PATH, problems):
        if len({tuple(variables.matching(name)) or name for name in correlation.between}) < 2:
            problems.append(
                entry.problem(
                    "a correlation needs two different names", 'Write between = ["a", "b"].'
                )
            )
            continue
        groups = [
            _uncertain(name, entry, variables, problems, warnings) for name in correlation.between
        ]
        for left, right in combinations(groups, 2):
            for one, other in product(left, right):
                # Bare names pair up within each alternative, not across them.
                across = (
                    len(left) > 1 and len(right) > 1 and len({one.owner, other.owner} - {None}) == 2
                )
                pair = min(one.name, other.name), max(one.name, other.name)
                if (
                    one is not other
                    and not across
                    and ranks.setdefault(pair, correlation.rank) != correlation.rank
                ):
                    problems.append(
                        entry.problem(f"{pair[0]} and {pair[1]} have two correlations", "Keep one.")
                    )
    if clash := _impossible(ranks):
        remedy = "Weaken them, or state the pairs that are left out, which count as uncorrelated."
        problems.append(
            stated.problem(
                f"the correlations between {', '.join(clash)} cannot hold together", remedy
            )
        )
    return ranks


def _uncertain(
    name: str, entry: Entry, variables: Variables, problems: list[Problem], warnings: list[Problem]
) -> list[Variable]:
    found = variables.matching(name)
    uncertain = [each for each in found if each.distribution]
    if not found:
        problems.append(
            entry.problem(
                f"a correlation names {name}, which is not a stated number", variables.remedy(name)
            )
        )
    elif not uncertain:
        # Setting a value from outside drops its range, which is no fault of the file.
        overridden = any(
            binding.entry.place.source.file is None for each in found for binding in each.bindings
        )
        problem = entry.problem(
            f"a correlation names {name}, which is not uncertain",
            "Give it a range, or drop it here.",
        )
        (warnings if overridden else problems).append(problem)
    return uncertain


def normal_correlations(names: Sequence[str], ranks: Correlations) -> Array:
    """The correlations of the normal scores that give these rank correlations."""
    index = {name: position for position, name in enumerate(names)}
    matrix = np.eye(len(names))
    for (one, other), rank in ranks.items():
        if one in index and other in index:
            matrix[index[one], index[other]] = matrix[index[other], index[one]] = 2 * np.sin(
                np.pi * rank / 6
            )
    return matrix


def _impossible(ranks: Correlations) -> list[str]:
    """A set of names in conflict, from which none can be left out."""

    def conflict(names: list[str]) -> bool:
        return len(names) > 2 and bool(
            np.linalg.eigvalsh(normal_correlations(names, ranks))[0] < -1e-9
        )

    names = sorted({name for pair in ranks for name in pair})
    if not conflict(names):
        return []
    for name in list(names):
        if conflict(fewer := [each for each in names if each != name]):
            names = fewer
    return names
