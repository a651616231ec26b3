"""Mailing a comparison on request. It is never queued, so `serve` neither sends nor repeats it."""

import uuid
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from email.message import EmailMessage
from pathlib import Path
from typing import Literal

from portcal import __version__
from portcal.engine import comparing
from portcal.engine.core import Engine
from portcal.errors import InputError
from portcal.report.comparison import documents
from portcal.report.comparison.gathering import SideBySide
from portcal.schedule.mail import drafts, envelope, smtp
from portcal.schedule.mail.delivery_log import studies_of
from portcal.schedule.mail.mailer import chosen_committees
from portcal.settings import Committee, Settings
from portcal.store.run_names import RunReference

_XLSX = "vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@dataclass(frozen=True)
class ComparisonReceipt:
    """What became of one recipient's copy. `file` is the message that a dry run wrote."""

    committee: str
    recipient: str
    status: Literal["delivered", "failed", "dry_run"]
    error: str | None = None
    file: Path | None = None


def send(
    engine: Engine, runs: Sequence[RunReference], committees: Collection[str], dry_run: bool
) -> list[ComparisonReceipt]:
    """Give each committee the comparison of the studies that it follows, in its own language."""
    settings = engine.settings()
    chosen = [one for one in chosen_committees(settings, committees) if one.recipients]
    if not (dry_run or settings.mail.host):
        raise InputError(
            "There is no mail.host in portcal.toml. --dry-run writes the messages as files."
        )
    # All are made first, so that a fault in one committee's copy leaves nothing half sent.
    messages = [
        _message(
            comparing.side_by_side(engine.store, runs, committee.language, studies_of(committee)),
            committee,
            settings,
        )
        for committee in chosen
    ]
    receipts = []
    for number, (committee, message) in enumerate(zip(chosen, messages, strict=True), start=1):
        recipients = list(dict.fromkeys(committee.recipients))
        if dry_run:
            path = drafts.write(engine.store, f"comparison-{number}", committee.name, message)
            receipts += [
                ComparisonReceipt(committee.name, to, "dry_run", file=path) for to in recipients
            ]
            continue
        try:
            refusals = smtp.deliver(settings.mail, message, recipients)
        except smtp.MailServerError as error:
            refusals = dict.fromkeys(recipients, error.refusal)
        receipts += [
            ComparisonReceipt(committee.name, to, "failed", refusals[to].reason)
            if to in refusals
            else ComparisonReceipt(committee.name, to, "delivered")
            for to in recipients
        ]
    return receipts


def _message(compared: SideBySide, committee: Committee, settings: Settings) -> EmailMessage:
    words, pairs = compared.words, zip(compared.labels, compared.standings, strict=True)
    paragraphs = [
        words("compare.mail.greeting", committee=committee.name),
        words("compare.mail.opening"),
        "\n".join(words("compare.mail.item", name=name, standing=kind) for name, kind in pairs),
        *[words("compare.note.scenario")] * any(run["is_scenario"] for run in compared.runs),
        words("compare.mail.closing", version=__version__),
    ]
    message = envelope.message(
        settings.mail,
        list(dict.fromkeys(committee.recipients)),
        words(
            "compare.mail.subject",
            committee=committee.name,
            names=words("comma").join(compared.labels),
        ),
        "\n\n".join(paragraphs) + "\n",
        uuid.uuid4().hex,
    )
    page = documents.page(compared, committee.title or settings.report.title)
    message.add_attachment(page, "application", "pdf", filename="comparison.pdf")
    workbook = documents.workbook(compared)
    message.add_attachment(workbook, "application", _XLSX, filename="comparison.xlsx")
    return message
