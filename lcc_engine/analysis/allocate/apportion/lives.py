"""Evaluates an alternative with its items' lives lengthened or shortened.

A stretch is the logarithm of the factor on an item's life, so zero leaves the life as stated.
Several trials are evaluated at once, from stretches given as items x trials.
"""

import numpy as np

from lcc_engine.analysis.allocate.apportion.target import Target
from lcc_engine.formula.names import formula_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.failures import stretched_life
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.queries import find
from lcc_engine.numerics.arrays import Array

# Stands for an infinite logarithm. It is about that of the largest float.
_HUGE_LOGARITHM = 700


class Lives:
    """The system's shortfall from a target, its failures and its cost, for any stretches.

    Attributes:
        target: What the system must reach.
        rows: The names of the items.
        keys: The key that states each item's life.
        has_costs: Whether `costs` can be asked for.
        units: The unit of each figure that `shown` gives.
    """

    def __init__(self, alternative: Alternative, target: Target) -> None:
        self.target = target
        self.rows = list(alternative.items.entries)
        self.has_costs = alternative.has_costs
        measure = find(alternative, target.measure).node
        searched = [
            find(alternative, target.system_rate).node,
            find(alternative, target.item_failures).node,
        ]
        self.keys = [alternative.items.basis(row) for row in self.rows]
        paths = [("items", row, key) for row, key in zip(self.rows, self.keys, strict=True)]
        shown = [measure, *(find(alternative, formula_name(path)).node for path in paths)]
        # Apart from the rest, since a search tries lives that are very slow to price.
        priced = [alternative.node("lcc.present_value")] if self.has_costs else []
        stretches = [stretched_life(alternative, row) for row in self.rows]
        self._searched = Evaluator([alternative], searched, stretches)
        self._priced = Evaluator([alternative], priced, stretches)
        self._shown = Evaluator([alternative], shown, stretches)
        self.units = [shown_unit(node.unit) for node in shown]

    def shortfall(self, stretches: Array) -> Array:
        """For each trial, ln(system rate / target rate), which is above zero if it falls short."""
        with np.errstate(all="ignore"):
            rates = self._searched(stretches)[0][:, 0, 0]
            excess = np.log(np.broadcast_to(rates, stretches.shape[1]) / self.target.rate)
        huge = _HUGE_LOGARITHM
        return np.asarray(np.nan_to_num(excess, nan=huge, posinf=huge, neginf=-huge))

    def failures(self, stretches: Array) -> Array:
        """The failures of each item, as items x trials."""
        failures = self._searched(stretches)[1][..., 0]
        return np.broadcast_to(failures.T, stretches.shape)

    def costs(self, stretches: Array) -> Array:
        """The present value in each trial."""
        return np.broadcast_to(self._priced(stretches)[0][:, 0, 0], stretches.shape[1])

    def shown(self, stretches: Array) -> list[Array]:
        """The measure and then the key of each item, by trial, in the last year and in `units`."""
        return [
            np.broadcast_to(values[:, 0, -1] / unit.scale, stretches.shape[1])
            for values, unit in zip(self._shown(stretches), self.units, strict=True)
        ]
