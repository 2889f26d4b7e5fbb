"""Nests the rows of a cost sheet into groups, and finds the lines that each total adds up."""

import math
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.case.cost_sheets.tree import wording
from lcc_engine.case.cost_sheets.tree.depths import Depth, Depths, contains
from lcc_engine.case.cost_sheets.tree.rows import SheetRow
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

# Where a row that sums a group stands. In a flat list only its name shows it to be one.
Summaries = Literal["above", "below", "above, in a flat list"]

# A rounding error has a standard deviation of 0.29 steps, so this is five of them.
_STEPS_OF_ERROR = 1.5


def allowance(step: float, terms: ArrayLike) -> Array:
    """How far a sum may be from its total, if that and each term are rounded to a step."""
    roundings = np.asarray(terms, dtype=float) + 1
    return np.asarray(step * np.minimum(roundings / 2, _STEPS_OF_ERROR * np.sqrt(roundings)))


@dataclass(eq=False)
class Branch:
    """A line, or a group of them.

    Attributes:
        label: Its name as the sheet has it.
        row: The row that names it; None for the whole sheet.
        start: How many lines come before its first.
        children: The members of a group.
        totals: The rows that state the sum of a group.
    """

    label: str
    row: SheetRow | None
    start: int
    children: list["Branch"] = field(default_factory=list)
    totals: list[SheetRow] = field(default_factory=list)

    def walk(self) -> Iterator["Branch"]:
        """This and all under it, each group before its members."""
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def lines(self) -> list[SheetRow]:
        """The rows that it counts."""
        ends = (branch.row for branch in self.walk() if not branch.children)
        return [row for row in ends if row and row.has_figures]

    @property
    def is_headed(self) -> bool:
        """Whether a row without figures names it."""
        return self.row is not None and not self.row.has_figures


class Check(NamedTuple):
    """A row that states a sum, set against the lines that it adds up.

    Attributes:
        row: The total or subtotal.
        group: What it adds up.
        sums: The sum of those lines, in each column.
        wrong: The columns in which the two differ by more than rounding.
    """

    row: SheetRow
    group: Branch
    sums: Array
    wrong: list[int]


@dataclass(frozen=True)
class Roles:
    """What each row is taken for. A row with figures that is in none of these is a plain line.

    Attributes:
        totals: Rows that add up others.
        memos: Rows that are no costs.
        lines: Rows that are costs, even with deeper rows next to them.
        credits: Lines whose sign is reversed.
    """

    totals: Set[SheetRow] = frozenset()
    memos: Set[SheetRow] = frozenset()
    lines: Set[SheetRow] = frozenset()
    credits: Set[SheetRow] = frozenset()

    def amounts(self, row: SheetRow) -> Array:
        """What a line costs in each column."""
        return -row.known if row in self.credits else row.known


@dataclass(frozen=True)
class Nesting:
    """One way to read the rows as a tree.

    Attributes:
        root: The whole sheet.
        roles: What each row was taken for.
        depths: The evidence by which the rows were nested.
        step: The step to which the sheet's figures are rounded.
    """

    root: Branch
    roles: Roles
    depths: Depths
    step: float

    @cached_property
    def checks(self) -> list[Check]:
        """Every total that has figures, set against its lines."""
        return [
            self._check(row, group)
            for group in self.root.walk()
            for row in group.totals
            if not np.isnan(row.amounts).all()
        ]

    @property
    def proven(self) -> int:
        """How many totals add up."""
        return len(self.checks) - self.failed

    @property
    def failed(self) -> int:
        """How many totals do not."""
        return sum(bool(check.wrong) for check in self.checks)

    @property
    def has_proven_total(self) -> bool:
        """Whether a total of all the lines adds up."""
        count = len(self.root.lines)
        return any(not check.wrong and len(check.group.lines) == count for check in self.checks)

    def _check(self, row: SheetRow, group: Branch) -> Check:
        lines = group.lines
        terms = np.array([self.roles.amounts(line) for line in lines]).reshape(-1, len(row.amounts))
        sums = terms.sum(axis=0)
        # A sheet that shows income without a minus shows its total so too.
        if lines and all(line in self.roles.credits for line in lines):
            sums = -sums
        slack = allowance(self.step, len(lines)) + TOLERANCE * np.abs(terms).sum(axis=0)
        return Check(row, group, sums, np.flatnonzero(np.abs(row.amounts - sums) > slack).tolist())


