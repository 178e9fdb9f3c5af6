"""Where the periods of a simulation are run: in threads here, or on a Dask cluster."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol, TypeVar

from .._checks import whole_number
from ..errors import InputError, RunError

T = TypeVar("T")

MOST_THREADS = 4096
CONNECT_SECONDS = 10
# Long enough for a cluster to replace its workers.
PATIENCE_SECONDS = 120


class Workers(Protocol):
    task_seconds: float
    """How long a task should take for the cost of handing it out not to matter."""

    def count(self) -> int: ...

    def submit(self, function: Callable[..., T], *arguments: Any) -> Any:
        """Start a call, and return a future that has `cancel`."""

    def result(self, future: Any) -> Any: ...


class _Threads:
    task_seconds = 0.05

    def __init__(self, pool: ThreadPoolExecutor, count: int) -> None:
        self._pool = pool
        self._count = count

    def count(self) -> int:
        return self._count

    def submit(self, function: Callable[..., T], *arguments: Any) -> Any:
        return self._pool.submit(function, *arguments)

    def result(self, future: Any) -> Any:
        return future.result()


class _Cluster:
    task_seconds = 0.5

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._threads = 0
        self._counted_at = -float("inf")

    def count(self) -> int:
        if time.monotonic() - self._counted_at > 1:
            with self._failures():
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._threads

    def submit(self, function: Callable[..., T], *arguments: Any) -> Any:
        with self._failures():
            return self._client.submit(function, *arguments, pure=False)

    def result(self, future: Any) -> Any:
        """The scheduler itself gives a lost worker's tasks to another."""
        from distributed import TimeoutError as StillRunning

        last_had_workers = time.monotonic()
        while time.monotonic() - last_had_workers < PATIENCE_SECONDS:
            with self._failures():
                try:
                    return future.result(timeout=1)
                except StillRunning:
                    pass
            if self.count():
                last_had_workers = time.monotonic()
        raise RunError(f"the cluster at {self._address} has had no worker for {PATIENCE_SECONDS} s")

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            cause = str(error).partition("\n")[0] or type(error).__name__
            raise RunError(f"the cluster at {self._address} failed: {cause}") from error


@contextmanager
def _threads(count: int) -> Iterator[Workers]:
    pool = ThreadPoolExecutor(count, thread_name_prefix="uep-simulation")
    try:
        yield _Threads(pool, count)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError as error:
        raise InputError(f"a scheduler needs Dask: pip install distributed ({error})") from error
    try:
        # Given a bad address, Dask's client takes long to give up, and an empty one would make it
        # start a cluster of its own.
        host, port = get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not host or not 0 < port < 65536:
        raise InputError(f"{address!r} is no scheduler address like tcp://HOST:8786")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, TypeError) as error:
        raise RunError(f"no Dask scheduler answers at {address}: {error}") from error
    try:
        yield _Cluster(client, address)
    finally:
        # Closing without a scheduler logs a traceback, which would bury the cause.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        client.close()
        log.disabled = was_disabled


def open_workers(count: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
    if scheduler is not None:
        if count is not None:
            raise InputError("a cluster brings its own workers: give a scheduler or a worker count")
        return _cluster(scheduler.strip())
    if count is None:
        usable = getattr(os, "sched_getaffinity", None)
        count = len(usable(0)) if usable else os.cpu_count() or 1
    return _threads(whole_number(count, 1, MOST_THREADS, "workers"))
