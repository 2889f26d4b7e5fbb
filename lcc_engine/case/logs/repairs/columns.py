"""Finds the column for each role of a maintenance log, and reads its numbers and names."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from lcc_engine.case.logs.repairs import roles
from lcc_engine.case.tables import DataColumn, DataTable, Role, header_key
from lcc_engine.case.tables.dates import read_date
from lcc_engine.case.tables.mapping import folded
from lcc_engine.case.tables.numerals import figure
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Array, Mask

# Judges a column by its texts.
Test = Callable[[list[str]], bool]

# A column that names systems has at most this many names for each row.
_NAMES_FOR_EACH_ROW = 0.75
_CELLS_SAMPLED = 50
_UNIT_WORDS = roles.UNITS | {"d": "day"} | {unit: unit for unit in roles.UNITS.values()}


class LogColumns(dict[str, DataColumn]):
    """The columns of a log that are in use, by the key of their role.

    Args:
        table: The log.

    Raises:
        CaseError: If the user maps a column to something that is no role.
    """

    def __init__(self, table: DataTable) -> None:
        super().__init__()
        table.refuse_unknown_keys(roles.ROLES)
        self.table = table

    @property
    def free(self) -> list[DataColumn]:
        """The columns that have no use yet, and that the user has not mapped."""
        return [column for column in self.table.unused if not self.table.is_mapped(column)]

    def mapped(self, *keys: str) -> DataColumn | None:
        """The column that the user maps to one of these keys."""
        found = (self.table.columns.get(key) for key in keys)
        return next((column for column in found if column and self.table.is_mapped(column)), None)

    def sure(self, role: Role) -> list[DataColumn]:
        """The free columns whose header surely means a role, from left to right."""
        return self._matching(role.headers[0])

    def likely(self, role: Role, test: Test = any) -> list[DataColumn]:
        """The free columns with a less sure header that pass a test, the most telling first."""
        found = [column for pattern in role.headers[1:] for column in self._matching(pattern)]
        return [column for column in found if test(glance(column))]

    def best(self, role: Role, test: Test = any) -> DataColumn | None:
        """The column that is mapped to a role, or else the first that is sure or likely."""
        return self.mapped(role.key) or first([*self.sure(role), *self.likely(role, test)])

    def take(self, key: str, column: DataColumn | None, also: str = "") -> None:
        """Use a column, if there is one. It gets the user's unit and codes for either key."""
        if column is None:
            return
        if also:
            self.table.use(column, also)
        self.table.use(column, key)
        self[key] = column

    def take_system(self) -> None:
        """Choose the column that names the systems, and query another that could as well."""
        sure = [column for column in self.sure(roles.SYSTEM) if not are_units(glance(column))]
        found = [
            *sure,
            *self.likely(roles.SYSTEM, are_repeated_names),
            *self.sure(roles.SYSTEM_AT_NEED),
            *self.likely(roles.SYSTEM_AT_NEED, are_repeated_names),
        ]
        chosen = self.mapped("system") or first(found)
        self.take("system", chosen)
        if chosen is None or self.table.is_mapped(chosen):
            return
        for rival in sure[1:]:
            if not np.array_equal(grouped(glance(rival))[1], grouped(glance(chosen))[1]):
                assumed = f'the systems are those under "{chosen.header}"'
                self.table.query(rival, Role("system", assumed=assumed))

    def take_details(self) -> None:
        """Choose the columns that the trend itself does not need."""
        self.take("repair_each", self.best(roles.REPAIR_EACH), also="repair")
        if "repair_each" in self:
            self["repair"] = self["repair_each"]
        else:
            self.take("repair", self.best(roles.REPAIR))
        if "repair" in self:
            self.take("downtime", self.best(roles.DOWNTIME, are_numbers))
        for role in (roles.SUBSYSTEM, roles.DELAY, roles.CANCELLED, roles.DEPARTURES):
            self.take(role.key, self.best(role))

    def take_units(self, clock_keys: Sequence[str]) -> None:
        """Apply a column of units to the clock, or to the repairs if only they name no unit."""
        usual = [column for column in self.sure(roles.UNIT) if are_units(glance(column))]
        column = self.mapped("unit") or first(usual)
        if column is None:
            return
        choices = [
            [key for key in keys if key in self] for keys in (clock_keys, ("repair", "downtime"))
        ]
        bare = [[key for key in keys if not self.names_unit(key)] for keys in choices]
        if self.table.is_mapped(column):
            bare += choices
        keys = next(filter(None, bare), [])
        if keys:
            self.take("unit", column)
            column.recode(_UNIT_WORDS)
        for key in keys:
            self[key].take_units(column)
            self.table.note(f"{self[key].header} is in the units under {column.header}")

    def names_unit(self, key: str) -> bool:
        """Whether the header of a column says its unit."""
        return bool(self.unit_of(key, self[key].unit))

    def measured(self, key: str) -> tuple[Array, str]:
        """A column's numbers, with NaN for an empty cell, and their unit."""
        column = self[key]
        values, unit = column.numbers(required=False)
        require(column, ~(values < 0), "is negative", "Correct the value, or remove the row.")
        return values, self.unit_of(key, unit)

    def unit_of(self, key: str, written: str) -> str:
        """The unit that is written, or else the one in the column's name, as in "Flight hours"."""
        return roles.unit_named_in(written or self[key].header) or written

    def groups(self, key: str) -> tuple[list[str], np.ndarray]:
        """The names in a column, and each row's index among them.

        Without such a column, every row is in one group that has no name.
        """
        return grouped(self[key].texts() if key in self else [""] * len(self.table.rows))

    def _matching(self, pattern: str) -> list[DataColumn]:
        # The key drops a remark in brackets, which may be all that tells "Time (between failures)".
        return [
            column
            for column in self.free
            if re.fullmatch(pattern, _telling_key(column)) and not _is_empty(column)
        ]


