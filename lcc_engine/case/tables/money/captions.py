"""Finds what is stated about money around a table: in a title, its corner, a heading or a note."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from lcc_engine.case.tables.grid import Grid, column_letters, filled, filled_rows, text_of
from lcc_engine.case.tables.headers import Header, header_key
from lcc_engine.case.tables.money.statements import (
    Mention,
    MoneyStatement,
    is_statement_in_digits,
    mentions,
)
from lcc_engine.case.tables.money.tokens import tokens
from lcc_engine.case.tables.numerals import figure

_ROWS_TO_TELL_LABELS = 20
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
# Under these keys, numbers name the rows.
_NAMES_ROWS = re.compile(r"(?:^|_)(?:years?|fy|id|no|nr|number|code|wbs|pos|line|item|part)$")
_NOTE = re.compile(r"(?:notes?|sources?|remarks?|n\.?b\.?|quelle|hinweis)\b", re.I)
_NAMES_UNIT = re.compile(r"(?:units?|currency|scale|einheit|währung):?", re.I)
_MARKER = re.compile(r"[*†‡¹²³]+|\([0-9a-z]\)|\[[0-9]\]")
_EXCHANGE = re.compile(r"\b(?:exchange|fx|wechselkurs)\b", re.I)
_ALLOWS_EXCEPTIONS = re.compile(r"\b(?:unless|except|sofern|soweit|sauf)\b", re.I)
_EXCEPTION = re.compile(r"\bexcept\b(.*)", re.I)
_GENERAL_WORDS = {"price", "cost", "amount", "value", "per", "for", "of", "in", "and"}
_LABELLED_FIGURE = re.compile(r"[^,;:]*\) ?[:=] ?(?!(?:19|20)[0-9]{2}\b)[0-9][0-9.,]*")
_OF_ALL = re.compile(
    r"(?:^|: )\W*(?:alle?|(?:prices|costs|amounts|figures|values)(?! (?:of|for)\b))\b", re.I
)
_ALL = re.compile(r"\balle?\b", re.I)
# Money for each year or piece is still an amount.
_PER_AMOUNT = re.compile(r"(?:/ ?| per )(?:a|yr?|year|annum|unit|each|piece|item|part)\b|$", re.I)
_IN_MULTIPLES = re.compile(
    r"(?:\bin |\(|^)(?:thousands?|millions?|billions?|['’]?000s?|1[,.]?000s?|tsd|mio|mil)\b", re.I
)


class Caption(NamedTuple):
    """A statement about the money of several columns.

    Attributes:
        kind: Where it stands: "title", "corner", "heading" or "note".
        row: Its row of the grid.
        column: Its column.
        text: All the text that it is part of.
        statement: What it states. That is nothing, if its multiple or year cannot be placed.
        columns: The columns that it is about, or None if it is about the whole table.
    """

    kind: str
    row: int
    column: int
    text: str
    statement: MoneyStatement
    columns: Collection[int] | None = None

    @property
    def name(self) -> str:
        """As a message names it: "the title in A1"."""
        return f"the {self.kind} in {column_letters(self.column)}{self.row + 1}"

    @property
    def allows_exceptions(self) -> bool:
        """Whether it says something like "unless otherwise stated"."""
        return bool(_ALLOWS_EXCEPTIONS.search(self.text))

    def covers(self, column: int) -> bool:
        """Whether it is about this column of the grid."""
        return self.columns is None or column in self.columns


def is_amount(per: str) -> bool:
    """Whether money for each of this, such as "/year" or "", is an amount and not a rate."""
    return bool(_PER_AMOUNT.fullmatch(per))


def find_captions(
    grid: Grid, header: int, headers: dict[int, Header], rows: list[int]
) -> list[Caption]:
    """The captions of a table, from the top down.

    Args:
        grid: All the cells.
        header: The row of headers.
        headers: What they say, by column.
        rows: The rows that hold data.
    """
    captions: list[Caption] = []
    for row, texts in filled_rows(grid.rows[:header]):
        headings = list(_headings(grid, row, texts, header, headers))
        headed = {heading.column for heading in headings}
        captions += _remarks("title", row, texts.keys() - headed, grid, headers)
        captions += headings
    captions += _corner(grid, header, headers, rows)
    data = set(rows)
    for row in range(header + 1, len(grid.rows)):
        texts = {} if row in data else filled(grid.rows[row])
        if len(texts) == 1 and min(texts) > min(headers) and row < min(rows, default=0):
            captions += _subheading(grid, row, min(texts), max(headers))
        elif _is_prose(texts, min(headers)):
            captions += _remarks("note", row, texts, grid, headers)
    return captions


def _subheading(grid: Grid, row: int, column: int, last: int) -> Iterator[Caption]:
    """The captions in a lone cell under the headers, such as "(in thousands)" under the years."""
    text = text_of(grid.cell(row, column))
    columns = range(column, last + 1 if _IN_MULTIPLES.search(text) else column + 1)
    columns = _merged_in(grid, row).get(column, columns)
    caption = Caption("heading", row, column, text, MoneyStatement(), columns)
    if found := mentions(text):
        yield from _stating(caption, found)


def _merged_in(grid: Grid, row: int) -> dict[int, range]:
    """The columns that each merged cell of a row spans, by the first of them."""
    return {columns.start: columns for top, columns in grid.merged_across if top == row}


def _is_prose(texts: dict[int, str], first_column: int) -> bool:
    """Whether a row that is left out of the data is a note, and not units or repeated headers."""
    return len(texts) == 1 or (first_column in texts and " " in texts[first_column])


def _stating(caption: Caption, found: list[Mention]) -> Iterator[Caption]:
    """A caption for each mention that is about amounts, and one for what cannot be placed."""
    amounts = [mention for mention in found if is_amount(mention.per)]
    for mention in amounts:
        statement = mention.statement
        # In "Quotes in USD were converted", the table is not in USD.
        if mention.ends_phrase or statement._replace(currency=""):
            yield caption._replace(statement=statement)
    stated = [mention.statement for mention in mentions(caption.text)]
    placed = [mention.statement for mention in amounts]
    has_multiple = _IN_MULTIPLES.search(caption.text) or any(part.power for part in stated)
    lacks_multiple = has_multiple and not any(part.power for part in placed)
    lacks_year = any(part.price_year and part not in placed for part in stated)
    if lacks_multiple or lacks_year:
        yield caption


def _remarks(
    kind: str, row: int, columns: Collection[int], grid: Grid, headers: dict[int, Header]
) -> Iterator[Caption]:
    """The captions in some cells of one row, which are read as one text: "Price base", "2024"."""
    texts = _without_figures(
        {column: text_of(grid.cell(row, column)) for column in sorted(columns)}
    )
    text = _LABELLED_FIGURE.sub("", ": ".join(text.rstrip(":") for text in texts.values()))
    if not text:
        return
    caption = Caption(kind, row, min(texts), text, MoneyStatement(), _not_excepted(text, headers))
    found = [] if _EXCHANGE.search(text) and not _ALL.search(text) else mentions(text)
    marker = _MARKER.match(text)
    if marker and not _ALL.search(text):
        marked = [column for column, header in headers.items() if marker[0] in header.text]
        caption = caption._replace(columns=marked or None)
        found = found if marked else []
    elif kind == "note" or _NOTE.match(text):
        found = [mention for mention in found if _is_of_all(text, mention)]
    yield from _stating(caption, found)


def _without_figures(texts: dict[int, str]) -> dict[int, str]:
    """The cells of a row, without each figure and its label, such as "Ceiling (€m)" and 12."""
    kept = dict(texts)
    for label, beside in pairwise(texts):
        if _is_figure(texts[beside]) and not _NAMES_UNIT.fullmatch(texts[label]):
            kept.pop(label, None)
            del kept[beside]
    return kept


def _is_figure(text: str) -> bool:
    return figure(text) is not None and not (_YEAR.fullmatch(text) or is_statement_in_digits(text))


def _is_of_all(note: str, mention: Mention) -> bool:
    """Whether a mention in a note is about all amounts, as "Spares are priced in USD" is not."""
    sentence = re.split(r"[.;] ", note[: mention.span[0]])[-1]
    if _EXCEPTION.search(sentence):
        return False
    has_subject = any(token.kind == "word" for token in tokens(sentence))
    return bool(_OF_ALL.search(sentence)) or (mention.is_alone and not has_subject)


def _not_excepted(text: str, headers: dict[int, Header]) -> list[int] | None:
    """The columns that "except unit prices" leaves, or None if a text excepts no column."""
    exception = _EXCEPTION.search(text)
    excepted = _singulars(exception[1]) if exception else set()
    left = []
    for column, header in headers.items():
        words = _singulars(header.key)
        if not (words <= excepted or (words - _GENERAL_WORDS) & excepted):
            left.append(column)
    return left if len(left) < len(headers) else None


def _singulars(text: str) -> set[str]:
    return {word.removesuffix("s") for word in header_key(text).split("_")}


def _headings(
    grid: Grid, row: int, texts: dict[int, str], header: int, headers: dict[int, Header]
) -> Iterator[Caption]:
    """The captions in a row above the headers that each span some of the columns."""
    merged = _merged_in(grid, row)
    last = max(headers)
    inner = [column for column in texts if min(headers) < column <= last]
    stating = [
        column for column in inner if mentions(texts[column]) and not _is_figure(texts[column])
    ]
    for column in stating:
        # One remark at the right edge is about the whole table.
        if inner == [last]:
            continue
        if row == header - 1 or len(stating) > 1 or column in merged:
            end = next((other for other in inner if other > column), last + 1)
            columns = merged.get(column, range(column, end))
            caption = Caption("heading", row, column, texts[column], MoneyStatement(), columns)
            yield from _stating(caption, mentions(caption.text))


def _corner(
    grid: Grid, header: int, headers: dict[int, Header], rows: list[int]
) -> Iterator[Caption]:
    """The captions in the headers of the columns at the left that name the rows."""
    for column in sorted(headers):
        texts = [text_of(grid.cell(row, column)) for row in rows[:_ROWS_TO_TELL_LABELS]]
        words = [text for text in texts if text[:1].isalpha() and figure(text) is None]
        are_years = all(map(_YEAR.fullmatch, texts))
        names_rows = len(words) > len(texts) / 2 or _NAMES_ROWS.search(headers[column].key)
        if not names_rows and not are_years:
            return
        caption = Caption("corner", header, column, headers[column].text, MoneyStatement())
        if column == min(headers) or headers[column].power:
            yield from _stating(caption, mentions(caption.text))
