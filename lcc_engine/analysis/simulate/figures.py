"""The figures of one alternative: each with its interval, and with the expected value beside it where there is one."""

from typing import Any

import numpy as np

from lcc_engine.analysis.simulate.blocks import BY_ITEM, TOTALS, Sums
from lcc_engine.errors import Refusal
from lcc_engine.model.graph.graph import Failed, Missing
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.simulation.histories import AVAILABILITIES, INTERVALS
from lcc_engine.model.simulation.plan import Planner
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.simulation.plan import DOWN_CAUSES
from lcc_engine.ram.spares.stock import chance_of_at_least
from lcc_engine.statistics.summaries import Spread, quantiles
from lcc_engine.statistics.tally import Estimate, scaled

Figures = dict[str, Any]

BANDS = ("10", "50", "90")
_WORK = "items.corrective_actions + items.replacements"
# The name of each amount, its tally, and the formula of its expected value.
_AMOUNTS = {
    "failures": ("failures", "sum(items.failures)"),
    "corrective_actions": ("items.corrective_actions", "sum(items.corrective_actions)"),
    "replacements": ("items.replacements", "sum(items.replacements)"),
    "inspections": ("items.inspections", "sum(items.inspections)"),
    "task_actions": ("tasks.actions", "sum(tasks.actions)"),
    "stops": ("stops", ""),
    "stock_outs": ("items.stock_outs", ""),
    "usage": ("usage", "fleet.usage"),
    "downtime": ("system.downtime", "system.downtime"),
    "crew_hours": ("crew_hours", f"sum(({_WORK}) * items.mttr)"),
}
_OF_THE_SYSTEM = {
    "task": "sum(tasks.actions * tasks.downtime)",
    "inspection": "sum(items.inspections * items.inspection_downtime)",
}
_IN_SERIES = {
    "repair": "sum(items.corrective_actions * items.downtime)",
    "replacement": "sum(items.replacements * items.downtime)",
    "delay": "sum(items.corrective_actions * items.delay)",
}


def _figure(
    estimate: Estimate, analytic: Any, lowest: float = 0.0, highest: float = np.inf
) -> Figures:
    return {**estimate.data(lowest, highest), "analytic": analytic}


def _bands(values: Array) -> Figures:
    shares = np.array([int(each) / 100 for each in BANDS])
    return dict(zip(BANDS, quantiles(np.sort(values, axis=0), shares), strict=True))


