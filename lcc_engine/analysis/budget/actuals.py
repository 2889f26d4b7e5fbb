"""Books a table of actuals to the leaves of a budget."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lcc_engine.analysis.budget.ledger import Ledger, fund_of
from lcc_engine.case.logs.actuals import MOST_FAULTS, Actual, Field
from lcc_engine.case.tables import DataTable, header_key
from lcc_engine.errors import CaseError, Problem, Refusal, nearest, suggest
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.results.formats import listing

Leaves = tuple[int, ...]


@dataclass(frozen=True)
class Booked:
    """Arrays are leaves x years. What is not `reported` keeps its estimate."""

    file: str
    amounts: Array
    reported: Mask
    first_open: int
    is_shared: bool  # whether some amount had to be split between accounts
    warnings: list[Problem]


class _Names:
    """Finds the leaves that a row means."""

    def __init__(self, ledger: Ledger, owner: str) -> None:
        self._owner, self._all = owner, tuple(range(len(ledger.leaves)))
        self._under: dict[Path, list[int]] = defaultdict(list)
        self._funds: dict[str, list[int]] = {}
        for row, leaf in enumerate(ledger.leaves):
            self._funds.setdefault(fund_of(leaf), []).append(row)
            for depth in range(2, len(leaf.path) + 1):
                self._under[leaf.path[:depth]].append(row)
        lines, elements = ledger.alternative.lines, ledger.alternative.costs.elements
        self._exact = {line.name: line.path for line in lines}
        self._full: dict[str, set[Path]] = defaultdict(set)
        self._short: dict[str, set[Path]] = defaultdict(set)
        for line in lines:
            for name in (line.name, join_name(line.path)):
                self._full[header_key(name)].add(line.path)
            element = elements[line.path]
            code = line.code if element.path == line.path and element.states("code") else None
            for name in filter(None, (line.path[-1], line.label, code)):
                self._short[header_key(name)].add(line.path)

    def leaves(self, actual: Actual) -> Leaves:
        element, fund = actual.element, actual.fund
        named = self._element(element) if element else self._all
        if fund is None:
            return tuple(named)
        both = tuple(sorted(set(named).intersection(self._fund(fund))))
        if element and not both:
            cause = f"{element.text} is not paid from {fund.text}{self._owner}"
            raise CaseError([fund.problem(cause, "Correct the fund, here or in the case.")])
        return both

    def _funds_like(self, text: str) -> list[str]:
        return (
            [text]
            if text in self._funds
            else [each for each in self._funds if header_key(each) == header_key(text)]
        )

    def _fund(self, field: Field) -> Sequence[int]:
        if len(found := self._funds_like(field.text)) != 1:
            cause = f"there is no fund {field.text}{self._owner}"
            raise CaseError([field.problem(cause, suggest(field.text, self._funds))])
        return self._funds[found[0]]

    def _element(self, field: Field) -> Sequence[int]:
        text, key = field.text, header_key(field.text)
        paths = (
            {self._exact[text]}
            if text in self._exact
            else self._full.get(key) or self._short.get(key)
        )
        if not paths and self._funds_like(text):
            return self._fund(field)
        if not paths:
            ends = {path[-1]: name for name, path in self._exact.items()}
            match = nearest(text, [*self._exact, *ends])
            remedy = (
                f"Did you mean {ends.get(match, match)}?" if match else suggest(text, self._exact)
            )
            raise CaseError(
                [field.problem(f"there is no cost element {text}{self._owner}", remedy)]
            )
        if len(paths) > 1:
            cause = (
                f"{text} could be {' or '.join(sorted(join_name(path[1:]) for path in paths)[:4])}"
            )
            raise CaseError([field.problem(cause, "Write its full name.")])
        if not (leaves := self._under.get(next(iter(paths)))):
            cause = f"{text} is external or a residual value{self._owner}, so it is in no budget"
            raise CaseError([field.problem(cause, "Remove the row.")])
        return leaves


def book(ledger: Ledger, actuals: list[Actual], table: DataTable, unit: str, owner: str) -> Booked:
    """`unit` is that of bare numbers, and `owner` names the alternative in errors."""
    sums, warnings = _summed(ledger, actuals, unit, owner)
    amounts, booked_by = ledger.planned.copy(), np.full(ledger.planned.shape, -1)
    firsts = [actual for actual, _ in sums.values()]
    for number, ((leaves, year), (actual, amount)) in enumerate(sums.items()):
        rows = list(leaves)
        if (other := booked_by[rows, year].max()) >= 0:
            cause = f"this amount and that in {firsts[other].amount_field.cell} cover some of the same costs"
            raise CaseError(
                [
                    actual.amount_field.problem(
                        cause, "For each year, give either a whole or its parts."
                    )
                ]
            )
        booked_by[rows, year] = number
        amounts[rows, year] = _shared(amount, ledger.planned[rows], year) if rows[1:] else amount
    first_open = max(1 + max(year for _, year in sums), ledger.alternative.timeline.first_counted)
    reported = booked_by >= 0
    warnings += _gaps(
        ledger, (ledger.planned != 0)[:, :first_open] & ~reported[:, :first_open], table, owner
    )
    is_shared = any(ledger.splits(leaves) for leaves, _ in sums)
    return Booked(table.file, amounts, reported, first_open, is_shared, warnings)


def _summed(
    ledger: Ledger, actuals: list[Actual], unit: str, owner: str
) -> tuple[dict[tuple[Leaves, int], tuple[Actual, float]], list[Problem]]:
    """For some leaves and a year: the first row that names them, and the sum of all that do."""
    names, known = _Names(ledger, owner), dict[tuple[str, ...], Leaves]()
    firsts: dict[tuple[tuple[str, ...], int], Actual] = {}
    sums: dict[tuple[tuple[str, ...], int], float] = defaultdict(float)
    problems, repeats = list[Problem](), list[tuple[Actual, Actual]]()
    for actual in actuals:
        name = tuple(each.text if each else "" for each in (actual.element, actual.fund))
        try:
            known[name] = known.get(name) or names.leaves(actual)
            key = name, _year(ledger, actual)
            sums[key] += _money(ledger, actual, unit)
        except CaseError as error:
            problems += error.problems
            if len(set(problems)) >= MOST_FAULTS:
                break
            continue
        if (first := firsts.setdefault(key, actual)) is not actual:
            repeats.append((first, actual))
    if problems:
        raise CaseError(problems)
    found: dict[tuple[Leaves, int], tuple[Actual, float]] = {}
    for (name, year), actual in firsts.items():
        # Two names for the same leaves may be a group's subtotal beside its only member.
        if (
            other := found.setdefault((known[name], year), (actual, sums[name, year]))[0]
        ) is not actual:
            cause = f"this amount and that in {other.amount_field.cell} are for the same costs under two names"
            raise CaseError(
                [
                    actual.amount_field.problem(
                        cause, "Keep one, or use one name to have them added."
                    )
                ]
            )
    more = f"; {len(repeats) - 1:,} more rows are added likewise" * (len(repeats) > 1)
    return found, [
        again.amount_field.problem(
            f"this amount is added to that in {first.amount_field.cell}, for the same costs and year{more}",
            "If it is a duplicate, remove it.",
        )
        for first, again in repeats[:1]
    ]


def _year(ledger: Ledger, actual: Actual) -> int:
    try:
        return ledger.alternative.timeline.year(actual.year)
    except Refusal as refusal:
        raise CaseError(
            [actual.year_field.problem(f"the table {refusal.cause}", refusal.remedy)]
        ) from None


def _money(ledger: Ledger, actual: Actual, unit: str) -> float:
    units, text = ledger.alternative.units, actual.unit or unit
    if not text:
        return actual.amount
    try:
        written = read_unit(text, units)
    except Refusal:
        written = None
    # The study's exchange rates are estimates, and not what was paid.
    if written is None or written.currencies or not written.unit.matches(units.money):
        remedy = f"Give what was paid in {units.currency}."
        raise CaseError(
            [actual.amount_field.problem(f"the amount is in {text}, not {units.currency}", remedy)]
        )
    return actual.amount * written.multiplier


def _shared(amount: float, planned: Array, year: int) -> Array:
    """One amount for several leaves. Each takes of the variance by its size in that year, or else in the study."""
    sizes = (np.abs(planned[:, year]), np.abs(planned).sum(axis=1), np.ones(len(planned)))
    weights = next(each for each in sizes if each.any())
    return np.asarray(
        planned[:, year] + (amount - planned[:, year].sum()) * weights / weights.sum()
    )


def _gaps(ledger: Ledger, missing: Mask, table: DataTable, owner: str) -> list[Problem]:
    label = ledger.alternative.timeline.label
    gaps = [
        f"{ledger.leaves[row].name} ({spell_years([label(year) for year in np.flatnonzero(missing[row]).tolist()])})"
        for row in np.flatnonzero(missing.any(axis=1))
    ]
    cause = f"there is no actual for {listing(gaps)}{owner}, so the estimate stands in"
    return (
        [table.problem(cause, "Give each its amount, and 0 where nothing was spent.")]
        if gaps
        else []
    )
