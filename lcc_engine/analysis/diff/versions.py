"""Does the same work on two versions of a case, and says which version has each problem."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from lcc_engine.errors import CaseError, Problem

Given = TypeVar("Given")
Made = TypeVar("Made")


def for_both(work: Callable[[Given], Made], old: Given, new: Given) -> tuple[Made, Made]:
    """The result of the same work on each version, with the problems of both raised together."""
    results: list[Made] = []
    problems: list[tuple[Problem, ...]] = []
    for version in (old, new):
        try:
            results.append(work(version))
            problems.append(())
        except CaseError as error:
            problems.append(error.problems)
    if any(problems):
        raise CaseError(attributed(*problems))
    return results[0], results[1]


def attributed(old: tuple[Problem, ...], new: tuple[Problem, ...]) -> list[Problem]:
    """The problems of both versions, with those that they share given once.

    Any other says which version has it, since its file may serve both.
    """
    shared = set(old) & set(new)
    problems = [problem if problem in shared else _only_in("old", problem) for problem in old]
    problems += [_only_in("new", problem) for problem in new if problem not in shared]
    return problems


def _only_in(version: str, problem: Problem) -> Problem:
    return replace(problem, cause=f"{problem.cause} (in the {version} case)")
