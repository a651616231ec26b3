"""Telling the operator that a run failed. It needs no database, as that may be what failed."""

import socket
import uuid
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from portcal import wording
from portcal.schedule import nightly
from portcal.schedule.mail import envelope, smtp
from portcal.settings import Settings


@dataclass(frozen=True)
class Alert:
    time: datetime
    cause: str


def send(alert: Alert, workspace: Path, settings: Settings) -> None:
    """Mail the operator in the first language of the reports, or raise MailServerError."""
    assert settings.mail.operator
    # Not the workspace's own wording, which may also be what failed.
    words = wording.load(settings.report.languages[0], "mail")
    facts = {
        "machine": socket.gethostname(),
        "workspace": workspace,
        "time": nightly.in_words(settings.schedule, alert.time),
    }
    body = f"{words('alert.what', **facts)}\n\n{alert.cause}\n\n{words('alert.next', **facts)}\n"
    to = [settings.mail.operator]
    message = envelope.message(
        settings.mail, to, words("alert.subject", **facts), body, uuid.uuid4().hex
    )
    for refusal in smtp.deliver(settings.mail, message, to).values():
        raise smtp.MailServerError(*refusal)
