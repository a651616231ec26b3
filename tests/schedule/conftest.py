import email
import email.policy
import json
import os
import subprocess

import pytest
from aiosmtpd.controller import Controller

from tests.support import PORTCAL
from tests.unattended import (
    GREAT_EARTHQUAKE,
    SMALL_EARTHQUAKE,
    eventually,
    free_port,
    with_small_reports,
    write_catalogue,
)


class MailServer:
    """A real SMTP server on loopback that keeps what it is sent."""

    def __init__(self):
        self.port = free_port()
        self.messages, self.recipients, self.refused = [], [], set()
        self.refusal = "450 Try later"
        self._controller = None

    def start(self, **options):
        self.stop()
        self._controller = Controller(
            self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=60, **options
        )
        self._controller.start()
        return self

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return self.refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        assert envelope.content.isascii()
        self.recipients.append(envelope.rcpt_tos)
        self.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        return "250 OK"


@pytest.fixture
def mail_server():
    server = MailServer().start()
    yield server
    server.stop()


@pytest.fixture
def configure(mail_server):
    """Give a workspace the mail server and, unless others are named, one committee of two."""
    loads = {"name": "Loads", "recipients": ["ann@example.org", "bo@example.org"]}

    def write(workspace, committees=(loads,), more="", **mail):
        usual = {"host": "127.0.0.1", "port": mail_server.port, "security": "none"}
        tables = [("[mail]", usual | {"sender": "portcal@example.org"} | mail)]
        tables += [("[[committee]]", each) for each in committees]
        text = "".join(
            f"{head}\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
            for head, table in tables
        )
        (workspace.path / "portcal.toml").write_text(f"{more}\n{text}", encoding="utf-8")

    return write


@pytest.fixture
def reported(built_once, copy_of):
    """A workspace after one run of the seismic study, with small reports."""
    return copy_of(built_once("small_reports", with_small_reports))


@pytest.fixture
def shaken(built_once, copy_of):
    """The same after a great earthquake (run 2), a small one (run 3) and a quiet run (4)."""

    def build(new):
        with_small_reports(new)
        for name, row in (("great", GREAT_EARTHQUAKE), ("small", SMALL_EARTHQUAKE)):
            new.ingest(write_catalogue(new.path / f"{name}.csv", row))
            new.run("seismic", workers=1)
        new.run("seismic")

    return copy_of(built_once("shaken", build))


class Served:
    """The real `serve` process, for the seismic study."""

    def __init__(self, workspace, log_file, environment):
        command = [PORTCAL, "serve", "--study", "seismic", "--workers", "1"]
        self._log_file = log_file
        with log_file.open("wb") as output:
            self.process = subprocess.Popen(
                [*command, "--workspace", workspace.path],
                stderr=output,
                env=os.environ | environment,
            )

    @property
    def log(self):
        return self._log_file.read_text(encoding="utf-8")

    def logs(self, text, times=1):
        """Wait until it has logged this."""
        eventually(lambda: self.log.count(text) >= times or self.process.poll() is not None)
        assert self.log.count(text) >= times, self.log

    def stop(self):
        self.process.terminate()
        assert self.process.wait(120) == 0
        assert self.log.endswith("stopped\n")
        assert "Traceback" not in self.log
        assert "has a fault" not in self.log


@pytest.fixture
def serve(tmp_path):
    started = []

    def start(workspace, **environment):
        started.append(Served(workspace, tmp_path / f"serve-{len(started)}.log", environment))
        started[-1].logs("the next nightly run is at")
        return started[-1]

    yield start
    for each in started:
        print(each.log)
        each.process.kill()
        each.process.wait()
