"""Turns the cells of one column into numbers with units, settling each doubt once for them all."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat

from lcc_engine.case.tables.grid import Cell, Measured, text_of
from lcc_engine.case.tables.headers import Header
from lcc_engine.case.tables.money.scaling import Scaling
from lcc_engine.case.tables.numerals import (
    OTHER_MARK,
    decimal_marks,
    is_clock,
    likelier_mark,
    open_mark,
    read_number,
    shifted,
)
from lcc_engine.case.tables.records import Records
from lcc_engine.case.tables.unit_names import conversion, is_currency, is_unit
from lcc_engine.formula.quantity import QuantityError

Value = Measured | str | bool | None

_TRUTH = {
    **dict.fromkeys(("true", "wahr", "vrai", "verdadero"), True),
    **dict.fromkeys(("false", "falsch", "faux", "falso"), False),
}
# A number that `float` reads rightly, once the point is known to be decimal.
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,2})?")
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
_TOO_MANY_DIGITS = "0" * 30
# The next two are searched for in a whole column, with a line break before and after each cell.
_PROVES_POINT = re.compile(r"\.(?![0-9]{3}\n|[-\n])|\n-?0\.")
_NOT_A_WORD = re.compile(
    rf"\n(?:[^\w\n]|\d|[A-Z]{{0,2}}\$|[A-Za-z]{{3}}[-( ]*\d|(?i:{'|'.join(_TRUTH)})\n)"
)


@dataclass
class ValueReader:
    """Reads the values of one column.

    Attributes:
        header: What the column's header says.
        cells: Its cells.
        texts: The text of each cell.
        records: The table that it is in, whose other columns can settle the decimal mark.
        warn: Takes the index of a cell, a cause and a remedy.
    """

    header: Header
    cells: list[Cell]
    texts: list[str]
    records: Records
    warn: Callable[[int, str, str], None]
    _warned_of: set[str] = field(default_factory=set, init=False)

    def read(self) -> list[Value]:
        """The value of each cell, with None for an empty one and text for what is not a number."""
        if self.header.conflict:
            raise self._scaling.refusal(self.header.conflict)
        is_all_text = set(map(type, self.cells)) == {str}
        values = self._from_texts(self.texts) if is_all_text else self._from_cells()
        if self.header.aside:
            self._warn_of_aside(values)
        return values

    @cached_property
    def _scaling(self) -> Scaling:
        return Scaling(self.header, self.cells, self.texts, self.records, self._warn_once)

    def _warn_once(self, topic: str, text: str, cause: str, remedy: str) -> None:
        """Warn at the first cell with this text, unless the column has a warning on this topic."""
        if topic not in self._warned_of:
            self._warned_of.add(topic)
            self.warn(self.texts.index(text), cause, remedy)

    def _warn_of_aside(self, values: list[Value]) -> None:
        for text, value in zip(self.texts, values, strict=True):
            if isinstance(value, Measured) and not value.unit:
                cause = (
                    f'"{self.header.aside}" in the header is not a unit, '
                    "so the numbers are read without it"
                )
                remedy = "If it changes what they mean, put their unit in the header."
                self._warn_once("aside", text, cause, remedy)
                return

    def _from_cells(self) -> list[Value]:
        """The values of a workbook's column, in which stored values and texts may be mixed."""
        pairs = list(zip(self.cells, self.texts, strict=True))
        typed = iter(self._from_texts([text for cell, text in pairs if type(cell) is str]))
        return [
            next(typed) if type(cell) is str else self._from_stored(cell, text)
            for cell, text in pairs
        ]

    def _from_texts(self, texts: list[str]) -> list[Value]:
        # Most columns are all plain numbers or all words, which one look at the whole shows.
        joined = "\n".join(["", *texts, ""])
        is_plain = _is_plain(joined)
        if is_plain and not self.header.power:
            with suppress(ValueError):
                return _measured(map(float, texts), self.header.unit)
        if not _NOT_A_WORD.search(joined):
            return [text or None for text in texts]

        distinct = list(dict.fromkeys(texts))
        mark = "." if is_plain else self._decimal_mark(distinct)
        known: dict[str, Value] = {}
        if mark == "." and not self.header.power:
            plain = list(filter(_PLAIN.fullmatch, distinct))
            known.update(zip(plain, _measured(map(float, plain), self.header.unit), strict=True))
        known |= {text: self._from_text(text, mark) for text in distinct if text not in known}
        return list(map(known.__getitem__, texts))

    def _decimal_mark(self, texts: list[str]) -> str:
        """The decimal mark of the column: as its cells prove it, or else the likelier one."""
        marked = [text for text in texts if "." in text or "," in text or not text.isascii()]
        if not any(map(open_mark, marked)):
            return "."
        proven = decimal_marks(marked)
        if len(proven) == 1:
            return proven.pop()
        doubtful = list(filter(open_mark, marked))
        file_marks = proven or self.records.decimal_marks
        mark, is_certain = likelier_mark(texts, doubtful, file_marks, self.records.grid.separator)
        if not is_certain or len(set(map(open_mark, doubtful))) > 1:
            self._warn_of_mark(doubtful[0], mark)
        return mark

    def _warn_of_mark(self, text: str, mark: str) -> None:
        taken = text_of(read_number(text, mark).number)
        other = text_of(read_number(text, OTHER_MARK[mark]).number)
        name = "point" if mark == "." else "comma"
        cause = (
            f'"{text}" is read as {taken}, not {other}: '
            f"this column is taken to have a decimal {name}"
        )
        remedy = (
            "To leave no doubt, write the numbers without thousands marks, "
            "and not with three decimals."
        )
        self._warn_once("mark", text, cause, remedy)

    def _from_text(self, text: str, mark: str) -> Value:
        if not text:
            return None
        if _is_word(text):
            return _TRUTH.get(text.lower(), text)
        try:
            number, unit, reading = read_number(text, mark)
        except QuantityError:
            return text
        # Several words after a number are a description, such as "3 way valve".
        if " " in unit and "/" not in unit and not unit.startswith("per ") and not is_unit(unit):
            return text
        if reading:
            self._warn_once("reading", text, f'in "{text}", {reading.rstrip(".")}', "")
        stated = self.header.unit
        if stated and is_clock(text) and _is_shorter_than_an_hour(stated):
            cause = f'"{text}" is read as hours and minutes, although the header says {stated}'
            self._warn_once("clock", text, cause, "Write minutes and seconds as 0:01:30.")
        return self._scaling.typed(number, unit, text)

    def _from_stored(self, cell: Cell, text: str) -> Value:
        if isinstance(cell, float):
            return Measured(shifted(cell, self.header.power), self.header.unit)
        if isinstance(cell, Measured):
            return self._scaling.formatted(cell, text)
        return cell if isinstance(cell, bool) else text


def _is_word(text: str) -> bool:
    """Whether a text begins with a letter that is not part of a currency, as in EUR 5 or US$5."""
    if not text[0].isalpha():
        return False
    return not is_currency(text[:3].rstrip("0123456789 ")) and "$" not in text


def _is_shorter_than_an_hour(unit: str) -> bool:
    hours = conversion(unit, "h")
    return hours is not None and 0 < hours < 1


def _is_plain(joined: str) -> bool:
    """Whether the cells hold only digits, minus signs and points that are proven to be decimal."""
    shape = joined.translate(_DIGITS_TO_ZERO)
    if shape.strip("0.-\n") or _TOO_MANY_DIGITS in shape or re.search(r"\.0*\.", shape):
        return False
    return "." not in joined or bool(_PROVES_POINT.search(joined))


def _measured(numbers: Iterable[float], unit: str) -> list[Value]:
    """Numbers in one unit. This is twice as fast as the constructor, which is written in Python."""
    return list(map(tuple.__new__, repeat(Measured), zip(numbers, repeat(unit))))
