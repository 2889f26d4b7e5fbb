"""The tables of a risk analysis."""

import numpy as np

from lcc_engine.analysis.draws.positions import label
from lcc_engine.analysis.risk.record import RiskRecord
from lcc_engine.analysis.view import constant_money
from lcc_engine.formula.names import join_name
from lcc_engine.results.formats import Figure, Style, listing
from lcc_engine.results.money import Money
from lcc_engine.results.tables import Cell, Column, Label, Table

_SHOWN_PERCENTILES = ("5", "10", "50", "80", "90", "95")
_MOST_INPUTS = 15


def loss_style(record: RiskRecord) -> Style:
    """How regret and the value of information are written: as money, or as points."""
    return "money" if record.rule.loses_money else "brief"


def loss_money(record: RiskRecord) -> Money:
    """What they are shown in. No view converts points."""
    if record.rule.loses_money:
        return constant_money(record.model)
    return Money(record.rule.loss_unit)


def summary_table(record: RiskRecord) -> Table:
    """Each alternative's probability of being preferred, its cost and its regret."""
    rule = record.rule
    has_choice = len(record.alternatives) > 1
    columns = [
        Column("Alternative"),
        Column("Chance preferred", "chance"),
        Column("Mean", "money"),
        Column("Mean error", "money", "±"),
        Column("Standard deviation", "money"),
    ]
    if has_choice:
        header = "Expected regret" if rule.loses_money else f"Regret ({rule.loss_words})"
        columns.append(Column(header, loss_style(record)))
    rows = []
    for name, risk in record.alternatives.items():
        cost = risk.cost
        row: list[Cell] = [name, risk.probability_preferred, cost.mean, cost.mean_error, cost.sd]
        if has_choice:
            row.append(risk.expected_regret)
        rows.append(row)
    title = f"{rule.cost_words.capitalize()} ({constant_money(record.model).heading})"
    return Table("summary", title, columns, rows, note=_summary_note(record))


def _summary_note(record: RiskRecord) -> str:
    """How exact the probabilities are, and among which alternatives regret is reckoned."""
    sentences = []
    if record.draws.variables:
        error = max(risk.probability_preferred_error for risk in record.alternatives.values())
        sentences.append(f"Chances are within {100 * error:.2g} percentage points.")
    left_out = record.left_out_of_regret
    if left_out:
        subject = "each" if len(left_out) > 1 else "it"
        sentences.append(
            f"Regret and the value of information leave out {listing(left_out)}: "
            f"{subject} misses a requirement at the stated values."
        )
    elif not record.stated_leaders and len(record.alternatives) > 1:
        sentences.append(
            "None qualifies at the stated values, "
            "so regret and the value of information ignore the requirements."
        )
    return " ".join(sentences)


def percentile_table(record: RiskRecord) -> Table:
    """The percentiles of each cost with their errors, and where the point estimate falls."""
    columns = [Column("Percentile")]
    percentile_rows: dict[str, list[Cell]] = {key: [key] for key in _SHOWN_PERCENTILES}
    point_row: list[Cell] = ["Point estimate"]
    share_row: list[Cell] = ["Draws at or below it"]
    for name, risk in record.alternatives.items():
        columns += [Column(name, "money"), Column(f"{name} error", "money", "±")]
        for key, row in percentile_rows.items():
            row.extend([risk.cost.percentiles[key], risk.cost.percentile_errors[key]])
        point_row += [risk.cost.point_estimate, ""]
        share_row += [Figure(risk.cost.point_percentile, "chance"), ""]
    rows = [*percentile_rows.values(), point_row, share_row]
    title = f"Percentiles ({constant_money(record.model).heading})"
    return Table("percentiles", title, columns, rows)


def requirement_table(record: RiskRecord) -> Table:
    """Each alternative's probability of meeting each requirement."""
    risks = record.alternatives.values()
    columns = [Column("Requirement"), *(Column(name, "chance") for name in record.alternatives)]
    texts = dict.fromkeys(text for risk in risks for text in risk.requirements)
    rows: list[list[Cell]] = []
    for text in texts:
        rows.append([text, *(risk.requirements.get(text) for risk in risks)])
    total: list[Cell] = []
    if len(rows) > 1:
        total = ["All of them", *(risk.probability_feasible for risk in risks)]
    return Table("requirements", "Chance of meeting each requirement", columns, rows, total=total)


def information_table(record: RiskRecord) -> Table:
    """The inputs that are worth learning before the choice."""
    rows: list[list[Cell | Label]] = [
        [label(variable), value] for variable, value in record.evppi.items() if value
    ]
    worthless = len(record.evppi) - len(rows)
    note = ""
    if worthless:
        note = (
            f"Knowing any one of the other {worthless} is worth nothing that these draws can show."
        )
    return Table(
        "information",
        f"Value of perfect information ({loss_money(record).heading})",
        [Column("Input"), Column("Value", loss_style(record))],
        rows,
        note=note,
        total=["All inputs", record.evpi],
        most=_MOST_INPUTS,
    )


def yearly_table(record: RiskRecord, name: str, money: Money) -> Table:
    """The mean and percentiles of one alternative's cost in each year."""
    bands = record.alternatives[name].shown_by_year
    timeline = record.model.alternatives[name].timeline
    columns = [Column("Year"), Column("Mean", "money")]
    columns += [Column(f"P{key}", "money") for key in bands.percentiles]
    figures = np.column_stack([bands.mean, *bands.percentiles.values()]).tolist()
    rows = [[timeline.label(year), *costs] for year, costs in enumerate(figures)]
    title = f"{name} by year ({money.explicit_heading})"
    return money.table(Table(join_name(("by_year", name)), title, columns, rows, "by_year"))
