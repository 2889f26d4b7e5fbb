"""The tables of a comparison."""

from collections.abc import Mapping, Sequence

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal, Verdict
from lcc_engine.analysis.compare.savings import Savings
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.fleet.system import FURTHER_MEASURES, MEASURES
from lcc_engine.model.money.costs import Line
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import Figure, listing, percent, probability
from lcc_engine.results.tables import Cell, Column, Label, Table

_LONGEST_BREAKDOWN = 70
_MOST_FAILURE_ROWS = 12


def summary(
    ranked: list[Appraisal], merit: Mapping[str, float], merit_title: str, currency: str
) -> Table:
    columns = [
        Column("Alternative"),
        *(Column(header, "money") for header in ("Present value", "Annual", "Undiscounted")),
    ]
    rows: list[list[Cell]] = [
        [one.name, *(one.number(f"lcc.{name}") for name in ("present_value", "annual", "total"))]
        for one in ranked
    ]
    for unit in dict.fromkeys(one.cost_per_use.unit for one in ranked if one.cost_per_use):
        columns.append(Column(unit, "number"))
        for row, one in zip(rows, ranked, strict=True):
            row.append(
                one.cost_per_use.value
                if one.cost_per_use and one.cost_per_use.unit == unit
                else None
            )
    if merit:
        columns.append(Column(merit_title, "number"))
        for row, one in zip(rows, ranked, strict=True):
            row.append(merit[one.name])
    barred = [one.name for one in ranked if not all(verdict.met for verdict in one.verdicts)]
    note = f"Ruled out by a requirement: {listing(barred)}." if barred else ""
    return Table(
        "summary",
        f"{'Ranking' if len(ranked) > 1 else 'Cost'} ({currency})",
        columns,
        rows,
        note=note,
    )


def against_baseline(model: Model, savings: Mapping[str, Savings], by_annual_cost: bool) -> Table:
    columns = [
        Column("Alternative"),
        Column("Net savings", "money"),
        Column("Annual savings", "money"),
    ]
    columns += [Column("Break-even year", "year"), Column("Simple break-even", "year")]
    columns += [Column("SIR", "ratio"), Column("AIRR", "percent"), Column("IRR", "percent")]
    rows: list[list[Cell]] = []
    notes, never, overtaken = list[str](), list[str](), list[str]()
    for name, each in savings.items():
        irr = each.irr[0] if len(each.irr) == 1 else None
        rows.append(
            [
                name,
                each.net_savings,
                each.annual_savings,
                each.break_even_year,
                each.simple_break_even_year,
                each.sir,
                each.airr,
                irr,
            ]
        )
        if len(each.crossings) > 1:
            notes.append(
                f"{name} crosses in years {listing([f'{year:.1f}' for year in each.crossings])}."
            )
        elif not each.crossings:
            never.append(name)
        elif each.net_savings < 0 and not by_annual_cost:
            overtaken.append(name)
        if len(each.irr) > 1:
            notes.append(
                f"{name} has {len(each.irr)} rates of return: {listing([percent(rate) for rate in each.irr], 20)}."
            )
    if never:
        notes.append(
            f"{listing(never)} {'have' if never[1:] else 'has'} no break-even: the cumulative costs never cross."
        )
    if overtaken:
        verbs = (
            "lead at first, and fall behind at their"
            if overtaken[1:]
            else "leads at first, and falls behind at its"
        )
        notes.append(f"{listing(overtaken)} {verbs} break-even.")
    if by_annual_cost:
        notes.append(
            "The periods differ, so compare annual savings; break-even is sought in the shared years only."
        )
    elif any(each.sir is None for each in savings.values()):
        notes.append("SIR and AIRR need more investment than the baseline has.")
    if model.first.timeline.has_inflation:
        notes.append("Rates of return are real: they leave out inflation.")
    return Table(
        "comparisons",
        f"Against {model.baseline} ({model.currency})",
        columns,
        rows,
        note=" ".join(notes),
    )


def _merged_lines(appraisals: list[Appraisal]) -> list[Line]:
    """The elements of all alternatives in one tree, each under its own group."""
    lines: dict[Path, Line] = {}
    for one in appraisals:
        for line in one.alternative.lines:
            lines.setdefault(line.path, line)
    position = {path: index for index, path in enumerate(lines)}
    return sorted(
        lines.values(),
        key=lambda line: [position[line.path[:depth]] for depth in range(2, len(line.path) + 1)],
    )


