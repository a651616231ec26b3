"""Decides who is sent which reports, sends them, and records how each delivery went.

A delivery is recorded as pending before it is tried, so none is forgotten. The store's write lock
is not held while talking to the server, so one that stalls holds up no other command.
"""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from email.message import EmailMessage
from pathlib import Path
from typing import Literal, NamedTuple

from portcal.engine import fingerprints
from portcal.engine.core import Engine
from portcal.engine.staleness import study_states
from portcal.errors import InputError, PortcalError
from portcal.report.contents import succeeded_run
from portcal.schedule.mail import drafts, messages, smtp
from portcal.schedule.mail.delivery_log import Delivery, DeliveryLog
from portcal.schedule.mail.messages import Message
from portcal.schedule.mail.smtp import Refusal
from portcal.settings import Committee, Settings
from portcal.settings_file import suggestion
from portcal.store import lock, queries

log = logging.getLogger(__name__)

_WAIT_SECONDS = 3600.0


class Addressee(NamedTuple):
    """The key of a delivery."""

    run_id: int
    committee: str
    recipient: str


@dataclass(frozen=True)
class Receipt:
    """What became of one delivery just now. `file` is the message that a dry run wrote."""

    run_id: int
    committee: str
    recipient: str
    status: Literal["delivered", "already_delivered", "failed", "dry_run"]
    error: str | None = None
    file: Path | None = None


