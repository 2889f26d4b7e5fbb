"""Checks that a value fits the key it is given for: its kind of unit, and its range."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lcc_engine.case.schema import Domain, Kind, Slot
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, Trait, apply, constant
from lcc_engine.formula.units import Unit
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import TOLERANCE


class Bounds(NamedTuple):
    low: float
    high: float
    wording: str
    includes_low: bool = True

    def holds(self, values: Array) -> Mask:
        above = values >= self.low if self.includes_low else values > self.low
        return above & (values <= self.high * (1 + TOLERANCE))

    def within(self, other: "Bounds") -> "Bounds":
        """What both allow."""
        if other in (self, UNLIMITED):
            return self
        floor = max(self, other, key=lambda each: (each.low, not each.includes_low))
        ceiling = min(floor, self, other, key=lambda each: each.high)
        wording = floor.wording if floor is ceiling else f"{floor.wording} and {ceiling.wording}"
        return floor._replace(high=ceiling.high, wording=wording)


UNLIMITED = Bounds(-np.inf, np.inf, "finite")
DOMAINS: dict[Domain, Bounds] = {
    "any": UNLIMITED,
    "positive": Bounds(0, np.inf, "above zero", includes_low=False),
    "non-negative": Bounds(0, np.inf, "zero or more"),
    "share": Bounds(0, 1, "from 0 to 100 %"),
    "probability": Bounds(0, 1, "above 0 and at most 100 %", includes_low=False),
    "rating": Bounds(1, 10, "from 1 to 10"),
    "score": Bounds(-6, 6, "from -6 to 6"),
    "growth": Bounds(-1, np.inf, "above -100 %", includes_low=False),
}
_ROUND_THE_CLOCK = Bounds(0, 1, "from 0 to 24 h/day")


def bounds_of(slot: Slot, unit: Unit) -> Bounds:
    return _ROUND_THE_CLOCK if slot.kind == "usage" and not unit.dimension else DOMAINS[slot.domain]


def conform(node: Node, kind: Kind, bare: bool) -> Node:
    """The value in the form that its slot expects. `bare` marks a number written without a unit."""
    return _KINDS[kind](node, bare)


def _wrong(node: Node, wanted: str, remedy: str) -> Refusal:
    return Refusal(f"comes out as {node.unit.describe()}, not {wanted}", remedy)


def _in(node: Node, unit: Unit) -> Node:
    return node if node.unit is unit else node.but(unit=unit)


def _over_a_year(node: Node, unit: Unit) -> Node:
    year = node.unit.system.year
    return apply(operations.multiply, unit, node, constant(year.scale, year))


def _number(node: Node, bare: bool) -> Node:
    if node.unit.dimension:
        raise _wrong(node, "a plain number", "Remove the unit.")
    return _in(node, node.unit.system.plain) if node.unit.free else node


def _rate(node: Node, bare: bool) -> Node:
    units = node.unit.system
    if node.unit.has("year") and (node.unit * units.year).matches(units.plain):
        return _over_a_year(node, units.percent if node.unit.has("percent") else units.plain)
    if node.unit.dimension:
        raise _wrong(node, "a yearly rate", 'Write it like "6 %".')
    return node


def _time(node: Node, bare: bool) -> Node:
    hour = node.unit.system.hour
    if not node.unit.matches(hour):
        raise _wrong(node, "a time", 'Give it a unit of time, such as "5 h".')
    return _in(node, hour) if node.unit.free else node


def _span(node: Node, bare: bool) -> Node:
    units = node.unit.system
    if node.unit.dimension == units.year.dimension and node.unit.clock == "calendar":
        return apply(operations.divide, units.plain, node, constant(units.year.scale, units.year))
    if node.unit.dimension or node.unit.has("percent"):
        raise _wrong(
            node,
            "a number of years",
            'Write it like 5 or "5 year". For an interval of use, add a task.',
        )
    return _in(node, units.plain)


def _on_one_clock(node: Node, interval: Unit, wanted: str, examples: str) -> Node:
    if node.unit.free:
        return _in(node, node.unit.system.hour ** (1 if interval is node.unit else -1))
    if (
        not interval.dimension
        or min(power for _, power in interval.dimension) < 0
        or interval.matches(interval.system.money)
    ):
        raise _wrong(node, wanted, f"Give it a unit, such as {examples}.")
    if node.unit.mixed:
        remedy = "Hours and shorter count use; days and longer count calendar time. Keep to one."
        raise Refusal("mixes use with calendar time", remedy)
    return node


def _interval(node: Node, bare: bool) -> Node:
    return _on_one_clock(node, node.unit, "use or time", '"6000 h", "16000 km" or "6 month"')


def _frequency(node: Node, bare: bool) -> Node:
    interval = node.unit.system.plain if node.unit.free else node.unit**-1
    return _on_one_clock(node, interval, "a rate", '"0.002 /h" or "3 per 1e6 h"')


def _usage(node: Node, bare: bool) -> Node:
    units = node.unit.system
    if node.unit.free:
        return _in(node, units.hour / units.day)
    if (
        (bare and not node.unit.factors)
        or (node.unit.dimension and node.unit.clock != "calendar")
        or node.unit.calendar_power > 0
    ):
        raise _wrong(node, "use per calendar time", 'Write it like "16 h/day" or "12000 km/month".')
    return node


def _amount(node: Node, bare: bool) -> Node:
    units = node.unit.system
    if node.unit.matches(units.money) or (bare and not node.unit.factors):
        return _in(node, units.money)
    if (node.unit * units.year).matches(units.money):
        if node.unit.clock == "calendar":
            return _over_a_year(node, units.money)
        raise _wrong(
            node,
            "money",
            "Multiply by the hours, such as fleet.usage or the hours that a repair takes.",
        )
    if not node.unit.dimension:
        raise _wrong(
            node,
            "money",
            f'Multiply by a price, or give the price its currency: "100 {units.money}".',
        )
    missing = (units.money / node.unit).simplified()
    raise _wrong(node, "money", f"Multiply by a value in {missing}.")


def _exchange(node: Node, bare: bool) -> Node:
    if node.unit.dimension and not node.unit.matches(node.unit.system.money):
        raise _wrong(
            node, "money", f'Give the price of one unit, such as "1.17 {node.unit.system.money}".'
        )
    return _in(node, node.unit.system.money)


_KINDS: dict[Kind, Callable[[Node, bool], Node]] = {
    "any": lambda node, bare: node,
    "number": _number,
    "rate": _rate,
    "time": _time,
    "span": _span,
    "interval": _interval,
    "frequency": _frequency,
    "usage": _usage,
    "amount": _amount,
    "exchange": _exchange,
}


def relevant(node: Node, values: Array) -> Array:
    """The years of a value that count: year 0 only if the value has something to say about it."""
    return values if values.shape[2] == 1 or node.traits & Trait.YEAR_ZERO else values[..., 1:]


def spell(value: float, unit: Unit) -> str:
    shown = unit.simplified()
    return f"{value / shown.scale:.6g} {shown}".strip()


def shown_unit(unit: Unit) -> Unit:
    """The unit in which results give a value. Shares are fractions, whether or not they were typed in %."""
    simple = unit.simplified()
    return unit.system.plain if simple is unit.system.percent else simple
