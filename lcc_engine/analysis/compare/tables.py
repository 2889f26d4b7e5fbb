"""The tables of a comparison, apart from its breakdown and its criteria."""

from collections.abc import Sequence

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal, Measure, Verdict
from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.formula.names import join_name
from lcc_engine.model.fleet.system.system import FURTHER_MEASURES, MEASURES
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import ROUNDING
from lcc_engine.ram import DependabilityTable
from lcc_engine.results.formats import Figure, Style, listing, measured, percent
from lcc_engine.results.tables import Cell, Column, Shown, Table

# The totals that a ranking shows, by their headers.
TOTALS = {"Present value": "lcc.present_value", "Annual": "lcc.annual", "Undiscounted": "lcc.total"}

_MOST_RATES_NAMED = 20
_MOST_FAILURE_ROWS = 12
# A change smaller than this share of the probability of failing shows in no printed digit.
_UNSEEN_SHARE = 1e-4


def summary(record: ComparisonRecord) -> Table:
    """The totals of each alternative, best first."""
    ranked = record.ranked
    cells: dict[Column, Sequence[Cell]] = {Column("Alternative"): record.ranking}
    for header, name in TOTALS.items():
        cells[Column(header, "money")] = [appraisal.number(name) for appraisal in ranked]
    for unit, values in _by_unit([appraisal.cost_per_use for appraisal in ranked]).items():
        cells[Column(unit, "number")] = values
    if record.merits:
        merits = [record.merits[name] for name in record.ranking]
        cells[Column(record.rule.merit_title, "number")] = merits
    rows = [list(row) for row in zip(*cells.values(), strict=True)]
    ruled_out = [name for name in record.ranking if not record.feasible[name]]
    note = f"Ruled out by a requirement: {listing(ruled_out)}." if ruled_out else ""
    subject = "Ranking" if len(ranked) > 1 else "Cost"
    return Table("summary", f"{subject} ({record.model.currency})", list(cells), rows, note=note)


def _by_unit(measures: Sequence[Measure | None]) -> dict[str, list[float | None]]:
    """One measure of each alternative, sorted by unit, with None under the units of the others."""
    values: dict[str, list[float | None]] = {}
    for index, measure in enumerate(measures):
        if measure:
            values.setdefault(measure.unit, [None] * len(measures))[index] = measure.value
    return values


def against_baseline(record: ComparisonRecord) -> Table:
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
    title = f"Against {record.model.baseline} ({record.model.currency})"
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


def yearly(appraisal: Appraisal, currency: str) -> Table:
    """One alternative's cost in each year."""
    headers = ("Constant", "Money of the day", "Discounted", "Cumulative discounted")
    columns = [Column("Year"), *(Column(header, "money") for header in headers)]
    discounted = appraisal.profile("lcc.discounted")
    profiles = [appraisal.profile("lcc.by_year"), appraisal.profile("lcc.then_year"), discounted]
    figures = np.column_stack([*profiles, np.cumsum(discounted)]).tolist()
    rows = [[year, *row] for year, row in zip(appraisal.year_labels, figures, strict=True)]
    total: list[Cell] = ["Total", *(float(profile.sum()) for profile in profiles), None]
    name = join_name(("by_year", appraisal.name))
    title = f"{appraisal.name} by year ({currency})"
    return Table(name, title, columns, rows, "by_year", total=total)


def cash_flows(appraisals: Sequence[Appraisal]) -> Table:
    """Every cost by year. Groups have no row, so a column can be summed without counting twice."""
    longest = max(appraisals, key=lambda appraisal: appraisal.years)
    amounts = ("present_value", "total", *map(str, longest.year_labels))
    columns = [
        *map(Column, ("alternative", "element", "label", "code")),
        *(Column(header, "money") for header in amounts),
    ]
    rows: list[list[Cell]] = []
    for appraisal in appraisals:
        after_its_period = [None for _ in range(appraisal.years, longest.years)]
        for line in appraisal.leaves:
            by_year = appraisal.series(line.node)
            names = [appraisal.name, line.name, line.label, line.code]
            totals = [appraisal.present_value(line), float(by_year.sum())]
            rows.append([*names, *totals, *by_year.tolist(), *after_its_period])
    return Table("cash_flows", "Costs by year, in constant money", columns, rows, "never")
