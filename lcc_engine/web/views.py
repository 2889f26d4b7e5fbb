"""What the page shows, as plain data. Every figure carries the name that explains it."""

from typing import Any

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.break_even.switch_values import find_switches
from lcc_engine.analysis.compare import charts as compare_charts
from lcc_engine.analysis.explain.presentation import ExplanationPresentation
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.sensitivity.experiment import one_at_a_time
from lcc_engine.analysis.sensitivity.responses import Responses
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.fleet.system import MEASURES
from lcc_engine.model.money.costs import Line
from lcc_engine.numerics.notation import number
from lcc_engine.output.charts import specification
from lcc_engine.output.html import table_view, templates
from lcc_engine.results.charts import Chart, Diagram
from lcc_engine.results.formats import measured, money
from lcc_engine.results.presentation import Presentation
from lcc_engine.web.controls import Control, controls_of, slider_range
from lcc_engine.web.study import Snapshot, WhatIf

Data = dict[str, Any]

_MOST_SEARCHED = 60
_MOST_LINES = 60
_MOST_COLUMNS = 6
_TOTALS = {
    "Present value": "lcc.present_value",
    "Annual": "lcc.annual",
    "Undiscounted": "lcc.total",
}


def inputs_view(snapshot: Snapshot) -> list[Data]:
    """By influence: the swing that each gives the gap between the best two, or else the cost."""
    movable = [
        each.variable
        for each in snapshot.controls.values()
        if each.variable.rest or each.variable.distribution
    ]
    swings: dict[str, tuple[float, float]] = {}
    if movable:
        outputs = np.nan_to_num(
            np.abs(np.diff(one_at_a_time(Responses(snapshot.model, None), movable)[0]))
        )[..., 0]
        rounding = 1e-9 * outputs.max()
        swings = {
            each.name: (float(own[-1] * (own[-1] > rounding)), float(own.max()))
            for each, own in zip(movable, outputs.T, strict=True)
        }
    ranked = sorted(snapshot.controls, key=lambda name: swings.get(name, (0, 0)), reverse=True)
    switches = switches_view(snapshot.model, snapshot.controls, ranked)
    strongest = max((each[0] for each in swings.values()), default=0) or 1
    return [
        _input(
            snapshot.controls[name], switches.get(name, []), swings.get(name, (0, 0))[0] / strongest
        )
        for name in ranked
    ]


def _input(control: Control, switches: list[Data], influence: float) -> Data:
    variable = control.variable
    low, high, step = slider_range(control, [each["value"] for each in switches])
    return {
        "name": variable.name,
        "title": f"{variable.owner}: {variable.bare_name}"
        if variable.owner
        else variable.bare_name,
        "label": variable.label or "",
        "unit": "× each year" if control.is_series else control.unit,
        "value": control.value,
        "range": {"min": low, "max": high, "step": step},
        "influence": influence,
        "switches": switches,
    }


def switches_view(
    model: Model, controls: dict[str, Control], names: list[str]
) -> dict[str, list[Data]]:
    """In each control's own unit, nearest first."""
    wanted = {
        controls[name].variable: name
        for name in names[:_MOST_SEARCHED]
        if name in controls and controls[name].value
    }
    found = find_switches(model, DecisionRule(model), list(wanted))
    return {
        name: [
            {
                "value": (value := each.position * controls[name].value),
                "text": number(value, 5),
                "preferred": each.preferred,
                "side": "above" if value > controls[name].value else "below",
            }
            for each in found[variable]
        ]
        for variable, name in wanted.items()
    }


def moved_switches(snapshot: Snapshot, what_if: WhatIf, names: list[str]) -> dict[str, list[Data]]:
    """The switch values under the changes. An override can rename an input, change its unit or rescale its series."""
    now, controls = controls_of(what_if.model), {}
    for name in (name for name in names[:_MOST_SEARCHED] if name in snapshot.controls):
        before = snapshot.controls[name]
        after = now.get(name) or (now.get(before.targets[0]) if len(before.targets) == 1 else None)
        if (
            after
            and after.is_series == before.is_series
            and (stated := float(np.abs(before.variable.bindings[0].values).sum()))
        ):
            ratio = float(np.abs(after.variable.bindings[0].values).sum()) / stated
            sign = 1 if after.is_series or after.value * before.value >= 0 else -1
            controls[name] = Control(
                after.variable, sign * ratio * before.value, before.unit, after.targets, after.typed
            )
    return switches_view(what_if.model, controls, list(controls))


def _figure(text: str, name: str, alternative: str, change: str = "") -> Data:
    return {"text": text, "name": name, "alternative": alternative, "change": change}


def _amount(value: float, before: float | None, name: str, one: Appraisal) -> Data:
    scale = abs(one.number("lcc.present_value"))
    moved = (
        ""
        if before is None or money(value, scale) == money(before, scale)
        else f"{'+' * (value > before)}{money(value - before, scale)}"
    )
    return _figure(money(value, scale), name, one.name, moved)


def _table(
    title: str, first: str, columns: list[str], rows: list[tuple[str, int, list[Data | None]]]
) -> Data:
    return {
        "title": title,
        "columns": [first, *columns],
        "rows": [{"name": name, "depth": depth, "cells": cells} for name, depth, cells in rows],
    }


