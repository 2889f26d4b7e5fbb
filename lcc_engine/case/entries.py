"""A case as a tree of entries, each of which remembers where it was written."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path as FilePath
from typing import Any, NamedTuple

from lcc_engine.case.limits import DEEPEST_NESTING
from lcc_engine.case.locator import Location, locate
from lcc_engine.errors import CaseError, Problem, Refusal, Span

Keys = tuple[str | int, ...]


@dataclass(eq=False)
class Source:
    """A file, or a value given on the command line."""

    name: str
    text: str = field(default="", repr=False)
    file: FilePath | None = None

    @cached_property
    def locations(self) -> dict[Keys, Location]:
        # Only errors and explanations need positions, so a plain run never pays for them.
        return locate(self.text) if self.text else {}

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def location(self, keys: Keys) -> Location | None:
        prefixes = (keys[:length] for length in range(len(keys), 0, -1))
        return next((self.locations[each] for each in prefixes if each in self.locations), None)

    def line(self, keys: Keys) -> int | None:
        location = self.location(keys)
        return location.line if location else (1 if self.file else None)

    def cell(self, keys: Keys) -> str:
        """In a table file, the sheet and address."""
        return ""

    def kind(self, row: "Entry") -> Hashable | None:
        """Rows of a table file that differ only in their numbers are of one kind."""
        return None


class Place(NamedTuple):
    source: Source
    keys: Keys

    @property
    def line(self) -> int | None:
        return self.source.line(self.keys)

    @property
    def cell(self) -> str:
        return self.source.cell(self.keys)

    def __str__(self) -> str:
        line, cell = self.line, self.cell
        return f"{self.source.name}{f':{line}' if line else ''}{f' ({cell})' if cell else ''}"

    @property
    def alternative(self) -> str | None:
        """The alternative in whose overlay this was written."""
        return str(self.keys[1]) if len(self.keys) > 2 and self.keys[0] == "alternatives" else None


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """A scalar, a list of entries, a table of entries, or the number and unit of a cell in a table file."""

    content: Any
    place: Place

    @property
    def is_table(self) -> bool:
        return isinstance(self.content, dict)

    @property
    def is_value(self) -> bool:
        """Whether this is one value, in any of its forms, rather than a table of things."""
        return not self.is_table or "value" in self.content or "by_year" in self.content

    @property
    def table(self) -> dict[str, "Entry"]:
        return self.content if isinstance(self.content, dict) else {}

    @property
    def elements(self) -> list["Entry"]:
        """The members of a list; a single thing is a list of one."""
        return self.content if isinstance(self.content, list) else [self]

    def get(self, *keys: str) -> "Entry | None":
        entry: Entry | None = self
        for key in keys:
            entry = entry.table.get(key) if entry else None
        return entry

    def section(self, *keys: str) -> "Entry":
        """The table under `keys`, or an empty one."""
        return self.get(*keys) or Entry({}, Place(self.place.source, (*self.place.keys, *keys)))

    def file(self) -> FilePath:
        """The file that this text names, relative to the file that it was written in."""
        source, name = self.place.source, str(self.content).strip().replace("\\", "/")
        return (FilePath(source.name).parent if source.file else FilePath()) / name

    def plain(self) -> Any:
        if isinstance(self.content, dict):
            return {key: entry.plain() for key, entry in self.content.items()}
        if isinstance(self.content, tuple):
            return "{:.15g} {}".format(*self.content).strip()
        return (
            [entry.plain() for entry in self.content]
            if isinstance(self.content, list)
            else self.content
        )

    def problem(
        self, cause: str, remedy: str = "", span: Span | None = None, mark: str = ""
    ) -> Problem:
        """A problem at this entry. `span` points into the entry's own text."""
        source, location = self.place.source, self.place.source.location(self.place.keys)
        excerpt = source.lines[location.line - 1] if location else ""
        line = self.place.line
        if span and isinstance(self.content, str):
            written = source.lines[location.value_line - 1] if location else ""
            offset = written.find(self.content, location.value_column) if location else -1
            if offset >= 0 and location:
                excerpt, line = written, location.value_line
            else:
                # The text has escapes or line breaks, so show the line of it that holds the fault.
                start = self.content.rfind("\n", 0, span[0]) + 1
                excerpt, offset = self.content[start:].split("\n")[0], -start
            return Problem(
                cause,
                remedy,
                source.name,
                line,
                excerpt,
                (span[0] + offset, span[1] + offset),
                mark,
            )
        return Problem(cause, remedy, source.name, line, excerpt, cell=self.place.cell)

    def refused(self, subject: str, refusal: Refusal) -> Problem:
        return self.problem(
            f"{subject} {refusal.cause}", refusal.remedy, refusal.span, refusal.mark
        )


def entry_of(content: Any, source: Source, keys: Keys = ()) -> Entry:
    place = Place(source, keys)
    if len(keys) > DEEPEST_NESTING:
        cause = f"tables and lists nest over {DEEPEST_NESTING} deep"
        raise CaseError([Entry(None, place).problem(cause, "Flatten the breakdown.")])
    if isinstance(content, dict):
        content = {
            str(key): entry_of(value, source, (*keys, str(key))) for key, value in content.items()
        }
    elif isinstance(content, list | tuple):
        content = [entry_of(value, source, (*keys, index)) for index, value in enumerate(content)]
    return Entry(content, place)
