"""The distribution of a value that states `p10` and `p90` in place of its parameters."""

from dataclasses import replace

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Refusal
from lcc_engine.formula.nodes import Node, apply
from lcc_engine.model.graph.graph import Graph, Uncertainty
from lcc_engine.model.graph.slots import bounds_of, relevant, spell
from lcc_engine.numerics.arrays import Array
from lcc_engine.statistics.distributions import UNBOUNDED, share_outside
from lcc_engine.statistics.percentiles import end_of_range, unbounded_mean, unbounded_sd

# How far the value of a normal distribution may be from its middle, as a share of p90 - p10.
_OFF_CENTRE = 0.05
# Cutting off more of a distribution than this would move its percentiles noticeably.
_MOST_TRUNCATED = 0.01
_OTHER_WAYS = 'Narrow them, use distribution = "lognormal", or give low and high.'


def through_percentiles(
    graph: Graph, entry: Entry, slot: Slot, value: Node, distribution: str, p10: Node, p90: Node
) -> Uncertainty:
    """The distribution that has these percentiles, which are known to lie around the value."""
    if value.yearly and not (p10.yearly and p90.yearly):
        raise Refusal("varies by year, but its p10 and p90 do not", "Give all three by year.")
    if distribution in UNBOUNDED:
        return _unbounded(graph, slot, value, distribution, p10, p90)
    # A draw replaces the value's own node, so its range follows a copy.
    mode = replace(value)
    low, high = (
        apply(end_of_range, value.unit, mode, p10, p90, distribution=distribution, end=end)
        for end in (0.0, 1.0)
    )
    bounds = bounds_of(slot, value.unit)
    lows = _values(graph, value, low)
    ends = np.concatenate([lows, _values(graph, value, high)])
    if not (holds := bounds.holds(ends)).all():
        reached = f"reaches {spell(ends[~holds][0], value.unit)}, but it must be {bounds.wording}"
        cause = f"has a p10 and p90 for which a {distribution} distribution {reached}"
        raise Refusal(cause, _OTHER_WAYS)
    if lows.min() < 0 <= _values(graph, value, p10).min():
        cause = f"can be as low as {spell(lows.min(), value.unit)}, by its p10 and p90"
        remedy = 'If it cannot be negative, use distribution = "lognormal", or give low and high.'
        graph.warn(entry, Refusal(cause, remedy))
    return Uncertainty(distribution, low=low, high=high)


def _unbounded(
    graph: Graph, slot: Slot, value: Node, distribution: str, p10: Node, p90: Node
) -> Uncertainty:
    mean = apply(unbounded_mean, value.unit, p10, p90, distribution=distribution)
    sd = apply(unbounded_sd, value.unit, p10, p90, distribution=distribution)
    stated, lower, upper = np.broadcast_arrays(
        *(_values(graph, value, node) for node in (value, p10, p90))
    )
    if distribution == "lognormal" and ((lower <= 0) & (upper > lower)).any():
        remedy = "Correct it, or use another distribution."
        raise Refusal("is lognormal, so its p10 must be above zero", remedy)
    is_off_centre = abs(stated - (lower + upper) / 2) > _OFF_CENTRE * (upper - lower)
    if distribution == "normal" and is_off_centre.any():
        remedy = 'For a skewed range, use distribution = "triangular", "pert" or "lognormal".'
        raise Refusal("is normal, so its value must be midway between its p10 and p90", remedy)
    bounds = bounds_of(slot, value.unit)
    parameters = (graph.evaluate(mean), graph.evaluate(sd))
    truncated = share_outside(*parameters, distribution, bounds.low, bounds.high)
    if truncated > _MOST_TRUNCATED:
        cause = (
            f"must be {bounds.wording}, but with its p10 and p90 a {distribution} distribution "
            f"is not in {100 * truncated:.2g} % of the draws"
        )
        raise Refusal(cause, "Narrow them, use another distribution, or give low and high.")
    return Uncertainty(distribution, sd=sd, mean=mean)


def _values(graph: Graph, value: Node, node: Node) -> Array:
    """A parameter in the years that count for its value."""
    return relevant(value, graph.evaluate(node)).ravel()