class Figurer:
    def __init__(self, planner: Planner, sums: Sums) -> None:
        self._planner, self._sums, self._alternative = planner, sums, planner.alternative
        self._years = planner.frame.years + 1
        self._use = shown_unit(self._alternative.fleet.use_unit)
        self._short = self._stock_outs()

    def _expected(self, formula: str, rows: int = 1) -> Array | None:
        """Rows x years, or None if the case does not state enough for it."""
        alternative = self._alternative
        if not formula or (
            "items.inspections" in formula and not alternative.items.derives("inspections")
        ):
            return None
        try:
            values = alternative.graph.evaluate(alternative.scope.derive(formula).node)[0]
        except (Failed, Missing, Refusal):
            return None
        return np.broadcast_to(values, (rows, values.shape[1]))

    def _number(self, formula: str, scale: float = 1.0) -> float | None:
        values = self._expected(formula)
        return None if values is None else float(values.sum()) / scale

    def _stock_outs(self) -> Array | None:
        frame, values = self._planner.frame, self._planner.values
        if (demand := self._expected(_WORK, len(frame.quantity))) is None:
            return None
        waiting = chance_of_at_least(
            values["stock"][0], demand * values["turnaround"][0] / frame.year_hours
        )
        return np.asarray(demand * waiting * np.array(frame.stocked)[:, None])

    def _estimate(self, key: str) -> Estimate:
        return self._sums.tallies[key].estimate

    def all(self) -> Figures:
        """What rests on a time that the case does not give is None."""
        planner, yearly = self._planner, self._amounts() | self._shares()
        whole: Figures = {name: figures[0] for name, figures in yearly.items()}
        by_year: Figures = {name: figures[1] for name, figures in yearly.items()}
        by_year["operational_availability"]["percentiles"] = _bands(
            self._sums.of_each("yearly_availability")
        )
        whole["downtime_by_cause"], by_year["downtime_by_cause"] = self._causes()
        for name in INTERVALS:
            estimate = scaled(self._estimate(name).at(-1), 1 / self._use.scale)
            whole[name] = _figure(estimate, self._number(f"system.{name}", self._use.scale))
        unknown = [*AVAILABILITIES, "downtime", "downtime_by_cause"] * bool(planner.untimed)
        unknown += ["crew_hours"] * (not planner.knows_work) + ["crew_utilisation"] * (
            not planner.has_crews
        )
        unknown += ["stops", "mtbcf"] * bool(
            planner.untimed and not self._alternative.system.is_series
        )
        blank = dict.fromkeys(unknown)
        costs, by_year["cost"] = self._costs()
        details = {"items": self._items(), "tasks": self._tasks(), "by_year": by_year | blank}
        details["by_year"].pop("mtbcf", None)
        return (
            whole
            | blank
            | costs
            | {"use_unit": str(self._use), "events": self._sums.events}
            | details
        )

    def _split(
        self, estimate: Estimate, total: Any, by_year: Any, **limits: float
    ) -> tuple[Figures, Figures]:
        return _figure(estimate.at(-1), total, **limits), _figure(
            estimate.at(slice(-1)), by_year, **limits
        )

    def _summed(
        self, estimate: Estimate, expected: Array | None, **limits: float
    ) -> tuple[Figures, Figures]:
        by_year = None if expected is None else np.broadcast_to(expected.sum(axis=0), self._years)
        return self._split(estimate, None if by_year is None else by_year.sum(), by_year, **limits)

    def _amounts(self) -> dict[str, tuple[Figures, Figures]]:
        found = {}
        for name, (key, formula) in _AMOUNTS.items():
            factor = 1 / self._use.scale if name == "usage" else 1.0
            expected = self._short if name == "stock_outs" else self._expected(formula)
            found[name] = self._summed(
                scaled(self._estimate(key), factor), None if expected is None else expected * factor
            )
        return found

    def _shares(self) -> dict[str, tuple[Figures, Figures]]:
        up = "fleet.usage" if self._planner.frame.use_is_hours else "fleet.size * 1 year"
        found = {}
        for name in AVAILABILITIES:
            lost = self._estimate(name)
            yearly = self._expected(
                f"{up} / ({up} + system.downtime)" * (name == "operational_availability")
            )
            expected = self._number(f"system.{name}"), None if yearly is None else yearly[0]
            found[name] = self._split(Estimate(1 - lost.mean, lost.error), *expected, highest=1.0)
        if self._planner.has_crews:
            busy = f"{_AMOUNTS['crew_hours'][1]} / (support.crews * 1 year)"
            yearly = self._expected(busy)
            expected = self._number(busy, self._years - 1), None if yearly is None else yearly[0]
            found["crew_utilisation"] = self._split(
                self._estimate("crew_utilisation"), *expected, highest=1.0
            )
        return found

    def _causes(self) -> tuple[Figures, Figures]:
        formulas = _OF_THE_SYSTEM | (_IN_SERIES if self._alternative.system.is_series else {})
        found = {
            cause: self._summed(
                self._estimate("causes").at(index), self._expected(formulas.get(cause, ""))
            )
            for index, cause in enumerate(DOWN_CAUSES)
        }
        return {cause: each[0] for cause, each in found.items()}, {
            cause: each[1] for cause, each in found.items()
        }

    def _costs(self) -> tuple[Figures, Figures | None]:
        alternative = self._alternative
        if not alternative.has_costs:
            return dict.fromkeys([*TOTALS, "costs"]), None
        found = {
            name: _figure(self._estimate(name), self._number(f"lcc.{name}"), -np.inf)
            for name in TOTALS
        }
        for name in ("present_value", "annual"):
            spread = Spread.of(self._sums.of_each(name), found[name]["analytic"])
            found[name] |= {
                key: getattr(spread, key) for key in ("sd", "percentiles", "percentile_errors")
            }
        lines, evaluate = self._estimate("lines"), alternative.graph.evaluate
        found["costs"] = {
            line.name: _figure(
                lines.at(index),
                evaluate.number(alternative.timeline.present_value(line.node)),
                -np.inf,
            )
            for index, line in enumerate(alternative.lines)
            if line.name
        }
        _, by_year = self._summed(
            self._estimate("cost"), self._expected("lcc.by_year"), lowest=-np.inf
        )
        return found, by_year | {"percentiles": _bands(self._sums.of_each("yearly_cost"))}

    def _by_row(self, estimate: Estimate, expected: Array | None) -> list[Figures]:
        totals = [None] * len(estimate.mean) if expected is None else expected.sum(axis=1).tolist()
        columns = {key: values.tolist() for key, values in estimate.data(0).items()} | {
            "analytic": totals
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _items(self) -> Figures:
        names, counts = self._alternative.items.rows.names, self._estimate("items")
        columns = {
            key: self._by_row(
                counts.at(index),
                self._short if key == "stock_outs" else self._expected(f"items.{key}", len(names)),
            )
            for index, key in enumerate(BY_ITEM)
        }
        stock = np.broadcast_to(self._planner.values["stock"][0], (len(names), self._years))
        return {
            name: {key: rows[row] for key, rows in columns.items()}
            | {"stock": stock[row] if stocked else None}
            for row, (name, stocked) in enumerate(
                zip(names, self._planner.frame.stocked, strict=True)
            )
        }

    def _tasks(self) -> Figures:
        names = self._alternative.tasks.rows.names
        actions = self._by_row(self._estimate("tasks"), self._expected("tasks.actions", len(names)))
        return {name: {"actions": each} for name, each in zip(names, actions, strict=True)}
