"""Reads what happened in each row of a log: failures, other work, or the start or end of it all."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.case.logs import reasons
from lcc_engine.case.logs.repairs import roles
from lcc_engine.case.logs.repairs.columns import (
    LogColumns,
    are_numbers,
    first,
    glance,
    require,
    split_by,
)
from lcc_engine.case.tables import DataColumn, header_key
from lcc_engine.case.tables.mapping import folded
from lcc_engine.errors import CaseError, refuse, suggest

# The words for each kind of event. Other work is no failure, but shows that a system was observed.
_EVENTS = {
    "failure": (
        "failure failed fail fault f 1 yes y true "
        f"replacement replaced repair repaired emergency cm em {reasons.FOR_A_FAILURE}"
    ),
    "other": f"pm pdm predictive inspection calibration {reasons.FOR_NO_FAILURE}",
    "end": (
        "end e 0 no n false s c mend "
        "censored suspended suspension running end_of_observation end_of_test"
    ),
    "start": "start mstart installed commissioned in_service",
}
_KINDS = {word: kind for kind, words in _EVENTS.items() for word in words.split()}
# The words that answer the question in a header.
_YES_OR_NO = {"1", "0", "yes", "no", "y", "n", "true", "false"}
# Codes that usually mean a failure, but give way to the user's own list.
_SITE_CODES = ("cm", "em")
# Under these headers a failure is ticked, and other work is not.
_TICKED = ("breakdown", "msaus")

_MOST_CODES_NAMED = 8
_MOST_FAILURES = 2_000_000
# Counts that rise this often, and never fail to, are a running total.
_RISES_OF_A_TOTAL = 4


class Codes(NamedTuple):
    """The site's own codes, as the user gives them.

    Attributes:
        failed: Those of failures. If there are any, a code that is not understood is no failure.
        running: Those of work that is no failure.
    """

    failed: Sequence[str] = ()
    running: Sequence[str] = ()


def kind_named_by(text: str) -> str:
    """The kind of event that a usual word stands for, or "" for any other text."""
    return _KINDS.get(_word(text), "")


def read_kinds(columns: LogColumns, codes: Codes) -> np.ndarray:
    """Whether each row is a "failure", "other" work, or the "start" or "end" of observation."""
    columns.take("event", _event_column(columns, codes), also="status")
    column = columns.get("event")
    if column is None:
        return np.full(len(columns.table.rows), "failure")
    texts = column.texts()
    stated = _stated_kinds(columns, codes)
    kinds = {text: stated.get(folded(text)) or _usual_kind(column, text) for text in set(texts)}
    if codes.failed:
        unlisted = [text for text in texts if folded(text) not in stated]
        assumed = [text for text in unlisted if not kinds[text] or _word(text) in _SITE_CODES]
        kinds |= dict.fromkeys(assumed, "other")
        _warn_of_unlisted(columns, assumed)
    elif unknown := [text for text in texts if not kinds[text]]:
        raise _unknown_codes(columns, unknown)
    if other := [text for text in texts if kinds[text] == "other"]:
        columns.table.note(f"no failure, but a sign of observation: {_tally(other)}")
    return np.array([kinds[text] for text in texts], dtype="U7")


def read_counts(columns: LogColumns, kinds: np.ndarray, systems: np.ndarray) -> np.ndarray:
    """The number of failures in each row."""
    failed = kinds == "failure"
    columns.take("count", columns.best(roles.COUNT, are_numbers))
    if "count" not in columns:
        return np.asarray(failed, dtype=int)
    column = columns["count"]
    counts, _ = columns.measured("count")
    remedy = "Give the number of failures in each row."
    require(column, (counts % 1 == 0) | ~failed, "is not a whole number", remedy)
    if counts[failed].sum() > _MOST_FAILURES:
        cause = f'"{column.header}" adds up to over {_MOST_FAILURES:,} failures'
        raise column.error(int(np.nanargmax(counts)), cause, remedy)
    if not columns.table.is_mapped(column):
        _refuse_running_total(columns, counts, split_by(systems, np.flatnonzero(failed)))
    if len(several := np.flatnonzero((kinds == "end") & (counts > 1))):
        cause = f'"{column.header}" is above 1 on an end row, which is read as one system'
        remedy = "If it stands for several systems, give each its own name and end."
        columns.table.warnings.append(column.problem(int(several[0]), cause, remedy))
    return np.asarray(np.where(failed, counts, 0), dtype=int)


def _word(text: str) -> str:
    # A key drops a minus sign, and -1 must not pass for 1. It spells 1.0 as 1_0.
    return "" if text.startswith("-") else header_key(text).removesuffix("_0")


def _usual_kind(column: DataColumn, text: str) -> str:
    kind = kind_named_by(text)
    header = header_key(column.header)
    if header in _TICKED and _word(text) in {"x", "", *_YES_OR_NO}:
        return "failure" if kind == "failure" or _word(text) == "x" else "other"
    if "censored" in (header, column.key) and _word(text) in _YES_OR_NO:
        return "failure" if kind == "end" else "end"
    return kind


def _event_column(columns: LogColumns, codes: Codes) -> DataColumn | None:
    """The column of events. Its cells decide, since the "Status" of a work order is not one."""
    if mapped := columns.mapped("event", "status"):
        return mapped
    # Under "Failure", some logs name the part that failed.
    sure = [
        column
        for column in columns.sure(roles.EVENT)
        if column.key != "failure" or any(map(kind_named_by, set(column.texts())))
    ]
    likely = columns.likely(roles.EVENT)
    work_types = [column for column in likely if _is_work_type(column)]
    if given := {folded(code) for code in (*codes.failed, *codes.running)}:
        return _column_with_codes(columns, given, [*work_types, *sure, *likely])
    understood = [
        column for column in sure if all(_usual_kind(column, text) for text in set(glance(column)))
    ]
    telling = [column for column in likely if _tells_of_other_events(column)]
    if understood or telling or not sure:
        return first([*understood, *telling])
    return first([*work_types, *sure])


def _tells_of_other_events(column: DataColumn) -> bool:
    """Whether a column says plainly that some rows are no failures, or that all are."""
    texts = set(glance(column))
    kinds = {text: _usual_kind(column, text) for text in texts}
    if column.key in _TICKED:
        return all(kinds.values())
    if column.key == "no":
        return texts == {"0", "1"}
    # A letter or a digit could be any code.
    plain = {kinds[text] for text in texts if len(text) > 1 and _word(text) not in _YES_OR_NO}
    if plain and all(kinds.values()):
        return True
    return _is_work_type(column) and bool(plain - {"failure", ""})


def _is_work_type(column: DataColumn) -> bool:
    """Whether a header speaks of the kind of work, as a bare "Type" or "Code" need not."""
    return bool(re.search(roles.EVENT.resembles, column.key))


def _column_with_codes(columns: LogColumns, codes: set[str], usual: list[DataColumn]) -> DataColumn:
    """The column that holds most of the user's codes, and of those the one with a usual header."""
    found = {
        column: len(codes & set(map(folded, set(glance(column)))))
        for column in (*usual, *columns.free)
    }
    if any(found.values()):
        return max(found, key=found.__getitem__)
    if usual:
        return usual[0]
    cause = f"no column holds the code {' or '.join(sorted(codes))}"
    raise columns.table.error(cause, "Give --failed and --running the codes as the log has them.")


