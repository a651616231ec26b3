"""Loads the shipped data into a new workspace, and again when a new portcal ships other data."""

import hashlib
from pathlib import Path

from duckdb import DuckDBPyConnection

from portcal import shipped
from portcal.store import queries
from portcal.store.database import Store


def seed(store: Store) -> None:
    """Load what has not been loaded. The caller is the store's writer."""
    stamp = _stamp()
    with store.reading() as connection:
        if connection.execute("FROM input.shipped_stamp").fetchall() == [(stamp,)]:
            return
    with store.transaction() as connection:
        _load(connection)
        connection.execute("DELETE FROM input.shipped_stamp")
        connection.execute("INSERT INTO input.shipped_stamp VALUES (?)", [stamp])


def _stamp() -> str:
    """Tell, without reading a file or importing a reader, whether the installation has changed."""
    formats = Path(__file__).with_name("formats")
    paths = sorted(path for path in shipped.DATA.rglob("*.*") if path.suffix != ".pyc")
    facts = [(path.name, (stat := path.stat()).st_size, stat.st_mtime_ns) for path in paths]
    readers = sorted(path.name for path in formats.glob("*.py"))
    return hashlib.sha256(repr((facts, readers)).encode()).hexdigest()


def _load(connection: DuckDBPyConnection) -> None:
    from portcal.ingest.kinds import KINDS
    from portcal.ingest.recognition import all_formats
    from portcal.ingest.source import Source
    from portcal.ingest.storing import Inputs

    inputs = Inputs(connection)
    loaded = {row["file_name"]: row for row in queries.rows(connection, "inputs.shipped_files")}
    # Sites come before what refers to them, and the plain table of ports before the cities.
    formats = sorted(all_formats(), key=lambda one: (KINDS.index(one.kind), not one.is_plain))
    for format in formats:
        for path in (path for glob in format.shipped for path in sorted(shipped.DATA.glob(glob))):
            name = path.relative_to(shipped.DATA).as_posix()
            source = Source(name, path.read_bytes(), is_shipped=True)
            if (old := loaded.get(name)) is None:
                inputs.add(source, format)
            elif old["sha256"] != hashlib.sha256(source.data).hexdigest():
                # It keeps its place in the order, so that the user's own revisions still win.
                inputs.erase(old["ingest_id"])
                inputs.add(source, format, ingest_id=old["ingest_id"])
                if format.kind == "earthquakes":
                    inputs.link_again(after=old["ingest_id"])
