"""A job in a process of its own, so that the service keeps none of its memory or its crashes."""

import multiprocessing
import signal
import time
from contextlib import suppress
from multiprocessing.connection import Connection

from portcal.engine import processes
from portcal.schedule import jobs, logs
from portcal.schedule.jobs import Job, Outcome

_SECONDS_TO_RECORD_INTERRUPTION = 10.0


class JobProcess:
    """Starts the job at once."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._started = time.monotonic()
        context = multiprocessing.get_context("spawn")
        self._answers, answering = context.Pipe(duplex=False)
        self._process = context.Process(target=_work, args=(job, answering))
        with answering, processes.script_hidden():
            self._process.start()

    @property
    def age_seconds(self) -> float:
        return time.monotonic() - self._started

    def outcome(self, wait_seconds: float) -> Outcome | None:
        """Give the outcome once the job has ended, and None until then."""
        if not self._answers.poll(wait_seconds):
            return None
        answer = None
        with self._answers, suppress(EOFError, OSError):
            answer = self._answers.recv()
        self._reap()
        code = self._process.exitcode or 0
        self._process.close()
        how = f"was killed by signal {-code}. Is memory short?" if code < 0 else "was interrupted."
        return answer or Outcome(failure=f"The process of the {self.job.occasion} job {how}")

    def interrupt(self) -> None:
        """End the job as Ctrl-C would, and by force if that does not do it."""
        self._process.terminate()
        self._reap()

    def _reap(self) -> None:
        self._process.join(_SECONDS_TO_RECORD_INTERRUPTION)
        self._process.kill()
        self._process.join()


def _work(job: Job, answering: Connection) -> None:
    processes.follow_parent()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logs.to_standard_error()
    with suppress(KeyboardInterrupt):
        answering.send(jobs.carry_out(job))
