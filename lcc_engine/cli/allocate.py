"""`lcc allocate`: the best quantities within limits, or each item's share of a target."""

from pathlib import Path
from typing import Annotated

import typer

from lcc_engine.case.files import files_read
from lcc_engine.cli.shared import Request, analysis
from lcc_engine.errors import refuse


@analysis
def allocate(
    request: Request,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each solve (60).")] = None,
    frontier: Annotated[int | None, typer.Option(metavar="N", help="Budgets on the frontier (8); 0 for none.")] = None,
    write: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write the design as an alternative.")] = None,
    target: Annotated[
        str | None,
        typer.Option(metavar="VALUE", help='Apportion this system reliability or MTBF instead: 0.99, "5000 h".'),
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="rates|equal|cost", help="How the target is shared.")] = None,
) -> None:
    """Choose how many of each item to fit, or share a reliability target among them."""
    if target is not None:
        from lcc_engine.analysis.apportion import Apportionment

        if write:
            raise refuse("--write is for quantities, not for a --target", "Leave one of them out.")
        request.show(Apportionment(request.model(), target, by or "rates"))
        return
    if by:
        raise refuse("--by needs a target to share", 'Add --target 0.99, or --target "5000 h".')
    from lcc_engine.analysis.allocate import Allocation
    from lcc_engine.output.case_file import Settings, extending_case
    from lcc_engine.output.files import check_target, write_whole

    model = request.model()
    if write:
        check_target(write, [".toml"], files_read.get())
    result = Allocation(model, time_limit, frontier)
    if write and (designs := result._designs()):
        taken = list(model.document.root.section("alternatives").table)
        added: dict[str, tuple[str, Settings]] = {}
        for name, settings in designs.items():
            added[_free_name(name, [*taken, *added])] = (name, settings)
        write_whole(write, extending_case(model, write.parent, added).encode())
    request.show(result)


def _free_name(base: str, taken: list[str]) -> str:
    name = f"{base}_allocated" if taken else "allocated"
    return name if name not in taken else _free_name(name, taken)
