"""Tells the data rows under a header from units, repeated headers, totals and footnotes."""

import math
import re
from collections import defaultdict
from itertools import islice
from typing import Literal

from lcc_engine.case.tables.grid import Grid, filled, filled_rows, text_of
from lcc_engine.case.tables.money.statements import (
    is_all_about_money,
    is_statement_in_digits,
    mentions,
)
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.scales import Scale, read_scale
from lcc_engine.numerics.tolerances import TOLERANCE

# Decoration is a blank row, a rule, or a title or heading that is repeated. A suspect looks like a
# total, but is kept as data.
_RowKind = Literal["data", "decoration", "note", "total", "suspect"]

_TOTAL_WORDS = (
    r"(?:grand |overall |sub[- ]?)?tota(?:ls?|le|ux|al|les)|sums?"
    r"|(?:gesamt|zwischen|end)?summe|(?:ins)?gesamt(?:ergebnis)?"
    r"|somme|suma|sous-total|average|mean|итого|合计|合計"
)
_TOTAL = re.compile(
    rf"[-=* ]*(?:(?:{_TOTAL_WORDS})"
    r"(?: (?:g[eé]n[eé]ral|costs?|price|amount|parts|items|hours|time))?(?: ?\(.*\))?"
    r"|(?:sub[- ]?total|zwischensumme|sous-total|total (?:for|of))\b.*)[-=*:. ]*",
    re.I,
)
_MENTIONS_TOTAL = re.compile(r"\btotals?\b", re.I)
_NOTE = re.compile(
    r"[*†‡#¹²³]|//|\(?[0-9a-z]\) |\[[0-9]\]"
    r"|(?:notes?|sources?|remarks?|legend|n\.?b\.?|quelle|hinweis)\b ?[0-9]?[:.]"
    r"|(?:generated|exported|printed|prepared|created|end of)\b"
    r"|page [0-9]|\(?[0-9]+ (?:rows?|records?)\b",
    re.I,
)
_COMMENT = re.compile("#+ ")
_RULE = re.compile(r"[-=_:+` ]{3,}")
# Units that begin like a number: 1/h, (1000 h).
_NUMERIC_UNIT = re.compile(r"1/|\(10+ [^\W\d]")
# Rows are many, so only those whose first cell looks like this get a closer look.
_UNUSUAL = re.compile(r"^\W*$|^[-=_:#*'+]|tota|sum|somme|gesamt|average|mean|итого|合")
_NO_WORD = re.compile(r"[-–—]+|n/a|#\D\S*", re.I)

_WORDS_OF_PROSE = 6
# A row of units, and the rows under it that are searched for numbers.
_ROWS_TO_TELL_UNITS = 20
# An export rounds each figure to cents, and the total separately. So a total may be out by two
# cents, but not by more than one part in a thousand.
_TWO_CENTS = 0.021
_PARTS_OF_A_TOTAL = 1000


def units_row(grid: Grid, header: int) -> tuple[int, dict[int, Scale]]:
    """The last row of the heading, and the units by column if that is a row of units."""
    top = list(islice(filled_rows(grid.rows, header + 1), _ROWS_TO_TELL_UNITS))
    if top:
        row, texts = top[0]
        if scales := _scales(texts, [below for _, below in top[1:]]):
            return row, scales
        if len(texts) == 1 and len(filled(grid.rows[header])) > 1 and _is_caption(*texts.values()):
            return row, {}
    return header, {}


def _is_caption(text: str) -> bool:
    """Whether a cell says only which money the table is in: "All figures in thousands"."""
    if figure(text) is not None:
        return is_statement_in_digits(text)
    is_one_word = text.isalpha() and not any(found.statement.power for found in mentions(text))
    return not is_one_word and is_all_about_money(text)


def _scales(texts: dict[int, str], rows_below: list[dict[int, str]]) -> dict[int, Scale]:
    """The units in a row by column, or none at all if any cell shows it to be something else."""
    figures = [text for text in texts.values() if figure(text) is not None]
    if not all(_NUMERIC_UNIT.match(text) or is_statement_in_digits(text) for text in figures):
        return {}
    scales = {}
    for column, text in texts.items():
        bare = text[1:-1].strip() if text[0] + text[-1] in ("()", "[]") else text
        if column == min(texts) and bare.lower().rstrip(":") in ("unit", "units", "uom"):
            continue
        scale = read_scale(bare)
        if scale is None:
            return {}
        if any(scale):
            under = [row[column] for row in rows_below if column in row]
            if under and all(figure(cell) is None for cell in under):
                return {}
            scales[column] = scale
    return scales


