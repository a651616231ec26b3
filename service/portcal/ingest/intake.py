"""Taking files in, taking them back, and fetching. The caller is the store's writer."""

import hashlib
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath

from portcal.errors import InputError
from portcal.files import replacing
from portcal.ingest.format import Format
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Options, Source, read_bytes, unpack
from portcal.ingest.stations import NoStationError
from portcal.ingest.storing import AbortedError, Ingested, Inputs, Retracted
from portcal.store import queries
from portcal.store.database import Store

_PAPERWORK = re.compile(r"(?i)^(read.?me|licen[cs]e|copying|はじめに)|\.(pdf|md|html?|docx?)$")


class _RollBack(Exception):
    """Leaves a transaction without storing or publishing anything."""


def ingest(
    store: Store,
    paths: Sequence[Path],
    options: Options,
    *,
    dry_run: bool = False,
    on_refusal: Callable[[InputError], None] | None = None,
) -> list[Ingested]:
    """Store files in order. A refusal stores none of them, unless `on_refusal` takes it."""
    outcomes: list[Ingested] = []
    originals: dict[str, bytes] = {}
    with suppress(_RollBack), store.transaction() as connection:
        inputs = Inputs(connection)
        nameless = _nameless(inputs, paths, options)
        for path in paths:
            try:
                data = read_bytes(path)
                original = _original_name(path.name, data)
                sources = [
                    _unflagged(each) if nameless and (path, each.name) not in nameless else each
                    for each in unpack(path.name, data, options)
                ]
                added = _add_whole(inputs, sources, original)
            except InputError as error:
                if on_refusal is None or isinstance(error, AbortedError):
                    raise
                on_refusal(error)
                continue
            outcomes += added
            if any(each.status == "stored" for each in added):
                originals[original] = data
        if dry_run or not originals:
            raise _RollBack
        for original, data in originals.items():
            _keep(store, original, data)
    return [
        replace(each, ingest_id=None, status="dry_run")
        if dry_run and each.status == "stored"
        else each
        for each in outcomes
    ]


def retract(store: Store, ingest_id: int) -> Retracted:
    with store.transaction() as connection:
        return Inputs(connection).retract(ingest_id)


def fetch(store: Store, url: str) -> Ingested:
    """Store what a service has added or revised. An answer that changes nothing leaves no trace."""
    from portcal.ingest import fdsn  # only fetch pays for importing the HTTP client

    service = fdsn.public_name(url)
    with store.reading() as connection:
        since = queries.rows(connection, "inputs.fetched_until", url=service)[0]["time"]
    name, format_name = f"fetch-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip", "FDSN event service"
    outcome = Ingested(None, name, "earthquakes", format_name, "already_stored")
    if (answer := fdsn.fetch(url, since)) is None:
        return outcome
    format = Format(format_name, "earthquakes", lambda _: False, lambda *_: answer.batch)
    source, original = Source(name, answer.pages), _original_name(name, answer.pages)
    with suppress(_RollBack), store.transaction() as connection:
        outcome = Inputs(connection).add(source, format, original=original, url=service)
        if outcome.status != "stored":
            raise _RollBack
        _keep(store, original, answer.pages)
    return outcome


def _nameless(inputs: Inputs, paths: Sequence[Path], options: Options) -> set[tuple[Path, str]]:
    """Find the files that need `--station`. If there are any, it must not rename the others."""
    found = set()
    for path in paths if options.station is not None else []:
        with suppress(InputError):  # it is refused in its turn
            sources = unpack(path.name, read_bytes(path), options)
            for source in map(_unflagged, sources if len(paths) + len(sources) > 2 else []):
                try:
                    recognise(source).read(source, inputs)
                except NoStationError:
                    found.add((path, source.name))
                except InputError:
                    continue
    return found


def _unflagged(source: Source) -> Source:
    return replace(source, options=replace(source.options, station=None))


def _add_whole(inputs: Inputs, sources: list[Source], original: str) -> list[Ingested]:
    """Store every member of an archive, or none. Its read-me and the like are passed over."""
    paperwork = [each for each in sources if _PAPERWORK.search(PurePosixPath(each.name).name)]
    paperwork = paperwork if len(paperwork) < len(sources) else []
    added: list[Ingested] = []
    try:
        for source in sources:
            if source not in paperwork:
                added.append(inputs.add(source, recognise(source), original=original))
    except AbortedError:
        raise
    except InputError:
        for each in added:
            if each.status == "stored" and each.ingest_id:
                inputs.erase(each.ingest_id)
        raise
    if paperwork:
        note = f"Not read: {', '.join(each.name for each in paperwork)}."
        added[-1] = replace(added[-1], notes=[*added[-1].notes, note])
    return added


def _original_name(file_name: str, data: bytes) -> str:
    """The folder is named for the content, so that no file can overwrite another."""
    safe_name = re.sub(r"[^\w.-]", "_", file_name).lstrip(".")[-60:] or "file"
    return f"store/originals/{hashlib.sha256(data).hexdigest()[:16]}/{safe_name}"


def _keep(store: Store, original: str, data: bytes) -> None:
    path = store.workspace / original
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(data)
