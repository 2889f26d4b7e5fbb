"""Which units failed: finds the column that says so, reads it, and says how it was counted."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.cells import without_marks
from lcc_engine.case.logs.life_data.codes import (
    LIKELY,
    NO,
    WORDS,
    YES,
    Status,
    code_of,
    codes_in,
    has_both,
    has_plain_header,
    is_paperwork,
    meanings_in,
    mentions_survivors,
)
from lcc_engine.case.logs.life_data.lives import refuse_at, warning_at
from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.tables import DataColumn, DataTable
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.roles import Role
from lcc_engine.errors import CaseError, nearest
from lcc_engine.numerics.arrays import Mask

_MOST_CODES = 12


@dataclass(frozen=True)
class Statuses:
    """The status of each row, with "" where the cell is empty, and the column that gives them."""

    column: DataColumn
    by_row: list[str]

    @property
    def name_survivors(self) -> bool:
        """Whether some row is said to be still running, rather than removed while sound."""
        return any(WORDS.get(code) == "running" for code in codes_in(self.column))

    def are(self, status: Status | Literal[""]) -> Mask:
        """Which rows have this status."""
        return np.asarray(np.array(self.by_row) == status)


def read_statuses(table: DataTable, log: LogFile, *, of_removals: bool) -> Statuses | None:
    """The statuses of a table's rows, or None if no column gives them.

    Args:
        table: The log.
        log: The user's codes.
        of_removals: Whether the rows are work orders, whose `Status` may be that of the paperwork.
    """
    candidates = _candidates(table, log, of_removals)
    if not candidates:
        for code in (*log.failed, *log.running):
            remedy = "Correct the code, or leave it out."
            raise table.error(f'no column holds the status "{code}"', remedy)
        return None
    column = next((column for column in candidates if _is_complete(column, log)), candidates[0])
    if is_paperwork(column):
        _query_paperwork(table, column, log)
    statuses = _read(table, column, log)
    _note_codes(table, statuses, log, of_removals)
    _query_absent_codes(table, column, log)
    for other in candidates:
        if other is not column:
            _compare(table, statuses, other, log, of_removals)
    return statuses


def _candidates(table: DataTable, log: LogFile, of_removals: bool) -> list[DataColumn]:
    """The columns that could give the status, the likeliest first."""
    mapped = [table.columns[key] for key in ("status", "censored") if key in table.columns]
    if mapped := list(filter(table.is_mapped, mapped)):
        return mapped
    free = [column for column in table.unused if not table.is_mapped(column)]
    plain = [column for column in free if has_plain_header(column)]
    plain += _ranked(roles.CENSORING, free)
    reasons = _ranked(roles.REASON, free)
    modes = _ranked(roles.MODE, free)

    stated = set(map(code_of, (*log.failed, *log.running, *table.named.codes.get("status", ()))))
    holders = [column for column in (*plain, *reasons, *modes) if stated & codes_in(column)]
    words = {code for code in stated if figure(code) is None}
    holders = holders or [column for column in free if words & codes_in(column)]
    if holders:
        return [max(holders, key=lambda column: len(stated & codes_in(column)))]

    # Remarks and failure modes say nothing of survivors, unless some of their cells do.
    modes = list(filter(mentions_survivors, modes))
    work_types = [column for column in free if {"cm", "pm"} <= codes_in(column)]
    if of_removals or any(map(is_paperwork, plain)):
        in_words = [column for column in free if has_both(codes_in(column) - {"f", "s", "c"})]
        found = dict.fromkeys([*reasons, *work_types, *in_words, *plain, *modes])
        return sorted(found, key=is_paperwork)
    reasons = list(filter(mentions_survivors, reasons))
    return list(dict.fromkeys([*plain, *reasons, *work_types, *modes]))


def _query_paperwork(table: DataTable, column: DataColumn, log: LogFile) -> None:
    """Refuse to tell failures by a work order's own status, or warn if the user gives its codes."""
    if table.is_mapped(column) and _is_complete(column, log):
        return
    reasons = _ranked(roles.REASON, [other for other in table.unused if other is not column])
    header = next(map(table.name_of, reasons), "HEADER")
    advice = table.named.advice("columns", "status", header)
    cause = (
        f'"{column.header}" is the status of the work order, and does not say that a unit failed'
    )
    remedy = f"For the column that says why the work was done, {advice}, and give its codes."
    if _is_complete(column, log):
        table.warn(f"{cause}, so planned work may be counted as failures", remedy)
    elif not (log.failed or log.running or table.is_mapped(column)):
        ignore = table.named.how_to("ignore", table.name_of(column))
        raise table.error(cause, f"{remedy} If every row is a failure, add {ignore}.")


def _ranked(role: Role, columns: list[DataColumn]) -> list[DataColumn]:
    usual = [column for column in columns if roles.is_usual(column.key, role)]
    return sorted(usual, key=lambda column: role.rank(column.key) or 0)


def _is_complete(column: DataColumn, log: LogFile) -> bool:
    """Whether every code in a column is understood, and some unit failed."""
    meanings = meanings_in(column, log)
    statuses = {meanings.get(code) for code in codes_in(column)}
    return None not in statuses and bool(statuses - {"running"})


