"""Draws any chart, offline: a block diagram as SVG, and all others through Vega-Lite.

Users' text goes in only as data and titles, never as an expression.
"""

from collections.abc import Sequence

from lcc_engine.output.drawing.bars import draw_bars
from lcc_engine.output.drawing.diagram import draw_diagram
from lcc_engine.output.drawing.maps import draw_map
from lcc_engine.output.drawing.plots import draw_plot
from lcc_engine.output.drawing.style import (
    FONT,
    HEIGHT,
    PHONE_WIDTH,
    WIDTH,
    Specification,
    title_lines,
)
from lcc_engine.results.charts import Bars, Chart, Diagram, Map, Plot

_CONFIGURATION = {
    "font": FONT,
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


def specification(
    chart: Plot | Bars | Map, alternatives: Sequence[str] = (), narrow: bool = False
) -> Specification:
    """A chart in Vega-Lite.

    Args:
        chart: What to draw.
        alternatives: The names of all the case's alternatives, which settle their colours.
        narrow: Whether it is for a phone.
    """
    width = PHONE_WIDTH if narrow else WIDTH
    if isinstance(chart, Plot):
        body = draw_plot(chart, alternatives, width)
    elif isinstance(chart, Bars):
        body = draw_bars(chart, alternatives, width)
    else:
        body = draw_map(chart, alternatives, width)
    heading = {}
    if lines := title_lines(chart.title, width):
        heading = {"title": {"text": lines}, "description": " ".join(lines)}
    frame = {
        "width": width,
        "height": HEIGHT,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "background": "white",
        "config": _CONFIGURATION,
    }
    return {**heading, **frame, **body}


def as_svg(chart: Chart, alternatives: Sequence[str] = (), for_phone: bool = False) -> str:
    """A chart as a picture that refers to nothing outside itself."""
    import vl_convert

    if isinstance(chart, Diagram):
        return draw_diagram(chart, PHONE_WIDTH if for_phone else WIDTH)
    drawn = specification(chart, alternatives, narrow=for_phone)
    return vl_convert.vegalite_to_svg(drawn, allowed_base_urls=[])


def as_png(chart: Chart, alternatives: Sequence[str] = ()) -> bytes:
    """A chart as a bitmap, at twice its size so that it stays sharp in print."""
    import vl_convert

    return vl_convert.svg_to_png(as_svg(chart, alternatives), scale=2)
