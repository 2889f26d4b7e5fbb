"""What is found about a fault tree file."""

from dataclasses import dataclass
from pathlib import Path

from lcc_engine.analysis.reliability.weak_points.record import WeakPoints


@dataclass(frozen=True)
class FaultTreeRecord:
    """The top event of a fault tree, and what causes it.

    Attributes:
        file: The absolute path of the file.
        name: The name that the file gives the tree.
        top_event: The name of the gate that no other gate uses.
        top_event_probability: Its exact probability, for independent basic events.
        basic_events: Those under the top event.
        is_coherent: False if the occurrence of some event can prevent the top event.
        weak_points: The importance of each basic event, and the cut sets and path sets.
    """

    file: Path
    name: str
    top_event: str
    top_event_probability: float
    basic_events: tuple[str, ...]
    is_coherent: bool
    weak_points: WeakPoints
