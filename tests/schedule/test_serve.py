"""The service with real jobs and a real mail server: on a clock of ours, and as a process."""

import logging
import os
import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import psutil
import pytest

from portcal import BusyError
from portcal.engine.core import Engine
from portcal.schedule.clock import Clock
from portcal.schedule.service import Service
from tests.support import PORTCAL, in_process, lighten_reports, pdf_text
from tests.unattended import (
    GREAT_EARTHQUAKE,
    SMALL_EARTHQUAKE,
    eventually,
    have_ended,
    mailer_of,
    write_catalogue,
)

pytestmark = pytest.mark.slow

ZONE_A = (
    "SELECT value FROM headlines WHERE (study, figure, subject) = ('seismic', 'load_factor', 'A')"
)
HOUR = 3600


class SkippingClock(Clock):
    """It moves only when it is told to."""

    def __init__(self):
        self._start, self._seconds, self.sleeps = datetime.now(UTC), 0, 0

    def now(self):
        return self._start + timedelta(seconds=self._seconds)

    def seconds(self):
        return self._seconds

    def sleep(self, seconds):
        self.sleeps += 1
        time.sleep(0.01)

    def skip(self, seconds):
        self._seconds += seconds

    def wait_until_idle(self):
        """The service sleeps only between jobs, and looks at everything between two sleeps."""
        enough = self.sleeps + 3
        eventually(lambda: self.sleeps >= enough)


@pytest.fixture
def clock():
    return SkippingClock()


@pytest.fixture
def serve(clock, caplog):
    """Start the service of the seismic study in a thread."""
    caplog.set_level(logging.INFO, "portcal")
    started = []

    def start(workspace):
        service = Service(Engine(workspace.path), clock, ["seismic"], workers=1)
        started.append((service, thread.submit(service.serve)))
        return service

    with ThreadPoolExecutor(1) as thread:
        yield start
        for service, serving in started:
            service.request_stop()
            service.request_stop()
            serving.result()


def nightly_in(hours):
    moment = datetime.now(UTC) + timedelta(hours=hours)
    return f'[schedule]\nat = "{moment:%H:%M}"\ntimezone = "UTC"\n'


def runs(workspace):
    return workspace.sql("SELECT trigger, status FROM runs").rows()


def job_of(process):
    """Wait for the process of a job, which is the child that is not a resource tracker."""

    def job():
        with suppress(psutil.NoSuchProcess):
            return next((c for c in process.children() if "popen_loky" in str(c.cmdline())), None)

    return eventually(job)


def test_a_dropped_catalogue_reaches_the_committee_as_a_pdf(
    reported, configure, mail_server, serve, clock, capfd, monkeypatch
):
    configure(reported, more=nightly_in(12))
    mailer_of(reported).send()
    monkeypatch.setenv("PORTCAL_MAIL_PASSWORD", "correct-horse-7741")
    before, inbox = reported.sql(ZONE_A).item(), reported.path / "inbox"
    write_catalogue(inbox / "great.csv", GREAT_EARTHQUAKE)
    write_catalogue(inbox / "small.csv", SMALL_EARTHQUAKE)
    (inbox / "minutes.txt").write_text("Nothing to see.")
    (inbox / "~$great.xlsx").write_text("lock")
    serve(reported)
    clock.wait_until_idle()
    assert len(mail_server.messages) == 1, "the files may still be growing"

    clock.skip(5)
    clock.wait_until_idle()
    after, (_, message) = reported.sql(ZONE_A).item(), mail_server.messages
    [pdf] = [part for part in message.iter_attachments() if part.get_filename() == "seismic.pdf"]
    assert f"from {before:.3f} to {after:.3f}" in message.get_body().get_content()
    assert pdf_text(pdf.get_content()) == "seismic by run 2"
    assert runs(reported) == [("manual", "succeeded"), ("inbox", "succeeded")]
    assert sorted(str(path.relative_to(inbox)) for path in inbox.rglob("*.*")) == [
        *("done/great.csv", "done/small.csv"),
        *("rejected/minutes.txt", "rejected/minutes.txt.reason.txt"),
        "~$great.xlsx",
    ]
    of_jobs = capfd.readouterr().err
    assert "bo@example.org delivered" in of_jobs and "correct-horse" not in of_jobs


