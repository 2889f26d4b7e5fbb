"""Reads the figures of a cost sheet, in the currency and the multiple that it states."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from lcc_engine.case.cost_sheets.columns.heading import Heading
from lcc_engine.case.cost_sheets.columns.layout import Layout
from lcc_engine.case.cost_sheets.findings import Findings
from lcc_engine.case.tables.columns import DataColumn
from lcc_engine.case.tables.grid import Cell, Measured, Rescaled, Unreadable, text_of
from lcc_engine.case.tables.headers import Header, read_headers, with_units_row
from lcc_engine.case.tables.money.amounts import as_money
from lcc_engine.case.tables.money.captions import is_amount
from lcc_engine.case.tables.money.statements import MoneyStatement, one_currency
from lcc_engine.case.tables.numerals import (
    OTHER_MARK,
    decimal_marks,
    likelier_mark,
    open_mark,
    read_number,
    shifted,
)
from lcc_engine.case.tables.scales import Scale, read_scale, split_rate
from lcc_engine.case.tables.table import DataTable
from lcc_engine.case.tables.unit_names import is_currency
from lcc_engine.errors import Refusal
from lcc_engine.formula.quantity import QuantityError
from lcc_engine.numerics.arrays import Array

# The name under which the user gives a unit or a code to all the columns of money.
AMOUNT = "amount"

# A dash, with the currency sign that an accounting format puts beside it.
_NOTHING = re.compile(r"[^\w%#?]*[-–—−][^\w%#?]*|nil|none|incl(?:\.|uded)?(?: above| below)?", re.I)
_IN_BRACKETS = re.compile(r".*[(\[]([^()\[\]]+)[)\]][ *:]*")
_THREE_DIGITS = re.compile(r"[.,][0-9]{3}")
_SMALL_WHOLE = re.compile(r"[^0-9]*[1-9][0-9]{1,2}[^0-9]*")
_SEVERAL = 3
_FINEST_DECIMAL = 6
# Rounding to whole money is allowed for, unless it is more than this share of the largest figure.
_IMMATERIAL = 1e-4


@dataclass
class Figures:
    """The figures of a sheet. Rows and columns are those of the grid.

    Attributes:
        table: The shared reading of the same cells.
        by_column: Each column of money, with NaN for a cell that is empty or cannot be read.
        positions: The place of each row in those arrays.
        faults: The cells that cannot be read, by row and column.
        currencies: The currency of each row for which one is stated.
        other_units: The unit of each row that is in something other than money.
        money: What is stated for each column.
        step: The step to which most rows are rounded.
    """

    table: DataTable
    by_column: dict[int, Array]
    positions: dict[int, int]
    faults: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    currencies: dict[int, str] = field(default_factory=dict)
    other_units: dict[int, str] = field(default_factory=dict)
    money: dict[int, MoneyStatement] = field(default_factory=dict)
    step: float = 0.0

    def of(self, row: int, columns: Iterable[int]) -> Array:
        """The figures of one row in some columns."""
        return np.array([self.by_column[column][self.positions[row]] for column in columns])

    @property
    def currency(self) -> str:
        """The commonest currency, or "" if none is stated."""
        return next((code for code, _ in Counter(self.currencies.values()).most_common()), "")


class FigureReader:
    """Reads the columns of money through the shared table, and then the units of single rows.

    Args:
        heading: The headers of the sheet.
        layout: What its columns are for.
        rows: The rows of the grid that hold lines, totals or the names of groups.
        findings: Gets what is in doubt.
    """

    def __init__(
        self, heading: Heading, layout: Layout, rows: list[int], findings: Findings
    ) -> None:
        self.grid = findings.grid
        self.findings = findings
        self.layout = layout
        self.rows = rows
        self._labels = {*layout.tiers, layout.roles.get("code"), layout.roles.get("level")}
        named = replace(findings.file.table, columns={}, codes={}, where=(), ignore=())
        headers = {column: self._header(heading, column) for column in layout.headers}
        table = DataTable(self.grid, heading.year_row, headers, rows, named)
        self.found = Figures(table, {}, {row: position for position, row in enumerate(rows)})
        self.powers = [0]

    def _header(self, heading: Heading, column: int) -> Header:
        """What the headers of a column say together, under a key that no other column has."""
        text = heading.text(column)
        if column not in self.layout.money:
            # By such a key, the header is known to be the corner of the table.
            key = f"column_{column}_line" if column in self._labels else f"column_{column}"
            text = ", ".join(heading.texts.get(column, ()))
            return read_headers({column: text}, ())[column]._replace(key=key)
        header = Header(f"column_{column}", text)
        # A corner that is not the first, and names only a currency, is no caption.
        corner = heading.text(self.layout.tiers[-1])
        if self.layout.tiers[-1] != min(self.layout.headers) and not _money_in(corner, 0).power:
            header = header.stating(_money_in(corner, 0))
        for part in heading.texts.get(column, ()):
            header = with_units_row(header, _money_in(part, column))
        return header

    def read(self) -> Figures:
        """The figures.

        Raises:
            CaseError: If the sheet contradicts itself on its currency or multiple.
        """
        table = self.found.table
        columns = [
            as_money(table, column, AMOUNT)
            for column in table.columns.values()
            if column.position in self.layout.money
        ]
        self.powers += [column.stated.power for column in columns]
        mark = self._decimal_mark()
        known = len(self.grid.warnings)
        for column in columns:
            self.found.money[column.position] = column.stated.scale.money
            self.found.by_column[column.position] = self._numbers(column, mark)
        # A doubt about one row would be repeated in every year.
        once = {(doubt.line, doubt.remedy): doubt for doubt in self.grid.warnings[known:][::-1]}
        self.grid.warnings[known:] = list(once.values())[::-1]
        self._apply_units_of_rows()
        self.found.step = self._step()
        return self.found

    def _decimal_mark(self) -> str:
        """One decimal mark for all the years. Only an amount in thousands has three decimals."""
        places = {
            text_of(cell): (row, column)
            for row in self.rows[::-1]
            for column in self.layout.money[::-1]
            if isinstance(cell := self.grid.cell(row, column), str) and cell
        }
        texts = list(places)[::-1]
        doubtful = list(filter(open_mark, texts))
        proven = decimal_marks(texts)
        if not doubtful or len(proven) == 1:
            return next(iter(proven), ".")
        written = set(map(open_mark, doubtful))
        # Whatever wrote 1.200 for one and a fifth would have written 950.000, not 950.
        has_small_wholes = sum(bool(_SMALL_WHOLE.fullmatch(text)) for text in texts) >= _SEVERAL
        if len(written) == 1 and (has_small_wholes or not any(self.powers)):
            return OTHER_MARK[written.pop()]
        mark, is_certain = likelier_mark(texts, doubtful, proven, self.grid.separator)
        if not is_certain or len(written) > 1:
            text = doubtful[0]
            row, column = places[text]
            taken = text_of(read_number(text, mark).number)
            other = text_of(read_number(text, OTHER_MARK[mark]).number)
            remedy = "If that is wrong, save the sheet as .xlsx, or without thousands marks."
            self.grid.warn([row], f'"{text}" is read as {taken}, not {other}', remedy, column)
        return mark

    def _numbers(self, column: DataColumn, mark: str) -> Array:
        """One column. What is no money is taken out first, since it may be in a row of notes."""
        numbers = np.full(len(self.rows), np.nan)
        retyped = {}
        for index, row in enumerate(self.rows):
            cell = self.grid.cell(row, column.position)
            text = text_of(cell)
            if isinstance(cell, Rescaled):
                self.powers.append(cell.shown_power)
            if not text:
                continue
            retyped[index] = ""
            if _NOTHING.fullmatch(text):
                numbers[index] = 0
            elif (measured := _measured(cell, mark)) is None:
                self.found.faults[row, column.position] = self._fault(cell)
            elif measured.unit and not _is_money(measured.unit):
                numbers[index] = measured.number
                self.found.other_units[row] = measured.unit
            elif isinstance(cell, str):
                retyped[index] = _beyond_doubt(text, mark)
            else:
                del retyped[index]
        for index, value in enumerate(column.with_texts(retyped).values()):
            row = self.rows[index]
            if isinstance(value, Measured):
                numbers[index] = value.number
                self._note_currency(row, column.position, value)
            elif value is not None:
                cell = self.grid.cell(row, column.position)
                self.found.faults[row, column.position] = self._fault(cell)
        return numbers

    def _note_currency(self, row: int, column: int, value: Measured) -> None:
        currency = split_rate(value.unit)[0]
        if value.unit and not _is_money(value.unit):
            remedy = f"If it is money, {self.findings.file.table.advice('units', AMOUNT, 'EUR')}."
            self.found.faults[row, column] = Unreadable(f"the cell is in {value.unit}", remedy)
        elif currency and value.number:
            first = self.found.currencies.setdefault(row, currency)
            if not one_currency(first, currency):
                cause = f"the row is in both {first} and {currency}"
                self.found.faults[row, column] = Unreadable(cause, "Give each currency a row.")

    def _fault(self, cell: Cell) -> Unreadable:
        if isinstance(cell, Unreadable):
            return cell
        text = text_of(cell)
        if text.startswith("#"):
            return Unreadable(f"the cell shows {text}", "Correct its formula.")
        cause = f'the cell says "{text}", which is no amount'
        if any(map(str.isdigit, text)):
            return Unreadable(cause, "Write one amount there, and any remark in another column.")
        table = self.findings.file.table
        setting = table.how_to("codes", f"{AMOUNT}.{text}", "0")
        if table.entry is not None:
            setting = f"codes = {{ {table.how_to('amount', text, '0')} }}"
        remedy = f"Fill it in. To count it as nothing, {table.adding(setting)}."
        return Unreadable(cause, remedy)

    def _apply_units_of_rows(self) -> None:
        """A row may have a unit of its own: in a column of units, or after its name or heading."""
        in_column = self._units_in_column()
        of_heading = None
        for position, row in enumerate(self.rows):
            scale = in_column.get(row) or self._unit_after_name(row)
            if np.isnan(self.found.of(row, self.layout.money)).all():
                of_heading = scale if scale and _is_money(scale.unit) else None
            elif scale := scale or of_heading:
                self._apply(row, position, scale)

    def _units_in_column(self) -> dict[int, Scale]:
        """A column of units is that of the figures if most are money, and else of a quantity."""
        column = self.layout.roles.get("unit")
        if column is None:
            return {}
        texts = {row: text for row in self.rows if (text := text_of(self.grid.cell(row, column)))}
        scales = {row: _scale_in(text) or Scale(text) for row, text in texts.items()}
        money = [scale for scale in scales.values() if _is_money(scale.unit)]
        if len(money) < len(scales) / 2:
            del self.layout.roles["unit"]
            return {}
        if len(set(money)) == 1:
            return dict.fromkeys(self.rows, money[0]) | scales
        return scales

    def _unit_after_name(self, row: int) -> Scale | None:
        for column in reversed(self.layout.tiers):
            if aside := _IN_BRACKETS.fullmatch(text_of(self.grid.cell(row, column))):
                scale = _scale_in(aside[1])
                # "(A)" and "(m)" are more likely marks of footnotes than units.
                is_mark = len(aside[1]) == 1 and aside[1] not in "h%$€£¥"
                return scale if scale and scale.unit and not is_mark else None
        return None

    def _apply(self, row: int, position: int, scale: Scale) -> None:
        if not _is_money(scale.unit):
            self.found.other_units.setdefault(row, scale.unit)
            return
        self.found.currencies[row] = scale.money.currency
        if not scale.power:
            return
        self.powers.append(scale.power)
        for column, numbers in self.found.by_column.items():
            stated = self.found.money[column]
            if not isinstance(self.grid.cell(row, column), Rescaled):
                numbers[position] = shifted(float(numbers[position]), scale.power - stated.power)
            if stated.power not in (0, scale.power):
                cause = f"this row is read in {scale}, although the sheet is in {stated}"
                self.grid.warn([row], cause, "If that is wrong, correct the row's unit.")

    def _step(self) -> float:
        """The last digit that most rows show, which is never more than one of the sheet's units."""
        block = np.abs(np.nan_to_num(np.array(list(self.found.by_column.values())).T))
        block = block[block.any(axis=1)]
        if not block.size:
            return 0.0
        top = max(self.powers)
        powers = np.full(len(block), -_FINEST_DECIMAL)
        for power in range(-_FINEST_DECIMAL, top + 1):
            in_steps = block / 10.0**power
            is_whole = np.isclose(in_steps, np.round(in_steps), rtol=1e-13, atol=0).all(axis=1)
            powers[is_whole] = power
        usual = np.sort(powers)[(len(powers) - 1) // 2]
        return max(10.0**usual, min(1.0, _IMMATERIAL * float(block.max())))


def _money_in(text: str, column: int) -> Scale:
    """What one header of a year says about its money: "FY27 ($K)", "£000", "nominal"."""
    whole = _scale_in(text)
    if whole and (_is_money(whole.unit) or not whole.unit) and not re.search("[1-9]", text):
        return whole
    stated = read_headers({column: text}, ())[column].scale
    return stated if _is_money(stated.unit) else stated._replace(unit="")


def _scale_in(text: str) -> Scale | None:
    try:
        return read_scale(text)
    except Refusal:
        return None


def _is_money(unit: str) -> bool:
    currency, per = split_rate(unit)
    return is_currency(currency) and is_amount(per)


def _measured(cell: Cell, mark: str) -> Measured | None:
    """The number in a cell with its own unit, or None if it holds none."""
    if isinstance(cell, Measured):
        return cell
    if isinstance(cell, float):
        return Measured(cell, "")
    if not isinstance(cell, str):
        return None
    try:
        number, unit, _ = read_number(text_of(cell), mark)
    except QuantityError:
        return None
    if not unit or _is_money(unit):
        return Measured(number, unit)
    # Money in words that only a caption may use, such as 10円, must not pass for a quantity.
    scale = read_scale(unit)
    return Measured(number, unit) if scale and not _is_money(scale.unit) else None


def _beyond_doubt(text: str, mark: str) -> str:
    """A number such as 1,234, written so that it can be read in one way only."""
    written = open_mark(text)
    if not written:
        return text
    if written == mark:
        return _THREE_DIGITS.sub(r"\g<0>0", text, count=1)
    return text.replace(written, "", 1)
