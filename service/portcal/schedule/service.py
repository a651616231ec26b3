"""The loop of `serve`: it watches the clock, the inbox and the settings, and runs jobs in turn."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from portcal import __version__
from portcal.engine.core import Engine
from portcal.errors import PortcalError
from portcal.schedule import nightly
from portcal.schedule.clock import Clock
from portcal.schedule.inbox import Inbox, InboxFile
from portcal.schedule.job_process import JobProcess
from portcal.schedule.jobs import JobOutcome, ServiceJob, Trigger
from portcal.schedule.mail import alerts
from portcal.schedule.mail.alerts import Alert
from portcal.schedule.mail.smtp import MailServerError
from portcal.schedule.nightly import ServiceState
from portcal.schedule.watched_settings import WatchedSettings
from portcal.store import lock

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.5
_SECONDS_TO_FINISH = 20.0
_LONGEST_JOB_SECONDS = 6 * 3600.0
_LONGEST_PAUSE = timedelta(hours=1)


class _Backoff:
    """Pauses after failures, which double from a minute up to an hour."""

    def __init__(self, clock: Clock) -> None:
        self.failures = 0
        self._clock, self._until = clock, 0.0

    @property
    def is_over(self) -> bool:
        return self._clock.seconds() >= self._until

    def note(self, *, has_failed: bool) -> None:
        self.failures = self.failures + 1 if has_failed else 0
        pause = min(30 * 2**self.failures, _LONGEST_PAUSE.total_seconds()) if has_failed else 0
        self._until = self._clock.seconds() + pause


class Service:
    """Serves one workspace until it is asked to stop."""

    def __init__(
        self, engine: Engine, clock: Clock, studies: Sequence[str] = (), workers: int | None = None
    ) -> None:
        self._engine, self._folder, self._clock = engine, engine.store.folder, clock
        self._studies, self._workers = tuple(studies), workers
        self._settings = WatchedSettings(engine.path / "portcal.toml")
        self._inbox = Inbox(engine.path / "inbox")
        self._state = ServiceState.read(self._folder) or ServiceState(clock.now())
        self._running: JobProcess | None = None
        self._waiting: set[Trigger] = {"start"}
        self._stop_requests = 0
        self._job_deadline = 0.0
        self._night_at = self._next_night()
        self._mail_at = clock.now() + _LONGEST_PAUSE
        self._alert: Alert | None = None
        self._inbox_pause, self._alert_pause = _Backoff(clock), _Backoff(clock)

    def serve(self) -> None:
        store = self._engine.store
        if store.published_file.exists():
            store.require()
        with store.explaining_disk_errors():
            self._folder.mkdir(parents=True, exist_ok=True)
            # The wait lets a `status` that is looking at the lock get out of the way.
            with lock.exclusive(self._folder, "serve", wait_seconds=1):
                log.info("portcal %s is serving %s", __version__, self._engine.path)
                self._take_up_schedule()
                try:
                    while not self._stop_requests:
                        self._tick()
                finally:
                    self._stop()

    def request_night(self) -> None:
        """Have the nightly run follow the job in hand. A signal's handler may call this."""
        self._waiting.add("nightly")

    def request_stop(self) -> None:
        """Likewise have `serve` return. A second request ends its wait for the job in hand."""
        self._stop_requests += 1

    def _tick(self) -> None:
        self._follow_settings()
        # However many nights a suspended machine has slept through, they give one run.
        if self._clock.now() >= self._night_at:
            self._night_at = self._next_night()
            self.request_night()
        arrivals = self._inbox.settled(self._clock.seconds())
        if self._running is None:
            self._send_alert()
            self._start_next(arrivals)
        if self._running is None:
            self._clock.sleep(_TICK_SECONDS)
        elif outcome := self._running.outcome(wait_seconds=_TICK_SECONDS):
            job, self._running = self._running.job, None
            self._conclude(job, outcome)
        elif self._clock.seconds() > self._job_deadline:
            log.error("interrupting a job that has taken %.0f hours", _LONGEST_JOB_SECONDS / 3600)
            self._running.interrupt()

    def _next_night(self) -> datetime:
        return nightly.next_after(self._settings.current.schedule, self._clock.now())

    def _follow_settings(self) -> None:
        before = self._settings.current
        if self._settings.refresh():
            now = self._settings.current
            if now.schedule != before.schedule:
                self._take_up_schedule()
            if now.mail != before.mail:
                self._waiting.add("edit")
                self._alert_pause.note(has_failed=False)

    def _take_up_schedule(self) -> None:
        self._night_at = self._next_night()
        self._keep_state(replace(self._state, since=self._clock.now()))
        self._log_next_night()

    def _start_next(self, arrivals: list[InboxFile]) -> None:
        if "start" in self._waiting:
            self._start("start")
        elif "nightly" in self._waiting:
            self._start("nightly")
        elif arrivals and self._inbox_pause.is_over:
            self._start("inbox", arrivals)
        elif "edit" in self._waiting:
            self._start("edit")
        elif self._settings.current.mail.host and self._clock.now() >= self._mail_at:
            self._start("retry")

    def _start(self, trigger: Trigger, arrivals: Sequence[InboxFile] = ()) -> None:
        self._waiting.discard(trigger)
        settings, path = self._settings.current, self._engine.path
        job = ServiceJob(trigger, path, settings, self._studies, self._workers, tuple(arrivals))
        self._job_deadline = self._clock.seconds() + _LONGEST_JOB_SECONDS
        try:
            self._running = JobProcess(job)
        except OSError as error:
            self._conclude(job, JobOutcome(failure=f"No process could be started: {error}"))

    def _conclude(self, job: ServiceJob, outcome: JobOutcome) -> None:
        now = self._clock.now()
        # At least hourly, since a `send` beside the service may have left something owed.
        self._mail_at = min(filter(None, [outcome.retry_mail_at, now + _LONGEST_PAUSE]))
        is_repeat = job.trigger == "inbox" and self._inbox_pause.failures > 0
        if job.trigger == "inbox":
            self._inbox_pause.note(has_failed=any(arrival.is_unchanged for arrival in job.arrivals))
        if outcome.has_fetched:
            since = (self._state.fetch_failing_since or now) if outcome.fetch_error else None
            self._keep_state(ServiceState(self._state.since, since, outcome.fetch_error))
        if outcome.failure:
            log.error("the %s job failed: %s", job.trigger, outcome.failure)
            with suppress(PortcalError):
                self._engine.store.require()  # which marks a killed job's run as interrupted
            if job.trigger in ("start", "nightly", "inbox") and not is_repeat:
                self._alert = Alert(now, outcome.failure)
                self._alert_pause.note(has_failed=False)
        if job.trigger == "nightly" and not self._stop_requests:
            self._log_next_night()

    def _send_alert(self) -> None:
        settings = self._settings.current
        if not (settings.mail.host and settings.mail.operator):
            self._alert = None
        if self._alert and self._alert_pause.is_over:
            try:
                alerts.send(self._alert, self._engine.path, settings)
            except PortcalError as error:
                is_final = isinstance(error, MailServerError) and error.refusal.is_final
                log.warning("the operator cannot be told%s. %s", "" if is_final else " yet", error)
                self._alert = None if is_final else self._alert
            else:
                log.info("told %s of the failure", settings.mail.operator)
                self._alert = None
            self._alert_pause.note(has_failed=self._alert is not None)

    def _stop(self) -> None:
        """Give the job in hand a little while to finish."""
        if running := self._running:
            log.info("stopping when the %s job has ended", running.job.trigger)
            deadline = self._clock.seconds() + _SECONDS_TO_FINISH
            while not (outcome := running.outcome(wait_seconds=_TICK_SECONDS)):
                if self._stop_requests > 1 or self._clock.seconds() > deadline:
                    log.warning("interrupting it; the next start makes up for it")
                    running.interrupt()
                    break
            else:
                self._conclude(running.job, outcome)
                self._send_alert()
        log.info("stopped")

    def _keep_state(self, state: ServiceState) -> None:
        self._state = state
        try:
            state.write(self._folder)
        except OSError as error:  # a full disk must not end the service
            log.warning("cannot write to %s: %s", self._folder, error.strerror)

    def _log_next_night(self) -> None:
        when = nightly.in_words(self._settings.current.schedule, self._night_at)
        log.info("the next nightly run is at %s", when)