def data_rows(grid: Grid, header: int, heading_end: int) -> list[int]:
    """The rows that hold data. Totals and notes are left out, with a warning if there is doubt."""
    body = _Body(grid, header, heading_end)
    end, notes = _footnotes(grid, heading_end, body.width)
    rows = body.rows
    first = body.first_column
    repeated_leads = body.repeated_leads
    totals: list[int] = []
    proven: list[int] = []
    suspects: list[int] = []
    for row in range(heading_end + 1, end):
        cells = grid.rows[row]
        lead = cells[first] if first < len(cells) else ""
        kind: _RowKind = "data"
        if isinstance(lead, str):
            label = lead.strip().casefold()
            if label in repeated_leads or _UNUSUAL.search(label):
                kind = body.kind_of(row)
        if kind == "data":
            rows.append(row)
        elif kind == "suspect":
            rows.append(row)
            suspects.append(row)
        elif kind == "total":
            (proven if body.adds_up(row) else totals).append(row)
            body.start_section()
        elif kind == "note":
            notes.append(row)

    cause = "this row is taken for a total, and left out"
    grid.warn(totals, cause, "If it is data, give it another name.")
    cause = "this row looks like a total, but is read as data"
    grid.warn(suspects, cause, "If it is a total, remove it.")
    cause = "this row is taken for a note, and left out"
    prose = [row for row in notes if body.is_prose(row)]
    grid.warn(sorted(set(notes) - set(prose)), cause, "If it is data, fill in its other cells.")
    for left_out, what in ((proven, "a total"), (sorted(prose), "a note")):
        if left_out:
            more = f" and {len(left_out) - 1:,} more" if len(left_out) > 1 else ""
            grid.notes.append(f"left out row {grid.line(left_out[0])}{more} as {what}")
    return rows


