"""What a column seems to hold, before it is given a role. Looking never refuses a cell."""

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.tables import DataColumn, DataTable
from lcc_engine.case.tables.dates import read_date
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.roles import Role
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Array

# What statistics programs and databases write in a cell that has no value.
_NO_VALUE = {"*", ".", "-", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null"}


def columns_for(table: DataTable, role: Role) -> list[DataColumn]:
    """The free columns that could hold a role: the mapped one, or else the likeliest first."""
    usual = [column for column in table.unused if roles.is_usual(column.key, role)]
    mapped = [column for column in usual if table.is_mapped(column) and column.key == role.key]
    free = [column for column in usual if not table.is_mapped(column)]
    return mapped or sorted(free, key=lambda column: role.rank(column.key) or 0)


def filled_texts(column: DataColumn) -> list[str]:
    """A column's texts, with "" for a mark of no value. None at all, if it cannot be read."""
    try:
        texts = column.texts()
    except CaseError:
        return []
    if _NO_VALUE.isdisjoint(texts):
        return texts
    return ["" if text in _NO_VALUE else text for text in texts]


def without_marks(column: DataColumn) -> DataColumn:
    """The column with its marks of no value, such as * and NA, as empty cells."""
    marks = {index: "" for index, text in enumerate(column.texts()) if text in _NO_VALUE}
    return column.with_texts(marks) if marks else column


def holds_dates(column: DataColumn) -> bool:
    """Whether a column's header says that it holds dates, or most of its first cells are dates."""
    if "date" in column.header.lower() or column.key.endswith("_date"):
        return True
    texts = [text for text in filled_texts(column) if text][:20]
    dates = [read_date(text, "day") or read_date(text, "month") for text in texts]
    # A reading of eight digits could be a date in any century.
    return sum(bool(when and when.year > 1899) for when in dates) * 2 > len(texts)


def holds_numbers(column: DataColumn) -> bool:
    """Whether a column could hold readings or ages, rather than names, dates or times of day."""
    texts = [text for text in filled_texts(column) if text][:20]
    numbers = sum(text[0].isdigit() and ":" not in text for text in texts)
    return numbers * 2 >= len(texts) and not holds_dates(column)


def numbers_in(column: DataColumn) -> Array | None:
    """The filled cells of a column as rough numbers, or None if any is a text."""
    texts = [text for text in filled_texts(column) if text]
    if not texts or figure(texts[0]) is None:
        return None
    figures = {text: figure(text) for text in set(texts)}
    if None in figures.values():
        return None
    return np.array([figures[text] for text in texts], dtype=float)


def could_count(numbers: Array) -> bool:
    """Whether numbers are whole, not negative, and not just a numbering of the rows."""
    are_whole = ((numbers >= 0) & (numbers == np.floor(numbers))).all()
    return bool(are_whole) and not is_numbering(numbers)


def is_numbering(numbers: Array) -> bool:
    return len(numbers) > 3 and bool((np.diff(np.sort(numbers)) == 1).all())
