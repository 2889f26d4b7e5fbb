"""The replacement policy of each item of one alternative."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lcc_engine.analysis.maintain import costs as item_costs
from lcc_engine.analysis.maintain.costs import action_prices, item_value
from lcc_engine.analysis.maintain.intervals import Variants
from lcc_engine.analysis.maintain.study import Study
from lcc_engine.analysis.reliability.fmeca import failure_costs
from lcc_engine.errors import ModelError, Problem
from lcc_engine.formula.names import formula_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.queries import find
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.distributions import LifeLaw, Lognormal
from lcc_engine.ram.policies.replacement import Policy, best_replacement, cost_rate, wears
from lcc_engine.ram.structure.mission import scaled_law
from lcc_engine.results.formats import count, listing

MOST_ITEMS = 50
_MOST_RANKED = 500
# Every interval that is tried reprices the whole list, so a longer list has fewer of its items studied.
_MOST_WORK = 50_000
_FEWEST_ITEMS = 5
_NO_WEAR = "its hazard does not rise"
_FIELDS = ("unit", "repair", "failure_cost", "planned_cost", "stated", "long_run", "study")
_UNPRICED = "nothing prices its planned replacement"


def _blank(policy: str | None, reason: str | None) -> dict[str, Any]:
    return {"policy": policy, "reason": reason} | dict.fromkeys(_FIELDS)


class Intervals:
    def __init__(self, alternative: Alternative, wanted: Sequence[str]) -> None:
        self._alternative, self._items = alternative, alternative.items
        self.warnings: list[Problem] = []
        self.unpriced: list[Problem] = []
        self.without_parts: list[str] = []
        self.curves: dict[str, tuple[Array, Array]] = {}
        rows = [row for row in self._items.entries if not wanted or row in wanted]
        self._wearing = {
            row for row in rows if self._items.law(row) != "exponential" and wears(self._law(row))
        }
        self.items = {
            row: _blank(None, "it is beyond the limit")
            if row in self._wearing
            else _blank("run to failure", _NO_WEAR)
            for row in rows
        }
        self._scales: dict[str, float] = {}
        for row in self._chosen(rows):
            self.items[row] = self._long_run(row)
        self.present_value = alternative.value("lcc.present_value").item()
        self.best_present_value = self._over_the_study()
        self._check_prices()

    def _law(self, row: str) -> LifeLaw:
        shape, offset = (
            item_value(self._alternative, row, key).reshape(())
            for key in ("law_shape", "law_offset")
        )
        return scaled_law(self._items.law(row), shape, offset)

    def _chosen(self, rows: list[str]) -> list[str]:
        if len(rows) <= MOST_ITEMS:
            return rows
        rows = [
            row for row in rows if row in self._wearing or self._items.states(row, "replace_at")
        ]
        most = min(MOST_ITEMS, max(_FEWEST_ITEMS, _MOST_WORK // len(self._items.entries)))
        if len(rows) <= most:
            return rows
        failures = dict(zip(self._items.entries, self._column("failures").tolist(), strict=True))
        costs = failure_costs(
            self._alternative, sorted(rows, key=lambda row: -failures[row])[:_MOST_RANKED]
        )
        cause = f"only {most} of the {len(rows):,} items that wear or have a replace_at are studied"
        remedy = "They are those whose failures cost most. Name others with --item."
        self.warnings.append(Problem(cause, remedy))
        return sorted(costs, key=lambda row: -(costs[row] or 0))[:most]

    def _column(self, key: str) -> Array:
        values = self._alternative.graph.evaluate(find(self._alternative, f"items.{key}").node)
        return np.broadcast_to(values[0].sum(axis=1), len(self._items.entries))

    def _long_run(self, row: str) -> dict[str, Any]:
        find(self._alternative, formula_name(("items", row, "failures")))
        if self._items.policy(row):
            return _blank(None, "it is replaced on its condition")
        exposure = item_costs.exposure(self._alternative, row)
        if not exposure.any():
            return _blank("run to failure", "it does not age in this study")
        failure, planned = action_prices(self._alternative, row)
        law, mean, repair = (
            self._law(row),
            item_value(self._alternative, row, "mtbf"),
            item_value(self._alternative, row, "repair").item(),
        )
        unit, wearing = shown_unit(self._items.interval(row)), row in self._wearing
        found = _blank(None, None) if wearing else _blank("run to failure", _NO_WEAR)
        found |= {"unit": str(unit), "repair": repair, "stated": self._stated(row)}
        found |= {"failure_cost": failure._asdict(), "planned_cost": planned._asdict()}
        # Only a constant rate can change by year, and then it has no long run.
        if mean.size > 1:
            return found
        if not all(map(math.isfinite, (*failure, *planned))):
            return found | {
                "policy": None,
                "reason": "the costs are undefined with one more action",
            }
        priced = failure.undiscounted > 0 and planned.undiscounted > 0
        if wearing and not priced:
            return found | {
                "reason": _UNPRICED if planned.undiscounted <= 0 else "nothing prices its failures"
            }
        scale = mean.item() / law.mttf.item() / unit.scale
        if wearing or found["stated"]:
            self._scales[row] = scale
        if not priced:
            return found
        costs = (float(failure.undiscounted), float(planned.undiscounted), repair)
        try:
            best = best_replacement(law, *costs)
        except ModelError as error:
            return found | {"reason": f"it {error.cause}"}
        saved = best.run_to_failure_rate - best.cost_rate
        yearly = exposure.sum() / self._alternative.timeline.years
        if best.interval < math.inf:
            ages = best.interval * np.geomspace(0.25, 4, 81)
            self.curves[row] = (ages * scale, cost_rate(law, ages, *costs) / scale)
        found["long_run"] = {
            "policy": "replace" if best.interval < math.inf else "run to failure",
            "interval": best.interval * scale,
            "cost_rate": best.cost_rate / scale,
            "run_to_failure_rate": best.run_to_failure_rate / scale,
            "saving": saved / scale,
            "saving_share": saved / best.run_to_failure_rate if saved else 0.0,
            "yearly_saving": saved * yearly,
        }
        return found | {"reason": _reason(law, best, *costs)}

    def _stated(self, row: str) -> dict[str, Any] | None:
        if not self._items.states(row, "replace_at"):
            return None
        unit = shown_unit(self._items.unit(row, "replace_at"))
        return {
            "interval": item_value(self._alternative, row, "replace_at").item() / unit.scale,
            "unit": str(unit),
        }

    def _over_the_study(self) -> float:
        """Fills in each item's study, and gives the present value with all of them adopted."""
        variants = Variants(self._alternative, self._scales)
        adopted: dict[str, float] = {}
        for row, scale in self._scales.items():
            found, study, law = (self.items[row], Study(variants, row), self._law(row))
            longest = None
            if row in self._wearing:
                longest = (
                    law.percentile_life(1 - 1e-9).item() * scale
                    if found["repair"] == 1
                    else math.inf
                )
            long_run = found["long_run"]["interval"] if found["long_run"] else math.nan
            found["study"] = answer = study.answer(
                long_run, longest, found["failure_cost"]["present"]
            )
            if answer is None:
                found |= {
                    "policy": None,
                    "reason": "the cost of running it to failure cannot be computed",
                }
                continue
            found["policy"] = answer["policy"]
            if answer["interval"] == math.inf and not found["reason"]:
                found["reason"] = "within the study no interval saves as much as 0.01 %"
            if missed := answer["intervals_not_computed"]:
                cause = f"the cost could not be computed at {count(missed, 'interval')} of {row}"
                self.warnings.append(
                    self._items.entries[row].problem(cause, "Its best is the best of the others.")
                )
            adopted[row] = answer["interval"]
        return variants.present_value(adopted)

    def _check_prices(self) -> None:
        entries = self._items.entries
        example = 'such as planned = "=sum(items.replacements * items.price)"'
        for reason, cause, remedy in (
            (_UNPRICED, "items.replacements", f"Add a line under [costs], {example}."),
            (
                "nothing prices its failures",
                "items.failures",
                "Add the cost of a failure under [costs].",
            ),
        ):
            if rows := [row for row, found in self.items.items() if found["reason"] == reason]:
                cause = f"nothing prices {cause} for {listing(rows)}, so no interval can be chosen"
                self.unpriced.append(entries[rows[0]].problem(cause, remedy))
        asked = self._alternative.scope.asked
        rows = [row for row, found in self.items.items() if found["policy"] == "replace"]
        if rows := [
            row
            for row in rows
            if not {("items", "replacements"), ("items", row, "replacements")} & asked
        ]:
            self.without_parts = rows
            cause = f"no formula names items.replacements, so replacing {listing(rows)} costs no parts or labour"
            self.warnings.append(
                entries[rows[0]].problem(cause, f"Unless that is so, add a line {example}.")
            )


def _reason(
    law: LifeLaw, best: Policy, failure: float, planned: float, repair: float
) -> str | None:
    if best.run_to_failure_rate == math.inf:
        return "repairs alone have no finite long-run cost rate"
    if best.interval < math.inf:
        return None
    if not wears(law):
        return _NO_WEAR
    if repair == 1 and planned >= failure:
        return "a planned replacement is no cheaper than a failure"
    if repair == 0 and isinstance(law, Lognormal):
        return "in the long run a lognormal hazard falls to zero"
    return "in the long run no interval saves as much as 0.01 %"
