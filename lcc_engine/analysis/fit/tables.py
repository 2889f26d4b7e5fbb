"""The tables of a fit."""

import math

from lcc_engine.analysis.fit.record import Candidate, FitRecord
from lcc_engine.analysis.fit.wording import DIGITS, parameter_unit, share_text
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.ram.fitting.ranks import Ranks
from lcc_engine.results.formats import with_unit
from lcc_engine.results.tables import Cell, Column, Shown, Table

_MOST_ROWS = 12


def fit_tables(record: FitRecord) -> list[Table]:
    """The ranking, each distribution's estimates, the survival curve, and any ranks."""
    tables = [_ranking_table(record)]
    tables += [_estimates_table(record, fit) for fit in record.fits]
    tables.append(_survival_table(record))
    if record.ranks:
        tables.append(_ranks_table(record, record.ranks))
    return tables


def _ranking_table(record: FitRecord) -> Table:
    columns = [
        Column("Law"),
        Column("Parameters"),
        Column(with_unit("MTTF", record.unit), "brief"),
        Column("AICc", "ratio"),
        Column("Fit p-value", "index"),
    ]
    rows: list[list[Cell]] = []
    for fit in record.fits:
        parameters = [f"{name} {number(value, DIGITS)}" for name, value in fit.parameters.items()]
        aicc = fit.aicc if math.isfinite(fit.aicc) else None
        p_value = fit.goodness.p_value if fit.goodness else None
        rows.append([fit.distribution, ", ".join(parameters), fit.mttf, aicc, p_value])
    reasons = [f"No {name} fit: the log {cause}." for name, cause in record.not_fitted.items()]
    return Table("laws", "Laws, best first", columns, rows, note=" ".join(reasons))


def _estimates_table(record: FitRecord, fit: Candidate) -> Table:
    """One distribution's estimates with their intervals. A terminal prints only the best one's."""
    columns = [
        Column("Quantity"),
        Column("Estimate", "number"),
        Column("Low", "brief"),
        Column("High", "brief"),
    ]
    rows: list[list[Cell]] = [
        [with_unit(name, parameter_unit(name, record.unit)), value, *fit.intervals[name]]
        for name, value in fit.parameters.items()
    ]
    rows.append([with_unit("MTTF", record.unit), fit.mttf, *fit.intervals["mttf"]])
    rows.append([with_unit("B10 life", record.unit), fit.b10, *fit.intervals["b10"]])
    title = f"The {fit.distribution} law, with {share_text(record.confidence)} intervals"
    shown: Shown = "always" if fit is record.best else "never"
    return Table(fit.distribution, title, columns, rows, shown)


def _survival_table(record: FitRecord) -> Table:
    survival = record.survival
    columns = {
        Column(with_unit("Age", record.unit), "number"): survival.times,
        Column("At risk", "number"): survival.at_risk,
        Column("Failures", "number"): survival.failures,
        Column("Surviving", "percent"): survival.surviving,
        Column("Low", "percent"): survival.low,
        Column("High", "percent"): survival.high,
    }
    return _long_table("survival", f"{record.estimator} survival", columns, "always")


def _ranks_table(record: FitRecord, ranks: Ranks) -> Table:
    """The ranks. A terminal prints them only if the estimates come from them."""
    columns = {
        Column(with_unit("Age", record.unit), "number"): ranks.times,
        Column("Adjusted rank", "number"): ranks.ranks,
        Column("Median rank", "percent"): ranks.shares,
    }
    shown: Shown = "always" if record.method == "regression" else "never"
    return _long_table("ranks", "Ranks of the failures", columns, shown)


def _long_table(name: str, title: str, columns: dict[Column, Array], shown: Shown) -> Table:
    """A table with an array for each column, of which a terminal prints only some rows."""
    rows = list(zip(*(values.tolist() for values in columns.values()), strict=True))
    return Table(name, title, list(columns), rows, shown, most=_MOST_ROWS)
