"""The evidence of how deep each row of a cost sheet lies in its tree."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.case.cost_sheets.tree.rows import SheetRow

# The way down to a row, which begins with that of each group that holds it. None if nothing tells.
Depth = tuple[str, ...] | None

_CODE_PARTS = re.compile(r"[^\W\d]+|[0-9]+")
_ROUND_CODE = re.compile(r"[0-9]{3,8}")
_NEARLY = 0.005


class Depths(NamedTuple):
    """The depth of the rows by one kind of evidence.

    Attributes:
        evidence: What a sentence calls it: "codes".
        of: The depth of each row for which it tells.
        needs_proof: Whether it counts only if the sums bear it out.
    """

    evidence: str
    of: dict[SheetRow, Depth]
    needs_proof: bool = False


FLAT = Depths("headings and totals", {})


def contains(outer: Depth, inner: Depth) -> bool:
    """Whether a row at one depth would be in a group at another."""
    if outer is None or inner is None:
        return False
    return len(inner) > len(outer) and inner[: len(outer)] == outer


def possible_depths(rows: Sequence[SheetRow], ordinary: Sequence[SheetRow]) -> Iterator[Depths]:
    """Each kind of evidence that puts some rows under others, the most telling first.

    Args:
        rows: All the rows.
        ordinary: Those that are not named as totals or memos, which are often set in for looks.
    """
    measures: dict[str, Callable[[SheetRow], float | None]] = {
        "levels": lambda row: row.level,
        "columns of categories": lambda row: row.tier,
        "indents": lambda row: row.indent,
        "outline levels": lambda row: row.outline_level,
    }
    codes = _by_codes(rows, _dotted)
    if _nests(codes):
        yield Depths("codes", codes)
    for evidence, measure in measures.items():
        depths = _by_rank(rows, measure)
        if _nests(depths):
            is_for_looks = not _nests({row: depths[row] for row in ordinary})
            yield Depths(evidence, depths, needs_proof=is_for_looks)
    for codes in (_by_codes(rows, _round), _by_style(rows)):
        if _nests(codes):
            yield Depths("codes", codes, needs_proof=True)


def _by_style(rows: Sequence[SheetRow]) -> dict[SheetRow, Depth]:
    """Depths from codes such as I., 1 and a), of which each style is under the one before it."""
    styles: dict[str, int] = {}

    def rank(row: SheetRow) -> int | None:
        style = re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", re.sub("[0-9]+", "1", row.code)))
        return styles.setdefault(style, len(styles)) if style else None

    return _by_rank(rows, rank)


def _nests(depths: dict[SheetRow, Depth]) -> bool:
    """Whether some row lies under another."""
    known = {depth for depth in depths.values() if depth is not None}
    return any(depth[:length] in known for depth in known for length in range(len(depth)))


def _by_rank(
    rows: Sequence[SheetRow], measure: Callable[[SheetRow], float | None]
) -> dict[SheetRow, Depth]:
    """Depths from a number that grows with depth, by whatever steps."""
    measured = {row: measure(row) for row in rows}
    steps = sorted({number for number in measured.values() if number is not None})
    depths = {number: ("",) * rank for rank, number in enumerate(steps)}
    return {row: None if number is None else depths[number] for row, number in measured.items()}


def _dotted(code: str) -> Depth:
    """The parts of 1.2.3 or A.2. In 1.0, the zero only fills the place."""
    parts = [part.lstrip("0").casefold() for part in _CODE_PARTS.findall(code)]
    while parts and not parts[-1]:
        parts.pop()
    return tuple(parts) or None


def _round(code: str) -> Depth:
    """The digits of 100, 110 or 111, without the zeros that fill it."""
    return tuple(code.rstrip("0")) if _ROUND_CODE.fullmatch(code) else None


def _by_codes(rows: Sequence[SheetRow], parts: Callable[[str], Depth]) -> dict[SheetRow, Depth]:
    depths = {row: parts(row.code) for row in rows}
    coded = [index for index, row in enumerate(rows) if depths[row]]
    for above, below in zip(coded, [*coded[1:], len(rows)], strict=False):
        between = rows[above + 1 : below]
        following = depths[rows[below]] if below < len(rows) else None
        _place_uncoded(rows[above], between, following, depths)
    return depths


def _place_uncoded(
    coded: SheetRow, uncoded: Sequence[SheetRow], following: Depth, depths: dict[SheetRow, Depth]
) -> None:
    """Put lines without a code under the coded row above them, if it has no figures or is their
    sum; and else in the group that holds the coded rows on both sides of them.
    """
    above = depths[coded] or ()
    shared = 0
    while following and shared < len(above) and contains(above[: shared + 1], following):
        shared += 1
    members = len(uncoded) if not coded.has_figures else _terms_of(coded, uncoded)
    for position, row in enumerate(uncoded):
        if row.has_figures:
            parent = above if position < members else above[:shared]
            depths[row] = (*parent, f"row {row.index}")


def _terms_of(total: SheetRow, rows: Sequence[SheetRow]) -> int:
    """How many of some rows, from the first, add up to a row; 0 if no number of them does."""
    running = np.zeros_like(total.known)
    for count, row in enumerate(rows, 1):
        running = running + row.known
        if running.any() and np.allclose(running, total.known, rtol=_NEARLY):
            return count
    return 0
