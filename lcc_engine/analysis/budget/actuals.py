"""Books a table of actuals to the leaves of a budget.

Throughout, `owner` is the words that name the alternative in a message, if there are several.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lcc_engine.analysis.budget.leaf_names import LeafNames, Leaves, refused
from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.analysis.spent_before import Spending
from lcc_engine.case.logs.actuals import Actual, other_element_column
from lcc_engine.case.tables import MOST_FAULTS, DataTable
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.model.money.earlier import is_before_study
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.results.formats import listing

_UNBOOKED = -1


@dataclass(frozen=True)
class Booked:
    """The actuals of one alternative, set into its plan.

    Attributes:
        file: The table that they come from.
        amounts: The actuals where there are any and the plan elsewhere, as leaves x years.
        reported: Which of those amounts are actuals.
        first_open: The first year that is not sunk.
        is_split: Whether some actual had to be split between accounts.
        earlier: What was spent before year 0, each with the leaves that it covers.
        warnings: Of rows that were added together, and of actuals that are missing.
    """

    file: str
    amounts: Array
    reported: Mask
    first_open: int
    is_split: bool
    earlier: list[tuple[Leaves, Spending]]
    warnings: list[Problem]


@dataclass
class _Posting:
    """The sum of the rows that give one name and one year.

    Attributes:
        first: The first such row, which messages point to.
        leaves: The leaves that the name covers.
        year: The year of the study, which is below 0 for money spent before it.
        amount: The sum, in the currency of the study.
    """

    first: Actual
    leaves: Leaves
    year: int
    amount: float = 0.0


def book(ledger: Ledger, actuals: list[Actual], table: DataTable, owner: str) -> Booked:
    """Put the actuals in place of the plan.

    Args:
        ledger: The plan.
        actuals: The amounts that were spent.
        table: Where they are written.
        owner: The words that name the alternative.
    """
    _check_element_column(ledger, actuals, table, owner)
    postings, warnings = _postings(ledger, actuals, owner)
    _check_one_name_each(postings)
    earlier_spending = _spent_before(ledger, [posting for posting in postings if posting.year < 0])
    postings = [posting for posting in postings if posting.year >= 0]
    warnings += _gap_warnings(ledger, postings)

    amounts = ledger.planned.copy()
    booked_by = np.full(amounts.shape, _UNBOOKED)
    for index, posting in enumerate(postings):
        rows = list(posting.leaves)
        earlier = booked_by[rows, posting.year].max()
        if earlier != _UNBOOKED:
            raise _overlap(posting, postings[earlier])
        booked_by[rows, posting.year] = index
        amounts[rows, posting.year] = _split(posting, ledger)

    last_year = max((posting.year for posting in postings), default=-1)
    first_open = max(last_year + 1, ledger.alternative.timeline.first_counted)
    reported = booked_by != _UNBOOKED
    missing = ((ledger.planned != 0) & ~reported)[:, :first_open]
    if missing.any():
        warnings.append(_missing_warning(ledger, missing, table, owner))
    is_split = any(ledger.spans_accounts(posting.leaves) for posting in postings)
    return Booked(table.file, amounts, reported, first_open, is_split, earlier_spending, warnings)


def spent_before_budget(ledger: Ledger, booked: Booked | None) -> list[Spending]:
    """The budget's money before year 0: the actuals, and what the costs record where none is."""
    earlier = booked.earlier if booked else []
    covered = {(row, spending.spent.year) for rows, spending in earlier for row in rows}
    recorded = ledger.alternative.scope.prices.spent_before
    planned = [
        Spending(leaf.name, spent)
        for row, leaf in enumerate(ledger.leaves)
        for spent in recorded.get(leaf.path, [])
        if (row, spent.year) not in covered
    ]
    return [*planned, *(spending for _, spending in earlier)]


def _spent_before(ledger: Ledger, postings: list[_Posting]) -> list[tuple[Leaves, Spending]]:
    scope = ledger.alternative.scope
    booked_by: dict[tuple[int, int], _Posting] = {}
    earlier = []
    for posting in postings:
        for row in posting.leaves:
            if (other := booked_by.setdefault((row, posting.year), posting)) is not posting:
                raise _overlap(posting, other)
        year = scope.timeline.label(posting.year)
        element, fund = _written_name(posting.first)
        name = element or fund or "all costs"
        if element and len(posting.leaves) == 1:
            name = ledger.leaves[next(iter(posting.leaves))].name
        earlier.append((posting.leaves, Spending(name, scope.prices.as_paid(year, posting.amount))))
    return earlier


def _overlap(posting: _Posting, other: _Posting) -> CaseError:
    return refused(
        posting.first.amount_field,
        f"this amount and that in {other.first.amount_field.cell} cover some of the same costs",
        "For each year, give either a whole or its parts.",
    )


def _check_element_column(
    ledger: Ledger, actuals: list[Actual], table: DataTable, owner: str
) -> None:
    """Refuse once a column that was guessed to hold the elements, and names none."""
    element = actuals[0].element
    other = other_element_column(table, element.column) if element else None
    if element is None or other is None:
        return
    names = LeafNames(ledger, owner)
    for actual in {_written_name(actual): actual for actual in actuals}.values():
        with suppress(CaseError):
            names.leaves(actual)
            return
    cause = f'"{element.column.header}" is taken for the cost elements, but names none{owner}'
    advice = table.named.advice("columns", "element", table.name_of(other))
    raise table.error(cause, f"Say which column does: for instance, {advice}.")


