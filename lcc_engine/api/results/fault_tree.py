"""The result of `lcc ram` for a fault tree file. It loads nothing from the model."""

from pathlib import Path

from lcc_engine.analysis.reliability.fault_tree.analysis import solve_fault_tree
from lcc_engine.analysis.reliability.fault_tree.presentation import FaultTreePresentation
from lcc_engine.api.result import Result


class FaultTree(Result):
    """The probability of a fault tree's top event, and what causes it.

    Attributes:
        top_event: The name of the top event.
        top_event_probability: Its exact probability, for independent basic events.
        cut_sets: The likeliest minimal cut sets, each as the names of its events. It is empty if
            the tree is too large to find them.
    """

    def __init__(self, path: Path) -> None:
        record = solve_fault_tree(path)
        super().__init__(FaultTreePresentation(record))
        self.top_event: str = record.top_event
        self.top_event_probability: float = record.top_event_probability
        self.cut_sets: list[list[str]] = [
            list(cut_set.components) for cut_set in record.weak_points.cut_sets
        ]
