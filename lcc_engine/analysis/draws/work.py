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

# One task running on each core and one waiting keep it busy, and hold few answers in memory.
_TASKS_PER_CORE = 2


class Workers(Protocol):
    """Machines that can run tasks."""

    def answers(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task]
    ) -> Iterator[Answer]:
        """The function's answer to each task, in the order of the tasks."""


# Whoever shows progress sets this. It is told the activity, the tasks finished and their total.
observer: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("observer", default=None)
# Whoever connects to a cluster sets this.
cluster: ContextVar[Workers | None] = ContextVar("cluster", default=None)


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_parallel(
    activity: str, function: Callable[[Task], Answer], tasks: Sequence[Task]
) -> Iterator[Answer]:
    """The function's answer to each task, in the order of the tasks, from this machine's cores.

    Threads will do, because NumPy works outside the interpreter's lock.

    Args:
        activity: What a progress bar calls the work, such as "Drawing".
        function: Answers one task.
        tasks: The blocks of work.
    """
    return _with_progress(activity, _on_threads(function, tasks), len(tasks))


def on_workers(
    activity: str, function: Callable[[Task], Answer], tasks: Sequence[Task]
) -> Iterator[Answer]:
    """Like `in_parallel`, but on the cluster if there is one, so all must be picklable."""
    workers = cluster.get()
    if workers is None:
        return in_parallel(activity, function, tasks)
    return _with_progress(activity, workers.answers(function, tasks), len(tasks))


def _on_threads(function: Callable[[Task], Answer], tasks: Sequence[Task]) -> Iterator[Answer]:
    """The answers from a pool of threads, of which only a few run ahead of the reader."""
    pool = ThreadPoolExecutor(cores())
    waiting = iter(tasks)
    running: deque[Future[Answer]] = deque()
    try:
        while True:
            room = _TASKS_PER_CORE * cores() - len(running)
            running.extend(pool.submit(function, task) for task in islice(waiting, room))
            if not running:
                return
            yield running.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _with_progress(activity: str, answers: Iterator[Answer], total: int) -> Iterator[Answer]:
    """The same answers, with the observer told of each."""
    report = observer.get()
    if report is None:
        yield from answers
        return
    report(activity, 0, total)
    for done, answer in enumerate(answers, 1):
        report(activity, done, total)
        yield answer
