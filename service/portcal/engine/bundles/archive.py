"""The zip file of a bundle, with the checksum of every member. It is never unpacked to disk."""

import hashlib
import re
import stat
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from portcal.errors import InputError
from portcal.files import replacing

CHECKSUMS = "SHA256SUMS"
MAX_BYTES = 2 * 2**30
MAX_MEMBERS = 20_000

_PLAIN_PATH = re.compile(r"\w[\w.-]*(/[\w-][\w.-]*)*")
_LISTED = re.compile(r"([0-9a-f]{64})  (.+)")
# zipfile raises RuntimeError for a password, and ValueError for an offset outside the file.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


def write(target: Path, members: Mapping[str, bytes]) -> None:
    """Write the members and their checksums. Equal members give an equal file."""
    listed = "".join(f"{sha256(content)}  {name}\n" for name, content in members.items())
    whole = {**members, CHECKSUMS: listed.encode()}
    require_within_limits(len(whole), sum(map(len, whole.values())))
    with replacing(target) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, content in whole.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=3)


def read(path: Path) -> dict[str, bytes]:
    """Give the members, if they are just those that the checksums list."""
    try:
        require_within_limits(1, path.stat().st_size)
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    try:
        with stream, zipfile.ZipFile(stream) as archive:
            entries = archive.infolist()
            require_within_limits(len(entries), sum(entry.file_size for entry in entries))
            _require_plain(entries)
            members = {}
            for entry in (entry for entry in entries if not entry.is_dir()):
                with archive.open(entry) as member:  # a size that is understated must bind too
                    members[entry.filename] = member.read(entry.file_size + 1)
    except _DAMAGE as error:
        raise InputError(f"is cut off, damaged or no zip file ({error}).") from None
    _require_as_listed(members)
    return members


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def require_within_limits(members: int, size_bytes: int) -> None:
    if size_bytes > MAX_BYTES or members > MAX_MEMBERS:
        raise InputError(
            f"is too large: a bundle holds at most {MAX_BYTES // 2**20:,} MB, unpacked, in "
            f"{MAX_MEMBERS:,} files."
        )


def _require_plain(entries: list[zipfile.ZipInfo]) -> None:
    seen = set()
    for entry in entries:
        name = entry.orig_filename
        if not _PLAIN_PATH.fullmatch(name.removesuffix("/")):
            raise InputError(f"holds {name!r}, which is no plain path inside the bundle.")
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise InputError(f"holds the link {name}, which may lead outside the bundle.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"was altered: {name} is packed by a method that export never uses.")
        if name in seen:
            raise InputError(f"was altered: it holds {name} twice.")
        seen.add(name)


def _require_as_listed(members: dict[str, bytes]) -> None:
    if CHECKSUMS not in members:
        raise InputError(f"is no bundle, as it lacks {CHECKSUMS}. `portcal export` makes one.")
    listed = {}
    for number, line in enumerate(members.pop(CHECKSUMS).decode(errors="replace").splitlines(), 1):
        if not (match := _LISTED.fullmatch(line)):
            raise InputError(f"was altered: line {number} of {CHECKSUMS} is no checksum.")
        listed[match[2]] = match[1]
    for name in sorted(listed.keys() | members.keys()):
        if name not in members:
            raise InputError(f"was altered: {name!r} is missing.")
        if name not in listed:
            raise InputError(f"was altered: {name} was added.")
        if sha256(members[name]) != listed[name]:
            raise InputError(f"was altered: {name} does not match its checksum.")
