"""Reads a case file, and the files that it extends, into one tree of entries."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomli

from lcc_engine.case import limits
from lcc_engine.case.encoding import decode
from lcc_engine.case.entries import Entry, Place, Source, entry_of
from lcc_engine.case.files import read_bytes
from lcc_engine.case.overlay import overlay
from lcc_engine.errors import CaseError, Problem, Refusal

# tomli takes quadratic time over a key of thousands of parts.
_LONG_KEY = re.compile(
    rf"^[ \t\[]*+(?:[\w\"' -]{{1,100}}\.){{{limits.DEEPEST_NESTING * 2}}}", re.MULTILINE
)


@dataclass(frozen=True)
class Document:
    """A case file with everything that it extends laid under it."""

    root: Entry
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...] = field(default=())
    # Table files as first read, so that a case with other overrides sees the same rows and need not read them again.
    tables: dict[Place, Any] = field(default_factory=dict)


def read_document(path: Path) -> Document:
    layers: list[Entry] = []
    warnings: list[Problem] = []
    link: Entry | None = None
    while True:
        try:
            if any(layer.place.source.file == Path(os.path.realpath(path)) for layer in layers):
                raise Refusal("is extended in a circle", "Remove one of the extends keys.")
            if len(layers) > limits.LONGEST_EXTENDS_CHAIN:
                raise Refusal(
                    f"is over {limits.LONGEST_EXTENDS_CHAIN} files down a chain",
                    "Merge some files.",
                )
            layers.append(_read_layer(path, warnings))
        except Refusal as refusal:
            unplaced = Problem(f"the file {refusal.cause}", refusal.remedy, str(path))
            raise CaseError([link.refused(str(path), refusal) if link else unplaced]) from None
        if (link := layers[-1].table.pop("extends", None)) is None:
            break
        if not isinstance(link.content, str) or "\0" in link.content:
            raise CaseError(
                [link.problem("extends must name one file", 'Write extends = "other.toml".')]
            )
        path = path.parent / link.content.replace("\\", "/")
    root = layers[-1]
    for layer in reversed(layers[:-1]):
        root = overlay(root, layer)
    return Document(root, tuple(layer.place.source for layer in layers), tuple(warnings))


def _read_layer(path: Path, warnings: list[Problem]) -> Entry:
    try:
        text, guess = decode(read_bytes(path, limits.LARGEST_FILE))
    except ValueError as error:
        raise Refusal(
            f"cannot be read as text: {error}", "Save the case as plain text, in UTF-8."
        ) from None
    if guess:
        remedy = "If a name or a currency sign looks wrong, save it as UTF-8."
        warnings.append(
            Problem(f"the file is not UTF-8, and was read as {guess}", remedy, str(path))
        )
    root = parse_layer(Source(str(path), text, Path(os.path.realpath(path))), guess)
    if not root.table:
        raise Refusal("is empty", "Start from a template: lcc new study.toml.")
    return root


def parse_layer(source: Source, guessed_encoding: str | None = None) -> Entry:
    try:
        if _LONG_KEY.search(source.text):
            raise RecursionError
        root = entry_of(tomli.loads(source.text), source)
    except tomli.TOMLDecodeError as error:
        raise CaseError([_syntax_problem(source, error, guessed_encoding)]) from None
    except RecursionError:
        raise Refusal(
            f"nests over {limits.DEEPEST_NESTING} deep", "Flatten the breakdown."
        ) from None
    except ValueError:
        raise Refusal("holds a number of thousands of digits", "Shorten it.") from None
    version = root.get("format")
    # pydantic takes true for the literal 1, even when strict.
    if version and isinstance(version.content, bool | str):
        raise CaseError(
            [
                version.problem(
                    "format must be a whole number", f"Write {limits.FORMAT}, without quotes."
                )
            ]
        )
    if version and isinstance(version.content, int | float) and version.content > limits.FORMAT:
        cause = f"the file has format {version.content}, but this lcc-engine reads up to format {limits.FORMAT}"
        raise CaseError([version.problem(cause, "Upgrade lcc-engine.")])
    return root


def _syntax_problem(
    source: Source, error: tomli.TOMLDecodeError, guessed_encoding: str | None
) -> Problem:
    line = source.lines[min(error.lineno, len(source.lines)) - 1]
    if line.lstrip().startswith("```"):
        remedy = "Remove the ``` lines that were copied with the case."
    elif re.search("[“”‘’„]", line):
        remedy = 'Replace the curly quotes with straight ones: "...".'
    elif "\u00a0" in line[: error.colno]:
        remedy = "Replace the no-break space with an ordinary one."
    elif "overwrite" in error.msg or "twice" in error.msg or "Duplicate" in error.msg:
        remedy = "This key or table is already defined above. Keep one."
    elif "\\" in line:
        remedy = "Write paths with / instead of \\."
    elif "=" in line and "Expected '='" in error.msg:
        remedy = 'Put a key with spaces or accents in quotes: "spare parts" = ...'
    else:
        remedy = 'Write key = value, close each bracket, and put text, units and formulas in quotes: price = "9000 EUR".'
    if guessed_encoding and not line.isascii():
        remedy += (
            f" The file was read as {guessed_encoding}: if this line looks wrong, save it as UTF-8."
        )
    span = (error.colno - 1, error.colno)
    return Problem(
        f"this is not valid TOML: {error.msg}", remedy, source.name, error.lineno, line, span
    )
