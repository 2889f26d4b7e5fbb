"""The result of `lcc simulate`."""

from lcc_engine.analysis.simulate.presentation import SimulationPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Simulation(Result):
    """Simulated histories of the fleet, each priced by the case's own costs."""

    def __init__(
        self,
        model: Model,
        *,
        runs: int | None,
        seed: int | None,
        precision: float | str | None,
        uncertain: bool,
    ) -> None:
        presentation = SimulationPresentation(
            model, runs=runs, seed=seed, precision=precision, uncertain=uncertain
        )
        super().__init__(presentation)