def _read(table: DataTable, column: DataColumn, log: LogFile) -> Statuses:
    table.use(column, "censored" if roles.is_usual(column.key, roles.CENSORED) else "status")
    texts = without_marks(column).texts()
    meanings = meanings_in(column, log)
    by_text = {text: meanings.get(code_of(text)) for text in set(texts)}
    by_text[""] = meanings.get("")
    unknown = Counter(text for text in texts if text and by_text[text] is None)
    if unknown:
        raise _unknown_codes(table, column, log, unknown)
    return Statuses(column, [by_text[text] or "" for text in texts])


def _unknown_codes(
    table: DataTable, column: DataColumn, log: LogFile, unknown: Counter[str]
) -> CaseError:
    """The refusal that lists the codes, at the first that could not be a yes or a no."""
    texts = [text for text, _ in unknown.most_common(_MOST_CODES)]
    oddest = next((text for text in unknown if code_of(text) not in (*YES, *NO, "c")), texts[0])
    if len(unknown) == 1:
        cause = f'"{oddest}" is not a known status ({_rows(unknown[oddest])})'
    else:
        listed = ", ".join(f'"{text}" ({_rows(unknown[text])})' for text in texts)
        if len(unknown) > _MOST_CODES:
            listed += f" and {len(unknown) - _MOST_CODES:,} more"
        cause = f"each of these is not a known status: {listed}"

    failed = [text for text in texts if LIKELY.get(code_of(text)) == "failed"]
    running = [text for text in texts if LIKELY.get(code_of(text)) == "running"]
    open_codes = [text for text in texts if code_of(text) not in LIKELY]
    sentences = []
    if failed or running:
        settings = _settings(log, failed, running)
        sentences.append(f"If the codes have their usual meaning, add {settings}.")
    if open_codes:
        one = open_codes[:1]
        either = f"{_settings(log, one, [])} if such a unit failed"
        sentences.append(f"Add {either}, or {_settings(log, [], one)} if it had not.")
    if len(open_codes) > 1:
        sentences.append("Do the same for the other codes.")
    if table.named.entry is not None:
        sentences.append(f"These go beside its file, as in data = {{ file = {_name(log)}, ... }}.")
    return column.error(column.texts().index(oddest), cause, " ".join(sentences))


def _name(log: LogFile) -> str:
    entry = log.table.entry
    assert entry is not None
    return json.dumps((entry.get("file") or entry).content, ensure_ascii=False)


def _settings(log: LogFile, failed: list[str], running: list[str]) -> str:
    """Further codes to paste, as flags, or as TOML lists that keep the codes already given."""
    options = {"failed": (log.failed, failed), "running": (log.running, running)}
    if log.table.entry is None:
        flags = [log.table.how_to(name, code) for name in options for code in options[name][1]]
        return " ".join(flags)
    lists = [
        f"{name} = {json.dumps([*given, *added], ensure_ascii=False)}"
        for name, (given, added) in options.items()
        if added
    ]
    return ", ".join(lists)


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def _note_codes(table: DataTable, statuses: Statuses, log: LogFile, of_removals: bool) -> None:
    """Say how the codes were counted, unless each is a plain word for its status."""
    texts = statuses.column.texts()
    rows = Counter(zip(texts, statuses.by_row, strict=True))
    is_plain = {code_of(text) for text, _ in rows} <= {*WORDS, *YES, *NO, "t", ""}
    if is_plain and not (log.failed or log.running or of_removals):
        return
    for label, is_running in (("failed", False), ("not failed", True)):
        counted = [
            f"{text} ({count:,})"
            for (text, status), count in rows.most_common()
            if text and status and (status == "running") == is_running
        ]
        if len(counted) > _MOST_CODES:
            counted[_MOST_CODES:] = ["others"]
        if counted:
            table.note(f"taken as {label}: {', '.join(counted)}")


def _query_absent_codes(table: DataTable, column: DataColumn, log: LogFile) -> None:
    """Warn of a stated code that no row has, if it is close to one that keeps its usual meaning."""
    stated = (*log.failed, *log.running)
    others = [text for text in set(column.texts()) if code_of(text) not in map(code_of, stated)]
    for code in stated:
        if code_of(code) not in codes_in(column) and (match := nearest(code, sorted(others))):
            table.warn(f'no row has "{code}" under {column.header}', f"Did you mean {match}?")


def _compare(
    table: DataTable, statuses: Statuses, other: DataColumn, log: LogFile, of_removals: bool
) -> None:
    """Check the statuses against a second column that also tells which units failed."""
    is_binding = has_plain_header(statuses.column) and has_plain_header(other)
    if is_binding and not of_removals and codes_in(other) & meanings_in(other, log).keys():
        second = _read(table, other, log)
        disagrees = second.are("running") != statuses.are("running")
        cause = "the status disagrees with the rest of its row"
        refuse_at(other, disagrees, cause, "Say once whether the unit failed.")
    elif _is_complete(other, log) and mentions_survivors(other):
        meanings = meanings_in(other, log)
        stated = np.array([meanings.get(code_of(text), "") for text in other.texts()])
        disagrees = (stated != "") & ((stated == "running") != statuses.are("running"))
        cause = f'"{other.header}" disagrees with "{statuses.column.header}", which is followed'
        advice = table.named.advice("columns", "status", table.name_of(other))
        remedy = f"To follow this column, {advice}."
        table.warnings += warning_at(other, disagrees & ~statuses.are(""), cause, remedy)
