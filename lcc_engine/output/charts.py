"""Draws any chart through Vega-Lite, offline. Users' text goes in only as data and titles, never as an expression."""

import json
import math
import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from lcc_engine.analysis.charts import Axis, Bars, Chart, Diagram, Map, Plot, Series
from lcc_engine.errors import printable
from lcc_engine.output.diagram import draw_diagram

Specification = dict[str, Any]

# Okabe and Ito's colours for alternatives, and Tol's muted ones for all else: both stay apart under colour blindness.
ALTERNATIVE_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#B8A800")
OTHER_COLOURS = (
    "#332288",
    "#88CCEE",
    "#117733",
    "#DDCC77",
    "#882255",
    "#44AA99",
    "#CC6677",
    "#999933",
    "#AA4499",
    "#999999",
)
_NEUTRAL = {"none": "#DDDDDD", "tie": "#888888", "invalid": "#FFFFFF", "Other": "#BBBBBB"}
_WIDTH = 560
_LONGEST_LABEL = 34
_MOST_POINTS = 600
_SHORT_NUMBER = (
    "abs(datum.value) >= 1e9 ? format(datum.value / 1e9, ',~g') + ' bn' : abs(datum.value) >= 1e6 ? "
    "format(datum.value / 1e6, '~g') + ' M' : abs(datum.value) >= 1e4 ? format(datum.value / 1e3, '~g') + ' k' : "
    "format(datum.value, ',.9~g')"
)
_STYLE = {
    "font": "Arial, Liberation Sans, Helvetica, sans-serif",
    "view": {"stroke": None},
    "title": {"anchor": "start", "fontSize": 15, "offset": 10, "frame": "bounds"},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "gridColor": "#E6E6E6",
        "labelLimit": 260,
    },
    "legend": {
        "orient": "bottom",
        "labelFontSize": 12,
        "title": None,
        "labelLimit": 170,
        "symbolOpacity": 1,
        "columns": 3,
    },
}


def colours(names: Iterable[str], alternatives: Sequence[str]) -> dict[str, str]:
    """An alternative keeps its colour in every chart. Those beyond the palette take one that is free in this chart."""
    wanted = list(dict.fromkeys(names))
    fixed = _NEUTRAL | dict(zip(alternatives, ALTERNATIVE_COLOURS, strict=False))
    others = cycle(OTHER_COLOURS)
    return {name: fixed.get(name) or next(others) for name in wanted}


def specification(chart: Plot | Bars | Map, alternatives: Sequence[str] = ()) -> Specification:
    if isinstance(chart, Plot):
        body = _plot(chart, alternatives)
    else:
        body = _bars(chart, alternatives) if isinstance(chart, Bars) else _map(chart, alternatives)
    title = textwrap.wrap(printable(chart.title), 66, max_lines=3)
    frame = {
        "width": _WIDTH,
        "height": 250,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "background": "white",
    }
    return {"title": {"text": title}, "description": " ".join(title), **frame, "config": _STYLE, **body}


def as_svg(chart: Chart, alternatives: Sequence[str] = ()) -> str:
    import vl_convert

    if isinstance(chart, Diagram):
        return draw_diagram(chart)
    return vl_convert.vegalite_to_svg(specification(chart, alternatives), allowed_base_urls=[])


def as_png(chart: Chart, alternatives: Sequence[str] = ()) -> bytes:
    import vl_convert

    return vl_convert.svg_to_png(as_svg(chart, alternatives), scale=2)


def _labels(names: Sequence[str]) -> list[str]:
    """Short enough to leave room for the chart, and still distinct."""
    labels: dict[str, None] = {}
    for number, name in enumerate(map(printable, names), 1):
        short = name if len(name) <= _LONGEST_LABEL else f"{name[:10]}…{name[11 - _LONGEST_LABEL :]}"
        labels[f"{short} ({number})" if short in labels else short] = None
    return list(labels)


def _colour(names: Iterable[str], alternatives: Sequence[str]) -> Specification:
    chosen = colours(names, alternatives)
    scale = {"domain": list(map(printable, chosen)), "range": list(chosen.values())}
    return {"field": "name", "type": "nominal", "scale": scale, **({} if len(chosen) > 1 else {"legend": None})}


def _position(field: str, axis: Axis) -> Specification:
    style: Specification = {"title": printable(axis.title), "tickCount": 6, "labelFlush": True, "labelOverlap": True}
    if axis.ticks:
        texts = json.dumps([text for _, text in axis.ticks])
        style |= {"values": (values := [float(value) for value, _ in axis.ticks])}
        style["labelExpr"] = f"{texts}[indexof({json.dumps(values)}, datum.value)]"
    elif axis.kind == "percent":
        style["labelExpr"] = "format(datum.value * 100, ',~g') + ' %'"
    else:
        style |= {"format": "d", "tickMinStep": 1} if axis.kind == "year" else {"labelExpr": _SHORT_NUMBER}
    scale = {"type": "log"} if axis.kind == "log" else {"zero": axis.kind == "from_zero", "nice": axis.kind != "year"}
    return {"field": field, "type": "quantitative", "axis": style, "scale": scale}


