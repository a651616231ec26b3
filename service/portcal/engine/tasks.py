"""Hands studies' tasks to a cluster or to processes, or does them in line if they are small."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, Protocol, Self

from portcal.engine import processes, task_cache
from portcal.engine.turns import Turns, Work
from portcal.errors import InputError, PortcalError
from portcal.studies.study import Answer, Deferred, Item, Tables

if TYPE_CHECKING:
    from portcal.engine.cluster import Cluster

log = logging.getLogger(__name__)

# CPU seconds of work that repay starting the workers, and using them once they are up.
_WORTH_STARTING = 2.0
_WORTH_SENDING = 0.2
_CHECK_SECONDS = 1.0


class _Workers(Protocol):
    def submit(self, task: Callable[[Any], Any], item: Any, /) -> Future[Any]: ...

    def answer(self, done: Future[Any]) -> Any: ...

    def check(self) -> None:
        """Raise if the answers that are awaited will never come."""


class TaskRunner:
    """Implements `Tasks`. Workers start with the first work that repays them.

    Attributes:
        cached: Stored answers by fingerprint, which `map` may use.
        newly_cached: The answers that it has worked out since, for the caller to store.
    """

    def __init__(
        self, workers: int | None = None, show_progress: bool = False, scheduler: str | None = None
    ) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers takes a whole number from 1, not {workers}.")
        self.cached: Mapping[str, bytes] = {}
        self.newly_cached: dict[str, bytes] = {}
        self._workers = workers or processes.default_count()
        self._show_progress = show_progress
        self._scheduler = scheduler
        self._pool = processes.WorkerPool(self._workers)
        self._turns = Turns()
        self._cluster: Cluster | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.close()
        if self._cluster:
            self._cluster.close()
            self._cluster = None

    def connect(self) -> None:
        """Reach the cluster and check its workers, if there is one and that has not been done."""
        if self._scheduler and not self._cluster:
            from portcal.engine.cluster import Cluster

            self._cluster = Cluster(self._scheduler)

    def warm_up(self, prepare: Callable[[], None]) -> None:
        """Start the workers now, so that they prepare for later work while this one computes."""
        if self._workers > 1:
            self._pool.warm_up(prepare)

    def overlap(self, work: Work) -> None:
        """Do pieces of work that hand out tasks, each after the earlier ones that it names."""
        if not work:
            return
        with _on_one_thread():
            if len(work) > 1 and (self._workers > 1 or self._scheduler):
                self._turns.take(work)
            else:
                for piece, _ in work.values():
                    piece()

    def map(
        self,
        task: Callable[[Item], Answer],
        items: Sequence[Item],
        *,
        label: str,
        cpu_seconds: float,
        cached: bool = False,
    ) -> list[Answer]:
        if not cached:
            return self._map_anywhere(task, items, label, cpu_seconds)
        keys = [task_cache.fingerprint(task, item) for item in items]
        known = {**self.cached, **self.newly_cached}
        new = {key: item for key, item in zip(keys, items, strict=True) if key not in known}
        if new:
            log.info("%s: %d of %d to do", label, len(new), len(items))
            fresh = self._map_anywhere(
                task, list(new.values()), label, cpu_seconds * len(new) / len(items)
            )
            self.newly_cached.update(zip(new, map(task_cache.encoded, fresh), strict=True))
        # Fresh answers are decoded too, so that they cannot differ from cached ones.
        return [task_cache.decoded(task, self.newly_cached.get(key) or known[key]) for key in keys]

    def reduced(self, deferred: Deferred, queries_digest: str) -> Iterator[Tables]:
        """Give what each part reduces to. Only new parts are read, here and one at a time."""
        _, parts, read, reduce = deferred
        known = {**self.cached, **self.newly_cached}
        keys = [task_cache.fingerprint(reduce, (part, queries_digest)) for part in parts]
        if new := {key: part for key, part in zip(keys, parts, strict=True) if key not in known}:
            log.info("records: %d of %d to read", len(new), len(parts))
        for key, part in new.items():
            known[key] = self.newly_cached[key] = task_cache.encoded(reduce(part, read(part)))
        return (task_cache.decoded(reduce, known[key]) for key in keys)

    def map_here(
        self, task: Callable[[Item], Answer], items: Sequence[Item], label: str, cpu_seconds: float
    ) -> list[Answer]:
        """Do tasks on this machine, where they may use its files."""
        # While other studies can use this process, one task is worth sending, even to a queue.
        frees_process = self._turns.are_wanted and self._pool.is_started
        worth = _WORTH_SENDING if frees_process or self._pool.is_ready else _WORTH_STARTING
        if self._workers > 1 and (len(items) > 1 or frees_process) and cpu_seconds >= worth:
            return self._in_order(self._in_pool(task, items, label), label, len(items))
        with _on_one_thread():
            return self._in_order(self._in_line(task, items), label, len(items))

    def _map_anywhere(
        self, task: Callable[[Item], Answer], items: Sequence[Item], label: str, cpu_seconds: float
    ) -> list[Answer]:
        self.connect()
        if self._cluster is None:
            return self.map_here(task, items, label, cpu_seconds)
        with self._cluster.explaining_failures(label):
            done = self._as_answered(self._cluster, task, dict(enumerate(items)))
            return self._in_order(done, label, len(items))

    def _in_order(self, done: Iterable[tuple[int, Answer]], label: str, count: int) -> list[Answer]:
        from tqdm import tqdm

        hidden = None if self._show_progress else True  # None: shown on a terminal only
        # Studies that overlap share one line.
        bar = tqdm(done, label, count, leave=False, delay=0.5, disable=hidden, position=0)
        by_index = dict(bar)
        return [by_index[index] for index in range(count)]

    def _in_line(
        self, task: Callable[[Item], Answer], items: Sequence[Item]
    ) -> Iterator[tuple[int, Answer]]:
        for index, item in enumerate(items):
            self._turns.stop_if_failed()
            yield index, task(item)

    def _in_pool(
        self, task: Callable[[Item], Answer], items: Sequence[Item], label: str
    ) -> Iterator[tuple[int, Answer]]:
        """Give answers as they come. If a worker dies, what is unfinished is tried once more."""
        waiting = dict(enumerate(items))
        for is_retry in (False, True):
            stops = self._pool.stops
            try:
                for index, answer in self._as_answered(self._pool, task, waiting):
                    del waiting[index]
                    yield index, answer
                return
            except BrokenExecutor:
                if self._pool.stops == stops:  # or another study has already started new workers
                    self._pool.stop()
                if is_retry:
                    raise PortcalError(
                        f"A worker process died twice during {label}. Is memory short? "
                        "Fewer --workers need less."
                    ) from None
                log.warning("a worker process died during %s; trying once more", label)
            except Exception:
                # The caller may go on, and the other tasks must not write to its files meanwhile.
                self._pool.stop()
                raise

    def _as_answered(
        self, workers: _Workers, task: Callable[[Item], Answer], items: Mapping[int, Item]
    ) -> Iterator[tuple[int, Answer]]:
        awaited = {workers.submit(task, item): index for index, item in items.items()}
        while awaited:
            with self._turns.waiting():
                done, _ = wait(awaited, _CHECK_SECONDS, FIRST_COMPLETED)
            if not done:
                workers.check()
            for future in done:
                yield awaited.pop(future), workers.answer(future)


def _on_one_thread() -> AbstractContextManager[object]:
    """Limit BLAS as in a worker, so that sums round alike wherever they are made."""
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)
