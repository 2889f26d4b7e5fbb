"""The tables of a comparison, apart from its breakdown and its criteria."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal, Measure, Verdict
from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.analysis.view import View
from lcc_engine.formula.names import join_name
from lcc_engine.model.fleet.system.system import FURTHER_MEASURES, MEASURES
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import ROUNDING
from lcc_engine.ram import DependabilityTable
from lcc_engine.results.formats import Figure, Style, listing, measured, percent
from lcc_engine.results.money import Money
from lcc_engine.results.tables import Cell, Column, Shown, Table

# The methods whose score is an amount of money.
SCORED_IN_MONEY = ("value", "price_per_point")

_MOST_RATES_NAMED = 20
_MOST_FAILURE_ROWS = 12
# A change smaller than this share of the probability of failing shows in no printed digit.
_UNSEEN_SHARE = 1e-4


class Total(NamedTuple):
    """A total that a ranking shows: the name that explains it, and its money."""

    name: str
    money: Money

    def of(self, appraisal: Appraisal) -> float:
        """Its value in an alternative, before it is converted."""
        return float(appraisal.alternative.value(self.name).sum())


def totals(view: View) -> dict[str, Total]:
    """The totals of a ranking by their headers, which name their money if it differs."""
    shown = {
        "Present value": Total("lcc.present_value", view.constant),
        "Annual": Total("lcc.annual", view.constant),
        "Undiscounted": Total("lcc.total", view.constant),
    }
    if not view.is_mixed:
        return shown
    shown["Undiscounted"] = Total("lcc.then_year", view.day)
    return {f"{header}, {total.money.basis}": total for header, total in shown.items()}


def ranking_unit(view: View) -> str:
    """The money in the title of a ranking."""
    return view.constant.scale_heading if view.is_mixed else view.constant.heading


def merits(record: ComparisonRecord, money: Money) -> tuple[str, dict[str, float]]:
    """The header of what the rule ranks by, and each alternative's figure. Points stay points."""
    header = record.rule.merit_title
    factor = 1.0
    if record.rule.method in SCORED_IN_MONEY:
        factor = money.factor
    elif record.figures_of_merit and money.is_changed:
        header += f" (per {money.in_full.unit})"
        factor = 1 / money.price_level
    return header, {name: merit * factor for name, merit in record.merits.items()}


def summary(record: ComparisonRecord, view: View) -> Table:
    """The totals of each alternative, best first."""
    ranked = record.ranked
    cells: dict[Column, Sequence[Cell]] = {Column("Alternative"): record.ranking}
    for header, total in totals(view).items():
        cells[Column(header, "money")] = [total.money.of(total.of(one)) for one in ranked]
    unit_price = view.constant.in_full
    for unit, values in _by_unit([appraisal.cost_per_use for appraisal in ranked]).items():
        header = f"{unit}, {unit_price.basis}" if view.is_mixed else unit
        cells[Column(header, "number")] = [value and unit_price.of(value) for value in values]
    if record.merits:
        header, figures = merits(record, view.constant)
        cells[Column(header, "number")] = [figures[name] for name in record.ranking]
    rows = [list(row) for row in zip(*cells.values(), strict=True)]
    ruled_out = [name for name in record.ranking if not record.feasible[name]]
    note = f"Ruled out by a requirement: {listing(ruled_out)}." if ruled_out else ""
    subject = "Ranking" if len(ranked) > 1 else "Cost"
    return Table("summary", f"{subject} ({ranking_unit(view)})", list(cells), rows, note=note)


def _by_unit(measures: Sequence[Measure | None]) -> dict[str, list[float | None]]:
    """One measure of each alternative, sorted by unit, with None under the units of the others."""
    values: dict[str, list[float | None]] = {}
    for index, measure in enumerate(measures):
        if measure:
            values.setdefault(measure.unit, [None] * len(measures))[index] = measure.value
    return values


