"""Turns the cells of one column into numbers with units, deciding once for all of them what is in doubt."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

from lcc_engine.case.tables.grid import Cell, Measured, text_of
from lcc_engine.case.tables.headers import Header
from lcc_engine.case.tables.numerals import (
    OTHER_MARK,
    decimal_marks,
    is_clock,
    likelier_mark,
    open_mark,
    read_number,
    shifted,
)
from lcc_engine.case.tables.unit_names import conversion, is_currency, is_unit, same_currency
from lcc_engine.formula.quantity import QuantityError

Value = Measured | str | bool | None

_TRUTH = {
    **dict.fromkeys(("true", "wahr", "vrai", "verdadero"), True),
    **dict.fromkeys(("false", "falsch", "faux", "falso"), False),
}
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,2})?")
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
_PROVES_POINT = re.compile(r"\.(?![0-9]{3}\n|[-\n])|\n-?0\.")
_NOT_A_WORD = re.compile(
    rf"\n(?:[^\w\n]|\d|[A-Z]{{0,2}}\$|[A-Za-z]{{3}}[-( ]*\d|(?i:{'|'.join(_TRUTH)})\n)"
)
_OWN_MAGNITUDE = re.compile(r"[0-9] ?[^\W\d_eE]")


@dataclass
class ValueReader:
    header: Header
    cells: list[Cell]
    texts: list[str]
    separator: str
    file_marks: Callable[[], set[str]]
    warn: Callable[[int, str, str], None]  # takes a data row, a cause and a remedy

    def __post_init__(self) -> None:
        self._warned: set[str] = set()

    def read(self) -> list[Value]:
        values = (
            self._from_cells()
            if set(map(type, self.cells)) != {str}
            else self._from_texts(self.texts)
        )
        if self.header.aside:
            bare = (text for text, value in zip(self.texts, values, strict=True) if _is_bare(value))
            cause = f'"{self.header.aside}" in the header is not a unit, so the numbers are read without it'
            if text := next(bare, ""):
                self._doubt(
                    "aside",
                    text,
                    cause,
                    "If it changes what they mean, put their unit in the header.",
                )
        return values

    def _doubt(self, kind: str, text: str, cause: str, remedy: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self.warn(self.texts.index(text), cause, remedy)

    def _from_cells(self) -> list[Value]:
        pairs = list(zip(self.cells, self.texts, strict=True))
        typed = iter(self._from_texts([text for cell, text in pairs if type(cell) is str]))
        return [
            next(typed) if type(cell) is str else self._from_stored(cell, text)
            for cell, text in pairs
        ]

    def _from_texts(self, texts: list[str]) -> list[Value]:
        # Most columns are all plain numbers or all words, which one look at the whole of them shows.
        joined = "\n".join(["", *texts, ""])
        if not self.header.power and _is_plain(joined):
            with suppress(ValueError):
                return _measured(map(float, texts), self.header.unit)
        if not _NOT_A_WORD.search(joined):
            return [text or None for text in texts]
        distinct = list(dict.fromkeys(texts))
        mark = "." if _is_plain(joined) else self._decimal_mark(distinct)
        plain = (
            list(filter(_PLAIN.fullmatch, distinct))
            if mark == "." and not self.header.power
            else []
        )
        known = dict(zip(plain, _measured(map(float, plain), self.header.unit), strict=True))
        known |= {text: self._from_text(text, mark) for text in distinct if text not in known}
        return list(map(known.__getitem__, texts))

    def _decimal_mark(self, texts: list[str]) -> str:
        marked = [text for text in texts if "." in text or "," in text or not text.isascii()]
        if not any(map(open_mark, marked)):
            return "."
        proven = decimal_marks(marked)
        if len(proven) == 1:
            return proven.pop()
        doubtful = list(filter(open_mark, marked))
        mark, certain = likelier_mark(texts, doubtful, proven or self.file_marks(), self.separator)
        if not certain or len(set(map(open_mark, doubtful))) > 1:
            taken, other = (
                text_of(read_number(doubtful[0], each).number) for each in (mark, OTHER_MARK[mark])
            )
            name = "point" if mark == "." else "comma"
            cause = f'"{doubtful[0]}" is read as {taken}, not {other}: this column is taken to have a decimal {name}'
            remedy = "To leave no doubt, write the numbers without thousands marks, and not with three decimals."
            self._doubt("mark", doubtful[0], cause, remedy)
        return mark

    def _from_text(self, text: str, mark: str) -> Value:
        if not text:
            return None
        if (
            text[0].isalpha()
            and not is_currency(text[:3].rstrip("0123456789 "))
            and "$" not in text
        ):
            return _TRUTH.get(text.lower(), text)
        try:
            number, unit, reading = read_number(text, mark)
        except QuantityError:
            return text
        if " " in unit and "/" not in unit and not unit.startswith("per ") and not is_unit(unit):
            return text
        if reading:
            self._doubt("reading", text, f'in "{text}", {reading.rstrip(".")}', "")
        if self.header.unit and is_clock(text) and (conversion(self.header.unit, "h") or 1) < 1:
            cause = f'"{text}" is read as hours and minutes, although the header says {self.header.unit}'
            self._doubt("clock", text, cause, "Write minutes and seconds as 0:01:30.")
        return self._under_header(number, unit, text)

    def _from_stored(self, cell: Cell, text: str) -> Value:
        if isinstance(cell, float):
            return Measured(shifted(cell, self.header.power), self.header.unit)
        if isinstance(cell, Measured):
            return self._under_header(cell.number, cell.unit, text)
        return cell if isinstance(cell, bool) else text

    def _under_header(self, number: float, unit: str, text: str) -> Measured:
        """A cell's unit wins, but a currency sign says only which money: "€70" under "(EUR/h)" is a rate."""
        header = self.header
        if not unit and not (header.power and _OWN_MAGNITUDE.search(text)):
            return Measured(shifted(number, header.power), header.unit)
        power = 0
        if is_currency(unit):
            money, per = re.split(r"(?=/| per |^per |$)", header.unit, maxsplit=1)
            if not money or is_currency(money):
                agrees = not money or same_currency(unit, money)
                if not agrees:
                    cause = f'"{text}" is read in {unit}, although the header says {money}'
                    self._doubt("currency", text, cause, "Correct the header or the cell's format.")
                # A column formatted as money is still in thousands; one cell with a sign of its own is not.
                power = header.power if agrees and header.power and self._all_have_units else 0
                unit = (money if money and agrees else unit) + (
                    f" {per}" if per.startswith("per") else per
                )
        value = Measured(shifted(number, power), unit or header.unit)
        if header.power:
            cause = f'"{text}" under "{header.text}" is read as {text_of(value).strip()}'
            self._doubt(
                "multiple",
                text,
                cause,
                "Give the multiple and the unit in the header or the cells, not both.",
            )
        return value

    @cached_property
    def _all_have_units(self) -> bool:
        return not any(re.fullmatch(r"[-+(]?[0-9][0-9.,' ]*\)?", text) for text in self.texts)


def _is_plain(joined: str) -> bool:
    """Whether the cells hold only digits, minus signs and points, and any points are proven to be decimal."""
    shape = joined.translate(_DIGITS_TO_ZERO)
    if shape.strip("0.-\n") or "0" * 30 in shape or re.search(r"\.0*\.", shape):
        return False
    return "." not in joined or bool(_PROVES_POINT.search(joined))


def _measured(numbers: Iterable[float], unit: str) -> list[Value]:
    """Twice as fast as calling `Measured`, whose constructor is written in Python."""
    return list(map(tuple.__new__, repeat(Measured), zip(numbers, repeat(unit))))


def _is_bare(value: Value) -> bool:
    return isinstance(value, Measured) and not value.unit
