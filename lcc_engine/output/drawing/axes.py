"""The range, ticks and labels of a chart's axis.

They are chosen here, and not by Vega-Lite, so that no label is dropped for want of room.
"""

import json
import math
from collections.abc import Iterable
from typing import NamedTuple

from lcc_engine.errors import printable
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import ROUNDING
from lcc_engine.output.drawing.style import LETTER, Specification
from lcc_engine.results.charts import Axis

MARGIN = 0.03  # the share of the range that is left free at each end

_MOST_TICKS = 7
# In pixels.
_BETWEEN_LABELS = 8
_ROOM_FOR_TITLE = 280
# The steps to try, in tenths of the largest power of ten within the range.
_ROUND_STEPS = (1, 2, 5, 10, 20, 50)
# Enough to tell apart the ticks of a narrow range, and too few to show the error of a float.
_LABEL_DIGITS = 13
# From here on, a label has an exponent.
_LARGEST_WITH_SUFFIX = 1e15


class _Tick(NamedTuple):
    value: float
    label: str


class _Multiple(NamedTuple):
    """The unit in which all the labels of an axis are written."""

    size: float
    suffix: str


# By the least value that calls for each, from the largest down.
_MULTIPLES = {1e9: _Multiple(1e9, " bn"), 1e6: _Multiple(1e6, " M"), 2e4: _Multiple(1e3, " k")}


def position(
    field: str, axis: Axis, values: Iterable[float], length: float, margin: float = MARGIN
) -> Specification:
    """The encoding that places a field of the data along an axis.

    Args:
        field: The name of the field.
        axis: Its title and kind.
        values: All that must fit on it.
        length: Its length in pixels.
        margin: The share of the range to leave free at each end.
    """
    finite = [float(value) for value in (*values, *axis.reach) if math.isfinite(value)] or [1.0]
    low, high = _range(axis, min(finite), max(finite), margin)
    ticks = [tick for tick in _ticks(axis, low, high, length) if low <= tick.value <= high]
    places = [tick.value for tick in ticks]
    labels = [tick.label for tick in ticks]
    style = {
        "title": printable(axis.title),
        "titleLimit": max(length, _ROOM_FOR_TITLE),
        "values": places,
        "labelExpr": f"{json.dumps(labels)}[indexof({json.dumps(places)}, datum.value)]",
        "labelOverlap": "greedy" if axis.ticks else False,
        "labelFlush": False,
    }
    kind = {"type": "log"} if axis.kind == "log" else {"zero": False}
    scale = {**kind, "domain": [low, high], "nice": False}
    return {"field": field, "type": "quantitative", "axis": style, "scale": scale}


def _range(axis: Axis, low: float, high: float, margin: float) -> tuple[float, float]:
    """The ends of an axis that holds the values from `low` to `high`. They never coincide."""
    if axis.kind == "log":
        factor = min(10, high**margin / low**margin) if high > low else 2
        return low / factor, high * factor
    if axis.kind == "year":
        return (low, high) if high > low else (low - 1, high + 1)
    if axis.kind == "from_zero":
        low = min(low, 0)
        high = max(high, 0)
    if high - low <= ROUNDING * abs(high):
        if not high:
            return 0, 1
        return low - abs(low) / 10, high + abs(high) / 10
    # An end at zero stays there.
    space = margin * (high - low)
    if low:
        low -= space
    if high:
        high += space
    return low, high


def _ticks(axis: Axis, low: float, high: float, length: float) -> list[_Tick]:
    if axis.ticks:
        return [_Tick(float(value), label) for value, label in axis.ticks]
    if axis.kind == "log":
        return _log_ticks(axis, low, high, length)
    return _even_ticks(axis, low, high, length)


def _fit(ticks: list[_Tick], gap: float) -> bool:
    """Whether ticks are few enough, and their labels stay apart at a `gap` in pixels."""
    longest = max((len(tick.label) for tick in ticks), default=0)
    return len(ticks) <= _MOST_TICKS and gap >= LETTER * longest + _BETWEEN_LABELS


def _even_ticks(axis: Axis, low: float, high: float, length: float) -> list[_Tick]:
    """Ticks at the multiples of the smallest round step that fits, so zero can be among them."""
    multiple = _multiple(max(abs(low), abs(high)))
    power = math.floor(math.log10(high - low)) - 1
    ticks: list[_Tick] = []
    for factor in _ROUND_STEPS:
        step = factor * 10.0**power
        if axis.kind == "year":
            step = max(step, 1)
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        if ticks and len(counts) < 2:
            break
        # Fourteen digits make 3 x 0.1 exactly 0.3.
        values = [float(f"{count * step:.14g}") for count in counts]
        ticks = [_Tick(value, _label(value, axis, multiple)) for value in values]
        if _fit(ticks, length * step / (high - low)):
            break
    return ticks


def _multiple(largest: float) -> _Multiple:
    for least, multiple in _MULTIPLES.items():
        if least <= largest < _LARGEST_WITH_SUFFIX:
            return multiple
    return _Multiple(1.0, "")


def _label(value: float, axis: Axis, multiple: _Multiple) -> str:
    if axis.kind == "year":
        return axis.year_label(round(value))
    if axis.kind == "percent":
        multiple = _Multiple(0.01, " %")
    elif not value:
        return "0"
    return number(value / multiple.size, _LABEL_DIGITS).replace("-", "−") + multiple.suffix


def _log_ticks(axis: Axis, low: float, high: float, length: float) -> list[_Tick]:
    """The densest that fit of 1-2-5, 1-3, each power of ten, each second power, and so on."""
    decades = math.log10(high) - math.log10(low)
    if decades < 1:
        # Even ticks crowd towards the high end, so they are fitted to a shorter axis.
        return _even_ticks(axis, low, high, length * low / high * 2)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    # Each pattern is its leading digits, and its stride through the powers.
    patterns = [([1, 2, 5], 1), ([1, 3], 1)]
    patterns += [([1], stride) for stride in range(1, len(powers) + 1)]
    ticks: list[_Tick] = []
    for digits, stride in patterns:
        kept_powers = [power for power in powers if power % stride == 0]
        values = [float(f"{digit}e{power}") for power in kept_powers for digit in digits]
        ticks = [_Tick(value, number(value)) for value in values if low <= value <= high]
        decades_apart = math.log10(digits[1]) if len(digits) > 1 else stride
        if _fit(ticks, length / decades * decades_apart):
            break
    return ticks