def against_baseline(record: ComparisonRecord, unit: str) -> Table:
    """What each alternative saves against the baseline, from when, and at what return."""
    columns = [
        Column("Alternative"),
        Column("Net savings", "money"),
        Column("Annual savings", "money"),
        Column("Break-even year", "year"),
        Column("Simple break-even", "year"),
        Column("SIR", "ratio"),
        Column("AIRR", "percent"),
        Column("IRR", "percent"),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            None if record.rule.by_annual_cost else savings.net_savings,
            savings.annual_savings,
            savings.break_even_year,
            savings.simple_break_even_year,
            savings.sir,
            savings.airr,
            savings.irr[0] if len(savings.irr) == 1 else None,
        ]
        for name, savings in record.savings.items()
    ]
    notes = [*_ambiguity_notes(record), *_break_even_notes(record), *_return_notes(record)]
    title = f"Against {record.model.baseline} ({unit})"
    return Table("comparisons", title, columns, rows, note=" ".join(notes))


def _ambiguity_notes(record: ComparisonRecord) -> list[str]:
    """The crossings and rates of return of which there are too many for one cell."""
    notes = []
    for name, savings in record.savings.items():
        if len(savings.crossings) > 1:
            years = listing([f"{year:.1f}" for year in savings.crossings])
            notes.append(f"{name} crosses in years {years}.")
        if len(savings.irr) > 1:
            rates = listing([percent(rate) for rate in savings.irr], _MOST_RATES_NAMED)
            notes.append(f"{name} has {len(savings.irr)} rates of return: {rates}.")
    return notes


def _break_even_notes(record: ComparisonRecord) -> list[str]:
    """Who has no break-even, and who has one that marks the start of a loss."""
    notes = []
    uncrossed = [name for name, savings in record.savings.items() if not savings.crossings]
    if uncrossed:
        verb = "have" if len(uncrossed) > 1 else "has"
        notes.append(
            f"{listing(uncrossed)} {verb} no break-even: the cumulative costs never cross."
        )
    if record.rule.by_annual_cost:
        return notes
    overtaken = [
        name
        for name, savings in record.savings.items()
        if len(savings.crossings) == 1 and savings.net_savings < 0
    ]
    if len(overtaken) > 1:
        notes.append(f"{listing(overtaken)} lead at first, and fall behind at their break-even.")
    elif overtaken:
        notes.append(f"{overtaken[0]} leads at first, and falls behind at its break-even.")
    return notes


def _return_notes(record: ComparisonRecord) -> list[str]:
    """Why some returns are missing, and how to read the others."""
    notes = []
    if record.rule.by_annual_cost:
        notes.append(
            "The periods differ, so compare annual savings;"
            " break-even is sought in the shared years only."
        )
    elif any(savings.sir is None for savings in record.savings.values()):
        notes.append("SIR and AIRR need more investment than the baseline has.")
    borrowers = [
        name
        for name, savings in record.savings.items()
        if savings.saves_first and len(savings.irr) == 1
    ]
    if borrowers:
        notes.append(
            f"For {listing(borrowers)} the saving comes first, as with a loan,"
            " so a lower IRR is better."
        )
    if record.model.first.timeline.has_inflation:
        notes.append("Rates of return are real: they leave out inflation.")
    return notes


def verdict_text(verdict: Verdict) -> str:
    """Whether a requirement is met, and with what value."""
    word = "met" if verdict.met else "MISSED"
    if verdict.actual is None:
        return word
    return f"{word}: {measured(verdict.actual, verdict.unit)}"


def requirements(appraisals: Sequence[Appraisal]) -> Table:
    """The verdict on each requirement, in each alternative that has it."""
    cells: dict[str, dict[str, str]] = {}
    for appraisal in appraisals:
        for verdict in appraisal.verdicts:
            cells.setdefault(verdict.text, {})[appraisal.name] = verdict_text(verdict)
    names = [appraisal.name for appraisal in appraisals]
    rows = [[text, *map(verdicts.get, names)] for text, verdicts in cells.items()]
    columns = [Column("Requirement"), *map(Column, names)]
    return Table("requirements", "Requirements", columns, rows)


def system(appraisals: Sequence[Appraisal]) -> Table:
    """The measures of reliability, availability and maintainability of each alternative."""
    mtbfs = [appraisal.measures.get("mtbf") for appraisal in appraisals]
    rows: list[list[Cell]] = []
    for key, words in (MEASURES | FURTHER_MEASURES).items():
        measures = [appraisal.measures.get(key) for appraisal in appraisals]
        # Without redundancy every failure is critical, and this row would repeat the MTBF.
        if key == "mtbcf" and measures == mtbfs:
            continue
        for unit, values in _by_unit(measures).items():
            label = f"{words} ({unit})" if unit else words
            style: Style = "number" if unit else "probability"
            rows.append([label, *(Figure(value, style) for value in values)])
    columns = [Column("Measure"), *(Column(appraisal.name, "number") for appraisal in appraisals)]
    return Table("system", "Reliability, availability and maintainability", columns, rows)


