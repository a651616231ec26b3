"""When the nightly run is due, and what `serve` leaves on disk for `status` to judge it by."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import msgspec
from apscheduler.triggers.cron import CronTrigger

from portcal.files import replacing
from portcal.settings import Schedule

_STATE_FILE = "serve.json"


@dataclass(frozen=True)
class ServiceState:
    """It outlasts `serve`, so that the nights after a crash count as overdue.

    Attributes:
        since: When `serve` took up its present schedule.
        fetch_failing_since: When the first of an unbroken series of fetches failed.
    """

    since: datetime
    fetch_failing_since: datetime | None = None
    fetch_error: str | None = None

    @classmethod
    def read(cls, folder: Path) -> ServiceState | None:
        try:
            return msgspec.json.decode((folder / _STATE_FILE).read_bytes(), type=cls)
        except (FileNotFoundError, msgspec.DecodeError):
            return None

    def write(self, folder: Path) -> None:
        with replacing(folder / _STATE_FILE) as draft:
            draft.write_bytes(msgspec.json.encode(self))


def next_after(schedule: Schedule, time: datetime) -> datetime:
    """Give the first nightly time that is later than this one, in UTC."""
    hour, minute = map(int, schedule.at.split(":"))
    trigger = CronTrigger(hour=hour, minute=minute, timezone=ZoneInfo(schedule.timezone))
    return trigger.get_next_fire_time(None, time + timedelta(microseconds=1)).astimezone(UTC)


def in_words(schedule: Schedule, time: datetime) -> str:
    return f"{time.astimezone(ZoneInfo(schedule.timezone)):%Y-%m-%d %H:%M} {schedule.timezone}"
