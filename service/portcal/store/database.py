"""The private database that portcal writes, and the copy that everyone reads.

DuckDB allows one writer or many readers, never both. So only the holder of the write lock opens
the private file, and each commit is followed by a copy to `results.duckdb`.
"""

import errno
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from portcal.errors import BusyError, InputError, PortcalError
from portcal.files import replacing
from portcal.store import lock, queries, schema

# Pinned so that SQL clients with an older DuckDB can open the published copy.
_STORAGE_VERSION = "v1.4.0"
# Every table takes whole blocks, and most are small. The default of 256 kB makes the file, and so
# each publication, several times as large.
_BLOCK_BYTES = 16384
_WAIT_SECONDS = 3600.0
_STRAGGLER_SECONDS = 5.0
_SPARE_BYTES = 2_000_000


class Store:
    """The database of one workspace. Making this object touches nothing on disk."""

    def __init__(self, workspace: Path) -> None:
        self.workspace = workspace
        self.folder = workspace / "store"
        self.private_file = self.folder / "portcal.duckdb"
        self.published_file = workspace / "results.duckdb"
        self._writing_thread: int | None = None
        self._is_whole = False  # whether the next writer would find nothing to mend
        # Opening is slow, so the writer keeps one connection for reading between transactions.
        self._kept: DuckDBPyConnection | None = None
        self._keeper = ExitStack()

    @contextmanager
    def writer(self, activity: str, wait_seconds: float = _WAIT_SECONDS) -> Iterator[None]:
        """Be the only writer of a store that exists, is up to date and is whole. May be nested."""
        if self._is_writer:
            yield
            return
        with self.explaining_disk_errors():
            self.folder.mkdir(parents=True, exist_ok=True)
            if not self._is_writable:
                raise PermissionError(errno.EACCES, "the folder is read-only")
            with lock.exclusive(self.folder, "writer", wait_seconds):
                self._writing_thread = threading.get_ident()
                try:
                    self._make_ready(activity)
                    yield
                except InputError:
                    self._remove_note_if_whole()
                    raise
                else:
                    self._remove_note_if_whole()
                finally:
                    self._close_kept()
                    self._writing_thread = None

    @contextmanager
    def transaction(self) -> Iterator[DuckDBPyConnection]:
        """Change the store as its writer, wholly or not at all, and publish the change."""
        assert self._is_writer
        if shortage := self.shortage_of_space():
            self._is_whole = False
            raise DiskError(shortage)
        self._close_kept()
        with _connect(self.private_file, read_only=False) as connection:
            connection.begin()
            yield connection
            was_whole, self._is_whole = self._is_whole, False
            connection.commit()
            connection.execute("CHECKPOINT")
        # Only now: copying a file that this process has open would drop DuckDB's lock on it.
        self._publish()
        self._is_whole = was_whole

    @contextmanager
    def reading(self) -> Iterator[DuckDBPyConnection]:
        """Read the latest committed state. It never waits for a writer."""
        if self._is_writer:
            if self._kept is None:
                self._kept = self._keeper.enter_context(connect_read_only(self.private_file))
            yield self._kept
        else:
            with self.reading_published() as connection:
                yield connection

    @contextmanager
    def reading_published(self) -> Iterator[DuckDBPyConnection]:
        """Read the published copy, on a connection that is the caller's alone."""
        with ExitStack() as stack:
            if sound := self._open_if_sound(stack):
                with self.explaining_disk_errors():
                    yield sound
                return
        self._mend_if_idle()
        with self.explaining_disk_errors(), self._open_published() as connection:
            if not schema.is_current(connection, self.workspace):
                raise PortcalError(
                    f"{self.workspace} is from an earlier portcal, and is read-only or busy. "
                    "Any command upgrades it once it can write there."
                )
            yield connection

    def faults(self) -> list[str]:
        return []

    @property
    def exists(self) -> bool:
        return self.private_file.exists() or self.published_file.exists()

    def require(self) -> None:
        """Refuse if the store does not exist. Mend it if its last writer was killed."""
        with self.reading():
            pass

    def shortage_of_space(self) -> str | None:
        """Say so if a change could be committed but then not published."""
        needed = 1.5 * self.private_file.stat().st_size + _SPARE_BYTES
        free = shutil.disk_usage(self.workspace).free
        if free >= needed:
            return None
        return (
            f"No space left for {self.workspace}: {free / 1e6:.1f} MB of its disk is free, and a "
            f"change needs {needed / 1e6:.1f} MB."
        )

    @contextmanager
    def explaining_disk_errors(self) -> Iterator[None]:
        """Turn the failures of files and of the database into a DiskError."""
        try:
            yield
        except OSError as error:
            where = f" ({error.filename})" if error.filename else ""
            cause = error.strerror or error
            raise DiskError(f"Cannot write to {self.workspace}: {cause}{where}.") from error
        except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
            raise DiskError(f"Cannot use the database in {self.workspace}: {error}") from error

    @property
    def _is_writer(self) -> bool:
        return self._writing_thread == threading.get_ident()

    @property
    def _is_writable(self) -> bool:
        # Root may write anywhere, but a folder with no write bit is meant to be left alone.
        return all(
            os.access(path, os.W_OK) and path.stat().st_mode & 0o222
            for path in (self.workspace, self.folder)
        )

    def _make_ready(self, activity: str) -> None:
        # The note of a writer that was cut short stays until what it left has been mended.
        cut_short_since = lock.noted_at(self.folder)
        self._is_whole = cut_short_since is None
        if self._is_whole:
            lock.leave_note(self.folder, activity)
        if not self.private_file.exists():
            self._create()
        with self.reading() as connection:
            is_current = schema.is_current(connection, self.workspace)
        if cut_short_since or not is_current:
            self._mend(cut_short_since, upgrade=not is_current)
        elif not self.published_file.exists():
            self._publish()
        lock.leave_note(self.folder, activity)
        self._is_whole = True

    def _mend(self, cut_short_since: datetime | None, *, upgrade: bool) -> None:
        with self.transaction() as connection:
            if upgrade:
                schema.upgrade(connection)
            queries.execute(connection, "service.mark_interrupted")
            queries.execute(connection, "service.mark_unreported", since=cut_short_since)

    def _close_kept(self) -> None:
        self._kept = None
        self._keeper.close()

    def _remove_note_if_whole(self) -> None:
        if self._is_whole:
            lock.remove_note(self.folder)

    def _create(self) -> None:
        if self.published_file.exists():
            raise InputError(
                f"{self.private_file} is missing. Restore it from a backup, or copy "
                f"{self.published_file.name} there and make it writable: it holds the same data."
            )
        with replacing(self.private_file) as draft:
            Path(f"{draft}.wal").unlink(missing_ok=True)
            with _connect(draft, read_only=False) as connection:
                connection.begin()
                schema.upgrade(connection, is_new=True)
                connection.commit()
                connection.execute("CHECKPOINT")

    def _publish(self) -> None:
        self._close_kept()
        with replacing(self.published_file) as draft:
            shutil.copyfile(self.private_file, draft)
            draft.chmod(0o444)
        # A client that opened the old copy for writing leaves a log that the new one would reject.
        Path(f"{self.published_file}.wal").unlink(missing_ok=True)

    def _open_if_sound(self, stack: ExitStack) -> DuckDBPyConnection | None:
        """Open the published copy, unless there may be something to mend first."""
        if lock.noted_at(self.folder) is None and self.published_file.exists():
            with suppress(duckdb.Error, OSError):
                connection = stack.enter_context(self._open_published())
                if schema.is_current(connection, self.workspace):
                    return connection
        return None

    def _mend_if_idle(self) -> None:
        """Finish what a killed writer left, or upgrade, so that a reader sees the truth."""
        if not self.private_file.exists() or not self._is_writable:
            return
        # A live writer will do it. On a full disk, the last published copy still serves.
        if not lock.is_held(self.folder, "writer"):
            with suppress(BusyError, DiskError), self.writer("recovery", wait_seconds=0.2):
                self._publish()

    @contextmanager
    def _open_published(self) -> Iterator[DuckDBPyConnection]:
        if not self.published_file.exists():
            raise InputError(
                f"There is no workspace at {self.workspace}. `portcal run` creates one; "
                "--workspace names another."
            )
        with ExitStack() as stack:
            try:
                connection = stack.enter_context(connect_read_only(self.published_file))
            except duckdb.IOException:
                # Some client has opened it for writing, which locks out other readers.
                scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
                copy = shutil.copyfile(self.published_file, scratch / self.published_file.name)
                connection = stack.enter_context(connect_read_only(copy))
            yield connection


