"""Everything that a case states, with its source, and a hash by which to recognise those inputs."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lcc_engine.case.entries import Entry, Place
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.fleet.tables.table import MOST_SEPARATE_ROWS
from lcc_engine.results.formats import listing
from lcc_engine.results.tables import Cell, Column, Table

# Keys that describe a value to people, and are no part of it.
DESCRIPTIVE_KEYS = ("label", "source")
# Sections that hold a row for each thing, and can come from a table file.
ROW_SECTIONS = ("items", "tasks")

_WORKBOOKS = (".xlsx", ".xls", ".ods")
_MOST_UNFOLDED_ROWS = 300
_ROWS_IN_A_FOLD = 1000


class _Assumption(NamedTuple):
    """One stated value: its path, its text, the source that the case gives, and where it stands."""

    path: Path
    text: str
    source: str
    place: str


def inputs_hash(model: Model) -> str:
    """The SHA-256 hash of the content of a case's files, and of its overrides.

    Line ends do not count, so that a checkout on Windows agrees.
    """
    digest = hashlib.sha256()
    for file in model.files:
        content = file.read_bytes() if file.is_file() else b""
        if file.suffix.lower() not in _WORKBOOKS:
            content = content.replace(b"\r\n", b"\n")
        digest.update(hashlib.sha256(content).digest())
    digest.update(repr(list(model.overrides.items())).encode(errors="replace"))
    return digest.hexdigest()


def as_stated(entry: Entry) -> str:
    """An entry on one line, without its label and source: `5 h (low: 4 h; high: 9 h)`."""
    if isinstance(entry.content, list):
        return ", ".join(_list_member(member) for member in entry.content)
    if not entry.is_table:
        text = str(entry.plain())
        # TOML writes its booleans in lower case.
        return text.lower() if isinstance(entry.content, bool) else text
    parts = {key: part for key, part in entry.table.items() if key not in DESCRIPTIVE_KEYS}
    value = parts.pop("value", None) or parts.pop("by_year", None)
    details = "; ".join(f"{key}: {as_stated(part)}" for key, part in parts.items())
    if value is None:
        return details
    if details:
        return f"{as_stated(value)} ({details})"
    return as_stated(value)


def _list_member(entry: Entry) -> str:
    if isinstance(entry.content, dict | list):
        return f"({as_stated(entry)})"
    return as_stated(entry)


def assumptions(model: Model) -> Table:
    """A table of every stated value. One that several alternatives share has one row."""
    correlations = _correlations(model)
    users: dict[_Assumption, list[str]] = {}
    for name, alternative in model.alternatives.items():
        for assumption in (*_assumptions_in(alternative.scope.tree), *correlations):
            users.setdefault(assumption, []).append(name)

    # The values that the alternatives give to one name stand together.
    rows_by_path: dict[Path, list[list[Cell]]] = {}
    for (path, text, source, place), names in users.items():
        owners = "all" if len(names) == len(model.alternatives) else listing(names)
        rows_by_path.setdefault(path, []).append([join_name(path), owners, text, source, place])
    rows = [row for together in rows_by_path.values() for row in together]
    columns = [Column(header) for header in ("Name", "For", "Stated as", "Source", "Place")]
    return Table("assumptions", "Everything that the case states", columns, rows)


def _correlations(model: Model) -> list[_Assumption]:
    path = ("risk", "correlations")
    correlations = model.document.root.get(*path)
    if correlations is None:
        return []
    return [_assumption(path, entry, source="") for entry in correlations.elements]


def _assumptions_in(entry: Entry, path: Path = (), source: str = "") -> Iterator[_Assumption]:
    """Each value under an entry, with the nearest source above it.

    The rows of a long table file are left to that file.
    """
    # Under [inputs] every key is the user's own name, even `source` or `value`.
    holds_inputs = path == ("inputs",)
    own_source = entry.get("source")
    if own_source and not own_source.is_table and not holds_inputs:
        source = str(own_source.content)

    is_row = len(path) == 2 and path[0] in ROW_SECTIONS
    if path and entry.is_value and not is_row and not holds_inputs:
        name = path[1:] if path[0] == "inputs" else path
        yield _assumption(name, entry, source)
        return

    is_long = len(path) == 1 and len(entry.table) > MOST_SEPARATE_ROWS
    for key, member in entry.table.items():
        if key in DESCRIPTIVE_KEYS and not holds_inputs:
            continue
        if is_long and member.place.source.kind(member) is not None:
            continue
        yield from _assumptions_in(member, (*path, key), source)


def _assumption(path: Path, entry: Entry, source: str) -> _Assumption:
    return _Assumption(path, as_stated(entry), source, file_and_line(entry.place))


def file_and_line(place: Place) -> str:
    """Where a value is stated, for a reader who has the files but not their folder."""
    if place.source.file is None:
        return "set from outside"
    where = f"{place.source.file.name}:{place.line}"
    return f"{where}, scaled from outside" if place.source.override else where


def for_reading(table: Table) -> list[Table]:
    """The table of assumptions, cut into parts for a page if it is long.

    Every row is kept. The cost elements are folded away first, and then whatever else is too much.
    """
    if len(table.rows) <= _MOST_UNFOLDED_ROWS:
        return [table]
    costs = []
    others = []
    for row in table.rows:
        if str(row[0]).startswith("costs."):
            costs.append(row)
        else:
            others.append(row)
    tables = [replace(table, rows=others[:_MOST_UNFOLDED_ROWS])]
    folded = others[_MOST_UNFOLDED_ROWS:] + costs
    for start in range(0, len(folded), _ROWS_IN_A_FOLD):
        rows = folded[start : start + _ROWS_IN_A_FOLD]
        title = f"Continued, from {rows[0][0]} to {rows[-1][0]}"
        tables.append(replace(table, title=title, rows=rows, shown="by_year"))
    return tables
