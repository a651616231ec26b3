"""Lets pieces of work overlap their waiting, though only one runs at a time.

Each has a thread, which gives up its turn only to wait. So no study need be safe among threads,
and neither need the imports that scipy makes on first use.
"""

import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

Work = Mapping[str, tuple[Callable[[], None], Collection[str]]]

# Once polars is loaded, Ctrl-C does not end a wait: it is noticed only afterwards.
_WAKE_SECONDS = 0.1


class _Stopped(BaseException):
    """Ends a piece of work because another failed, or the user interrupted."""


class Turns:
    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._is_shared = False
        self._ready: set[Callable[[], None]] = set()
        self._failures: list[BaseException] = []

    def take(self, work: Work) -> None:
        """Do each piece after the earlier ones that it names. The first failure stops them all."""
        begun: dict[str, Future[None]] = {}
        self._is_shared = True
        try:
            with ThreadPoolExecutor(len(work)) as threads:
                try:
                    for name, (piece, after) in work.items():
                        before = [begun[other] for other in after if other in begun]
                        begun[name] = threads.submit(self._in_turn, piece, before)
                    while wait(begun.values(), _WAKE_SECONDS).not_done:
                        pass
                except BaseException as interruption:
                    self._failures.append(interruption)
            if self._failures:
                raise self._failures[0]
        finally:
            self._is_shared, self._failures = False, []

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Let other work run meanwhile."""
        if not self._is_shared:
            yield
            return
        self._turn.release()
        try:
            yield
        finally:
            self._turn.acquire()
        self.stop_if_failed()

    @property
    def are_wanted(self) -> bool:
        """Tell whether other work is ready to begin."""
        return bool(self._ready)

    def stop_if_failed(self) -> None:
        if self._failures:
            raise _Stopped

    def _in_turn(self, piece: Callable[[], None], before: list[Future[None]]) -> None:
        wait(before)
        self._ready.add(piece)
        with self._turn:
            self._ready.remove(piece)
            try:
                self.stop_if_failed()
                piece()
            except BaseException as error:
                self._failures.append(error)
