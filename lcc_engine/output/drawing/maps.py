"""Draws a grid whose points are coloured by name, such as the best alternative at each."""

from collections.abc import Sequence

import numpy as np

from lcc_engine.errors import printable
from lcc_engine.output.drawing.axes import position
from lcc_engine.output.drawing.style import (
    AXIS_ROOM,
    RIGHT_MARGIN,
    UPRIGHT,
    Specification,
    colour_by_name,
    colours,
)
from lcc_engine.results.charts import Map, Numbers

_HEIGHT = 300


def draw_map(chart: Map, alternatives: Sequence[str], width: int) -> Specification:
    """A rectangle around each point of the grid."""
    across = _edges(chart.x_values)
    up = _edges(chart.y_values)
    rectangles = [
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
    room = width - AXIS_ROOM - RIGHT_MARGIN
    chosen = colours((name for names in chart.names for name in names), alternatives)
    colour = colour_by_name(chosen, room, has_legend=True)
    encoding = {
        "x2": {"field": "x2"},
        "y2": {"field": "y2"},
        "fill": colour,
        "stroke": colour,
        "x": position("x", chart.x, across, room, margin=0),
        "y": position("y", chart.y, up, UPRIGHT, margin=0),
    }
    return {"data": {"values": rectangles}, "mark": "rect", "encoding": encoding, "height": _HEIGHT}


def _edges(values: Numbers) -> list[float]:
    """The two ends of a grid, and between them the places halfway between neighbours."""
    centres = np.asarray(values)
    halfway = (centres[1:] + centres[:-1]) / 2
    return list(np.concatenate([centres[:1], halfway, centres[-1:]]).tolist())
