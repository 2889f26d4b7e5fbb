"""The rule that ranks alternatives. It works on arrays, so one rule serves a run and a million draws."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lcc_engine.arrays import Array, Mask, close
from lcc_engine.formula.nodes import Node
from lcc_engine.model.compiler import Model

Lookup = Callable[[Node], Array]


@dataclass(frozen=True)
class Standing:
    """Arrays of alternatives x draws."""

    cost: Array
    merit: Array  # higher is better
    feasible: Mask

    @property
    def best(self) -> Mask:
        """The feasible alternatives that none beats; several where they tie, none where none is feasible."""
        top = np.where(self.feasible, self.merit, -np.inf).max(axis=0)
        return np.asarray(self.feasible & close(self.merit, top))

    def order(self) -> list[int]:
        """Best first, for a single draw. Those that tie keep their declared order."""
        merit = self.merit[:, 0]
        level = [merit[close(merit, each)].max() for each in merit]
        return sorted(range(len(merit)), key=lambda index: (not self.feasible[index, 0], -level[index]))


class DecisionRule:
    def __init__(self, model: Model) -> None:
        model.require_costs()
        self.alternatives = list(model.alternatives.values())
        self.by_annual_cost = len({each.timeline.years for each in self.alternatives}) > 1
        self.cost_name = "lcc.annual" if self.by_annual_cost else "lcc.present_value"
        self.costs = [each.node(self.cost_name) for each in self.alternatives]
        self.effectiveness = [each.effectiveness for each in self.alternatives if each.effectiveness]

    @property
    def cost_words(self) -> str:
        return "equivalent annual cost" if self.by_annual_cost else "present value"

    @property
    def nodes(self) -> list[Node]:
        """Everything that the rule reads."""
        return [*self.costs, *self.effectiveness, *(each.met for one in self.alternatives for each in one.requirements)]

    def standing(self, lookup: Lookup) -> Standing:
        draws = max(len(lookup(node)) for node in self.nodes)

        def stacked(nodes: list[Node]) -> Array:
            return np.array([np.broadcast_to(lookup(node)[:, 0, 0], draws) for node in nodes]).reshape(-1, draws)

        cost = stacked(self.costs)
        feasible = np.array(
            [(stacked([each.met for each in one.requirements]) == 1).all(axis=0) for one in self.alternatives]
        )
        merit = stacked(self.effectiveness) / np.where(cost > 0, cost, np.nan) if self.effectiveness else -cost
        return Standing(cost, merit, feasible)

    def point_standing(self) -> Standing:
        owners = {node: one for one in self.alternatives for node in (one.node(self.cost_name), one.effectiveness)}
        owners |= {each.met: one for one in self.alternatives for each in one.requirements}
        return self.standing(lambda node: owners[node].graph.evaluate(node))
