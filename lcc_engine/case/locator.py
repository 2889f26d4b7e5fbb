"""Where each key and value stands in a TOML text, which no parser reports."""

import re
from typing import NamedTuple

KeyPath = tuple[str | int, ...]


class Location(NamedTuple):
    """The start of a key's last segment and of its value. Lines count from 1, columns from 0."""

    line: int
    column: int
    value_line: int
    value_column: int


_BASIC = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_LITERAL = r"'[^']*'"
# A multi-line string may end in one or two quotes of its own.
_LONG_BASIC = r'"""[^"\\]*(?:(?:\\.|"(?!""))[^"\\]*)*"{3,5}'
_LONG_LITERAL = r"'''.*?'{3,5}"
# The text is valid, so commas say nothing and any other value simply runs up to a delimiter.
_BLANK = r"[ \t\r\n,]*(?:#[^\n]*[ \t\r\n,]*)*"
_GAP = re.compile(_BLANK)
_SCALAR = re.compile(
    rf"(?:{_LONG_BASIC}|{_LONG_LITERAL}|{_BASIC}|{_LITERAL}|[^,\]}}#\n]+){_BLANK}", re.S
)
_SEGMENT = re.compile(rf"[ \t]*([A-Za-z0-9_-]+|{_BASIC}|{_LITERAL})[ \t]*([.=]|\]\]?)[ \t]*")
_ESCAPE = re.compile(r"\\(x.{2}|u.{4}|U.{8}|.)")
_ESCAPED = {
    "b": "\b",
    "t": "\t",
    "n": "\n",
    "f": "\f",
    "r": "\r",
    "e": "\x1b",
    '"': '"',
    "\\": "\\",
}


def locate(text: str) -> dict[KeyPath, Location]:
    """The location of every table, key and array element in `text`, which must be valid TOML 1.1.

    An array element, a table under a header and an implicit table have one position for both key
    and value.
    """
    return _Scanner(text).scan()


class _Scanner:
    """One pass over a TOML text, which notes where things stand and skips their values."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.offset = 0
        self.locations: dict[KeyPath, Location] = {}
        self.last_table_index: dict[KeyPath, int] = {}
        self.line = 1
        self.line_start = 0
        self.line_end = self.end_of_line()

    def scan(self) -> dict[KeyPath, Location]:
        text = self.text
        # Our own stack, so that nesting cannot exhaust Python's. The index is None in a table.
        enclosing: list[tuple[KeyPath, int | None]] = []
        parent: KeyPath = ()
        index: int | None = None
        self.take(_GAP)
        while self.offset < len(text):
            character = text[self.offset]
            if character in "]}":
                parent, index = enclosing.pop()
                self.offset += 1
            elif character == "[" and not enclosing:
                parent = self.read_header()
            else:
                if index is None:
                    path = self.read_key(parent)
                else:
                    path = (*parent, index)
                    self.locations[path] = self.alone(self.offset)
                    index += 1
                opening = text[self.offset]
                if opening not in "[{":
                    self.take(_SCALAR)
                    continue
                enclosing.append((parent, index))
                parent = path
                index = 0 if opening == "[" else None
                self.offset += 1
            self.take(_GAP)
        return self.locations

    def read_header(self) -> KeyPath:
        """Read `[a.b]` or `[[a.b]]`, and give the path of the table that it opens."""
        is_array = self.text.startswith("[[", self.offset)
        self.offset += 2 if is_array else 1
        path, start = self.read_segments(())
        location = self.alone(start)
        if is_array:
            self.locations.setdefault(path, location)
            index = self.last_table_index.get(path, -1) + 1
            self.last_table_index[path] = index
            path = (*path, index)
        self.locations[path] = location
        return path

    def read_key(self, parent: KeyPath) -> KeyPath:
        """Read `a.b =`, and give the path of the value that follows."""
        path, start = self.read_segments(parent)
        line, column = self.position(start)
        # A value always starts on the line of its key.
        self.locations[path] = Location(line, column, line, column + self.offset - start)
        return path

    def read_segments(self, path: KeyPath) -> tuple[KeyPath, int]:
        """Read a dotted key, and note the tables that it implies.

        Returns:
            Its whole path, and the offset of its last segment.
        """
        while True:
            segment = self.take(_SEGMENT)
            path = (*path, _name(segment[1]))
            if segment[2] != ".":
                return path, segment.start(1)
            if path not in self.locations:
                self.locations[path] = self.alone(segment.start(1))
            elif path in self.last_table_index:
                path = (*path, self.last_table_index[path])

    def take(self, pattern: re.Pattern[str]) -> re.Match[str]:
        """Match a pattern at the offset, and move past it."""
        match = pattern.match(self.text, self.offset)
        if match is None:
            raise ValueError(f"line {self.position(self.offset)[0]} is not valid TOML")
        self.offset = match.end()
        return match

    def alone(self, offset: int) -> Location:
        """The location of something whose key and value have one position."""
        line, column = self.position(offset)
        return Location(line, column, line, column)

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset. Offsets only grow, so each line end is found once."""
        while offset > self.line_end:
            self.line += 1
            self.line_start = self.line_end + 1
            self.line_end = self.end_of_line()
        return self.line, offset - self.line_start

    def end_of_line(self) -> int:
        end = self.text.find("\n", self.line_start)
        return len(self.text) if end < 0 else end


def _name(segment: str) -> str:
    """The name that a segment of a key stands for, without its quotes and escapes."""
    if segment[0] == '"':
        return _ESCAPE.sub(_unescaped, segment[1:-1])
    if segment[0] == "'":
        return segment[1:-1]
    return segment


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1]
    return _ESCAPED.get(code) or chr(int(code[1:], 16))
