"""What moves one response of a sensitivity analysis, as tables and as a chart."""

from dataclasses import dataclass, field

import numpy as np

from lcc_engine.analysis.draws.positions import label, spelt
from lcc_engine.formula.names import join_name
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.results.charts import Axis, Bars, BarSet
from lcc_engine.results.formats import Style, styled
from lcc_engine.results.tables import Cell, Column, Label, Table

RANKED_BY = {"tornado": "swing", "morris": "mu_star", "sobol": "total"}

_MOST_SHOWN = 12
_BAR_SETS = {
    "tornado": {"Input low": "low", "Input high": "high"},
    "morris": {"Mean effect (mu*)": "mu_star", "Spread (sigma)": "sigma"},
    "sobol": {"First order": "first_order", "Total": "total"},
}


@dataclass
class Drivers:
    """Inputs and pairs come strongest first."""

    method: str
    name: str | None  # None for the gap between the best two
    subject: str
    measure: str
    base: float
    unit: str
    style: Style
    varies: bool
    inputs: dict[Variable, dict[str, float]] = field(default_factory=dict)
    pairs: dict[tuple[Variable, Variable], dict[str, float]] = field(default_factory=dict)

    def amount(self, value: float) -> str:
        return f"{styled(value, self.style)} {self.unit}".strip()

    @property
    def _key(self) -> str:
        return join_name(("alternatives", self.name)) if self.name else "difference"

    @property
    def moving(self) -> dict[Variable, dict[str, float]]:
        least = 0 if self.method == "tornado" else 1e-12
        return {
            each: figures
            for each, figures in self.inputs.items()
            if figures[RANKED_BY[self.method]] > least
        }

    def tables(self) -> list[Table]:
        title = f"{self.subject}: {self.measure}, {self.amount(self.base)}"
        rows = [self._row(*pair) for pair in self.moving.items()]
        note = "" if self.varies else "It does not vary with these inputs."
        tables = [Table(self._key, title, self._columns(), rows, note=note, most=_MOST_SHOWN)]
        if self.pairs:
            columns = [
                Column("Pair"),
                Column("Second order", "index"),
                Column("Error", "index", "±"),
            ]
            rows = [
                [" and ".join(label(one, self.name).text for one in pair), *figures.values()]
                for pair, figures in self.pairs.items()
            ]
            tables.append(
                Table(f"{self._key}.pairs", f"{self.subject}: interactions", columns, rows, most=5)
            )
        return tables

    def _columns(self) -> list[Column]:
        plain: Style = "money" if self.style == "money" else "number"
        if self.method == "tornado":
            return [
                Column("Input"),
                Column("Range"),
                Column("At low", self.style),
                Column("At high", self.style),
            ]
        if self.method == "morris":
            return [
                Column("Input"),
                Column("Mean effect (mu*)", plain),
                Column("Error", plain, "±"),
                Column("Spread (sigma)", plain),
            ]
        first = [Column("First order", "index"), Column("First-order error", "index", "±")]
        return [
            Column("Input"),
            *first,
            Column("Total", "index"),
            Column("Total error", "index", "±"),
        ]

    def _row(self, variable: Variable, figures: dict[str, float]) -> list[Cell | Label]:
        name = label(variable, self.name)
        if self.method == "sobol":
            return [name, *figures.values()]
        if self.method == "morris":
            return [name, *(figures[key] for key in ("mu_star", "mu_star_error", "sigma"))]
        low, high = figures["input_low"], figures["input_high"]
        # A series that adds up to zero has no factors.
        span = (
            f"{spelt(variable, low, 4, unit=False)} to {spelt(variable, high, 4)}"
            if np.isfinite(low + high)
            else "declared"
        )
        return [name, span, figures["low"], figures["high"]]

    def chart(self) -> Bars:
        shown = dict(list(self.moving.items())[:_MOST_SHOWN])
        categories = [label(each, self.name).text for each in shown]
        sets = [
            BarSet(
                name,
                [figures[key] for figures in shown.values()],
                [
                    figures[f"{key}_error"]
                    for figures in shown.values()
                    if f"{key}_error" in figures
                ],
            )
            for name, key in _BAR_SETS[self.method].items()
        ]
        unit = f" ({self.unit})" if self.unit else ""
        title = f"{self.subject}: what moves {self.measure}{unit}"
        if self.method == "tornado":
            axis = Axis(
                f"{self.measure[:1].upper()}{self.measure[1:]}{unit}"
                if " " in self.measure
                else self.measure + unit
            )
            return Bars(self._key, title, axis, categories, sets, "overlaid", self.base)
        if self.method == "morris":
            return Bars(
                self._key,
                title,
                Axis(f"Effect across the input's range{unit}", "from_zero"),
                categories,
                sets,
            )
        title = f"{self.subject}: what makes {self.measure} uncertain"
        return Bars(self._key, title, Axis("Share of variance (%)", "percent"), categories, sets)
