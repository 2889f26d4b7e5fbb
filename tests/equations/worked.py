"""What a worked example is, and how the engine is asked for it.

A worked case is a small case file with a function that works out some of its values by hand. They
are in `examples/`, a file for each subject, and are found there without being listed:

    @worked('''
        [study]
        years = 2
        [fleet]
        size = [3, 8]
    ''')
    def a_growing_fleet():
        yield Example("fleet.added", by_year([3, 5]))

An expected value comes from what the quantity means, never from the engine or its equation. No two
inputs should be equal, and none 0 or 1, or a fault that mixes them up would pass.
"""

import importlib
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import lcc_engine

# For a closed form, from which only rounding separates the engine.
EXACT = 1e-9
# For a value that the engine finds by integration, differencing or search.
INTEGRATED = 1e-6
# For a count from a renewal process, which both sides solve on a grid.
ON_A_GRID = 5e-4


class Example(NamedTuple):
    """One value of a worked case.

    Attributes:
        name: The name or formula to give to `Case.explain`.
        expected: A number, or a value for each year from year 0.
        unit: The unit of `expected`, or None for a plain number.
        tolerance: The greatest error, as a share of the largest expected value.
    """

    name: str
    expected: ArrayLike
    unit: str | None = None
    tolerance: float = EXACT

    def answer(self, case: lcc_engine.Case) -> np.ndarray:
        """The engine's value."""
        explanation = case.explain(self.name, unit=self.unit)
        assert explanation.unit == (self.unit or "")
        return np.asarray(explanation.value)

    def is_met_by(self, answer: np.ndarray) -> bool:
        """Whether an answer is the expected value."""
        if answer.shape != np.shape(self.expected):
            return False
        error = np.abs(answer - self.expected).max()
        return bool(error <= self.tolerance * np.abs(self.expected).max())


@dataclass(frozen=True, eq=False)
class WorkedCase:
    """The text of a case file, and the function that works out its examples."""

    text: str
    working: Callable[[], Iterable[Example]]

    @property
    def name(self) -> str:
        """Its subject and its own name, such as `fleet.a_growing_fleet`."""
        subject = self.working.__module__.rpartition(".")[2]
        return f"{subject}.{self.working.__name__}"

    @cached_property
    def examples(self) -> list[Example]:
        """Its values, worked out once."""
        return list(self.working())

    def load(self, folder: Path) -> lcc_engine.Case:
        """Compile the case afresh, from a file in this folder."""
        path = folder / f"{self.name}.toml"
        if not path.exists():
            path.write_text(textwrap.dedent(self.text), encoding="utf-8")
        return lcc_engine.load(path)


def worked(text: str) -> Callable[[Callable[[], Iterable[Example]]], WorkedCase]:
    """Make a worked case of a function that yields the examples of this case file."""
    return lambda working: WorkedCase(text, working)


def by_year(values: ArrayLike) -> np.ndarray:
    """The values of the years of service, after a zero for year 0."""
    return np.insert(np.asarray(values, dtype=float), 0, 0.0)


def worked_cases() -> list[WorkedCase]:
    """Every worked case in `examples/`."""
    cases = []
    for path in sorted(Path(__file__).with_name("examples").glob("*.py")):
        module = importlib.import_module(f"tests.equations.examples.{path.stem}")
        cases += [value for value in vars(module).values() if isinstance(value, WorkedCase)]
    return cases
