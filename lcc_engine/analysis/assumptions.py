"""Everything that a case states, with its source, and a hash by which to recognise those inputs."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

from lcc_engine.case.entries import Entry
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.fleet.table import MOST_SEPARATE_ROWS
from lcc_engine.results.formats import listing
from lcc_engine.results.tables import Cell, Column, Table

_DESCRIPTIVE = ("label", "source")
_MOST_OPEN = 300
_ROWS_IN_A_FOLD = 1000


def inputs_hash(model: Model) -> str:
    """Of the files' content and the overrides; line ends do not count, so a checkout on Windows agrees."""
    digest = hashlib.sha256()
    for file in model.files:
        content = file.read_bytes() if file.is_file() else b""
        digest.update(
            hashlib.sha256(
                content if file.suffix.lower() == ".xlsx" else content.replace(b"\r\n", b"\n")
            ).digest()
        )
    digest.update(repr(list(model.overrides.items())).encode(errors="replace"))
    return digest.hexdigest()


def as_stated(entry: Entry) -> str:
    if not entry.is_table:
        parts = entry.content if isinstance(entry.content, list) else None
        return (
            str(entry.plain()).replace("True", "true").replace("False", "false")
            if parts is None
            else ", ".join(map(_member, parts))
        )
    own = {key: each for key, each in entry.table.items() if key not in _DESCRIPTIVE}
    main = own.pop("value", None) or own.pop("by_year", None)
    words = [f"{key}: {as_stated(each)}" for key, each in own.items()]
    rest = "; ".join(words)
    return as_stated(main) + (f" ({rest})" if rest else "") if main else rest


def _member(entry: Entry) -> str:
    return (
        f"({as_stated(entry)})"
        if entry.is_table or isinstance(entry.content, list)
        else as_stated(entry)
    )


def stated_values(
    entry: Entry, path: Path = (), source: str = ""
) -> Iterator[tuple[Path, Entry, str]]:
    """Each value with the nearest source above it. The rows of a long table file are left to that file."""
    is_row = len(path) == 2 and path[0] in ("items", "tasks")
    if (own := entry.get("source")) and not own.is_table and path != ("inputs",):
        source = str(own.content)
    if path and entry.is_value and not is_row and path != ("inputs",):
        yield path[1:] if path[0] == "inputs" else path, entry, source
        return
    is_long = len(path) == 1 and len(entry.table) > MOST_SEPARATE_ROWS
    for key, each in entry.table.items():
        if (key not in _DESCRIPTIVE or path == ("inputs",)) and not (
            is_long and each.place.source.kind(each) is not None
        ):
            yield from stated_values(each, (*path, key), source)


def assumptions(model: Model) -> Table:
    users: dict[tuple[Path, str, str, str], list[str]] = {}
    correlations = model.document.root.get("risk", "correlations")
    shared = [
        (("risk", "correlations"), each, "")
        for each in (correlations.elements if correlations else ())
    ]
    for name, alternative in model.alternatives.items():
        for path, entry, source in (*stated_values(alternative.scope.tree), *shared):
            place = entry.place
            where = (
                f"{place.source.file.name}:{place.line}"
                if place.source.file
                else "set from outside"
            )
            users.setdefault((path, as_stated(entry), source, where), []).append(name)
    first = {path: index for index, path in reversed(list(enumerate(key[0] for key in users)))}
    rows: list[list[Cell]] = [
        [
            join_name(path),
            "all" if len(names) == len(model.alternatives) else listing(names),
            text,
            source,
            where,
        ]
        for (path, text, source, where), names in sorted(
            users.items(), key=lambda pair: first[pair[0][0]]
        )
    ]
    columns = [Column(header) for header in ("Name", "For", "Stated as", "Source", "Place")]
    return Table("assumptions", "Everything that the case states", columns, rows)


def for_reading(table: Table) -> list[Table]:
    """A long list keeps every row, but folds the cost elements away, and then whatever else is too much."""
    if len(table.rows) <= _MOST_OPEN:
        return [table]
    rows = sorted(table.rows, key=lambda row: str(row[0]).startswith("costs."))
    shown = min(_MOST_OPEN, sum(not str(row[0]).startswith("costs.") for row in rows))
    tables = [replace(table, rows=rows[:shown])]
    for start in range(shown, len(rows), _ROWS_IN_A_FOLD):
        part = rows[start : start + _ROWS_IN_A_FOLD]
        title = f"Continued, from {part[0][0]} to {part[-1][0]}"
        tables.append(replace(table, title=title, rows=part, shown="by_year"))
    return tables
