"""The result of `lcc allocate`."""

from pathlib import Path

from lcc_engine.analysis.allocate.analysis import allocate
from lcc_engine.analysis.allocate.apportion.analysis import apportion
from lcc_engine.analysis.allocate.apportion.presentation import ApportionmentPresentation
from lcc_engine.analysis.allocate.presentation import AllocationPresentation
from lcc_engine.api.advice_file import Advice, AdviceFile
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Allocation(Result):
    """The quantities that best meet `[allocation]`. Each attribute goes by the alternative's name.

    Attributes:
        status: `optimal`, `feasible` for a design that is not proven best, `infeasible`, or
            `unknown` if a search found no design.
        quantities: The units of each item in the design, or None if there is no design.
        objective: What was maximised or minimised, in the unit that the finding gives. It is None
            if there is no design, or if the objective is undefined.
    """

    def __init__(
        self, model: Model, *, time_limit: float | None, frontier: int | None, write: Path | None
    ) -> None:
        file = write and AdviceFile(model, write, command="allocate", suffix="allocated")
        record = allocate(model, time_limit, frontier)
        super().__init__(AllocationPresentation(record))
        self.status: dict[str, str] = {}
        self.quantities: dict[str, dict[str, int] | None] = dict.fromkeys(record.alternatives)
        self.objective: dict[str, float | None] = dict.fromkeys(record.alternatives)
        designs = {}
        for name, allocation in record.alternatives.items():
            self.status[name] = allocation.status
            design = allocation.design
            if design is None:
                continue
            designs[name] = Advice(design.settings)
            self.quantities[name] = dict(design.quantities)
            if design.objective:
                self.objective[name] = float(design.objective.value)
        if file:
            file.save(self.presentation, designs)


class Apportionment(Result):
    """Each item's share of a target for the system's reliability or MTBF.

    Each attribute goes by the alternative's name, and then by the item's.

    Attributes:
        required: The value that the item needs for the key that states its life, such as `mtbf`
            or `failure_rate`, in the unit that `to_dict` gives with it.
        life_factor: The life that it needs, over its present life.
    """

    def __init__(self, model: Model, target: str | float, *, by: str) -> None:
        record = apportion(model, target, by)
        super().__init__(ApportionmentPresentation(record))
        self.required: dict[str, dict[str, float]] = {}
        self.life_factor: dict[str, dict[str, float]] = {}
        for name, shares in record.alternatives.items():
            self.required[name] = {row: item.required for row, item in shares.items.items()}
            self.life_factor[name] = {row: item.life_factor for row, item in shares.items.items()}
