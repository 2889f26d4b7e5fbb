"""Writes a result to a file, in the form that its ending names."""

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


def _page(result: Presentation) -> bytes:
    from lcc_engine.output.html import as_page

    return as_page(result).encode()


def _workbook(result: Presentation) -> bytes:
    """A report with costs recalculates. Any other result is a workbook of values."""
    from lcc_engine.analysis.report.presentation import ReportPresentation
    from lcc_engine.output.workbook.live import as_live_workbook
    from lcc_engine.output.workbook.tables import as_workbook

    if isinstance(result, ReportPresentation) and result.record.comparison:
        return as_live_workbook(result)
    return as_workbook(result)


def _csv(result: Presentation) -> bytes:
    # Without the byte-order mark, Excel takes UTF-8 for a legacy code page.
    return as_csv(result).encode("utf-8-sig")


def _json(result: Presentation) -> bytes:
    return as_json(result).encode()


def _svg(result: Presentation) -> bytes:
    return charts.as_svg(_main_chart(result), result.alternatives).encode()


def _png(result: Presentation) -> bytes:
    return charts.as_png(_main_chart(result), result.alternatives)


def _main_chart(result: Presentation) -> Chart:
    drawn = result.shown_charts()
    if not drawn:
        raise refuse("this answer has no chart", "Write it as .html, .xlsx, .csv or .json.")
    return drawn[0]


# What gives the content of a file with each ending.
FORMS: dict[str, Callable[[Presentation], bytes]] = {
    ".html": _page,
    ".xlsx": _workbook,
    ".csv": _csv,
    ".json": _json,
    ".svg": _svg,
    ".png": _png,
}


def save(result: Presentation, path: Path, inputs: Iterable[Path] = ()) -> None:
    """Write a result to a file, unless that is one of its `inputs`."""
    check_target(path, FORMS, inputs)
    render = FORMS[path.suffix.lower()]
    write_whole(path, render(result))


def check_target(path: Path, endings: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot or must not be written, before any work is spent on its content.

    Args:
        path: The file to write.
        endings: Those that it may have, in lower case and with the dot.
        inputs: Files that are never overwritten.
    """
    known = list(endings)
    if path.suffix.lower() not in known:
        raise refuse(f"{path} has no ending that can be written", f"End it in {', '.join(known)}.")
    try:
        if path.is_dir():
            raise refuse(f"{path} is a folder", "Name a file.")
        if not path.parent.is_dir():
            cause = f"the folder {path.parent} does not exist"
            raise refuse(cause, "Create it, or choose another.")
        if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
            raise refuse(f"{path} is an input, and is never overwritten", "Choose another name.")
    except OSError as error:
        cause = f"{path} cannot be written: {error.strerror}"
        raise refuse(cause, "Choose another name.") from None


def write_whole(path: Path, content: bytes) -> None:
    """Write a file by way of a draft, so that an earlier file stays whole until the new one is."""
    target = Path(os.path.realpath(path))
    if lock := _lock_file(target):
        remedy = f"Close it, or choose another name. If it is closed, delete {lock}."
        raise refuse(f"{path} is open in Excel or LibreOffice", remedy)
    draft = target.with_name(f".lcc-{secrets.token_hex(6)}.part")
    try:
        _replace(target, draft, content)
    except PermissionError:
        remedy = (
            "If it is open in Excel or another program, close it. "
            "Otherwise choose another name or folder."
        )
        raise refuse(f"{path} is locked or read-only", remedy) from None
    except OSError as error:
        cause = f"{path} cannot be written: {error.strerror}"
        raise refuse(cause, "Check the folder and its free space.") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def _lock_file(target: Path) -> str | None:
    """The file with which Excel or LibreOffice marks a workbook as open, if there is one.

    Unlike a lock of the operating system, it also shows across a network share.
    """
    if not target.exists():
        return None
    for name in (f"~${target.name}", f".~lock.{target.name}#"):
        if os.path.exists(target.with_name(name)):
            return name
    return None


def _replace(target: Path, draft: Path, content: bytes) -> None:
    """Write the draft to the disk, and put it in the target's place with the same permissions."""
    # A rename would replace even a read-only file.
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise PermissionError
    with draft.open("xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    if target.exists():
        shutil.copymode(target, draft)
    os.replace(draft, target)
