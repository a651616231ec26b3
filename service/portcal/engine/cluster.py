"""A Dask cluster as the place where tasks run.

A task and its item travel as one pickle, which a worker opens only after it has shown that its
installation equals the sender's. Dask would otherwise look into the item and rebuild its parts.
"""

import logging
import pickle
import platform
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import portcal
from portcal import shipped
from portcal.engine import fingerprints, processes
from portcal.errors import PortcalError

log = logging.getLogger(__name__)

ANSWER_SECONDS = 10.0
WORKER_WAIT_SECONDS = 30.0

_Value = TypeVar("_Value")
_CURE = "Install the same portcal and libraries there as here, and start it again."


class ClusterError(PortcalError):
    """The cluster cannot be reached, or cannot be trusted to give the same numbers."""


class Cluster:
    """A connection to a scheduler, all of whose workers have this machine's code."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ClusterError(
                "A cluster needs Dask. In the clone: pip install '.[cluster]'"
            ) from None

        self._address = address
        self._idle_since: float | None = None
        try:
            connect = partial(Client, address, timeout=ANSWER_SECONDS, set_as_default=False)
            self._client = _in_time(connect)
        except Exception as error:
            raise ClusterError(
                f"Cannot reach the Dask scheduler at {address}: {_innermost(error)}. Without "
                "--scheduler and the setting run.scheduler, a run uses this machine."
            ) from error
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise
        # Without pure=False, Dask would let equal calls share one answer, even across runs.
        self._executor = self._client.get_executor(pure=False)

    def submit(self, task: Callable[[Any], Any], item: Any, /) -> Future[Any]:
        return self._executor.submit(
            _do_task, pickle.dumps((_as_loaded(), pickle.dumps((task, item))))
        )

    def answer(self, done: Future[Any]) -> Any:
        return done.result()

    def check(self) -> None:
        """Raise if the scheduler is gone, or has been without workers for too long."""
        if self._count_workers():
            self._idle_since = None
            return
        self._idle_since = self._idle_since or time.monotonic()
        if time.monotonic() - self._idle_since > WORKER_WAIT_SECONDS:
            raise ClusterError(f"The Dask scheduler at {self._address} has no workers.")

    @contextmanager
    def explaining_failures(self, label: str) -> Iterator[None]:
        """Turn the cluster's own failures into messages. A task's exception passes as it is."""
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise ClusterError(
                f"The cluster's workers kept dying during {label}. Is their memory short?"
            ) from None
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise self._lost() from error
            raise

    def close(self) -> None:
        """Disconnect, at which the scheduler drops the tasks that have not begun."""
        with suppress(Exception):
            self._client.close(timeout=ANSWER_SECONDS)

    def _check_workers(self) -> None:
        while not self._count_workers():
            self.check()
            time.sleep(0.5)
        try:
            theirs = _in_time(partial(self._client.run, _installations, on_error="return"))
        except Exception as error:
            raise self._lost() from error
        for worker, found in sorted(theirs.items()):
            # One that died just now is no fault: Dask gives its tasks to the others.
            if isinstance(found, OSError):
                continue
            if isinstance(found, BaseException):
                raise ClusterError(f"The worker {worker} is refused: {found!r}. {_CURE}")
            for installation in found:
                _require_same(_as_loaded(), installation, worker)
        log.info("using %d workers of %s", len(theirs), self._address)

    def _count_workers(self) -> int:
        try:
            return len(_in_time(self._client.nthreads))
        except Exception as error:
            raise self._lost() from error

    def _lost(self) -> ClusterError:
        return ClusterError(
            f"The Dask scheduler at {self._address} stopped answering or dropped the tasks. "
            "Its log may say why; it needs portcal installed too."
        )


def _in_time(call: Callable[[], _Value]) -> _Value:
    """Give up on a call to the cluster. Dask would wait for ever on a peer that is silent."""
    answer: Future[_Value] = Future()

    def ask() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result(timeout=6 * ANSWER_SECONDS)


def _do_task(parcel: bytes) -> Any:
    """Run on a worker. It checks again, as the worker may have joined since the run began."""
    from distributed import get_worker

    expected, work = pickle.loads(parcel)
    _require_same(expected, _as_loaded(), get_worker().address)
    _limit_threads()
    task, item = pickle.loads(work)
    return task(item)


@cache
def _limit_threads() -> None:
    """Use one thread for each task, as local workers do, so that sums round alike."""
    from threadpoolctl import threadpool_limits

    processes.use_one_thread()
    threadpool_limits(1)


def _installations() -> list[dict[str, str]]:
    """Run on a worker. After an upgrade without a restart, it has a mixture of both."""
    return [_as_loaded(), _on_disk()]


@cache
def _as_loaded() -> dict[str, str]:
    return _on_disk()


def _on_disk() -> dict[str, str]:
    return {
        "code": fingerprints.of_files(Path(portcal.__file__).parent, *_code_patterns()),
        "shipped data": fingerprints.of_files(shipped.DATA, "**/*.csv", "**/*.toml", "*.geojson"),
        "Python": ".".join(platform.python_version_tuple()[:2]),
        **{library: version(library) for library in ("numpy", "scipy", "polars")},
    }


def _code_patterns() -> list[str]:
    """Leave out the folders that lie inside the package only when it is installed from a wheel."""
    inside = Path(portcal.__file__).parent.iterdir()
    packages = {path.name for path in inside if path.is_dir()} - {"data", "sql", "templates"}
    return ["*.py", *(f"{name}/**/*.py" for name in packages)]


def _require_same(ours: dict[str, str], theirs: dict[str, str], worker: str) -> None:
    if differences := [
        f"different {part} ({theirs.get(part)} there, {own} here)"
        for part, own in ours.items()
        if theirs.get(part) != own
    ]:
        raise ClusterError(
            f"The worker {worker} is refused: it has {' and '.join(differences)}. {_CURE}"
        )


def _innermost(error: BaseException) -> str:
    while error.__cause__:
        error = error.__cause__
    return (error.strerror if isinstance(error, OSError) else None) or str(error) or "no answer"
