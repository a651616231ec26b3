"""Taking files in, taking them back, and fetching. The caller is the store's writer."""

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from portcal.errors import InputError
from portcal.files import replacing
from portcal.ingest.account import PassedOver
from portcal.ingest.archives import Archive, describe_passed_over
from portcal.ingest.earthquakes import declarations
from portcal.ingest.format import Format
from portcal.ingest.packing import ZIP, read_bytes
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Options, Source
from portcal.ingest.stations import NoStationError, site_test
from portcal.ingest.storing import AbortedError, Ingested, Inputs, Retracted
from portcal.store import queries
from portcal.store.database import Store
from portcal.store.scenarios import ScenarioFile

_File = Path | ScenarioFile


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
    """Add the files of one command to the input tables: lists of stations, then in order."""
    options = declarations.validated(options)

    @contextmanager
    def refusing() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if on_refusal is None or isinstance(error, AbortedError):
                raise
            on_refusal(error)

    opened = []
    for file in files:
        with refusing():
            opened.append(_opened(file, options))
    nameless, catalogue_id = _nameless(inputs, opened, options), inputs.next_id()
    added = {}
    for archive in sorted(opened, key=lambda archive: not archive.lists_stations):
        with refusing():
            added[archive] = _add_whole(inputs, archive, nameless, catalogue_id)
    taken = [added[archive] for archive in opened if archive in added]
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


def retract(store: Store, ingest_id: int, whole_archive: bool = False) -> Retracted:
    with store.transaction() as connection:
        return Inputs(connection).retract(ingest_id, whole_archive)


def fetch(store: Store, url: str) -> Ingested:
    """Store what a service has added or revised. An answer that changes nothing leaves no trace."""
    from portcal.ingest import fdsn, fdsn_query  # only fetch pays for importing the HTTP client

    service, digest = fdsn_query.public_name(url), fdsn_query.request_digest(url)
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


def _opened(file: _File, options: Options) -> Archive:
    if isinstance(file, ScenarioFile):
        return Archive(file.name, file.data, options)
    return Archive(file.resolve().name if file.is_dir() else file.name, read_bytes(file), options)


def _nameless(inputs: Inputs, opened: list[Archive], options: Options) -> set[tuple[Archive, str]]:
    """Find the files that need `--station`. If there are any, it must not rename the others."""
    found = set()
    is_needed = options.station is not None and sum(len(one.members) for one in opened) > 1
    for archive in opened if is_needed else []:
        with suppress(InputError):  # it is refused in its turn
            for source in map(_unflagged, archive.sources([])):
                try:
                    recognise(source).read(source, inputs)
                except NoStationError:
                    found.add((archive, source.name))
                except InputError:
                    continue
    return found


def _unflagged(source: Source) -> Source:
    return replace(source, options=replace(source.options, station=None))


def _add_whole(
    inputs: Inputs, archive: Archive, nameless: set[tuple[Archive, str]], catalogue_id: int
) -> TakenFile:
    """Store every member of an archive, or none, but for those that may be passed over."""
    original = _original_name(archive.name, archive.data)
    added: list[Ingested] = []
    passed: list[PassedOver] = []
    try:
        for source in archive.sources(passed):
            if nameless and (archive, source.name) not in nameless:
                source = _unflagged(source)
            try:
                added.append(_add_member(inputs, source, original, catalogue_id))
            except AbortedError:
                raise
            except InputError as error:
                passed += [*source.account.passed_over, archive.pass_over(source.name, error)]
    except AbortedError:
        raise
    except InputError as error:
        for outcome in added:
            if outcome.status == "stored" and outcome.ingest_id:
                inputs.erase(outcome.ingest_id)
        raise archive.refusal(error) from None
    if not added:
        raise InputError(next(member.detail for member in passed if member.reason != "side_file"))
    return TakenFile(original, archive.data, _with_passed_over(inputs, added, passed))


def _add_member(inputs: Inputs, source: Source, original: str, catalogue_id: int) -> Ingested:
    """In a folder, one `--station` cannot name every table, so `横浜.csv` names its own."""
    add = partial(
        inputs.add, format=recognise(source), original=original, catalogue_id=catalogue_id
    )
    try:
        return add(source)
    except NoStationError:
        if "/" not in source.name or not site_test(inputs)(source.stem):
            raise
    named = replace(source, options=replace(source.options, station=source.stem))
    named.account.notes.append(f"It names no station, so its own name is taken: {source.stem}.")
    return add(named)


def _with_passed_over(
    inputs: Inputs, added: list[Ingested], passed: list[PassedOver]
) -> list[Ingested]:
    """Name what was passed over with the last ingest, but a refused year with its station."""
    last = max(range(len(added)), key=lambda at: (added[at].status == "stored", at))
    shares = {last: [*passed]}
    for at, outcome in enumerate(added):
        for member in outcome.passed_over:
            shares.setdefault(at if member.reason == "refused" else last, []).append(member)
    added = [replace(outcome, passed_over=()) for outcome in added]
    for at, members in shares.items():
        notes, warnings = describe_passed_over(members)
        added[at] = outcome = replace(
            added[at],
            passed_over=sorted(members, key=lambda member: member.file_name),
            notes=[*added[at].notes, *notes],
            warnings=[*added[at].warnings, *warnings],
        )
        if members and outcome.status == "stored":
            inputs.note_passed_over(outcome)
    return added


def _original_name(file_name: str, data: bytes) -> str:
    """The folder is named for the content, so that no file can overwrite another."""
    is_folder = data.startswith(ZIP) and "." not in file_name
    safe_name = re.sub(r"[^\w.-]", "_", file_name + ".zip" * is_folder).lstrip(".")[-60:] or "file"
    return f"store/originals/{hashlib.sha256(data).hexdigest()[:16]}/{safe_name}"


def _keep(store: Store, original: str, data: bytes) -> None:
    path = store.workspace / original
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(data)
