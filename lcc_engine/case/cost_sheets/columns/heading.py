"""Finds the row of years among the titles of a cost sheet, and the rows of headers beside it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import islice, pairwise

from lcc_engine.case.cost_sheets.columns.periods import (
    Period,
    part_of_year,
    read_period,
    stated_period,
)
from lcc_engine.case.tables.grid import Cell, Grid, column_letters, filled, filled_rows, text_of
from lcc_engine.case.tables.header_row import SEARCHED_ROWS, HeaderRow
from lcc_engine.case.tables.mapping import folded
from lcc_engine.case.tables.money.statements import is_all_about_money
from lcc_engine.case.tables.numerals import figure

_MOST_ROWS_BELOW = 3
_LONGEST_STEP = 10
_FEWEST_COUNTS = 3
_LONGEST_HEADER = 60
_PLAIN_NUMBER = re.compile(r"[0-9]{1,18}")
# What a line may have in place of a figure, and a header never says.
_NO_FIGURE = re.compile(r"[-–—]+|tb[acd]|n/?a|nil|none|incl\w*\.?|\?+|#.*", re.I)
_SETTING = re.compile(r"\b(?:base|start|first|price|date|prepared|version)\b|:$", re.I)
_UNDER_A_YEAR = re.compile(
    r"^(?:budget|actual|forecast|plan|est|proj|total|sum|capex|opex|low|high|fund|note|comment)",
    re.I,
)
_ROW_OF_HEADERS = re.compile(
    r"units?|currency|status|basis|(?:calendar |fiscal |financial |project )?(?:year|period)", re.I
)


@dataclass(frozen=True)
class Heading:
    """The headers of a cost sheet.

    Attributes:
        rows: The rows of the grid that hold them.
        year_row: The one that holds the years.
        texts: For each column, its headers from top to bottom. One that spans several columns is
            given for each.
        periods: The time that each column covers, where its headers name one.
        year_zero: The calendar year of year 0, if the sheet gives its years both ways.
    """

    rows: range
    year_row: int
    texts: dict[int, list[str]]
    periods: dict[int, Period]
    year_zero: int | None

    def text(self, column: int) -> str:
        """All the headers of a column, as one."""
        return " ".join(self.texts.get(column, ()))


def find_year_row(rows: list[list[Cell]], expect: Collection[str] = ()) -> HeaderRow | None:
    """The first of the rows that name the most periods. It takes the place of `find_header`."""
    best = None
    has_wide_row = False
    for row, texts in islice(filled_rows(rows), SEARCHED_ROWS):
        periods = set(periods_in(rows[row]).values())
        count = len(periods)
        # One year alone may be a figure, unless it is in the first row that could be a header.
        is_first = len(texts) > 1 and not has_wide_row and not _SETTING.search(texts[min(texts)])
        is_enough = count > 1 or (is_first and any(not period.part for period in periods))
        if is_enough and (best is None or _outdoes(best, count, periods, texts)):
            best = HeaderRow(row, count, len(texts))
        has_wide_row = has_wide_row or len(texts) > 2
    return best


def _outdoes(best: HeaderRow, count: int, periods: set[Period], texts: dict[int, str]) -> bool:
    """Under years that span their quarters, a line may run 1, 2, 3 over more columns than they."""
    return count > best.expected and (best.expected == 1 or _names_years(periods, texts))


def _names_years(periods: Collection[Period], texts: dict[int, str]) -> bool:
    """Whether a row of periods could not be a line whose figures happen to look like years."""
    numbers = [int(text) for text in texts.values() if _PLAIN_NUMBER.fullmatch(text)]
    labels = [text for text in texts.values() if read_period(text, bare_counts=True) is None]
    is_labelled_so = not labels or bool(_ROW_OF_HEADERS.fullmatch(labels[0]))
    if len(numbers) < 2 or is_labelled_so:
        return True
    is_running = all(later - earlier == 1 for earlier, later in pairwise(numbers))
    return is_running and (len(numbers) > _FEWEST_COUNTS or all(at.is_calendar for at in periods))


def periods_in(cells: list[Cell]) -> dict[int, Period]:
    """The periods in a row by column, or none if its numbers do not run as years do."""
    texts = filled(cells)
    numbers = [int(text) for text in texts.values() if _PLAIN_NUMBER.fullmatch(text)]
    has_counts = len(numbers) > 1 and numbers[0] <= 1 and numbers[1] == numbers[0] + 1
    periods = {}
    for column, text in texts.items():
        period = None
        if len(text) <= _LONGEST_HEADER:
            period = read_period(cells[column], bare_counts=has_counts)
        if period:
            periods[column] = period
        elif periods and _is_amount(text):
            return {}
    steps = [abs(later - earlier) for earlier, later in pairwise(numbers)]
    short_steps = [step for step in steps if step <= _LONGEST_STEP]
    if steps and (len(short_steps) < len(steps) / 2 or not any(steps)):
        return {}
    return periods


def _is_amount(text: str) -> bool:
    """Whether a text is a figure, as "£000" and "2035+" are not."""
    return bool(figure(text)) and not re.search(r"[^\W\d]{2}|\+$", text)


def find_header_row(
    columns: Mapping[str, str], rows: list[list[Cell]], expect: Collection[str] = ()
) -> HeaderRow | None:
    """The row of years, or else the first full row with the columns that the user maps to years."""
    found = find_year_row(rows)
    names = [name for key, name in columns.items() if stated_period(key)]
    searched = list(islice(filled_rows(rows), SEARCHED_ROWS))
    if not names or not searched:
        return found
    widest = max(len(texts) for _, texts in searched)
    full = [(row, texts) for row, texts in searched if len(texts) > widest / 2]
    if found and not _could_be_line(filled(rows[found.row])):
        return found
    for row, texts in full:
        headers = set(map(folded, texts.values()))
        letters = set(map(column_letters, texts))
        is_headed = all(folded(name) in headers for name in names)
        if is_headed or (not found and all(folded(at) in headers or at in letters for at in names)):
            return HeaderRow(row, len(names), len(texts))
    # The layout will say which of the names is no column.
    return found or HeaderRow(full[0][0], 0, widest)


def _could_be_line(texts: dict[int, str]) -> bool:
    """Whether a row of years is only a name and plain numbers, as a line that costs 2000 is."""
    return all(map(_PLAIN_NUMBER.fullmatch, list(texts.values())[1:]))


def find_heading(grid: Grid, mapped: Mapping[str, str]) -> Heading | None:
    """The heading of a sheet, or None if neither a row nor the user's mapping names years."""
    found = find_header_row(mapped, grid.rows)
    if found is None:
        return None
    year_row = found.row
    own = periods_in(grid.rows[year_row])
    if not own:
        return _heading_without_years(grid, year_row)
    first_year = min((column for column in own if column), default=0)
    top = year_row - 1 if _joins_above(grid, year_row, first_year) else year_row
    bottom = year_row
    while bottom - year_row < _MOST_ROWS_BELOW and _joins_below(grid, top, bottom, first_year):
        bottom += 1
    rows = range(top, bottom + 1)

    cells = {row: _spread(grid, row, rows, own) for row in rows}
    columns = sorted({column for in_row in cells.values() for column in in_row})
    texts = {
        column: list(dict.fromkeys(text_of(row[column]) for row in cells.values() if column in row))
        for column in columns
    }
    by_row = [periods_in(_as_row(in_row)) for in_row in cells.values()]
    periods = {}
    year_zero = None
    for column in columns:
        named = [in_row[column] for in_row in by_row if column in in_row]
        if named:
            periods[column] = _joined(named, texts[column])
            counts = [period for period in named if not period.is_calendar]
            if counts and periods[column].is_calendar:
                year_zero = periods[column].first - counts[0].first
    return Heading(rows, year_row, texts, periods, year_zero)


