"""The tables of a fit."""

import math

from lcc_engine.analysis.fit.candidates import Candidate
from lcc_engine.errors import ModelError
from lcc_engine.numerics.notation import number
from lcc_engine.ram.fitting.ranks import Ranks
from lcc_engine.ram.fitting.survival import Survival
from lcc_engine.results.tables import Cell, Column, Table

_LABELS = {"mttf": "MTTF", "b10": "B10 life"}
_MOST_ROWS = 12


def with_unit(text: str, unit: str) -> str:
    return f"{text} ({unit})" if unit else text


def laws_table(fits: list[Candidate], failed: dict[str, ModelError], unit: str) -> Table:
    columns = [
        Column("Law"),
        Column("Parameters"),
        Column(with_unit("MTTF", unit), "brief"),
        Column("AICc", "ratio"),
        Column("Fit p-value", "index"),
    ]
    rows: list[list[Cell]] = [
        [
            fit.distribution,
            ", ".join(f"{name} {number(value, 4)}" for name, value in fit.parameters.items()),
            fit.estimates["mttf"],
            fit.aicc if math.isfinite(fit.aicc) else None,
            fit.goodness.p_value if fit.goodness else None,
        ]
        for fit in fits
    ]
    note = " ".join(f"No {name} fit: the log {error.cause}." for name, error in failed.items())
    return Table("laws", "Laws, best first", columns, rows, note=note)


def estimates_table(fit: Candidate, unit: str, level: str, best: bool) -> Table:
    columns = [
        Column("Quantity"),
        Column("Estimate", "number"),
        Column("Low", "brief"),
        Column("High", "brief"),
    ]
    rows: list[list[Cell]] = [
        [
            with_unit(_LABELS.get(name, name), "" if name == "shape" else unit),
            fit.estimates[name],
            *fit.intervals[name],
        ]
        for name in (*fit.parameters, "mttf", "b10")
    ]
    title = f"The {fit.distribution} law, with {level} intervals"
    return Table(fit.distribution, title, columns, rows, "always" if best else "never")


def survival_table(survival: Survival, name: str, unit: str) -> Table:
    columns = [
        Column(with_unit("Age", unit), "number"),
        *(Column(header, "number") for header in ("At risk", "Failures")),
        *(Column(header, "percent") for header in ("Surviving", "Low", "High")),
    ]
    rows = list(zip(*(each.tolist() for each in survival[:-1]), strict=True))
    return Table("survival", f"{name} survival", columns, rows, most=_MOST_ROWS)


def ranks_table(ranks: Ranks, unit: str, shown: bool) -> Table:
    columns = [
        Column(with_unit("Age", unit), "number"),
        Column("Adjusted rank", "number"),
        Column("Median rank", "percent"),
    ]
    rows = list(zip(*(each.tolist() for each in ranks), strict=True))
    return Table(
        "ranks",
        "Ranks of the failures",
        columns,
        rows,
        "always" if shown else "never",
        most=_MOST_ROWS,
    )
