"""The folder into which files are dropped: when they are whole, and where they go afterwards."""

import logging
import os
import re
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from portcal.files import replacing

log = logging.getLogger(__name__)

SETTLE_SECONDS = 5.0
# A download may create its file long before the first byte comes.
EMPTY_SETTLE_SECONDS = 30.0
LONGEST_BURST_SECONDS = 120.0

_UNFINISHED = (
    ".part",
    ".partial",
    ".filepart",
    ".crdownload",
    ".opdownload",
    ".download",
    ".aria2",
)
_NOT_DATA = re.compile(r"(?i)^[.~]|[~#]$|\.(te?mp|swp|lock|lck)$|^(thumbs\.db|desktop\.ini)$")
_LONGEST_NAME_BYTES = 220  # leaves room for a number and for the ending of the reason


@dataclass(frozen=True)
class InboxFile:
    """A file as it was at one moment."""

    path: Path
    size: int
    modified_ns: int

    @classmethod
    def of(cls, path: Path) -> "InboxFile":
        stat = path.stat()
        return cls(path, stat.st_size, stat.st_mtime_ns)

    @property
    def is_unchanged(self) -> bool:
        try:
            return self == InboxFile.of(self.path)
        except OSError:
            return False


class Inbox:
    """Watches by polling, which also works on a network share."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._first_seen: dict[InboxFile, float] = {}
        self._passed_over: set[str] = set()

    def settled(self, now_seconds: float) -> list[InboxFile]:
        """Give the files that have stopped growing, once their whole burst has."""
        self._first_seen = {
            arrival: self._first_seen.get(arrival, now_seconds) for arrival in self._look()
        }
        ages = {arrival: now_seconds - seen for arrival, seen in self._first_seen.items()}
        ready = [
            arrival
            for arrival, age in ages.items()
            if age >= (SETTLE_SECONDS if arrival.size else EMPTY_SETTLE_SECONDS)
        ]
        is_quiet = all(age >= SETTLE_SECONDS for age in ages.values())
        # One file that grows for ever must not hold up the others.
        if is_quiet or any(ages[arrival] >= LONGEST_BURST_SECONDS for arrival in ready):
            return sorted(ready, key=lambda file: (file.modified_ns, file.path))
        return []

    def _look(self) -> list[InboxFile]:
        try:
            self.folder.mkdir(exist_ok=True)
            with os.scandir(self.folder) as listing:
                entries = {entry.name: entry for entry in listing}
        except OSError as error:
            self._pass_over({f"inbox/ cannot be read: {error.strerror}"})
            return []

        arrivals, remarks = [], set()
        for name, entry in entries.items():
            if name in ("done", "rejected") or _is_unfinished(name, entries):
                continue
            with suppress(OSError):  # it has gone again
                # A link could make the service read a file that whoever made the link cannot.
                if entry.is_file(follow_symlinks=False):
                    arrivals.append(InboxFile.of(Path(entry.path)))
                else:
                    remarks.add(f"inbox/{name} is left alone, as it is a folder or a link")
        self._pass_over(remarks)
        return arrivals

    def _pass_over(self, remarks: set[str]) -> None:
        for remark in sorted(remarks - self._passed_over):
            log.warning("%s", remark)
        self._passed_over = remarks


def accept(arrival: InboxFile) -> None:
    """Move a file to `done/`. One that has changed meanwhile stays, to be taken in again."""
    if arrival.is_unchanged:
        arrival.path.rename(_free_place(arrival.path, "done"))


def reject(arrival: InboxFile, reason: str) -> None:
    """Move a file to `rejected/`, with the reason beside it."""
    if arrival.is_unchanged:
        target = _free_place(arrival.path, "rejected")
        with replacing(target.with_name(f"{target.name}.reason.txt")) as draft:
            draft.write_text(f"{reason}\n", encoding="utf-8", errors="backslashreplace")
        arrival.path.rename(target)


def _is_unfinished(name: str, neighbours: Container[str]) -> bool:
    # Some downloaders keep a file of the final name beside the one that they are filling.
    has_twin = any(name + suffix in neighbours for suffix in _UNFINISHED)
    return has_twin or name.lower().endswith(_UNFINISHED) or bool(_NOT_DATA.search(name))


def _free_place(path: Path, subfolder: str) -> Path:
    folder, name = path.parent / subfolder, path.name
    folder.mkdir(exist_ok=True)
    while len(os.fsencode(name)) > _LONGEST_NAME_BYTES:
        name = name[1:]
    stem, suffix = Path(name).stem, Path(name).suffix
    names = (name if number == 1 else f"{stem} ({number}){suffix}" for number in count(1))
    return next(folder / name for name in names if not (folder / name).exists())
