"""Fires once a night."""

import threading
from datetime import datetime
from typing import Self

from apscheduler.schedulers.background import BackgroundScheduler

from portcal.schedule import nightly
from portcal.settings import Schedule

_JOB = "nightly"


class NightlyTimer:
    """It only notes that a night is due, so firing during a run is kept until that has ended."""

    def __init__(self) -> None:
        self._scheduler = BackgroundScheduler(timezone="UTC")
        self._is_due = threading.Event()

    def __enter__(self) -> Self:
        self._scheduler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._scheduler.shutdown()

    def set(self, schedule: Schedule) -> None:
        self._scheduler.add_job(
            self.fire,
            nightly.trigger(schedule),
            id=_JOB,
            replace_existing=True,
            coalesce=True,
            misfire_grace_time=None,  # by default, a job that is a second late is dropped
        )

    @property
    def next_fire_time(self) -> datetime:
        return self._scheduler.get_job(_JOB).next_run_time

    def fire(self) -> None:
        self._is_due.set()

    def has_fired(self) -> bool:
        """Tell whether it has fired since this was last asked."""
        # The scheduler's own sleep takes no notice of a suspended machine or a corrected clock.
        self._scheduler.wakeup()
        if not self._is_due.is_set():
            return False
        self._is_due.clear()
        return True
