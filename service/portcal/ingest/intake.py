"""Taking files in, taking them back, and fetching. The caller is the store's writer."""

import hashlib
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from typing import NamedTuple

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
from portcal.store.scenarios import ScenarioFile

_File = Path | ScenarioFile
_ANCILLARY = re.compile(r"(?i)^(read.?me|licen[cs]e|copying|はじめに)|\.(pdf|md|html?|docx?)$")


class _RollBack(Exception):
    """Leaves a transaction without storing or publishing anything."""


class TakenFile(NamedTuple):
    """A file that was read: its bytes, where they are to be kept, and what each member changed."""

    original: str
    data: bytes
    outcomes: list[Ingested]


def ingest(
    store: Store,
    paths: Sequence[Path],
    options: Options,
    *,
    dry_run: bool = False,
    on_refusal: Callable[[InputError], None] | None = None,
) -> list[Ingested]:
    """Store files in order. A refusal stores none of them, unless `on_refusal` takes it."""
    with suppress(_RollBack), store.transaction() as connection:
        taken = add_files(Inputs(connection), paths, options, on_refusal)
        stored = [file for file in taken if any(one.status == "stored" for one in file.outcomes)]
        if dry_run or not stored:
            raise _RollBack
        for file in stored:
            _keep(store, file.original, file.data)
    return [
        replace(outcome, ingest_id=None, status="dry_run")
        if dry_run and outcome.status == "stored"
        else outcome
        for file in taken
        for outcome in file.outcomes
    ]


def add_files(
    inputs: Inputs,
    files: Sequence[_File],
    options: Options,
    on_refusal: Callable[[InputError], None] | None = None,
) -> list[TakenFile]:
    """Add the files of one command to the input tables, in order."""
    options = declarations.validated(options)
    nameless, catalogue_id = _nameless(inputs, files, options), inputs.next_id()
    taken = []
    for position, file in enumerate(files):
        try:
            data = _content(file)
            original = _original_name(file.name, data)
            sources = [
                _unflagged(member)
                if nameless and (position, member.name) not in nameless
                else member
                for member in unpack(file.name, data, options)
            ]
            outcomes = _add_whole(inputs, sources, original, catalogue_id)
            taken.append(TakenFile(original, data, outcomes))
        except InputError as error:
            if on_refusal is None or isinstance(error, AbortedError):
                raise
            on_refusal(error)
    catalogues = [
        (file.outcomes, position)
        for file in taken
        for position, outcome in enumerate(file.outcomes)
        if outcome.status == "stored" and outcome.kind == "earthquakes"
    ]
    if catalogues:
        outcomes, last = catalogues[-1]
        outcomes[last] = inputs.conclude_catalogues(outcomes[last], options)
    return taken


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


def _content(file: _File) -> bytes:
    return read_bytes(file) if isinstance(file, Path) else file.data


def _nameless(inputs: Inputs, files: Sequence[_File], options: Options) -> set[tuple[int, str]]:
    """Find the files that need `--station`. If there are any, it must not rename the others."""
    found = set()
    for position, file in enumerate(files) if options.station is not None else []:
        with suppress(InputError):  # it is refused in its turn
            sources = unpack(file.name, _content(file), options)
            for source in map(_unflagged, sources if len(files) + len(sources) > 2 else []):
                try:
                    recognise(source).read(source, inputs)
                except NoStationError:
                    found.add((position, source.name))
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