def _postings(
    ledger: Ledger, actuals: list[Actual], owner: str
) -> tuple[list[_Posting], list[Problem]]:
    """The actuals added up by name and year, and a warning if any had to be added."""
    names = LeafNames(ledger, owner)
    leaves_by_name: dict[tuple[str, str], Leaves] = {}
    postings: dict[tuple[tuple[str, str], int], _Posting] = {}
    earlier: dict[tuple[tuple[str, str], int, str], Actual] = {}
    repeats: list[tuple[Actual, Actual]] = []
    problems: list[Problem] = []
    for actual in actuals:
        name = _written_name(actual)
        try:
            if name not in leaves_by_name:
                leaves_by_name[name] = names.leaves(actual)
            year = _study_year(ledger, actual)
            amount = _in_study_currency(ledger, actual)
        except CaseError as error:
            problems += error.problems
            if len(set(problems)) >= MOST_FAULTS:
                break
            continue
        # A ledger has many amounts in a year, but hardly two for one name on one date.
        first = earlier.setdefault((name, year, actual.date), actual)
        if first is not actual:
            repeats.append((first, actual))
        if (name, year) not in postings:
            postings[name, year] = _Posting(actual, leaves_by_name[name], year)
        postings[name, year].amount += amount
    if problems:
        raise CaseError(problems)
    warnings = [_repeat_warning(repeats)] if repeats else []
    return list(postings.values()), warnings


def _written_name(actual: Actual) -> tuple[str, str]:
    """The element and the fund of a row, as written."""
    element = actual.element.text if actual.element else ""
    fund = actual.fund.text if actual.fund else ""
    return element, fund


def _study_year(ledger: Ledger, actual: Actual) -> int:
    if is_before_study(ledger.alternative.scope, actual.year):
        return actual.year - ledger.alternative.timeline.label(0)
    try:
        return ledger.alternative.timeline.year(actual.year)
    except Refusal as refusal:
        raise refused(actual.year_field, f"the table {refusal.cause}", refusal.remedy) from None


def _in_study_currency(ledger: Ledger, actual: Actual) -> float:
    """The amount of an actual, which may be in thousands or millions but in no other currency."""
    unit = actual.unit
    if not unit:
        return actual.amount
    units = ledger.alternative.units
    try:
        written = read_unit(unit, units)
    except Refusal:
        written = None
    # The study's exchange rates are estimates, and not what was paid.
    if written is None or written.currencies or not written.unit.matches(units.money):
        raise refused(
            actual.amount_field,
            f"the amount is in {unit}, not {units.currency}",
            f"Give what was paid in {units.currency}.",
        )
    return actual.amount * written.multiplier


def _check_one_name_each(postings: list[_Posting]) -> None:
    """Refuse two names for the same leaves, such as a group's subtotal beside its only member."""
    seen: dict[tuple[Leaves, int], _Posting] = {}
    for posting in postings:
        earlier = seen.setdefault((posting.leaves, posting.year), posting)
        if earlier is not posting:
            cell = earlier.first.amount_field.cell
            raise refused(
                posting.first.amount_field,
                f"this amount and that in {cell} are for the same costs under two names",
                "Keep one, or use one name to have them added.",
            )


def _split(posting: _Posting, ledger: Ledger) -> Array:
    """The amount of a posting for each of its leaves: its plan, and a share of the variance.

    Shares go by the size of the plan in that year, or else in the whole study, or else are equal.
    """
    if len(posting.leaves) == 1:
        return np.array([posting.amount])
    all_years = ledger.planned[list(posting.leaves)]
    planned = all_years[:, posting.year]
    weights = np.abs(planned)
    if not weights.any():
        weights = np.abs(all_years).sum(axis=1)
    if not weights.any():
        weights = np.ones(len(planned))
    variance = posting.amount - planned.sum()
    return np.asarray(planned + variance * weights / weights.sum())


def _repeat_warning(repeats: list[tuple[Actual, Actual]]) -> Problem:
    """One warning for all rows that repeat an earlier one, given as pairs of the two."""
    first, again = repeats[0]
    cause = (
        f"this amount is added to that in {first.amount_field.cell}, for the same costs and year"
    )
    if len(repeats) > 1:
        cause += f"; {len(repeats) - 1:,} more rows are added likewise"
    return again.amount_field.problem(cause, "If it is a duplicate, remove it.")


def _gap_warnings(ledger: Ledger, postings: list[_Posting]) -> list[Problem]:
    """A warning at the first actual after each run of years that have a plan and no actuals."""
    label = ledger.alternative.timeline.label
    first_of_year = {posting.year: posting.first for posting in reversed(postings)}
    warnings = []
    for before, year in pairwise(sorted(first_of_year)):
        if ledger.planned[:, before + 1 : year].any():
            gap = spell_years([label(empty) for empty in range(before + 1, year)])
            actual = first_of_year[year]
            when = actual.date or f"year {label(year)}"
            cause = (
                f"{when} may be a slip: nothing is booked in {gap}, "
                f"yet this amount makes every year up to {label(year)} sunk"
            )
            remedy = "If it is a slip, correct it. If not, give the actuals of the years between."
            warnings.append(actual.year_field.problem(cause, remedy))
    return warnings


def _missing_warning(ledger: Ledger, missing: Mask, table: DataTable, owner: str) -> Problem:
    """One warning for all leaves x years that are sunk and planned, but have no actual."""
    timeline = ledger.alternative.timeline
    gaps = []
    for row in np.flatnonzero(missing.any(axis=1)):
        years = [timeline.label(year) for year in np.flatnonzero(missing[row]).tolist()]
        gaps.append(f"{ledger.leaves[row].name} ({spell_years(years)})")
    return table.problem(
        f"there is no actual for {listing(gaps)}{owner}, so the estimate stands in",
        "Give each its amount, and 0 where nothing was spent.",
    )
