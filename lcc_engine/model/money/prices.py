"""The price factor of a cost: from its stated amount to constant money, in each year."""

from collections.abc import Mapping
from typing import cast

from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.economics import Timing
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, apply, constant
from lcc_engine.model.graph.scope import Scope


def timing_of(scope: Scope, element: Element) -> Timing:
    """When in each year a cost is paid."""
    return cast(Timing, element.setting("timing", scope.study.timing))


def is_fixed_price(keys: Mapping[str, Key]) -> bool:
    """Whether these keys say that an amount is in money of the day."""
    return "fixed_price" in keys and bool(keys["fixed_price"].entry.content)


def price_factor(scope: Scope, keys: Mapping[str, Key], timing: Timing) -> Node | None:
    """The factor that some keys of a leaf give, which is None if it is 1.

    `escalation` is a change of price over and above inflation. A `fixed_price` is in money of
    the day, so inflation wears it down. Both run until the moment when the leaf is paid.
    """
    timeline = scope.timeline
    plain = scope.units.plain
    escalation = None
    if "escalation" in keys:
        rate = scope.graph.node(*keys["escalation"].owner, "escalation")
        escalation = timeline.index(rate, timing)
    if is_fixed_price(keys) and timeline.has_inflation:
        inflation = timeline.inflation(timing)
        return apply(operations.divide, plain, escalation or constant(1, plain), inflation)
    return escalation
