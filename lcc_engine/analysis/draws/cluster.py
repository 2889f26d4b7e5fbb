"""Runs blocks on a Dask cluster. A block is a pure function of its task, so one that is lost is simply run again."""

import logging
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from lcc_engine.analysis.draws.work import Answer, Task, cluster
from lcc_engine.errors import CaseError, refuse

CONNECTION_SECONDS = 4.0
# How long to wait for a worker, at the start or when the last one has gone.
WORKER_SECONDS = 10.0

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
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise refuse(
            "--scheduler needs Dask", 'Install the extra: pip install ".[cluster]" in the checkout.'
        ) from None
    connect: Any = Client
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            # A client that is given a malformed address hangs as it closes, and hides the cause.
            get_address_host_port(address)
            client = connect(address, timeout=CONNECTION_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            reason = "did not answer" if isinstance(error, OSError) else f"cannot be used: {error}"
            raise refuse(
                f"the scheduler at {address} {reason}", f"Write it like tcp://HOST:8786. {_START}"
            ) from None
        token = cluster.set(_Cluster(client, address))
        try:
            yield
        finally:
            cluster.reset(token)
            client.close(timeout=CONNECTION_SECONDS)
    finally:
        log.setLevel(level)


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
    return digest.hexdigest()[:12]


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
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def _threads(self) -> int:
        """Waits a while if there are none."""
        deadline = time.monotonic() + WORKER_SECONDS
        while not (threads := sum(self._client.nthreads().values())):
            if time.monotonic() > deadline:
                raise refuse(
                    f"the scheduler at {self._address} has no workers",
                    f"Start one: dask worker {self._address}",
                )
            time.sleep(0.2)
        return int(threads)

    def answers(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task]
    ) -> Iterator[Answer]:
        from distributed import KilledWorker

        running, waiting = deque[Any](), iter(tasks)
        try:
            # Sent once as a task and not scattered, because the scheduler can then restore it if its worker dies.
            shared = self._client.submit(_itself, function, key=f"model-{uuid.uuid4().hex}")
            while True:
                room = max(0, 3 * self._threads() - len(running))
                running.extend(
                    self._client.submit(_checked, shared, task, installation(), pure=False)
                    for task in islice(waiting, room)
                )
                if not running:
                    return
                yield self._result(running.popleft())
        except KilledWorker:
            raise refuse(
                "one block has stopped several workers in turn", "Give them more memory."
            ) from None
        except ImportError as error:
            raise refuse(
                f"a worker lacks a package: {error}",
                "Install lcc-engine there, with the same extras.",
            ) from None
        except CaseError:
            raise
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise refuse(
                f"the scheduler at {self._address} was lost", f"Run it again. {_START}"
            ) from None

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=1)
            except TimeoutError:
                self._threads()


def _itself(value: Any) -> Any:
    return value
