"""The reliability figures of one alternative: its items, its structure and its Markov chains."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal, Measure
from lcc_engine.analysis.reliability.fmeca import failure_modes, incomplete_ratings
from lcc_engine.analysis.reliability.weak_points import WeakPoints
from lcc_engine.errors import Problem, Refusal
from lcc_engine.model.fleet.markov import BY_STATE
from lcc_engine.model.fleet.system.system import FURTHER_MEASURES
from lcc_engine.model.graph.graph import Failed, Missing
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.structure.layout import Chances, Layout
from lcc_engine.ram.structure.mission import scaled_law

_FREE_PERIODS = 5
_MOST_OMISSIONS = 5
_MOST_DETAILED_ITEMS = 2_000


class RamProfile(Appraisal):
    @cached_property
    def measures(self) -> dict[str, Measure]:
        if not self.alternative.items.entries and not self.alternative.system.redundancy.stated:
            return super().measures
        keys = ["reliability", *FURTHER_MEASURES]
        return super().measures | {
            key: measure for key in keys if (measure := self.measure("system", key))
        }

    def _values(self, *path: str) -> Array | None:
        definition = self.alternative.graph.attempt(path)
        return (
            None
            if definition is None
            else self.evaluate(definition.node)[0] / shown_unit(definition.node.unit).scale
        )

    def _column(self, key: str) -> list[Array | None]:
        """Row by row only if some item lacks what the column needs."""
        names = self.alternative.items.rows.names
        if (column := self._values("items", key)) is not None:
            return list(np.broadcast_to(column, (len(names), column.shape[1])))
        cells = [
            self._values("items", row, key) if index < _MOST_DETAILED_ITEMS else None
            for index, row in enumerate(names)
        ]
        return [None if cell is None else cell[0] for cell in cells]

    @cached_property
    def items(self) -> dict[str, dict[str, Any]]:
        items = self.alternative.items
        columns = {
            key: self._column(key)
            for key in ("failures", "replacements", "corrective_actions", "reliability")
        }
        found = {}
        for index, row in enumerate(items.rows.names):
            own: dict[str, Any] = {key: column[index] for key, column in columns.items()}
            own["reliability"] = (
                None if own["reliability"] is None else float(own["reliability"][-1])
            )
            found[row] = {
                "life": items.law(row),
                **own,
                **(self._life(row) if index < _MOST_DETAILED_ITEMS else {}),
            }
        return found

    def _life(self, row: str) -> dict[str, Any]:
        graph, items = self.alternative.graph, self.alternative.items
        mean = graph.attempt(("items", row, "mtbf"))
        if mean is None or mean.node.yearly:
            return {}
        shape, offset, start = (
            self._values("items", row, key) for key in ("law_shape", "law_offset", "mission_start")
        )
        if shape is None or offset is None:
            return {}
        unit, law = shown_unit(mean.node.unit), scaled_law(items.law(row), shape, offset)
        mttf = self.evaluate.number(mean.node) / unit.scale
        scale = mttf / np.asarray(law.mttf).item()
        life = {
            "unit": str(unit),
            "mttf": mttf,
            "b10_life": scale * law.percentile_life(0.1).item(),
        }
        return life | {
            "mean_residual_life": None
            if start is None
            else scale * law.mean_residual_life(start).item()
        }

    @cached_property
    def weak_points(self) -> WeakPoints | None:
        layout = self.alternative.system.redundancy.layout
        if len(layout.blocks) < 2:
            return None
        states = self._states(layout) if "reliability" in self.measures else None
        return WeakPoints(layout.structure, [each.name for each in layout.blocks], states)

    def _states(self, layout: Layout) -> dict[str, Chances] | None:
        """Each block's chances at the end of the mission."""
        try:
            mission = self.alternative.system.mission()
        except (Failed, Missing):
            return None
        hazards = mission.unit_hazards(times := np.ones((1, 1)))
        return {
            each.name: Chances(*(side[0, 0] for side in mission.state(each, times, hazards)))
            for each in layout.blocks
        }

    @cached_property
    def omissions(self) -> list[Problem]:
        """Why figures that the case seems to ask for are absent. Read it after them, since they find the faults."""
        items, found = self.alternative.items, self.alternative.graph.problems[:1]
        for row in items.alike:
            try:
                items.basis(row)
                if items.setting(row, "repair_time") == "lognormal" and not items.states(
                    row, "repair_sd"
                ):
                    items.lacks(row, "repair_sd")
            except Missing as missing:
                cause = f"{missing.problem.cause}, so the measures that need it are left out"
                found.append(replace(missing.problem, cause=cause, remedy="Add it."))
        return [*found, *incomplete_ratings(self.alternative)][:_MOST_OMISSIONS]

    @cached_property
    def free_periods(self) -> list[float]:
        """The chance of lasting through each maintenance-free period, having lasted through those before."""
        if "maintenance_free_survival" not in self.measures:
            return []
        period = "IN_LIFE_UNITS(system.maintenance_free_period)"
        system = self.alternative.system
        hazards = [
            self.evaluate.number(system.value_of(f"HAZARD_FROM_NEW({number} * {period})"))
            for number in range(1, _FREE_PERIODS + 1)
        ]
        return list(np.exp(-np.diff(hazards, prepend=0.0)).tolist())

    @cached_property
    def failure_modes(self) -> dict[str, dict[str, Any]]:
        return failure_modes(self.alternative)

    @cached_property
    def chains(self) -> dict[str, dict[str, Any]]:
        return {name: self._chain(name) for name in self.alternative.chains.chains}

    def _chain(self, name: str) -> dict[str, Any]:
        graph, states = self.alternative.graph, self.alternative.chains.chains[name].chain.states
        note = ""
        try:
            graph.define(("markov", name, "share"))
        except Missing as missing:
            note = f"{missing.problem.cause}. {missing.problem.remedy}"
        except (Failed, Refusal):
            pass
        by_state = {key: self._values("markov", name, key) for key in BY_STATE}
        whole = {
            key: self._values("markov", name, key)
            for key in ("availability", "mttf", "reliability")
        }
        timed = graph.attempt(("markov", name, "time_in"))
        return {
            **{
                key: None if values is None else values.squeeze()[()]
                for key, values in whole.items()
            },
            "unit": str(shown_unit(timed.node.unit)) if timed else "",
            "note": note,
            "states": {
                state: {
                    key: None if values is None else values[index].squeeze()[()]
                    for key, values in by_state.items()
                }
                for index, state in enumerate(states)
            },
        }
