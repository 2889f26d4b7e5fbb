"""How many spares to hold: for each item's fill rate, or for the availability of the fleet."""

import math
from typing import Any

from lcc_engine.analysis.conventions import conventions, fleet_conventions
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.spares.by_item import StockByItem
from lcc_engine.analysis.spares.demand import Provision
from lcc_engine.analysis.spares.network import Goal, StockList
from lcc_engine.errors import CaseError, ModelError, Problem, Refusal, refuse
from lcc_engine.formula.builder import quantity
from lcc_engine.formula.names import join_name
from lcc_engine.formula.unit_text import read_measure
from lcc_engine.formula.units import Unit
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.results.charts import Axis, Chart, Marker, Plot
from lcc_engine.results.tables import Table, one_table


class SparesPresentation(CasePresentation):
    """The stock of each alternative. A `budget` is money, and an `availability` a share: `"95 %"` or 0.95."""

    def __init__(
        self,
        model: Model,
        *,
        budget: str | float | None = None,
        availability: str | float | None = None,
        year: int | None = None,
    ) -> None:
        self._model = model
        self._doubts: dict[Problem, None] = {}
        self._answers = [
            _provision(
                each, year, Goal(self._budget(each, budget), self._target(each, availability))
            )
            for each in model.alternatives.values()
        ]
        own = dict.fromkeys(warning for each in self._answers for warning in each.warnings)
        super().__init__(model, [*model.warnings, *self._doubts, *own])

    def _measure(
        self, alternative: Alternative, name: str, given: str | float
    ) -> tuple[float, Unit]:
        try:
            number, written, reading = read_measure(str(given), alternative.units)
            node = quantity(number, written, alternative.scope)
        except Refusal as refusal:
            raise refuse(f"the {name} {refusal.cause}", refusal.remedy) from None
        if reading:
            self._doubts[Problem(f"the {name} could be read in two ways", reading)] = None
        return float(alternative.graph.evaluate(node)[0, 0, 0]), node.unit

    def _budget(self, alternative: Alternative, given: str | float | None) -> float | None:
        if given is None:
            return None
        value, unit = self._measure(alternative, "budget", given)
        if (
            unit.factors and not unit.matches(alternative.units.money)
        ) or not 0 <= value < math.inf:
            example = f"2e6 {alternative.units.currency or ''}".strip()
            raise refuse(
                f"the budget is {given}",
                f'Give an amount of money, zero or more, such as "{example}".',
            )
        return value

    def _target(self, alternative: Alternative, given: str | float | None) -> float | None:
        if given is None:
            return None
        value, unit = self._measure(alternative, "availability", given)
        if unit.dimension or not 0 < value <= 1:
            raise refuse(
                f"the availability is {given}",
                'Give a share above 0 and below 100 %, such as "95 %".',
            )
        return value

    @property
    def is_answered(self) -> bool:
        return all(each.is_answered for each in self._answers)

    def _marks(self, one: Provision) -> tuple[str, str]:
        """What goes before the name, and before the title, of an alternative's table or chart."""
        return (
            (f"{join_name((one.name,))}.", f"{one.name}: ") if len(self._answers) > 1 else ("", "")
        )

    @property
    def finding(self) -> str:
        shown = sorted(self._answers, key=lambda each: each.is_answered)[:4]
        return " ".join(self._marks(each)[1] + each.sentence for each in shown)

    @property
    def conventions(self) -> list[str]:
        notes = {each.name: each.notes for each in self._answers}
        return conventions(
            self._model, lambda alternative: notes[alternative.name], fleet_conventions
        )

    def data(self) -> dict[str, Any]:
        return {
            "currency": self._model.currency,
            "alternatives": {each.name: each.data() for each in self._answers},
        }

    def tables(self) -> list[Table]:
        return [table for each in self._answers for table in each.tables(*self._marks(each))]

    def main_table(self) -> Table:
        """The stock lists of all alternatives as one table, so that none is silently left out."""
        if len(self._answers) == 1:
            return super().main_table()
        return one_table({each.name: each.tables("", "")[0] for each in self._answers})

    def charts(self) -> list[Chart]:
        charts: list[Chart] = [
            each.chart(*self._marks(each))
            for each in self._answers
            if isinstance(each, StockByItem)
        ]
        if lists := [each for each in self._answers if isinstance(each, StockList)]:
            axes = (
                Axis(f"Investment ({self._model.currency})", "from_zero"),
                Axis("Supply availability", "percent"),
            )
            markers = [] if lists[0].budget is None else [Marker(lists[0].budget, "Budget")]
            series = [line for each in lists for line in each.series()]
            charts.insert(
                0,
                Plot(
                    "availability", "Supply availability against investment", *axes, series, markers
                ),
            )
        return charts


def _provision(alternative: Alternative, year: int | None, goal: Goal) -> Provision:
    tree = alternative.scope.tree
    if goal == (None, None) and tree.get("support", "bases") is None:
        return StockByItem(alternative, year)
    try:
        return StockList(alternative, year, goal)
    except ModelError as error:
        raise CaseError([tree.section("support").refused("the case", error)]) from None
