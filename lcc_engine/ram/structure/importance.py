"""How much each component matters to the failure of the system.

Rausand and Høyland, System Reliability Theory, define the measures.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.structure.diagram import FALSE, TRUE, Diagram
from lcc_engine.ram.structure.diagram_builder import Builder, TooLarge, attempt

# Rounding at this many binary places stays below the smallest float, 2^-1074, however many nodes
# add to it.
_PLACES = 1140
_ONE = 1 << _PLACES

# The bounds on the work for Fussell-Vesely importance. A step is one operation of the builder.
_MOST_UNION_STEPS = 1_000_000
_MOST_UNION_NODES = 500_000
_MOST_UNION_BYTES = 70_000_000
_VISITS_IN_A_STEP = 20


@dataclass(frozen=True, eq=False)
class Importance:
    """Measures of importance, with one value for each component.

    Q is the system's unreliability: Q1 with the component failed, and Q0 with it working. A ratio
    of zero to zero is NaN.

    Attributes:
        birnbaum: Q1 - Q0.
        criticality: (Q - Q0) / Q.
        fussell_vesely: The probability that a minimal cut set which holds the component has failed,
            over Q. NaN where that is too large to work out, or the logic is not coherent.
        risk_achievement: Q1 / Q.
        risk_reduction: Q / Q0, which is infinite for a component in every cut set.
    """

    birnbaum: Array
    criticality: Array
    fussell_vesely: Array
    risk_achievement: Array
    risk_reduction: Array


class _Unreliabilities(NamedTuple):
    """The system's Q, and for each component Q1 - Q0, Q1 and Q0."""

    system: float
    birnbaum: Array
    if_failed: Array
    if_working: Array


def measure_importance(
    diagram: Diagram, cut_sets: Diagram | None, failed: Array, working: Array
) -> Importance:
    """The importance of every component, in one case.

    Args:
        diagram: The decision diagram of the system's failure.
        cut_sets: Its family of minimal cut sets, or None to go without Fussell-Vesely importance.
        failed: Probability that each component has failed, (components,).
        working: Probability that each works, (components,).
    """
    system, birnbaum, if_failed, if_working = _unreliabilities(diagram, failed, working)
    unions = np.full(len(failed), np.nan)
    if cut_sets is not None:
        # If the work runs out, it is the least critical that go without.
        wanted = np.argsort(-birnbaum * failed, kind="stable").tolist()
        found = attempt(
            lambda builder: _union_probabilities(builder, cut_sets, wanted, failed, working),
            diagram.order,
            _MOST_UNION_BYTES,
            reuse_memory=False,
        )
        if found is not None:
            unions[wanted[: len(found)]] = found
    with np.errstate(all="ignore"):
        return Importance(
            birnbaum=birnbaum,
            criticality=birnbaum * failed / system,
            fussell_vesely=np.minimum(unions / system, 1),
            risk_achievement=if_failed / system,
            risk_reduction=system / if_working,
        )


def _unreliabilities(diagram: Diagram, failed: Array, working: Array) -> _Unreliabilities:
    """The conditional unreliabilities, in a fixed point long enough to make subtraction safe."""
    fractions = [
        _binary_fraction(failed[component], working[component]) for component in diagram.order
    ]
    nodes = list(diagram.nodes())

    # Upward: the probability of going from each node to TRUE.
    values = [0, _ONE]
    for level, low, high in nodes:
        numerator, shift = fractions[level]
        values.append(values[low] + (((values[high] - values[low]) * numerator) >> shift))
    system = values[diagram.root]

    # Downward: the probability of reaching each node, and with it the derivative at each level.
    reached = [0] * len(values)
    reached[diagram.root] = _ONE
    slopes = [0] * len(fractions)
    for level, low, high in reversed(nodes):
        numerator, shift = fractions[level]
        here = reached.pop()
        slopes[level] += here * (values[high] - values[low])
        to_high = (here * numerator) >> shift
        reached[high] += to_high
        reached[low] += here - to_high

    birnbaum, if_failed, if_working = np.empty((3, len(fractions)))
    for component, slope, (numerator, shift) in zip(diagram.order, slopes, fractions, strict=True):
        slope >>= _PLACES
        without = system - ((slope * numerator) >> shift)
        birnbaum[component] = _as_float(slope)
        if_failed[component] = _as_float(without + slope)
        if_working[component] = _as_float(without)
    return _Unreliabilities(_as_float(system), birnbaum, if_failed, if_working)


def _as_float(fixed_point: int) -> float:
    # Adding zero clears the sign of a rounding error, which would turn an infinite ratio negative.
    return fixed_point / _ONE + 0.0


def _binary_fraction(failed: float, working: float) -> tuple[int, int]:
    """The probability of failing as (numerator, shift), which stands for numerator / 2^shift.

    It is taken from the smaller of the two probabilities, which is the more precise.
    """
    numerator, denominator = float(min(failed, working)).as_integer_ratio()
    shift = denominator.bit_length() - 1
    if failed <= working:
        return numerator, shift
    return denominator - numerator, shift


def _union_probabilities(
    builder: Builder, cut_sets: Diagram, wanted: list[int], failed: Array, working: Array
) -> Array:
    """Probability that a cut set which holds the component has failed.

    The result covers as many of the components `wanted`, from the first, as the bounds allow.
    """
    steps = 2.0 * len(cut_sets.levels)
    if steps > _MOST_UNION_STEPS:
        raise TooLarge
    closures = builder.closures(cut_sets)
    nodes = list(cut_sets.nodes())
    level_of = np.argsort(cut_sets.order).tolist()
    roots = [FALSE]
    with suppress(TooLarge):
        for component in wanted:
            own_level = level_of[component]
            first = int(np.count_nonzero(cut_sets.levels > own_level))
            # For each node with such sets under it: one has failed, given that the component has.
            unions = {}
            for node, (level, low, high) in enumerate(nodes[first - 2 :], first):
                if level == own_level:
                    unions[node] = closures[high]
                elif high in unions:
                    if_working = unions.get(low, builder.false)
                    if_failed = builder.either(unions[high], if_working)
                    unions[node] = builder.choose(builder.at_level[level], if_failed, if_working)
                    steps += 2
                elif low in unions:
                    unions[node] = unions[low]
            union = unions.get(cut_sets.root, builder.false)
            roots.append(builder.record(union, _MOST_UNION_NODES))
            steps += (len(nodes) - first) / _VISITS_IN_A_STEP
            if steps > _MOST_UNION_STEPS:
                break
    diagram, places = builder.recorded(roots)
    given_failed = diagram.probabilities(TRUE, failed[:, None], working[:, None])[places[1:], 0]
    return np.asarray(given_failed * failed[wanted[: len(given_failed)]])
