"""What a result offers to draw. These hold data only; each output decides how they look."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array

Numbers = Sequence[float] | Array


class Axis(NamedTuple):
    title: str  # with its unit
    kind: Literal["linear", "from_zero", "log", "percent", "year"] = "linear"
    ticks: Sequence[tuple[float, str]] = ()  # own marks, as on probability paper
    reach: tuple[float, ...] = ()  # values to include besides those drawn


class Series(NamedTuple):
    """Series of one name share a colour and a line in the legend. A band runs from `y` up to `upper`."""

    name: str
    x: Numbers
    y: Numbers
    mark: Literal["line", "dashes", "steps", "points", "band"] = "line"
    upper: Numbers = ()


class Marker(NamedTuple):
    """A labelled vertical line."""

    x: float
    label: str


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    markers: Sequence[Marker] = ()
    names_points: bool = False


class BarSet(NamedTuple):
    name: str
    values: Numbers
    errors: Numbers = ()


@dataclass(frozen=True)
class Bars:
    """Horizontal bars that start at `base`, one group for each category; upright when the categories are years."""

    name: str
    title: str
    axis: Axis
    categories: Sequence[str]
    sets: Sequence[BarSet]
    layout: Literal["grouped", "stacked", "overlaid", "yearly"] = "grouped"
    base: float = 0.0


@dataclass(frozen=True)
class Map:
    """A name for each point of a grid, as x by y."""

    name: str
    title: str
    x: Axis
    y: Axis
    x_values: Numbers
    y_values: Numbers
    names: Sequence[Sequence[str]]


class Blocks(NamedTuple):
    """A box, or parts in series, in parallel, or joined by links."""

    kind: Literal["box", "series", "parallel", "network"]
    label: str = ""
    note: str = ""
    parts: tuple["Blocks", ...] = ()
    links: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Diagram:
    name: str
    title: str
    blocks: Blocks  # a series


Chart = Plot | Bars | Map | Diagram


def on_one_scale(charts: Sequence[Chart]) -> list[Chart]:
    """Yearly charts of one quantity share their scale, so that the eye can compare alternatives."""
    reaches: dict[tuple[str, str], list[float]] = {}
    shared: dict[int, list[float]] = {}
    for index, chart in enumerate(charts):
        if isinstance(chart, Bars) and chart.layout == "yearly" and chart.sets:
            stack = np.nan_to_num(np.array([each.values for each in chart.sets], dtype=float))
            axis, values = (
                chart.axis,
                np.append(stack.clip(min=0).sum(axis=0), stack.clip(max=0).sum(axis=0)),
            )
        elif isinstance(chart, Plot) and chart.name.startswith("by_year.") and chart.series:
            axis, values = (
                chart.y,
                np.concatenate([part for each in chart.series for part in (each.y, each.upper)]),
            )
        else:
            continue
        shared[index] = reaches.setdefault((chart.name.split(".")[0], axis.title), [])
        shared[index] += [float(np.nanmin(values, initial=0)), float(np.nanmax(values, initial=0))]
    scaled = list(charts)
    for index, reach in shared.items():
        if isinstance(chart := charts[index], Bars):
            scaled[index] = replace(chart, axis=chart.axis._replace(reach=tuple(reach)))
        elif isinstance(chart, Plot):
            scaled[index] = replace(chart, y=chart.y._replace(reach=tuple(reach)))
    return scaled
