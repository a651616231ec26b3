"""The real `serve` process, with a real mail server."""

import re
import signal
from datetime import UTC, datetime, timedelta

import psutil

from portcal import Workspace
from tests.support import lighten_reports, pdf_text, portcal, without_appendices
from tests.unattended import (
    GREAT_EARTHQUAKE,
    SMALL_EARTHQUAKE,
    eventually,
    have_ended,
    mailer_of,
    write_catalogue,
)

ZONE_A = (
    "SELECT value FROM headlines WHERE (study, figure, subject) = ('seismic', 'load_factor', 'A')"
)


def nightly_at(time):
    return f'[schedule]\nat = "{time:%H:%M}"\ntimezone = "UTC"\n'


def far_off():
    return nightly_at(datetime.now(UTC) + timedelta(hours=12))


def runs(workspace):
    return workspace.sql("SELECT trigger, status FROM runs").rows()


def job_of(served):
    """Wait for the process of a job, which is the child that is not a resource tracker."""
    children = psutil.Process(served.process.pid).children
    return eventually(lambda: [each for each in children() if "popen_loky" in str(each.cmdline())])[
        0
    ]


def test_a_dropped_catalogue_reaches_the_committee_as_a_pdf(
    reported, configure, mail_server, serve
):
    configure(reported, more=far_off())
    mailer_of(reported).send()
    without_appendices(reported, "seismic")
    before, inbox = reported.sql(ZONE_A).item(), reported.path / "inbox"
    served = serve(reported, PORTCAL_MAIL_PASSWORD="correct-horse-7741")

    write_catalogue(inbox / "great.csv", GREAT_EARTHQUAKE)
    write_catalogue(inbox / "small.csv", SMALL_EARTHQUAKE)
    (inbox / "minutes.txt").write_text("Nothing to see.")
    (inbox / "~$great.xlsx").write_text("lock")
    served.logs("bo@example.org delivered")

    after, message = reported.sql(ZONE_A).item(), mail_server.messages[1]
    [pdf] = [each for each in message.iter_attachments() if each.get_filename() == "seismic.pdf"]
    assert f"from {before:.3f} to {after:.3f}" in message.get_body().get_content()
    assert f"{after:.3f}" in pdf_text(pdf.get_content())
    assert runs(reported) == [("manual", "succeeded"), ("inbox", "succeeded")]
    assert sorted(str(each.relative_to(inbox)) for each in inbox.rglob("*.*")) == [
        *("done/great.csv", "done/small.csv"),
        *("rejected/minutes.txt", "rejected/minutes.txt.reason.txt"),
        "~$great.xlsx",
    ]

    served.process.send_signal(signal.SIGUSR1)
    served.logs("run 3 found every result already computed")
    served.stop()
    assert len(mail_server.messages) == 2
    assert "correct-horse" not in served.log
    assert all(re.match(r"\d{4}-\S+Z [A-Z]+ \w", line) for line in served.log.splitlines())


def test_the_clock_starts_a_run_at_an_edited_time(reported, serve):
    settings = reported.path / "portcal.toml"
    settings.write_text(far_off())
    served = serve(reported, TZ="America/Lima")
    second = portcal(reported, "serve")
    assert (second.returncode, "another serve" in second.stderr) == (1, True)

    settings.write_text(nightly_at(datetime.now(UTC) + timedelta(seconds=70)))
    served.logs("the next nightly run is at", times=2)
    settings.write_text("[schedule]\nat = 2")
    served.logs("keeping the last good settings")
    served.logs("run 2 found every result already computed")
    served.stop()
    assert runs(reported) == [("manual", "succeeded"), ("nightly", "succeeded")]


def test_a_night_that_comes_during_a_run_follows_it(tmp_path, serve):
    workspace = Workspace(tmp_path / "new")
    lighten_reports(workspace)
    (workspace.path / "portcal.toml").write_text(far_off())
    served = serve(workspace)
    served.logs("starting a run (start)")
    for _ in range(3):
        served.process.send_signal(signal.SIGUSR1)
    served.logs("starting a run (nightly)")
    served.stop()
    first, second = workspace.sql("FROM runs").to_dicts()
    assert first["finished_at"] < second["started_at"]
    assert second["status"] == "succeeded"


def test_the_operator_hears_of_a_failure_and_of_a_killed_job(
    reported, configure, mail_server, serve
):
    configure(reported, [], f"{far_off()}[seismic]\nfirst_year = 2100", operator="op@example.org")
    served = serve(reported)
    served.process.send_signal(signal.SIGUSR1)
    served.logs("told op@example.org")
    [error] = reported.sql("SELECT error FROM runs WHERE status = 'failed'")["error"]
    assert error in mail_server.messages[0].get_content()
    done = portcal(reported, "status")
    assert (done.returncode, f"Run 2 failed: {error}" in done.stdout) == (1, True)

    served.process.send_signal(signal.SIGUSR1)
    job_of(served).kill()
    served.logs("told op@example.org", times=2)
    assert "killed by signal 9" in mail_server.messages[1].get_content()
    served.stop()


def test_a_stopped_or_killed_service_leaves_no_job_behind(reported, serve):
    (reported.path / "portcal.toml").write_text(far_off())
    with reported._engine.store.writer("test"):
        for stop in (signal.SIGKILL, signal.SIGINT):
            served = serve(reported)
            served.logs("waiting for portcal test")
            job = job_of(served)
            served.process.send_signal(stop)
            if stop == signal.SIGINT:
                served.logs("stopping when the start job has ended")
                served.stop()
            eventually(lambda job=job: have_ended([job]))
    assert not reported.status().is_serving
