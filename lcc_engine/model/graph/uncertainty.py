"""Checks that the distribution which a long form states can be that of its value."""

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import LongForm, Slot
from lcc_engine.case.schema.ranges import PERCENTILE_KEYS, RANGE_KEYS
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, apply, constant
from lcc_engine.formula.units import Unit
from lcc_engine.model.graph.checks import finite_values
from lcc_engine.model.graph.graph import Graph, Placed, Uncertainty
from lcc_engine.model.graph.percentiles import through_percentiles
from lcc_engine.model.graph.slots import relevant

_DEFAULT_DISTRIBUTION = "triangular"
_PARAMETERS = {
    "triangular": ("low", "high"),
    "uniform": ("low", "high"),
    "pert": ("low", "high"),
    "normal": ("sd",),
    "lognormal": ("sd",),
}


def stated_distribution(entry: Entry, form: LongForm) -> tuple[str, tuple[str, ...]] | None:
    """The name of a value's distribution and the keys of its parameters. None if it is certain."""
    keys = tuple(key for key in RANGE_KEYS if key in entry.table)
    if not keys and not form.distribution:
        return None
    distribution = form.distribution or _DEFAULT_DISTRIBUTION
    if not set(keys).isdisjoint(PERCENTILE_KEYS):
        _check_percentile_keys(keys)
        return distribution, keys
    expected = _PARAMETERS[distribution]
    if keys != expected:
        raise Refusal(
            f"has a {distribution} distribution, which takes {' and '.join(expected)}",
            'Give low and high, or distribution = "normal" or "lognormal" with sd.',
        )
    return distribution, keys


def _check_percentile_keys(keys: tuple[str, ...]) -> None:
    if others := [key for key in keys if key not in PERCENTILE_KEYS]:
        cause = f"has both percentiles and {' and '.join(others)}"
        raise Refusal(cause, "Give p10 and p90 alone, or drop them.")
    if keys != PERCENTILE_KEYS:
        raise Refusal("needs both p10 and p90", "Give the other one too.")


def checked_uncertainty(
    graph: Graph,
    entry: Entry,
    slot: Slot,
    value: Node,
    distribution: str,
    parameters: dict[str, Node],
) -> Uncertainty:
    """The uncertainty of a value, once its parameters agree with it in unit, years and size.

    A value that is a bare zero is given the unit of its parameters.

    Args:
        graph: The graph in which the value is being built.
        entry: The long form.
        slot: What the value's key expects of it.
        value: The value itself.
        distribution: The name of its distribution.
        parameters: Its `low` and `high`, its `sd`, or its `p10` and `p90`.
    """
    unit = _shared_unit(entry, slot, value, parameters)
    if value.unit.free:
        value.unit = unit
    for node in (value, *parameters.values()):
        finite_values(graph, node)
    if "sd" in parameters:
        _check_sd(graph, value, parameters["sd"], distribution)
    else:
        _check_ends(graph, value, parameters)
    if "p10" in parameters:
        return through_percentiles(graph, entry, slot, value, distribution, **parameters)
    return Uncertainty(distribution, **parameters)


def _shared_unit(entry: Entry, slot: Slot, value: Node, parameters: dict[str, Node]) -> Unit:
    """The unit of a value and its parameters. A parameter may vary by year only if it does."""
    unit = value.unit
    # Hours of use and days of the calendar are both times, but a life runs on one clock.
    needs_one_clock = slot.kind in ("interval", "frequency")
    for key, parameter in parameters.items():
        mixes_clocks = needs_one_clock and unit.shared_with(parameter.unit).mixed
        if mixes_clocks or not unit.matches(parameter.unit):
            cause = f"is in {unit.describe()}, but its {key} is in {parameter.unit.describe()}"
            raise Placed(Refusal(cause, f"Write {key} in the unit of the value."), entry.table[key])
        if parameter.yearly and not value.yearly:
            cause = f"is one value, but its {key} varies by year"
            raise Placed(Refusal(cause, "Give both by year."), entry.table[key])
        unit = unit.shared_with(parameter.unit)
    return unit


def _check_sd(graph: Graph, value: Node, sd: Node, distribution: str) -> None:
    zero = constant(0, value.unit.system.free)
    if _in_any_year(graph, value, operations.less, sd, zero):
        raise Refusal("has a negative sd", "Give a standard deviation of zero or more.")
    if distribution != "lognormal":
        return
    # In a year whose sd is zero the value is certain, and so may be anything.
    where_uncertain = apply(operations.choose, value.unit, sd, value, constant(1, value.unit))
    if _in_any_year(graph, value, operations.at_most, where_uncertain, zero):
        remedy = "Correct it, or use a normal distribution."
        raise Refusal("is lognormal, so its value must be above zero", remedy)


def _check_ends(graph: Graph, value: Node, ends: dict[str, Node]) -> None:
    (low_key, low), (high_key, high) = ends.items()
    if _in_any_year(graph, value, operations.greater, low, high):
        raise Refusal(f"has its {low_key} above its {high_key}", "Swap them.")
    is_below = _in_any_year(graph, value, operations.less, value, low)
    if is_below or _in_any_year(graph, value, operations.greater, value, high):
        remedy = "Widen the range, or correct the value."
        raise Refusal(f"has a value outside its {low_key} and {high_key}", remedy)


def _in_any_year(
    graph: Graph, value: Node, comparison: operations.Operation, left: Node, right: Node
) -> bool:
    """Whether a comparison holds in any of the years that count for `value`."""
    holds = graph.evaluate(apply(comparison, value.unit.system.plain, left, right))
    return bool(relevant(value, holds).any())