def _heading_without_years(grid: Grid, row: int) -> Heading:
    """One row of headers, and the next if that only states their money."""
    texts = {column: [text] for column, text in filled(grid.rows[row]).items()}
    if any(_is_amount(text) for (text,) in texts.values()):
        cause = "this row has figures, but is taken as the headers, and is not counted"
        grid.warn([row], cause, "If it is a line, put a row of years above it.")
    below = filled(grid.rows[row + 1]) if row + 1 < len(grid.rows) else {}
    if not below or not all(map(is_all_about_money, below.values())):
        return Heading(range(row, row + 1), row, texts, {}, None)
    for column, text in below.items():
        texts.setdefault(column, []).append(text)
    return Heading(range(row, row + 2), row, texts, {}, None)


def _as_row(cells: dict[int, Cell]) -> list[Cell]:
    return [cells.get(column, "") for column in range(max(cells, default=-1) + 1)]


def _joined(periods: list[Period], texts: list[str]) -> Period:
    """One column's period, from all its headers. "FY28" above "Oct 2027" gives the year."""
    calendar = [period for period in periods if period.is_calendar] or periods
    whole = [period for period in calendar if not period.part] or calendar
    period = min(whole, key=lambda period: period.last - period.first)
    parts = [other.part for other in periods if other.part and len(periods) > 1]
    beside = [text.casefold() for text in texts if read_period(text, bare_counts=True) is None]
    parts += filter(None, map(part_of_year, beside))
    words = " ".join(filter(None, [period.words, *(text for text in beside if text not in parts)]))
    return period._replace(part=period.part or "".join(parts[:1]), words=words)


