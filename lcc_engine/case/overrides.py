"""Values given from outside the file, by `--set` or from Python. They apply after every overlay."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import tomli

from lcc_engine.case.entries import Entry, Source, entry_of
from lcc_engine.case.overlay import is_cost_leaf, overlay
from lcc_engine.case.schema import COST_KEYS, ROW_SECTIONS, VALUE_KEYS, LifeParameters, Sections
from lcc_engine.case.validation import schema_at
from lcc_engine.errors import CaseError, Problem, refuse, suggest
from lcc_engine.formula.names import Path, join_name, split_name

_LONGEST_SOURCE_NAME = 200
# A number with a unit that a bare number cannot do without, as it can without "percent".
_WITH_UNIT = re.compile(
    r"[0-9.]+ (?!per ?cent|pct|ppm|million|thousand|billion|[kKM]$|h/day)[A-Za-z][\w/]*"
)
# The two keys under which the long form of a value holds its figures.
_FIGURE_KEYS = ("value", "by_year")


def parse_assignments(texts: list[str]) -> dict[str, Any]:
    """The overrides that some `NAME=VALUE` texts give, in order. The last of a name counts."""
    overrides: dict[str, Any] = {}
    problems: list[Problem] = []
    for text in texts:
        try:
            name, value = parse_assignment(text)
        except CaseError as error:
            problems += error.problems
            continue
        overrides.pop(name, None)
        overrides[name] = value
    if problems:
        raise CaseError(problems)
    return overrides


def parse_assignment(text: str) -> tuple[str, Any]:
    """The two sides of `NAME=VALUE`. The value is TOML or, failing that, the text as it stands."""
    name, equals, written = text.partition("=")
    if not equals or not name.strip() or not written.strip():
        raise refuse(f"--set {text} is not NAME=VALUE", 'Write it like --set "price=9500 EUR".')
    try:
        parsed = tomli.loads(f"value = {written}")
    except (ValueError, RecursionError):
        parsed = {}
    value = parsed["value"] if list(parsed) == ["value"] else written.strip()
    return name.strip(), value


def split_by_owner(overrides: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The overrides that apply to every alternative, and those that name one."""
    shared: dict[str, Any] = {}
    owned: dict[str, Any] = {}
    for name, value in overrides.items():
        if _names_alternative(split_name(name)):
            owned[name] = value
        else:
            shared[name] = value
    return shared, owned


def apply_overrides(
    trees: dict[str, Entry], overrides: Mapping[str, Any], problems: list[Problem]
) -> None:
    """Change each alternative's tree, wherever it has the value that an override names."""
    for name, content in overrides.items():
        if problem := _apply(trees, name, _plain(content)):
            problems.append(problem)


def _names_alternative(path: Path) -> bool:
    return len(path) > 2 and path[0] == "alternatives"


def _apply(trees: dict[str, Entry], name: str, content: Any) -> Problem | None:
    """Apply one override, or else give the reason why it cannot be applied."""
    source = Source(f"--set {name}={content}"[:_LONGEST_SOURCE_NAME], override=name)

    def problem(cause: str, remedy: str) -> Problem:
        return Problem(cause, remedy, source.name, override=name)

    path = split_name(name)
    prefix: Path = ()
    targets = list(trees)
    if _names_alternative(path):
        owner = path[1]
        if owner not in trees:
            return problem(f"there is no alternative {owner}", suggest(owner, trees))
        targets = [owner]
        prefix = path[:2]
        path = path[2:]
    if len(path) > 1 and path[0] in trees and path[0] not in Sections.model_fields:
        return problem(f"the case has no value named {name} to set", f"Write alternatives.{name}.")
    if len(path) < 2 or path[0] not in Sections.model_fields:
        path = ("inputs", *path)

    is_input = len(path) > 1 and path[0] == "inputs"
    # An alternative that is named may be given an input that only another one states.
    if prefix and is_input and any(tree.get(*path[:2]) for tree in trees.values()):
        accepting = targets
    else:
        accepting = [target for target in targets if _accepts(trees[target], path)]
    if not accepting:
        unknown = join_name(path[1:] if path[0] == "inputs" else path)
        remedy = _spelling_remedy(unknown, [trees[target] for target in targets])
        return problem(f"the case has no value named {unknown} to set", remedy)
    if is_input:
        replaced = [trees[target].get(*path) for target in accepting]
        if stated := _value_losing_unit(content, replaced):
            cause = f'{name} has no unit, but the case states it as "{stated}"'
            return problem(cause, "Give it its unit.")

    for target in accepting:
        entry = entry_of(content, source, (*prefix, *path))
        trees[target] = _assign(trees[target], path, entry)
    return None


