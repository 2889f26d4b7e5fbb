"""Writes a result to a file, in the form that its ending names. The earlier file stays whole until the new one is."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from lcc_engine.errors import refuse
from lcc_engine.output import charts
from lcc_engine.output.data import as_csv, as_json
from lcc_engine.results.charts import Chart
from lcc_engine.results.presentation import Presentation


def _main_chart(result: Presentation) -> Chart:
    if not (drawn := result.charts()):
        raise refuse("this answer has no chart", "Write it as .html, .xlsx, .csv or .json.")
    return drawn[0]


def _page(result: Presentation) -> bytes:
    from lcc_engine.output.html import as_page

    return as_page(result).encode()


def _workbook(result: Presentation) -> bytes:
    from lcc_engine.analysis.report.presentation import ReportPresentation
    from lcc_engine.output.workbook.live import as_live_workbook
    from lcc_engine.output.workbook.tables import as_workbook

    return (
        as_live_workbook(result)
        if isinstance(result, ReportPresentation) and result._comparison
        else as_workbook(result)
    )


FORMS: dict[str, Callable[[Presentation], bytes]] = {
    ".html": _page,
    ".xlsx": _workbook,
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    ".csv": lambda result: as_csv(result).encode("utf-8-sig"),
    ".json": lambda result: as_json(result).encode(),
    ".svg": lambda result: charts.as_svg(_main_chart(result), result.alternatives).encode(),
    ".png": lambda result: charts.as_png(_main_chart(result), result.alternatives),
}


def check_target(path: Path, endings: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() not in (known := list(endings)):
        raise refuse(f"{path} has no ending that can be written", f"End it in {', '.join(known)}.")
    try:
        if path.is_dir():
            raise refuse(f"{path} is a folder", "Name a file.")
        if not path.parent.is_dir():
            raise refuse(
                f"the folder {path.parent} does not exist", "Create it, or choose another."
            )
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise refuse(f"{path} is an input, and is never overwritten", "Choose another name.")
    except OSError as error:
        raise refuse(
            f"{path} cannot be written: {error.strerror}", "Choose another name."
        ) from None


def save(result: Presentation, path: Path, inputs: Iterable[Path] = ()) -> None:
    check_target(path, FORMS, inputs)
    write_whole(path, FORMS[path.suffix.lower()](result))


def write_whole(path: Path, content: bytes) -> None:
    target = Path(os.path.realpath(path))
    # Excel and LibreOffice mark an open workbook with a file beside it, which also works across a network share.
    locks = (f"~${target.name}", f".~lock.{target.name}#")
    held = (
        [each for each in locks if os.path.exists(target.with_name(each))]
        if target.exists()
        else []
    )
    if held:
        raise refuse(
            f"{path} is open in Excel or LibreOffice",
            f"Close it, or choose another name. If it is closed, delete {held[0]}.",
        )
    draft = target.with_name(f".lcc-{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise PermissionError
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except PermissionError:
        remedy = "If it is open in Excel or another program, close it. Otherwise choose another name or folder."
        raise refuse(f"{path} is locked or read-only", remedy) from None
    except OSError as error:
        raise refuse(
            f"{path} cannot be written: {error.strerror}", "Check the folder and its free space."
        ) from None
    finally:
        if os.path.exists(draft):
            draft.unlink()
