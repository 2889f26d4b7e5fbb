"""Gets the cells of a cost sheet, and tells the rows of its body from those around it."""

import re
from functools import partial

from lcc_engine.case.cost_sheets.columns.figures import AMOUNT
from lcc_engine.case.cost_sheets.columns.heading import Heading, find_header_row, periods_in
from lcc_engine.case.cost_sheets.columns.layout import Layout
from lcc_engine.case.cost_sheets.columns.periods import read_period
from lcc_engine.case.cost_sheets.findings import Findings
from lcc_engine.case.cost_sheets.options import SheetFile
from lcc_engine.case.cost_sheets.tree.naming import row_numbers
from lcc_engine.case.tables import mapping
from lcc_engine.case.tables.grid import Cell, Grid, Unreadable, column_letters, filled, put, text_of
from lcc_engine.case.tables.money.statements import is_all_about_money, mentions
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.reading import read_grid

_RULE = re.compile(r"[-=_]{3,}")
_NOTE = re.compile(
    r"[*†‡#]|\(?[0-9a-z]\) |(?:notes?|sources?|prepared|approved|checked|printed|date)\b|.*:$", re.I
)
_FOOTNOTE_MARK = re.compile(r" ?(?:[*†‡]+|\[[0-9a-z]\]|\([a-g]\))$")
_WORDS_IN_A_REMARK = 4


def cells_of(file: SheetFile) -> Grid:
    """The cells of the file, or of the sheet that the user names, or else of one with years."""
    find = partial(find_header_row, file.table.columns)
    return read_grid(file.table, prefer_sheet="costs", find=find)


def body_of(heading: Heading, findings: Findings) -> list[int]:
    """The rows under the heading, apart from rules, repeated headers and spans that are ignored."""
    grid = findings.grid
    spans = [span for span in map(row_numbers, findings.file.listed("ignore")) if len(span) > 1]
    for span in spans:
        findings.note(f"ignored: rows {span[0]} to {span[-1]}")
    headers = [filled(grid.rows[row]) for row in heading.rows]
    year_row = grid.rows[heading.year_row]
    years = {column: text_of(year_row[column]) for column in periods_in(year_row) if column}
    body = []
    for row in range(heading.rows.stop, len(grid.rows)):
        texts = filled(grid.rows[row])
        if any(grid.line(row) in span for span in spans):
            grid.rows[row] = []
        elif all(map(_RULE.fullmatch, texts.values())) or texts in headers:
            continue
        elif _starts_another_table(grid.rows[row], texts, years):
            rest = f"rows {grid.line(row)}-{grid.line(len(grid.rows) - 1)}"
            advice = findings.file.advice("ignore", [rest])
            remedy = f"Give each table a sheet. To leave this one out, {advice}."
            findings.refuse(
                row, None, "a second table starts here, in other years or money", remedy
            )
            del grid.rows[row:]
            break
        else:
            if len(years) > 1 and years.items() <= texts.items():
                # The years are given again beside the name of a group.
                grid.rows[row] = grid.rows[row][: min(years)]
            body.append(row)
    return body


def _starts_another_table(cells: list[Cell], texts: dict[int, str], years: dict[int, str]) -> bool:
    """Whether a row gives the years again with a kind of money, or runs on through others."""
    if len(years) > 1 and years.items() <= texts.items():
        return any(mention.statement.basis for mention in mentions(texts[min(texts)]))
    first = read_period(texts.get(min(years, default=0), ""))
    known = list(filter(None, map(read_period, years.values()))) if first else []
    # A line may cost 1999, 2000 and 2001, but hardly the very years of its sheet.
    if not first or (known and not known[0].first - 1 <= first.first <= known[-1].last + 1):
        return False
    stated = [period.first for period in periods_in(cells).values()]
    return len(stated) > 2 and stated == list(range(first.first, first.first + len(stated)))


def without_notes(body: list[int], layout: Layout, grid: Grid) -> list[int]:
    """The body without the remarks under it, and without a row that only states its money."""
    money = layout.money
    end = len(body)
    while end and _is_remark(filled(grid.rows[body[end - 1]]), money):
        end -= 1
    return [row for row in body[:end] if not _states_money(filled(grid.rows[row]))]


def _is_remark(texts: dict[int, str], money: list[int]) -> bool:
    under_years = [text for column, text in texts.items() if column in money]
    if not under_years:
        return True
    # A note that was typed without quotes falls apart at its commas.
    is_prose = _NOTE.match(texts[min(texts)]) or len(under_years[0].split()) >= _WORDS_IN_A_REMARK
    return bool(is_prose) and all(figure(text) is None for text in under_years)


def _states_money(texts: dict[int, str]) -> bool:
    return len(texts) == 1 and is_all_about_money(*texts.values())


def check_cells(body: list[int], heading: Heading, layout: Layout, findings: Findings) -> None:
    """Apply the user's codes, and find the figures that cannot be told to their years."""
    grid = findings.grid
    for name, codes in findings.file.table.codes.items():
        _recode(grid, body, _columns_named(name, layout), dict(codes))
        listed = ", ".join(f"{code} as {meaning}" for code, meaning in codes.items())
        findings.note(f"read {listed}")
    _drop_footnote_marks(grid, body, layout.money)
    rows = set(body)
    money = set(layout.money)
    merges = [(span.start, column) for column, span in grid.merged]
    merges += [(row, span.start) for row, span in grid.merged_across if span.start + 1 in money]
    for row, column in merges:
        cell = grid.cell(row, column) if row in rows and column in money else ""
        if figure(cell):
            cause = f"{text_of(cell)} is merged over several cells"
            put(
                grid.rows[row], column, Unreadable(cause, "Unmerge them, and give each its amount.")
            )
    width = max(len(grid.rows[row]) for row in heading.rows)
    for row in body if grid.separator else ():
        # In a text file, one separator too many moves every later figure into the wrong year.
        if filled(grid.rows[row][width:]) and any(map(figure, grid.rows[row])):
            cause = f"the row runs on past column {column_letters(width - 1)}, the last header"
            remedy = f'Put quotes around a cell that holds "{grid.separator}", or add the header.'
            findings.refuse(row, None, cause, remedy)


def _drop_footnote_marks(grid: Grid, body: list[int], columns: list[int]) -> None:
    for row in body:
        for column in columns:
            cell = grid.cell(row, column)
            if isinstance(cell, str):
                bare, marks = _FOOTNOTE_MARK.subn("", text_of(cell))
                if marks and figure(bare) is not None:
                    put(grid.rows[row], column, bare)


def _columns_named(name: str, layout: Layout) -> list[int]:
    if name == AMOUNT:
        return layout.money
    if name in layout.roles:
        return [layout.roles[name]]
    return [mapping.required_position(name, layout.headers)]


def _recode(grid: Grid, body: list[int], columns: list[int], codes: dict[str, str]) -> None:
    meanings = {mapping.folded(code): meaning for code, meaning in codes.items()}
    for row in body:
        for column in columns:
            text = text_of(grid.cell(row, column)).casefold()
            if text in meanings:
                put(grid.rows[row], column, meanings[text])
