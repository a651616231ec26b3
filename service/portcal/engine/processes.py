"""Worker processes that never outlive their parent.

loky starts them afresh: a forked one hangs in polars, and Python's own spawning would run the
caller's script again. Workers import this module first, so it must not import numpy.
"""

import gc
import os
import pickle
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_MOST_BY_DEFAULT = 8  # each may need most of a gigabyte


def default_count() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    return min(
        len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1, _MOST_BY_DEFAULT
    )


class WorkerPool:
    """Starts its workers on first use, and again after `stop`.

    Answers come back as files, as a worker killed amid a long message would hang any pool.

    Attributes:
        stops: How often it has been stopped.
    """

    def __init__(self, workers: int) -> None:
        self.stops = 0
        self._workers = workers
        self._executor: Any = None
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._warming: list[Future[None]] = []

    @property
    def is_started(self) -> bool:
        return self._executor is not None

    @property
    def is_ready(self) -> bool:
        return self.is_started and all(future.done() for future in self._warming)

    def warm_up(self, prepare: Callable[[], None]) -> None:
        """Should this fail, so will the work that it prepares for, which then says why."""
        self._warming = [self._submit(prepare) for _ in range(self._workers)]

    def submit(self, task: Callable[[Any], Any], item: Any, /) -> Future[Any]:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="portcal-")
        return self._submit(_answer_to_file, self._folder.name, task, item)

    def answer(self, done: Future[Any]) -> Any:
        path = Path(done.result())
        content = path.read_bytes()
        path.unlink()
        return pickle.loads(content)

    def check(self) -> None:
        """Nothing can be amiss: the death of a worker fails every task."""

    def stop(self) -> None:
        """Kill the workers. They hold nothing that must be kept, and would be slow to tidy up."""
        if self._executor:
            self._executor.shutdown(kill_workers=True)
        self._executor, self._warming = None, []
        self.stops += 1

    def close(self) -> None:
        self.stop()
        if self._folder:
            self._folder.cleanup()
            self._folder = None

    def _submit(self, call: Callable[..., Any], *arguments: object) -> Future[Any]:
        if self._executor:
            return self._executor.submit(call, *arguments)
        from loky import ProcessPoolExecutor

        with holding_back_ctrl_c():
            self._executor = ProcessPoolExecutor(
                self._workers, initializer=_prepare, initargs=[os.getpid()]
            )
            return self._executor.submit(call, *arguments)


@contextmanager
def holding_back_ctrl_c() -> Iterator[None]:
    """A terminal signals a new process too, which cannot ignore that until it has done its imports.

    A process that is started meanwhile inherits the block. Our own Ctrl-C comes afterwards.
    """
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # which loky would start, and which lifts any block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def follow_parent(parent_id: int) -> None:
    """Make this process end with its parent, which also decides what Ctrl-C means."""

    def exit_when_orphaned() -> None:
        while os.getppid() == parent_id:
            time.sleep(0.1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_when_orphaned, daemon=True).start()


def use_one_thread() -> None:
    """Limit the numerical libraries that this process has yet to load."""
    gc.set_threshold(500_000)  # collecting during the imports delays the first task
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"


def _prepare(parent_id: int) -> None:
    use_one_thread()
    follow_parent(parent_id)


def _answer_to_file(folder: str, task: Callable[[Any], Any], item: Any) -> str:
    answer = task(item)
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        pickle.dump(answer, file)
    return file.name
