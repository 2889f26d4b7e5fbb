"""The importance of each component in a series of parts, of which one may be a structure.

The structure measures importance within itself. With R the probability that all other parts work,
a part that fails with probability q leaves the system an unreliability of (1 - R) + R q.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lcc_engine.analysis.reliability.weak_points.record import ComponentImportance
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.structure.layout import Probabilities

if TYPE_CHECKING:
    from lcc_engine.ram.structure.structure import Structure


class _Influence(NamedTuple):
    """What a component does to the part that holds it.

    Attributes:
        part: The position of that part in the series.
        birnbaum: The component's Birnbaum importance within the part.
        if_failed: The part's unreliability with the component failed.
        if_working: The same with it working.
        through_cut_sets: The probability that a minimal cut set which holds it has failed.
    """

    part: int
    birnbaum: float
    if_failed: float
    if_working: float
    through_cut_sets: float | Array


def rank_components(
    structure: "Structure | None", in_series: Sequence[str], states: Mapping[str, Probabilities]
) -> dict[str, ComponentImportance]:
    """The importance of every component to the whole system, the most critical first.

    Args:
        structure: The part of the system that is not a plain series, if there is one.
        in_series: The other components, each of which is a part on its own.
        states: The probabilities that each component works and that it has failed.

    Raises:
        ModelError: The structure is too large.
    """
    parts = [states[name] for name in in_series]
    influences = {
        name: _Influence(part, 1.0, 1.0, 0.0, states[name].failed)
        for part, name in enumerate(in_series)
    }
    if structure:
        working, failed = np.array([states[name] for name in structure.components]).T
        whole = Probabilities(*structure.probabilities(failed, working))
        influences |= _within(structure, len(parts), whole.failed, Probabilities(working, failed))
        parts.append(whole)

    hazards = np.array([part.hazard for part in parts])
    others = Probabilities.of_hazard(_sum_of_the_others(hazards))
    system = Probabilities.of_hazard(hazards.sum()).failed
    importance = {}
    with np.errstate(all="ignore"):
        for name, influence in influences.items():
            others_work = others.working[influence.part]
            others_fail = others.failed[influence.part]
            birnbaum = others_work * influence.birnbaum
            if_failed = others_fail + others_work * influence.if_failed
            if_working = others_fail + others_work * influence.if_working
            importance[name] = ComponentImportance(
                unreliability=float(states[name].failed),
                birnbaum=float(birnbaum),
                criticality=float(birnbaum * states[name].failed / system),
                fussell_vesely=float(influence.through_cut_sets / system),
                risk_achievement=float(if_failed / system),
                risk_reduction=float(system / if_working),
            )
    return dict(sorted(importance.items(), key=lambda pair: -np.nan_to_num(pair[1].criticality)))


def _within(
    structure: "Structure", part: int, unreliability: Array, inputs: Probabilities
) -> dict[str, _Influence]:
    """The influence of each component of a structure, from the ratios that it measures."""
    measures = structure.importance(inputs.failed, inputs.working)
    if_failed: Array
    if unreliability:
        with np.errstate(all="ignore"):
            if_failed = unreliability * measures.risk_achievement
            if_working = unreliability / measures.risk_reduction
            through_cut_sets = unreliability * measures.fussell_vesely
    else:
        # A structure that cannot fail has no ratios. With Q0 = 0, Q1 is the Birnbaum importance.
        if_failed = measures.birnbaum
        if_working = np.zeros_like(if_failed)
        through_cut_sets = np.zeros_like(if_failed)
    rows = np.column_stack([measures.birnbaum, if_failed, if_working, through_cut_sets])
    return {
        name: _Influence(part, *row) for name, row in zip(structure.components, rows, strict=True)
    }


def _sum_of_the_others(hazards: Array) -> Array:
    """For each hazard, the sum of the rest. Taking it from the total would lose small ones."""
    before = np.append(0, np.cumsum(hazards)[:-1])
    after = np.append(0, np.cumsum(hazards[::-1])[:-1])[::-1]
    return np.asarray(before + after)
