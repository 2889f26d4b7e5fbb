"""What the cells of a status column mean: by the usual words, a legend, or the user's codes."""

import re
from itertools import islice
from typing import Literal

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.cells import filled_texts
from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.logs.paperwork import are_order_states
from lcc_engine.case.logs.reasons import FOR_A_FAILURE, FOR_NO_FAILURE
from lcc_engine.case.tables import DataColumn, header_key
from lcc_engine.case.tables.numerals import figure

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
WORDS = {word: status for status, words in _WORDS_BY_STATUS.items() for word in words.split()}
_KNOWN = {**WORDS, **_REASONS}
# What these codes usually mean. It is only ever suggested.
LIKELY = {"cm": "failed", "em": "failed", "bd": "failed", "pm": "running", "pdm": "running"}
YES = ("1", "yes", "y", "true")
NO = ("0", "no", "n", "false")
# Such as "1 = failed".
_LEGEND = re.compile(r"(\w+) ?= ?([a-z][a-z -]*[a-z])\b(?! ?=)", re.I)
_MOST_SAMPLED = 2000


def code_of(text: str) -> str:
    """A status in a standard spelling: "Still running" is still_running, and 1.0 is 1."""
    number = figure(text)
    if number is None or re.search(r"[^\W\d]", text):
        return header_key(text) or text
    # The sign stays, since some programs write -1 for a left-censored unit. Adding 0 clears -0.
    return f"{number + 0:.15g}"


def codes_in(column: DataColumn) -> set[str]:
    """The different codes in a column. One of serial numbers or remarks is only sampled."""
    texts = islice(dict.fromkeys(filled_texts(column)), _MOST_SAMPLED)
    return set(map(code_of, texts)) - {""}


def is_status_word(text: str) -> bool:
    """Whether a text is one of the usual words for a status."""
    return code_of(text) in _KNOWN


def says_only_failed(column: DataColumn) -> bool:
    """Whether every cell of a column is a word for a failure."""
    return {_KNOWN.get(code) for code in codes_in(column)} == {"failed"}


def looks_like_status(column: DataColumn) -> bool:
    """Whether a column under an unknown header says that some units had not failed."""
    codes = codes_in(column)
    # A lone S or C could be anything, such as a size or a grade, and so could Right.
    says_running = any(WORDS.get(code) == "running" for code in codes - {"s", "c", "right"})
    has_only_statuses = codes <= _KNOWN.keys() and ("s" in codes or has_both(codes))
    return says_running or has_only_statuses or "cens" in column.key


def is_paperwork(column: DataColumn) -> bool:
    """Whether a column holds the status of each work order, and not that of its unit."""
    codes = codes_in(column)
    # Beside "Running", "Open" and "Closed" are ways in which a switch or a valve has failed.
    return are_order_states(codes) and codes.isdisjoint(WORDS)


def mentions_survivors(column: DataColumn) -> bool:
    meanings = {**_KNOWN, **LIKELY}
    return any(meanings.get(code) == "running" for code in codes_in(column) if len(code) > 1)


def has_both(codes: set[str]) -> bool:
    return {"failed", "running"} <= {_KNOWN.get(code) for code in codes}


def has_plain_header(column: DataColumn) -> bool:
    return roles.is_usual(column.key, roles.STATUS, roles.CENSORED)


def meanings_in(column: DataColumn, log: LogFile) -> dict[str, Status]:
    """The status for each code that can be understood in this column."""
    codes = codes_in(column)
    stated: dict[str, Status] = {}
    for code, word in _LEGEND.findall(column.header):
        if code_of(word) in _KNOWN:
            stated[code_of(code)] = _KNOWN[code_of(word)]
    stated |= dict.fromkeys(map(code_of, log.failed), "failed")
    stated |= dict.fromkeys(map(code_of, log.running), "running")

    meanings = dict(_KNOWN)
    if roles.is_usual(header_key(column.header), roles.MODE) and mentions_survivors(column):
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
    yes = [*YES]
    no = [*NO]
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
        elif has_plain_header(column) and "cens" not in header:
            yes_failed = [True]
        else:
            return {}
    failed, running = (yes, no) if yes_failed[0] else (no, yes)
    answers: dict[str, Status] = dict.fromkeys(failed, "failed")
    return answers | dict.fromkeys(running, "running")
