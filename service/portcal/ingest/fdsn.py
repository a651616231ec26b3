"""A client of FDSN event services (fdsnws-event 1.2) that asks for what is new or revised."""

import io
import logging
import re
import time
import zipfile
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import httpx
import polars as pl

from portcal import __version__
from portcal.errors import InputError, PortcalError
from portcal.ingest.earthquakes.checks import LATITUDES, LONGITUDES
from portcal.ingest.earthquakes.records import MIN_MAGNITUDE, TABLE, VALUES
from portcal.ingest.format import Batch, Rows, Skipped
from portcal.ingest.recognition import recognise
from portcal.ingest.source import MAX_BYTES, Options, Source

PAGE_SIZE = 2000
ATTEMPTS = 3
SILENCE_SECONDS = 20.0  # longest wait for a connection or the next byte
REPLY_SECONDS = 120.0  # longest that one reply may take, however steadily it drips
PAUSE_SECONDS = 1.0  # before the second attempt; doubled for each further one

_MAX_PAUSE_SECONDS = 60.0
_MAX_PAGES = 1000
_OVERLAP = timedelta(days=1)  # for clocks that differ, and updates that are published late
_REVISION_SPAN = timedelta(days=180)
_BEGINNING = datetime(1900, 1, 1, tzinfo=UTC)  # USGS would take no starttime for 30 days ago

log = logging.getLogger(__name__)


class FetchError(PortcalError):
    """The service could not be reached, or its answer cannot be used. Nothing was stored."""


@dataclass(frozen=True)
class Answer:
    """The replies as a zip file, and their records as those of one file."""

    pages: bytes
    batch: Batch


def fetch(url: str, since: datetime) -> Answer | None:
    """Get the earthquakes around Japan that were added or changed since a time; None if none."""
    pages: list[tuple[Source, Batch]] = []
    headers = {"User-Agent": f"portcal/{__version__}"}
    with httpx.Client(headers=headers, timeout=SILENCE_SECONDS, follow_redirects=True) as client:
        query, offset = _Query(client, url, since - _OVERLAP), 1
        # A short page does not prove the end, as a service may keep to a lower limit of its own.
        while content := query.page(offset):
            page = Source(f"page {len(pages) + 1}", content, Options(kind="earthquakes"))
            batch = _read(query.name, page)
            count = batch.rows[0].frame.height + sum(each.count for each in batch.skipped)
            is_repeat = bool(pages) and _is_same((page, batch), pages[-1])
            if is_repeat and count >= query.limit:
                raise FetchError(f"{query.name} ignores `offset`, so its answer is incomplete.")
            if is_repeat or not count:
                break
            pages.append((page, batch))
            offset += count
            if len(pages) > _MAX_PAGES or sum(len(each.data) for each, _ in pages) > MAX_BYTES:
                raise FetchError(
                    f"{query.name} has more than one fetch can take. Ingest a download."
                )
    if not pages:
        return None
    batch = _joined([batch for _, batch in pages])
    warnings = [*batch.warnings, *query.warnings]
    return Answer(_zipped([page for page, _ in pages]), replace(batch, warnings=warnings))


def public_name(url: str) -> str:
    """Give a URL without the password or key that it may carry."""
    return re.sub(r"(?<=//)[^/]*@|\?.*", "", url)


