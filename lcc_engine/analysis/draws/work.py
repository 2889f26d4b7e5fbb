"""Runs the blocks of a long analysis side by side. Where they run never changes the result."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from itertools import islice
from typing import Protocol, TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# Whoever shows progress sets this. It is told what is being done, how many blocks are finished, and of how many.
observer: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("observer", default=None)


class Workers(Protocol):
    def answers(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task]
    ) -> Iterator[Answer]: ...


# Whoever connects to a cluster sets this.
cluster: ContextVar[Workers | None] = ContextVar("cluster", default=None)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(
    activity: str, function: Callable[[Task], Answer], tasks: Sequence[Task]
) -> Iterator[Answer]:
    """The answers in the order of the tasks. Threads will do, because NumPy works outside the interpreter's lock."""
    return _reported(activity, _on_threads(function, tasks), len(tasks))


def on_workers(
    activity: str, function: Callable[[Task], Answer], tasks: Sequence[Task]
) -> Iterator[Answer]:
    """The same, on the cluster if there is one. The function and the tasks must be picklable."""
    workers = cluster.get()
    return _reported(
        activity,
        workers.answers(function, tasks) if workers else _on_threads(function, tasks),
        len(tasks),
    )


def _on_threads(function: Callable[[Task], Answer], tasks: Sequence[Task]) -> Iterator[Answer]:
    """Only a few tasks run ahead of the reader, so that memory does not grow with their number."""
    pool, waiting = ThreadPoolExecutor(cores()), iter(tasks)
    running: deque[Future[Answer]] = deque()
    try:
        while True:
            running.extend(
                pool.submit(function, task) for task in islice(waiting, 2 * cores() - len(running))
            )
            if not running:
                return
            yield running.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _reported(activity: str, answers: Iterator[Answer], count: int) -> Iterator[Answer]:
    report = observer.get() or (lambda *_: None)
    report(activity, 0, count)
    for done, answer in enumerate(answers, 1):
        report(activity, done, count)
        yield answer
