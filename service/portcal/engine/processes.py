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
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

_MOST_BY_DEFAULT = 8  # each may need most of a gigabyte


def default_count() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    return min(
        len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1, _MOST_BY_DEFAULT
    )


class WorkerPool:
    """Answers come back as files, as a worker killed amid a long message would hang any pool."""

    def __init__(self, workers: int) -> None:
        from loky import ProcessPoolExecutor

        self._folder = tempfile.TemporaryDirectory(prefix="portcal-")
        self._executor = ProcessPoolExecutor(workers, initializer=_prepare, initargs=[os.getpid()])

    def submit(self, task: Callable[[Any], Any], item: Any, /) -> Future[Any]:
        return self._executor.submit(_answer_to_file, self._folder.name, task, item)

    def answer(self, done: Future[Any]) -> Any:
        path = Path(done.result())
        content = path.read_bytes()
        path.unlink()
        return pickle.loads(content)

    def check(self) -> None:
        """Nothing can be amiss: the death of a worker fails every task."""

    def close(self, abandon: bool) -> None:
        """Stop. Abandoning also ends the tasks that have begun."""
        self._executor.shutdown(kill_workers=abandon)
        self._folder.cleanup()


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
