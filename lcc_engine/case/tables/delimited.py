"""Splits a text file into rows and cells, with whichever separator it uses."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from io import StringIO
from itertools import islice
from pathlib import Path
from typing import cast

from lcc_engine.case.encoding import decode, encoding_warning, is_unmarked_utf8
from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables.grid import MOST_CELLS, MOST_LINES, Cell, Grid
from lcc_engine.case.tables.header_row import SEARCHED_ROWS, HeaderRow, find_header
from lcc_engine.errors import CaseError, Problem, Refusal

# Finds the row of headers among some rows, given the keys that are expected.
Finder = Callable[[list[list[Cell]], Collection[str]], HeaderRow | None]

# Commas come last, because they also occur in numbers and in prose.
_SEPARATORS = "\t;|,"
_SAMPLED_CHARACTERS = 100_000
# Indents show a tree, and no tree has more rows than this.
_ROWS_WITH_INDENTS = 50_000
_ONE_COLUMN = "\0"  # decoded text never holds it
# The first line by which a file tells a spreadsheet its separator: sep=;
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[ ,;\t]*\n', re.I)
# What a maintenance system exports "for Excel" is often a web page, whole or in part.
_MARKUP = re.compile(
    r"\s*(?:<(?:\?xml|!doctype|!--|html|table|(?:head|body|meta|style|div)\b)|MIME-Version:)", re.I
)


def read_delimited(
    file: TableFile | Path, content: bytes, expect: Collection[str], find: Finder = find_header
) -> Grid:
    """The cells of a text file.

    Args:
        file: The file, with what the user has said about it if they have a way to.
        content: Its bytes.
        expect: Keys of columns that help to find the separator.
        find: Looks for the row of headers, which the right separator yields.
    """
    path = file if isinstance(file, Path) else file.path
    text, warnings = _text(file, content)
    if _MARKUP.match(text):
        cause = "is a web page or XML, not a table"
        if path.suffix.lower() in (".xls", ".xlsx"):
            cause = f"is a web page or XML, although it is named {path.suffix}"
        raise Refusal(cause, "Open it in a spreadsheet, and use Save As to make it .xlsx or CSV.")
    if declared := _DECLARED.match(text):
        separator = declared[1]
        # The line break stays, so that rows keep their numbers.
        text = text[declared.end() - 1 :]
    else:
        separator = _separator(text, expect, find)
    if text.count("\n") > MOST_LINES or text.count(separator) > MOST_CELLS:
        raise Refusal(f"has over {MOST_LINES:,} lines or {MOST_CELLS:,} cells", "Split it.")
    grid = Grid(str(path), [], separator=separator.strip(_ONE_COLUMN), warnings=warnings)
    _split(grid, text, separator)
    return grid


def _text(file: TableFile | Path, content: bytes) -> tuple[str, list[Problem]]:
    """The text of a file, and a warning if its encoding is in doubt."""
    named = TableFile(file) if isinstance(file, Path) else file
    try:
        text, guess = decode(content, named.encoding)
    except ValueError as error:
        remedy = "Save it as .xlsx, or as CSV in UTF-8."
        if named.encoding:
            remedy = f"Correct the encoding, or leave it out. Or: {remedy}"
        elif named is file and isinstance(error, UnicodeError):
            remedy += f" Or state its encoding: {named.advice('encoding', 'NAME')}."
        raise Refusal(f"cannot be read as a table: {error}", remedy) from None
    if guess and not guess.startswith("UTF"):
        advice = named.advice("encoding", guess) if named is file else ""
        return text, [encoding_warning(str(named.path), guess, advice)]
    if named.encoding and is_unmarked_utf8(content) and text != decode(content)[0]:
        cause = f"the file was read as {named.encoding}, but looks like UTF-8"
        remedy = "If it has been saved as UTF-8 since, leave the encoding out."
        return text, [Problem(cause, remedy, str(named.path))]
    return text, []


def _records(lines: Iterable[str], separator: str) -> Iterator[list[Cell]]:
    return cast(Iterator[list[Cell]], csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _separator(text: str, expect: Collection[str], find: Finder) -> str:
    """The separator that yields a header, and the most rows that fit under it."""
    lines = StringIO(text[:_SAMPLED_CHARACTERS])
    sample = list(islice(filter(str.strip, lines), SEARCHED_ROWS))
    ranks = {}
    for separator in _SEPARATORS:
        if rank := _rank(separator, sample, expect, find):
            ranks[separator] = rank
    return max(ranks, key=ranks.__getitem__, default=_ONE_COLUMN)


def _rank(
    separator: str, sample: list[str], expect: Collection[str], find: Finder
) -> tuple[int, int, bool] | None:
    """How well a separator splits some lines, the higher the better; None if it gives no table."""
    if not any(separator in line for line in sample):
        return None
    rows = list(_records(sample, separator))
    header = find(rows, expect)
    if header is None or len(rows[header.row]) < 2:
        return None
    lengths = [len(row) for row in rows[header.row + 1 :]]
    split_rows = sum(length > 1 for length in lengths)
    if lengths and not split_rows and header.expected < 2:
        return None
    fitting_rows = lengths.count(len(rows[header.row]))
    return header.expected, split_rows + fitting_rows, header.width > 1


def _split(grid: Grid, text: str, separator: str) -> None:
    """Fill a grid with the rows of a text, and the line on which each starts."""
    lines = StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    starts = []
    start = 0
    try:
        for record in reader:
            end = reader.line_num
            # A quote that is never closed would swallow the rows below it.
            may_be_open = end - start > 1 or end == len(lines)
            if may_be_open and _is_unclosed(lines[start:end], record, separator):
                raise csv.Error
            grid.rows.append(cast(list[Cell], record))
            starts.append(start + 1)
            start = end
    except csv.Error:
        cause = "a quotation mark in this row is not closed, or a cell is too long"
        remedy = 'Close the quotes. Inside a quoted cell, write a quotation mark twice: "3"" pipe".'
        raise CaseError([Problem(cause, remedy, grid.file, start + 1)]) from None
    if len(starts) < len(lines):
        grid.lines = starts
    if text.startswith(" ") or "\n " in text or f"{separator}  " in text:
        _note_indents(grid, lines, separator)


def _note_indents(grid: Grid, lines: list[str], separator: str) -> None:
    """Record the spaces before each text, which were passed over so that quotes could follow."""
    for row, cells in enumerate(grid.rows[:_ROWS_WITH_INDENTS]):
        line = lines[grid.line(row) - 1]
        start = 0
        for column, cell in enumerate(cells):
            found = line.find(str(cell), start)
            if found < 0:
                break
            before = line[:found].removesuffix('"')
            if cell and (spaces := len(before) - len(before.rstrip(" "))):
                grid.indents[row, column] = spaces
            start = found + len(str(cell))


def _is_unclosed(lines: list[str], record: list[str], separator: str) -> bool:
    """Whether the record that these lines gave has a quote that is not closed."""
    if len(lines) == 1:
        # An open quote takes in whatever follows.
        return list(_records([lines[0], "next"], separator))[-1] != ["next"]
    # A strict reader notices the open quote, but would also refuse spaces after a closing one.
    trimmed = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', "".join(lines))
    strict = csv.reader([trimmed], delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return len(next(strict)) != len(record)
    except csv.Error:
        return True
