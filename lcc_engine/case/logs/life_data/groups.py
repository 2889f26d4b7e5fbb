"""Splits a log by one of its columns, for a fit to each part or to each failure mode."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.lives import Lives, Rows, refuse_at, warning_at
from lcc_engine.case.tables import DataColumn, DataTable, header_key
from lcc_engine.case.tables.mapping import folded
from lcc_engine.numerics.arrays import Mask
from lcc_engine.ram.fitting.data import LifeData

_NO_NAME = "(empty)"


@dataclass(frozen=True)
class Groups:
    """The records of a log, apart for each text of one column.

    Attributes:
        header: The header of that column.
        lives: The records of each group, in the order of the file.
        are_parts: Whether the column names parts, so that an item can take a group's name.
        compete: Whether the groups are ways in which one unit can fail. Each then has every unit,
            and a failure in another way is a unit that had not failed in this one.
    """

    header: str
    lives: dict[str, LifeData]
    are_parts: bool
    compete: bool


def tells_outcome(column: DataColumn, lives: Lives) -> bool:
    """Whether a column says how a life ended, which is not known while the unit runs."""
    keys = (column.key, header_key(column.header))
    return column is lives.status_column or any(roles.is_usual(key, roles.MODE) for key in keys)


def split(table: DataTable, by: str, lives: Lives, data: LifeData, counted: Mask) -> Groups:
    """The groups by the column that the user names.

    Args:
        table: The log.
        by: The name of the column.
        lives: Its lives.
        data: The records of those among them that are `counted`.
        counted: Which lives have a count above zero.
    """
    column = table.column_named(by)
    if column in table.unused:
        table.use(column, "by")
    rows = lives.rows[counted]
    texts = np.array(column.texts())[rows].tolist()
    names: dict[str, str] = {}
    for text in texts:
        names.setdefault(folded(text), text or _NO_NAME)
    keys = np.array(list(map(folded, texts)))

    compete = tells_outcome(column, lives)
    if lives.start_rows is not None and not compete:
        _check_kept_through_life(table, column, lives.start_rows, lives.rows)
    groups = {}
    for key, name in names.items():
        members = keys == key
        if not compete:
            groups[name] = _subset(data, members)
        elif (members & ~data.running).any():
            groups[name] = _one_mode(data, members)
    if compete:
        table.note(f"for each {column.header}, a failure of another counts as a unit still running")
    else:
        cause = f"{column.header} is empty, so this unit is in no named group"
        table.warnings += warning_at(column, rows[keys == ""], cause, "Fill it in.")
    return Groups(column.header, groups, roles.is_usual(column.key, roles.PART), compete)


def _check_kept_through_life(
    table: DataTable, column: DataColumn, starts: Rows, ends: Rows
) -> None:
    """A life between two replacements has no one group if their rows name two."""
    texts = np.array(list(map(folded, column.texts())))
    changes = ends[texts[starts] != texts[ends]]
    cause = f"{column.header} differs from that of the previous replacement at this place"
    advice = table.named.advice("columns", "part", table.name_of(column))
    remedy = f"If it names different parts, which are replaced apart, {advice}."
    refuse_at(column, changes[:1], cause, remedy)


def _subset(data: LifeData, members: Mask) -> LifeData:
    columns = (data.lower, data.upper, data.count, data.entry)
    return LifeData(*(column[members] for column in columns))


def _one_mode(data: LifeData, members: Mask) -> LifeData:
    """The records for one of several independent competing risks.

    A unit that failed in another way is censored at the last age at which it was seen working.
    """
    upper = np.where(members, data.upper, np.inf)
    kept = members | (data.lower > data.entry)
    return LifeData(data.lower[kept], upper[kept], data.count[kept], data.entry[kept])
