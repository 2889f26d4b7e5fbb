"""Draws any chart through Vega-Lite, offline. Users' text goes in only as data and titles, never as an expression."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from lcc_engine.errors import printable
from lcc_engine.output.axes import LETTER, position
from lcc_engine.output.diagram import draw_diagram
from lcc_engine.results.charts import Bars, Chart, Diagram, Map, Plot, Series

Specification = dict[str, Any]

# Okabe and Ito's colours for alternatives, and Tol's muted ones for all else: both stay apart under colour blindness.
ALTERNATIVE_COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#000000",
    "#B8A800",
)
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
_WIDTH, _PHONE_WIDTH, _HEIGHT = 600, 360, 250
_AXIS_ROOM = 75  # for the labels and title of an upright axis
_UPRIGHT = (
    1000  # labels on an upright axis lie one above the other, so their length never crowds them
)
_MOST_POINTS = 600
_STRIDES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000)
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
    "legend": {"orient": "bottom", "labelFontSize": 12, "title": None, "symbolOpacity": 1},
}


def colours(names: Iterable[str], alternatives: Sequence[str]) -> dict[str, str]:
    """An alternative keeps its colour in every chart. Those beyond the palette take one that is free in this chart."""
    wanted = list(dict.fromkeys(names))
    fixed = _NEUTRAL | dict(zip(alternatives, ALTERNATIVE_COLOURS, strict=False))
    others = cycle(OTHER_COLOURS)
    return {name: fixed.get(name) or next(others) for name in wanted}


def specification(
    chart: Plot | Bars | Map, alternatives: Sequence[str] = (), narrow: bool = False
) -> Specification:
    return _at_width(chart, alternatives, _PHONE_WIDTH if narrow else _WIDTH)


def _at_width(chart: Plot | Bars | Map, alternatives: Sequence[str], width: int) -> Specification:
    if isinstance(chart, Plot):
        body = _plot(chart, alternatives, width)
    else:
        body = (
            _bars(chart, alternatives, width)
            if isinstance(chart, Bars)
            else _map(chart, alternatives, width)
        )
    title = textwrap.wrap(printable(chart.title), width // 9, max_lines=4)
    frame = {
        "width": width,
        "height": _HEIGHT,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "background": "white",
    }
    heading = {"title": {"text": title}, "description": " ".join(title)} if title else {}
    return {**heading, **frame, "config": _STYLE, **body}


def as_svg(chart: Chart, alternatives: Sequence[str] = (), for_phone: bool = False) -> str:
    import vl_convert

    width = _PHONE_WIDTH if for_phone else _WIDTH
    if isinstance(chart, Diagram):
        return draw_diagram(chart, width)
    return vl_convert.vegalite_to_svg(_at_width(chart, alternatives, width), allowed_base_urls=[])


def as_png(chart: Chart, alternatives: Sequence[str] = ()) -> bytes:
    import vl_convert

    return vl_convert.svg_to_png(as_svg(chart, alternatives), scale=2)


def _label(name: str, longest: int) -> str:
    """On two lines if need be, broken between words or after a dot or an underscore."""
    if len(name) <= longest:
        return name
    breaks = [each.end() for each in re.finditer(r"[ ._]", name[:longest])] or [longest]
    fitting = [each for each in breaks if len(name) - each <= longest]
    cut = (
        min(fitting, key=lambda each: (name[each - 1] == "_", abs(2 * each - len(name))))
        if fitting
        else breaks[-1]
    )
    rest = name[cut:]
    return f"{name[:cut].rstrip()}\n{rest if len(rest) <= longest else '…' + rest[1 - longest :]}"


def _labels(names: Sequence[str], longest: int) -> list[str]:
    """Short enough to leave room for the chart, and still distinct."""
    labels: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        short = _label(printable(name), longest)
        labels[f"{short} ({number})" if short in labels else short] = None
    return list(labels)


def _colour(chosen: dict[str, str], room: float, always: bool = False) -> Specification:
    """The legend takes as many columns as fit."""
    names = list(map(printable, chosen))
    widths = [LETTER * len(name) + 26 for name in names]
    fitting = (
        columns
        for columns in range(len(names), 1, -1)
        if sum(max(widths[column::columns]) for column in range(columns)) <= room
    )
    legend = (
        {"columns": next(fitting, 1), "labelLimit": room - 20} if always or len(names) > 1 else None
    )
    scale = {"domain": names, "range": list(chosen.values())}
    return {"field": "name", "type": "nominal", "scale": scale, "legend": legend}


def _records(series: Series, chart: Plot) -> list[Specification]:
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    upper = np.asarray(series.upper, dtype=float) if len(series.upper) else y
    shown = (
        np.isfinite(x + y + upper)
        & ((x > 0) | (chart.x.kind != "log"))
        & ((y > 0) | (chart.y.kind != "log"))
    )
    points = np.column_stack([x, y, upper])[shown]
    if len(points) > _MOST_POINTS:
        points = points[np.linspace(0, len(points) - 1, _MOST_POINTS).astype(int)]
    return [
        {"name": printable(series.name), "x": x, "y": y, "upper": upper}
        for x, y, upper in points.tolist()
    ]


def _plot(chart: Plot, alternatives: Sequence[str], width: int) -> Specification:
    marks: dict[str, Specification] = {
        "band": {"type": "area", "opacity": 0.2},
        "line": {"type": "line", "strokeWidth": 2.2},
        "dashes": {"type": "line", "strokeWidth": 1.6, "strokeDash": [5, 4]},
        "steps": {"type": "line", "strokeWidth": 2, "interpolate": "step-after"},
        "points": {"type": "point", "filled": True, "size": 55, "opacity": 0.9},
    }
    records = [
        [record | {"line": index} for record in _records(each, chart)]
        for index, each in enumerate(chart.series)
    ]
    points = [record for own in records for record in own]
    markers = [
        each
        for each in chart.markers
        if math.isfinite(each.x) and (each.x > 0 or chart.x.kind != "log")
    ]
    room, margin = width - _AXIS_ROOM - 20, 0.15 if chart.names_points else 0.03
    x = position(
        "x", chart.x, [*(each["x"] for each in points), *(each.x for each in markers)], room, margin
    )
    heights = [each[key] for each in points for key in ("y", "upper")]
    placed = {"x": x, "y": position("y", chart.y, heights, _UPRIGHT, margin)}
    colour = _colour(colours((each.name for each in chart.series), alternatives), room)
    layers = []
    for kind, mark in marks.items():
        values = [
            record
            for each, own in zip(chart.series, records, strict=True)
            if each.mark == kind
            for record in own
        ]
        encoding = placed | {"color": colour, "detail": {"field": "line"}}
        encoding |= {"y2": {"field": "upper"}} if kind == "band" else {}
        layers += [{"data": {"values": values}, "mark": mark, "encoding": encoding}] * bool(values)
    low, high = x["scale"]["domain"]

    def beside(place: float) -> Specification:
        """Text goes on the side with more room."""
        is_left = place < (math.sqrt(low * high) if chart.x.kind == "log" else (low + high) / 2)
        side = {"align": "left", "dx": 7} if is_left else {"align": "right", "dx": -7}
        return {"type": "text", "fontSize": 12, "color": "#333333", "limit": room / 2, **side}

    taken: list[float] = []
    line_height = np.ptp(placed["y"]["scale"]["domain"]) * 13 / _HEIGHT
    for point in (each for each in points if chart.names_points and each["name"] not in _NEUTRAL):
        # In a crowd, a name that would overprint another is left to the legend.
        if len(points) > 2 and any(abs(point["y"] - other) < line_height for other in taken):
            continue
        taken.append(point["y"])
        named = placed | {"text": {"field": "name"}}
        layers.append({"data": {"values": [point]}, "mark": beside(point["x"]), "encoding": named})
    for index, marker in enumerate(markers):
        data = {"values": [{"x": marker.x, "text": printable(marker.label)}]}
        rule, label = (
            {"type": "rule", "color": "#666666", "strokeDash": [3, 3]},
            beside(marker.x) | {"y": 8 + 14 * index},
        )
        layers.append({"data": data, "mark": rule, "encoding": {"x": x}})
        layers.append(
            {"data": data, "mark": label, "encoding": {"x": x, "text": {"field": "text"}}}
        )
    return {"layer": layers} if layers else {"data": {"values": []}, "mark": "point"}


def _bars(chart: Bars, alternatives: Sequence[str], width: int) -> Specification:
    labels, values = _labels(chart.categories, 34 if width == _WIDTH else 22), []
    tops = {True: [chart.base] * len(labels), False: [chart.base] * len(labels)}
    for each in chart.sets:
        for index, value in enumerate(map(float, each.values)):
            if not math.isfinite(value):
                continue
            start, end, error = (
                chart.base,
                value,
                float(each.errors[index]) if len(each.errors) else 0.0,
            )
            if chart.layout in ("stacked", "yearly"):
                start = tops[value >= 0][index]
                end = tops[value >= 0][index] = start + value
            record = {
                "name": printable(each.name),
                "category": labels[index],
                "start": start,
                "end": end,
            }
            values.append(
                record | {"low": end - np.nan_to_num(error), "high": end + np.nan_to_num(error)}
            )
    upright = chart.layout == "yearly"
    along, across = ("y", "x") if upright else ("x", "y")
    longest = max((len(line) for label in labels for line in label.split("\n")), default=1)
    room = width - 25 - (_AXIS_ROOM if upright else LETTER * longest)
    ticks: Specification
    if upright:
        stride = next(
            each for each in _STRIDES if room * each >= len(labels) * (LETTER * longest + 10)
        )
        ticks = {"labelAngle": 0, "values": labels[::stride], "title": "Year"}
    else:
        lifted = {
            "condition": {"test": r"indexof(datum.value, '\n') >= 0", "value": -6},
            "value": 0,
        }
        ticks = {
            "title": None,
            "ticks": False,
            "labelPadding": 5,
            "labelLineHeight": 12,
            "labelOffset": lifted,
        }
        ticks["labelExpr"] = r"split(datum.value, '\n')"
    placed: Specification = {
        across: {
            "field": "category",
            "type": "ordinal",
            "sort": labels,
            "scale": {"domain": labels},
            "axis": ticks,
        }
    }
    names = [each.name for each in chart.sets]
    if grouped := chart.layout == "grouped" and len(names) > 1:
        placed["yOffset"] = {"field": "name", "scale": {"domain": list(map(printable, names))}}
    ends: list[Any] = [
        chart.base,
        *(record[key] for record in values for key in ("start", "low", "high")),
    ]
    scale = position("start", chart.axis, ends, _UPRIGHT if upright else room)
    # A set that is zero throughout leaves the legend, but keeps its turn so that the others keep their colours.
    seen = {
        each.name
        for each in chart.sets
        if np.nan_to_num(np.asarray(each.values, dtype=float) - chart.base).any()
    }
    chosen = {
        name: colour
        for name, colour in colours(names, alternatives).items()
        if name in seen or not seen
    }
    values = [record for record in values if record["name"] in set(map(printable, chosen))]
    bar = {
        along: scale,
        f"{along}2": {"field": "end"},
        "color": _colour(chosen, room, len(names) > 1),
    }
    layers: list[Specification] = [{"mark": "bar", "encoding": placed | bar}]
    if any(len(each.errors) for each in chart.sets):
        spread = {along: scale | {"field": "low"}, f"{along}2": {"field": "high"}}
        layers.append({"mark": {"type": "rule", "color": "#222222"}, "encoding": placed | spread})
    if chart.layout == "overlaid":
        layers.append({"mark": {"type": "rule", "color": "#222222"}, "encoding": {along: scale}})
    row = max(
        8 + 11 * len(names) if grouped else 0, 30 if any("\n" in each for each in labels) else 24
    )
    height = _HEIGHT if upright else len(labels) * row
    return {"data": {"values": values}, "layer": layers, "height": max(height, 30)}


def _map(chart: Map, alternatives: Sequence[str], width: int) -> Specification:
    def edges(centres: Any) -> list[float]:
        return list(
            np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]]).tolist()
        )

    across, up = edges(np.asarray(chart.x_values)), edges(np.asarray(chart.y_values))
    values = [
        {
            "name": printable(name),
            "x": across[column],
            "x2": across[column + 1],
            "y": up[row],
            "y2": up[row + 1],
        }
        for column, names in enumerate(chart.names)
        for row, name in enumerate(names)
    ]
    room = width - _AXIS_ROOM - 20
    colour = _colour(
        colours((name for names in chart.names for name in names), alternatives), room, always=True
    )
    encoding = {"x2": {"field": "x2"}, "y2": {"field": "y2"}, "fill": colour, "stroke": colour}
    encoding |= {
        "x": position("x", chart.x, across, room, 0),
        "y": position("y", chart.y, up, _UPRIGHT, 0),
    }
    return {"data": {"values": values}, "mark": "rect", "encoding": encoding, "height": 300}
