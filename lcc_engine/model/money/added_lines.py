"""The lines that the engine adds to the cost tree, beside those that a case states."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from lcc_engine.case.cost_tree import Element
from lcc_engine.case.entries import Entry
from lcc_engine.formula.names import Path
from lcc_engine.model.graph.graph import Definition

# A "residual" value and "late tax", which falls due after the study, are no cash of the study.
LineKind = Literal["stated", "residual", "sale", "loan", "principal", "interest", "tax", "late tax"]

# What a line takes from the leaf beside which it stands.
_SHARED_KEYS = ("fund", "external", "code")


class AddedLine(NamedTuple):
    """A line that the engine adds. It falls at the end of its years, whatever the study's timing.

    Attributes:
        path: Its name.
        kind: What it is.
        element: Gives its keys and its place in the file.
        build: Gives it in constant money by year.
        investment: Whether it counts as investment in measures of return.
    """

    path: Path
    kind: LineKind
    element: Element
    build: Callable[[], Definition]
    investment: bool = False


def beside(leaf: Element, ending: str, entry: Entry) -> Element:
    """The element of a line that stands beside a leaf because of the key at `entry`."""
    path = (*leaf.path[:-1], leaf.path[-1] + ending)
    keys = {word: leaf.keys[word] for word in _SHARED_KEYS if word in leaf.keys}
    return Element(path, entry, keys, amount=entry)


def label_beside(leaf: Element, words: str) -> str:
    """The label of a line that stands beside a leaf."""
    return f"{leaf.setting('label', leaf.path[-1])}: {words}"


def is_investment(element: Element) -> bool:
    """Whether a cost counts as investment: by default, if it has a life or is depreciated."""
    depreciation = element.keys.get("depreciation")
    is_depreciated = depreciation is not None and not isinstance(depreciation.entry.content, str)
    return bool(element.setting("investment", "service_life" in element.keys or is_depreciated))