def _records(series: Series, chart: Plot) -> list[Specification]:
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    upper = np.asarray(series.upper, dtype=float) if len(series.upper) else y
    shown = np.isfinite(x + y + upper) & ((x > 0) | (chart.x.kind != "log")) & ((y > 0) | (chart.y.kind != "log"))
    points = np.column_stack([x, y, upper])[shown]
    if len(points) > _MOST_POINTS:
        points = points[np.linspace(0, len(points) - 1, _MOST_POINTS).astype(int)]
    return [{"name": printable(series.name), "x": x, "y": y, "upper": upper} for x, y, upper in points.tolist()]


def _plot(chart: Plot, alternatives: Sequence[str]) -> Specification:
    marks: dict[str, Specification] = {
        "band": {"type": "area", "opacity": 0.2},
        "line": {"type": "line", "strokeWidth": 2.2},
        "dashes": {"type": "line", "strokeWidth": 1.6, "strokeDash": [5, 4]},
        "steps": {"type": "line", "strokeWidth": 2, "interpolate": "step-after"},
        "points": {"type": "point", "filled": True, "size": 55, "opacity": 0.9},
    }
    x = _position("x", chart.x)
    shared = {
        "x": x,
        "y": _position("y", chart.y),
        "color": _colour((each.name for each in chart.series), alternatives),
    }
    layers = []
    for kind, mark in marks.items():
        drawn = [each for each in chart.series if each.mark == kind]
        values = [record | {"line": index} for index, each in enumerate(drawn) for record in _records(each, chart)]
        encoding = shared | {"detail": {"field": "line"}} | ({"y2": {"field": "upper"}} if kind == "band" else {})
        layers += [{"data": {"values": values}, "mark": mark, "encoding": encoding}] * bool(values)
    for index, marker in enumerate(each for each in chart.markers if math.isfinite(each.x)):
        data = {"values": [{"x": marker.x, "text": printable(marker.label)}]}
        label = {"type": "text", "align": "right", "dx": -4, "y": 8 + 14 * index, "fontSize": 12, "color": "#444444"}
        layers.append(
            {"data": data, "mark": {"type": "rule", "color": "#666666", "strokeDash": [3, 3]}, "encoding": {"x": x}}
        )
        layers.append({"data": data, "mark": label, "encoding": {"x": x, "text": {"field": "text"}}})
    return {"layer": layers} if layers else {"data": {"values": []}, "mark": "point"}


def _bars(chart: Bars, alternatives: Sequence[str]) -> Specification:
    labels, values = _labels(chart.categories), []
    tops = {True: [chart.base] * len(labels), False: [chart.base] * len(labels)}
    for each in chart.sets:
        for index, value in enumerate(map(float, each.values)):
            if not math.isfinite(value):
                continue
            start, end, error = chart.base, value, float(each.errors[index]) if len(each.errors) else 0.0
            if chart.layout in ("stacked", "yearly"):
                start = tops[value >= 0][index]
                end = tops[value >= 0][index] = start + value
            record = {"name": printable(each.name), "category": labels[index], "start": start, "end": end}
            values.append(record | {"low": end - np.nan_to_num(error), "high": end + np.nan_to_num(error)})
    upright = chart.layout == "yearly"
    along, across = ("y", "x") if upright else ("x", "y")
    ticks = (
        {"labelAngle": 0, "values": labels[:: -(-len(labels) // 12) or 1], "title": "Year"}
        if upright
        else {"title": None, "ticks": False}
    )
    placed: Specification = {
        across: {"field": "category", "type": "ordinal", "sort": labels, "scale": {"domain": labels}, "axis": ticks}
    }
    names = [each.name for each in chart.sets]
    if grouped := chart.layout == "grouped" and len(names) > 1:
        placed["yOffset"] = {"field": "name", "scale": {"domain": list(map(printable, names))}}
    bar = {along: _position("start", chart.axis), f"{along}2": {"field": "end"}, "color": _colour(names, alternatives)}
    layers: list[Specification] = [{"mark": "bar", "encoding": placed | bar}]
    if any(len(each.errors) for each in chart.sets):
        spread = {along: _position("low", chart.axis), f"{along}2": {"field": "high"}}
        layers.append({"mark": {"type": "rule", "color": "#222222"}, "encoding": placed | spread})
    if chart.layout == "overlaid":
        layers.append(
            {"mark": {"type": "rule", "color": "#222222"}, "encoding": {along: _position("start", chart.axis)}}
        )
    height = 250 if upright else len(labels) * (8 + 11 * len(names) if grouped else 24)
    return {"data": {"values": values}, "layer": layers, "height": max(height, 30)}


def _map(chart: Map, alternatives: Sequence[str]) -> Specification:
    def edges(centres: Any) -> list[float]:
        return list(np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]]).tolist())

    across, up = edges(np.asarray(chart.x_values)), edges(np.asarray(chart.y_values))
    values = [
        {"name": printable(name), "x": across[column], "x2": across[column + 1], "y": up[row], "y2": up[row + 1]}
        for column, names in enumerate(chart.names)
        for row, name in enumerate(names)
    ]
    colour = _colour((name for names in chart.names for name in names), alternatives)
    colour.pop("legend", None)
    encoding = {"x2": {"field": "x2"}, "y2": {"field": "y2"}, "fill": colour, "stroke": colour}
    for field, axis in (("x", chart.x), ("y", chart.y)):
        encoding[field] = _position(field, axis) | {"scale": {"zero": False, "nice": False}}
    return {"data": {"values": values}, "mark": "rect", "encoding": encoding, "height": 300}
