"""What the service does on each trigger: take in, fetch, run, mail."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from portcal.engine import outcomes
from portcal.engine.core import Engine
from portcal.errors import InputError, PortcalError, explained
from portcal.schedule import inbox, nightly
from portcal.schedule.inbox import InboxFile
from portcal.settings import Settings

if TYPE_CHECKING:
    from portcal.ingest.storing import Ingested

log = logging.getLogger(__name__)

Trigger = Literal["start", "nightly", "inbox", "retry", "edit"]

_RUN_TRIGGERS = ("start", "catch-up", "nightly", "inbox")


@dataclass(frozen=True)
class ServiceJob:
    """`retry` and `edit`, after a change of the mail settings, only process the mail queue."""

    trigger: Trigger
    workspace: Path
    settings: Settings
    studies: tuple[str, ...] = ()
    workers: int | None = None
    arrivals: tuple[InboxFile, ...] = ()


@dataclass
class JobOutcome:
    """What the service must know of a job. `failure` is for the operator."""

    failure: str | None = None
    has_fetched: bool = False
    fetch_error: str | None = None
    retry_mail_at: datetime | None = None


def run_job(job: ServiceJob) -> JobOutcome:
    """Do a job. What fails is told in the outcome, and the mail queue is processed anyway."""
    engine, outcome = Engine(job.workspace, job.settings), JobOutcome()
    has_news = False
    with _noting_failure(outcome):
        if job.trigger == "inbox":
            has_news = _take_in(engine, job, outcome)
        elif job.trigger == "nightly":
            has_news = _night(engine, job, outcome, "nightly")
        elif job.trigger == "start":
            has_news = _resume(engine, job, outcome)

    if job.settings.mail.host:
        from portcal.schedule.mail.mailer import Mailer

        try:
            outcome.retry_mail_at = Mailer(engine, job.workers).process_queue(
                announce=has_news, at_once=job.trigger != "retry", even_final=job.trigger == "edit"
            )
        except Exception as error:
            log.error("mail failed: %s", explained(error))
    return outcome


def _resume(engine: Engine, job: ServiceJob, outcome: JobOutcome) -> bool:
    """Make up for what happened while the service was down."""
    with engine.writer("serve"), engine.store.reading() as connection:
        last = outcomes.last_run(connection)
    if last is None:
        return _run(engine, job, outcome, "start")
    missed = nightly.next_after(job.settings.schedule, last.started_at)
    if missed <= datetime.now(UTC):
        log.info("nights were missed from %s", nightly.in_words(job.settings.schedule, missed))
        return _night(engine, job, outcome, "catch-up")
    if last.status != "succeeded" or last.report_error:
        return _run(engine, job, outcome, "start")
    # It may have been stopped between a run and its mail. A run by hand waits for the night.
    return last.trigger in _RUN_TRIGGERS


def _night(engine: Engine, job: ServiceJob, outcome: JobOutcome, trigger: str) -> bool:
    if job.settings.fetch.nightly:
        outcome.has_fetched = True
        try:
            _log_ingested(engine.fetch())
        except Exception as error:
            outcome.fetch_error = explained(error)
            log.warning("fetch failed, so the run uses what is stored. %s", outcome.fetch_error)
    return _run(engine, job, outcome, trigger)


def _take_in(engine: Engine, job: ServiceJob, outcome: JobOutcome) -> bool:
    taken, refused = _ingest(engine, job.arrivals)
    for arrival, reason in refused.items():
        log.warning("rejected %s: %s", arrival.path.name, reason)
        inbox.reject(arrival, reason)
    has_news = bool(taken) and _run(engine, job, outcome, "inbox")
    # Only now, so that after a crash the files are still there to cause their run.
    for arrival in taken:
        inbox.accept(arrival)
    return has_news


def _ingest(
    engine: Engine, arrivals: Sequence[InboxFile]
) -> tuple[list[InboxFile], dict[InboxFile, str]]:
    """Store each file by itself. A refused one is tried again if it may have needed a later one."""
    taken: list[InboxFile] = []
    refused: dict[InboxFile, str] = {}
    waiting = list(arrivals)
    # A fault of the workspace itself must show here, and not be blamed on a file.
    with engine.writer("ingest"):
        while waiting:
            arrival = waiting.pop(0)
            if not arrival.is_unchanged:
                continue
            if reason := _refusal(engine, arrival.path):
                refused[arrival] = reason
            else:
                taken.append(arrival)
                waiting, refused = [*waiting, *refused], {}
    return taken, refused


def _refusal(engine: Engine, path: Path) -> str | None:
    """Ingest a file, or give the reason why not. A full disk is not its fault, and raises."""
    from portcal.ingest.source import Options

    try:
        with engine.store.explaining_disk_errors():
            for ingested in engine.ingest([path], Options()):
                _log_ingested(ingested)
    except Exception as error:
        if isinstance(error, PortcalError) and not isinstance(error, InputError):
            raise
        return explained(error)
    return None


def _run(engine: Engine, job: ServiceJob, outcome: JobOutcome, trigger: str) -> bool:
    """Run, and tell whether there are results with reports."""
    log.info("starting a run (%s)", trigger)
    with _noting_failure(outcome):
        result = engine.run(job.studies, workers=job.workers, trigger=trigger)
        log.info("run %d %s", result.run_id, outcomes.work_done(result))
        if result.reports is None:
            raise PortcalError(f"Run {result.run_id} has no reports: {result.report_error}")
        if result.reports.rendered:
            log.info("reports are in %s", result.reports.folder)
    return outcome.failure is None


def _log_ingested(file: "Ingested") -> None:
    if file.status == "stored":
        skipped = sum(group.count for group in file.skipped)
        counts = f"{file.new} new, {file.revised} revised, {skipped} skipped"
        log.info("ingest %s: %s (%s): %s", file.ingest_id, file.file_name, file.kind, counts)
    else:
        log.info("%s holds nothing new", file.file_name)
    for warning in file.warnings:
        log.warning("%s: %s", file.file_name, warning)


@contextmanager
def _noting_failure(outcome: JobOutcome) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        outcome.failure = outcome.failure or explained(error)
