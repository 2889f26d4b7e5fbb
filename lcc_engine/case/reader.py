"""Reads a case file, and the files that it extends, into one tree of entries."""

import os
import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path

import tomli

from lcc_engine.case import limits
from lcc_engine.case.encoding import decode, encoding_warning
from lcc_engine.case.entries import Entry, Source, entry_of
from lcc_engine.case.files import file_problem, read_bytes
from lcc_engine.case.overlay import overlay
from lcc_engine.case.spelling.near_overrides import NearOverride, near_overrides
from lcc_engine.case.table_entries.source import TableSection
from lcc_engine.errors import CaseError, Problem, Refusal

# tomli takes quadratic time over a key of thousands of parts.
_LONG_KEY = re.compile(
    rf"^[ \t\[]*+(?:[\w\"' -]{{1,100}}\.){{{limits.DEEPEST_NESTING * 2}}}", re.MULTILINE
)


@dataclass(frozen=True)
class Document:
    """A case file with everything that it extends laid under it.

    Attributes:
        root: The whole tree.
        sources: The file itself, then each file that is extended.
        warnings: What was in doubt on reading them.
        near_overrides: What a file adds under a name that is near one in a file that it extends.
        tables: The table files read so far, by the `table_key` of each. A case with other
            overrides so sees the same rows, and need not read them again.
        cost_sheets: The same, for the costs of each cost sheet.
    """

    root: Entry
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...] = ()
    near_overrides: tuple[NearOverride, ...] = ()
    tables: dict[Hashable, TableSection] = field(default_factory=dict)
    cost_sheets: dict[Hashable, Entry] = field(default_factory=dict)


def read_document(path: Path) -> Document:
    """The case in a file.

    Raises:
        CaseError: If the file, or one that it extends, cannot be read as TOML.
    """
    layers: list[Entry] = []
    warnings: list[Problem] = []
    link: Entry | None = None  # the `extends` that names the file being read
    while True:
        try:
            _check_chain(layers, path)
            layers.append(_read_layer(path, warnings))
        except Refusal as refusal:
            problem = link.refused(str(path), refusal) if link else file_problem(path, refusal)
            raise CaseError([problem]) from None
        link = layers[-1].table.pop("extends", None)
        if link is None:
            break
        if not isinstance(link.content, str) or "\0" in link.content:
            raise link.error("extends must name one file", 'Write extends = "other.toml".')
        path = path.parent / link.content.replace("\\", "/")
    root = layers[-1]
    near: list[NearOverride] = []
    for layer in reversed(layers[:-1]):
        near += near_overrides(root, layer)
        root = overlay(root, layer)
    sources = tuple(layer.place.source for layer in layers)
    return Document(root, sources, tuple(warnings), tuple(near))


def _check_chain(layers: list[Entry], path: Path) -> None:
    """Refuse a further file that would close a circle of `extends`, or make the chain too long."""
    if any(layer.place.source.file == Path(os.path.realpath(path)) for layer in layers):
        raise Refusal("is extended in a circle", "Remove one of the extends keys.")
    if len(layers) > limits.LONGEST_EXTENDS_CHAIN:
        cause = f"is over {limits.LONGEST_EXTENDS_CHAIN} files down a chain"
        raise Refusal(cause, "Merge some files.")


def _read_layer(path: Path, warnings: list[Problem]) -> Entry:
    """The tree of one file alone."""
    try:
        text, guessed_encoding = decode(read_bytes(path, limits.LARGEST_FILE))
    except ValueError as error:
        remedy = "Save the case as plain text, in UTF-8."
        raise Refusal(f"cannot be read as text: {error}", remedy) from None
    if guessed_encoding:
        warnings.append(encoding_warning(str(path), guessed_encoding))
    source = Source(str(path), text, Path(os.path.realpath(path)))
    root = _parse(source, guessed_encoding)
    if not root.table:
        raise Refusal("is empty", "Start from a template: lcc new study.toml.")
    if version := root.get("format"):
        _check_format(version)
    return root


def _parse(source: Source, guessed_encoding: str | None) -> Entry:
    too_deep = Refusal(f"nests over {limits.DEEPEST_NESTING} deep", "Flatten the breakdown.")
    if _LONG_KEY.search(source.text):
        raise too_deep
    try:
        return entry_of(tomli.loads(source.text), source)
    except tomli.TOMLDecodeError as error:
        raise CaseError([_syntax_problem(source, error, guessed_encoding)]) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise Refusal("holds a number of thousands of digits", "Shorten it.") from None


def _check_format(version: Entry) -> None:
    # pydantic takes true for the literal 1, even when strict.
    if isinstance(version.content, bool | str):
        remedy = f"Write {limits.FORMAT}, without quotes."
        raise version.error("format must be a whole number", remedy)
    if isinstance(version.content, int | float) and version.content > limits.FORMAT:
        cause = (
            f"the file has format {version.content}, "
            f"but this lcc-engine reads up to format {limits.FORMAT}"
        )
        raise version.error(cause, "Upgrade lcc-engine.")


def _syntax_problem(
    source: Source, error: tomli.TOMLDecodeError, guessed_encoding: str | None
) -> Problem:
    line = source.lines[min(error.lineno, len(source.lines)) - 1]
    remedy = _syntax_remedy(line, error)
    if guessed_encoding and not line.isascii():
        remedy += (
            f" The file was read as {guessed_encoding}: if this line looks wrong, save it as UTF-8."
        )
    cause = f"this is not valid TOML: {error.msg}"
    return Problem(cause, remedy, source.name, error.lineno, line, (error.colno - 1, error.colno))


def _syntax_remedy(line: str, error: tomli.TOMLDecodeError) -> str:
    """The remedy for the likeliest slip in a line. tomli tells its errors apart only by wording."""
    if line.lstrip().startswith("```"):
        return "Remove the ``` lines that were copied with the case."
    if re.search("[“”‘’„]", line):
        return 'Replace the curly quotes with straight ones: "...".'
    if "\u00a0" in line[: error.colno]:
        return "Replace the no-break space with an ordinary one."
    if "overwrite" in error.msg or "twice" in error.msg or "Duplicate" in error.msg:
        return "This key or table is already defined above. Keep one."
    if "\\" in line:
        return "Write paths with / instead of \\."
    if "=" in line and "Expected '='" in error.msg:
        return 'Put a key with spaces or accents in quotes: "spare parts" = ...'
    return (
        "Write key = value, close each bracket, and put text, units and formulas in quotes: "
        'price = "9000 EUR".'
    )
