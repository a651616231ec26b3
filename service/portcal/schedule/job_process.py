"""A job in a process of its own, so that the service keeps none of its memory or its crashes."""

import os
import signal
from contextlib import suppress
from multiprocessing.connection import Connection

from loky.backend import get_context

from portcal.engine import processes
from portcal.schedule import jobs, logs
from portcal.schedule.jobs import JobOutcome, ServiceJob

_SECONDS_TO_RECORD_INTERRUPTION = 10.0


class JobProcess:
    """Starts the job at once."""

    def __init__(self, job: ServiceJob) -> None:
        self.job = job
        context = get_context("loky")
        self._answers, answering = context.Pipe(duplex=False)
        self._process = context.Process(target=_work, args=(job, answering, os.getpid()))
        with answering, processes.holding_back_ctrl_c():
            self._process.start()

    def outcome(self, wait_seconds: float) -> JobOutcome | None:
        """Give the outcome once the job has ended, and None until then."""
        if not self._answers.poll(wait_seconds):
            return None
        answer = None
        with self._answers, suppress(EOFError, OSError):
            answer = self._answers.recv()
        self._reap()
        how = _ending(self._process.exitcode or 0)
        return answer or JobOutcome(failure=f"The process of the {self.job.trigger} job {how}")

    def interrupt(self) -> None:
        """End the job as Ctrl-C would, and by force if that does not do it."""
        self._process.terminate()
        self._reap()

    def _reap(self) -> None:
        self._process.join(_SECONDS_TO_RECORD_INTERRUPTION)
        if self._process.is_alive():
            os.kill(self._process.pid, signal.SIGKILL)
        self._process.join()


def _ending(exit_code: int) -> str:
    if exit_code > 0:
        return f"ended with status {exit_code}. The log of serve may say why."
    if -exit_code in (0, signal.SIGTERM, signal.SIGHUP):
        return "was interrupted."
    hint = " Is memory short?" if -exit_code == signal.SIGKILL else ""
    return f"was killed by signal {-exit_code}.{hint}"


def _work(job: ServiceJob, answering: Connection, parent_id: int) -> None:
    processes.follow_parent(parent_id)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logs.to_standard_error()
    with suppress(KeyboardInterrupt):
        answering.send(jobs.run_job(job))
