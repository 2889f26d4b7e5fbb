"""Tells the data rows under a header from repeated headers, totals and footnotes."""

import math
import re
from collections import defaultdict
from itertools import islice

from lcc_engine.case.tables.grid import Grid, filled, text_of
from lcc_engine.case.tables.headers import read_scale
from lcc_engine.case.tables.numerals import figure

_TOTAL_WORDS = (
    r"(?:grand |overall |sub[- ]?)?tota(?:ls?|le|ux|al|les)|sums?|(?:gesamt|zwischen|end)?summe|(?:ins)?gesamt(?:ergebnis)?"
    r"|somme|suma|sous-total|average|mean|итого|合计|合計"
)
_TOTAL = re.compile(
    rf"[-=* ]*(?:(?:{_TOTAL_WORDS})(?: (?:g[eé]n[eé]ral|costs?|price|amount|parts|items|hours|time))?(?: ?\(.*\))?"
    r"|(?:sub[- ]?total|zwischensumme|sous-total|total (?:for|of))\b.*)[-=*:. ]*",
    re.I,
)
_NOTE = re.compile(
    r"[*†‡#¹²³]|//|\(?[0-9a-z]\) |\[[0-9]\]|(?:notes?|sources?|remarks?|legend|n\.?b\.?|quelle|hinweis)\b ?[0-9]?[:.]"
    r"|(?:generated|exported|printed|prepared|created|end of)\b|page [0-9]|\(?[0-9]+ (?:rows?|records?)\b",
    re.I,
)
_RULE = re.compile(r"[-=_:+` ]{3,}")
_SCALE = re.compile(r"1/|\(10+ [^\W\d]")
# Rows are many, so only those whose first cell looks like this get a closer look.
_UNUSUAL = re.compile(r"^\W*$|^[-=_:#*'+]|tota|sum|somme|gesamt|average|mean|итого|合")
_NO_WORD = re.compile(r"[-–—]+|n/a|#\D\S*", re.I)


def units_row(grid: Grid, header: int) -> tuple[int, dict[int, tuple[str, int]]]:
    """The last row of the heading, and the units by column if that is a row of units."""
    following = ((row, filled(grid.rows[row])) for row in range(header + 1, len(grid.rows)))
    top = list(islice((each for each in following if each[1]), 20))
    if not top or any(
        figure(text) is not None and not _SCALE.match(text) for text in top[0][1].values()
    ):
        return header, {}
    (row, texts), below = top[0], [cells for _, cells in top[1:]]
    scales = {}
    for column, text in texts.items():
        bare = text[1:-1].strip() if text[0] + text[-1] in ("()", "[]") else text
        if column == min(texts) and bare.lower().rstrip(":") in ("unit", "units", "uom"):
            continue
        if (scale := read_scale(bare)) is None:
            return header, {}
        if any(scale):
            under = [cells[column] for cells in below if column in cells]
            if under and all(figure(each) is None for each in under):
                return header, {}
            scales[column] = scale
    return (row, scales) if scales else (header, {})


class _Sums:
    """Column sums of the rows above, since the top and since the last total, under either decimal mark."""

    def __init__(self, grid: Grid, rows: list[int]) -> None:
        self.grid, self.rows, self.section = grid, rows, 0
        self.running: dict[tuple[int, str], list[float]] = defaultdict(lambda: [0.0])

    def match(self, row: int, columns: list[int]) -> bool:
        starts = [start for start in {0, self.section} if len(self.rows) - start > 1]
        stated = any(figure(self.grid.rows[row][column]) for column in columns)
        return stated and any(
            all(self._adds_up(row, column, mark, start) for column in columns)
            for start in starts
            for mark in ".,"
        )

    def _adds_up(self, row: int, column: int, mark: str, start: int) -> bool:
        running = self.running[column, mark]
        for above in self.rows[len(running) - 1 :]:
            cells = self.grid.rows[above]
            running.append(
                running[-1] + ((figure(cells[column], mark) or 0) if column < len(cells) else 0)
            )
        # An export rounds each figure to cents, and the total separately.
        stated = figure(self.grid.rows[row][column], mark) or 0
        return math.isclose(
            stated,
            running[-1] - running[start],
            rel_tol=1e-9,
            abs_tol=min(0.021, abs(stated) / 1000),
        )