def _value_losing_unit(content: Any, replaced: list[Entry | None]) -> str | None:
    """The stated value, if it has a unit and a bare number other than 0 is to take its place."""
    if type(content) not in (int, float) or not content:
        return None
    for entry in filter(None, replaced):
        stated = (entry.get("value") or entry).content
        if isinstance(stated, str) and _WITH_UNIT.fullmatch(stated):
            return stated
    return None


def _plain(content: Any) -> Any:
    """NumPy and pandas values from a notebook, as the TOML values they stand for."""
    if isinstance(content, Mapping):
        return {str(key): _plain(member) for key, member in content.items()}
    if isinstance(content, list | tuple):
        return [_plain(member) for member in content]
    if hasattr(content, "__array__"):
        return np.asarray(content).tolist()
    return content


def _accepts(tree: Entry, path: Path) -> bool:
    """Whether a path exists or is an engine key, so that a misspelt one cannot be set in vain."""
    if len(path) < 2:
        return False
    if tree.get(*path):
        return True
    if path[0] == "costs":
        return _is_cost_key(tree, path)
    is_exchange_rate = len(path) == 3 and path[:2] == ("study", "exchange")
    if is_exchange_rate or _edits_value(tree, path):
        return True
    if path[0] in ROW_SECTIONS:
        return len(path) == 3 and _is_row_key(tree, path)
    return _is_in_schema(path)


def _is_cost_key(tree: Entry, path: Path) -> bool:
    """Whether the path ends in a key that its cost element could have."""
    element = tree.get(*path[:-1])
    if element is None:
        return False
    key = path[-1]
    return key in COST_KEYS or (is_cost_leaf(element) and key in {"amount", *VALUE_KEYS})


def _is_row_key(tree: Entry, path: Path) -> bool:
    """Whether the path ends in a key that its item or task could have."""
    section, name, key = path
    row = tree.get(section, name)
    if row is None:
        return False
    if section == "items" and key in LifeParameters.model_fields and row.get("life"):
        return True
    is_attribute = any(key in other.table for other in tree.section(section).table.values())
    return is_attribute or _is_in_schema(path)


def _is_in_schema(path: Path) -> bool:
    schema = schema_at(Sections, path[:-1])
    return schema is not None and path[-1] in schema.model_fields


def _edits_value(tree: Entry, path: Path) -> bool:
    """Whether the path ends inside a value, as `price.high` does."""
    shortest = 4 if path[0] in ROW_SECTIONS else 3
    if len(path) < shortest or path[-1] not in VALUE_KEYS:
        return False
    parent = tree.get(*path[:-1])
    return parent is not None and parent.is_value


def _assign(tree: Entry, path: Path, entry: Entry) -> Entry:
    """The tree with an entry at this path.

    An overlay replaces a value whole, so a change to a part of one is first joined with the rest.
    """
    key = path[-1]
    parent = tree.get(*path[:-1])
    if parent and path[-2] == "by_year":
        series = Entry(parent.table | {key: entry}, parent.place)
        return _assign(tree, path[:-1], series)
    if parent and _edits_value(tree, path):
        long_form = parent.table or {"value": parent}
        if key in _FIGURE_KEYS:
            long_form = {name: part for name, part in long_form.items() if name not in _FIGURE_KEYS}
        entry = Entry(long_form | {key: entry}, entry.place)
        path = path[:-1]
    for enclosing in reversed(path):
        entry = Entry({enclosing: entry}, entry.place)
    return overlay(tree, entry)


def _spelling_remedy(name: str, trees: list[Entry]) -> str:
    """The remedy for a name that cannot be set: a full name that ends in it, or one like it."""
    known = dict.fromkeys(settable for tree in trees for settable in _settable_names(tree))
    for candidate in known:
        if candidate.endswith(f".{name}"):
            return f"Did you mean {candidate}?"
    return suggest(name, known, "Name a value that the case states.")


def _settable_names(tree: Entry, path: Path = ()) -> Iterator[str]:
    """The names of the values that a tree states, and of the engine keys of its tables."""
    if path and (schema := schema_at(Sections, path)):
        for key in schema.model_fields:
            yield join_name((*path, key))
    for key, entry in tree.table.items():
        if not is_cost_leaf(entry):
            yield from _settable_names(entry, (*path, key))
        elif path == ("inputs",):
            yield join_name((key,))
        else:
            yield join_name((*path, key))
