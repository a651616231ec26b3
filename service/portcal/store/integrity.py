"""Tells whether the private database or its published copy has been damaged or replaced.

Between writes the two are the same byte for byte, so only a difference needs looking into.
"""

import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

import duckdb

from portcal.store import queries
from portcal.store.connections import connect_read_only

Finding = Literal["sound", "copy_behind", "copy_damaged", "missing", "damaged", "older"]


def checksum(path: Path) -> str | None:
    """Give the CRC-32 of a file, or None if there is no such file."""
    with suppress(FileNotFoundError), path.open("rb") as file:
        crc = 0
        while block := file.read(2**20):
            crc = zlib.crc32(block, crc)
        return f"{crc:08x}"
    return None


def examine(private: Path, published: Path, last_published: str | None) -> Finding:
    """Say which file is at fault, given the checksum that both should have, if it is known."""
    own, copied = checksum(private), checksum(published)
    if own == copied:
        return "sound"
    if own is None:
        return "missing"
    if (history := _history(private)) is None:
        return "damaged"
    if (copied_history := _history(published)) is None:
        return "copy_damaged"
    if copied_history - history:
        return "older"
    # Reading the tables does not reach every block, so the checksum decides between equals.
    if copied == last_published and copied_history == history:
        return "damaged"
    return "copy_damaged" if own == last_published else "copy_behind"


def _history(path: Path) -> set[str] | None:
    """List a database's runs, ingests and retractions. None if any of its tables is unreadable."""
    with suppress(duckdb.Error, UnicodeDecodeError), connect_read_only(path) as connection:
        for schema, table in connection.execute(
            "SELECT schema_name, table_name FROM duckdb_tables()"
        ).fetchall():
            connection.execute(f'SELECT max(hash(t)) FROM "{schema}"."{table}" AS t').fetchall()
        return {row["event"] for row in queries.rows(connection, "service.history")}
    return None
