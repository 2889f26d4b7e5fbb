"""The result of `lcc allocate`."""

from collections.abc import Mapping
from pathlib import Path

from lcc_engine.analysis.allocate.apportion import ApportionmentPresentation
from lcc_engine.analysis.allocate.presentation import AllocationPresentation
from lcc_engine.api.result import Result
from lcc_engine.case.files import files_read
from lcc_engine.model.compiler import Model
from lcc_engine.output.case_file import Settings, extending_case
from lcc_engine.output.files import check_target, write_whole


class Allocation(Result):
    """The quantities that best meet `[allocation]`."""

    def __init__(
        self, model: Model, *, time_limit: float | None, frontier: int | None, write: Path | None
    ) -> None:
        if write:
            check_target(write, [".toml"], [*model.files, *files_read.get()])
        presentation = AllocationPresentation(model, time_limit, frontier)
        super().__init__(presentation)
        if write and (designs := presentation.designs()):
            _write_designs(model, designs, write)


class Apportionment(Result):
    """Each item's share of a target for the system's reliability or MTBF."""

    def __init__(self, model: Model, target: str | float, *, by: str) -> None:
        presentation = ApportionmentPresentation(model, target, by)
        super().__init__(presentation)


def _write_designs(model: Model, designs: Mapping[str, Settings], path: Path) -> None:
    """Write a case that extends the model's own, with each design as a new alternative."""
    taken = list(model.document.root.section("alternatives").table)
    added: dict[str, tuple[str, Settings]] = {}
    for name, settings in designs.items():
        added[_free_name(name, [*taken, *added])] = (name, settings)
    write_whole(path, extending_case(model, path.parent, added).encode())


def _free_name(base: str, taken: list[str]) -> str:
    if not taken:
        return "allocated"
    name = f"{base}_allocated"
    while name in taken:
        name += "_allocated"
    return name
