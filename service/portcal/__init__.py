"""Keeps the safety factors of Japan's port design standards current."""

from typing import TYPE_CHECKING

from portcal import installation  # noqa: F401  (it notes the files before any other is loaded)
from portcal.errors import BusyError, InputError, PortcalError

if TYPE_CHECKING:
    from portcal.workspace import Workspace

__version__ = "0.2.0"
__all__ = ["BusyError", "InputError", "PortcalError", "Workspace", "__version__"]


def __getattr__(name: str) -> "type[Workspace]":
    # On demand, so that the numerics import without the database.
    if name == "Workspace":
        from portcal.workspace import Workspace

        return Workspace
    raise AttributeError(f"module 'portcal' has no attribute {name!r}")
