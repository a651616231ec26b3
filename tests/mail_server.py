"""Fixtures for tests that send mail."""

import email
import email.policy
import json

import pytest
from aiosmtpd.controller import Controller

from tests.unattended import free_port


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
        tables += [("[[committee]]", committee) for committee in committees]
        text = "".join(
            f"{head}\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
            for head, table in tables
        )
        (workspace.path / "portcal.toml").write_text(f"{more}\n{text}", encoding="utf-8")

    return write