def _ranking(what_if: WhatIf, ranked: list[Appraisal], stated: dict[str, Appraisal]) -> Data:
    comparison = what_if.comparison
    scores = comparison._merit or comparison._scorecard.scores
    rows: list[tuple[str, int, list[Data | None]]] = []
    for one in ranked:
        cells: list[Data | None] = [
            _amount(one.number(name), stated[one.name].number(name), name, one)
            for name in _TOTALS.values()
        ]
        basis = "decision.effectiveness" if comparison._merit else comparison._rule.cost_name
        cells += [_figure(number(scores[one.name]), basis, one.name)] if scores else []
        rows.append((one.name + " (ruled out)" * (not comparison._feasible[one.name]), 0, cells))
    return _table(
        f"Ranking ({what_if.model.currency})",
        "Alternative",
        [*_TOTALS, *[comparison._rule.merit_title] * bool(scores)],
        rows,
    )


def _breakdown(shown: list[Appraisal], stated: dict[str, Appraisal], currency: str) -> Data:
    own = [{line.path: line for line in one.alternative.lines} for one in shown]
    before = [{line.path: line for line in stated[one.name].alternative.lines} for one in shown]
    lines: dict[Path, Line] = {path: line for each in own for path, line in each.items()}
    deepest = max(
        depth
        for depth in range(2, 60)
        if depth == 2 or sum(len(path) <= depth for path in lines) <= _MOST_LINES
    )
    order = {path: index for index, path in enumerate(lines)}
    paths = sorted(
        (path for path in lines if len(path) <= deepest),
        key=lambda path: [order[path[:end]] for end in range(2, len(path) + 1)],
    )

    def cell(path: Path, index: int) -> Data | None:
        one, earlier = shown[index], before[index].get(path)
        if path not in own[index]:
            return None
        return _amount(
            one.present_value(own[index][path]),
            stated[one.name].present_value(earlier) if earlier else None,
            join_name(path),
            one,
        )

    rows = [
        (
            lines[path].label or path[-1],
            len(path) - 2,
            [cell(path, index) for index in range(len(shown))],
        )
        for path in paths[: 5 * _MOST_LINES]
    ]
    return _table(
        f"Present value by element ({currency})", "Element", [one.name for one in shown], rows
    )


def _side_by_side(
    title: str, first: str, shown: list[Appraisal], cells: list[dict[str, Data]]
) -> Data:
    names = dict.fromkeys(name for own in cells for name in own)
    return _table(
        title,
        first,
        [one.name for one in shown],
        [(name, 0, [own.get(name) for own in cells]) for name in names],
    )


def _requirements(one: Appraisal) -> dict[str, Data]:
    return {
        each.text: _figure(
            ("met" if each.met else "MISSED")
            + ("" if each.actual is None else f": {measured(each.actual, each.unit)}"),
            f"decision.requirements.{position}",
            one.name,
        )
        for position, each in enumerate(one.verdicts, 1)
    }


def _criteria(what_if: WhatIf, one: Appraisal) -> dict[str, Data]:
    """A criterion that is judged in pairs has no measure to explain."""
    return {
        name: _figure(
            number(each["points"], 4),
            "" if each["measure"] is None else join_name(("decision", "criteria", name, "measure")),
            one.name,
        )
        for name, each in what_if.comparison._scorecard.criteria_data(one.name).items()
    }


def _measures(one: Appraisal) -> dict[str, Data]:
    return {
        MEASURES[key]: _figure(measured(each.value, each.unit), f"system.{key}", one.name)
        for key, each in one.measures.items()
    }


def _drawn(charts: list[Chart], alternatives: list[str]) -> list[Data]:
    return [
        specification(each, alternatives, narrow=True)
        for each in charts
        if not isinstance(each, Diagram)
    ]


def result_view(snapshot: Snapshot, what_if: WhatIf) -> Data:
    comparison, currency, stated = (
        what_if.comparison,
        what_if.model.currency,
        snapshot.comparison._appraisals,
    )
    ranked = [comparison._appraisals[name] for name in comparison.ranking]
    # In declared order, so that columns and charts hold still while the ranking changes.
    shown = [one for one in comparison._appraisals.values() if one in ranked[:_MOST_COLUMNS]]
    charts: list[Chart] = [
        compare_charts.cumulative(ranked, currency)[-1],
        compare_charts.breakdown(shown, currency)[0],
    ]
    charts.append(compare_charts.yearly(ranked, currency)[0])
    tables = [
        _side_by_side(
            "Points by criterion", "Criterion", shown, [_criteria(what_if, one) for one in shown]
        ),
        _breakdown(shown, stated, currency),
        _side_by_side("Requirements", "Requirement", shown, list(map(_requirements, shown))),
        _side_by_side(
            "Reliability and availability", "Measure", shown, list(map(_measures, shown))
        ),
    ]
    return {
        "finding": comparison.finding,
        "preferred": comparison.preferred,
        "stated_finding": snapshot.comparison.finding,
        "overturned": comparison.preferred != snapshot.comparison.preferred,
        "faults": what_if.faults,
        "ranking": _ranking(what_if, ranked, stated),
        "tables": [each for each in tables if each["rows"]],
        "charts": _drawn(charts, list(what_if.model.alternatives)),
        "notes": [
            *comparison.conventions,
            *(f"Warning: {each.cause}." for each in comparison.warnings[:10]),
        ],
    }


def explanation_view(model: Model, name: str, alternative: str) -> Data:
    explanation = ExplanationPresentation(model.narrowed(alternative), name)
    return {
        "finding": f"{alternative}: {explanation.finding}",
        "tree": [each._asdict() for each in explanation.tree()],
    }


def analysis_view(result: Presentation) -> Data:
    show = vars(templates().get_template("table.html").module)["show"]
    tables = "".join(show(table_view(each)) for each in result.tables() if each.shown == "always")
    notes = [*result.conventions, *(f"Warning: {each.cause}." for each in result.warnings[:10])]
    return {
        "finding": result.finding,
        "charts": _drawn(result.charts()[:2], result.alternatives),
        "tables": tables,
        "notes": notes,
    }
