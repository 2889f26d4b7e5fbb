"""The rule that ranks alternatives. It works on arrays, so one rule serves a run and a million draws."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcc_engine.arrays import Array, Mask, close
from lcc_engine.errors import CaseError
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
        self._model = model
        self.alternatives = list(model.alternatives.values())
        self.by_annual_cost = len({each.timeline.years for each in self.alternatives}) > 1
        self.cost_name = "lcc.annual" if self.by_annual_cost else "lcc.present_value"
        self.costs = [each.node(self.cost_name) for each in self.alternatives]
        self.effectiveness = [each.effectiveness for each in self.alternatives if each.effectiveness]

    @property
    def cost_words(self) -> str:
        return "equivalent annual cost" if self.by_annual_cost else "present value"

    @property
    def words(self) -> str:
        return f"effectiveness / {self.cost_words}" if self.effectiveness else f"lowest {self.cost_words}"

    @property
    def merit_title(self) -> str:
        return "Merit: minus the cost" if self.is_by_cost else "Figure of merit"

    @property
    def is_by_cost(self) -> bool:
        return not self.effectiveness

    @property
    def loss_words(self) -> str:
        return self.cost_words if self.is_by_cost else f"{self.cost_words} at equal effectiveness"

    @property
    def loss_unit(self) -> str:
        return self._model.currency

    @property
    def undefined_words(self) -> str:
        return "an alternative costs nothing or less, so effectiveness per unit of cost has no meaning"

    def losses(self, standing: Standing) -> Array:
        """The ranking in money, lowest best: what each would cost for the effectiveness of the leader as stated."""
        if self.is_by_cost:
            return standing.cost
        with np.errstate(all="ignore"):
            return np.asarray(self._leading_effectiveness / standing.merit)

    @cached_property
    def _leading_effectiveness(self) -> float:
        return float(self._model.point(self.effectiveness[self.point_standing().order()[0]]).item())

    @property
    def nodes(self) -> list[Node]:
        """Everything that the rule reads."""
        return [*self.costs, *self.effectiveness, *(each.met for one in self.alternatives for each in one.requirements)]

    def standing(self, lookup: Lookup, draws: int) -> Standing:
        def stacked(nodes: list[Node]) -> Array:
            return np.array([np.broadcast_to(lookup(node)[:, 0, 0], draws) for node in nodes]).reshape(-1, draws)

        cost = stacked(self.costs)
        feasible = np.array(
            [(stacked([each.met for each in one.requirements]) == 1).all(axis=0) for one in self.alternatives]
        )
        merit = stacked(self.effectiveness) / np.where(cost > 0, cost, np.nan) if self.effectiveness else -cost
        return Standing(cost, merit, feasible)

    def point_standing(self) -> Standing:
        standing = self.standing(self._model.point, 1)
        for each, merit in zip(self.alternatives, standing.merit[:, 0], strict=True):
            if np.isnan(merit):
                entry = each.scope.tree.section("decision", "effectiveness")
                cause = f"{each.name} costs nothing or less, so effectiveness per unit of cost has no meaning"
                raise CaseError([entry.problem(cause, "Remove effectiveness, and state it as a requirement instead.")])
        return standing
