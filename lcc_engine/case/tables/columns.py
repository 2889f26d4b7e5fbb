"""A table and its columns. A column is interpreted only when it is asked for."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from lcc_engine.case.tables.dates import Order, proven_orders, read_date, serial_date, stated_order
from lcc_engine.case.tables.grid import (
    Cell,
    Grid,
    Measured,
    Unreadable,
    column_letters,
    text_of,
    texts_of,
)
from lcc_engine.case.tables.headers import Header
from lcc_engine.case.tables.numerals import decimal_marks, figure, read_number
from lcc_engine.case.tables.unit_names import conversion, on_calendar
from lcc_engine.case.tables.values import Value, ValueReader
from lcc_engine.errors import CaseError, Problem
from lcc_engine.formula.quantity import QuantityError

if TYPE_CHECKING:
    from lcc_engine.numerics.arrays import Array

_MOST_FAULTS = 20
_SAMPLED_ROWS = 2000
_INFINITE = {"inf", "+inf", "infinity", "infinite", "∞"}
# What a spreadsheet writes to a text file in place of a result.
_ERROR = re.compile(
    r"#(?:DIV/0!|N/A|NV|NAME\?|NULL!|NUM!|REF!|VALUE!|WERT!|BEZUG!|SPILL!|CALC!|#{2,})|Err:5[0-9]{2}"
)
# Their 1.1 and 1.2 are not decimals.
_LABELS = re.compile(
    r"(?:^|_)(?:id|no|nr|number|code|wbs|pos|position|item|name|rev|revision|version|ref|section)$"
)


class DataTable:
    """The data rows of one file or sheet, by column. `rows` holds the file's own number for each."""

    def __init__(
        self, grid: Grid, header: int, headers: dict[int, Header], rows: list[int]
    ) -> None:
        self.file, self.sheet, self.warnings = grid.file, grid.sheet, grid.warnings
        self.header_row = grid.line(header)
        self.rows = list(map(grid.line, rows))
        self.columns: dict[str, DataColumn] = {}
        self._grid, self._header, self._rows = grid, header, rows
        for position, each in sorted(headers.items()):
            if each.key in self.columns:
                self.columns[each.key]._twin = position
            else:
                self.columns[each.key] = DataColumn(self, position, each)

    def find(self, *keys: str) -> "DataColumn | None":
        """The first of these columns that is present."""
        return next((self.columns[key] for key in keys if key in self.columns), None)

    def problem(self, cause: str, remedy: str = "") -> Problem:
        return self._grid.problem(self._header, None, cause, remedy)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        marks: set[str] = set()
        for key, column in self.columns.items():
            texts = [
                text_of(cell)
                for cell in column._cells[:_SAMPLED_ROWS]
                if isinstance(cell, str) and cell
            ]
            numeric = 2 * sum(figure(text) is not None for text in texts[:50]) > len(texts[:50])
            if numeric and not _LABELS.search(key):
                marks |= decimal_marks(texts)
        return marks

    @cached_property
    def _date_orders(self) -> set[Order]:
        columns = (column for key, column in self.columns.items() if not _LABELS.search(key))
        return proven_orders(
            text_of(cell) for column in columns for cell in column._cells[:_SAMPLED_ROWS]
        )


