"""Keeps track of the files that are read, so that no output overwrites one."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

files_read: ContextVar[tuple[Path, ...]] = ContextVar("files_read", default=())
_noting: ContextVar[bool] = ContextVar("noting", default=False)


def note_read(path: Path) -> None:
    if _noting.get():
        files_read.set((*files_read.get(), path.absolute()))


@contextmanager
def noting_files() -> Iterator[None]:
    noting, read = _noting.set(True), files_read.set(())
    try:
        yield
    finally:
        _noting.reset(noting)
        files_read.reset(read)
