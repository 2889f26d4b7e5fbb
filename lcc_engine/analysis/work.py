"""Runs the blocks of a long analysis side by side. Where they run never changes the result."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# Whoever shows progress sets this. It is told what is being done, how many blocks are finished, and of how many.
observer: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("observer", default=None)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(activity: str, function: Callable[[Task], Answer], tasks: Sequence[Task]) -> Iterator[Answer]:
    """The answers in the order of the tasks. Threads will do, because NumPy works outside the interpreter's lock."""
    report = observer.get() or (lambda *_: None)
    report(activity, 0, len(tasks))
    pool = ThreadPoolExecutor(cores())
    try:
        for done, answer in enumerate(pool.map(function, tasks), 1):
            report(activity, done, len(tasks))
            yield answer
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
