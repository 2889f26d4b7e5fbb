"""The range, ticks and labels of a chart's axis. They are chosen here, so that no label is dropped for want of room."""

import json
import math
from collections.abc import Iterable
from typing import Any

from lcc_engine.errors import printable
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis

LETTER = 6.8  # pixels, on average

_MOST_TICKS = 7
_MULTIPLES = ((1e9, 1e9, " bn"), (1e6, 1e6, " M"), (2e4, 1e3, " k"))

Ticks = list[tuple[float, str]]


def position(
    field: str, axis: Axis, values: Iterable[float], length: float, margin: float = 0.03
) -> dict[str, Any]:
    """The encoding of a field along `length` pixels, with a `margin` of the range free at each end."""
    known = [float(each) for each in (*values, *axis.reach) if math.isfinite(each)] or [1.0]
    low, high = _range(axis, min(known), max(known), margin)
    chosen = _log_ticks if axis.kind == "log" else _even_ticks
    ticks = [(float(value), text) for value, text in axis.ticks] or chosen(axis, low, high, length)
    ticks = [each for each in ticks if low <= each[0] <= high]
    places, texts = [value for value, _ in ticks], [text for _, text in ticks]
    style = {
        "title": printable(axis.title),
        "titleLimit": max(length, 280),
        "values": places,
        "labelExpr": f"{json.dumps(texts)}[indexof({json.dumps(places)}, datum.value)]",
        "labelOverlap": "greedy" if axis.ticks else False,
        "labelFlush": False,
    }
    scale = {"type": "log"} if axis.kind == "log" else {"zero": False}
    return {
        "field": field,
        "type": "quantitative",
        "axis": style,
        "scale": scale | {"domain": [low, high], "nice": False},
    }


def _range(axis: Axis, low: float, high: float, margin: float) -> tuple[float, float]:
    if axis.kind == "log":
        factor = min(10, high**margin / low**margin) if high > low else 2
        return low / factor, high * factor
    if axis.kind == "year":
        return (low, high) if high > low else (low - 1, high + 1)
    if axis.kind == "from_zero":
        low, high = min(low, 0), max(high, 0)
    if high - low <= 1e-12 * abs(high):
        return (low - abs(low) / 10, high + abs(high) / 10) if high else (0, 1)
    space = margin * (high - low)
    return low and low - space, high and high + space


def _fit(ticks: Ticks, gap: float) -> bool:
    return (
        len(ticks) <= _MOST_TICKS
        and gap >= LETTER * max((len(text) for _, text in ticks), default=0) + 8
    )


def _even_ticks(axis: Axis, low: float, high: float, length: float) -> Ticks:
    """Multiples of a round step, so zero is among them, all written in one unit."""
    largest = max(abs(low), abs(high))
    divisor, suffix = next(
        ((size, word) for least, size, word in _MULTIPLES if least <= largest < 1e15), (1.0, "")
    )
    if axis.kind == "percent":
        divisor, suffix = 0.01, " %"

    def written(value: float) -> str:
        if axis.kind == "year":
            return f"{value:.0f}"
        return f"{number(value / divisor, 13)}{suffix if value or axis.kind == 'percent' else ''}".replace(
            "-", "−"
        )

    power = math.floor(math.log10(high - low)) - 1
    ticks: Ticks = []
    for factor in (1, 2, 5, 10, 20, 50):
        step = max(factor * 10.0**power, axis.kind == "year")
        multiples = range(math.ceil(low / step), math.floor(high / step) + 1)
        if ticks and len(multiples) < 2:
            break
        ticks = [(value := float(f"{each * step:.14g}"), written(value)) for each in multiples]
        if _fit(ticks, length * step / (high - low)):
            break
    return ticks


def _log_ticks(axis: Axis, low: float, high: float, length: float) -> Ticks:
    decades = math.log10(high) - math.log10(low)
    if decades < 1:
        return _even_ticks(axis, low, high, length * low / high * 2)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    ticks: Ticks = []
    for leads, stride in (
        ((1, 2, 5), 1),
        ((1, 3), 1),
        *(((1,), each) for each in range(1, len(powers) + 1)),
    ):
        values = (
            float(f"{lead}e{power}") for power in powers if power % stride == 0 for lead in leads
        )
        ticks = [(each, number(each)) for each in values if low <= each <= high]
        if _fit(ticks, length / decades * (math.log10(leads[1]) if leads[1:] else stride)):
            break
    return ticks
