"""The private database that portcal writes, and the copy that everyone reads.

DuckDB allows one writer or many readers, never both. So only the holder of the write lock opens
the private file, and each commit is followed by a copy to `results.duckdb`.
"""

import errno
import os
import shlex
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from portcal.errors import BusyError, InputError, PortcalError
from portcal.files import replacing
from portcal.store import integrity, lock, queries, schema
from portcal.store.connections import (
    connect_read_only,
    connect_to_write,
    copy_database,
    has_outgrown_its_blocks,
)

_WAIT_SECONDS = 3600.0
_SPARE_BYTES = 2_000_000
_FAULTS = {
    "missing": "is missing",
    "damaged": "is damaged or was changed from outside",
    "older": "lacks runs or ingests that the published copy has",
}


class Store:
    """The database of one workspace. Making this object touches nothing on disk."""

    def __init__(self, workspace: Path) -> None:
        if sys.platform == "win32":
            raise PortcalError("A workspace needs Linux. On Windows, run portcal under WSL.")
        self.workspace = workspace
        self.folder = workspace / "store"
        self.private_file = self.folder / "portcal.duckdb"
        self.published_file = workspace / "results.duckdb"
        self._checksum_file = self.folder / "published.crc"
        self._scratch_folder = self.folder / "scratch"
        self.checksum: str | None = None  # of the private file, when last known to be sound
        self._writing_thread: int | None = None
        self._is_whole = False  # whether the next writer would find nothing to recover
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
                    self._compact_if_outgrown()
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
        if integrity.checksum(self.private_file) != self.checksum:
            raise DiskError(self._refusal("damaged"))
        was_whole = self._is_whole
        try:
            with connect_to_write(self.private_file) as connection:
                connection.begin()
                yield connection
                self._is_whole = False
                connection.commit()
                connection.execute("CHECKPOINT")
        except BaseException:
            # Even a change that is rolled back may leave its bytes in the file's free blocks.
            before, self.checksum = self.checksum, integrity.checksum(self.private_file)
            if self.checksum != before:
                self._checksum_file.unlink(missing_ok=True)
            raise
        # Only now: copying a file that this process has open would drop DuckDB's lock on it.
        self._publish()
        self._is_whole = was_whole

    @contextmanager
    def scratch(self) -> Iterator[DuckDBPyConnection]:
        """Give the writer a copy of the store to change at will. Nothing in it is kept."""
        assert self._is_writer
        if shortage := self.shortage_of_space():
            raise DiskError(shortage)
        self._close_kept()
        self._scratch_folder.mkdir(exist_ok=True)
        try:
            copy = shutil.copyfile(self.private_file, self._scratch_folder / "portcal.duckdb")
            with connect_to_write(copy) as connection:
                connection.begin()
                yield connection
        finally:
            shutil.rmtree(self._scratch_folder, ignore_errors=True)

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
        self._recover_if_idle()
        with self.explaining_disk_errors(), self._open_published() as connection:
            if not schema.is_current(connection, self.workspace):
                raise PortcalError(
                    f"{self.workspace} is from an earlier portcal, and is read-only or busy. "
                    "Any command upgrades it once it can write there."
                )
            yield connection

    def compact(self) -> None:
        """Write the store afresh, since DuckDB does not give back the space of deleted rows."""
        assert self._is_writer
        self._close_kept()
        was_whole, self._is_whole = self._is_whole, False
        with replacing(self.private_file) as draft:
            Path(f"{draft}.wal").unlink(missing_ok=True)
            copy_database(self.private_file, draft)
        self._publish()
        self._is_whole = was_whole

    def faults(self) -> list[str]:
        """Describe any damage to the two files. A damaged copy is published again if it can be."""
        is_busy, published = lock.is_held(self.folder, "writer"), self._last_published()
        finding = "sound" if is_busy else self._examine()
        if (is_busy, published) != (lock.is_held(self.folder, "writer"), self._last_published()):
            return []  # a writer came between, and examined the files itself
        if finding == "copy_damaged":
            self._recover_if_idle()
            cure = "has been" if self._examine() == "sound" else "could not be"
            return [f"{self.published_file} was missing or damaged, and {cure} published again."]
        return [self._refusal(finding)] if finding in _FAULTS else []

    @property
    def exists(self) -> bool:
        return self.private_file.exists() or self.published_file.exists()

    def require(self) -> None:
        """Refuse if the store does not exist. Recover it if its last writer was killed."""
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
        finding = self._require_sound()
        shutil.rmtree(self._scratch_folder, ignore_errors=True)  # a killed writer leaves it
        # The note of a writer that was cut short stays until its work has been recovered.
        cut_short_since = lock.noted_at(self.folder)
        self._is_whole = cut_short_since is None
        if self._is_whole:
            lock.leave_note(self.folder, activity)
        if not self.private_file.exists():
            self._create()
            self._publish()
        with self.reading() as connection:
            is_current = schema.is_current(connection, self.workspace)
        if cut_short_since or not is_current:
            with self.transaction() as connection:
                if not is_current:
                    schema.upgrade(connection)
                queries.execute(connection, "service.mark_interrupted")
                queries.execute(connection, "service.mark_unreported", since=cut_short_since)
        elif finding != "sound":
            self._publish()
        lock.leave_note(self.folder, activity)
        self._is_whole = True

    def _compact_if_outgrown(self) -> None:
        """The work is done and stored, so if there is no room for this it can wait."""
        with suppress(OSError, duckdb.IOException):
            if has_outgrown_its_blocks(self.private_file):
                self.compact()

    def _examine(self) -> integrity.Finding:
        # A writer that was cut short may have changed the file since.
        expected = None if lock.noted_at(self.folder) else self._last_published()
        return integrity.examine(self.private_file, self.published_file, expected)

    def _last_published(self) -> str | None:
        with suppress(OSError, ValueError):
            return self._checksum_file.read_text(encoding="ascii")
        return None

    def _require_sound(self) -> integrity.Finding:
        if (finding := self._examine()) in _FAULTS:
            raise DiskError(self._refusal(finding))
        self.checksum = integrity.checksum(self.private_file)
        return finding

    def _refusal(self, finding: integrity.Finding) -> str:
        private, published = (shlex.quote(str(f)) for f in (self.private_file, self.published_file))
        return (
            f"{self.private_file} {_FAULTS[finding]}, so nothing can be stored or published. To "
            f"restore it from the published copy: rm -f {private}.wal; install -m 644 {published} "
            f"{private}. To go back to a backup instead, put that in its place and delete the copy."
        )

    def _close_kept(self) -> None:
        self._kept = None
        self._keeper.close()

    def _remove_note_if_whole(self) -> None:
        if self._is_whole:
            lock.remove_note(self.folder)

    def _create(self) -> None:
        with replacing(self.private_file) as draft:
            Path(f"{draft}.wal").unlink(missing_ok=True)
            with connect_to_write(draft) as connection:
                connection.begin()
                schema.upgrade(connection, is_new=True)
                connection.commit()
                connection.execute("CHECKPOINT")

    def _publish(self) -> None:
        self._close_kept()
        with replacing(self.published_file) as draft:
            shutil.copyfile(self.private_file, draft)
            draft.chmod(0o444)
            self._checksum_file.unlink(missing_ok=True)
        self.checksum = integrity.checksum(self.private_file)
        self._checksum_file.write_text(str(self.checksum), encoding="ascii")
        # A client that opened the old copy for writing leaves a log that the new one would reject.
        Path(f"{self.published_file}.wal").unlink(missing_ok=True)

    def _open_if_sound(self, stack: ExitStack) -> DuckDBPyConnection | None:
        """Open the published copy, unless there may be something to recover first."""
        if lock.noted_at(self.folder) is None and self.published_file.exists():
            with suppress(duckdb.Error, OSError):
                connection = stack.enter_context(self._open_published())
                if schema.is_current(connection, self.workspace):
                    return connection
        return None

    def _recover_if_idle(self) -> None:
        """Finish what a killed writer left, or upgrade, so that a reader sees the truth."""
        if not self.private_file.exists() or not self._is_writable:
            return
        # A live writer will do it. On a full disk, the last published copy still serves.
        if not lock.is_held(self.folder, "writer"):
            with suppress(BusyError, DiskError), self.writer("recovery", wait_seconds=0.2):
                pass

    @contextmanager
    def _open_published(self) -> Iterator[DuckDBPyConnection]:
        if not self.published_file.exists():
            if self.private_file.exists() and not lock.is_held(self.folder, "writer"):
                self._require_sound()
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
