"""Runs blocks on a Dask cluster.

A block is a pure function of its task, so one that is lost is simply run again.
"""

import logging
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any

from lcc_engine.analysis.draws.work import Answer, Task, cluster
from lcc_engine.errors import CaseError, refuse

CONNECTION_SECONDS = 4.0
# How long to wait for a worker, at the start or when the last one has gone.
WORKER_SECONDS = 10.0

# Enough to keep a thread busy while its last answer travels.
_TASKS_PER_THREAD = 3
_POLLING_SECONDS = 0.2
_HASH_DIGITS = 12
_START = "Start one with `dask scheduler`, and add workers with `dask worker ADDRESS`."


@contextmanager
def using_cluster(address: str | None) -> Iterator[None]:
    """A `with` block whose draws and simulated histories run on a Dask cluster.

    Args:
        address: The scheduler, such as `tcp://HOST:8786`. With None, the work stays here.
    """
    if address is None:
        yield
        return
    _require_dask()
    with _without_dask_log():
        client = _connect(address)
        token = cluster.set(_Cluster(client, address))
        try:
            yield
        finally:
            cluster.reset(token)
            client.close(timeout=CONNECTION_SECONDS)


@contextmanager
def _without_dask_log() -> Iterator[None]:
    """Keeps Dask's own log off the terminal, since each failure here has a message of ours."""
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        log.setLevel(level)


def _require_dask() -> None:
    try:
        import_module("distributed")
    except ImportError:
        remedy = 'Install the extra: pip install ".[cluster]" in the checkout.'
        raise refuse("--scheduler needs Dask", remedy) from None


def _connect(address: str) -> Any:
    """A Dask client of the scheduler at an address."""
    from distributed import Client
    from distributed.comm.addressing import get_address_host_port

    untyped_client: Any = Client
    remedy = f"Write it like tcp://HOST:8786. {_START}"
    try:
        # A client that is given a malformed address hangs as it closes, and hides the cause.
        get_address_host_port(address)
        return untyped_client(address, timeout=CONNECTION_SECONDS, set_as_default=False)
    except OSError:
        raise refuse(f"the scheduler at {address} did not answer", remedy) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise refuse(f"the scheduler at {address} cannot be used: {error}", remedy) from None


@cache
def installation() -> dict[str, str]:
    """What must be the same on every machine, or a worker would change results unnoticed.

    Two commits can share a version number, so the engine is known by a hash of its source.
    """
    from importlib.metadata import version

    engine = source_hash(Path(__file__).parents[2])
    return {"lcc-engine source": engine, "numpy": version("numpy"), "scipy": version("scipy")}


def source_hash(package: Path) -> str:
    """A short hash of a package's modules and unit definitions, whatever their line endings."""
    import hashlib

    files = [*package.rglob("*.py"), *package.rglob("units.txt")]
    digest = hashlib.sha256()
    for name in sorted(file.relative_to(package).as_posix() for file in files):
        content = (package / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(name.encode() + b"\0" + content + b"\0")
    return digest.hexdigest()[:_HASH_DIGITS]


def _checked(function: Callable[[Task], Answer], task: Task, expected: dict[str, str]) -> Answer:
    """The answer to a task, on a worker whose installation is the one expected."""
    differing = [
        f"{name} {found}, not {expected[name]}"
        for name, found in installation().items()
        if found != expected[name]
    ]
    if differing:
        remedy = "Install the same commit and versions there, so that results agree."
        raise refuse(f"a worker has {'; '.join(differing)}", remedy)
    return function(task)


class _Cluster:
    """The workers of one Dask scheduler."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address

    def answers(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task]
    ) -> Iterator[Answer]:
        """The function's answer to each task, in order. A failure of the cluster is a refusal."""
        from distributed import KilledWorker

        try:
            yield from self._run(function, tasks)
        except KilledWorker:
            cause = "one block has stopped several workers in turn"
            raise refuse(cause, "Give them more memory.") from None
        except ImportError as error:
            remedy = "Install lcc-engine there, with the same extras."
            raise refuse(f"a worker lacks a package: {error}", remedy) from None
        except CaseError:
            raise
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            cause = f"the scheduler at {self._address} was lost"
            raise refuse(cause, f"Run it again. {_START}") from None

    def _run(self, function: Callable[[Task], Answer], tasks: Sequence[Task]) -> Iterator[Answer]:
        """The answers, with only a few tasks submitted ahead of the reader."""
        # The function is sent once, as a task. The scheduler can restore that if its worker dies,
        # which it cannot do for scattered data.
        shared = self._client.submit(_itself, function, key=f"model-{uuid.uuid4().hex}")
        waiting = iter(tasks)
        running: deque[Any] = deque()
        while True:
            room = max(0, _TASKS_PER_THREAD * self._wait_for_threads() - len(running))
            for task in islice(waiting, room):
                future = self._client.submit(_checked, shared, task, installation(), pure=False)
                running.append(future)
            if not running:
                return
            yield self._result(running.popleft())

    def _wait_for_threads(self) -> int:
        """The number of threads of all the workers, after a wait if there are none."""
        deadline = time.monotonic() + WORKER_SECONDS
        while True:
            threads = sum(self._client.nthreads().values())
            if threads:
                return int(threads)
            if time.monotonic() > deadline:
                cause = f"the scheduler at {self._address} has no workers"
                raise refuse(cause, f"Start one: dask worker {self._address}")
            time.sleep(_POLLING_SECONDS)

    def _result(self, future: Any) -> Any:
        """A task's answer. Dask alone would wait for ever once the last worker has gone."""
        while True:
            try:
                return future.result(timeout=1)
            except TimeoutError:
                self._wait_for_threads()


def _itself(value: Any) -> Any:
    return value
