"""Checks the totals of a cost sheet against its lines, and queries what could count wrongly."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from lcc_engine.case.cost_sheets.columns.figures import Figures
from lcc_engine.case.cost_sheets.columns.layout import Layout
from lcc_engine.case.cost_sheets.columns.years import Years
from lcc_engine.case.cost_sheets.findings import Findings
from lcc_engine.case.cost_sheets.tree import wording
from lcc_engine.case.cost_sheets.tree.naming import RowNames
from lcc_engine.case.cost_sheets.tree.neighbours import Suspect, suspects, suspects_in_any_group
from lcc_engine.case.cost_sheets.tree.nesting import Branch, Check, allowance
from lcc_engine.case.cost_sheets.tree.rows import SheetRow
from lcc_engine.case.cost_sheets.tree.selection import ALL_LINES, Selection
from lcc_engine.case.tables.grid import MOST_FAULTS
from lcc_engine.numerics.tolerances import TOLERANCE

_MOST_BLOCKS = 30
_MOSTLY = 0.8
_MOST_WRONG_ROWS = 3


def written(amount: float) -> str:
    """An amount in full, with its cents if it has any."""
    return f"{amount:,.2f}".removesuffix(".00")


class Audit:
    """The checks of one sheet, whose outcome goes to its findings."""

    def __init__(
        self, selection: Selection, names: RowNames, layout: Layout, figures: Figures, years: Years
    ) -> None:
        self.selection = selection
        self.nesting = selection.nesting
        self.names = names
        self.layout = layout
        self.figures = figures
        self.years = years
        self.findings: Findings = names.findings
        self.file = self.findings.file
        self.grid = self.findings.grid
        self.columns = list(years.shares)
        self.lines = selection.lines
        # The lines that a total which adds up takes in as they are, and those the user vouches for.
        proven = (check.group.lines for check in self.nesting.checks if not check.wrong)
        self.vouched = {line for lines in proven for line in lines} | selection.stated.lines

    def run(self) -> None:
        self._refuse_unreadable_cells()
        self._check_totals()
        self._check_columns_of_totals()
        known = len(self.grid.warnings)
        self._query_unnamed_totals()
        self._query_blocks()
        self._query_funding()
        self._query_trailing_lines()
        self._query_signs()
        self._query_repeats()
        if len(self.grid.warnings) == known:
            self._query_sum_of_all()

    def _refuse_unreadable_cells(self) -> None:
        counted = {line.index for line in self.lines}
        told = set()
        for (row, column), fault in sorted(self.figures.faults.items()):
            if row in counted and column in self.columns and (row, fault) not in told:
                told.add((row, fault))
                self.findings.refuse(row, column, fault.cause, fault.remedy)

    def _check_totals(self) -> None:
        nesting = self.nesting
        for check in [check for check in nesting.checks if check.wrong][:MOST_FAULTS]:
            self._warn_of_total(check)
        if nesting.checks:
            noun = "total" if len(nesting.checks) == 1 else "totals"
            outcome = f"{len(nesting.checks):,} {noun} checked and not counted"
            if nesting.failed:
                outcome += f", {nesting.failed:,} of them wrong"
            self.findings.note(outcome)
        totals = [row for group in nesting.root.walk() for row in group.totals]
        if blank := [row for row in totals if np.isnan(row.amounts).all()]:
            self.findings.note(f"no figures to check in {self.names.quoted(blank)}")

    def _warn_of_total(self, check: Check) -> None:
        row = check.row
        first = check.wrong[0]
        lines = check.group.lines
        cause = (
            f"{self.names.quoted([row])} is {written(row.amounts[first])}, but "
            f"{self._span(lines)} up to {written(check.sums[first])}"
        )
        if len(check.wrong) > 1:
            more = len(check.wrong) - 1
            cause += f" (and so in {more} more {'column' if more == 1 else 'columns'})"
        remedy = "The lines are counted, and this row is not. Correct the sheet"
        slack = allowance(self.nesting.step, len(lines))
        gap = check.sums - row.known
        missed = [line for line in lines if (np.abs(line.known - gap) <= slack).all()]
        doubled = [line for line in lines if (np.abs(2 * line.known - gap) <= 2 * slack).all()]
        if missed:
            advice = self.file.advice("ignore", self.names.of(missed[:1]))
            remedy += (
                f": it leaves out {self.names.quoted(missed[:1])}. If that is no cost, {advice}."
            )
        elif doubled:
            advice = self.file.advice("credits", self.names.of(doubled[:1]))
            remedy += (
                f": it takes off {self.names.quoted(doubled[:1])}. If that is income, {advice}."
            )
        else:
            remedy += f". If the row is a cost, {self.file.advice('count', self.names.of([row]))}."
        self.grid.warn([row.index], cause, remedy, self.columns[first])

    def _span(self, lines: Sequence[SheetRow]) -> str:
        """Some lines, as the subject of "add up to"."""
        numbers = [self.grid.line(line.index) for line in lines]
        if len(numbers) == 1:
            return f"its line in row {numbers[0]} adds"
        if not numbers:
            return "the lines next to it add"
        return f"its lines in rows {min(numbers)} to {max(numbers)} add"

    def _check_columns_of_totals(self) -> None:
        branches = [
            branch
            for branch in self.nesting.root.walk()
            if branch.row not in self.selection.left_out
        ]
        wrong: dict[int, tuple[int, str]] = {}
        for column, choices in self.years.totals.items():
            for branch in branches:
                for row in filter(None, [branch.row, *branch.totals]):
                    if fault := self._sum_across(row, branch, column, choices):
                        wrong.setdefault(row.index, (column, fault))
        remedy = "The years are counted, and the total is not. Correct the sheet."
        rows = sorted(wrong)
        for position, index in enumerate(rows[:_MOST_WRONG_ROWS], 1):
            column, cause = wrong[index]
            others = rows[position:] if position == _MOST_WRONG_ROWS else []
            self.grid.warn([index, *others], cause, remedy, column)
        self._query_undated_rows({branch.row for branch in branches})

    def _sum_across(
        self, row: SheetRow, branch: Branch, column: int, choices: list[list[int]]
    ) -> str:
        """What is wrong with a row's figure in a column of totals, or ""."""
        if row.is_category:
            return ""
        (stated,) = self.figures.of(row.index, [column])
        # A group may have a total and leave its years to its lines.
        has_years = row.has_figures and not np.isnan(row.amounts).all()
        terms = [row] if has_years or not branch.children else branch.lines
        if np.isnan(stated) or any((row.index, at) in self.figures.faults for at in self.columns):
            return ""
        sums = []
        for columns in choices:
            cells = np.array([self.figures.of(term.index, columns) for term in terms])
            sums.append(float(np.nansum(cells)))
            slack = allowance(self.nesting.step, cells.size) + TOLERANCE * abs(stated)
            if abs(sums[-1] - stated) <= slack:
                return ""
        return (
            f"{self.layout.quoted(column)} of {self.names.quoted([row])} is {written(stated)}, "
            f"but the columns that it adds up come to {written(sums[0])}"
        )

    def _query_undated_rows(self, in_tree: set[SheetRow | None]) -> None:
        """A row with a total and no years would pass for a heading with nothing under it."""
        spoken_for = in_tree | self.nesting.roles.memos | self.selection.stated.ignored
        for row in self.names.rows:
            if (
                row.has_figures
                or row.is_category
                or row in spoken_for
                or wording.is_memo(row.label)
            ):
                continue
            for column in self.years.totals:
                if np.nan_to_num(self.figures.of(row.index, [column])).any():
                    cause = (
                        f"{self.names.quoted([row])} has a total but no years, and is not counted"
                    )
                    advice = self.file.advice("ignore", self.names.of([row]))
                    remedy = f"Put it in its years, or under [costs]. If it is no cost, {advice}."
                    self.grid.warn([row.index], cause, remedy, column)
                    break

    def _query_unnamed_totals(self) -> None:
        found = max((self._suspects(above, 2) for above in (False, True)), key=len)
        if found:
            # Among such subtotals, that of a single line is just a copy of it.
            found = max((self._suspects(above, 1) for above in (False, True)), key=len)
        # A total that adds up does not clear these: it may take in the row and not its terms.
        settled = {suspect.row for suspect in found} | self.selection.stated.lines
        anywhere = suspects_in_any_group(self.nesting, self.lines)
        found += [suspect for suspect in anywhere if suspect.row not in settled]
        if not found:
            return
        found.sort(key=lambda suspect: suspect.row.index)
        row, first, last = found[0]
        cause = (
            f"{self.names.quoted([row])} equals the sum of rows {self.grid.line(first.index)} to "
            f"{self.grid.line(last.index)}, but is counted as a cost"
        )
        names = self.names.of(suspect.row for suspect in found)
        remedy = (
            f"If it is a subtotal, {self.file.advice('totals', names)}. "
            f"If not, add {self.file.how_to('count', names)}."
        )
        self.grid.warn([suspect.row.index for suspect in found], cause, remedy, row.column)

    def _suspects(self, above: bool, fewest_terms: int) -> list[Suspect]:
        found = suspects(self.nesting, above=above, fewest_terms=fewest_terms)
        settled = self.vouched | self.selection.left_out
        return [suspect for suspect in found if suspect.row not in settled]

    def _query_sum_of_all(self) -> None:
        """The sheet's closing total may add up, and yet leave out lines that are counted."""
        checks = self.nesting.checks
        if not checks or self.nesting.has_proven_total:
            return
        last = max(checks, key=lambda check: check.row.index)
        if last.wrong or any(line.index > last.row.index for line in self.lines):
            return
        taken = set(last.group.lines)
        others = [check for check in checks if check is not last]
        label = wording.gist(last.row.label)
        is_of_block = any(wording.gist(check.row.label) == label for check in others) or (
            last.group.is_headed and not wording.subject_of(last.row.label)
        )
        settled = taken | self.selection.stated.lines
        if is_of_block or not wording.is_grand_total(last.row.label):
            if not any(taken > set(check.group.lines) for check in others):
                return
            # The totals of several blocks bear out the sum between them.
            settled |= self.vouched
        if rows := [line for line in self.lines if line not in settled and line.known.any()]:
            counted = sum(self.nesting.roles.amounts(line).sum() for line in self.lines)
            cause = (
                f"the lines come to {written(counted)}, but {self.names.quoted([last.row])} is "
                f"{written(last.row.known.sum())}: it leaves out {self.names.quoted(rows)}"
            )
            names = self.names.of(rows)
            remedy = (
                f"If the total is right, {self.file.advice('ignore', names)}. "
                f"If the lines are, add {self.file.how_to('count', names)}."
            )
            self.grid.warn([last.row.index], cause, remedy, last.row.column)

    def _query_blocks(self) -> None:
        """Blocks that no total joins may be options, or the same costs shown twice."""
        root = self.nesting.root
        if any(not check.wrong and check.group is root for check in self.nesting.checks):
            return
        kept = set(self.lines)
        blocks = [member for member in root.children if member.children and kept & {*member.lines}]
        for first, second in combinations(blocks[:_MOST_BLOCKS], 2):
            if self.selection.stated.lines & {second.row, *second.totals}:
                continue
            if reason := self._likeness(first, second):
                rows = [row.index for row in [second.row, *second.totals, *second.lines] if row]
                span = f"rows {self.grid.line(min(rows))}-{self.grid.line(max(rows))}"
                name = self.names.of(filter(None, [second.row]))
                left_out = name if second.is_headed else [span]
                cause = f'"{first.label}" and "{second.label}" {reason}, and both are counted'
                remedy = (
                    f"If they are options or copies, {self.file.advice('ignore', left_out)}. "
                    f"If they add up, add {self.file.how_to('count', name)}."
                )
                self.grid.warn([min(rows)], cause, remedy)
                return

    def _likeness(self, first: Branch, second: Branch) -> str:
        names = [
            {wording.gist(branch.label) for branch in list(block.walk())[1:]}
            for block in (first, second)
        ]
        sums = [np.sum([line.known for line in block.lines], axis=0) for block in (first, second)]
        slack = allowance(self.nesting.step, len(first.lines) + len(second.lines))
        if sums[0].any() and (np.abs(sums[0] - sums[1]) <= slack).all():
            return "have the same sums"
        if wording.is_option(first.label) and wording.is_option(second.label):
            return "are named as options"
        is_named_so = wording.is_option(first.label) or wording.is_option(second.label)
        shared = len(names[0] & names[1])
        is_copy = bool(first.totals) and shared > 2 and shared >= _MOSTLY * max(map(len, names))
        if is_copy or (is_named_so and shared > min(map(len, names)) / 2):
            return "have the same lines"
        is_unheaded = not (first.is_headed or second.is_headed)
        is_whole = any(wording.is_grand_total(row.label) for row in first.totals + second.totals)
        return "each have a total of their own" if is_unheaded and is_whole else ""

    def _query_funding(self) -> None:
        """A block such as "Funded by:" that matches no total may still be no cost."""
        for branch in self.nesting.root.walk():
            row = branch.row
            if row is None or not branch.is_headed or not wording.heads_funding(branch.label):
                continue
            if self._stands_apart(branch, self.lines):
                names = self.names.of([row])
                cause = f'"{branch.label}" sounds like sources of money, but is counted as a cost'
                remedy = (
                    f"If it is no cost, {self.file.advice('ignore', names)}. "
                    f"If it is one, add {self.file.how_to('count', names)}."
                )
                self.grid.warn([row.index], cause, remedy, row.column)

    def _query_trailing_lines(self) -> None:
        """A total of all above it, such as "Total running costs", may be that of the sheet."""
        first, *others = self.nesting.root.children or [self.nesting.root]
        if not first.totals or any(member.children for member in others):
            return
        total = first.totals[-1]
        is_below = all(line.index < total.index for line in first.lines)
        if not is_below or not total.label.casefold().startswith("total"):
            return
        settled = self.vouched | self.selection.left_out
        rows = [row for member in others for row in member.lines if row not in settled]
        if rows := [row for row in rows if row.known.any()]:
            names = self.names.of(rows)
            cause = f'{self.names.quoted(rows[:1])} is under "{total.label}", and is counted too'
            remedy = (
                f"If it is no cost, {self.file.advice('ignore', names)}. "
                f"If it is one, add {self.file.how_to('count', names)}."
            )
            self.grid.warn([row.index for row in rows], cause, remedy, rows[0].column)

    def _query_signs(self) -> None:
        credits = self.selection.credits
        if reversed_lines := [line for line in self.lines if line in credits]:
            self.findings.note(f"sign reversed: {self.names.quoted(reversed_lines)}")
        free = [line for line in self.lines if line not in credits and line.known.any()]
        outgoing = [line for line in free if line.known.sum() < 0]
        if len(outgoing) > len(free) / 2 and not self.selection.stated.lines & set(outgoing):
            cause = "most lines are negative, and so are counted as income"
            advice = self.file.advice("credits", [ALL_LINES])
            remedy = (
                f"If the sheet shows costs with a minus, {advice}."
                f" If not, add {self.file.how_to('count', self.names.of(outgoing[:1]))}."
            )
            self.grid.warn([outgoing[0].index], cause, remedy, outgoing[0].column)
            return
        doubtful = set(free) - self.vouched
        for branch in self.nesting.root.walk():
            row = branch.row
            if row is None or not wording.is_income(branch.label):
                continue
            lines = branch.lines
            # A group's own total says nothing of how the group counts.
            is_open = doubtful.issuperset(lines) or self._stands_apart(branch, free)
            if is_open and all((line.known >= 0).all() for line in lines):
                names = self.names.of([row])
                cause = f'"{branch.label}" sounds like income, but is counted as a cost'
                remedy = (
                    f"If it is income, {self.file.advice('credits', names)}. "
                    f"If not, add {self.file.how_to('count', names)}."
                )
                self.grid.warn([row.index], cause, remedy, row.column)
                doubtful -= set(lines)

    def _stands_apart(self, branch: Branch, free: list[SheetRow]) -> bool:
        is_group = bool(branch.children) and branch.row not in self.selection.stated.lines
        around = (check.group for check in self.nesting.checks if not check.wrong)
        is_inside = any(branch in list(group.walk())[1:] for group in around)
        return is_group and not is_inside and set(branch.lines) <= set(free)

    def _query_repeats(self) -> None:
        kept = set(self.lines) - self.selection.stated.lines
        for group in self.nesting.root.walk():
            seen: dict[tuple[object, ...], SheetRow] = {}
            for row in (member.row for member in group.children if not member.children):
                if row is None or row not in kept or not row.known.any():
                    continue
                first = seen.setdefault((*row.cells.values(), row.known.tobytes()), row)
                if first is not row:
                    names = self.names.of([row])
                    cause = (
                        f"this row repeats row {self.grid.line(first.index)}, and both are counted"
                    )
                    remedy = (
                        f"If it is a copy, {self.file.advice('ignore', names)}. "
                        f"If not, add {self.file.how_to('count', names)}."
                    )
                    self.grid.warn([row.index], cause, remedy, row.column)
