"""The case's own decision, taken on the mean history, and whether chance could have turned it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.simulate.blocks import GROUPS, TOTALS, Sums
from lcc_engine.errors import refuse
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.simulation.histories import named_values
from lcc_engine.model.simulation.in_history import in_history
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close
from lcc_engine.statistics.tally import Estimate, Tally, student


def decisive_nodes(alternative: Alternative) -> list[Node]:
    """What the decision reads, besides the cost."""
    nodes = [node for each in alternative.requirements for node in (each.met, each.actual) if node]
    nodes += [node for each in alternative.criteria for node in each.nodes]
    return nodes + ([alternative.effectiveness] if alternative.effectiveness else [])


def _replicas(sums: Array, runs: int) -> Array:
    """The mean history, and then one for each group that strays from it as far as another run's mean would."""
    sizes = np.bincount(np.arange(runs) % GROUPS)[:, None, None]
    mean = sums.sum(axis=0, keepdims=True) / runs
    return np.concatenate(
        [mean, mean + (sums[: len(sizes)] / sizes - mean) * np.sqrt(sizes / (runs - sizes))]
    )


def _estimate(replicas: Array) -> Estimate:
    spread = np.sqrt(np.mean((replicas[1:] - replicas[0]) ** 2))
    return Estimate(
        replicas[0],
        np.where(close(replicas, replicas[0]).all(), 0, student(len(replicas) - 1) * spread),
    )


class Decision:
    def __init__(self, model: Model, sums: Sequence[Sums]) -> None:
        self._model, self._sums = model, dict(zip(model.alternatives, sums, strict=True))
        self._width = 1 + min(GROUPS, sums[0].count)
        self._values: dict[Node, Array] = {}
        for alternative, own in zip(model.alternatives.values(), sums, strict=True):
            self._evaluate(alternative, own)
        self.requirements = {
            name: self._requirements(each) for name, each in model.alternatives.items()
        }
        self.feasible = {
            name: all(each["met"] for each in own) for name, own in self.requirements.items()
        }
        self.rule = (
            DecisionRule(model)
            if all(each.has_costs for each in model.alternatives.values())
            else None
        )
        self.ranking: list[str] = []
        self.preferred: str | None = None
        self.leads: dict[str, Estimate] = {}  # of the preferred one, over each other that qualifies
        self.merits: dict[str, Estimate] = {}
        if self.rule:
            self._rank(self.rule)

    def _evaluate(self, alternative: Alternative, sums: Sums) -> None:
        totals = [f"lcc.{name}" for name in TOTALS if alternative.has_costs]
        costs = [alternative.node(name) for name in totals]
        if not sums.groups:
            means = (sums.tallies[name].above.reshape(1, 1, 1) for name in TOTALS)
            self._values |= dict(zip(costs, means, strict=False))
            return
        targets = [*decisive_nodes(alternative), *costs]
        evaluate, given = in_history(alternative, targets, also_measured=totals)
        measured = named_values(
            {key: _replicas(values, sums.count) for key, values in sums.groups.items()}
        )
        outputs = evaluate([alternative.graph.evaluate(node) for node in given], measured)
        self._values |= dict(zip(targets, outputs, strict=True))

    def _lookup(self, node: Node) -> Array:
        return self._values[node] if node in self._values else self._model.point(node)

    def _requirements(self, alternative: Alternative) -> list[dict[str, Any]]:
        """One that the histories cannot judge, such as an MTBF without a failure, keeps its expected verdict."""
        found = []
        for each in alternative.requirements:
            met, actual = self._values[each.met], each.actual
            resolved = bool((met == met[0]).all())
            self._values[each.met] = met = np.where(
                np.isnan(met), alternative.graph.evaluate(each.met), met
            )
            verdict = {
                "text": each.text,
                "met": bool(met[0] == 1),
                "resolved": resolved,
                "actual": None,
                "unit": "",
            }
            if actual and not (actual.rows or actual.yearly):
                unit = shown_unit(actual.unit)
                verdict |= {
                    "actual": self._values[actual][0].item() / unit.scale,
                    "unit": str(unit),
                }
            found.append(verdict)
        return found

    def costs(self, name: str) -> Array:
        """Of each history, in the measure that ranks."""
        return self._sums[name].of_each(
            "annual" if self.rule and self.rule.by_annual_cost else "present_value"
        )

    def _rank(self, rule: DecisionRule) -> None:
        standing, names = rule.standing(self._lookup, self._width), list(self._model.alternatives)
        if not np.isfinite(standing.merit[:, 0]).all():
            cause = "the score of an alternative is undefined for the simulated means"
            raise refuse(
                cause, "Run more histories, if it rests on an event that none had; or rank by cost."
            )
        merits = dict(zip(names, standing.merit, strict=True))
        self.ranking = [names[index] for index in standing.order()]
        if (scores := rule.scores(standing)) is not None:
            self.merits = dict(zip(names, map(_estimate, scores), strict=True))
        elif rule.effectiveness:
            scale = shown_unit(rule.effectiveness[0].unit).scale
            self.merits = {name: _estimate(merit / scale) for name, merit in merits.items()}
        first, *others = self.ranking
        if self.feasible[first]:
            self.preferred = first
            self.leads = {
                name: Tally.of(self.costs(name) - self.costs(first)).estimate
                if rule.is_by_cost
                else _estimate(merits[first] - merits[name])
                for name in others
                if self.feasible[name]
            }

    @property
    def rivals(self) -> list[str]:
        """Those that may in truth be better than the preferred one."""
        return [
            name
            for name, lead in self.leads.items()
            if lead.error != 0 and not lead.mean > lead.error
        ]

    @property
    def ties(self) -> list[str]:
        return [name for name, lead in self.leads.items() if lead.error == 0 and lead.mean == 0]

    @property
    def doubts(self) -> list[tuple[str, str]]:
        """Requirements whose verdict could be chance, and could change the choice."""
        return [
            (name, each["text"])
            for name, own in self.requirements.items()
            if all(each["met"] or not each["resolved"] for each in own) and name not in self.leads
            for each in own
            if not each["resolved"]
        ]

    @property
    def is_resolved(self) -> bool:
        return not (self.rivals or self.doubts)
