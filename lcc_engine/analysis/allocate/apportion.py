"""Shares a target for the system's reliability or MTBF among its items, by lengthening or shortening their lives."""

from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.settings import one_of
from lcc_engine.errors import Refusal, refuse
from lcc_engine.formula.names import formula_name, join_name
from lcc_engine.formula.nodes import Node
from lcc_engine.formula.unit_text import read_measure
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.replacements import transformed
from lcc_engine.model.fleet.tables.table import MOST_SEPARATE_ROWS
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.queries import find
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart
from lcc_engine.results.formats import Written, count, measured
from lcc_engine.results.tables import Cell, Column, Table

METHODS = {
    "equal": "equally",
    "rates": "in proportion to present failure rates",
    "cost": "at least cost",
}

_REACH = np.log(1e6)
_COST_REACH = np.log(1e3)
_STEP = 1e-5


def _stretched(logarithm: Array, value: Array, *, basis: str) -> Array:
    """The value for a life that is longer by a factor."""
    if basis == "reliability":
        return np.asarray(value ** np.exp(-logarithm))
    return np.asarray(value * np.exp(-logarithm if basis == "failure_rate" else logarithm))


class _Shares:
    """Positions are the logarithms of the factors on the items' lives."""

    def __init__(self, alternative: Alternative, target: str, method: str) -> None:
        self.alternative, items = alternative, alternative.items
        self.rows = list(items.entries)
        if not 0 < len(self.rows) <= MOST_SEPARATE_ROWS:
            raise refuse(
                f"{alternative.name} has {count(len(self.rows), 'item')}",
                f"Apportion to between 1 and {MOST_SEPARATE_ROWS} subsystems.",
            )
        self.name, self.target, self._wanted = self._read(target)
        self.measure = find(alternative, self.name).node
        by_mission = self.name == "system.reliability"
        load = find(
            alternative, "=-ln(1 - system.unreliability)" if by_mission else "=1 / system.mtbf"
        ).node
        own = find(
            alternative, "items.mission_failures" if by_mission else "=total(items.failures)"
        ).node
        self.bases = [items.basis(row) for row in self.rows]
        self.lives = [
            find(alternative, formula_name(("items", row, basis))).node
            for row, basis in zip(self.rows, self.bases, strict=True)
        ]
        self._cost = [alternative.node("lcc.present_value")] if alternative.has_costs else []
        stretches = [
            transformed(alternative, ("items", row, basis), _stretched, basis=basis)
            for row, basis in zip(self.rows, self.bases, strict=True)
        ]
        self._program = Evaluator([alternative], [load, own, *self._cost], stretches)
        self._shown = Evaluator([alternative], [self.measure, *self.lives], stretches)
        self.positions = self._cheapest() if method == "cost" else self._spread(method == "equal")

    def _read(self, text: str) -> tuple[str, float, float]:
        """The measure, its target, and that target as a hazard or a failure rate."""
        try:
            stated, written, _ = read_measure(text, self.alternative.units)
        except Refusal as refusal:
            raise refuse(f"the target {refusal.cause}", refusal.remedy) from None
        value = stated * written.multiplier * written.unit.scale
        if not written.unit.dimension and 0 < value < 1:
            return "system.reliability", value, -float(np.log(value))
        unit = find(self.alternative, "system.mtbf").node.unit if written.unit.dimension else None
        if not (
            unit and value > 0 and written.unit.matches(unit) and written.unit.clock == unit.clock
        ):
            raise refuse(
                f"the target {text} is neither a reliability nor an MTBF",
                'Write it like 0.99, or "5000 h" in the fleet\'s unit of use.',
            )
        return "system.mtbf", value, 1 / value

    def _outputs(self, positions: Array) -> list[Array]:
        return [
            np.broadcast_to(each[..., 0], (positions.shape[1], each.shape[1]))
            for each in self._program(positions)
        ]

    def _miss(self, positions: Array) -> Array:
        """Above zero where the system falls short."""
        with np.errstate(all="ignore"):
            return np.asarray(
                np.nan_to_num(
                    np.log(self._outputs(positions)[0][:, 0] / self._wanted),
                    nan=700,
                    posinf=700,
                    neginf=-700,
                )
            )

    def _spread(self, equal: bool) -> Array:
        grid = np.linspace(-_REACH / 2, _REACH, 1201)
        with np.errstate(all="ignore"):
            curves = -np.log(
                self._outputs(np.tile(grid, (len(self.rows), 1)))[1].T
                + np.zeros((len(self.rows), 1))
            )
        known = np.isfinite(curves)
        now = np.array(
            [
                np.interp(0, grid[own], curve[own]) if own.any() else 0
                for curve, own in zip(curves, known, strict=True)
            ]
        )
        levels = np.full(len(now), now[known.any(axis=1)].mean()) if equal and known.any() else now

        def positions(shift: float) -> Array:
            along = zip(levels + shift, curves, known, strict=True)
            return np.array(
                [
                    np.interp(level, curve[own], grid[own]) if own.any() else 0.0
                    for level, curve, own in along
                ]
            )

        def miss(shift: float) -> float:
            return float(self._miss(positions(shift)[:, None])[0])

        if not miss(-4 * _REACH) > 0 > miss(4 * _REACH):
            raise refuse(
                f"no lives from a thousandth to a million times those stated give that {self.name}",
                "Check the target.",
            )
        return positions(optimize.brentq(miss, -4 * _REACH, 4 * _REACH, xtol=1e-13))

    def costs(self, positions: Array) -> Array | None:
        return self._outputs(positions)[2][:, 0] if self._cost else None

    def _cheapest(self) -> Array:
        if not self._cost:
            raise refuse(
                "apportioning at least cost needs costs",
                "Price reliability: let each price be a formula of its item's mtbf.",
            )
        start, steps = self._spread(equal=False), _STEP * np.eye(len(self.rows))
        fitted = self._outputs(start[:, None])[1][0] + 0 * start > 0
        size = abs(float(self._outputs(start[:, None])[2][0, 0])) or 1.0

        def cost(positions: Array) -> Array:
            return self._outputs(positions)[2][:, 0] / size

        def slope(function: Any, at: Array) -> Array:
            return np.asarray(
                (function(at[:, None] + steps) - function(at[:, None] - steps)) / (2 * _STEP)
            )

        reached: Any = {
            "type": "ineq",
            "fun": lambda at: -self._miss(at[:, None]),
            "jac": lambda at: -slope(self._miss, at)[None],
        }

        def objective(at: Array) -> float:
            return float(cost(at[:, None])[0])

        found = optimize.minimize(
            objective,
            np.clip(start, -_COST_REACH, _COST_REACH),
            jac=partial(slope, cost),
            method="SLSQP",
            bounds=optimize.Bounds(-_COST_REACH * fitted, _COST_REACH * fitted),
            constraints=reached,
            tol=1e-14,
            options={"maxiter": 500},
        )
        positions: Array = np.asarray(found.x)
        further = cost(positions[:, None] + np.eye(len(start))) <= cost(positions[:, None])
        if (free := np.flatnonzero(fitted & (further | (positions > _COST_REACH - 1e-6)))).size:
            row = self.rows[free[0]]
            example = f'price = "=900 EUR * ({formula_name(("items", row, "mtbf"))} / 5000 h)^0.7"'
            raise refuse(
                f"a longer life for {row} costs nothing in this case, so no share is cheapest",
                f"Price it, as in {example}.",
            )
        if self._miss(positions[:, None])[0] > 1e-7 or found.status not in (0, 8):
            raise refuse(
                "the search for the least cost did not settle",
                "Make the costs smooth in each life, or use --by rates.",
            )
        return positions

    def data(self) -> dict[str, Any]:
        both = np.column_stack([0 * self.positions, self.positions])
        nodes: list[Node] = [self.measure, *self.lives]
        system, *lives = (
            each[:, 0, -1] / shown_unit(node.unit).scale + np.zeros(2)
            for each, node in zip(self._shown(both), nodes, strict=True)
        )
        costs, failures = self.costs(both), self._outputs(both)[1][1] + 0 * self.positions
        items = {
            row: {
                "key": basis,
                "unit": str(shown_unit(node.unit)),
                "present": life[0],
                "required": life[1],
                "life_factor": factor,
                "share": share,
            }
            for row, basis, node, life, factor, share in zip(
                self.rows,
                self.bases,
                self.lives,
                lives,
                np.exp(self.positions),
                failures / failures.sum(),
                strict=True,
            )
        }
        whole = {
            "measure": self.name,
            "unit": str(shown_unit(self.measure.unit)),
            "present": system[0],
            "reached": system[1],
        }
        return whole | {
            "present_value_before": None if costs is None else costs[0],
            "present_value": None if costs is None else costs[1],
            "items": items,
        }