class _Body:
    """The rows under a heading, as far as they have been read.

    Attributes:
        rows: The data rows so far, which the caller adds.
        width: The number of headers.
        first_column: The column of the first header.
        repeated_leads: The first cells of the heading and of the titles, in lower case.
    """

    def __init__(self, grid: Grid, header: int, heading_end: int) -> None:
        self._grid = grid
        self._headings = [_folded(filled(grid.rows[row])) for row in (header, heading_end)]
        titles = [texts for _, texts in filled_rows(grid.rows[:header])]
        self._titles = {tuple(texts.items()) for texts in titles}
        self.rows: list[int] = []
        self.width = len(self._headings[0])
        self.first_column = min(self._headings[0])
        self.repeated_leads = {heading.get(self.first_column) for heading in self._headings}
        self.repeated_leads |= {texts[min(texts)].casefold() for texts in titles}
        self._section_start = 0
        # For a column and a decimal mark, the sums of the first 0, 1, 2, ... data rows.
        self._running_sums: dict[tuple[int, str], list[float]] = defaultdict(lambda: [0.0])

    def start_section(self) -> None:
        """Note that the next subtotal covers the rows from here on."""
        self._section_start = len(self.rows)

    def kind_of(self, row: int) -> _RowKind:
        """What a row is, judged by its words and by the sums of the data rows above it."""
        cells = self._grid.rows[row]
        texts = filled(cells)
        if self._is_decoration(texts):
            return "decoration"
        if len(texts) == 1 and _COMMENT.match(text_of(self._grid.cell(row, self.first_column))):
            return "note"
        figures = [column for column in texts if figure(cells[column]) is not None]
        words = [
            text
            for column, text in texts.items()
            if column not in figures and not _NO_WORD.fullmatch(text)
        ]
        if not words:
            is_total = self.first_column not in texts and self._holds_sums(row, figures)
            return "total" if is_total else "data"
        if _TOTAL.fullmatch(words[0]):
            is_total = len(words) == 1 or self._holds_sums(row, figures)
            return "total" if is_total else "suspect"
        if _MENTIONS_TOTAL.search(words[0]) and self._holds_sums(row, figures):
            return "suspect"
        return "data"

    def adds_up(self, row: int) -> bool:
        """Whether every figure in a row is the sum of the data above it."""
        cells = self._grid.rows[row]
        figures = [column for column in filled(cells) if figure(cells[column]) is not None]
        return self._holds_sums(row, figures)

    def is_prose(self, row: int) -> bool:
        """Whether a row of a table of several columns holds just a sentence, as no record does."""
        texts = list(filled(self._grid.rows[row]).values())
        return self.width > 1 and len(texts) == 1 and len(texts[0].split()) >= _WORDS_OF_PROSE

    def _is_decoration(self, texts: dict[int, str]) -> bool:
        is_title = self.width > 1 and tuple(texts.items()) in self._titles
        is_rule = all(map(_RULE.fullmatch, texts.values()))
        return is_title or is_rule or _folded(texts) in self._headings

    def _holds_sums(self, row: int, columns: list[int]) -> bool:
        """Whether these cells are the sums of all rows above, or of those since the last total."""
        if not any(figure(self._grid.rows[row][column]) for column in columns):
            return False
        starts = [start for start in {0, self._section_start} if len(self.rows) - start > 1]
        return any(
            all(self._is_sum(row, column, mark, start) for column in columns)
            for start in starts
            for mark in ".,"
        )

    def _is_sum(self, row: int, column: int, mark: str, start: int) -> bool:
        """Whether a cell is the sum of the data rows from `start` on, under this decimal mark."""
        sums = self._running_sums[column, mark]
        for above in self.rows[len(sums) - 1 :]:
            sums.append(sums[-1] + (figure(self._grid.cell(above, column), mark) or 0))
        stated = figure(self._grid.rows[row][column], mark) or 0
        rounding = min(_TWO_CENTS, abs(stated) / _PARTS_OF_A_TOTAL)
        return math.isclose(stated, sums[-1] - sums[start], rel_tol=TOLERANCE, abs_tol=rounding)


def _folded(texts: dict[int, str]) -> dict[int, str]:
    return {column: text.casefold() for column, text in texts.items()}


def _footnotes(grid: Grid, heading_end: int, width: int) -> tuple[int, list[int]]:
    """The row at which the notes under the table start, and the rows that hold them."""
    # From the bottom up, gather the text of the rows that are blank or could be notes.
    tail: dict[int, str] = {}
    has_data = False
    is_under_total = False
    for row in range(len(grid.rows) - 1, heading_end, -1):
        texts = [text for text in filled(grid.rows[row]).values() if not _RULE.fullmatch(text)]
        if texts and not _may_be_note(texts):
            has_data = True
            is_under_total = bool(_TOTAL.fullmatch(texts[0]))
            break
        tail[row] = " ".join(texts)

    # From the top down, find the first that is surely a note. In a table of one column, a name of
    # a few words is data.
    fewest_words = 3 if width > 1 else 5
    is_set_apart = False
    for start, prose in reversed(tail.items()):
        if not prose:
            is_set_apart = True
            continue
        is_sentence = has_data and len(prose.split(" ")) >= fewest_words
        is_remark = is_sentence and (is_set_apart or prose.endswith("."))
        if is_under_total or is_remark or _NOTE.match(prose) or (width > 1 and _is_caption(prose)):
            # A caption is not left out: it is read for its money.
            notes = [row for row, text in tail.items() if text and not _is_caption(text)]
            return start, [row for row in notes if row >= start]
        is_set_apart = False
        is_under_total = bool(_TOTAL.fullmatch(prose))
    return len(grid.rows), []


def _may_be_note(texts: list[str]) -> bool:
    lead = texts[0]
    if len(texts) == 1:
        return bool(_NOTE.match(lead)) or figure(lead) is None or is_statement_in_digits(lead)
    # A note that was typed without quotes falls apart at its commas.
    is_prose = bool(_NOTE.match(lead)) and (" " in lead or lead.endswith(":"))
    return is_prose and all(figure(text) is None for text in texts[1:])
