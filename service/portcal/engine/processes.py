"""A pool of spawned worker processes that never outlive their parent.

Workers import this module before anything else, so it must not import numpy.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait as wait_for_any
from types import ModuleType
from typing import Any

_MOST_BY_DEFAULT = 8  # each may need most of a gigabyte


def default_count() -> int:
    usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(usable, _MOST_BY_DEFAULT)


class WorkerPool(ProcessPoolExecutor):
    """Spawns its workers, because a forked one hangs in polars once the parent has used it."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers, multiprocessing.get_context("spawn"), _prepare_worker)

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        with script_hidden():
            return super().submit(task, *arguments, **keywords)

    def check(self) -> None:
        """Raise if a worker has died. The pool misses one that dies in the midst of answering."""
        if wait_for_any([each.sentinel for each in list(self._processes.values())], timeout=0):
            raise BrokenExecutor

    def close(self, abandon: bool) -> None:
        """Stop. Abandoning also ends the tasks that have begun."""
        if abandon:
            for process in list(self._processes.values()):
                process.kill()
            # Or the pool would wait for ever for the rest of an answer that was cut off.
            self._result_queue._writer.close()  # type: ignore[attr-defined]
        self.shutdown(cancel_futures=abandon)


@contextmanager
def script_hidden() -> Iterator[None]:
    """Keep a process that is spawned meanwhile from running the caller's script again."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def follow_parent() -> None:
    """Make this spawned process end with its parent, which also decides what Ctrl-C means."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def use_one_thread() -> None:
    """Limit the numerical libraries that this process has yet to load."""
    gc.set_threshold(500_000)  # collecting during the imports delays the first task
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"


def _prepare_worker() -> None:
    use_one_thread()
    follow_parent()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
