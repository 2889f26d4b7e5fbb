"""Writes a case that extends the one it came from, with some values changed."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry
from lcc_engine.model.compiler import Model

Settings = Mapping[tuple[str, ...], Any]


def overridden(entry: Entry, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The values that were set from outside the file, each whole."""
    is_row = len(path) == 2 and path[0] in ("items", "tasks")
    if entry.is_value and len(path) > 1 and not is_row:
        if _is_from_outside(entry):
            yield path, entry.plain()
        return
    for key, each in entry.table.items():
        yield from overridden(each, (*path, key))


def _is_from_outside(entry: Entry) -> bool:
    return entry.place.source.name.startswith("--set") or any(
        map(_is_from_outside, entry.table.values())
    )


def _nested(settings: Settings) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for path, value in settings.items():
        table = tree
        for key in path[:-1]:
            table = table.setdefault(key, {})
        table[path[-1]] = value
    return tree


def extending_case(
    model: Model, folder: Path | None, added: Mapping[str, tuple[str, Settings]] | None = None
) -> str:
    """With the model's overrides, and `added` alternatives, each based on another. Without a `folder` it lies beside the original."""
    original = model.document.sources[0].file or Path(model.document.sources[0].name)
    try:
        link = (
            Path(os.path.relpath(original, os.path.realpath(folder)))
            if folder
            else Path(original.name)
        )
    except ValueError:  # another drive
        link = original
    changes = {name: dict(overridden(each.scope.tree)) for name, each in model.alternatives.items()}
    own = {name: model.document.root.section("alternatives", name) for name in changes}
    # What every alternative takes from the top of the file is changed there, so that it stays one shared value.
    shared = {
        path: value
        for path, value in next(iter(changes.values())).items()
        if all(
            each.get(path) == value and not own[name].get(*path) for name, each in changes.items()
        )
    }
    alternatives = {
        name: _nested({path: value for path, value in each.items() if path not in shared})
        for name, each in changes.items()
    }
    alternatives = (
        alternatives if added else {name: each for name, each in alternatives.items() if each}
    )
    alternatives |= {
        name: {"based_on": base, **_nested(settings)}
        for name, (base, settings) in (added or {}).items()
    }
    case = {"format": limits.FORMAT, "extends": link.as_posix(), **_nested(shared)}
    return tomli_w.dumps(case | ({"alternatives": alternatives} if alternatives else {}))
