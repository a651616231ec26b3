"""A client of FDSN event services (fdsnws-event 1.2) that asks for what is new or revised."""

import io
import zipfile
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import polars as pl

from portcal.errors import InputError
from portcal.ingest.account import ColumnUse
from portcal.ingest.earthquakes.records import TABLE, VALUES
from portcal.ingest.fdsn_query import FetchError, Query, new_client
from portcal.ingest.format import Batch, Rows, Skipped
from portcal.ingest.packing import MAX_BYTES
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Options, Source, unpack

_MAX_PAGES = 1000
_OVERLAP = timedelta(days=1)  # for clocks that differ, and updates that are published late


@dataclass(frozen=True)
class Answer:
    """The replies as a zip file, and their records as those of one file."""

    pages: bytes
    batch: Batch
    uses: dict[str, ColumnUse]  # how the pages were read


@dataclass(frozen=True)
class _Page:
    source: Source
    batch: Batch

    @property
    def count(self) -> int:
        return self.batch.rows[0].frame.height + sum(group.count for group in self.batch.skipped)

    @property
    def events(self) -> set[tuple[object, ...]]:
        """What tells its events apart, the small and the withdrawn ones too."""
        frames = [self.batch.rows[0].frame, self.batch.set_aside]
        described = (frame.select("agency_id", *VALUES) for frame in frames if frame is not None)
        return {row for frame in described for row in frame.rows()}

    def repeats(self, other: "_Page") -> bool:
        """The bytes of two replies may differ by their time stamps alone."""
        return self.events == other.events and self.batch.skipped == other.batch.skipped


def fetch(url: str, since: datetime) -> Answer | None:
    """Get the earthquakes around Japan that were added or changed since a time; None if none."""
    with new_client() as client:
        query = Query(client, url, since - _OVERLAP)
        pages = _pages(query)
        if query.may_count_from_zero:
            pages = [*_page_zero(query, pages), *pages]
    if not pages:
        return None
    batch = _joined([page.batch for page in pages])
    notes = [*batch.notes]
    if "includedeleted" not in query.parameters:
        notes.append("The answer does not say which earthquakes were withdrawn.")
    batch = replace(batch, notes=notes, warnings=[*batch.warnings, *query.warnings])
    return Answer(_zipped([page.source for page in pages]), batch, pages[0].source.account.uses)


def batch_of(pages: bytes) -> Batch:
    """Read the pages of an answer again."""
    sources = unpack("answer", pages, Options())
    return _joined([_read("the service", page.data, n).batch for n, page in enumerate(sources, 1)])


def _pages(query: Query) -> list[_Page]:
    """Ask until nothing more comes. A page may be short by a limit of the service's own."""
    pages: list[_Page] = []
    offset = 1
    while content := query.page(offset):
        page = _read(query.name, content, len(pages) + 1)
        is_repeat = bool(pages) and page.repeats(pages[-1])
        # A reply that is longer than the limit is whole: the service ignores both parameters.
        if is_repeat and page.count == query.parameters.get("limit"):
            raise FetchError(f"{query.name} ignores `offset`, so its answer is incomplete.")
        if is_repeat or not page.count:
            break
        pages.append(page)
        offset += page.count
        if len(pages) > _MAX_PAGES or sum(len(got.source.data) for got in pages) > MAX_BYTES:
            raise FetchError(f"{query.name} has more than one fetch can take. Ingest a download.")
    return pages


def _page_zero(query: Query, pages: list[_Page]) -> list[_Page]:
    """Give the first event of a service that counts `offset` from 0, against the specification."""
    if "offset" not in query.parameters:
        return []
    status, content = query.ask(0, **({"limit": 1} if "limit" in query.parameters else {}))
    if status != 200 or not content.strip():
        return []
    page = _read(query.name, content, 0)
    return [page] if page.events.difference(*(other.events for other in pages)) else []


def _read(name: str, content: bytes, number: int) -> _Page:
    def nothing_stored(name: str, /, **parameters: object) -> pl.DataFrame:
        raise AssertionError("earthquake readers consult nothing")

    # The specification has every time in UTC, whichever format the service answers in.
    source = Source(f"page {number}", content, Options(kind="earthquakes", timezone="UTC"))
    try:
        return _Page(source, recognise(source).read(source, nothing_stored))
    except InputError as error:
        raise FetchError(f"The answer of {name} is not a usable catalogue: {error}") from None


def _joined(batches: list[Batch]) -> Batch:
    """Pages shift if the catalogue changes meanwhile, so an event may come twice: keep the last."""
    records = pl.concat(batch.rows[0].frame.cast({"line": pl.Int64}) for batch in batches)
    identity = pl.coalesce("agency_id", pl.concat_str(*VALUES, separator=" "))
    skipped: dict[str, Skipped] = {}
    for group in (group for batch in batches for group in batch.skipped):
        so_far = skipped.get(group.reason, Skipped(group.reason, 0, group.examples))
        skipped[group.reason] = replace(so_far, count=so_far.count + group.count)
    return Batch(
        [Rows(TABLE, records.filter(identity.is_last_distinct()))],
        skipped=[*skipped.values()],
        notes=[note for batch in batches for note in batch.notes],
        warnings=[*dict.fromkeys(warning for batch in batches for warning in batch.warnings)],
        set_aside=pl.concat(
            (batch.set_aside for batch in batches if batch.set_aside is not None),
            how="vertical_relaxed",
        ),
    )


def _zipped(pages: list[Source]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, page in enumerate(pages, start=1):
            archive.writestr(f"page-{number:04d}", page.data)
    return content.getvalue()