class DataColumn:
    """One column. An `index` counts data rows from 0."""

    def __init__(self, table: DataTable, position: int, header: Header) -> None:
        self.key, self.header, self.unit = header.key, header.text, header.unit
        self._table, self._grid, self._position, self._header = table, table._grid, position, header
        self._twin: int | None = None

    def cell(self, index: int) -> str:
        return self._grid.address(self._table._rows[index], self._position)

    def problem(self, index: int, cause: str, remedy: str = "") -> Problem:
        return self._grid.problem(self._table._rows[index], self._position, cause, remedy)

    def texts(self) -> list[str]:
        """Trimmed, and "" for an empty cell."""
        return list(self._texts)

    def values(self) -> list[Value]:
        """None for an empty cell, and text for what is not a number."""
        return list(self._values)

    def numbers(self, *, required: bool = True, infinite: bool = False) -> "tuple[Array, str]":
        """The numbers in one unit, and that unit: the header's, or else the commonest. An empty cell is NaN."""
        import numpy as np

        values = self._values
        units = Counter(value.unit for value in values if isinstance(value, Measured))
        unit = self.unit or next((each for each, _ in units.most_common() if each), "")
        factors = {
            each: conversion(each, unit) if each or not unit else None
            for each in islice(units, 100)
        }
        numbers, faults = [], []
        for index, value in enumerate(values):
            if isinstance(value, Measured) and (factor := factors.get(value.unit)):
                numbers.append(value.number * factor)
            elif isinstance(value, Measured) and value == (0, ""):
                numbers.append(0.0)
            elif value is None and not required:
                numbers.append(math.nan)
            elif infinite and isinstance(value, str) and value.lower() in _INFINITE:
                numbers.append(math.inf)
            else:
                faults.append(index)
        self._refuse(faults, (self._not_a_number(index, unit) for index in faults))
        if mixed := [each for each in units if each and on_calendar(each) != on_calendar(unit)]:
            index = next(
                row
                for row, value in enumerate(values)
                if isinstance(value, Measured) and value.unit in mixed
            )
            cause = f'"{self._texts[index]}" is converted to {unit} at 24 hours a day'
            self._warn(
                index, cause, "If the hours are hours of use, give the whole column in hours."
            )
        return np.array(numbers, dtype=float), unit

    def dates(self, *, required: bool = True) -> list[datetime | None]:
        """None for an empty cell."""
        texts = self._texts
        typed = dict.fromkeys(
            text
            for cell, text in zip(self._cells, texts, strict=True)
            if type(cell) is not datetime
        )
        order = self._date_order(list(typed))
        known = {text: read_date(text, order) for text in typed}
        serials = {
            text: date
            for text in typed
            if not known[text] and (date := serial_date(_bare_number(text)))
        }
        if text := next(iter(serials), ""):
            cause = (
                f"{text} is read as a spreadsheet's number for the date {text_of(serials[text])}"
            )
            self._warn(texts.index(text), cause, "Format the column as dates.")
        known |= serials
        dates = [
            cell if type(cell) is datetime else known[text]
            for cell, text in zip(self._cells, texts, strict=True)
        ]
        faults = [
            index for index, date in enumerate(dates) if date is None and (required or texts[index])
        ]
        causes = (
            f'"{texts[index]}" is not a date' if texts[index] else f"{self._name} is empty"
            for index in faults
        )
        self._refuse(
            faults, (Unreadable(cause, "Write a date such as 2024-03-25.") for cause in causes)
        )
        return dates

    @property
    def _name(self) -> str:
        return self.header or self.key

    @cached_property
    def _cells(self) -> list[Cell]:
        position, rows = self._position, map(self._grid.rows.__getitem__, self._table._rows)
        return [cells[position] if position < len(cells) else "" for cells in rows]

    @cached_property
    def _texts(self) -> list[str]:
        if self._twin is not None:
            cause = f"columns {column_letters(self._position)} and {column_letters(self._twin)} are both {self.key}"
            raise CaseError(
                [
                    self._grid.problem(
                        self._table._header, self._twin, cause, "Rename or remove one."
                    )
                ]
            )
        texts = texts_of(self._cells)
        joined = "".join(texts)
        if "#" not in joined and "Err:" not in joined:
            return texts
        errors = {
            index: cell
            if isinstance(cell, Unreadable)
            else Unreadable(f"the cell shows {text}", "Correct its formula.")
            for index, text in enumerate(texts)
            if text.startswith(("#", "Err:"))
            and (isinstance(cell := self._cells[index], Unreadable) or _ERROR.fullmatch(text))
        }
        self._refuse(list(errors), errors.values())
        return texts

    @cached_property
    def _values(self) -> list[Value]:
        table = self._table
        return ValueReader(
            self._header,
            self._cells,
            self._texts,
            self._grid.separator,
            lambda: table._decimal_marks,
            self._warn,
        ).read()

    def _warn(self, index: int, cause: str, remedy: str) -> None:
        self._grid.warn([self._table._rows[index]], cause, remedy, self._position)

    def _refuse(self, indices: list[int], faults: Iterable[Unreadable]) -> None:
        listed = zip(indices[:_MOST_FAULTS], faults, strict=False)
        problems = [self.problem(index, fault.cause, fault.remedy) for index, fault in listed]
        if (more := len(indices) - _MOST_FAULTS) > 0:
            problems.append(
                self.problem(
                    indices[_MOST_FAULTS], f"{self._name} has {more:,} more bad cells from here on"
                )
            )
        if problems:
            raise CaseError(problems)

    def _not_a_number(self, index: int, unit: str) -> Unreadable:
        value, text = self._values[index], self._texts[index]
        if value is None:
            return Unreadable(f"{self._name} is empty", "Fill it in, or remove the row.")
        if isinstance(value, Measured) and not value.unit:
            return Unreadable(
                f'"{text}" has no unit, but other cells are in {unit}',
                "Put its unit in the header.",
            )
        if isinstance(value, Measured):
            return Unreadable(
                f'"{text}" cannot be converted to {unit}', f"Give all of {self._name} in one unit."
            )
        try:
            read_number(text, ".")
        except QuantityError as error:
            if text[0].isdigit() and "=" not in error.remedy and read_date(text, "day") is None:
                return Unreadable(error.cause, error.remedy)
        return Unreadable(
            f'{self._name} is "{text}", which is not a number', "Write one number, such as 12.5."
        )

    def _date_order(self, texts: list[str]) -> Order:
        orders = proven_orders(texts)
        if len(orders) > 1:
            day, month = (
                next(text for text in texts if order in proven_orders([text]))
                for order in sorted(orders)
            )
            cause = f'"{month}" has the month first, but "{day}" in {self.cell(self._texts.index(day))} has the day first'
            raise CaseError(
                [self.problem(self._texts.index(month), cause, "Write dates as 2024-03-25.")]
            )
        if order := next(iter(orders), None) or stated_order(self.header):
            return order
        either = (text for text in texts if not text[:4].isdigit())
        doubtful = next(
            (text for text in either if read_date(text, "day") != read_date(text, "month")), None
        )
        if doubtful is None:
            return "day"
        if len(self._table._date_orders) == 1:
            return next(iter(self._table._date_orders))
        index = self._texts.index(doubtful)
        remedy = f'Write dates as 2024-03-25, or head the column "{self._name} (dd/mm/yyyy)" or "(mm/dd/yyyy)".'
        # Hardly anyone who writes dates with points puts the month first.
        if "." in doubtful[:3]:
            self._warn(index, f'"{doubtful}" is read with the day first', remedy)
            return "day"
        raise CaseError(
            [self.problem(index, f'"{doubtful}" could have the day or the month first', remedy)]
        )


def _bare_number(text: str) -> float | None:
    return float(text.replace(",", ".")) if re.fullmatch("[0-9]{5}(?:[.,][0-9]+)?", text) else None
