"""Chooses, among the ways to read a sheet's rows, the one in which the most totals add up."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace

from lcc_engine.case.cost_sheets.tree import wording
from lcc_engine.case.cost_sheets.tree.depths import FLAT, Depths, contains, possible_depths
from lcc_engine.case.cost_sheets.tree.neighbours import suspects, suspects_in_any_group
from lcc_engine.case.cost_sheets.tree.nesting import Branch, Nesting, Roles, Summaries, nest
from lcc_engine.case.cost_sheets.tree.rows import SheetRow

# Each trial reads every row again, so a long sheet gets fewer.
_ROWS_TO_TRY = 20_000
_FEWEST_TRIALS = 6


@dataclass(frozen=True)
class Stated:
    """What the user has said of some rows, which no sum overrules.

    Attributes:
        lines: The rows that are costs.
        totals: Those that add up others.
        ignored: Those that are left out, although a total may take them in.
    """

    lines: Set[SheetRow]
    totals: Set[SheetRow]
    ignored: Set[SheetRow]


class Chooser:
    """Starts from what the names of the rows suggest, and changes what the sums disprove.

    Args:
        rows: The rows of a sheet.
        stated: What the user has said of them.
        step: The step to which their figures are rounded.
    """

    def __init__(self, rows: Sequence[SheetRow], stated: Stated, step: float) -> None:
        self.rows = rows
        self.stated = stated
        self.step = step
        self.trials_left = max(_FEWEST_TRIALS, _ROWS_TO_TRY // max(len(rows), 1))

    def choose(self, memos: Set[SheetRow], credits: Set[SheetRow] = frozenset()) -> Nesting:
        """The best reading, given the rows that look like no costs and those that are income."""
        stated = self.stated
        totals = {row for row in self.rows if row.has_figures and _is_named_as_total(row)}
        memos = memos | (totals & stated.ignored)
        roles = Roles(
            totals=(totals - memos - stated.lines) | stated.totals,
            memos=memos - stated.lines - stated.totals,
            lines=stated.lines,
            credits=credits,
        )
        best = self._with_net_totals(self.best(roles))
        while _doubts(best) and (better := self._improved(best)):
            best = better
        return self._with_hidden_subtotals(best)

    def best(self, roles: Roles) -> Nesting:
        """The first of the trees that prove the most totals, with the rows in these roles."""
        rows = [row for row in self.rows if row not in roles.memos]
        best = None
        for depths, summaries in _ways(rows, roles):
            nesting = nest(rows, roles, depths, summaries, self.step)
            if best is None or nesting.proven > best.proven:
                best = nesting
        assert best is not None
        return best

    def _with_net_totals(self, current: Nesting) -> Nesting:
        """Take each row such as "Net cost to the Council" as a total, if it adds up several."""
        for row in current.root.lines:
            if row in self.stated.lines or not wording.may_be_total(row.label):
                continue
            if not self._may_try():
                break
            trial = self.best(replace(current.roles, totals=current.roles.totals | {row}))
            own = [check for check in trial.checks if check.row is row and not check.wrong]
            terms = [line for check in own for line in check.group.lines if line.known.any()]
            if len(terms) > 1 and trial.failed <= current.failed:
                current = trial
        return current

    def _with_hidden_subtotals(self, current: Nesting) -> Nesting:
        """Take rows such as "Base estimate" as totals, if only then one total takes in all.

        A later total adds up with such a row in place of its terms, so no check fails.
        """
        if not current.checks or current.has_proven_total:
            return current
        found = suspects_in_any_group(current, current.root.lines)
        rows = [suspect.row for suspect in found if suspect.row not in self.stated.lines]
        for unnamed in [rows, *([row] for row in rows)]:
            if unnamed and self._may_try():
                trial = self.best(replace(current.roles, totals={*current.roles.totals, *unnamed}))
                if trial.has_proven_total and trial.failed <= current.failed:
                    return trial
        return current

    def _improved(self, current: Nesting) -> Nesting | None:
        roles = current.roles
        for unnamed in self._unnamed_totals(current):
            if self._may_try():
                trial = self.best(replace(roles, totals=roles.totals | unnamed))
                if _doubts(trial) < _doubts(current):
                    return trial
        for changed in self._other_roles(current):
            if self._may_try():
                trial = self.best(changed)
                if trial.proven > current.proven:
                    return trial
        return None

    def _may_try(self) -> bool:
        self.trials_left -= 1
        return self.trials_left >= 0

    def _unnamed_totals(self, current: Nesting) -> Iterator[Set[SheetRow]]:
        """The sets of lines that may be subtotals: all of one kind together, then each alone."""
        tried: list[Set[SheetRow]] = [set()]
        for fewest_terms in (2, 1):
            for above in (False, True):
                found = suspects(current, above=above, fewest_terms=fewest_terms)
                rows = {suspect.row for suspect in found} - self.stated.lines
                if rows not in tried:
                    tried.append(rows)
                    yield rows
        alone = {row for rows in tried for row in rows}
        yield from ({row} for row in self.rows if row in alone and {row} not in tried)

    def _other_roles(self, current: Nesting) -> Iterator[Roles]:
        roles = current.roles
        incomes = [
            lines
            for branch in current.root.walk()
            if wording.is_income(branch.label) and (lines := set(branch.lines) - roles.credits)
        ]
        for lines in [set().union(*incomes), *incomes] if len(incomes) > 1 else incomes:
            yield replace(roles, credits=roles.credits | lines)
        if ignored := self.stated.ignored - roles.memos:
            yield replace(roles, memos=roles.memos | ignored)
        wrong = [check.row for check in current.checks if check.wrong]
        totals = [row for row in wrong if row not in self.stated.totals]
        memos = [row for row in self.rows if row in roles.memos and row.has_figures]
        yield from (_as_lines(roles, [row]) for row in [*totals, *memos])
        # No total adds up until every row that it takes in is a line. A memo may be under it.
        totals = [row for row in totals if not wording.is_grand_total(row.label)]
        memos = [row for row in memos if row.index < max((at.index for at in wrong), default=0)]
        for rows in (totals, memos, [*totals, *memos]):
            if len(rows) > 1:
                yield _as_lines(roles, rows)


def _as_lines(roles: Roles, rows: Sequence[SheetRow]) -> Roles:
    lines = {*roles.lines, *(row for row in rows if row not in roles.memos)}
    return replace(roles, totals=roles.totals - {*rows}, memos=roles.memos - {*rows}, lines=lines)


def _is_named_as_total(row: SheetRow) -> bool:
    return not row.label or row.restates_group or wording.is_total(row.label)


def _doubts(nesting: Nesting) -> int:
    return nesting.failed + bool(outside_total(nesting))


def _ways(rows: Sequence[SheetRow], roles: Roles) -> Iterator[tuple[Depths, Summaries]]:
    """The ways to nest some rows, the likeliest first."""
    ordinary = [row for row in rows if row not in roles.totals]
    evidence = list(possible_depths(rows, ordinary))
    for depths in evidence:
        if not depths.needs_proof:
            yield from ((depths, summaries) for summaries in _directions(ordinary, depths))
    yield FLAT, "below"
    if roles.totals:
        yield FLAT, "above, in a flat list"
    for depths in evidence:
        if depths.needs_proof:
            yield from ((depths, summaries) for summaries in _directions(ordinary, depths))


def _directions(rows: Sequence[SheetRow], depths: Depths) -> list[Summaries]:
    """A sheet that starts deep and ends shallow has its summaries below."""
    starts_deep = any(contains(depths.of[row], depths.of[rows[0]]) for row in rows)
    return ["below", "above"] if starts_deep else ["above", "below"]


def grand_total(nesting: Nesting) -> Branch | None:
    """The last group whose total is named as one of everything, unless it is one block of several.

    A bare "Total" under a heading is only that heading's, if another heading follows.
    """
    members = nesting.root.children
    for position, member in reversed(list(enumerate(members))):
        if not any(wording.is_grand_total(total.label) for total in member.totals):
            continue
        has_other_blocks = position > 0 or any(other.is_headed for other in members[1:])
        return None if member.is_headed and has_other_blocks else member
    return None


def outside_total(nesting: Nesting) -> list[SheetRow]:
    """The lines that the grand total leaves out, and that are under no total of their own."""
    whole = grand_total(nesting)
    if whole is None or nesting.root.totals:
        return []
    others = [member for member in nesting.root.children if member is not whole]
    loose = [member for member in others if not any(branch.totals for branch in member.walk())]
    return [line for member in loose for line in member.lines if line not in nesting.roles.lines]