def breakdown(appraisals: list[Appraisal], currency: str) -> list[Table]:
    columns = [Column("Element")]
    for one in appraisals:
        columns += [
            Column(one.name, "money"),
            Column(f"{one.name} share", "percent", short="share"),
        ]
    own = [{line.path: line for line in one.alternative.lines} for one in appraisals]
    rows: list[list[Cell | Label]] = []
    sizes: dict[int, float] = {}
    for line in _merged_lines(appraisals):
        text = line.label or line.path[-1]
        row: list[Cell | Label] = [Label(line.name, text, len(line.path) - 2)]
        for one, lines in zip(appraisals, own, strict=True):
            mine = lines.get(line.path)
            row += [one.present_value(mine), one.share(mine)] if mine else [None, None]
        sizes[len(rows)] = max(abs(value) for value in row[1::2] if isinstance(value, float))
        rows.append(row)
    total: list[Cell | Label] = [Label("total", "Total")]
    for one in appraisals:
        total += [one.number("lcc.present_value"), 1.0 if one.number("lcc.present_value") else None]
    title = f"Present value by element ({currency})"
    if len(rows) <= _LONGEST_BREAKDOWN:
        return [Table("costs", title, columns, rows, total=total)]
    kept = _with_groups(
        sorted(sizes, key=lambda index: -sizes[index])[: _LONGEST_BREAKDOWN // 2], rows
    )
    note = f"The largest {len(kept)} of {len(rows):,} elements; --csv and --json give them all."
    largest = Table(
        "largest_costs", title, columns, [rows[index] for index in kept], note=note, total=total
    )
    return [Table("costs", title, columns, rows, "never", total=total), largest]


def _with_groups(chosen: list[int], rows: list[list[Cell | Label]]) -> list[int]:
    """The chosen rows and the groups that they stand under, in order."""
    wanted, kept, ancestry = set(chosen), set[int](), list[int]()
    for index, row in enumerate(rows):
        ancestry[row[0].depth if isinstance(row[0], Label) else 0 :] = [index]
        if index in wanted:
            kept.update(ancestry)
    return sorted(kept)


def _judged(verdict: Verdict) -> str:
    word = "met" if verdict.met else "MISSED"
    if verdict.actual is None:
        return word
    actual = number(verdict.actual) if verdict.unit else probability(verdict.actual)
    return f"{word}: {actual} {verdict.unit}".strip()


def requirements(appraisals: list[Appraisal]) -> Table:
    judged = [{verdict.text: _judged(verdict) for verdict in one.verdicts} for one in appraisals]
    texts = dict.fromkeys(text for verdicts in judged for text in verdicts)
    rows = [[text, *(verdicts.get(text) for verdicts in judged)] for text in texts]
    return Table(
        "requirements",
        "Requirements",
        [Column("Requirement"), *(Column(one.name) for one in appraisals)],
        rows,
    )


def system(appraisals: Sequence[Appraisal]) -> Table:
    rows: list[list[Cell | Label]] = []
    for key, words in (MEASURES | FURTHER_MEASURES).items():
        measures = [one.measures.get(key) for one in appraisals]
        if key == "mtbcf" and measures == [one.measures.get("mtbf") for one in appraisals]:
            continue
        for unit in dict.fromkeys(measure.unit for measure in measures if measure):
            values = [
                measure.value if measure and measure.unit == unit else None for measure in measures
            ]
            cells = [Figure(value, "number" if unit else "probability") for value in values]
            rows.append([f"{words} ({unit})" if unit else words, *cells])
    columns = [Column("Measure"), *(Column(one.name, "number") for one in appraisals)]
    return Table("system", "Reliability, availability and maintainability", columns, rows)


def dependability(appraisals: Sequence[Appraisal]) -> Table:
    tables = {one.name: table for one in appraisals if (table := one.dependability_table)}
    # Further rows would repeat the last to every digit shown.
    settled = [
        int(
            np.argmax(
                each.cumulative[-1] - each.cumulative <= 1e-4 * (1 - each.cumulative[-1]) + 1e-12
            )
        )
        for each in tables.values()
    ]
    last = max(settled, default=-1)
    rows: list[list[Cell]] = [
        [
            failures,
            *(
                float(each.cumulative[min(failures, len(each.cumulative) - 1)])
                for each in tables.values()
            ),
        ]
        for failures in range(last + 1)
    ]
    bound = max((each.error_bound for each in tables.values()), default=0)
    note = (
        f"The repair times share no common step, so these are right to within {number(bound, 2)}."
        if bound
        else ""
    )
    columns = [
        Column("Up to this many failures", "whole"),
        *(Column(name, "probability") for name in tables),
    ]
    shown = len(rows) <= _MOST_FAILURE_ROWS or bound
    return Table(
        "dependability",
        "Dependability by number of failures",
        columns,
        rows,
        "always" if shown else "by_year",
        note,
    )


def yearly(appraisals: list[Appraisal], currency: str) -> list[Table]:
    headers = ("Constant", "Money of the day", "Discounted", "Cumulative discounted")
    columns = [Column("Year"), *(Column(header, "money") for header in headers)]
    tables = []
    for one in appraisals:
        profiles = [
            one.profile(name) for name in ("lcc.by_year", "lcc.then_year", "lcc.discounted")
        ]
        figures = np.column_stack([*profiles, np.cumsum(profiles[-1])]).tolist()
        rows = [[one.alternative.timeline.label(year), *row] for year, row in enumerate(figures)]
        total: list[Cell | Label] = ["Total", *(float(each.sum()) for each in profiles), None]
        tables.append(
            Table(
                join_name(("by_year", one.name)),
                f"{one.name} by year ({currency})",
                columns,
                rows,
                "by_year",
                total=total,
            )
        )
    return tables


def cash_flows(appraisals: list[Appraisal]) -> Table:
    """One row for each leaf, so that any column can be summed without counting twice."""
    longest = max(appraisals, key=lambda one: one.years)
    columns = [Column(header) for header in ("alternative", "element", "label", "code")]
    years = [str(longest.alternative.timeline.label(year)) for year in range(longest.years + 1)]
    columns += [Column(header, "money") for header in ("present_value", "total", *years)]
    rows: list[list[Cell]] = []
    for one in appraisals:
        for line in (line for line in one.alternative.lines if line.is_leaf):
            by_year = one.series(line.node)
            figures = [
                one.present_value(line),
                float(by_year.sum()),
                *by_year.tolist(),
                *[None] * (longest.years - one.years),
            ]
            rows.append([one.name, line.name, line.label, line.code, *figures])
    return Table("cash_flows", "Costs by year, in constant money", columns, rows, "never")
