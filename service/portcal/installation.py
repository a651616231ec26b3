"""Tells whether the code on disk is still the code that this process began with.

Results are filed under a digest of the files, so a process that holds older code must store none.
"""

import os

from portcal.errors import PortcalError


def _source_files() -> dict[str, tuple[int, int]]:
    paths = (
        f"{folder}/{name}"
        for folder, _, names in os.walk(__file__.rpartition(os.sep)[0])
        for name in names
        if name.endswith(".py")
    )
    return {path: ((stat := os.lstat(path)).st_mtime_ns, stat.st_size) for path in paths}


_AT_IMPORT = _source_files()


def require_unchanged() -> None:
    if changed := _source_files().items() ^ _AT_IMPORT.items():
        raise PortcalError(
            f"portcal was upgraded or edited after this process loaded it ({min(changed)[0]}), so "
            "it can make no more results or reports. Start the program again."
        )