def _joins_above(grid: Grid, year_row: int, first_year: int) -> bool:
    """Whether the row above the years has headers too, rather than a title or a setting."""
    if not year_row:
        return False
    above = grid.rows[year_row - 1]
    texts = filled(above)
    if len(periods_in(above)) > 1:
        return True
    if any(map(_is_amount, texts.values())):
        return False
    if any(column >= first_year for column in texts):
        return True
    return len(texts) > 1 and min(filled(grid.rows[year_row])) >= first_year


def _joins_below(grid: Grid, top: int, bottom: int, first_year: int) -> bool:
    """Whether the row under a heading has headers too, rather than a line or a group's name."""
    if bottom + 1 >= len(grid.rows):
        return False
    cells = grid.rows[bottom + 1]
    texts = filled(cells)
    labels = [text for column, text in texts.items() if column < first_year]
    under_years = [text for column, text in texts.items() if column >= first_year]
    has_labels = any(min(filled(grid.rows[row])) < first_year for row in range(top, bottom + 1))
    is_labelled_so = all(map(_ROW_OF_HEADERS.fullmatch, labels))
    periods = periods_in(cells)
    if len(periods) > 1:
        are_bare = all(texts[column].isdigit() for column in periods)
        above = periods_in(grid.rows[bottom]).values()
        # Only under counted years can a line of plain numbers be their calendar years.
        is_calendar = not any(period.is_calendar for period in above) and all(
            period.is_calendar for period in periods.values()
        )
        is_plausible = is_calendar and _names_years(periods.values(), texts)
        return is_labelled_so or not are_bare or is_plausible
    if any(_is_amount(text) or text == "0" or _NO_FIGURE.fullmatch(text) for text in under_years):
        return False
    if under_years:
        are_headers = all(map(_is_usual_header, under_years))
        return is_labelled_so or are_headers or not has_labels
    return len(labels) > 1 and not has_labels


def _is_usual_header(text: str) -> bool:
    return bool(part_of_year(text) or _UNDER_A_YEAR.search(text) or is_all_about_money(text))


def _spread(grid: Grid, row: int, heading: range, years: dict[int, Period]) -> dict[int, Cell]:
    """The cells of one row of the heading, each repeated over the columns that it spans.

    A text file has lost its merges, so there a header is taken to span the blanks after it that
    have headers below them.
    """
    cells = {column: grid.rows[row][column] for column in filled(grid.rows[row])}
    merges = [columns for at, columns in grid.merged_across if at == row]
    for columns in merges:
        if columns.start in cells and columns.start >= min(years):
            cells |= dict.fromkeys(columns, cells[columns.start])
    if merges or row == heading[-1]:
        return cells
    below = filled(grid.rows[row + 1])
    below_periods = periods_in(grid.rows[row + 1])
    usual = [text for column, text in below.items() if column >= min(years)]
    for column, text in below.items():
        if column in cells or column - 1 not in cells or column <= min(years):
            continue
        # A last "Total" is of all the years, unless each year has one.
        if column in below_periods or part_of_year(text) or usual.count(text) > 1:
            cells[column] = cells[column - 1]
    return cells
