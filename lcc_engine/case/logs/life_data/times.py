"""Reads the columns of times of one log into one unit, wherever the file says what that is."""

import re

from lcc_engine.case.logs.life_data.cells import filled_texts, without_marks
from lcc_engine.case.logs.life_data.roles import POWERS, PREFIXES, UNIT, UNIT_WORDS
from lcc_engine.case.tables import DataColumn, DataTable, header_key
from lcc_engine.case.tables.scales import Scale, read_scale
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.numerics.arrays import Array

_UNITS = "|".join(UNIT_WORDS)
# Such as "kilocycles", and "hoursl" for the lower end of an interval.
_UNIT_IN_A_WORD = re.compile(rf"({PREFIXES})??({_UNITS})(?:lower|upper|l|u)?")
# Without a unit after it, k or 1000 is more likely part of a name.
_THOUSAND = re.compile(rf"(?:^|_)(?:k|1_?000)_(?:{_UNITS})(?:_|$)")
_MOST_UNITS = 12


def scale_in(text: str) -> Scale:
    """The unit and the power of ten among the words of a header, such as "Thousands of km"."""
    key = header_key(text)
    units = set()
    power = 0
    for word in key.split("_"):
        if match := _UNIT_IN_A_WORD.fullmatch(word):
            prefix, name = match.groups()
            units.add(UNIT_WORDS[name])
            power += POWERS.get(prefix, 0)
        elif word not in ("k", "1000"):
            power += POWERS.get(word, 0)
    if len(units) > 1:
        return Scale()
    if not power and _THOUSAND.search(key):
        power = 3
    return Scale(units.pop() if units else "", power)


def holds_units(column: DataColumn) -> bool:
    """Whether most of a column's texts are units in which a life is counted."""
    texts = set(filled_texts(column)) - {""}
    if len(texts) > _MOST_UNITS:
        return False
    # Single letters, such as S and D, are more likely codes.
    units = [text for text in texts if _unit_of_life(text) and (len(text) > 1 or text in "hH")]
    return len(units) * 2 >= len(texts) > 0


class Times:
    """Reads the ages or meter readings of one table. The first column read sets the unit.

    Attributes:
        unit_column: The column that gives the unit of each row, if there is one.
        unit: The unit of all that has been read; "" if the file names none.
        power: The power of ten that multiplies the bare numbers of the first column.
    """

    def __init__(self, table: DataTable) -> None:
        self._table = table
        self._has_read = False
        self.unit_column = _unit_column(table)
        self.unit = ""
        self.power = 0

    def read(
        self,
        column: DataColumn,
        *,
        required: bool = False,
        infinite: bool = False,
        texts: dict[int, str] | None = None,
    ) -> Array:
        """A column in the log's unit.

        Args:
            column: The ages or readings.
            required: Whether an empty cell is a fault. Otherwise it is NaN.
            infinite: Whether a cell may say "inf".
            texts: What to read in place of some cells, by index.
        """
        unit_in_words = self._scale(column)
        cells = column.with_texts(texts) if texts else column
        if not required:
            cells = without_marks(cells)
        if self.unit_column:
            cells.take_units(self._row_units(self.unit_column, cells))
        times, unit = cells.numbers(required=required, infinite=infinite)
        if not unit and unit_in_words:
            unit = unit_in_words
            self._table.restate(column, column.stated._replace(unit=unit))

        self.unit = self.unit or unit
        factor = conversion(unit, self.unit) if unit else 1.0
        if factor is None:
            cause = f'"{column.header}" is in {unit}, which cannot be converted to {self.unit}'
            raise column.error(0, cause, "Give all times in one unit.")
        return times * factor

    def _scale(self, column: DataColumn) -> str:
        """Give a column the multiple that its header's words state, and return their unit.

        A column that states neither is in the multiple of the first, as it is in its unit.
        """
        stated = column.stated
        words = Scale() if stated.is_given else scale_in(column.header)
        is_bare = not (words.unit or stated.unit or stated.is_given)
        power = words.power or (self.power if is_bare else 0)
        if power and not stated.power and not scale_in(stated.unit).power:
            stated = stated._replace(unit=stated.unit or words.unit, power=power)
            self._table.restate(column, stated)
            self._table.note(f"{column.header} is multiplied by {10**power:,}")
        elif self.unit_column and words.unit and not stated.unit:
            self._table.restate(column, stated._replace(unit=words.unit))
        if not self._has_read:
            self.power = stated.power
            self._has_read = True
        return words.unit

    def _row_units(self, units: DataColumn, times: DataColumn) -> DataColumn:
        """The column of units in one spelling. They must all measure the same kind of life."""
        texts = units.texts()
        scales = {text: _unit_of_life(text) for text in dict.fromkeys(texts) if text}
        first = next(filter(None, scales.values()), Scale())
        for text, scale in scales.items():
            if scale and conversion(scale.unit, first.unit) is None:
                cause = f"this row is in {text}, which cannot be converted to {first.unit}"
                advice = self._table.named.advice("where", self._table.name_of(units), text)
                raise units.error(texts.index(text), cause, f"To fit only such rows, {advice}.")
            if scale is None and not self._table.is_mapped(units):
                cause = f'"{text}" is not a unit in which "{times.header}" could be'
                raise units.error(texts.index(text), cause, "Write one such as h, days or km.")
        spelt = {
            text: f"1e{scale.power} {scale.unit}" if scale.power else scale.unit
            for text, scale in scales.items()
            if scale
        }
        return units.with_texts(
            {row: spelt[text] for row, text in enumerate(texts) if text in spelt}
        )


def _unit_column(table: DataTable) -> DataColumn | None:
    """The column that gives each row's unit. One headed "Unit" may name the specimens instead."""
    for column in table.unused:
        if UNIT.rank(column.key) is not None and (table.is_mapped(column) or holds_units(column)):
            table.use(column, UNIT.key)
            return column
    return None


def _unit_of_life(text: str) -> Scale | None:
    """The unit of life that a cell names, in any letter case; None for any other text."""
    in_words = scale_in(text)
    if in_words.unit and (in_words.power or text.isalpha()):
        return in_words
    # Only a short word could be a unit, and asking the unit library is slow.
    scale = read_scale(text.lower()) if re.fullmatch(r"[A-Za-z]{1,9}", text) else None
    if scale is None or not scale.unit:
        return None
    for unit in UNIT_WORDS.values():
        if conversion(scale.unit, unit) == 1:
            return Scale(unit, scale.power)
    return None
