"""What a result offers to draw. These hold data only; each output decides how they look."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from lcc_engine.arrays import Array

Numbers = Sequence[float] | Array


class Axis(NamedTuple):
    title: str  # with its unit
    kind: Literal["linear", "from_zero", "log", "percent", "year"] = "linear"
    ticks: Sequence[tuple[float, str]] = ()  # own marks, as on probability paper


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