def data_rows(grid: Grid, header: int, heading_end: int) -> list[int]:
    """The rows that hold data. Totals and notes are left out with a warning."""
    headings = [
        {c: text.casefold() for c, text in filled(grid.rows[row]).items()}
        for row in (header, heading_end)
    ]
    first = min(headings[0])
    titles = {tuple(filled(cells).items()) for cells in grid.rows[:header]}
    repeats = {heading.get(first) for heading in headings} | {
        title[0][1].casefold() for title in titles if title
    }
    last, notes = _footnotes(grid, heading_end, len(headings[0]))
    rows: list[int] = []
    totals: list[int] = []
    suspects: list[int] = []
    sums = _Sums(grid, rows)
    for row in range(heading_end + 1, last):
        cells = grid.rows[row]
        lead = cells[first] if first < len(cells) else ""
        if not isinstance(lead, str) or not (
            (label := lead.strip().casefold()) in repeats or _UNUSUAL.search(label)
        ):
            rows.append(row)
            continue
        texts = filled(cells)
        if all(map(_RULE.fullmatch, texts.values())) or (
            len(headings[0]) > 1 and tuple(texts.items()) in titles
        ):
            continue
        if {column: text.casefold() for column, text in texts.items()} in headings:
            continue
        figures = [column for column in texts if figure(cells[column]) is not None]
        words = [
            text
            for column, text in texts.items()
            if column not in figures and not _NO_WORD.fullmatch(text)
        ]
        if len(texts) == 1 and re.match("#+ ", text_of(lead)):
            notes.append(row)
        elif words and _TOTAL.fullmatch(words[0]):
            is_total = len(words) == 1 or sums.match(row, figures)
            (totals if is_total else suspects).append(row)
        elif not words and first not in texts and sums.match(row, figures):
            totals.append(row)
        elif words and re.search(r"\btotals?\b", words[0], re.I) and sums.match(row, figures):
            suspects.append(row)
        if totals[-1:] == [row]:
            sums.section = len(rows)
        elif notes[-1:] != [row]:
            rows.append(row)
    grid.warn(
        totals,
        "this row is taken for a total, and left out",
        "If it is data, give it another name.",
    )
    grid.warn(
        suspects, "this row looks like a total, but is read as data", "If it is a total, remove it."
    )
    grid.warn(
        sorted(notes),
        "this row is taken for a note, and left out",
        "If it is data, fill in its other cells.",
    )
    return rows


def _footnotes(grid: Grid, heading_end: int, width: int) -> tuple[int, list[int]]:
    """Where the notes under the table start, and their rows."""
    tail: list[tuple[int, list[str]]] = []
    row, apart = len(grid.rows) - 1, False
    while row > heading_end:
        texts = [text for text in filled(grid.rows[row]).values() if not _RULE.fullmatch(text)]
        if texts and not _may_be_note(texts):
            apart = bool(_TOTAL.fullmatch(texts[0]))
            break
        tail.append((row, texts))
        row -= 1
    under_total = apart
    for position, (start, texts) in enumerate(reversed(tail)):
        if not texts:
            apart = True
            continue
        prose = " ".join(texts)
        sentence = prose.count(" ") > (1 if width > 1 else 3) and row > heading_end
        if under_total or _NOTE.match(prose) or (sentence and (apart or prose.endswith("."))):
            return start, [each for each, found in tail[: len(tail) - position] if found]
        apart, under_total = False, bool(_TOTAL.fullmatch(prose))
    return len(grid.rows), []


def _may_be_note(texts: list[str]) -> bool:
    if len(texts) == 1:
        return bool(_NOTE.match(texts[0])) or figure(texts[0]) is None
    # A note that was typed without quotes falls apart at its commas.
    prose = _NOTE.match(texts[0]) and (" " in texts[0] or texts[0].endswith(":"))
    return bool(prose) and all(figure(text) is None for text in texts[1:])
