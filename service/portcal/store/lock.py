"""Locks on the store's folder, and the note that says who its writer is.

The system releases the lock of a killed process, but the note stays behind. That is how the next
writer knows that there is something to recover.
"""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from portcal.errors import BusyError

log = logging.getLogger(__name__)

Role = Literal["writer", "mail", "serve"]

_QUIET_WAIT_SECONDS = 1.0


@contextmanager
def exclusive(folder: Path, role: Role, wait_seconds: float) -> Iterator[None]:
    """Be the only process in this role, or raise BusyError."""
    from filelock import FileLock, Timeout  # slow to import, and readers do not need it

    lock = FileLock(folder / f"{role}.lock")
    try:
        try:
            lock.acquire(timeout=min(wait_seconds, _QUIET_WAIT_SECONDS))
        except Timeout:
            if wait_seconds <= _QUIET_WAIT_SECONDS:
                raise
            log.warning("waiting for %s to finish", _occupant(folder, role))
            lock.acquire(timeout=wait_seconds)
    except Timeout:
        raise BusyError(f"{folder.parent} is in use by {_occupant(folder, role)}.") from None
    try:
        yield
    finally:
        lock.release()


def is_held(folder: Path, role: Role) -> bool:
    """Tell whether a live process has the role. It needs no right to write."""
    import fcntl  # Windows has none, and must get as far as being told to use WSL

    try:
        with (folder / f"{role}.lock").open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        pass
    return False


def writer_now(folder: Path) -> str | None:
    """Say who is writing, if anyone is."""
    return _occupant(folder, "writer") if is_held(folder, "writer") else None


def noted_at(folder: Path) -> datetime | None:
    """Give the time at which a writer began that has not finished, be it alive or dead."""
    try:
        return datetime.fromtimestamp(_note(folder).stat().st_mtime, UTC)
    except FileNotFoundError:
        return None


def leave_note(folder: Path, activity: str) -> None:
    since = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    text = f"portcal {activity} (process {os.getpid()}, since {since})"
    _note(folder).write_text(text, encoding="utf-8")


def remove_note(folder: Path) -> None:
    _note(folder).unlink(missing_ok=True)


def _note(folder: Path) -> Path:
    return folder / "writer.txt"


def _occupant(folder: Path, role: Role) -> str:
    if role != "writer":
        return {"mail": "another process that is sending mail", "serve": "another serve"}[role]
    try:
        return _note(folder).read_text(encoding="utf-8") or "another writer"
    except FileNotFoundError:
        return "another writer"
