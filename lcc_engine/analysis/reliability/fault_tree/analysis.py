"""Reads a fault tree file, and solves it."""

from pathlib import Path

import numpy as np

from lcc_engine.analysis.reliability.fault_tree.record import FaultTreeRecord
from lcc_engine.analysis.reliability.weak_points.analysis import find_weak_points
from lcc_engine.case.fault_trees.open_psa import FaultTreeFile, read_open_psa
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.ram.structure.layout import Probabilities
from lcc_engine.ram.structure.structure import Structure
from lcc_engine.results.formats import listing


def solve_fault_tree(path: Path) -> FaultTreeRecord:
    """Find the probability of the top event, and what causes it.

    Args:
        path: The tree, in the Open-PSA exchange format.
    """
    tree = read_open_psa(path)
    try:
        structure = _structure(tree)
    except Refusal as refusal:
        problem = Problem(f"the fault tree {refusal.cause}", refusal.remedy, str(path))
        raise CaseError([problem]) from None
    events = structure.components
    occurs = np.array([tree.probabilities[event] for event in events])
    _, top_event_probability = structure.probabilities(occurs)
    states = {
        event: Probabilities(1 - probability, probability)
        for event, probability in zip(events, occurs, strict=True)
    }
    return FaultTreeRecord(
        file=path.absolute(),
        name=tree.name,
        top_event=tree.top,
        top_event_probability=float(top_event_probability),
        basic_events=events,
        is_coherent=structure.is_coherent,
        weak_points=find_weak_points(structure, events, states),
    )


def _structure(tree: FaultTreeFile) -> Structure:
    """The logic of a tree, which is refused unless each basic event has a probability."""
    structure = Structure.from_fault_tree(tree.top, tree.gates)
    lacking = [event for event in structure.components if event not in tree.probabilities]
    if lacking:
        cause = f"gives no probability for {listing(lacking)}"
        raise Refusal(cause, "Define each as a basic event with a float.")
    return structure
