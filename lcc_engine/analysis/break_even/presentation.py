"""When the alternatives break even, and what value of each input would change the choice."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.break_even.sweep import Sweep
from lcc_engine.analysis.break_even.switch_values import Switch, find_switches, searched
from lcc_engine.analysis.compare.savings import crossings_between
from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.draws.positions import GIVE_UNIT, cell, described, label, lacks_unit, spelt
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart
from lcc_engine.results.formats import change, count, listing
from lcc_engine.results.tables import Cell, Column, Label, Table

_MOST_SHOWN = 25
_MOST_DRAWN = 12


class BreakEvenPresentation(CasePresentation):
    """The crossing of each pair of alternatives, the switch value of each input, and a sweep if one is asked for."""

    def __init__(self, model: Model, inputs: Sequence[str] = (), sweep: Sequence[str] = ()) -> None:
        super().__init__(model)
        self._model, self._rule = model, DecisionRule(model)
        self._sweep = Sweep(model, self._rule, sweep) if sweep else None
        best = self._rule.point_standing().best[:, 0]
        self._leaders = [
            name for name, leads in zip(model.alternatives, best, strict=True) if leads
        ]
        variables = (
            model.variables.named(inputs) if inputs else model.variables.affecting(self._rule.nodes)
        )
        variables = self._sweep.variables if self._sweep and not inputs else variables
        if not (inputs or sweep):
            # A scale that starts at a bare 0 is usual, and not worth a warning.
            variables = [
                each for each in variables if not (lacks_unit(each) and each.path[0] == "decision")
            ]
        self._unitless = [each for each in variables if lacks_unit(each)]
        if self._unitless:
            names = listing([each.name for each in self._unitless])
            cause = (
                f"a bare 0 needs a unit to have a switch value, so the search leaves out {names}"
            )
            self.warnings += (self._unitless[0].bindings[0].entry.problem(cause, GIVE_UNIT),)
        self._found = find_switches(
            model, self._rule, [each for each in variables if not lacks_unit(each)]
        )
        self._switches = self._nearest(another=True)
        self._limits = self._nearest(another=False)

    def _nearest(self, another: bool) -> dict[Variable, Switch]:
        """Where another alternative wins, or else where none qualifies any more; nearest first."""
        pairs = [
            (variable, kind[0])
            for variable, switches in self._found.items()
            if (kind := [each for each in switches if (each.preferred is not None) == another])
        ]
        return dict(
            sorted(pairs, key=lambda pair: abs(pair[1].position - 1) if pair[0].rest else np.inf)
        )

    @cached_property
    def _pairs(self) -> list[dict[str, Any]]:
        pairs = []
        for one, other in combinations(map(Appraisal, self._rule.alternatives), 2):
            moments, shared = crossings_between(one, other), min(one.years, other.years) + 1
            first, second = (each.profile("lcc.discounted")[:shared].sum() for each in (one, other))
            cheaper = None if close(first, second) else (one if first < second else other).name
            last = moments[-1] if moments else None
            pairs.append(
                {
                    "between": [one.name, other.name],
                    "break_even_year": last,
                    "crossings": moments,
                    "cheaper": cheaper,
                }
            )
        return pairs

    @property
    def finding(self) -> str:
        if self._sweep:
            return self._sweep.finding
        left_out = listing([each.name for each in self._unitless], 4)
        return self._nearest_in_words() + (
            f" Not searched, for want of a unit: {left_out}." if left_out else ""
        )

    def _nearest_in_words(self) -> str:
        alone = len(self._model.alternatives) == 1
        if not self._leaders:
            lead = "No alternative meets every requirement."
        elif len(self._leaders) > 1:
            lead = f"{listing(self._leaders)} tie, so any change that favours one of them decides."
        else:
            lead = f"{self._leaders[0]} is {'the only alternative' if alone else 'preferred'}."
        for variable, switch in (self._switches or self._limits).items():
            outcome = f"{switch.preferred} wins" if switch.preferred else "No alternative qualifies"
            verb = (
                "rises above"
                if (switch.position - variable.rest) * (variable.value or 1) > 0
                else "falls below"
            )
            moved = f" ({change(switch.position - 1)})" if variable.rest else ""
            value = spelt(variable, variable.shown(switch.position))
            return f"{lead} {outcome} if {variable.name} {verb} {value}{moved}, the nearest switch value."
        settled = len(self._leaders) > 1 or (self._unitless and not self._found)
        return lead if settled else f"{lead} No single input changes that in the range searched."

    @property
    def conventions(self) -> list[str]:
        ranges = searched(self._rule, list(self._found))
        scope = f"One input moves at a time: {ranges}, within what is valid. A series moves by one factor (×)."
        return [scope, f"Ranked by {self._rule.words}.", *conventions(self._model)]

    def data(self) -> dict[str, Any]:
        def point(variable: Variable, switch: Switch | None) -> dict[str, Any]:
            return {
                "value": switch and variable.shown(switch.position),
                "change": switch.position - 1 if switch and variable.rest else None,
                "preferred": switch and switch.preferred,
                "requirement": switch and switch.missed,
            }

        switch_values = {
            each.name: point(each, self._switches.get(each))
            | described(each)
            | {"changes": [point(each, switch) for switch in self._found[each]]}
            for each in dict.fromkeys([*self._switches, *self._found])
        }
        return {
            "preferred": self._leaders[0] if self._leaders else None,
            "pairs": self._pairs,
            "switch_values": switch_values,
            "sweep": self._sweep and self._sweep.data(),
        }

    def tables(self) -> list[Table]:
        idle = [label(each).text for each in self._found if each not in self._switches]
        note = f"No switch value: {listing(idle, 8)}." if idle else ""
        tables = [
            *([self._sweep.table()] if self._sweep else []),
            self._table("switch_values", "Switch values, nearest first", self._switches, note),
            self._table("limits", "Values beyond which no alternative qualifies", self._limits, ""),
            self._crossings(),
        ]
        return [table for table in tables if table.rows]

    def charts(self) -> list[Chart]:
        charts = [self._sweep.chart()] if self._sweep else []
        # A change from zero has no percentage.
        nearest = [pair for pair in self._switches.items() if pair[0].rest][:_MOST_DRAWN]
        sets = [
            BarSet(
                name,
                [each.position - 1 if each.preferred == name else np.nan for _, each in nearest],
            )
            for name in self._model.alternatives
            if any(each.preferred == name for _, each in nearest)
        ]
        if sets:
            winners = " or ".join(each.name for each in sets) if len(sets) < 4 else "another"
            title = f"Nearest switch values: the change (%) at which {winners} wins"
            axis, names = (
                Axis("Change from the stated value (%)", "percent"),
                [label(each).text for each, _ in nearest],
            )
            charts.append(Bars("switch_values", title, axis, names, sets, "overlaid"))
        return charts

    def main_table(self) -> Table:
        return (
            self._sweep.table()
            if self._sweep
            else self._table("switch_values", "", self._switches, "")
        )

    def _table(self, name: str, title: str, switches: dict[Variable, Switch], note: str) -> Table:
        columns = [Column("Input"), Column("Stated", "number"), Column("Switch value", "number")]
        columns += [Column("Change", "change"), Column("Then")]
        rows: list[list[Cell | Label]] = [
            [
                label(variable),
                cell(variable, variable.rest),
                cell(variable, each.position),
                each.position - 1 if variable.rest else None,
                each.preferred or "none",
            ]
            for variable, each in switches.items()
        ]
        if any(each.missed and each.preferred for each in switches.values()):
            caused = [label(variable).text for variable, each in switches.items() if each.missed]
            note = f"Set by a requirement, not by cost: {listing(caused)}. {note}".strip()
        return Table(
            name,
            title,
            columns,
            rows,
            note=note,
            most=_MOST_SHOWN if name == "switch_values" else 5,
        )

    def _crossings(self) -> Table:
        columns = [Column("Pair"), Column("Break-even year", "year"), Column("Cheaper in the end")]
        rows: list[list[Cell]] = [
            [" and ".join(pair["between"]), pair["break_even_year"], pair["cheaper"] or "neither"]
            for pair in self._pairs
        ]
        several = [
            f"{' and '.join(pair['between'])} cross {count(len(pair['crossings']), 'time')}; the last is shown."
            for pair in self._pairs
            if len(pair["crossings"]) > 1
        ]
        never = ["A pair without a year never crosses."] * any(
            not pair["crossings"] for pair in self._pairs
        )
        note = " ".join(several[:3] + never)
        return Table(
            "pairs",
            "Crossings of cumulative present value",
            columns,
            rows,
            note=note,
            most=_MOST_SHOWN,
        )
