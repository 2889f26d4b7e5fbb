"""What all charts have in common: sizes, colours, titles and legends. Lengths are in pixels."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any

from lcc_engine.errors import printable

# A chart, or a part of one, in Vega-Lite.
Specification = dict[str, Any]

FONT = "Arial, Liberation Sans, Helvetica, sans-serif"
WIDTH = 600
PHONE_WIDTH = 360
HEIGHT = 250
LETTER = 6.8  # the mean width of a letter in a label
AXIS_ROOM = 75  # for the labels and title of an upright axis
RIGHT_MARGIN = 20
# The length to give for an upright axis. Its labels lie one above the other, so however long they
# are, they never crowd.
UPRIGHT = 1000

# Okabe and Ito's colours for alternatives, and Tol's muted ones for all else. Both sets stay apart
# under colour blindness.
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
_OTHER_COLOURS = (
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
NEUTRAL_COLOURS = {"none": "#DDDDDD", "tie": "#888888", "invalid": "#FFFFFF", "Other": "#BBBBBB"}

_TITLE_LETTER = 9
_MOST_TITLE_LINES = 4
_LEGEND_SYMBOL = 20
_LEGEND_GAP = 6


def title_lines(title: str, width: int) -> list[str]:
    """A title, wrapped to the width of its chart."""
    return textwrap.wrap(printable(title), width // _TITLE_LETTER, max_lines=_MOST_TITLE_LINES)


def colours(names: Iterable[str], alternatives: Sequence[str]) -> dict[str, str]:
    """A colour for each name.

    An alternative keeps its colour in every chart. One beyond the palette, and any other name,
    takes a colour that is free in this chart.
    """
    fixed = NEUTRAL_COLOURS | dict(zip(alternatives, ALTERNATIVE_COLOURS, strict=False))
    free = cycle(_OTHER_COLOURS)
    return {name: fixed.get(name) or next(free) for name in dict.fromkeys(names)}


def colour_by_name(chosen: dict[str, str], room: float, *, has_legend: bool) -> Specification:
    """The encoding that colours each mark by its name, with a legend no wider than `room`."""
    names = list(map(printable, chosen))
    legend = None
    if has_legend:
        legend = {"columns": _legend_columns(names, room), "labelLimit": room - _LEGEND_SYMBOL}
    scale = {"domain": names, "range": list(chosen.values())}
    return {"field": "name", "type": "nominal", "scale": scale, "legend": legend}


def _legend_columns(names: list[str], room: float) -> int:
    """The most columns that fit, when the names fill them row by row."""
    widths = [LETTER * len(name) + (_LEGEND_SYMBOL + _LEGEND_GAP) for name in names]
    for columns in range(len(names), 1, -1):
        if sum(max(widths[column::columns]) for column in range(columns)) <= room:
            return columns
    return 1
