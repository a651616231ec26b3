"""The store's format: numbered migrations, then the views, which are rebuilt when they change."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from portcal import __version__, shipped
from portcal.errors import InputError
from portcal.store import views
from portcal.store.connections import connect_in_memory


def migrations() -> dict[int, Path]:
    """Give the migrations by number, in order. The last number is the format version."""
    paths = sorted((shipped.SQL / "migrations").glob("*.sql"))
    return {int(path.name.partition("_")[0]): path for path in paths}


def is_current(connection: DuckDBPyConnection, workspace: Path) -> bool:
    """Tell whether the store needs no upgrade. One from a later portcal is refused."""
    applied, known = _applied(connection), migrations()
    if max(applied) > max(known):
        raise InputError(
            f"{workspace} was written by a newer portcal: its format is {max(applied)}, and "
            f"portcal {__version__} reads up to {max(known)}. Upgrade portcal to open it."
        )
    return applied >= set(known) and views.are_current(connection)


def upgrade(connection: DuckDBPyConnection, *, is_new: bool = False) -> None:
    """Apply what is missing, inside the caller's transaction."""
    views.drop(connection)
    _migrate(connection, set() if is_new else _applied(connection))
    views.describe(connection, views.create(connection))


@contextmanager
def in_memory() -> Iterator[DuckDBPyConnection]:
    """Give an empty store for portcal's own queries, which need no comments on the views."""
    with connect_in_memory() as connection:
        _migrate(connection, set())
        views.create(connection)
        yield connection


def _migrate(connection: DuckDBPyConnection, applied: set[int]) -> None:
    for number, path in migrations().items():
        if number not in applied:
            connection.execute(path.read_text(encoding="utf-8"))
            connection.execute(
                "INSERT INTO store.migrations VALUES (?, ?, now())", [number, path.stem]
            )


def _applied(connection: DuckDBPyConnection) -> set[int]:
    rows = connection.execute("SELECT number FROM store.migrations").fetchall()
    return {number for (number,) in rows}
