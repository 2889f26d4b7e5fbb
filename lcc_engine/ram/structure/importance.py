"""How much each component matters to the failure of the system."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.structure.diagram import FALSE, TRUE, Diagram
from lcc_engine.ram.structure.diagram_builder import Builder, TooLarge, attempt

# Rounding at this many binary places stays below the smallest float, 2^-1074, however many nodes add to it.
_PLACES = 1140
_ONE = 1 << _PLACES

_MOST_UNION_STEPS = 1_000_000
_MOST_UNION_NODES = 500_000
_MOST_UNION_BYTES = 70_000_000
_VISITS_IN_A_STEP = 20


@dataclass(frozen=True, eq=False)
class Importance:
    """One value for each component. Q is the system's unreliability: Q1 with the component failed, Q0 with it working.

    `birnbaum` is Q1 - Q0, `criticality` is (Q - Q0) / Q, `risk_achievement` is Q1 / Q, and `risk_reduction` is Q / Q0,
    which is infinite for a component in every cut set. `fussell_vesely` is the chance that a minimal cut set holding the
    component has failed, over Q; it is NaN where that is too large to work out, or the logic is not coherent.
    A ratio of zero to zero is NaN.
    """

    birnbaum: Array
    criticality: Array
    fussell_vesely: Array
    risk_achievement: Array
    risk_reduction: Array


def measure_importance(
    diagram: Diagram, cut_sets: Diagram | None, failed: Array, working: Array
) -> Importance:
    top, birnbaum, if_failed, if_working = _conditional_chances(diagram, failed, working)
    unions = np.full(len(failed), np.nan)
    if cut_sets:
        # If the work runs out, it is the least critical that go without.
        wanted = np.argsort(-birnbaum * failed, kind="stable").tolist()
        chances = attempt(
            lambda builder: _union_chances(builder, cut_sets, wanted, failed, working),
            diagram.order,
            _MOST_UNION_BYTES,
            reuse_memory=False,
        )
        if chances is not None:
            unions[wanted[: len(chances)]] = chances
    with np.errstate(all="ignore"):
        criticality = birnbaum * failed / top
        return Importance(
            birnbaum, criticality, np.minimum(unions / top, 1), if_failed / top, top / if_working
        )


def _conditional_chances(
    diagram: Diagram, failed: Array, working: Array
) -> tuple[float, Array, Array, Array]:
    """Q, and for each component Q1 - Q0, Q1 and Q0. Long whole numbers make the subtractions harmless."""
    fractions = [
        _binary_fraction(failed[component], working[component]) for component in diagram.order
    ]
    nodes = list(diagram.nodes())
    values = [0, _ONE]
    for level, low, high in nodes:
        numerator, shift = fractions[level]
        values.append(values[low] + ((values[high] - values[low]) * numerator >> shift))
    top = values[diagram.root]
    reached = [0] * len(values)
    reached[diagram.root] = _ONE
    slopes = [0] * len(fractions)
    for level, low, high in reversed(nodes):
        numerator, shift = fractions[level]
        here = reached.pop()
        slopes[level] += here * (values[high] - values[low])
        share = here * numerator >> shift
        reached[high] += share
        reached[low] += here - share
    measures = np.empty((3, len(fractions)))
    for component, slope, (numerator, shift) in zip(diagram.order, slopes, fractions, strict=True):
        slope >>= _PLACES
        if_working = top - (slope * numerator >> shift)
        # Adding zero clears the sign of a rounding error, which would turn an infinite ratio negative.
        measures[:, component] = [
            each / _ONE + 0.0 for each in (slope, if_working + slope, if_working)
        ]
    return top / _ONE + 0.0, measures[0], measures[1], measures[2]


def _binary_fraction(failed: float, working: float) -> tuple[int, int]:
    """The chance of failing as numerator / 2^shift, taken from the smaller chance, which is the more precise."""
    numerator, denominator = float(min(failed, working)).as_integer_ratio()
    return numerator if failed <= working else denominator - numerator, denominator.bit_length() - 1


def _union_chances(
    builder: Builder, cut_sets: Diagram, wanted: list[int], failed: Array, working: Array
) -> Array:
    """For as many of `wanted` as the bounds allow, the chance that a cut set which holds the component has failed."""
    steps = 2.0 * len(cut_sets.levels)
    if steps > _MOST_UNION_STEPS:
        raise TooLarge
    closures, nodes = builder.closures(cut_sets), list(cut_sets.nodes())
    level_of = np.argsort(cut_sets.order).tolist()
    roots = [FALSE]
    with suppress(TooLarge):
        for component in wanted:
            own_level = level_of[component]
            first = int(np.count_nonzero(cut_sets.levels > own_level))
            # For each node with such sets under it: one of them has failed, given that the component has.
            unions = {}
            for node, (level, low, high) in enumerate(nodes[first - 2 :], first):
                if level == own_level:
                    unions[node] = closures[high]
                elif high in unions:
                    otherwise = unions.get(low, builder.false)
                    unions[node] = builder.choose(
                        builder.at_level[level], builder.either(unions[high], otherwise), otherwise
                    )
                    steps += 2
                elif low in unions:
                    unions[node] = unions[low]
            roots.append(
                builder.record(unions.get(cut_sets.root, builder.false), _MOST_UNION_NODES)
            )
            steps += (len(nodes) - first) / _VISITS_IN_A_STEP
            if steps > _MOST_UNION_STEPS:
                break
    diagram, places = builder.recorded(roots)
    given_failed = diagram.chances(TRUE, failed[:, None], working[:, None])[places[1:], 0]
    return np.asarray(given_failed * failed[wanted[: len(given_failed)]])
