"""Finds the header among the titles and notes at the top of a file."""

import re
from collections.abc import Collection
from itertools import islice
from statistics import median_high
from typing import NamedTuple

from lcc_engine.case.tables.grid import Cell, filled
from lcc_engine.case.tables.headers import possible_keys
from lcc_engine.case.tables.numerals import figure

SEARCHED_ROWS = 100

_YEAR = re.compile(r"(?:19|20|21)[0-9]{2}")
_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}\b")


class HeaderRow(NamedTuple):
    row: int
    expected: int  # how many of its cells are headers that the caller knows


def find_header(rows: list[list[Cell]], expect: Collection[str]) -> HeaderRow | None:
    """The row of words with the most known headers; failing that, the first that is as wide as the table."""
    top = list(
        islice(
            ((row, texts) for row, cells in enumerate(rows) if (texts := filled(cells))),
            SEARCHED_ROWS,
        )
    )
    known, widths = set(expect), [len(texts) for _, texts in top]
    best: tuple[int, int, int] | None = None
    for position, (row, texts) in enumerate(top):
        below = widths[position + 1 :]
        usual = (
            median_high([width for width in below if width > 1] or [1]) if below else max(widths)
        )
        words = [text for text in texts.values() if figure(text) is None and not _DATE.match(text)]
        expected = sum(not known.isdisjoint(possible_keys(text)) for text in words)
        years = sum(bool(_YEAR.fullmatch(text)) for text in texts.values())
        wordy = len(words) + (years if years > 1 or expected else 0) == len(texts) or (
            expected and len(texts) > 2
        )
        if not words or not wordy:
            if best and best[1] >= usual > 2:
                break
            continue
        if len(texts) == 1 and usual > 1 and not (expected and median_high(below or [1]) == 1):
            expected = 0
        rank = (expected, len(texts), -row)
        # Once a row spans the table, a longer row of words below it is data.
        if best is None or (rank > best and (expected > best[0] or best[1] < usual)):
            best = rank
    return best and HeaderRow(-best[2], best[0])
