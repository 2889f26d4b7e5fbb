"""Splits a text file into rows and cells, with whichever separator it uses."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from io import StringIO
from itertools import islice
from typing import cast

from lcc_engine.case.encoding import decode
from lcc_engine.case.tables.grid import MOST_CELLS, MOST_LINES, Cell, Grid, filled
from lcc_engine.case.tables.header_row import SEARCHED_ROWS, find_header
from lcc_engine.errors import CaseError, Problem, Refusal

# Commas come last, because they also occur in numbers and in prose.
_SEPARATORS = "\t;|,"
_ONE_COLUMN = "\0"  # decoded text never holds it
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[ ,;\t]*\n', re.I)
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.I)


def read_delimited(file: str, content: bytes, expect: Collection[str]) -> Grid:
    try:
        text, guess = decode(content)
    except ValueError as error:
        raise Refusal(
            f"cannot be read as a table: {error}", "Save it as .xlsx, or as CSV in UTF-8."
        ) from None
    if _MARKUP.match(text):
        raise Refusal(
            "is a web page or XML, not a table",
            "Open it in a spreadsheet and save it as .xlsx or CSV.",
        )
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(text, expect)
    if text.count("\n") > MOST_LINES or text.count(separator) > MOST_CELLS:
        raise Refusal(f"has over {MOST_LINES:,} lines or {MOST_CELLS:,} cells", "Split it.")
    grid = Grid(file, [], separator=separator.strip(_ONE_COLUMN))
    _split(grid, text, separator)
    if guess and not guess.startswith("UTF"):
        remedy = "If a name or a currency sign looks wrong, save it as UTF-8."
        grid.warnings.append(
            Problem(f"the file is not UTF-8, and was read as {guess}", remedy, file)
        )
    return grid


def _records(lines: Iterable[str], separator: str) -> Iterator[list[Cell]]:
    return cast(Iterator[list[Cell]], csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _separator(text: str, expect: Collection[str]) -> str:
    """The separator that yields a header, and the most rows that fit under it."""
    sample = list(
        islice((line for line in StringIO(text[:100_000]) if line.strip()), SEARCHED_ROWS)
    )
    best, best_rank = _ONE_COLUMN, (0, 0, 0)
    for separator in (each for each in _SEPARATORS if any(each in line for line in sample)):
        rows = list(_records(sample, separator))
        header = find_header(rows, expect)
        if header is None or (width := len(rows[header.row])) < 2:
            continue
        below = [len(row) for row in rows[header.row + 1 :]]
        split = sum(length > 1 for length in below)
        if below and not split and header.expected < 2:
            continue
        rank = (header.expected, split + below.count(width), len(filled(rows[header.row])) > 1)
        if rank > best_rank or best == _ONE_COLUMN:
            best, best_rank = separator, rank
    return best


def _split(grid: Grid, text: str, separator: str) -> None:
    lines = StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    starts, start = [], 0
    try:
        for record in reader:
            end = reader.line_num
            # A quote that is never closed would swallow the rows below it.
            if (end - start > 1 or end == len(lines)) and _is_unclosed(
                lines[start:end], record, separator
            ):
                raise csv.Error
            grid.rows.append(cast(list[Cell], record))
            starts.append(start + 1)
            start = end
    except csv.Error:
        cause = "a quotation mark in this row is not closed, or a cell is too long"
        remedy = 'Close the quotes. Inside a quoted cell, write a quotation mark twice: "3"" pipe".'
        raise CaseError([Problem(cause, remedy, grid.file, start + 1)]) from None
    grid.lines = starts if len(starts) < len(lines) else None


def _is_unclosed(lines: list[str], record: list[str], separator: str) -> bool:
    if len(lines) == 1:
        # An open quote takes in whatever follows.
        return list(_records([lines[0], "next"], separator))[-1] != ["next"]
    trimmed = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', "".join(lines))
    try:
        return len(
            next(csv.reader([trimmed], delimiter=separator, skipinitialspace=True, strict=True))
        ) != len(record)
    except csv.Error:
        return True
