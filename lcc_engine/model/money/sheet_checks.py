"""Checks that a study and its cost sheets agree on their years and on their money."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lcc_engine.case.cost_sheets.source import is_from_sheet
from lcc_engine.case.cost_tree import Element
from lcc_engine.errors import Problem
from lcc_engine.formula.names import join_name
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.model.money.earlier import is_before_study
from lcc_engine.model.money.sheet_prices import keys_of_sheet, sheet_of
from lcc_engine.numerics.arrays import Array

if TYPE_CHECKING:
    from lcc_engine.case.cost_sheets.sheet import CostSheet

# A line that costs something in each of this many last years of its sheet has not come to its end.
_RUNNING_YEARS = 3


def misfit(scope: Scope, sheet: "CostSheet") -> Problem | None:
    """Why some of a sheet's money has no year in the study, if that is so."""
    spent = sorted({year for line in sheet.lines for year in line.by_year}) or sheet.years[:1]
    first_year = scope.study.first_year
    if sheet.is_on_calendar and not first_year:
        cause = f"the sheet starts in {sheet.years[0]}, but the study has no first_year"
        year_one = sheet.year_zero + 1 if sheet.year_zero else sheet.years[0]
        remedy = f"Under [study], add first_year = {year_one}: the calendar year of year 1."
        return sheet.problem(cause, remedy, sheet.years[0])
    zero = _year_zero(scope, sheet)
    last = zero + scope.timeline.years
    early = [year for year in spent if year < zero]
    # Some years before the study are money spent before. A sheet with no others is misplaced.
    if early and (early == spent or not is_before_study(scope, early[0])):
        cause = f"the sheet has costs in {spell_years(early)}, before the study's year 0, {zero}"
        remedy = (
            f"To count them, write first_year = {early[0] + 1} and "
            f"years = {max(spent[-1] - early[0], 1)}."
        )
        if early != spent:
            remedy += f" To leave them out, {_leaving_out(sheet, early)}."
        return sheet.problem(cause, remedy, early[0])
    if late := [year for year in spent if year > last]:
        cause = f"the sheet has costs in {spell_years(late)}, after the study's last year, {last}"
        remedy = (
            f"Write years = {late[-1] - zero} under [study]. "
            f"To leave them out, {_leaving_out(sheet, late)}."
        )
        return sheet.problem(cause, remedy, late[0])
    return None


def _year_zero(scope: Scope, sheet: "CostSheet") -> int:
    """Year 0 of the study, as a sheet counts its years."""
    return scope.timeline.label(0) if sheet.is_on_calendar else 0


def _leaving_out(sheet: "CostSheet", years: list[int]) -> str:
    names = [name for year in years for name in sheet.columns[year].values()]
    return sheet.file.advice("ignore", names)


def sheet_warnings(scope: Scope, root: Element, costs: Array) -> Iterator[Problem]:
    """What may be amiss between a study and its sheets.

    Args:
        scope: An alternative that has sheets.
        root: Its cost tree.
        costs: Its costs in years 0 to N.
    """
    sheets = scope.design.cost_sheets
    yield from _uncovered_years(scope, sheets, costs)
    for sheet in sheets:
        yield from _other_base_year(scope, sheet)
        yield from _doubts_of_money(scope, sheet)
        yield from _doubts_of_prices(scope, sheet, root)
    yield from _keys_without_effect(root)


def _uncovered_years(
    scope: Scope, sheets: Sequence["CostSheet"], costs: Array
) -> Iterator[Problem]:
    label = scope.timeline.label
    ends = {
        year - _year_zero(scope, sheet): (sheet, year) for sheet in sheets for year in sheet.years
    }
    sheet, year = ends[min(ends)]
    start = max(scope.timeline.first_counted, 1)
    if min(ends) > start and not costs[: min(ends)].any():
        before = spell_years([label(year) for year in range(start, min(ends))])
        cause = f"the sheet starts in {year}, so nothing is spent in the study's {before}"
        yield sheet.problem(cause, "If that is not meant, correct study.first_year.", year)
    sheet, year = ends[max(ends)]
    last_years = sheet.years[-_RUNNING_YEARS:]
    is_running = len(last_years) == _RUNNING_YEARS and any(
        set(last_years) <= line.by_year.keys() for line in sheet.lines
    )
    later = costs[max(ends) + 1 :]
    if later.size and (is_running or not later.any()):
        after = spell_years([label(year) for year in range(max(ends) + 1, len(costs))])
        cause = f"the sheet ends in {year}, so its lines cost nothing in the study's {after}"
        remedy = f"Write years = {max(ends)} under [study], or give the sheet those years."
        yield sheet.problem(cause, remedy, year)


