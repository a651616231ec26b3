"""The record of mail: who has which reports, who is still owed them, and who is due new ones."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from duckdb import DuckDBPyConnection

from portcal import studies
from portcal.report import changes, contents
from portcal.report.outline import printed_with
from portcal.settings import Committee, Settings
from portcal.store import queries

_FIRST_PAUSE = timedelta(minutes=1)
_MOST_DOUBLINGS = 8


@dataclass(frozen=True)
class Delivery:
    """A row of the `deliveries` view."""

    run_id: int
    committee: str
    recipient: str
    status: Literal["pending", "delivered", "failed", "superseded"]
    queued_at: datetime
    attempts: int
    attempted_at: datetime | None
    error: str | None
    is_final: bool

    @property
    def is_owed(self) -> bool:
        return self.status in ("pending", "failed")

    @property
    def retry_at(self) -> datetime:
        """The pause doubles with each failure, from a minute to about four hours."""
        if self.status == "pending" or self.attempted_at is None:
            return self.queued_at
        return self.attempted_at + _FIRST_PAUSE * 2 ** min(self.attempts - 1, _MOST_DOUBLINGS)


class DeliveryLog:
    """The deliveries as they stand, seen through the present settings."""

    def __init__(self, connection: DuckDBPyConnection, settings: Settings) -> None:
        self.rows = [Delivery(**row) for row in queries.rows(connection, "service.deliveries")]
        self.committees = {committee.name: committee for committee in settings.committee}
        self._connection = connection
        self._min_change = settings.mail.min_change

    def reporting_run(self, run_id: int | None = None) -> int:
        """Give the run whose reports stand for this one, by default for the current one."""
        run = contents.succeeded_run(self._connection, run_id)
        return contents.lineage(self._connection, run["run_id"]).first_run_id

    def owed(self) -> list[Delivery]:
        return [delivery for delivery in self.rows if delivery.is_owed and self.is_member(delivery)]

    def is_member(self, delivery: Delivery) -> bool:
        committee = self.committees.get(delivery.committee)
        return committee is not None and delivery.recipient in committee.recipients

    def recipients_with(self, committee: Committee, run_id: int, *statuses: str) -> set[str]:
        return {
            delivery.recipient
            for delivery in self.rows
            if (delivery.committee, delivery.run_id) == (committee.name, run_id)
            and delivery.status in statuses
        }

    def last_delivered(self, committee: Committee) -> int | None:
        """Give the latest run whose reports reached any member."""
        return max((delivery.run_id for delivery in self._delivered(committee)), default=None)

    def last_received(self, committee: Committee, recipient: str, before: int) -> int | None:
        """Give the latest earlier run whose reports reached this member."""
        runs = (
            delivery.run_id
            for delivery in self._delivered(committee)
            if delivery.recipient == recipient
        )
        return max((run_id for run_id in runs if run_id < before), default=None)

    def has_newcomer(self, committee: Committee) -> bool:
        """Tell whether a committee that has been mailed has a member who never was."""
        served = {delivery.recipient for delivery in self._delivered(committee)}
        return bool(served) and not served >= set(committee.recipients)

    def has_reports(self, committee: Committee, run_id: int) -> bool:
        results = queries.rows(self._connection, "runs.results", run_id=run_id)
        return any(row["study"] in studies_of(committee) for row in results)

    def is_due(self, committee: Committee, run_id: int) -> bool:
        """Tell whether a run has news for a committee. Small steps add up until it has."""
        last = self.last_delivered(committee)
        return self.has_reports(committee, run_id) and (
            last is None or self.has_moved(committee, last, run_id)
        )

    def has_moved(self, committee: Committee, before: int, after: int) -> bool:
        """Tell whether a figure has moved by `mail.min_change`, or any verdict has changed."""
        [moved] = queries.rows(
            self._connection,
            "service.moved_figures",
            before=before,
            after=after,
            studies=studies_of(committee),
            min_change=self._min_change,
        )
        if moved["count"] or before == after:
            return moved["count"] > 0
        verdicts = changes.changed_verdicts(self._connection, before, after, studies.outlines())
        return any(verdict.study in studies_of(committee) for verdict in verdicts)

    def _delivered(self, committee: Committee) -> list[Delivery]:
        wanted = (committee.name, "delivered")
        return [
            delivery for delivery in self.rows if (delivery.committee, delivery.status) == wanted
        ]


def studies_of(committee: Committee) -> list[str]:
    """Give the studies in a committee's PDFs. A study and its review share one."""
    return printed_with(committee.studies, studies.outlines())
