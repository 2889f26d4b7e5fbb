"""A decision on several criteria in detail: the points, who is dominated, and how far each weight can move."""

from functools import cached_property
from typing import Any

import numpy as np

from lcc_engine.analysis.ranking import DecisionRule, Standing, stacked
from lcc_engine.model.compiler import Model
from lcc_engine.model.decision.criteria import BY_QUALITY_POINTS
from lcc_engine.model.decision.judgements import CONSISTENT
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.charts import Axis, Bars, BarSet
from lcc_engine.results.formats import Figure, listing
from lcc_engine.results.tables import Cell, Column, Table


class Scorecard:
    def __init__(self, model: Model, rule: DecisionRule, standing: Standing) -> None:
        self._model, self._rule, self._standing = model, rule, standing
        self._names, self._criteria = (
            list(model.alternatives),
            [forms[0].name for forms in rule.criteria],
        )
        empty = np.zeros((0, len(self._names), 1))
        self._scores = (empty if standing.scores is None else standing.scores)[..., 0]
        self._weights = (empty if standing.weights is None else standing.weights)[..., 0]
        shown = rule.scores(standing)
        self.scores: dict[str, float] = (
            {} if shown is None else dict(zip(self._names, shown[:, 0].tolist(), strict=True))
        )

    def _values(self, nodes: list[Any]) -> Array:
        return stacked(self._model.point, nodes, 1)[:, 0]

    @cached_property
    def dominated_by(self) -> dict[str, list[str]]:
        """Those that qualify, are as good in every respect, and are better in one."""
        rule = self._rule
        respects = [] if rule.method in ("points", "ahp") else [-self._standing.cost[:, 0]]
        respects += [self._values(rule.effectiveness)] if rule.effectiveness else []
        for forms, scores in zip(rule.criteria, self._scores, strict=True):
            first = forms[0]
            falling = first.scoring == "lowest_over_bid" or (
                first.scoring == "linear" and np.diff(self._values([first.worst, first.best])) < 0
            )
            respects.append(
                self._values([each.measure for each in forms]) * (-1 if falling else 1)
                if first.measure
                else scores
            )
        if rule.is_by_cost:
            return {name: [] for name in self._names}
        own, other = np.array(respects)[:, :, None], np.array(respects)[:, None, :]
        # Exactly, since reliabilities that matter can differ by less than any tolerance.
        beaten = (
            (other >= own).all(axis=0)
            & ((other > own) & ~close(other, own)).any(axis=0)
            & self._standing.feasible[:, 0]
        )
        return {
            name: [self._names[index] for index in np.flatnonzero(row)]
            for name, row in zip(self._names, beaten, strict=True)
        }

    @cached_property
    def weights(self) -> dict[str, dict[str, Any]]:
        """Each weight, and where another alternative takes the lead as it alone moves down or up."""
        standing, found = self._standing, {}
        merit, best, cost = standing.merit[:, 0], standing.best[:, 0], standing.cost
        leader = int(best.argmax())
        for name, scores, weights in zip(self._criteria, self._scores, self._weights, strict=True):
            weight, lookup = float(weights[leader]), self._model.point
            slopes = (
                self._rule.merit(scores[:, None], cost, lookup)
                - self._rule.merit(0 * cost, cost, lookup)
            )[:, 0]
            rivals = np.flatnonzero(
                standing.feasible[:, 0] & ~close(slopes, slopes[leader]) & (best.sum() == 1)
            )
            crossings = [
                (
                    weight + (merit[leader] - merit[each]) / (slopes[each] - slopes[leader]),
                    self._names[each],
                )
                for each in rivals
            ]
            below = max(
                (each for each in crossings if 1e-9 * weight < each[0] < weight),
                default=(None, None),
            )
            above = min((each for each in crossings if each[0] > weight), default=(None, None))
            found[name] = {
                "weight": weight,
                "low": self._share(below[0], weight),
                "then_low": below[1],
            }
            found[name] |= {"high": self._share(above[0], weight), "then_high": above[1]}
        return found

    def _share(self, moved: float | None, stated: float) -> float | None:
        """Judged weights add up to one, so the others give way in proportion."""
        return (
            moved if moved is None or self._rule.method != "ahp" else moved / (1 - stated + moved)
        )

    def margin(self, first: str, second: str) -> str:
        one, other = self.scores[first], self.scores[second]
        digits = next(
            (digits for digits in range(4, 12) if number(one, digits) != number(other, digits)), 12
        )
        ahead, behind, currency = number(one, digits), number(other, digits), self._model.currency
        phrases = {
            "points": f"{ahead} points to {behind}",
            "ahp": f"a priority of {ahead} to {behind}",
            "value": f"an evaluated cost of {ahead} {currency} to {behind}",
            "price_per_point": f"{ahead} {currency} for each quality point, to {behind}",
        }
        return f"{phrases[self._rule.method]} for {second}"

    def criteria_data(self, name: str) -> dict[str, Any]:
        index, found = self._names.index(name), {}
        for forms, scores, weights in zip(
            self._rule.criteria, self._scores, self._weights, strict=True
        ):
            node = forms[index].measure
            measure = node and float(self._model.point(node).item()) / shown_unit(node.unit).scale
            own = {
                "measure": measure,
                "unit": str(shown_unit(node.unit)) if node else "",
                "score": scores[index],
            }
            found[forms[index].name] = own | {"points": scores[index] * weights[index]}
        return found

    def data(self) -> dict[str, Any]:
        judgements = [
            {
                "criterion": name,
                "weights": each.weights,
                "consistency_ratio": each.found.consistency_ratio,
                "most_at_odds": each.most_at_odds,
            }
            for name, each in self._model.judgements.items()
        ]
        return {"method": self._rule.method, "weights": self.weights, "judgements": judgements}

    def tables(self, ranking: list[str]) -> list[Table]:
        if not self._criteria:
            return []
        title = (
            "Quality points" if self._rule.method in BY_QUALITY_POINTS else self._rule.merit_title
        )
        points = self._scores * self._weights
        rows: list[list[Cell]] = [
            [
                name,
                *points[:, self._names.index(name)].tolist(),
                float(points[:, self._names.index(name)].sum()),
            ]
            for name in ranking
        ]
        columns = [
            Column("Alternative"),
            *(Column(name, "brief") for name in self._criteria),
            Column("Total", "number"),
        ]
        beaten = [
            f"{name} by {listing(others, 3)}"
            for name, others in self.dominated_by.items()
            if others
        ]
        beaten = beaten if len(beaten) <= 8 else [*beaten[:7], f"and {len(beaten) - 7:,} more"]
        note = (
            f"Dominated, so no weights could make them win: {'; '.join(beaten)}." if beaten else ""
        )
        return [
            Table("scores", f"{title} by criterion", columns, rows, note=note),
            self._weights_table(),
            self._judgements_table(),
        ]

    def _weights_table(self) -> Table:
        columns = [
            Column("Criterion"),
            Column("Weight", "brief"),
            Column("Down to", "brief"),
            Column("Winner below"),
        ]
        rows: list[list[Cell]] = (
            [[name, *each.values()] for name, each in self.weights.items()]
            if len(self._names) > 1
            else []
        )
        title, note = (
            "How far each weight can move before the winner changes",
            "A dash means that no move that way changes the winner.",
        )
        if self._standing.best.sum() != 1:
            note = "There is no single winner to change."
        return Table(
            "weights",
            title,
            [*columns, Column("Up to", "brief"), Column("Winner above")],
            rows,
            note=note,
        )

    def _judgements_table(self) -> Table:
        rows: list[list[Cell]] = [
            [
                name or "the criteria",
                Figure(each.found.consistency_ratio, "brief"),
                each.most_at_odds,
            ]
            for name, each in self._model.judgements.items()
        ]
        columns = [
            Column("Judgements on"),
            Column("Consistency ratio", "number"),
            Column("Most at odds"),
        ]
        return Table(
            "judgements",
            "Pairwise judgements",
            columns,
            rows,
            note=f"A ratio of up to {CONSISTENT} counts as consistent.",
        )

    def charts(self, ranking: list[str]) -> list[Bars]:
        order = [self._names.index(name) for name in ranking]
        sets = [
            BarSet(name, points[order])
            for name, points in zip(self._criteria, self._scores * self._weights, strict=True)
        ]
        axis = Axis("Priority" if self._rule.method == "ahp" else "Points", "from_zero")
        return (
            [Bars("scores", "Where the points come from", axis, ranking, sets, "stacked")]
            if sets
            else []
        )
