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
from portcal.ingest.earthquakes import declarations
from portcal.ingest.format import Format
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Options, Source, read_bytes, unpack
from portcal.ingest.stations import NoStationError
from portcal.ingest.storing import AbortedError, Ingested, Inputs, Retracted
from portcal.store import queries
from portcal.store.database import Store

_ANCILLARY = re.compile(r"(?i)^(read.?me|licen[cs]e|copying|はじめに)|\.(pdf|md|html?|docx?)$")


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
    options = declarations.validated(options)
    outcomes: list[Ingested] = []
    originals: dict[str, bytes] = {}
    with suppress(_RollBack), store.transaction() as connection:
        inputs = Inputs(connection)
        nameless = _nameless(inputs, paths, options)
        catalogue_id = inputs.next_id()
        for path in paths:
            try:
                data = read_bytes(path)
                original = _original_name(path.name, data)
                sources = [
                    _unflagged(member)
                    if nameless and (path, member.name) not in nameless
                    else member
                    for member in unpack(path.name, data, options)
                ]
                added = _add_whole(inputs, sources, original, catalogue_id)
            except InputError as error:
                if on_refusal is None or isinstance(error, AbortedError):
                    raise
                on_refusal(error)
                continue
            outcomes += added
            if any(outcome.status == "stored" for outcome in added):
                originals[original] = data
        catalogues = [
            position
            for position, outcome in enumerate(outcomes)
            if outcome.status == "stored" and outcome.kind == "earthquakes"
        ]
        if catalogues:
            last = catalogues[-1]
            outcomes[last] = inputs.conclude_catalogues(outcomes[last], options)
        if dry_run or not originals:
            raise _RollBack
        for original, data in originals.items():
            _keep(store, original, data)
    return [
        replace(outcome, ingest_id=None, status="dry_run")
        if dry_run and outcome.status == "stored"
        else outcome
        for outcome in outcomes
    ]


def retract(store: Store, ingest_id: int) -> Retracted:
    with store.transaction() as connection:
        return Inputs(connection).retract(ingest_id)


def fetch(store: Store, url: str) -> Ingested:
    """Store what a service has added or revised. An answer that changes nothing leaves no trace."""
    from portcal.ingest import fdsn  # only fetch pays for importing the HTTP client

    service, digest = fdsn.public_name(url), fdsn.request_digest(url)
    with store.reading() as connection:
        (until,) = queries.rows(
            connection, "inputs.fetched_until", url=service, request_digest=digest
        )
    name, format_name = f"fetch-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip", "FDSN event service"
    outcome = Ingested(None, name, "earthquakes", format_name, "already_stored")
    if (answer := fdsn.fetch(url, until["time"])) is None:
        return outcome
    format = Format(format_name, "earthquakes", lambda _: False, lambda *_: answer.batch)
    source, original = Source(name, answer.pages), _original_name(name, answer.pages)
    source.account.uses.update(answer.uses)
    with suppress(_RollBack), store.transaction() as connection:
        inputs = Inputs(connection)
        outcome = inputs.add(source, format, original=original, url=service, request_digest=digest)
        if outcome.status != "stored":
            raise _RollBack
        outcome = inputs.conclude_catalogues(outcome, source.options)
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


def _add_whole(
    inputs: Inputs, sources: list[Source], original: str, catalogue_id: int
) -> list[Ingested]:
    """Store every member of an archive, or none. Its read-me and the like are passed over."""
    ancillary = [member for member in sources if _ANCILLARY.search(PurePosixPath(member.name).name)]
    ancillary = ancillary if len(ancillary) < len(sources) else []
    added: list[Ingested] = []
    try:
        for source in sources:
            if source not in ancillary:
                added.append(
                    inputs.add(
                        source, recognise(source), original=original, catalogue_id=catalogue_id
                    )
                )
    except AbortedError:
        raise
    except InputError:
        for outcome in added:
            if outcome.status == "stored" and outcome.ingest_id:
                inputs.erase(outcome.ingest_id)
        raise
    if ancillary:
        note = f"Not read: {', '.join(member.name for member in ancillary)}."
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