class DiskError(PortcalError):
    """The disk is full or read-only, or a database file is damaged."""


@contextmanager
def connect_read_only(path: Path) -> Iterator[DuckDBPyConnection]:
    with _connect(path, read_only=True) as connection:
        yield connection


@contextmanager
def _connect(path: Path, *, read_only: bool) -> Iterator[DuckDBPyConnection]:
    """Attach the file to a new instance, as `connect(path)` can give one that is out of date."""
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "temp_directory": "",
    }
    with duckdb.connect(config=config) as connection:
        _attach(connection, path, read_only)
        connection.execute(
            "USE results; "
            "SET TimeZone = 'UTC'; SET Calendar = 'gregorian'; SET enable_progress_bar = false"
        )
        yield connection


def _attach(connection: DuckDBPyConnection, path: Path, read_only: bool) -> None:
    mode = "READ_ONLY" if read_only else f"STORAGE_VERSION '{_STORAGE_VERSION}'"
    if not read_only and not path.exists():
        mode += f", BLOCK_SIZE {_BLOCK_BYTES}"
    literal = str(path).replace("'", "''")
    deadline = time.monotonic() + _STRAGGLER_SECONDS
    while True:
        try:
            connection.execute(f"ATTACH '{literal}' AS results (TYPE duckdb, {mode})")
            return
        except duckdb.IOException as error:
            # The workers of a killed writer may keep the file open for a moment longer.
            if read_only or "Conflicting lock" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.1)
