"""When to replace each item, and how many repair crews to keep."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.maintain.crews import ASSUMPTIONS, best_crews, crew_doubts, crew_tables
from lcc_engine.analysis.maintain.items import MOST_ITEMS, Intervals
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.errors import CaseError, Problem, refuse, suggest
from lcc_engine.formula.names import join_name
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis, Chart, Marker, Plot, Series
from lcc_engine.results.formats import Written, count, listing, money
from lcc_engine.results.tables import Cell, Column, Table, one_table

_MOST_CHARTS = 4


class MaintenancePresentation(CasePresentation):
    """The best replacement interval of each item, or of the named `items`, and the cheapest number of crews."""

    def __init__(self, model: Model, items: str | Sequence[str] | None = None) -> None:
        self._model, wanted = (
            model,
            _checked(model, [items] if isinstance(items, str) else items or []),
        )
        self._crews = {name: best_crews(each) for name, each in model.alternatives.items()}
        self._intervals: dict[str, Intervals] = {}
        warnings: list[Problem] = []
        unpriced: list[Problem] = []
        for name, alternative in model.alternatives.items():
            warnings += crew_doubts(alternative)
            if alternative.has_costs:
                self._intervals[name] = found = Intervals(alternative, wanted)
                warnings += found.warnings
                unpriced += found.unpriced
            elif not self._crews[name]:
                model.narrowed(name).require_costs()
        studied = any(
            each["study"] for found in self._intervals.values() for each in found.items.values()
        )
        if unpriced and not (studied or any(self._crews.values())):
            raise CaseError(unpriced)
        super().__init__(model, list(dict.fromkeys([*model.warnings, *unpriced, *warnings])))

    @property
    def finding(self) -> str:
        said = {
            name: " ".join([*self._on_items(name), *self._on_crews(name)])
            for name in self._model.alternatives
        }
        return " ".join(
            [f"{name}: " * (len(said) > 1) + text for name, text in said.items() if text][:4]
        )

    def _on_items(self, name: str) -> list[str]:
        if name not in self._intervals:
            return []
        found, sentences = self._intervals[name], []
        steps = [
            f"{row} at {number(each['study']['interval'])} {each['unit']}"
            for row, each in _by_saving(found)
            if each["policy"] == "replace"
        ]
        left = [row for row, each in found.items.items() if each["policy"] == "run to failure"]
        undecided = [row for row, each in found.items.items() if each["policy"] is None]
        if steps:
            sentences.append(f"Replace {listing(steps, 4)}.")
        if left:
            sentences.append(f"Run {listing(left, 4)} to failure.")
        saving = found.present_value - found.best_present_value
        if abs(saving) > 1e-10 * abs(found.present_value):
            sentences.append(
                f"Over the study that {'saves' if saving > 0 else 'adds'} {money(abs(saving))} {self._model.currency}"
                " at present value, against the case as stated."
            )
        if found.without_parts:
            sentences.append(
                f"No parts or labour are charged for replacing {listing(found.without_parts, 4)}."
            )
        if undecided:
            sentences.append(f"No interval is chosen for {listing(undecided, 4)}.")
        return sentences

    def _on_crews(self, name: str) -> list[str]:
        if not (crews := self._crews[name]):
            return []
        best, stated, currency = (
            crews["peak"]["best"],
            crews["peak"]["stated"],
            self._model.currency,
        )
        sentence = (
            f"In the peak year the cheapest is {count(best['crews'], 'crew')}, at {money(best['yearly_cost'])} {currency}"
            f" a year with downtime, and {number(best['running'], 4)} of {crews['peak']['systems']:,} systems run."
        )
        if stated and stated != best:
            extra = money(stated["yearly_cost"] - best["yearly_cost"])
            sentence += f" The stated {stated['crews']:,} would cost {extra} {currency} more."
        return [sentence]

    @property
    def conventions(self) -> list[str]:
        lines = []
        if any(each["unit"] for found in self._intervals.values() for each in found.items.values()):
            lines += [
                "An action costs what one more adds to the case, spread over the years as the item's use is.",
                "Intervals and cost rates count a unit's own use, after duty. The long run is undiscounted.",
            ]
        if any(
            each["study"] for found in self._intervals.values() for each in found.items.values()
        ):
            lines += [
                "Over the study, one interval changes at a time, and requirements are not checked. The life left at the"
                " end has no value, so the best interval often just avoids a replacement: do not round it down."
            ]
        return lines + [ASSUMPTIONS] * any(self._crews.values()) + conventions(self._model)

    def data(self) -> dict[str, Any]:
        alternatives = {}
        for name, crews in self._crews.items():
            found = self._intervals.get(name)
            alternatives[name] = {
                "present_value": found and found.present_value,
                "best_present_value": found and found.best_present_value,
                "items": found.items if found else {},
                "crews": crews,
            }
        return {"currency": self._model.currency, "alternatives": alternatives}

    def tables(self) -> list[Table]:
        tables = []
        for name, crews in self._crews.items():
            owner = f"{name}: " * (len(self._crews) > 1)
            if (found := self._intervals.get(name)) and found.items:
                tables += _item_tables(found, name, owner, self._model.currency)
            if crews:
                tables += crew_tables(crews, name, owner, self._model.currency)
        return tables

    def main_table(self) -> Table:
        """Every alternative's intervals, with the units that a bare number lacks; without any, the crews."""
        currency, tables = self._model.currency, {}
        for name, found in self._intervals.items():
            if found.items:
                table = _item_tables(found, name, "", currency)[0]
                units = [
                    [each["unit"], each["stated"] and each["stated"]["unit"]]
                    for _, each in _by_saving(found)
                ]
                rows = [[*row, *own] for row, own in zip(table.rows, units, strict=True)]
                tables[name] = replace(
                    table,
                    columns=[*table.columns, Column("Unit"), Column("Stated unit")],
                    rows=rows,
                )
        tables = tables or {
            name: crew_tables(each, name, "", currency)[0]
            for name, each in self._crews.items()
            if each
        }
        return one_table(tables) if len(self._crews) > 1 else next(iter(tables.values()))

    def charts(self) -> list[Chart]:
        charts: list[Chart] = []
        currency = self._model.currency
        for name, crews in self._crews.items():
            owner = f"{name}: " * (len(self._crews) > 1)
            if found := self._intervals.get(name):
                rows = [row for row, _ in _by_saving(found) if row in found.curves]
                charts += [
                    _rate_chart(found, row, name, owner, currency) for row in rows[:_MOST_CHARTS]
                ]
            if crews:
                numbers, costs = (
                    [each[key] for each in crews["peak"]["options"]]
                    for key in ("crews", "yearly_cost")
                )
                axes = (
                    Axis("Crews", ticks=[(each, str(each)) for each in numbers]),
                    Axis(f"{currency} a year"),
                )
                series = [
                    Series("Crews and downtime", numbers, costs, mark)
                    for mark in ("line", "points")
                ]
                charts.append(
                    Plot(
                        join_name(("crews", name)),
                        f"{owner}Cost of crews and downtime",
                        *axes,
                        series,
                    )
                )
        return charts


