"""Finds the importance of each component, and the minimal cut sets and path sets."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from lcc_engine.analysis.reliability.weak_points.importance import rank_components
from lcc_engine.analysis.reliability.weak_points.record import CutSet, Search, WeakPoints
from lcc_engine.errors import ModelError
from lcc_engine.ram.structure.layout import Probabilities

if TYPE_CHECKING:
    from lcc_engine.ram.structure.structure import Structure

_MOST_SETS = 200


def find_weak_points(
    structure: "Structure | None", names: Sequence[str], states: Mapping[str, Probabilities]
) -> WeakPoints:
    """Find where a system is weak. What is too large to find is left out, and the rest is kept.

    Args:
        structure: What joins the components, or None if they are all in series.
        names: The components. Those that the structure does not name are in series with it.
        states: The probabilities that each works and that it has failed. If this is empty, only
            the sets are found.
    """
    joined = set(structure.components if structure else ())
    in_series = [name for name in names if name not in joined]
    left_out: dict[Search, str] = {}

    try:
        importance = rank_components(structure, in_series, states) if states else {}
    except ModelError as error:
        importance = {}
        left_out["importance"] = error.cause

    cut_set_count: int | None
    try:
        cut_sets, cut_set_count = _cut_sets(structure, in_series, states)
    except ModelError as error:
        cut_sets = []
        cut_set_count = None
        left_out["cut_sets"] = error.cause

    path_set_count: int | None
    try:
        path_sets, path_set_count = _path_sets(structure, in_series)
    except ModelError as error:
        path_sets = []
        path_set_count = None
        left_out["path_sets"] = error.cause

    return WeakPoints(
        has_structure=structure is not None,
        importance=importance,
        cut_sets=cut_sets,
        cut_set_count=cut_set_count,
        path_sets=path_sets,
        path_set_count=path_set_count,
        left_out=left_out,
    )


def _cut_sets(
    structure: "Structure | None", in_series: Sequence[str], states: Mapping[str, Probabilities]
) -> tuple[list[CutSet], int]:
    """The leading minimal cut sets, and the number of all. A component in series is one alone."""
    members: list[tuple[str, ...]] = []
    count = len(in_series)
    if structure:
        failed = [states[name].failed for name in structure.components] if states else None
        found = structure.cut_sets(_MOST_SETS, failed)
        members += found.sets
        count += found.count
    members += [(name,) for name in in_series]
    members.sort(key=lambda names: (-(_all_failed(names, states) or 0), len(names)))
    return [CutSet(names, _all_failed(names, states)) for names in members[:_MOST_SETS]], count


def _all_failed(names: Sequence[str], states: Mapping[str, Probabilities]) -> float | None:
    """The probability that all these components have failed, if probabilities are known."""
    if not states:
        return None
    return math.prod(float(states[name].failed) for name in names)


def _path_sets(
    structure: "Structure | None", in_series: Sequence[str]
) -> tuple[list[tuple[str, ...]], int]:
    """The leading minimal path sets, and the number of all. A component in series is in each."""
    if structure is None:
        return [tuple(in_series)], 1
    found = structure.path_sets(_MOST_SETS)
    return [(*names, *in_series) for names in found.sets], found.count
