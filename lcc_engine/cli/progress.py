"""A progress bar on standard error, for work that takes long enough to wonder about."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

PATIENCE = 0.3  # seconds before a bar appears


@contextmanager
def showing_progress() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from lcc_engine.analysis.draws.work import observer

    started = time.monotonic()
    bar: Progress | None = None

    def report(activity: str, done: int, total: int) -> None:
        nonlocal bar
        if bar is None and done < total and time.monotonic() - started >= PATIENCE:
            from rich.console import Console
            from rich.progress import Progress

            bar = shown.enter_context(
                Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            )
            bar.add_task(activity, total=total)
        if bar is not None:
            bar.update(bar.task_ids[0], description=activity, completed=done, total=total)
            if done == total:
                shown.close()
                bar = None

    with ExitStack() as shown:
        token = observer.set(report)
        try:
            yield
        finally:
            observer.reset(token)
