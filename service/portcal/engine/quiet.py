"""Lets a night with nothing to do skip reading and digesting every study's inputs.

A run of all studies ends by noting a digest of the database file, the settings, the year and the
code. While that still holds, so do its results. Any other write changes the file, and with it the
digest, so that the next run plans in full. Any change to the shipped data is such a write.
"""

from contextlib import suppress
from datetime import UTC, datetime

import duckdb
import numpy as np
import polars as pl
import scipy

from portcal.engine import fingerprints
from portcal.settings import Settings
from portcal.store.database import Store

_NOTE = "up-to-date"


def circumstances(settings: Settings) -> str:
    """Digest all that results depend on besides the database. Take it before planning."""
    libraries = [library.__version__ for library in (duckdb, np, pl, scipy)]
    year = datetime.now(UTC).year
    return fingerprints.digest(
        [fingerprints.of_installation(), *libraries, repr((settings.studies, year))]
    )


def is_up_to_date(store: Store, circumstances: str) -> bool:
    with suppress(OSError):
        return (store.folder / _NOTE).read_bytes() == _note(store, circumstances)
    return False


def note_up_to_date(store: Store, circumstances: str) -> None:
    with suppress(OSError):  # it only saves time
        (store.folder / _NOTE).write_bytes(_note(store, circumstances))


def _note(store: Store, circumstances: str) -> bytes:
    return f"{store.checksum} {circumstances}".encode()
