"""The time, as the service sees it."""

import time
from datetime import UTC, datetime


class Clock:
    """The machine's. The service asks no other, so one that runs ahead can take its place."""

    def now(self) -> datetime:
        return datetime.now(UTC)

    def seconds(self) -> float:
        """Give a count for measuring spans, which no correction of the time moves."""
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)
