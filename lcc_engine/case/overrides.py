"""Values given from outside the file, by `--set` or from Python. They apply after every overlay."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import tomli

from lcc_engine.case.entries import Entry, Source, entry_of
from lcc_engine.case.overlay import is_cost_leaf, overlay
from lcc_engine.case.schema import COST_KEYS, VALUE_KEYS, LifeParameters, Sections
from lcc_engine.case.validation import schema_at
from lcc_engine.errors import CaseError, Problem, refuse, suggest
from lcc_engine.formula.names import Path, join_name, split_name

_ROW_TABLES = ("items", "tasks")
_WITH_UNIT = re.compile(
    r"[0-9.]+ (?!per ?cent|pct|ppm|million|thousand|billion|[kKM]$|h/day)[A-Za-z][\w/]*"
)


def parse_assignments(texts: list[str]) -> dict[str, Any]:
    """In the order given, the last of a repeated name counting."""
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
    """`NAME=VALUE`, where the value is TOML or, failing that, the text as it stands."""
    name, equals, written = text.partition("=")
    if not equals or not name.strip() or not written.strip():
        raise refuse(f"--set {text} is not NAME=VALUE", 'Write it like --set "price=9500 EUR".')
    try:
        parsed = tomli.loads(f"value = {written}")
    except (ValueError, RecursionError):
        parsed = {}
    return name.strip(), parsed["value"] if list(parsed) == ["value"] else written.strip()


def split_by_owner(overrides: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The overrides that apply to every alternative, and those that name one."""
    shared: dict[str, Any] = {}
    owned: dict[str, Any] = {}
    for name, value in overrides.items():
        path = split_name(name)
        if len(path) > 2 and path[0] == "alternatives":
            owned[name] = value
        else:
            shared[name] = value
    return shared, owned


def apply_overrides(
    trees: dict[str, Entry], overrides: Mapping[str, Any], problems: list[Problem]
) -> None:
    """Change each alternative's tree, wherever it has the value that an override names."""
    for name, content in overrides.items():
        content = _plain(content)
        source = Source(f"--set {name}={content}"[:200])
        path, targets, prefix = split_name(name), list(trees), split_name("")
        if path[:1] == ("alternatives",) and len(path) > 2:
            if path[1] not in trees:
                problems.append(
                    Problem(
                        f"there is no alternative {path[1]}", suggest(path[1], trees), source.name
                    )
                )
                continue
            prefix, targets, path = path[:2], [path[1]], path[2:]
        if len(path) > 1 and path[0] in trees and path[0] not in Sections.model_fields:
            problems.append(
                Problem(
                    f"the case has no value named {name} to set",
                    f"Write alternatives.{name}.",
                    source.name,
                )
            )
            continue
        if len(path) < 2 or path[0] not in Sections.model_fields:
            path = ("inputs", *path)
        if (
            prefix
            and len(path) > 1
            and path[0] == "inputs"
            and any(tree.get(*path[:2]) for tree in trees.values())
        ):
            accepting = targets
        else:
            accepting = [target for target in targets if _accepts(trees[target], path)]
        if not accepting:
            problems.append(_unknown(path, [trees[target] for target in targets], source))
        if path[0] == "inputs" and (
            stated := _unit_dropped(content, [trees[each].get(*path) for each in accepting])
        ):
            problems.append(
                Problem(
                    f'{name} has no unit, but the case states it as "{stated}"',
                    "Give it its unit.",
                    source.name,
                )
            )
            continue
        for target in accepting:
            trees[target] = _assign(
                trees[target], path, entry_of(content, source, (*prefix, *path))
            )


def _unit_dropped(content: Any, replaced: list[Entry | None]) -> str | None:
    """The stated value, if it has a unit and a bare number is to take its place."""
    if type(content) not in (int, float) or not content:
        return None
    texts = ((each.get("value") or each).content for each in replaced if each)
    return next(
        (text for text in texts if isinstance(text, str) and _WITH_UNIT.fullmatch(text)), None
    )


def _plain(content: Any) -> Any:
    """NumPy and pandas values from a notebook, as the TOML values they stand for."""
    if isinstance(content, Mapping):
        return {str(key): _plain(each) for key, each in content.items()}
    if isinstance(content, list | tuple):
        return [_plain(each) for each in content]
    return np.asarray(content).tolist() if hasattr(content, "__array__") else content


def _accepts(tree: Entry, path: Path) -> bool:
    """A name must exist or be an engine key, so that a misspelt one cannot be set in vain."""
    if len(path) < 2:
        return False
    if tree.get(*path):
        return True
    parent = tree.get(*path[:-1])
    if path[0] == "costs":
        return parent is not None and (
            path[-1] in COST_KEYS or (is_cost_leaf(parent) and path[-1] in {"amount", *VALUE_KEYS})
        )
    if path[:2] == ("study", "exchange") and len(path) == 3:
        return True
    if _edits_value(tree, path):
        return True
    schema = schema_at(Sections, path[:-1])
    if path[0] in _ROW_TABLES and (parent is None or len(path) != 3):
        return False
    if (
        path[0] == "items"
        and path[-1] in LifeParameters.model_fields
        and tree.get(*path[:2], "life")
    ):
        return True
    is_attribute = path[0] in _ROW_TABLES and any(
        path[-1] in row.table for row in tree.section(path[0]).table.values()
    )
    return is_attribute or (schema is not None and path[-1] in schema.model_fields)


def _edits_value(tree: Entry, path: Path) -> bool:
    """Whether the path ends inside a value, as `price.high` does."""
    parent = tree.get(*path[:-1])
    shortest = 4 if path[0] in _ROW_TABLES else 3
    return (
        len(path) >= shortest and parent is not None and parent.is_value and path[-1] in VALUE_KEYS
    )


def _assign(tree: Entry, path: Path, entry: Entry) -> Entry:
    if path[-2] == "by_year" and (series := tree.get(*path[:-1])):
        return _assign(tree, path[:-1], Entry(series.table | {path[-1]: entry}, series.place))
    if _edits_value(tree, path) and (parent := tree.get(*path[:-1])):
        long_form = parent.table or {"value": parent}
        if path[-1] in ("value", "by_year"):
            long_form = {
                key: each for key, each in long_form.items() if key not in ("value", "by_year")
            }
        path, entry = path[:-1], Entry(long_form | {path[-1]: entry}, entry.place)
    for key in reversed(path):
        entry = Entry({key: entry}, entry.place)
    return overlay(tree, entry)


def _unknown(path: Path, trees: list[Entry], source: Source) -> Problem:
    name = join_name(path[1:] if path[0] == "inputs" else path)
    known = list(dict.fromkeys(each for tree in trees for each in _settable(tree)))
    ending = [each for each in known if each.endswith(f".{name}")]
    remedy = (
        f"Did you mean {ending[0]}?"
        if ending
        else suggest(name, known, "Name a value that the case states.")
    )
    return Problem(f"the case has no value named {name} to set", remedy, source.name)


def _settable(tree: Entry, path: Path = ()) -> Iterator[str]:
    schema = schema_at(Sections, path) if path else None
    yield from (join_name((*path, key)) for key in (schema.model_fields if schema else ()))
    for key, entry in tree.table.items():
        if entry.is_value or "amount" in entry.table:
            yield join_name((key,) if path == ("inputs",) else (*path, key))
        else:
            yield from _settable(entry, (*path, key))
