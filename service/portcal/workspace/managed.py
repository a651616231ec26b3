"""A workspace as the command line and the service use it. Nothing that it adds is public."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from portcal.store import sandbox
from portcal.store.database import Store
from portcal.workspace import Workspace

if TYPE_CHECKING:
    from portcal.settings import Settings


class ManagedWorkspace(Workspace):
    """Gives access to the store.

    Args:
        settings: Used in place of `portcal.toml`, which may be in the midst of an edit.
    """

    def __init__(
        self, path: str | Path | None, settings: Settings | None = None, *, progress: bool = False
    ) -> None:
        super().__init__(path, progress=progress)
        self._held_settings = settings

    @property
    def store(self) -> Store:
        return self._store

    def settings(self) -> Settings:
        return self._settings()

    def writer(self, activity: str) -> AbstractContextManager[None]:
        """Be the only writer, first creating the workspace if need be."""
        return self._writer(activity)

    def sql_rows(self, query: str) -> tuple[list[str], list[tuple[object, ...]]]:
        """Answer as `sql` does, but in plain rows, which spares importing polars."""
        with (
            self._store.reading_published() as connection,
            sandbox.user_query(connection, query) as answer,
        ):
            return answer.columns, answer.fetchall()

    def _settings(self) -> Settings:
        return self._held_settings or super()._settings()
