"""Does the same work on two versions of a case, and says which version has each problem."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from lcc_engine.errors import CaseError, Problem

Given = TypeVar("Given")
Made = TypeVar("Made")


def for_both(work: Callable[[Given], Made], old: Given, new: Given) -> tuple[Made, Made]:
    """The same work on each version, with the problems of both reported together."""
    made: list[Made] = []
    found: list[tuple[Problem, ...]] = []
    for given in (old, new):
        try:
            made.append(work(given))
            found.append(())
        except CaseError as error:
            found.append(error.problems)
    if any(found):
        raise CaseError(attributed(*found))
    return made[0], made[1]


def attributed(old: tuple[Problem, ...], new: tuple[Problem, ...]) -> list[Problem]:
    """Each problem once. One that only one case has says which, since its file may serve both."""
    shared = set(old) & set(new)
    return [
        each if each in shared else replace(each, cause=f"{each.cause} (in the {side} case)")
        for side, problems in (("old", old), ("new", [each for each in new if each not in shared]))
        for each in problems
    ]
