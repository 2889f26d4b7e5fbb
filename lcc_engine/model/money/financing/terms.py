"""Reads the terms of `depreciation`, `sold` and `loan`, and gives each value its name."""

from collections.abc import Collection
from functools import partial
from typing import TypeVar

from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Section
from lcc_engine.case.validation import validated
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.study import default_value
from lcc_engine.model.graph.values import compile_value

Terms = TypeVar("Terms", bound=Section)


def key_of(element: Element, word: str) -> Key | None:
    """An element's `sold` or `loan`. With `false` it has none, whatever it would inherit."""
    key = element.keys.get(word)
    return None if key is None or key.entry.content is False else key


def checked_terms(
    scope: Scope, path: Path, entry: Entry, schema: type[Terms], example: str
) -> Terms | None:
    """The terms that a key states, or None if they have faults, which are then recorded."""
    problems = scope.graph.problems
    if not entry.is_table or entry.is_value:
        remedy = f"Write {path[-1]} = {example}."
        problems.append(entry.problem(f"{join_name(path)} must be a table of its terms", remedy))
        return None
    count = len(problems)
    terms = validated(schema, Entry(dict(entry.table), entry.place), path, problems)
    return terms if len(problems) == count else None


def has_terms(
    scope: Scope, path: Path, entry: Entry, needed: Collection[str], example: str
) -> bool:
    """Whether a key states all the terms that it needs. What it lacks is recorded."""
    lacking = [term for term in needed if term not in entry.table]
    if lacking:
        cause = f"{join_name(path)} has no {' and no '.join(lacking)}"
        scope.graph.problems.append(entry.problem(cause, f"Write {path[-1]} = {example}."))
    return not lacking


def declare_terms(scope: Scope, path: Path, entry: Entry, schema: type[Section]) -> None:
    """Name the values among some terms, such as `costs.machine.loan.rate`."""
    for term, slot in schema.slots().items():
        if stated := entry.get(term):
            scope.graph.declare((*path, term), partial(compile_value, scope, stated, slot), stated)
        elif slot.default:
            scope.graph.declare((*path, term), partial(default_value, scope, slot))
