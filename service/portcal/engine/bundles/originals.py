"""Input files as they were given: finding them for a bundle, and opening them from one."""

import io
import json
import re
import zipfile
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

import msgspec

from portcal import shipped
from portcal.engine.bundles.archive import sha256
from portcal.engine.bundles.manifest import BundledIngest, LaidOverFile
from portcal.errors import InputError
from portcal.ingest.source import Options, Source, read_bytes, unpack
from portcal.store.queries import Row
from portcal.store.scenarios import ScenarioFile

# A service may repeat the request in its answer. Any parameter but these may be a key.
_FDSN_PARAMETERS = (
    rb"(?:min|max)(?:lat(?:itude)?|lon(?:gitude)?|mag(?:nitude)?|depth|radius)|(?:start|end)(?:time)?"
    rb"|updatedafter|include[a-z]+|format|orderby|limit|offset|eventid|catalog|contributor|eventtype"
)
_UNKNOWN_PARAMETER = re.compile(
    rb"((?:\?|&amp;|&|\\u0026)(?!(?:%s)=)[\w.%%-]+=)(?:[^\s\"'<>&\\]|\\/)+" % _FDSN_PARAMETERS, re.I
)
_LOGIN = re.compile(rb"(:(?://|\\/\\/))[^\s\"'<>/\\]*@")


def bundled(workspace: Path, row: Row) -> tuple[BundledIngest, bytes | None]:
    """Describe an ingest, and give its file unless that has been lost or changed."""
    original, url = row.pop("original"), row.pop("url")
    given = _given(shipped.DATA / row["file_name"] if row["is_shipped"] else workspace / original)
    if given is not None and _content(given, row["sha256"], is_whole=bool(url)) is None:
        given = None
    content = _masked(given) if url and given else given
    member = None
    if content is not None and row["is_shipped"]:
        member = f"inputs/shipped/{row['file_name']}"
    elif content is not None:
        member = _member(PurePosixPath(original).name, content)
    service = urlsplit(url).hostname if url else None
    return BundledIngest(**row, service=service, member=member, is_masked=content != given), content


def source_of(ingest: BundledIngest, given: bytes | None) -> Source | None:
    """Open an ingest's file with its flags, having made sure that it is the one that was read."""
    options = _options(ingest)
    if given is None:
        return None
    is_fetched = ingest.service is not None
    content = (
        given if is_fetched and ingest.is_masked else _content(given, ingest.sha256, is_fetched)
    )
    if content is None:
        raise InputError(
            f"was altered: {ingest.member} is not the file of ingest {ingest.ingest_id}."
        )
    year = ingest.ingested_at.year
    return Source(ingest.file_name, content, options, ingest.is_shipped, year_given=year)


def bundled_overlay(file: ScenarioFile) -> LaidOverFile:
    options, checksum = json.dumps(dict(file.options), ensure_ascii=False), sha256(file.data)
    return LaidOverFile(file.name, checksum, options, file.source_id, _member(file.name, file.data))


def scenario_file(file: LaidOverFile, given: bytes) -> ScenarioFile:
    if sha256(given) != file.sha256:
        raise InputError(f"was altered: {file.member} is not the file that the scenario had.")
    flags = {flag: value for flag, value in vars(_options(file)).items() if value is not None}
    return ScenarioFile(file.file_name, given, flags, file.source_id)


def _options(file: BundledIngest | LaidOverFile) -> Options:
    try:
        return msgspec.json.decode(file.options, type=Options)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"the flags of {file.file_name!r} are unusable: {error}.") from None


def _member(name: str, content: bytes) -> str:
    safe_name = re.sub(r"[^\w.-]", "_", name)[-60:].lstrip(".") or "file"
    return f"inputs/{sha256(content)[:16]}/{safe_name}"


def _given(path: Path) -> bytes | None:
    try:
        return read_bytes(path)
    except InputError:
        return None


def _content(given: bytes, checksum: str, is_whole: bool) -> bytes | None:
    """Give the file, or the member of the archive, that has this checksum."""
    try:
        contents = [given] if is_whole else [part.data for part in unpack("", given, Options())]
    except InputError:
        return None
    return next((content for content in contents if sha256(content) == checksum), None)


def _masked(answer: bytes) -> bytes:
    """Strike logins and keys out of the addresses in a service's pages."""
    with zipfile.ZipFile(io.BytesIO(answer)) as archive:
        pages = {name: archive.read(name) for name in archive.namelist()}
    masked = {
        name: _UNKNOWN_PARAMETER.sub(rb"\1masked", _LOGIN.sub(rb"\1", page))
        for name, page in pages.items()
    }
    if masked == pages:
        return answer
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, page in masked.items():
            archive.writestr(zipfile.ZipInfo(name), page, zipfile.ZIP_DEFLATED)
    return content.getvalue()