def dependability(appraisals: Sequence[Appraisal]) -> Table:
    """The probability of a mission with up to so many failures, all repaired in time."""
    tables = {
        appraisal.name: appraisal.dependability_table
        for appraisal in appraisals
        if appraisal.dependability_table
    }
    last_row = max(map(_last_telling_row, tables.values()), default=-1)
    rows: list[list[Cell]] = [
        [failures, *(_up_to(failures, table) for table in tables.values())]
        for failures in range(last_row + 1)
    ]
    columns = [
        Column("Up to this many failures", "whole"),
        *(Column(name, "probability") for name in tables),
    ]
    error_bound = max((table.error_bound for table in tables.values()), default=0)
    note = ""
    if error_bound:
        note = (
            "The repair times share no common step,"
            f" so these are right to within {number(error_bound, 2)}."
        )
    shown: Shown = "always" if len(rows) <= _MOST_FAILURE_ROWS or error_bound else "by_year"
    return Table("dependability", "Dependability by number of failures", columns, rows, shown, note)


def _last_telling_row(table: DependabilityTable) -> int:
    """The number of failures after which further rows would repeat every digit shown."""
    final = table.cumulative[-1]
    is_settled = final - table.cumulative <= _UNSEEN_SHARE * (1 - final) + ROUNDING
    return int(np.argmax(is_settled))


def _up_to(failures: int, table: DependabilityTable) -> float:
    return float(table.cumulative[min(failures, len(table.cumulative) - 1)])


def yearly(appraisal: Appraisal, view: View) -> Table:
    """One alternative's cost in each year."""
    headers = ("Constant", "Money of the day", "Discounted", "Cumulative discounted")
    columns = [Column("Year"), *(Column(header, "money") for header in headers)]
    money = view.constant
    discounted = money.of(appraisal.profile("lcc.discounted"))
    profiles = [
        money.of(appraisal.profile("lcc.by_year")),
        view.day.of(appraisal.profile("lcc.then_year")),
        discounted,
    ]
    figures = np.column_stack([*profiles, np.cumsum(discounted)]).tolist()
    rows = [[year, *row] for year, row in zip(appraisal.year_labels, figures, strict=True)]
    total: list[Cell] = ["Total", *(float(profile.sum()) for profile in profiles), None]
    name = join_name(("by_year", appraisal.name))
    unit = money.scale_heading
    if money.prices:
        unit += f"; constant and discounted in prices of {money.prices}"
    title = f"{appraisal.name} by year ({unit})"
    return Table(name, title, columns, rows, "by_year", total=total)


def cash_flows(appraisals: Sequence[Appraisal], view: View) -> Table:
    """Every cost by year. Groups have no row, so a column can be summed without counting twice."""
    longest = max(appraisals, key=lambda appraisal: appraisal.years)
    columns = [
        *map(Column, ("alternative", "element", "label", "code")),
        *(Column(header, "money") for header in ("present_value", "total")),
        *(Column(str(year), "money", is_year=True) for year in longest.year_labels),
    ]
    rows: list[list[Cell]] = []
    for appraisal in appraisals:
        after_its_period = [None for _ in range(appraisal.years, longest.years)]
        for line in appraisal.leaves:
            by_year = view.yearly.of(view.by_year(appraisal.alternative, line))
            names = [appraisal.name, line.name, line.label, line.code]
            sums = [view.constant.of(appraisal.present_value(line)), float(by_year.sum())]
            rows.append([*names, *sums, *by_year.tolist(), *after_its_period])
    table = Table("cash_flows", "Costs by year, in constant money", columns, rows, "never")
    if not (view.yearly.is_changed or view.yearly.prices):
        return table
    unit = view.yearly.heading
    if view.is_mixed:
        unit += f"; present value in {view.constant.heading}"
    money = unit if view.yearly.is_changed else ""
    return replace(table, title=f"Costs by year ({unit})", money=money)
