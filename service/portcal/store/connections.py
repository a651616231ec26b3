"""Opening a database file with the settings that portcal relies on."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from portcal.files import replacing

# Pinned so that SQL clients with an older DuckDB can open the published copy.
_STORAGE_VERSION = "v1.4.0"
# Every table takes whole blocks, and most are small. The default of 256 kB makes the file, and so
# each publication, several times as large.
_BLOCK_BYTES = 16384
# But only in blocks of that default size does DuckDB compress doubles, which fill a large store.
_LARGE_BLOCK_BYTES = 262144
_LARGE_FILE_BYTES = 64 * 2**20
_STRAGGLER_SECONDS = 5.0
CONFIG = {
    "autoinstall_known_extensions": "false",
    "autoload_known_extensions": "false",
    "temp_directory": "",
}

_spare_instances: list[DuckDBPyConnection] = []


def connect_read_only(path: Path) -> AbstractContextManager[DuckDBPyConnection]:
    return _connect(path, "READ_ONLY")


def connect_in_memory() -> AbstractContextManager[DuckDBPyConnection]:
    return _connect(Path(":memory:"), "READ_WRITE")


@contextmanager
def connect_to_write(path: Path, block_bytes: int = _BLOCK_BYTES) -> Iterator[DuckDBPyConnection]:
    """Open a file for writing, or create it."""
    mode = f"STORAGE_VERSION '{_STORAGE_VERSION}'"
    mode += "" if path.exists() else f", BLOCK_SIZE {block_bytes}"
    if "?" not in str(path.resolve()):
        with _connect(path, mode) as connection:
            yield connection
        return
    # DuckDB takes such a path for a URL and misplaces its log, so it gets a copy elsewhere.
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "portcal.duckdb")
        if path.exists():
            shutil.copyfile(path, copy)
        with _connect(copy, mode) as connection:
            yield connection
        with replacing(path) as draft:
            shutil.copyfile(copy, draft)


def copy_database(source: Path, target: Path) -> None:
    """Copy every table, view and comment to a new file, with the rows in their order."""
    block_bytes = _LARGE_BLOCK_BYTES if has_outgrown_its_blocks(source) else _block_bytes(source)
    with connect_to_write(target, block_bytes) as connection:
        connection.execute(f"ATTACH {_literal(source)} AS original (TYPE duckdb, READ_ONLY)")
        connection.execute("COPY FROM DATABASE original TO results; CHECKPOINT results")
        connection.execute("DETACH original")


def has_outgrown_its_blocks(path: Path) -> bool:
    """Tell whether `copy_database` would move the file to larger blocks."""
    return path.stat().st_size > _LARGE_FILE_BYTES and _block_bytes(path) < _LARGE_BLOCK_BYTES


def _block_bytes(path: Path) -> int:
    with connect_read_only(path) as connection:
        size = "SELECT block_size FROM pragma_database_size() WHERE database_name = 'results'"
        return int(connection.execute(size).fetchall()[0][0])


def _literal(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


@contextmanager
def _connect(path: Path, mode: str) -> Iterator[DuckDBPyConnection]:
    """Attach the file afresh, as `connect(path)` can give a database that is out of date."""
    with _instance() as instance, instance.cursor() as connection:
        _attach(connection, path, mode)
        connection.execute(
            "USE results; "
            "SET TimeZone = 'UTC'; SET Calendar = 'gregorian'; SET enable_progress_bar = false"
        )
        yield connection


@contextmanager
def _instance() -> Iterator[DuckDBPyConnection]:
    """Give a DuckDB with nothing attached. Making one is most of the cost of opening a file."""
    try:
        instance = _spare_instances.pop()
    except IndexError:
        instance = duckdb.connect(config=dict(CONFIG))
    with ExitStack() as closing:
        closing.enter_context(instance)
        yield instance
        [(is_locked,)] = instance.execute("SELECT current_setting('lock_configuration')").fetchall()
        if not (is_locked or _spare_instances):  # a user's query locks it down for good
            instance.execute("DETACH results")
            _spare_instances.append(instance)
            closing.pop_all()


def _close_spare_instances() -> None:
    while _spare_instances:
        _spare_instances.pop().close()


if hasattr(os, "register_at_fork"):  # a child would have the instance without its threads
    os.register_at_fork(before=_close_spare_instances)


def _attach(connection: DuckDBPyConnection, path: Path, mode: str) -> None:
    deadline = time.monotonic() + (0 if mode == "READ_ONLY" else _STRAGGLER_SECONDS)
    while True:
        try:
            connection.execute(f"ATTACH {_literal(path)} AS results (TYPE duckdb, {mode})")
            return
        except duckdb.IOException as error:
            # The workers of a killed writer may keep the file open for a moment longer.
            if "Conflicting lock" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.1)