def _checked(model: Model, wanted: Sequence[str]) -> Sequence[str]:
    known = {row: None for each in model.alternatives.values() for row in each.items.entries}
    if not known:
        raise refuse(
            "the case has no items to maintain", "Add [items], each with a life or an mtbf."
        )
    for row in wanted:
        if row not in known:
            raise refuse(f"there is no item {row}", suggest(row, known))
    if len(set(wanted)) > MOST_ITEMS:
        raise refuse(
            f"{len(set(wanted)):,} items are named", f"Name at most {MOST_ITEMS} at a time."
        )
    return wanted


def _by_saving(found: Intervals) -> list[tuple[str, dict[str, Any]]]:
    return sorted(
        found.items.items(), key=lambda pair: -pair[1]["study"]["saving"] if pair[1]["study"] else 1
    )


def _interval(part: dict[str, Any] | None, unit: str) -> Cell:
    if part is None:
        return None
    interval = part["interval"]
    return (
        "run to failure"
        if interval == math.inf
        else Written(interval, f"{number(interval)} {unit}")
    )


def _rate(rate: float, unit: str) -> Cell:
    return "unbounded" if rate == math.inf else Written(rate, f"{number(rate)} /{unit}")


def _item_tables(found: Intervals, name: str, owner: str, currency: str) -> list[Table]:
    study: list[list[Cell]] = []
    long_run: list[list[Cell]] = []
    prices: list[list[Cell]] = []
    reasons: dict[str, list[str]] = {}
    for row, each in _by_saving(found):
        unit, over, lasting, stated = (each[key] for key in ("unit", "study", "long_run", "stated"))
        if each["reason"]:
            reasons.setdefault(each["reason"], []).append(row)
        if over:
            at_long_run = over["present_value_at_long_run"]
            known = at_long_run is not None and math.isfinite(at_long_run)
            figures = [
                over["saving"],
                over["present_value_run_to_failure"] - at_long_run if known else None,
            ]
            figures += [
                stated and _interval(stated, stated["unit"]),
                over["saving_on_stated"] if stated else None,
            ]
            study.append([row, _interval(over, unit), *figures])
        else:
            study.append([row, each["policy"] or "not chosen", None, None, None, None])
        if lasting:
            rates = (_rate(lasting[key], unit) for key in ("cost_rate", "run_to_failure_rate"))
            share = lasting["saving_share"]
            long_run.append(
                [row, _interval(lasting, unit), *rates, share if math.isfinite(share) else None]
            )
        if each["failure_cost"]:
            prices.append([row, *each["failure_cost"].values(), *each["planned_cost"].values()])
    notes = ["If long-run is the saving at the long-run interval."] * any(
        each[3] is not None for each in study
    )
    note = " ".join(
        [
            *notes,
            *(
                f"{listing(rows, 4)}: {'for each, ' * (len(rows) > 1)}{reason}."
                for reason, rows in reasons.items()
            ),
        ]
    )
    item, best = Column("Item"), Column("Best interval", "number")
    savings = [Column("Saving", "money"), Column("If long-run", "money")]
    savings += [Column("Stated", "number"), Column("Saving on stated", "money")]
    lasting_columns = [
        Column("Cost rate", "number"),
        Column("Run to failure", "number"),
        Column("Saving", "percent"),
    ]
    actions = [
        Column(each, "money")
        for each in ("Failure", "Failure, present", "Planned", "Planned, present")
    ]
    parts = (
        (
            "intervals",
            f"Over the study, against running to failure (present {currency})",
            [best, *savings],
            study,
            note,
        ),
        (
            "long_run",
            f"In the long run, for one unit ({currency})",
            [best, *lasting_columns],
            long_run,
            "",
        ),
        ("action_costs", f"The cost of one action ({currency})", actions, prices, ""),
    )
    return [
        Table(
            join_name((key, name)),
            owner + title,
            [item, *columns],
            rows,
            note=note,
            most=MOST_ITEMS,
        )
        for key, title, columns, rows, note in parts
        if rows or key == "intervals"
    ]


def _rate_chart(found: Intervals, row: str, name: str, owner: str, currency: str) -> Plot:
    (intervals, rates), unit, best = (
        found.curves[row],
        found.items[row]["unit"],
        found.items[row]["long_run"],
    )
    series = [Series("Planned replacement", intervals, rates)]
    if best["run_to_failure_rate"] < math.inf:
        series.append(
            Series(
                "Run to failure", intervals[[0, -1]], [best["run_to_failure_rate"]] * 2, "dashes"
            )
        )
    return Plot(
        join_name(("cost_rate", name, row)),
        f"{owner}Long-run cost of {row}",
        Axis(f"Replacement interval ({unit})", "from_zero"),
        Axis(f"{currency}/{unit}", "from_zero"),
        series,
        [Marker(best["interval"], f"best: {number(best['interval'], 4)} {unit}")],
    )