def test_the_night_comes_at_the_last_good_time_and_once_for_all_that_were_slept_through(
    reported, serve, clock, caplog
):
    def edit(text):
        (reported.path / "portcal.toml").write_text(text)
        clock.wait_until_idle()

    def nights_after(hours):
        clock.skip(hours * HOUR)
        clock.wait_until_idle()
        return runs(reported).count(("nightly", "succeeded"))

    (reported.path / "portcal.toml").write_text(nightly_in(12))
    serve(reported)
    clock.wait_until_idle()
    edit(nightly_in(2))
    edit("[schedule]\nat = 2")
    assert "keeping the last good settings" in caplog.text
    assert [nights_after(hours) for hours in (1.9, 0.2, 12, 24 * 5)] == [0, 1, 1, 2]


def test_the_operator_hears_of_a_failed_a_killed_and_an_endless_job(
    reported, configure, mail_server, serve, clock
):
    settings = f"{nightly_in(12)}[seismic]\nfirst_year = 2100"
    configure(reported, [], settings, operator="op@example.org")
    service = serve(reported)
    service.request_night()
    clock.wait_until_idle()
    [error] = reported.sql("SELECT error FROM runs WHERE status = 'failed'")["error"]
    assert error in mail_server.messages[0].get_content()
    done = in_process(reported, "status")
    assert (done.returncode, f"Run 2 failed: {error}" in done.stdout) == (1, True)

    service.request_night()
    job_of(psutil.Process()).kill()
    clock.wait_until_idle()
    assert "killed by signal 9. Is memory short?" in mail_server.messages[1].get_content()

    with Engine(reported.path).store.writer("test"):  # for which the job would wait
        service.request_night()
        job_of(psutil.Process())
        clock.skip(6.1 * HOUR)
        clock.wait_until_idle()
    assert "the nightly job was interrupted" in mail_server.messages[2].get_content()


@pytest.fixture
def served(tmp_path):
    """Start `portcal serve` in a group of its own, as a terminal does. Its log is `log()`."""
    started, file = [], tmp_path / "serve.log"

    def start(workspace):
        (workspace.path / "portcal.toml").write_text(nightly_in(12))
        command = [
            PORTCAL,
            "serve",
            "--study=seismic",
            "--workers=1",
            "--workspace",
            workspace.path,
        ]
        with file.open("wb") as log:
            started.append(psutil.Popen(command, stderr=log, start_new_session=True))
        started[-1].log = lambda: file.read_text(encoding="utf-8")
        return started[-1]

    yield start
    for process in started:
        print(process.log())
        if process.poll() is None:
            process.kill()
            process.wait()


def test_nights_that_come_during_the_first_run_follow_it_as_one(new_workspace, served):
    service = served(lighten_reports(new_workspace))
    eventually(lambda: "starting a run (start)" in service.log())
    for _ in range(3):
        service.send_signal(signal.SIGUSR1)
    with pytest.raises(BusyError, match="another serve"):
        Service(Engine(new_workspace.path), Clock()).serve()
    eventually(lambda: "starting a run (nightly)" in service.log())
    service.terminate()
    assert service.wait(120) == 0

    first, second = new_workspace.sql("FROM runs").to_dicts()
    assert first["finished_at"] < second["started_at"] and second["status"] == "succeeded"
    assert all(re.match(r"\d{4}-\S+Z INFO \w", line) for line in service.log().splitlines())


def test_ctrl_c_while_a_job_starts_lets_it_finish(reported, served):
    service = served(reported)
    job = job_of(service)
    os.killpg(service.pid, signal.SIGINT)
    assert service.wait(120) == 0 and have_ended([job])
    assert all(" INFO " in line for line in service.log().splitlines())
    assert service.log().endswith("stopped\n")


@pytest.mark.parametrize("is_killed", [False, True], ids=["stopped", "killed"])
def test_a_service_leaves_no_waiting_job_behind(reported, served, is_killed):
    with Engine(reported.path).store.writer("test"):
        service = served(reported)
        job = job_of(service)
        eventually(lambda: "waiting for portcal test" in service.log())
        service.send_signal(signal.SIGKILL if is_killed else signal.SIGINT)
        if not is_killed:
            eventually(lambda: "stopping when the start job has ended" in service.log())
            service.terminate()
            assert service.wait(120) == 0 and "Traceback" not in service.log()
        eventually(lambda: have_ended([job]))
    assert not reported.status().is_serving