class Mailer:
    """The mail of one workspace, under the settings of the moment at which this is made."""

    def __init__(self, engine: Engine, workers: int | None = None) -> None:
        self._engine, self._store, self._workers = engine, engine.store, workers
        self._settings = engine.settings()

    def send(
        self,
        run_id: int | None = None,
        committees: Collection[str] = (),
        *,
        again: bool = False,
        dry_run: bool = False,
    ) -> list[Receipt]:
        """Mail a run's reports, by default the current one's, however little has moved."""
        with self._store.reading() as connection:
            if succeeded_run(connection, run_id)["is_scenario"]:
                raise InputError(
                    f"Run {run_id} is a scenario, and its reports are never mailed. "
                    "`portcal compare --send` mails a comparison that has it."
                )
        chosen = chosen_committees(self._settings, committees)
        if run_id is None:
            self._warn_if_stale()
        if dry_run:
            wanted, served = self._addressees(run_id, chosen, again)
            return [*self._draft(wanted), *served]
        if not self._settings.mail.host:
            raise InputError(
                "There is no mail.host in portcal.toml, so the reports stay in reports/. "
                "--dry-run writes the messages as files."
            )
        with self._only_sender():
            with self._store.writer("send"):
                wanted, served = self._addressees(run_id, chosen, again)
                self._queue(wanted)
                due = self._messages(wanted)
            return [*self._deliver(due), *served]

    def process_queue(
        self, *, announce: bool, at_once: bool, even_final: bool = False
    ) -> datetime | None:
        """Do the mail of `serve`, and say when something should be tried again.

        Args:
            announce: Mail the current results to each committee for which they have moved enough.
            at_once: Try failed deliveries without waiting for their pause to end.
            even_final: Try those that were refused for good too, as the settings have changed.
        """
        if not self._settings.mail.host or not self._store.published_file.exists():
            return None
        is_automatic = self._settings.mail.mode == "automatic"
        with self._only_sender():
            with self._store.writer("send"):
                self._queue(self._news() if announce and is_automatic else [])
                if is_automatic:
                    self._record("supersede", self._outdated())
                owed, now = self._owed(even_final), datetime.now(UTC)
                due = self._messages([_key(one) for one in owed if at_once or one.retry_at <= now])
            if self._deliver(due):
                owed = self._owed()
        return min((delivery.retry_at for delivery in owed), default=None)

    def _warn_if_stale(self) -> None:
        with self._store.reading() as connection:
            states = study_states(connection, self._settings)
        if stale := [state.study for state in states if state.state == "stale"]:
            log.warning(
                "these reports lack the latest data or settings of %s; `portcal run` takes them in",
                ", ".join(stale),
            )

    def _addressees(
        self, run_id: int | None, committees: list[Committee], again: bool
    ) -> tuple[list[Addressee], list[Receipt]]:
        """Give those who are to get a run's reports, and receipts for those who have them."""
        wanted, served = [], []
        with self._log() as deliveries:
            run_id = deliveries.reporting_run(run_id)
            for committee in committees:
                if not deliveries.has_reports(committee, run_id):
                    log.warning("run %d has none of the studies of %s", run_id, committee.name)
                    continue
                have = (
                    set() if again else deliveries.recipients_with(committee, run_id, "delivered")
                )
                for recipient in dict.fromkeys(committee.recipients):
                    if recipient in have:
                        served.append(
                            Receipt(run_id, committee.name, recipient, "already_delivered")
                        )
                    else:
                        wanted.append(Addressee(run_id, committee.name, recipient))
        return wanted, served

    def _news(self) -> list[Addressee]:
        with self._log() as deliveries:
            run_id = deliveries.reporting_run()
            due = [
                committee
                for committee in self._settings.committee
                if deliveries.is_due(committee, run_id)
            ]
        return self._addressees(run_id, due, again=False)[0] if due else []

    def _outdated(self) -> list[Addressee]:
        """Give what is still owed of results that have moved since, or have been taken back."""
        with self._log() as deliveries:
            return [
                _key(delivery)
                for delivery in deliveries.owed()
                if deliveries.has_moved(
                    deliveries.committees[delivery.committee],
                    delivery.run_id,
                    deliveries.reporting_run(),
                )
            ]

    def _owed(self, even_final: bool = False) -> list[Delivery]:
        with self._log() as deliveries:
            return [one for one in deliveries.owed() if even_final or not one.is_final]

    def _queue(self, wanted: list[Addressee]) -> None:
        """Record deliveries as pending, in place of older ones and of those to former members."""
        newest = {
            (addressee.committee, addressee.recipient): addressee.run_id for addressee in wanted
        }
        with self._log() as deliveries:
            owed = [delivery for delivery in deliveries.rows if delivery.is_owed]
            obsolete = [
                _key(delivery)
                for delivery in owed
                if not deliveries.is_member(delivery)
                or delivery.run_id < newest.get((delivery.committee, delivery.recipient), 0)
            ]
        self._record(
            "queue", [addressee for addressee in wanted if addressee not in map(_key, owed)]
        )
        self._record("supersede", obsolete)

    def _deliver(self, due: list[Message]) -> list[Receipt]:
        receipts: list[Receipt] = []
        outage = None
        for message in due:
            try:
                if outage:  # waiting for the server again for each message would tell nothing
                    raise outage
                mail = self._compose(message)
                refusals = smtp.deliver(self._settings.mail, mail, message.recipients)
            except PortcalError as error:
                outage = error if isinstance(error, smtp.MailServerError) else None
                refusal = outage.refusal if outage else Refusal(str(error))
                refusals = dict.fromkeys(message.recipients, refusal)
            receipts += self._record_attempt(message, refusals)
        return receipts

    def _draft(self, wanted: list[Addressee]) -> Iterator[Receipt]:
        for number, message in enumerate(self._messages(wanted), start=1):
            stem, committee = f"run-{message.run_id:04d}-{number}", message.committee.name
            path = drafts.write(self._store, stem, committee, self._compose(message))
            for recipient in message.recipients:
                yield Receipt(message.run_id, committee, recipient, "dry_run", file=path)

    def _messages(self, wanted: list[Addressee]) -> list[Message]:
        """Group members by the reports that they got last, as the changes are told from those."""
        if not wanted:
            return []
        groups: dict[tuple[Committee, int, int | None], list[Addressee]] = defaultdict(list)
        with self._log() as deliveries:
            queued_at = {_key(delivery): delivery.queued_at for delivery in deliveries.owed()}
            for addressee in wanted:
                committee = deliveries.committees[addressee.committee]
                since = deliveries.last_received(
                    committee, addressee.recipient, before=addressee.run_id
                )
                groups[committee, addressee.run_id, since].append(addressee)
        return [
            Message(
                *group,
                recipients=tuple(addressee.recipient for addressee in members),
                # The same when a message is repeated because a crash lost the server's answer.
                identifier=fingerprints.digest(
                    f"{addressee} {queued_at.get(addressee)}" for addressee in sorted(members)
                ),
            )
            for group, members in groups.items()
        ]

    def _compose(self, message: Message) -> EmailMessage:
        # As the writer, so that no run replaces the files between rendering and reading them.
        with self._store.writer("send"):
            reports = self._engine.report(message.run_id, workers=self._workers)
            own_templates = self._engine.path / "templates"
            with self._store.reading() as connection:
                return messages.compose(connection, message, reports, self._settings, own_templates)

    def _record_attempt(self, message: Message, refusals: dict[str, Refusal]) -> list[Receipt]:
        receipts = []
        with self._store.writer("send"), self._store.transaction() as connection:
            for recipient in message.recipients:
                key = Addressee(message.run_id, message.committee.name, recipient)
                error, is_final = refusals.get(recipient, (None, False))
                queries.execute(
                    connection,
                    "service.record_attempt",
                    **key._asdict(),
                    error=error,
                    is_final=is_final,
                )
                receipts.append(Receipt(*key, "failed" if error else "delivered", error))
                outcome = f"failed. {error}" if error else "delivered"
                log.info("mail of run %d for %s to %s %s", *key, outcome)
        return receipts

    def _record(self, change: Literal["queue", "supersede"], keys: Iterable[Addressee]) -> None:
        if keys := list(keys):
            with self._store.writer("send"), self._store.transaction() as connection:
                for key in keys:
                    queries.execute(connection, f"service.{change}", **key._asdict())

    @contextmanager
    def _only_sender(self) -> Iterator[None]:
        with (
            self._store.explaining_disk_errors(),
            lock.exclusive(self._store.folder, "mail", _WAIT_SECONDS),
        ):
            yield

    @contextmanager
    def _log(self) -> Iterator[DeliveryLog]:
        """Read as the writer: after a crash, the published copy may lack the last delivery."""
        with self._store.writer("send"), self._store.reading() as connection:
            yield DeliveryLog(connection, self._settings)


def chosen_committees(settings: Settings, names: Collection[str]) -> list[Committee]:
    """Give the committees of these names, or all."""
    known = {committee.name: committee for committee in settings.committee}
    if not any(committee.recipients for committee in known.values()):
        raise InputError(
            "There is no [[committee]] with recipients in portcal.toml, so the reports stay "
            "in reports/."
        )
    for name in names:
        if name not in known:
            raise InputError(f"unknown committee {name}. The nearest is {suggestion(name, known)}.")
    return [committee for name, committee in known.items() if name in names or not names]


def _key(delivery: Delivery) -> Addressee:
    return Addressee(delivery.run_id, delivery.committee, delivery.recipient)
