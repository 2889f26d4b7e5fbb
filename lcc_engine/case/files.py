"""Reads the files that users name, and keeps track of them so that no output overwrites one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from lcc_engine.errors import Refusal, suggest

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


def read_bytes(path: Path, largest: int) -> bytes:
    """The content of a file that the user named."""
    note_read(path)
    try:
        if not path.exists():
            siblings = os.listdir(path.parent) if path.parent.is_dir() else []
            raise Refusal(
                "does not exist", suggest(path.name, siblings, "Check the name and the folder.")
            )
        if not path.is_file():
            raise Refusal("is not a file", "Name a file, not a folder or a device.")
        with path.open("rb") as stream:
            content = stream.read(largest + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise Refusal(f"cannot be read: {reason}", "Check its name and permissions.") from None
    if len(content) > largest:
        raise Refusal(
            f"is larger than the limit of {largest // 10**6} MB",
            "Check that it is the right file, or split it.",
        )
    return content
