"""Which units failed: by the usual words, by a legend in the header, or by the site's own codes."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.lives import refuse_at, warning_at
from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.logs.life_data.times import filled_texts, without_marks
from lcc_engine.case.logs.reasons import FOR_A_FAILURE, FOR_NO_FAILURE
from lcc_engine.case.tables import DataColumn, DataTable, header_key
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.roles import Role
from lcc_engine.errors import CaseError, nearest
from lcc_engine.numerics.arrays import Mask

# A failure at the stated age, none by then, one at some time before it, or one between two ages.
Status = Literal["failed", "running", "left", "interval"]

_WORDS_BY_STATUS: dict[Status, str] = {
    "failed": "f fail failed failure fault broken dead event exact uncensored",
    "running": (
        "s c running still_running suspended suspension censored right_censored survived survivor"
        " working operating in_service ok alive unfailed not_failed right censor runout run_out"
        " no_failure installed still_installed still_in_service in_use"
    ),
    "left": "left left_censored",
    "interval": "interval interval_censored",
}
_REASONS_BY_STATUS: dict[Status, str] = {"failed": FOR_A_FAILURE, "running": FOR_NO_FAILURE}
_REASONS = {word: status for status, words in _REASONS_BY_STATUS.items() for word in words.split()}
_WORDS = {word: status for status, words in _WORDS_BY_STATUS.items() for word in words.split()}
_KNOWN = {**_WORDS, **_REASONS}
# What these codes usually mean. It is only ever suggested.
_LIKELY = {"cm": "failed", "em": "failed", "bd": "failed", "pm": "running", "pdm": "running"}
_YES = ("1", "yes", "y", "true")
_NO = ("0", "no", "n", "false")
# Such as "1 = failed".
_LEGEND = re.compile(r"(\w+) ?= ?([a-z][a-z -]*[a-z])\b(?! ?=)", re.I)
_MOST_CODES = 12
_MOST_SAMPLED = 2000


@dataclass(frozen=True)
class Statuses:
    """The status of each row, with "" where the cell is empty, and the column that gives them."""

    column: DataColumn
    by_row: list[str]

    @property
    def name_survivors(self) -> bool:
        """Whether some row is said to be still running, rather than removed while sound."""
        return any(_WORDS.get(code) == "running" for code in _codes_in(self.column))

    def are(self, status: Status | Literal[""]) -> Mask:
        """Which rows have this status."""
        return np.asarray(np.array(self.by_row) == status)


def is_status_word(text: str) -> bool:
    """Whether a text is one of the usual words for a status."""
    return _code(text) in _KNOWN


def says_only_failed(column: DataColumn) -> bool:
    """Whether every cell of a column is a word for a failure."""
    return {_KNOWN.get(code) for code in _codes_in(column)} == {"failed"}


def looks_like_status(column: DataColumn) -> bool:
    """Whether a column under an unknown header says that some units had not failed."""
    codes = _codes_in(column)
    # A lone S or C could be anything, such as a size or a grade, and so could Right.
    says_running = any(_WORDS.get(code) == "running" for code in codes - {"s", "c", "right"})
    has_only_statuses = codes <= _KNOWN.keys() and ("s" in codes or _has_both(codes))
    return says_running or has_only_statuses or "cens" in column.key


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
    plain = [column for column in free if _has_plain_header(column)]
    plain += _ranked(roles.CENSORING, free)
    reasons = _ranked(roles.REASON, free)
    modes = _ranked(roles.MODE, free)

    stated = set(map(_code, (*log.failed, *log.running, *table.named.codes.get("status", ()))))
    holders = [column for column in (*plain, *reasons, *modes) if stated & _codes_in(column)]
    words = {code for code in stated if figure(code) is None}
    holders = holders or [column for column in free if words & _codes_in(column)]
    if holders:
        return [max(holders, key=lambda column: len(stated & _codes_in(column)))]

    # Remarks and failure modes say nothing of survivors, unless some of their cells do.
    modes = list(filter(_mentions_survivors, modes))
    work_types = [column for column in free if {"cm", "pm"} <= _codes_in(column)]
    if of_removals:
        in_words = [column for column in free if _has_both(_codes_in(column) - {"f", "s", "c"})]
        return list(dict.fromkeys([*reasons, *work_types, *in_words, *plain, *modes]))
    reasons = list(filter(_mentions_survivors, reasons))
    return list(dict.fromkeys([*plain, *reasons, *work_types, *modes]))


def _has_plain_header(column: DataColumn) -> bool:
    return roles.is_usual(column.key, roles.STATUS, roles.CENSORED)


def _ranked(role: Role, columns: list[DataColumn]) -> list[DataColumn]:
    usual = [column for column in columns if roles.is_usual(column.key, role)]
    return sorted(usual, key=lambda column: role.rank(column.key) or 0)


def _mentions_survivors(column: DataColumn) -> bool:
    meanings = {**_KNOWN, **_LIKELY}
    return any(meanings.get(code) == "running" for code in _codes_in(column) if len(code) > 1)


def _has_both(codes: set[str]) -> bool:
    return {"failed", "running"} <= {_KNOWN.get(code) for code in codes}


def _is_complete(column: DataColumn, log: LogFile) -> bool:
    """Whether every code in a column is understood, and some unit failed."""
    meanings = _meanings(column, log)
    statuses = {meanings.get(code) for code in _codes_in(column)}
    return None not in statuses and bool(statuses - {"running"})


def _read(table: DataTable, column: DataColumn, log: LogFile) -> Statuses:
    table.use(column, "censored" if roles.is_usual(column.key, roles.CENSORED) else "status")
    texts = without_marks(column).texts()
    meanings = _meanings(column, log)
    by_text = {text: meanings.get(_code(text)) for text in set(texts)}
    by_text[""] = meanings.get("")
    unknown = Counter(text for text in texts if text and by_text[text] is None)
    if unknown:
        raise _unknown_codes(table, column, log, unknown)
    return Statuses(column, [by_text[text] or "" for text in texts])


def _meanings(column: DataColumn, log: LogFile) -> dict[str, Status]:
    """The status for each code that can be understood in this column."""
    codes = _codes_in(column)
    stated: dict[str, Status] = {}
    for code, word in _LEGEND.findall(column.header):
        if _code(word) in _KNOWN:
            stated[_code(code)] = _KNOWN[_code(word)]
    stated |= dict.fromkeys(map(_code, log.failed), "failed")
    stated |= dict.fromkeys(map(_code, log.running), "running")

    meanings = dict(_KNOWN)
    if roles.is_usual(header_key(column.header), roles.MODE) and _mentions_survivors(column):
        modes: dict[str, Status] = dict.fromkeys(codes, "failed")
        meanings = {**modes, "none": "running", **meanings}
    if codes - meanings.keys():
        del meanings["c"]  # Among a site's own codes it may stand for corrective.
    if codes == {"f"} and _is_question(column):
        del meanings["f"]  # It could be failed, or false.
    return meanings | _answers(column, codes, stated) | stated


def _is_question(column: DataColumn) -> bool:
    is_censored = roles.is_usual(column.key, roles.CENSORED)
    return is_censored or column.key in ("failed", "failure", "event")


def _answers(column: DataColumn, codes: set[str], stated: dict[str, Status]) -> dict[str, Status]:
    """What yes and no mean in a column, and with them 1 and 0; nothing if that is in doubt."""
    yes = [*_YES]
    no = [*_NO]
    if {"t", "f"} <= codes:
        yes.append("t")
        no.append("f")
    if any(figure(code) is not None for code in codes - {"0", "1"}):
        return {}  # With 1 and 2, as R has them, it is 1 that is still running.
    yes_failed = [stated[code] == "failed" for code in yes if code in stated]
    yes_failed += [stated[code] != "failed" for code in no if code in stated]
    if not yes_failed:
        header = header_key(column.header)
        if roles.is_usual(column.key, roles.CENSORED) or roles.is_usual(header, roles.CENSORED):
            yes_failed = [False]
        elif _has_plain_header(column) and "cens" not in header:
            yes_failed = [True]
        else:
            return {}
    failed, running = (yes, no) if yes_failed[0] else (no, yes)
    answers: dict[str, Status] = dict.fromkeys(failed, "failed")
    return answers | dict.fromkeys(running, "running")


def _unknown_codes(
    table: DataTable, column: DataColumn, log: LogFile, unknown: Counter[str]
) -> CaseError:
    """The refusal that lists the codes, at the first that could not be a yes or a no."""
    texts = [text for text, _ in unknown.most_common(_MOST_CODES)]
    oddest = next((text for text in unknown if _code(text) not in (*_YES, *_NO, "c")), texts[0])
    if len(unknown) == 1:
        cause = f'"{oddest}" is not a known status ({_rows(unknown[oddest])})'
    else:
        listed = ", ".join(f'"{text}" ({_rows(unknown[text])})' for text in texts)
        if len(unknown) > _MOST_CODES:
            listed += f" and {len(unknown) - _MOST_CODES:,} more"
        cause = f"each of these is not a known status: {listed}"

    failed = [text for text in texts if _LIKELY.get(_code(text)) == "failed"]
    running = [text for text in texts if _LIKELY.get(_code(text)) == "running"]
    open_codes = [text for text in texts if _code(text) not in _LIKELY]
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
    is_plain = {_code(text) for text, _ in rows} <= {*_WORDS, *_YES, *_NO, "t", ""}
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
    others = [text for text in set(column.texts()) if _code(text) not in map(_code, stated)]
    for code in stated:
        if _code(code) not in _codes_in(column) and (match := nearest(code, sorted(others))):
            table.warn(f'no row has "{code}" under {column.header}', f"Did you mean {match}?")


def _compare(
    table: DataTable, statuses: Statuses, other: DataColumn, log: LogFile, of_removals: bool
) -> None:
    """Check the statuses against a second column that also tells which units failed."""
    is_binding = _has_plain_header(statuses.column) and _has_plain_header(other)
    if is_binding and not of_removals and _codes_in(other) & _meanings(other, log).keys():
        second = _read(table, other, log)
        disagrees = second.are("running") != statuses.are("running")
        cause = "the status disagrees with the rest of its row"
        refuse_at(other, disagrees, cause, "Say once whether the unit failed.")
    elif _is_complete(other, log) and _mentions_survivors(other):
        meanings = _meanings(other, log)
        stated = np.array([meanings.get(_code(text), "") for text in other.texts()])
        disagrees = (stated != "") & ((stated == "running") != statuses.are("running"))
        cause = f'"{other.header}" disagrees with "{statuses.column.header}", which is followed'
        advice = table.named.advice("columns", "status", table.name_of(other))
        remedy = f"To follow this column, {advice}."
        table.warnings += warning_at(other, disagrees & ~statuses.are(""), cause, remedy)


def _codes_in(column: DataColumn) -> set[str]:
    """The different codes in a column. One of serial numbers or remarks is only sampled."""
    texts = islice(dict.fromkeys(filled_texts(column)), _MOST_SAMPLED)
    return set(map(_code, texts)) - {""}


def _code(text: str) -> str:
    """A status in a standard spelling: "Still running" is still_running, and 1.0 is 1."""
    number = figure(text)
    if number is None or re.search(r"[^\W\d]", text):
        return header_key(text) or text
    # The sign stays, since some programs write -1 for a left-censored unit. Adding 0 clears -0.
    return f"{number + 0:.15g}"
