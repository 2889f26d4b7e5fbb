"""Joins what a cell or its number format says with what is stated for its whole column.

A multiple counts once, however many places state it, and it describes the number that a reader of
the sheet sees.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from lcc_engine.case.tables.grid import Cell, Measured, Rescaled, text_of
from lcc_engine.case.tables.headers import Header
from lcc_engine.case.tables.money.statements import MoneyStatement, one_currency
from lcc_engine.case.tables.money.tokens import power_of, tokens
from lcc_engine.case.tables.numerals import read_number, shifted
from lcc_engine.case.tables.records import Records
from lcc_engine.case.tables.scales import Conflict, Scale, split_rate
from lcc_engine.case.tables.unit_names import is_currency
from lcc_engine.errors import CaseError
from lcc_engine.formula.quantity import QuantityError

_LETTER_AFTER_DIGIT = re.compile(r"[0-9] ?[^\W\d_eE]")


@dataclass
class Scaling:
    """Gives the numbers of one column their unit and multiple.

    Attributes:
        header: What is stated for the column.
        cells: Its cells.
        texts: The text of each cell.
        records: The table that it is in.
        warn: Takes a topic, the text of a cell, a cause and a remedy.
    """

    header: Header
    cells: list[Cell]
    texts: list[str]
    records: Records
    warn: Callable[[str, str, str, str], None]

    def typed(self, number: float, unit: str, text: str) -> Measured:
        """The value of a cell's text, which has been read as this number and unit."""
        header = self.header
        is_money = is_currency(split_rate(unit)[0])
        power = own_power(text) if header.power and (is_money or not unit) else 0
        if not unit and not power:
            return Measured(shifted(number, header.power), header.unit)
        is_exception = self._is_foreign(unit) and not self._is_throughout(unit)
        value = Measured(number, self._unit(unit, text, is_format=False))
        if not header.power or (power == header.power and not is_exception):
            return value
        if power and not is_exception and not header.is_given and self._all_have_multiples:
            stated = Scale(value.unit)
            cause = f'"{text}" has its own multiple, but {self._statement}'
            raise self.refusal(Conflict(cause, (stated,)), text)
        if is_currency(unit) and not power and not is_exception and self._signs_are_ornament:
            return Measured(shifted(number, header.power), value.unit)
        self._warn_of_multiple(text, value)
        return value

    def formatted(self, cell: Measured, text: str) -> Measured:
        """The value of a stored number, to which its format gives a unit or a multiple."""
        value = Measured(cell.number, self._unit(cell.unit, text, is_format=True))
        if isinstance(cell, Rescaled):
            return Measured(self._as_shown(cell, text), value.unit)
        if is_currency(split_rate(cell.unit)[0]):
            return Measured(shifted(cell.number, self.header.power), value.unit)
        if self.header.power:
            self._warn_of_multiple(text, value)
        return value

    def refusal(self, conflict: Conflict, text: str | None = None) -> CaseError:
        """The error of a conflict: at the first cell with this text, or else at the header."""
        first, *others = dict.fromkeys(map(str, conflict.choices))
        remedy = f"Correct the file, or say which holds: {self._advice(first)}"
        remedy += "".join(f', or the same with "{other}"' for other in others)
        records = self.records
        row = records.header if text is None else records.rows[self.texts.index(text)]
        position = records.positions[self.header.key]
        return CaseError([records.grid.problem(row, position, conflict.cause, f"{remedy}.")])

    def _advice(self, unit: str) -> str:
        return self.records.named.advice("units", self.header.unit_key or self.header.key, unit)

    @property
    def _statement(self) -> str:
        """What is stated for the column, and where: "the title says thousands of EUR"."""
        stated = MoneyStatement(self.header.unit, self.header.power)
        return f"{self.header.source} says {stated}"

    def _as_shown(self, cell: Rescaled, text: str) -> float:
        """The number in a cell whose format has a multiple, which is not applied a second time."""
        header = self.header
        shown_in = MoneyStatement(power=cell.shown_power)
        if header.power in (0, cell.shown_power):
            number = cell.number
        elif header.is_given:
            number = shifted(cell.number, header.power - cell.shown_power)
        elif cell.stored != cell.number == shifted(cell.stored, header.power):
            # The header describes the stored number, and the format the one that is shown.
            number = cell.number
        elif cell.number:
            cause = f"the cell's format shows {shown_in}, but {self._statement}"
            unit = header.unit or cell.unit
            choices = (Scale(unit, header.power), Scale(unit, cell.shown_power))
            raise self.refusal(Conflict(cause, choices), text)
        else:
            return 0.0
        self.records.note(f"cells that are formatted in {shown_in} are read at their full amount")
        return number

    def _is_foreign(self, unit: str) -> bool:
        """Whether a cell's unit has a currency other than the column's."""
        own = split_rate(unit)[0]
        stated = self.header.scale.money.currency
        return bool(stated) and is_currency(own) and not one_currency(own, stated)

    def _unit(self, unit: str, text: str, *, is_format: bool) -> str:
        """The unit of a cell. A currency says only which money: "€70" under "(EUR/h)" is a rate."""
        own, own_per = split_rate(unit)
        stated, per = split_rate(self.header.unit)
        if not unit:
            return self.header.unit
        if not is_currency(own) or (stated and not is_currency(stated)):
            return unit
        per = own_per or per
        if not self._is_foreign(unit):
            return (stated or own) + per
        is_throughout = self._is_throughout(unit)
        if self.header.is_given and is_throughout:
            self.records.note(f"the {own} in the cells of {self.header.name} is read as {stated}")
            return stated + per
        if not self.header.is_given and (is_throughout or is_format):
            raise self._currency_refusal(own, text, is_format=is_format)
        cause = f'"{text}" is read in {own}, although {self.header.source} says {stated}'
        self.warn("currency", text, cause, "If that is wrong, correct the cell.")
        return own + per

    def _currency_refusal(self, own: str, text: str, *, is_format: bool) -> CaseError:
        stated, per = split_rate(self.header.unit)
        subject = "the cell's format" if is_format else f'"{text}"'
        cause = f"{subject} is in {own}, but {self.header.source} says {stated}"
        power = self.header.power
        choices = [Scale(stated + per, power), Scale(own + per, power)]
        if self._is_throughout(own):
            return self.refusal(Conflict(cause, tuple(choices)), text)
        remedy = (
            f"Correct its format. If it is in {own}, {self._advice(str(choices[0]))}: "
            "a cell that differs from the others then keeps its currency."
        )
        row = self.records.rows[self.texts.index(text)]
        position = self.records.positions[self.header.key]
        return CaseError([self.records.grid.problem(row, position, cause, remedy)])

    def _warn_of_multiple(self, text: str, value: Measured) -> None:
        cause = f'"{text}" is read as {text_of(value)}, although {self._statement}'
        remedy = "Give the multiple and the unit for the column or in the cells, not both."
        self.warn("multiple", text, cause, remedy)

    @cached_property
    def _units(self) -> dict[str, str]:
        """For the text of each number but zero, from the top, the unit that its cell gives it."""
        units = {}
        for text, cell in dict(zip(self.texts, self.cells, strict=True)).items():
            with suppress(QuantityError):
                number, unit = cell if isinstance(cell, Measured) else read_number(text, ".")[:2]
                if number:
                    units[text] = split_rate(unit)[0]
        return units

    @cached_property
    def _distinct_units(self) -> set[str]:
        return set(self._units.values())

    def _is_throughout(self, unit: str) -> bool:
        """Whether every number of the column has the currency of this unit."""
        own = split_rate(unit)[0]
        return all(other and one_currency(own, other) for other in self._distinct_units)

    @cached_property
    def _all_have_multiples(self) -> bool:
        return all(own_power(text) not in (0, self.header.power) for text in self._units)

    @cached_property
    def _signs_are_ornament(self) -> bool:
        """Whether the currency signs are the column's style, and so leave its multiple in force.

        They are if every number has one, or if the first has, as in a financial statement.
        One cell with a sign of its own, among bare numbers, is taken as it stands.
        """
        first = next(iter(self._units), "")
        return "" not in self._distinct_units or is_currency(first.lstrip("(-")[:1])


def own_power(cell: Cell) -> int:
    """The multiple in a cell's own format, or in its text as in "$12k"; 0 if it has none."""
    if isinstance(cell, Rescaled):
        return cell.shown_power
    if not isinstance(cell, str) or not _LETTER_AFTER_DIGIT.search(cell):
        return 0
    named = (token for token in tokens(cell) if token.text[0].isalpha())
    return next((power_of(token) for token in named if token.kind in ("multiple", "letter")), 0)
