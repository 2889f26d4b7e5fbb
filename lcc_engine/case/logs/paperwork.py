"""The status of a work order itself, such as CLOSE or CAN, which never says that a unit failed."""

import json
import re
from collections.abc import Collection

from lcc_engine.case.tables import DataColumn, DataTable, header_key
from lcc_engine.errors import CaseError
from lcc_engine.numerics.arrays import Mask

_CANCELLED_WORDS = "can canc cncl cancel cancelled canceled void voided duplicate rejected dlfl"
# Plain words, and the codes of Maximo and SAP PM.
_STAGE_WORDS = (
    "open close closed comp complete completed done finished approved released pending on_hold"
    " in_progress appr wappr wsch wmatl wpcond inprg histedit crtd rel cnf pcnf teco clsd"
)
_STATES = {*_CANCELLED_WORDS.split(), *_STAGE_WORDS.split()}
_STATUS_HEADER = re.compile(r"status|(?:^|_)state?$")


def is_cancelled(text: str) -> bool:
    """Whether a status says that the work was never done."""
    return header_key(text) in _CANCELLED_WORDS.split()


def are_order_states(codes: Collection[str]) -> bool:
    """Whether most of a column's different codes are stages in the life of a work order."""
    return 2 * sum(code in _STATES for code in codes) > len(codes)


def query_cancelled(table: DataTable, counted: Mask, outcome: str) -> None:
    """Warn of the cancelled work orders that an answer rests on.

    Args:
        table: The log, with its columns chosen.
        counted: Which of its rows count.
        outcome: What they count as, such as "a failure".
    """
    for column in table.unused:
        rows_by_text = _cancelled_rows(column, counted)
        for text, (first, *others) in rows_by_text.items():
            cause = f'a work order that is "{text}" is counted as {outcome}'
            if others:
                cause += f" (likewise {len(others):,} more, from {column.cell(others[0])})"
            remedy = f"To leave such rows out, {_how_to_drop(table, column, text)}."
            table.warnings.append(column.problem(first, cause, remedy))


def _how_to_drop(table: DataTable, column: DataColumn, text: str) -> str:
    """The filter to paste. A case has one `where`, which must keep the conditions that it has."""
    named = table.named
    condition = f"{table.name_of(column)}!={text}"
    if named.entry is None or not named.where:
        return named.advice("where", condition)
    stated = [
        f"{given.column}{'!=' if given.excludes else '='}{value}"
        for given in named.where
        for value in given.texts
    ]
    return f"write where = {json.dumps([*stated, condition], ensure_ascii=False)}"


def _cancelled_rows(column: DataColumn, counted: Mask) -> dict[str, list[int]]:
    """The counted rows under each word for a cancellation, if this is a column of statuses."""
    try:
        texts = column.texts() if _STATUS_HEADER.search(column.key) else []
    except CaseError:
        return {}
    words = set(filter(is_cancelled, set(texts)))
    rows_by_text: dict[str, list[int]] = {}
    for row, text in enumerate(texts):
        if text in words and counted[row]:
            rows_by_text.setdefault(text, []).append(row)
    return rows_by_text
