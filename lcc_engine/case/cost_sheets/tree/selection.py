"""Decides which rows of a cost sheet are its costs, and says what is left out."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from lcc_engine.case.cost_sheets.columns.figures import Figures
from lcc_engine.case.cost_sheets.columns.layout import Layout
from lcc_engine.case.cost_sheets.findings import Findings
from lcc_engine.case.cost_sheets.tree import wording
from lcc_engine.case.cost_sheets.tree.choosing import Chooser, Stated, outside_total
from lcc_engine.case.cost_sheets.tree.naming import RowNames
from lcc_engine.case.cost_sheets.tree.nesting import Branch, Nesting, allowance
from lcc_engine.case.cost_sheets.tree.rows import SheetRow
from lcc_engine.case.tables import mapping
from lcc_engine.case.tables.grid import MOST_FAULTS

# A rate or a factor is below the first, and an index starts near the second.
_LARGEST_FACTOR = 10
_INDEX_BASE = (80, 130)
# The name under which every line is income, as in a sheet that shows costs with a minus.
ALL_LINES = "all"


@dataclass(frozen=True)
class Selection:
    """The costs of a sheet.

    Attributes:
        nesting: The tree as the sheet's own totals have it.
        left_out: The lines in it that the user leaves out.
        credits: Those whose sign is reversed.
        stated: What the user has said of the rows.
    """

    nesting: Nesting
    left_out: Set[SheetRow]
    credits: Set[SheetRow]
    stated: Stated

    @property
    def lines(self) -> list[SheetRow]:
        """The rows that are counted."""
        return [line for line in self.nesting.root.lines if line not in self.left_out]


class Selector:
    """Sets aside what is no cost, and nests the rest."""

    def __init__(
        self, rows: Sequence[SheetRow], layout: Layout, figures: Figures, findings: Findings
    ) -> None:
        self.rows = rows
        self.layout = layout
        self.figures = figures
        self.findings = findings
        self.file = findings.file
        self.names = RowNames(rows, findings)
        self.stated = Stated(
            lines=self.names.listed("count", layout.claimed),
            totals=self.names.listed("totals"),
            ignored=self.names.listed("ignore", layout.claimed),
        )
        self.chooser = Chooser(rows, self.stated, figures.step)

    def select(self) -> Selection:
        sure = {*self._sure_memos(), *self._funding()}
        likely = {row for row in self.rows if row.has_figures and self._is_likely_memo(row)}
        nesting = self.chooser.choose(sure | likely)
        credits = self._stated_credits(nesting)
        if credits:
            # The sheet's totals may add them as they stand, or take them off.
            other = self.chooser.choose(sure | likely, credits)
            nesting = max(nesting, other, key=lambda tree: tree.proven)
        nesting, skipped = self._without_skipped_lines(nesting)
        restated = set(_restated_totals(nesting)) - self.stated.totals
        outside = outside_total(nesting)
        if restated or outside:
            memos = nesting.roles.memos | restated | set(outside)
            nesting = self.chooser.best(replace(nesting.roles, memos=memos))
        left_out = self._under(nesting, self.stated.ignored) | self._filtered_out(nesting)
        self._report_memos(nesting, likely - sure, [*skipped, *outside])
        if ignored := [row for row in self.rows if row in self.stated.ignored]:
            self.findings.note(f"ignored: {self.names.quoted(ignored)}")
        return Selection(nesting, left_out, credits | nesting.roles.credits, self.stated)

    def _sure_memos(self) -> Iterator[SheetRow]:
        """The rows whose name or unit leaves no doubt, and those under a heading such as "Memo"."""
        is_under_heading = False
        for row in self.rows:
            if not row.has_figures:
                is_under_heading = wording.heads_memos(row.label)
            elif wording.is_grand_total(row.label):
                is_under_heading = False
            is_share = self.figures.other_units.get(row.index) == "%"
            if is_under_heading or (row.has_figures and (is_share or wording.is_memo(row.label))):
                yield row

    def _funding(self) -> Iterator[SheetRow]:
        """The blocks such as "Funded by:" that add up to a total above them, or to all above."""
        for position, heading in enumerate(self.rows):
            if heading.has_figures or heading in self.stated.lines:
                continue
            if not wording.heads_funding(heading.label):
                continue
            block = list(takewhile(lambda row: row.has_figures, self.rows[position + 1 :]))
            sources = [row.known for row in block if not wording.is_total(row.label)]
            above = [row for row in self.rows[:position] if row.has_figures]
            totals = [
                row
                for row in above
                if wording.is_total(row.label) or wording.may_be_total(row.label)
            ]
            all_above = np.sum([row.known for row in above if row not in totals], axis=0)
            funded = np.sum(sources, axis=0)
            slack = allowance(self.figures.step, len(sources))
            costs = [all_above, *(row.known for row in totals)]
            if funded.any() and any((np.abs(funded - cost) <= slack).all() for cost in costs):
                yield from block

    def _without_skipped_lines(self, nesting: Nesting) -> tuple[Nesting, list[SheetRow]]:
        """The tree without each line by whose very amounts a total falls short, and those lines."""
        skipped = []
        for check in [check for check in nesting.checks if check.wrong][:MOST_FAULTS]:
            lines = check.group.lines
            slack = allowance(nesting.step, len(lines))
            gap = check.sums - check.row.known
            missed = [line for line in lines if (np.abs(line.known - gap) <= slack).all()]
            if len(missed) != 1 or len(lines) <= 2 or missed[0] in self.stated.lines:
                continue
            trial = self.chooser.best(replace(nesting.roles, memos={*nesting.roles.memos, *missed}))
            if trial.proven > nesting.proven:
                nesting = trial
                skipped += missed
        return nesting, skipped

    def _is_likely_memo(self, row: SheetRow) -> bool:
        if row.index in self.figures.other_units or wording.is_quantity(row.label):
            return True
        if not wording.may_be_rate(row.label) or not row.known.any():
            return False
        power = max(money.power for money in self.figures.money.values())
        shown = np.abs(row.known[row.known != 0]) / 10.0**power
        is_index = _INDEX_BASE[0] <= shown[0] <= _INDEX_BASE[1]
        return bool(is_index or shown.max() < _LARGEST_FACTOR)

    def _stated_credits(self, nesting: Nesting) -> set[SheetRow]:
        if ALL_LINES in self.file.listed("credits"):
            return set(nesting.root.lines)
        return self._under(nesting, self.names.listed("credits"))

    def _under(self, nesting: Nesting, rows: Set[SheetRow]) -> set[SheetRow]:
        """The lines that these rows are, or head."""
        named = (branch for branch in nesting.root.walk() if branch.row in rows)
        return {line for branch in named for line in branch.lines}

    def _filtered_out(self, nesting: Nesting) -> set[SheetRow]:
        """The lines that fail the user's filter. The sheet's totals still take them in."""
        lines = nesting.root.lines
        conditions = self.file.table.where
        failing: set[SheetRow] = set()
        for condition in conditions:
            column = mapping.required_position(condition.column, self.layout.headers)
            self.layout.roles.setdefault(f"filter {column}", column)
            meets = mapping.kept([line.cells.get(column, "") for line in lines], condition)
            failing.update(line for line, is_kept in zip(lines, meets, strict=True) if not is_kept)
        if conditions:
            kept = f"kept {len(lines) - len(failing):,} of {len(lines):,} lines"
            self.findings.note(f"{kept}, where {' and '.join(map(str, conditions))}")
        return failing

    def _report_memos(
        self, nesting: Nesting, likely: Set[SheetRow], outside: list[SheetRow]
    ) -> None:
        unspoken = nesting.roles.memos - self.stated.ignored
        memos = [row for row in self.rows if row in unspoken and row.has_figures]
        if memos:
            self.findings.note(f"left out as no costs: {self.names.quoted(memos)}")
        outside = [row for row in outside if row in unspoken and row.known.any()]
        self._query(outside, "outside the sheet's total")
        # A total of all the lines shows that these are not among them.
        if not nesting.has_proven_total:
            self._query([row for row in memos if row in likely], "taken for no money")

    def _query(self, rows: list[SheetRow], reason: str) -> None:
        if not rows:
            return
        names = self.names.of(rows)
        verb = "is" if len(rows) == 1 else "are"
        cause = f"{self.names.quoted(rows)} {verb} {reason}, and left out"
        remedy = (
            f"If that is wrong, {self.file.advice('count', names)}. "
            f"If it is right, add {self.file.how_to('ignore', names)}."
        )
        self.findings.grid.warn([rows[0].index], cause, remedy, rows[0].column)


def _restated_totals(nesting: Nesting) -> Iterator[SheetRow]:
    """Totals under the one that adds up, which give it on another basis: "Total with inflation"."""
    lines = nesting.root.lines
    of_all = [check for check in nesting.checks if len(check.group.lines) == len(lines)]
    proven = [check.row.index for check in of_all if not check.wrong]
    if proven and min(proven) > max(line.index for line in lines):
        for check in nesting.checks:
            is_qualified = not check.row.label.casefold().strip(" :").endswith("total")
            if check.wrong and check.row.index > min(proven) and is_qualified:
                yield check.row


def without(group: Branch, left_out: Set[SheetRow]) -> list[Branch]:
    """The members of a group without some lines, and without the groups that are then empty."""
    members = []
    for member in group.children:
        children = without(member, left_out)
        if children or not (member.children or member.row in left_out):
            members.append(replace(member, children=children))
    return members