def _other_base_year(scope: Scope, sheet: "CostSheet") -> Iterator[Problem]:
    zero = scope.timeline.label(0)
    if sheet.year_zero and scope.study.first_year and sheet.year_zero != zero:
        cause = f"the sheet's year 0 is {sheet.year_zero}, but the study's is {zero}"
        remedy = f"To discount as the sheet does, write first_year = {sheet.year_zero + 1}."
        yield sheet.problem(cause, remedy)


def _doubts_of_money(scope: Scope, sheet: "CostSheet") -> Iterator[Problem]:
    table = sheet.file.table
    inflation = scope.graph.attempt(("study", "inflation"))
    has_inflation = inflation is not None and bool(
        inflation.uncertainty or np.any(scope.graph.evaluate(inflation.node))
    )
    if sheet.prices is None and has_inflation and not sheet.file.dating:
        cause = "the sheet does not say which money it is in, and is taken as constant money"
        remedy = (
            f"If its figures include inflation, {table.advice('prices', 'nominal')}. "
            f"If not, add {table.how_to('prices', 'constant')}."
        )
        yield sheet.problem(cause, remedy)
    if sheet.prices == "nominal" and not has_inflation and not scope.timeline.is_nominal:
        cause = "the sheet is in money of the day, but the study has no inflation to take out of it"
        remedy = (
            'Under [study], state the inflation; or write rate_basis = "nominal" '
            "if the discount rate includes it."
        )
        yield sheet.problem(cause, remedy)


def _doubts_of_prices(scope: Scope, sheet: "CostSheet", root: Element) -> Iterator[Problem]:
    """A price year that is not honoured, whether the sheet states it or the case does."""
    table = sheet.file.table
    if sheet.prices == "nominal":
        for word, entry in sheet.file.dating.items():
            cause = f"{word} has no effect, since the sheet is in money of the day"
            yield entry.problem(cause, f"Remove it, or add {table.how_to('prices', 'constant')}.")
    sources = {leaf: sheet_of(leaf) for leaf in root.walk()}
    lines = [leaf for leaf, source in sources.items() if source and source.sheet is sheet]
    moved = {path for users in scope.prices.users.values() for path in users}
    for leaf in lines:
        stated = leaf.keys.get("price_year")
        own = keys_of_sheet(scope, leaf).get("price_year") if stated else None
        if stated and own and str(own.entry.content) != str(stated.entry.content):
            name = join_name((*stated.owner, "price_year"))
            cause = f"{name} does not hold for the sheet, which is in {own.entry.content} prices"
            advice = table.advice("price_year", str(stated.entry.content))
            yield stated.entry.problem(cause, f"If it should, {advice}.")
    zero = scope.timeline.label(0)
    is_unmoved = any(leaf.path not in moved for leaf in lines)
    if sheet.price_year and scope.study.first_year and sheet.price_year != zero and is_unmoved:
        cause = (
            f"the sheet is in {sheet.price_year} prices, "
            f"but is taken unchanged as those of year 0, {zero}"
        )
        accepting = table.advice("units", "amount", f"{zero} prices")
        remedy = (
            "To have it converted, give [study] one rate of inflation or name an index beside the "
            f"file, and give no line a fixed_price. To accept it as it is, {accepting}."
        )
        yield sheet.problem(cause, remedy)


def _keys_without_effect(root: Element) -> Iterator[Problem]:
    """A line's own key wins over its group's, even where the sheet gives it."""
    for group in root.walk():
        for key in ("fund", "fixed_price"):
            if group.amount or not group.states(key) or is_from_sheet(group.keys[key].entry):
                continue
            stated = group.keys[key].entry
            own = [leaf.keys[key].entry for leaf in group.walk() if leaf.amount]
            differs = any(entry.content != stated.content for entry in own)
            if differs and all(map(is_from_sheet, own)):
                name = join_name((*group.path, key))
                cause = f"{name} has no effect, since the sheet gives each line there its own"
                remedy = "State it for the lines, or for the sheet with prices."
                if key == "fund":
                    remedy = "State it for the lines, or ignore the sheet's column of funds."
                yield stated.problem(cause, remedy)