class _Query:
    """One question, which is narrowed if the service cannot answer it as it stands."""

    def __init__(self, client: httpx.Client, url: str, since: datetime) -> None:
        self.client, self.url, self.since = client, url, since
        self.name = public_name(url)
        self.limit = PAGE_SIZE
        self.warnings: list[str] = []
        self.parameters: dict[str, str | float] = {
            "format": "xml",
            "starttime": _stamp(_BEGINNING),
            "updatedafter": _stamp(since),
            "minlatitude": LATITUDES[0],
            "maxlatitude": LATITUDES[1],
            "minlongitude": LONGITUDES[0],
            "maxlongitude": LONGITUDES[1],
            "minmagnitude": MIN_MAGNITUDE,
            "orderby": "time-asc",  # so that events which arrive meanwhile join the last page
        }

    def page(self, offset: int) -> bytes:
        """Give the reply that starts at an event, counted from 1; empty past the last."""
        while True:
            status, content = self._ask_patiently(offset)
            if status in (200, 204):
                return content if content.strip() else b""
            if not self._narrow(status, _complaint(content)):
                raise FetchError(f"{self.name} refused the request: {_described(status, content)}")

    def _narrow(self, status: int, complaint: str) -> bool:
        def is_about(name: str) -> bool:
            return status == 400 and re.search(rf"\b{name}\b", complaint) is not None

        if is_about("updatedafter") and "updatedafter" in self.parameters:
            del self.parameters["updatedafter"]
            start = self.since - _REVISION_SPAN
            self.parameters["starttime"] = _stamp(start)
            self.warnings.append(
                "The service cannot say what was updated, so revisions of earthquakes before "
                f"{start:%Y-%m-%d} were not fetched."
            )
        elif (status == 413 or is_about("limit")) and self.limit > 1:
            self.limit //= 2
        elif is_about("format") and self.parameters["format"] == "xml":
            self.parameters["format"] = "text"
        else:
            return False
        return True

    def _ask_patiently(self, offset: int) -> tuple[int, bytes]:
        for attempt in range(1, ATTEMPTS + 1):
            pause = PAUSE_SECONDS * 2 ** (attempt - 1)
            try:
                response, content = self._ask(offset)
            except httpx.TimeoutException:
                cause = "it timed out."
            except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects) as error:
                raise FetchError(f"{self.name} cannot be used: {error}") from None
            except httpx.HTTPError as error:
                cause = f"{str(error).rstrip('.')}."
            else:
                if response.status_code not in (408, 429) and not response.is_server_error:
                    return response.status_code, content
                cause = _described(response.status_code, content)
                if re.fullmatch("[0-9]{1,9}", asked := response.headers.get("Retry-After", "")):
                    pause = min(max(pause, int(asked)), _MAX_PAUSE_SECONDS)
            if attempt < ATTEMPTS:
                log.info("%s failed: %s Trying again in %g s.", self.name, cause, pause)
                time.sleep(pause)
        raise FetchError(f"{self.name} failed {ATTEMPTS} times: {cause} Nothing was stored.")

    def _ask(self, offset: int) -> tuple[httpx.Response, bytes]:
        url = httpx.URL(self.url)
        if re.search(r"/event/1/?$", url.path):
            url = url.copy_with(path=f"{url.path.rstrip('/')}/query")
        # What the user has put in the URL, such as a catalog or a minmagnitude, prevails.
        asked = {**self.parameters, **url.params, "limit": self.limit, "offset": offset}
        asked.pop("nodata", None)  # 404 for "no data" could not be told from a wrong address
        deadline, content = time.monotonic() + REPLY_SECONDS, bytearray()
        with self.client.stream("GET", url.copy_with(params=asked)) as response:
            for chunk in response.iter_bytes():
                content += chunk
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
                if len(content) > MAX_BYTES:
                    raise FetchError(f"{self.name} sent more than {MAX_BYTES // 2**20} MB at once.")
        return response, bytes(content)


def _read(name: str, page: Source) -> Batch:
    def nothing_stored(name: str, /, **parameters: object) -> pl.DataFrame:
        raise AssertionError("earthquake readers consult nothing")

    try:
        # The specification has every time in UTC, whichever format the service answers in.
        in_utc = replace(page, options=replace(page.options, timezone="UTC"))
        return recognise(in_utc).read(in_utc, nothing_stored)
    except InputError as error:
        raise FetchError(f"The answer of {name} is not a usable catalogue: {error}") from None


def _is_same(page: tuple[Source, Batch], other: tuple[Source, Batch]) -> bool:
    """The bytes of two replies may differ by their time stamps alone."""
    records, other_records = page[1].rows[0].frame, other[1].rows[0].frame
    return page[0].data == other[0].data or (records.height > 0 and records.equals(other_records))


def _joined(batches: list[Batch]) -> Batch:
    """Pages shift if the catalogue changes meanwhile, so an event may come twice: keep the last."""
    records = pl.concat(batch.rows[0].frame.cast({"line": pl.Int64}) for batch in batches)
    identity = pl.coalesce("agency_id", pl.concat_str(*VALUES, separator=" "))
    skipped: dict[str, Skipped] = {}
    for each in (each for batch in batches for each in batch.skipped):
        so_far = skipped.get(each.reason, Skipped(each.reason, 0, each.examples))
        skipped[each.reason] = replace(so_far, count=so_far.count + each.count)
    return Batch(
        [Rows(TABLE, records.filter(identity.is_last_distinct()))],
        skipped=[*skipped.values()],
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


def _complaint(content: bytes) -> str:
    """An error reply quotes the whole request, which says nothing of what was wrong with it."""
    text = content[:4000].decode(errors="replace").lower()
    return re.sub(r"\S*[?&]\w+=\S*", "", text)


def _described(status: int, content: bytes) -> str:
    text = re.split(r"Usage details|Request:", content[:2000].decode(errors="replace"))[0]
    words = re.sub(r"<[^>]*>|[\x00-\x1f\x7f]", " ", text).split()
    detail = f" ({' '.join(words)[:200]})" if words else ""
    return f"HTTP {status} {httpx.codes.get_reason_phrase(status)}{detail}."


def _stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}"