def first(columns: Sequence[DataColumn]) -> DataColumn | None:
    """The first of some columns, if there are any."""
    return columns[0] if columns else None


def require(column: DataColumn, good: Mask, cause: str, remedy: str) -> None:
    """Refuse the cells of a column that are not good. The cause follows the column's header."""
    if not good.all():
        rows = np.flatnonzero(~good).tolist()
        raise CaseError(column.problem(row, f'"{column.header}" {cause}', remedy) for row in rows)


def glance(column: DataColumn) -> list[str]:
    """The texts of a column that may never be used, and so none if it has a fault."""
    try:
        return column.texts()
    except CaseError:
        return []


def grouped(texts: list[str]) -> tuple[list[str], np.ndarray]:
    """The distinct texts, whatever their letter case, and the index of each text among them."""
    names: list[str] = []
    index_of_name: dict[str, int] = {}
    index_of_text = {}
    for text in dict.fromkeys(texts):
        index_of_text[text] = index_of_name.setdefault(folded(text), len(names))
        if index_of_text[text] == len(names):
            names.append(text)
    return names, np.array([index_of_text[text] for text in texts], dtype=int)


def split_by(groups: np.ndarray, order: np.ndarray) -> list[np.ndarray]:
    """The rows of each group, in the order in which `order` lists them. It may leave some out."""
    rows = order[np.argsort(groups[order], kind="stable")]
    sizes = np.bincount(groups[order], minlength=groups.max() + 1)
    return np.split(rows, np.cumsum(sizes)[:-1])


def are_repeated_names(texts: list[str]) -> bool:
    """Whether every cell is filled, and few enough differ to be the names of systems."""
    return bool(texts) and all(texts) and len(set(texts)) <= _NAMES_FOR_EACH_ROW * len(texts)


def are_units(texts: list[str]) -> bool:
    """Whether the cells that are filled hold units of time or use."""
    return any(texts) and all(text.casefold() in _UNIT_WORDS for text in set(texts) if text)


def are_dates(texts: list[str]) -> bool:
    """Whether most of the cells that are filled hold dates."""
    return _most(texts, lambda text: bool(read_date(text, "day") or read_date(text, "month")))


def are_numbers(texts: list[str]) -> bool:
    """Whether most of the cells that are filled hold numbers."""
    return _most(texts, lambda text: figure(text) is not None and ":" not in text)


def _most(texts: list[str], test: Callable[[str], bool]) -> bool:
    sample = [text for text in texts if text][:_CELLS_SAMPLED]
    return 2 * sum(map(test, sample)) > len(sample)


def _is_empty(column: DataColumn) -> bool:
    texts = glance(column)
    return bool(texts) and not any(texts)


def _telling_key(column: DataColumn) -> str:
    """The key of the whole header if any role knows it, and else the key without its brackets."""
    whole = header_key(column.header)
    is_known = whole != column.key and any(role.rank(whole) is not None for role in roles.ROLES)
    return whole if is_known else column.key
