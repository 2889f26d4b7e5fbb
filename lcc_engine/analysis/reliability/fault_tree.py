"""The top event of a fault tree file, and what causes it."""

from pathlib import Path
from typing import Any

import numpy as np

from lcc_engine.analysis.reliability.weak_points import WeakPoints
from lcc_engine.case.fault_trees.open_psa import read_open_psa
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.numerics.notation import number
from lcc_engine.ram.structure.layout import Chances
from lcc_engine.ram.structure.structure import Structure
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart
from lcc_engine.results.formats import count, listing
from lcc_engine.results.presentation import Presentation
from lcc_engine.results.tables import Table


class FaultTreePresentation(Presentation):
    def __init__(self, path: Path) -> None:
        tree = read_open_psa(path)
        super().__init__(tree.name, files=[path.absolute()])
        try:
            structure = Structure.from_fault_tree(tree.top, tree.gates)
            if lacking := [name for name in structure.components if name not in tree.probabilities]:
                raise Refusal(
                    f"gives no probability for {listing(lacking)}",
                    "Define each as a basic event with a float.",
                )
        except Refusal as refusal:
            raise CaseError(
                [Problem(f"the fault tree {refusal.cause}", refusal.remedy, str(path))]
            ) from None
        failed = np.array([tree.probabilities[name] for name in structure.components])
        self._top, self._structure = tree.top, structure
        self._probability = float(structure.probabilities(failed)[1])
        states = {
            name: Chances(1 - chance, chance)
            for name, chance in zip(structure.components, failed, strict=True)
        }
        self._weak_points = WeakPoints(structure, [], states)

    @property
    def finding(self) -> str:
        events = count(len(self._structure.components), "basic event")
        return f"The top event {self._top} has a probability of {number(self._probability)}, from {events}."

    @property
    def conventions(self) -> list[str]:
        negated = ["The tree has negations, so a cut set lists only the events that must occur."]
        return [
            "Basic events are independent, and the probability is exact.",
            *negated * (not self._structure.is_coherent),
            *self._weak_points.notes,
        ]

    def data(self) -> dict[str, Any]:
        return {
            "top_event": self._top,
            "top_event_probability": self._probability,
            **self._weak_points.data(),
        }

    def charts(self) -> list[Chart]:
        ranked = list(self._weak_points.importance.items())[:15]
        shares = BarSet("Criticality", [each["criticality"] for _, each in ranked])
        return [
            Bars(
                "importance",
                "The most critical events",
                Axis("Criticality", "percent"),
                [name for name, _ in ranked],
                [shares],
            )
        ]

    def tables(self) -> list[Table]:
        return self._weak_points.tables("", "")