def nest(
    rows: Sequence[SheetRow], roles: Roles, depths: Depths, summaries: Summaries, step: float
) -> Nesting:
    """The tree of some rows, if they have these roles and depths."""
    kept = [row for row in rows if row not in roles.memos]
    if summaries == "above, in a flat list":
        # Read from the bottom up, each total comes after its lines.
        upward = [row for row in reversed(kept) if row.has_figures]
        root = _Nester(upward, roles, depths, False, step).run()
        for branch in list(root.walk()):
            branch.children.reverse()
    else:
        root = _Nester(kept, roles, depths, summaries == "above", step).run()
    _drop_empty_headings(root)
    return Nesting(root, roles, depths, step)


def _drop_empty_headings(group: Branch) -> None:
    for child in group.children:
        _drop_empty_headings(child)
    group.children = [child for child in group.children if child.children or not child.is_headed]


class _Run(NamedTuple):
    """The members of an open group from one on, which a total may add up."""

    level: int
    first: int


class _Nester:
    """One pass down the rows, with a stack of the groups that are still open."""

    def __init__(
        self, rows: list[SheetRow], roles: Roles, depths: Depths, parents_above: bool, step: float
    ) -> None:
        self.rows = rows
        self.roles = roles
        self.depths = depths
        self.parents_above = parents_above
        self.step = step
        self.stack = [Branch("", None, 0)]
        self.following = dict(pairwise(rows))
        # The sums of the first 0, 1, 2, ... lines, and how many of those are credits.
        self.running = np.zeros((len(rows) + 1, len(rows[0].amounts) if rows else 0))
        self.credits = [0]
        self.awaited = self._closing_totals()

    def run(self) -> Branch:
        for row in self.rows:
            if self._is_parent(row):
                label = wording.subject_of(row.label) if row in self.roles.totals else row.label
                self._add(row, label or row.label).totals.append(row)
            elif not row.has_figures:
                self._add(row, row.label)
            elif run := self._deeper_run(row):
                self._close(row, run)
            elif row in self.roles.totals:
                self._add_total(row)
            else:
                self._add_line(row)
        return self.stack[0]

    def _closing_totals(self) -> dict[SheetRow | None, SheetRow]:
        """For each heading, the later total that bears its name."""
        closing: dict[SheetRow | None, SheetRow] = {}
        latest: dict[str, SheetRow] = {}
        for row in self.rows:
            if not row.has_figures:
                latest[wording.gist(row.label)] = row
            elif row in self.roles.totals:
                subject = wording.gist(wording.subject_of(row.label))
                if heading := latest.pop(subject, None):
                    closing[heading] = row
        return closing

    def _depth(self, row: SheetRow | None) -> Depth:
        return self.depths.of.get(row) if row else None

    def _has_deeper_rows(self, row: SheetRow) -> bool:
        return contains(self._depth(row), self._depth(self.following.get(row)))

    def _is_parent(self, row: SheetRow) -> bool:
        """Whether a row with figures stands above the lines that it adds up."""
        if not (self.parents_above and row.has_figures) or row in self.roles.lines:
            return False
        following = self.following.get(row)
        if following and following in self.roles.totals and not self._has_deeper_rows(following):
            return False
        return self._has_deeper_rows(row)

    def _encloses(self, group: Branch, row: SheetRow) -> bool:
        heading = group.row
        if heading is None or contains(self._depth(heading), self._depth(row)):
            return True
        if heading in self.awaited:
            return True
        if not group.is_headed or self._has_deeper_rows(heading):
            return False
        # Where depths tell, a row without figures that has none under it is an empty line.
        if self._depth(heading) is not None:
            return False
        if row.has_figures or not group.children:
            return True
        # Of two headings in a row, the first holds the second and all like it.
        following = self.following.get(row)
        return group.children[0].is_headed and following is not None and following.has_figures

    def _open_for(self, row: SheetRow) -> Branch:
        """Close the groups that do not hold a row, and give the one that does."""
        while not self._encloses(self.stack[-1], row):
            self.stack.pop()
        return self.stack[-1]

    @property
    def _count(self) -> int:
        return len(self.credits) - 1

    def _add(self, row: SheetRow, label: str) -> Branch:
        group = Branch(label, row, self._count)
        self._open_for(row).children.append(group)
        self.stack.append(group)
        return group

    def _add_line(self, row: SheetRow) -> None:
        self._open_for(row).children.append(Branch(row.label, row, self._count))
        self.running[self._count + 1] = self.running[self._count] + self.roles.amounts(row)
        self.credits.append(self.credits[-1] + (row in self.roles.credits))

    def _deeper_run(self, row: SheetRow) -> _Run | None:
        """The deeper rows just above a row, which it adds up if summaries stand below."""
        if self.parents_above or row in self.roles.lines or row in self.roles.totals:
            return None
        members = self._open_for(row).children
        first = len(members)
        while first and contains(self._depth(row), self._depth(members[first - 1].row)):
            first -= 1
        return _Run(len(self.stack) - 1, first) if first < len(members) else None

    def _add_total(self, row: SheetRow) -> None:
        runs = self._runs()
        errors = self._errors(row, runs)
        likely = self._likely_runs(row)
        matching = {run for run, error in errors.items() if error <= 1}
        innermost = self.stack[-1]
        following = self.following.get(row)
        heads_lines = following is not None and following.has_figures and not innermost.children
        is_awaited = self.awaited.get(innermost.row) is row
        if not runs or (heads_lines and (is_awaited or not matching)):
            innermost.totals.append(row)
            self.awaited.pop(innermost.row, None)
        elif matching:
            self._close(row, next(run for run in [*likely, *runs] if run in matching))
        else:
            named = [run for run in likely if self._is_named_by(row, run)]
            self._close(row, min(named or likely or runs, key=errors.__getitem__))

    def _runs(self) -> list[_Run]:
        """Every run of members that ends here and has a line in it, the shortest first."""
        return [
            _Run(level, first)
            for level, group in reversed(list(enumerate(self.stack)))
            for first in reversed(range(len(group.children)))
            if group.children[first].start < self._count
        ]

    def _likely_runs(self, row: SheetRow) -> list[_Run]:
        """The runs that the layout points to: a whole group, or the lines since the last one."""
        runs = []
        for level, group in reversed(list(enumerate(self.stack))):
            members = group.children
            first = len(members)
            while first and not members[first - 1].children:
                first -= 1
            for start in (0, first) if wording.is_grand_total(row.label) else (first, 0):
                if start < len(members) and members[start].start < self._count:
                    runs.append(_Run(level, start))
        return sorted(runs, key=lambda run: not self._is_named_by(row, run))

    def _is_named_by(self, row: SheetRow, run: _Run) -> bool:
        if run.first:
            return False
        group = self.stack[run.level]
        if group.row is None:
            return row.label.casefold().startswith("grand")
        return wording.gist(wording.subject_of(row.label)) == wording.gist(group.label)

    def _errors(self, row: SheetRow, runs: list[_Run]) -> dict[_Run, float]:
        """How far a total is from the sum of each run, as a multiple of what rounding allows."""
        if not runs:
            return {}
        starts = np.array([self.stack[run.level].children[run.first].start for run in runs])
        terms = self._count - starts
        sums = self.running[self._count] - self.running[starts]
        are_credits = self.credits[-1] - np.array(self.credits)[starts] == terms
        sums[are_credits] *= -1
        gaps = np.nan_to_num(np.abs(sums - row.amounts)).max(axis=1)
        noise = TOLERANCE * np.abs(self.running[self._count]).max() + math.ulp(1)
        return dict(zip(runs, gaps / (allowance(self.step, terms) + noise), strict=True))

    def _close(self, row: SheetRow, run: _Run) -> None:
        """Give a run its total. One that is not a whole group becomes a group."""
        group = self.stack[run.level]
        members = group.children[run.first :]
        if group.row and not run.first:
            group.totals.append(row)
            del self.stack[run.level :]
            return
        del self.stack[run.level + 1 :]
        is_restated = len(members) == 1 and members[0].children and row in self.roles.totals
        if is_restated and (wording.is_grand_total(row.label) or not members[0].totals):
            members[0].totals.append(row)
            return
        label = wording.subject_of(row.label) or row.label
        group.children[run.first :] = [Branch(label, row, members[0].start, members, [row])]