class ApportionmentPresentation(CasePresentation):
    """The life that each item needs for the system to reach a target."""

    def __init__(self, model: Model, target: str | float, by: str = "rates") -> None:
        super().__init__(model)
        self._model, self._method = model, one_of("way to apportion called", by, list(METHODS))
        self._found = {
            name: _Shares(each, str(target), self._method).data()
            for name, each in model.alternatives.items()
        }

    @property
    def finding(self) -> str:
        sentences = []
        for name, found in list(self._found.items())[:4]:
            # Of items that need the same factor, the one that fails most is the one to name.
            row, hardest = max(
                found["items"].items(),
                key=lambda pair: (
                    pair[1]["share"] > 0,
                    round(np.log(pair[1]["life_factor"]), 6),
                    pair[1]["share"],
                ),
            )
            before, after = (measured(found[key], found["unit"]) for key in ("present", "reached"))
            needs = f"{row} needs {hardest['key']} {measured(hardest['required'], hardest['unit'])}"
            needs += f", or {number(hardest['life_factor'], 4)} times its life; no item needs a larger factor"
            sentences.append(
                f"{name}: " * (len(self._found) > 1)
                + f"To take {found['measure']} from {before} to {after}, {needs}."
            )
        return " ".join(sentences)

    @property
    def conventions(self) -> list[str]:
        return [
            f"The target is shared {METHODS[self._method]}. A life keeps its other parameters.",
            *conventions(self._model),
        ]

    def data(self) -> dict[str, Any]:
        return {"method": self._method, "alternatives": self._found}

    def tables(self) -> list[Table]:
        columns = [
            Column("Item"),
            Column("Key"),
            Column("Present", "number"),
            Column("Required", "number"),
        ]
        columns += [Column("Life factor", "brief"), Column("Share of failures", "percent")]
        tables = []
        for name, found in self._found.items():
            rows: list[list[Cell]] = [
                [
                    row,
                    each["key"],
                    *(
                        Written(each[key], measured(each[key], each["unit"]))
                        for key in ("present", "required")
                    ),
                    each["life_factor"],
                    each["share"],
                ]
                for row, each in found["items"].items()
            ]
            costs = [found[key] for key in ("present_value_before", "present_value")]
            note = (
                f"The present value goes from {' to '.join(measured(each, self._model.currency) for each in costs)}."
                if None not in costs
                else ""
            )
            tables.append(
                Table(join_name(("shares", name)), f"Shares of {name}", columns, rows, note=note)
            )
        return tables

    def charts(self) -> list[Chart]:
        rows = list(dict.fromkeys(row for found in self._found.values() for row in found["items"]))
        sets = [
            BarSet(name, [found["items"].get(row, {}).get("life_factor", np.nan) for row in rows])
            for name, found in self._found.items()
        ]
        return [
            Bars(
                "life_factors",
                "How much longer each life must be",
                Axis("Required life / present life"),
                rows,
                sets,
                base=1.0,
            )
        ]
