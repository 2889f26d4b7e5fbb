"""Inputs and figures as a reader who has never seen the case file would say them."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from lcc_engine.analysis.draws.positions import spelt
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.notation import number
from lcc_engine.results.tables import Column, Table

_KEYS = {"mtbf": "MTBF", "mttr": "MTTR", "every": "interval", "sd": "standard deviation"}


def in_words(variable: Variable) -> str:
    """`alternatives.A.system_price` is "A's system price"."""
    head, *rest = (_KEYS.get(part, part.replace("_", " ")) for part in variable.path)
    if not rest:
        words = variable.label or head
    elif head in ("items", "tasks"):
        words = (
            f"{' '.join(rest[1:])} of {variable.path[1]}"
            if rest[1:]
            else f"{rest[0]} of all {head}"
        )
    elif head == "costs":
        words = (
            f"cost of {' / '.join(rest)}"
            if rest[-1] != "escalation"
            else f"escalation of {' / '.join(rest[:-1])}"
        )
    else:
        words = " ".join(rest if head == "study" else [head, *rest])
    if variable.label and not rest:
        return f"“{words}” in {variable.owner}" if variable.owner else f"“{words}”"
    return f"{variable.owner}'s {words}" if variable.owner else f"the {words}"


def reworded(text: str, variables: Iterable[Variable], kept: Iterable[str]) -> str:
    """A name of one plain word stays, since it cannot be told from the sentence around it."""
    names = set(kept)
    words = {
        each.name: each
        for each in variables
        if re.search(r"[._]", each.name) and each.name not in names
    }
    present = sorted((name for name in words if name in text), key=len, reverse=True)
    if not present:
        return text

    def replacement(match: re.Match[str]) -> str:
        plain = in_words(words[match[0]])
        opens = match.start() == 0 or text[: match.start()].endswith(". ")
        return f"T{plain[1:]}" if opens and plain.startswith("the ") else plain

    return re.sub(
        rf"(?<![\w.])(?:{'|'.join(map(re.escape, present))})(?!\w|\.\w)", replacement, text
    )


def rounded_switch(variable: Variable, position: float) -> str:
    """Four digits, or as many as tell it from the stated value and from a probability of one."""
    value = variable.shown(position)
    distance = min(abs(position - 1), abs(1 - value) if value < 1 else 1)
    return spelt(
        variable, value, min(12, max(4, 2 - math.floor(math.log10(distance)))) if distance else 6
    )


def briefly(table: Table) -> Table:
    """Four digits in each column of plain numbers whose rows still differ then."""

    def shortened(index: int, column: Column) -> Column:
        values = [
            cell
            for row in table.rows
            if isinstance(cell := row[index], float) and math.isfinite(cell)
        ]
        differ = len({number(each, 4) for each in values}) == len({number(each) for each in values})
        near_one = any(0.99 < each < 1 for each in values)
        return (
            column._replace(style="brief")
            if column.style == "number" and differ and not near_one
            else column
        )

    return replace(table, columns=[shortened(*pair) for pair in enumerate(table.columns)])
