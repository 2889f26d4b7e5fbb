"""Finds the header among the titles and notes at the top of a file."""

import re
from collections.abc import Collection
from itertools import islice
from statistics import median_high
from typing import NamedTuple

from lcc_engine.case.tables.grid import Cell, filled_rows
from lcc_engine.case.tables.headers import possible_keys
from lcc_engine.case.tables.money.statements import is_statement_in_digits
from lcc_engine.case.tables.numerals import figure

SEARCHED_ROWS = 100

_YEAR = re.compile(r"(?:19|20|21)[0-9]{2}")
_YEAR_WITH_UNIT = re.compile(rf"{_YEAR.pattern} ?[(\[]")
_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}\b")


class HeaderRow(NamedTuple):
    """A row that may hold the headers.

    Attributes:
        row: Its index among the rows.
        expected: How many of its cells are headers that the caller knows.
        width: How many of its cells are filled.
    """

    row: int
    expected: int
    width: int


def find_header(rows: list[list[Cell]], expect: Collection[str]) -> HeaderRow | None:
    """The row of words with the most known headers, or else the first that spans the table."""
    top = list(islice(filled_rows(rows), SEARCHED_ROWS))
    known = set(expect)
    widths = [len(texts) for _, texts in top]
    best: HeaderRow | None = None
    for position, (row, texts) in enumerate(top):
        width = len(texts)
        widths_below = widths[position + 1 :]
        table_width = _usual_width(widths_below) if widths_below else max(widths)
        words = [text for text in texts.values() if _is_words(text)]
        expected = sum(not known.isdisjoint(possible_keys(text)) for text in words)
        if not _could_be_header(texts.values(), len(words), expected):
            # This is data, and the best row so far spans it.
            if best and best.width >= table_width > 2:
                break
            continue
        # One known word above a wider table is a title, unless most rows below have one cell too.
        if width == 1 and table_width > 1 and median_high(widths_below or [1]) > 1:
            expected = 0
        candidate = HeaderRow(row, expected, width)
        if best is None or _is_better(candidate, best, table_width):
            best = candidate
    return best


def _is_words(text: str) -> bool:
    """Whether a cell is neither a number nor a date. "£000" and "2027 (kEUR)" are words."""
    if figure(text) is None:
        return not _DATE.match(text)
    return bool(_YEAR_WITH_UNIT.match(text)) or is_statement_in_digits(text)


def _usual_width(widths: list[int]) -> int:
    """The median width of some rows, leaving out the single cells of titles and notes."""
    return median_high([width for width in widths if width > 1] or [1])


def _could_be_header(texts: Collection[str], words: int, expected: int) -> bool:
    """Whether a row is all words, or words and years, or is wide and has a known header."""
    if not words:
        return False
    if expected and len(texts) > 2:
        return True
    years = sum(bool(_YEAR.fullmatch(text)) for text in texts)
    # One year beside unknown words is more likely a record.
    if years > 1 or expected:
        return words + years == len(texts)
    return words == len(texts)


def _is_better(later: HeaderRow, best: HeaderRow, table_width: int) -> bool:
    if later.expected != best.expected:
        return later.expected > best.expected
    # Once a row spans the table, a longer row of words below it is data.
    return best.width < later.width and best.width < table_width
