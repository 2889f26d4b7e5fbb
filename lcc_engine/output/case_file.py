"""Writes a case that extends the one it came from, with some values changed."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry, nested
from lcc_engine.case.schema import ROW_SECTIONS
from lcc_engine.model.compiler import Model

# Values by their path in the case.
Settings = Mapping[tuple[str, ...], Any]


def extending_case(
    model: Model, folder: Path | None, added: Mapping[str, tuple[str, Settings]] | None = None
) -> str:
    """The text of a case that extends the model's own, and states its overrides.

    Args:
        model: The case with its overrides.
        folder: Where the text will be saved; None for beside the original.
        added: Further alternatives by name, each with the one it is based on and its changes.
    """
    changes = {
        name: dict(_overridden(alternative.scope.tree))
        for name, alternative in model.alternatives.items()
    }
    shared = _shared_changes(changes, model.document.root)
    alternatives = {}
    for name, settings in changes.items():
        own = {path: value for path, value in settings.items() if path not in shared}
        # A case that names no alternative has one all the same, which must not give way to the
        # added ones.
        if own or added:
            alternatives[name] = nested(own)
    for name, (base, further) in (added or {}).items():
        alternatives[name] = {"based_on": base, **nested(further)}

    link = _link_to_original(model, folder)
    case = {"format": limits.FORMAT, "extends": link.as_posix(), **nested(shared)}
    if alternatives:
        case["alternatives"] = alternatives
    return tomli_w.dumps(case)


def _link_to_original(model: Model, folder: Path | None) -> Path:
    """The path by which a file in `folder` reaches the model's case."""
    source = model.document.sources[0]
    original = source.file or Path(source.name)
    if folder is None:
        return Path(original.name)
    try:
        return Path(os.path.relpath(original, os.path.realpath(folder)))
    except ValueError:  # It is on another drive.
        return original


def _overridden(entry: Entry, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The values that an override has touched, each whole and with its path."""
    is_row = len(path) == 2 and path[0] in ROW_SECTIONS
    if entry.is_value and len(path) > 1 and not is_row:
        if _holds_override(entry):
            yield path, entry.plain()
        return
    for key, member in entry.table.items():
        yield from _overridden(member, (*path, key))


def _holds_override(entry: Entry) -> bool:
    if entry.place.source.override is not None:
        return True
    return any(map(_holds_override, entry.table.values()))


def _shared_changes(changes: Mapping[str, Settings], root: Entry) -> Settings:
    """The changes to what every alternative takes from the top of the file.

    They are written at the top, so that each stays one shared value.
    """

    def is_shared(path: tuple[str, ...], value: Any) -> bool:
        return all(
            settings.get(path) == value and not root.get("alternatives", name, *path)
            for name, settings in changes.items()
        )

    first = next(iter(changes.values()))
    return {path: value for path, value in first.items() if is_shared(path, value)}
