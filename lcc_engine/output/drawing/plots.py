"""Draws lines, bands and points against two axes."""

import math
from collections.abc import Sequence

import numpy as np

from lcc_engine.errors import printable
from lcc_engine.output.drawing.axes import MARGIN, position
from lcc_engine.output.drawing.style import (
    AXIS_ROOM,
    HEIGHT,
    NEUTRAL_COLOURS,
    RIGHT_MARGIN,
    UPRIGHT,
    Specification,
    colour_by_name,
    colours,
)
from lcc_engine.results.charts import Marker, Plot

# In the order of drawing, so that points lie on top.
_MARKS: dict[str, Specification] = {
    "band": {"type": "area", "opacity": 0.2},
    "line": {"type": "line", "strokeWidth": 2.2},
    "dashes": {"type": "line", "strokeWidth": 1.6, "strokeDash": [5, 4]},
    "steps": {"type": "line", "strokeWidth": 2, "interpolate": "step-after"},
    "points": {"type": "point", "filled": True, "size": 55, "opacity": 0.9},
}
_MARKER_RULE = {"type": "rule", "color": "#666666", "strokeDash": [3, 3]}
_MOST_POINTS = 600  # of one series
_MARGIN_FOR_NAMES = 0.15
# In pixels.
_NAME_HEIGHT = 13
_FIRST_MARKER_LABEL = 8
_BETWEEN_MARKER_LABELS = 14


def draw_plot(chart: Plot, alternatives: Sequence[str], width: int) -> Specification:
    """A layer for each kind of mark, then the names of points, then the markers."""
    layout = _Layout(chart, width)
    layers = layout.series_layers(alternatives)
    if chart.names_points:
        layers += layout.name_layers()
    layers += layout.marker_layers()
    if not layers:
        return {"data": {"values": []}, "mark": "point"}
    return {"layer": layers}


class _Layout:
    """The points of a plot that can be drawn, and the axes that hold them."""

    def __init__(self, chart: Plot, width: int) -> None:
        self._chart = chart
        self._room = width - AXIS_ROOM - RIGHT_MARGIN
        self._by_series = [_points(chart, index) for index in range(len(chart.series))]
        self._points = [point for points in self._by_series for point in points]
        self._markers = [marker for marker in chart.markers if _has_place(marker, chart)]

        margin = _MARGIN_FOR_NAMES if chart.names_points else MARGIN
        places = [point["x"] for point in self._points] + [marker.x for marker in self._markers]
        heights = [point[field] for point in self._points for field in ("y", "upper")]
        self._x = position("x", chart.x, places, self._room, margin)
        self._y = position("y", chart.y, heights, UPRIGHT, margin)

    def series_layers(self, alternatives: Sequence[str]) -> list[Specification]:
        """A layer for each kind of mark that has points."""
        chosen = colours((series.name for series in self._chart.series), alternatives)
        colour = colour_by_name(chosen, self._room, has_legend=len(chosen) > 1)
        by_mark: dict[str, list[Specification]] = {kind: [] for kind in _MARKS}
        for series, points in zip(self._chart.series, self._by_series, strict=True):
            by_mark[series.mark] += points
        layers = []
        for kind, points in by_mark.items():
            if not points:
                continue
            encoding = {"x": self._x, "y": self._y, "color": colour, "detail": {"field": "line"}}
            if kind == "band":
                encoding["y2"] = {"field": "upper"}
            layers.append(_layer(points, _MARKS[kind], encoding))
        return layers

    def name_layers(self) -> list[Specification]:
        """A name beside each point. In a crowd, one that would overprint is left to the legend."""
        bottom, top = self._y["scale"]["domain"]
        line_height = (top - bottom) * _NAME_HEIGHT / HEIGHT
        is_crowd = len(self._points) > 2
        encoding = {"x": self._x, "y": self._y, "text": {"field": "name"}}
        taken: list[float] = []
        layers = []
        for point in self._points:
            if point["name"] in NEUTRAL_COLOURS:
                continue
            if is_crowd and any(abs(point["y"] - height) < line_height for height in taken):
                continue
            taken.append(point["y"])
            layers.append(_layer([point], self._text_beside(point["x"]), encoding))
        return layers

    def marker_layers(self) -> list[Specification]:
        """An upright line for each marker, with its label a line below that of the one before."""
        layers = []
        for index, marker in enumerate(self._markers):
            values = [{"x": marker.x, "text": printable(marker.label)}]
            label = self._text_beside(marker.x)
            label["y"] = _FIRST_MARKER_LABEL + _BETWEEN_MARKER_LABELS * index
            layers.append(_layer(values, _MARKER_RULE, {"x": self._x}))
            layers.append(_layer(values, label, {"x": self._x, "text": {"field": "text"}}))
        return layers

    def _text_beside(self, place: float) -> Specification:
        """The mark for text beside a place on the x axis, on the side with more room."""
        low, high = self._x["scale"]["domain"]
        middle = math.sqrt(low * high) if self._chart.x.kind == "log" else (low + high) / 2
        mark = {"type": "text", "fontSize": 12, "color": "#333333", "limit": self._room / 2}
        if place < middle:
            return {**mark, "align": "left", "dx": 7}
        return {**mark, "align": "right", "dx": -7}


def _layer(
    values: list[Specification], mark: Specification, encoding: Specification
) -> Specification:
    return {"data": {"values": values}, "mark": mark, "encoding": encoding}


def _has_place(marker: Marker, chart: Plot) -> bool:
    return math.isfinite(marker.x) and (marker.x > 0 or chart.x.kind != "log")


def _points(chart: Plot, index: int) -> list[Specification]:
    """The points of one series that have a place on the axes, thinned evenly if they are many."""
    series = chart.series[index]
    x = np.asarray(series.x, dtype=float)
    y = np.asarray(series.y, dtype=float)
    upper = np.asarray(series.upper, dtype=float) if len(series.upper) else y
    has_place = np.isfinite(x + y + upper)
    if chart.x.kind == "log":
        has_place &= x > 0
    if chart.y.kind == "log":
        has_place &= y > 0
    points = np.column_stack([x, y, upper])[has_place]
    if len(points) > _MOST_POINTS:
        points = points[np.linspace(0, len(points) - 1, _MOST_POINTS).astype(int)]
    name = printable(series.name)
    return [
        {"name": name, "x": place, "y": height, "upper": top, "line": index}
        for place, height, top in points.tolist()
    ]
