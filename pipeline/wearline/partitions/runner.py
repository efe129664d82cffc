"""Run one function over partitions, in this process or on a Dask cluster."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar
from uuid import uuid4

from wearline import __version__
from wearline.core.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")
_THREADS = 2  # one can compute while the other waits for the disk
_CONNECT_SECONDS = 4
_WORKER_SECONDS = 30
_POLL_SECONDS = 5  # between looks at whether any worker is left


class Runner:
    """Runs in this process."""

    remote = False

    def map(self, work: Callable[[Item], Result], items: Sequence[Item], description: str) -> list[Result]:
        """The results in the order of `items`."""
        threads = ThreadPoolExecutor(_THREADS)
        try:
            return list(track(threads.map(work, items), len(items), description))
        finally:
            threads.shutdown(cancel_futures=True)


class _Cluster(Runner):
    """Tasks only read files, or write them whole, so one that dies with its worker can simply run again."""

    remote = True

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address

    def map(self, work: Callable[[Item], Result], items: Sequence[Item], description: str) -> list[Result]:
        # `work` may hold a model of many megabytes, so it travels once, as a task of its own.
        shared = self._client.submit(_same, work, key=f"work-{uuid4()}")
        # One at a time, since Dask warns about a single large submission.
        futures = [
            self._client.submit(_apply, shared, item, key=f"{description}-{uuid4()}") for item in items
        ]
        return [self._result(future) for future in track(futures, len(futures), description)]

    def require_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            cause = f"the Dask scheduler at {self._address} has had no worker for {_WORKER_SECONDS} seconds"
            raise InputError(cause, f"Start one with `dask worker {self._address}`") from None

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        try:
            while future.status != "error":  # which may be a TimeoutError of the task's own
                try:
                    return future.result(timeout=_POLL_SECONDS)
                except TimeoutError:
                    self.require_workers()
            return future.result()
        except (KilledWorker, FutureCancelledError):
            cause = f"the Dask cluster at {self._address} lost a task for good"
            remedy = "Check that the scheduler runs, and give each worker 1 GB or more"
            raise InputError(cause, remedy) from None


@contextmanager
def connect(scheduler: str | None) -> Iterator[Runner]:
    """The runner for a scheduler's address; without one, Dask is not even imported."""
    if scheduler is None:
        yield Runner()
        return
    try:
        from distributed import Client
    except ImportError:
        remedy = 'Install the extra, as in `pip install ".[dask]"`, or remove `scheduler`'
        raise InputError("a scheduler is set, but Dask is not installed", remedy) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its failures reach the user as one message
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        remedy = "Start it with `dask scheduler`, correct the address, or remove `scheduler` to run here"
        raise InputError(f"no Dask scheduler answers at {scheduler}", remedy) from None
    with client:
        cluster = _Cluster(client, scheduler)
        cluster.require_workers()
        answers = client.run(_version, on_error="return").values()
        if any(not isinstance(answer, OSError) and answer != __version__ for answer in answers):
            cause = f"a Dask worker lacks Wearline {__version__}"
            raise InputError(cause, "Install the same version on every worker")
        yield cluster


def _same(work: Callable[[Item], Result]) -> Callable[[Item], Result]:
    return work


def _apply(work: Callable[[Item], Result], item: Item) -> Result:
    return work(item)


def _version() -> str:
    return __version__


def track(items: Iterable[Item], total: int, description: str) -> Iterable[Item]:
    """Progress that shows on a terminal and stays out of logs."""
    if total < 2 or not sys.stderr.isatty():
        return items
    from rich import progress
    from rich.console import Console

    return progress.track(items, description, total, console=Console(stderr=True), transient=True)
