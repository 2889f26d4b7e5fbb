"""The parts that a report quotes whole: comparison, reliability, allocation and simulation."""

from typing import TYPE_CHECKING

from lcc_engine.analysis.allocate.analysis import allocate
from lcc_engine.analysis.allocate.presentation import AllocationPresentation
from lcc_engine.analysis.compare.analysis import compare
from lcc_engine.analysis.compare.presentation import ComparisonPresentation
from lcc_engine.analysis.reliability.analysis import assess_ram
from lcc_engine.analysis.reliability.presentation import RamPresentation
from lcc_engine.model.compiler import Model

if TYPE_CHECKING:
    from lcc_engine.analysis.simulate.presentation import SimulationPresentation


def comparison(model: Model) -> ComparisonPresentation:
    """The answer of `lcc run`."""
    return ComparisonPresentation(compare(model))


def reliability(model: Model) -> RamPresentation:
    """The answer of `lcc ram`."""
    return RamPresentation(assess_ram(model))


def allocation(model: Model) -> AllocationPresentation:
    """The answer of `lcc allocate`."""
    return AllocationPresentation(allocate(model))


def simulation(model: Model, runs: int | None, seed: int) -> "SimulationPresentation":
    """The answer of `lcc simulate`, which is slow to import and seldom needed."""
    from lcc_engine.analysis.simulate.analysis import simulate_fleet
    from lcc_engine.analysis.simulate.presentation import SimulationPresentation

    return SimulationPresentation(simulate_fleet(model, runs, seed))


def overturns(simulated: "SimulationPresentation", preferred: str) -> bool:
    """Whether a simulation prefers another alternative, by more than chance."""
    decision = simulated.record.decision
    # Which of the others is best need not be settled.
    may_qualify = [name for name, _ in decision.unresolved_requirements]
    if decision.preferred in may_qualify and not decision.missed(preferred):
        return False
    return bool(decision.rule) and preferred not in (*decision.leaders, *may_qualify)