def _stated_kinds(columns: LogColumns, codes: Codes) -> dict[str, str]:
    """The kind of each code that the user gives. One that no row has is likely misspelt."""
    stated = dict.fromkeys(map(folded, codes.failed), "failure")
    for code in codes.running:
        if stated.setdefault(folded(code), "other") == "failure":
            raise refuse(f'"{code}" is given as both failed and running', "Keep one.")
    column = columns["event"]
    texts = list(dict.fromkeys(column.texts()))
    present = set(map(folded, texts))
    for code in codes.failed:
        if folded(code) not in present:
            cause = f'no row has "{code}" under "{column.header}"'
            if present.isdisjoint(map(folded, codes.failed)):
                raise columns.table.error(cause, suggest(code, texts))
            columns.table.warn(cause, suggest(code, texts))
    return stated


def _warn_of_unlisted(columns: LogColumns, texts: list[str]) -> None:
    if texts:
        column = columns["event"]
        cause = f'under "{column.header}", these are taken to be no failures: {_tally(texts)}'
        remedy = f"If so, add {_as_running(columns, texts)}. Give any failure to --failed."
        columns.table.warnings.append(column.problem(column.texts().index(texts[0]), cause, remedy))


def _unknown_codes(columns: LogColumns, texts: list[str]) -> CaseError:
    column = columns["event"]
    cause = f'"{column.header}" has codes that are not known as a failure or not: {_tally(texts)}'
    if any(kind_named_by(text) == "failure" for text in set(column.texts())):
        remedy = f"If they are no failures, add {_as_running(columns, texts)}. "
        remedy += "Give any failure to --failed."
    else:
        example = columns.table.named.how_to("failed", texts[0] or "CM")
        ignore = columns.table.named.how_to("ignore", columns.table.name_of(column))
        remedy = f"Name each code of a failure, as in {example}. If all rows are, add {ignore}."
    return column.error(column.texts().index(texts[0]), cause, remedy)


def _as_running(columns: LogColumns, texts: list[str]) -> str:
    codes = list(dict.fromkeys(texts))[:_MOST_CODES_NAMED]
    return " ".join(columns.table.named.how_to("running", code) for code in codes)


def _tally(texts: list[str]) -> str:
    """The commonest texts with the rows of each: "PM (12 rows), empty (1 row)"."""
    tally = Counter(texts)
    entries = [
        f"{text or 'empty'} ({rows:,} {'row' if rows == 1 else 'rows'})"
        for text, rows in tally.most_common(_MOST_CODES_NAMED)
    ]
    if len(tally) > _MOST_CODES_NAMED:
        entries.append(f"{len(tally) - _MOST_CODES_NAMED:,} more")
    return ", ".join(entries)


def _refuse_running_total(
    columns: LogColumns, counts: np.ndarray, rows_by_system: list[np.ndarray]
) -> None:
    steps = np.concatenate([np.diff(counts[rows]) for rows in rows_by_system])
    if len(steps) >= _RISES_OF_A_TOTAL and ((steps > 0).all() or (steps < 0).all()):
        table = columns.table
        name = table.name_of(columns["count"])
        cause = f'"{name}" runs in order, so it could number the failures or count those of a row'
        remedy = (
            f"If it numbers them, add {table.named.how_to('ignore', name)}. "
            f"If it counts them, add {table.named.how_to('columns', 'count', name)}."
        )
        raise table.error(cause, remedy)
