"""One question to an FDSN event service, retried and narrowed until the service answers it."""

import hashlib
import logging
import re
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from urllib.parse import parse_qsl

import httpx

from portcal import __version__
from portcal.errors import PortcalError
from portcal.ingest.earthquakes.checks import LATITUDES, LONGITUDES
from portcal.ingest.earthquakes.records import MIN_MAGNITUDE
from portcal.ingest.packing import MAX_BYTES

PAGE_SIZE = 2000
ATTEMPTS = 3
SILENCE_SECONDS = 20.0  # longest wait for a connection or the next byte
REPLY_SECONDS = 120.0  # longest that one reply may take, however steadily it drips
PAUSE_SECONDS = 1.0  # before the second attempt; doubled for each further one

_MAX_PAUSE_SECONDS = 60.0
_REVISION_SPAN = timedelta(days=180)
_BEGINNING = datetime(1900, 1, 1, tzinfo=UTC)  # USGS would take no starttime for 30 days ago
# Only USGS's ComCat tells of withdrawn events, and only in these formats.
_WITH_WITHDRAWALS = {"format": "geojson", "includedeleted": "true"}
_FORMATS_WITH_STATUS = ("geojson", "csv")
_SET_BY_PORTCAL = ("limit", "offset", "nodata")  # 404 for "no data" would pass for a wrong address
_ABBREVIATIONS = {
    "start": "starttime",
    "end": "endtime",
    "minlat": "minlatitude",
    "maxlat": "maxlatitude",
    "minlon": "minlongitude",
    "maxlon": "maxlongitude",
    "minmag": "minmagnitude",
    "maxmag": "maxmagnitude",
}
_NOT_THE_QUESTION = (401, 403, 404)  # refusals that no other parameters would lift
_UNSUPPORTED = (
    r"unknown|unsupported|unrecogni[sz]ed|unexpected|invalid (?:query )?param|"
    r"not (?:\w+ )?(?:supported|implemented|allowed|recogni[sz]ed|permitted)"
)

log = logging.getLogger(__name__)


class FetchError(PortcalError):
    """The service could not be reached, or its answer cannot be used. Nothing was stored."""


def new_client() -> httpx.Client:
    headers = {"User-Agent": f"portcal/{__version__}"}
    return httpx.Client(headers=headers, timeout=SILENCE_SECONDS, follow_redirects=True)


def public_name(url: str) -> str:
    """Give a URL without the password or key that it may carry."""
    return re.sub(r"(?<=//)[^/]*@|\?.*", "", url)


def request_digest(url: str) -> str:
    """Give a digest of the URL's parameters: a fetch only goes on from one that had the same."""
    return hashlib.sha256(repr(sorted(_own_parameters(url).items())).encode()).hexdigest()[:16]


def _own_parameters(url: str) -> dict[str, str]:
    """Give what the user has put in the URL, such as a catalog, under the names in full."""
    given = parse_qsl(url.partition("?")[2].partition("#")[0], keep_blank_values=True)
    return {
        _ABBREVIATIONS.get(name, name): value
        for name, value in given
        if name not in _SET_BY_PORTCAL
    }


class Query:
    """One question, which is narrowed if the service cannot answer it as it stands."""

    def __init__(self, client: httpx.Client, url: str, since: datetime) -> None:
        self.client, self.url, self.since = client, url, since
        self.name = public_name(url)
        self.warnings: list[str] = []
        self.may_count_from_zero = False
        self.own = _own_parameters(url)
        self.parameters: dict[str, str | float] = {
            **_WITH_WITHDRAWALS,
            "starttime": _stamp(_BEGINNING),
            "updatedafter": _stamp(since),
            "minlatitude": LATITUDES[0],
            "maxlatitude": LATITUDES[1],
            "minlongitude": LONGITUDES[0],
            "maxlongitude": LONGITUDES[1],
            "minmagnitude": MIN_MAGNITUDE,
            "orderby": "time-asc",  # so that events which arrive meanwhile join the last page
            "limit": PAGE_SIZE,
            "offset": 1,
        }
        if self.own.get("format", "geojson") not in _FORMATS_WITH_STATUS:
            self._do_without_withdrawals()

    def page(self, offset: int) -> bytes:
        """Give the reply that starts at an event, counted from 1; empty past the last."""
        while offset == 1 or "offset" in self.parameters:
            status, content = self.ask(offset)
            is_first_try = offset == 1 and "includedeleted" in self.parameters
            if status in (200, 204):
                # Another service's GeoJSON, with times as text, would pass for USGS's.
                if not (is_first_try and re.search(rb'"time"\s*:\s*"\d{4}-', content)):
                    return content if content.strip() else b""
                self._do_without_withdrawals()
            elif not self._narrow(status, _complaint(content), offset):
                if not is_first_try or status in _NOT_THE_QUESTION:
                    raise FetchError(
                        f"{self.name} refused the request: {_described(status, content)}"
                    )
                self._do_without_withdrawals()
        return b""

    def ask(self, offset: int, **changes: int) -> tuple[int, bytes]:
        """Give the status and the content of a reply, trying again after a transient failure."""
        asked = {**self.parameters, **self.own, **changes}
        if "offset" in asked:
            asked["offset"] = offset
        for attempt in range(1, ATTEMPTS + 1):
            pause = PAUSE_SECONDS * 2 ** (attempt - 1)
            try:
                response, content = self._ask_once(asked)
            except httpx.TimeoutException:
                cause = "it timed out."
            except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects) as error:
                raise FetchError(f"{self.name} cannot be used: {error}") from None
            except httpx.HTTPError as error:
                cause = f"{str(error).rstrip('.')}."
            else:
                if not _is_transient(response, content):
                    return response.status_code, content
                cause = _described(response.status_code, content)
                pause = min(max(pause, _retry_after_seconds(response)), _MAX_PAUSE_SECONDS)
            if attempt < ATTEMPTS:
                log.info("%s failed: %s Trying again in %g s.", self.name, cause, pause)
                time.sleep(pause)
        raise FetchError(f"{self.name} failed {ATTEMPTS} times: {cause} Nothing was stored.")

    def _narrow(self, status: int, complaint: str, offset: int) -> bool:
        """Change what a refusal is about, and tell whether there was anything to change."""

        def is_about(name: str, words: str = "") -> bool:
            is_ours = name in self.parameters and name not in self.own
            return is_ours and re.search(rf"\b(?:{words or name})\b", complaint) is not None

        limit = int(self.parameters.get("limit", 0))
        is_too_much = status == 413 or (
            is_about("limit") and not re.search(_UNSUPPORTED, complaint)
        )
        if status in _NOT_THE_QUESTION:
            return False
        if offset > 1:  # the question must stay the same, or the pages would not fit together
            if not (is_too_much and limit > 1):
                return False
            self.parameters["limit"] = limit // 2
        elif is_about("includedeleted", "includedeleted|format|geojson"):
            self._do_without_withdrawals()
        elif is_about("updatedafter", "updated?after|update time"):
            self._do_without_updates()
        elif is_too_much and limit > 1:
            self.parameters["limit"] = limit // 2
        elif is_about("offset"):  # a limit would then hide the rest
            del self.parameters["offset"]
            self.parameters.pop("limit", None)
        elif is_about("limit") and status != 413:
            del self.parameters["limit"]
        elif is_about("orderby"):
            del self.parameters["orderby"]
        elif is_about("format") and self.parameters["format"] == "xml":
            self.parameters["format"] = "text"
        else:
            return False
        return True

    def _do_without_withdrawals(self) -> None:
        del self.parameters["includedeleted"]
        self.parameters["format"] = "xml"

    def _do_without_updates(self) -> None:
        del self.parameters["updatedafter"]
        start = self.since - _REVISION_SPAN
        self.parameters["starttime"] = _stamp(start)
        self.may_count_from_zero = True  # SeisComP, which refuses `updatedafter`, does
        self.warnings.append(
            "The service cannot say what was updated, so revisions of earthquakes before "
            f"{start:%Y-%m-%d} were not fetched."
        )

    def _ask_once(self, asked: dict[str, str | float]) -> tuple[httpx.Response, bytes]:
        url = httpx.URL(self.url)
        if re.search(r"/event/1/?$", url.path):
            url = url.copy_with(path=f"{url.path.rstrip('/')}/query")
        deadline, content = time.monotonic() + REPLY_SECONDS, bytearray()
        with self.client.stream("GET", url.copy_with(params=asked)) as response:
            for chunk in response.iter_bytes():
                content += chunk
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
                if len(content) > MAX_BYTES:
                    raise FetchError(f"{self.name} sent more than {MAX_BYTES // 2**20} MB at once.")
        return response, bytes(content)


def _is_transient(response: httpx.Response, content: bytes) -> bool:
    """Tell a transient failure from a refusal, which older SeisComP sends as a 503."""
    if response.is_server_error:
        is_refusal = re.search(r"not supported|format .* not? available", _complaint(content))
        return response.status_code != 501 and not is_refusal
    return response.status_code in (408, 429)


def _retry_after_seconds(response: httpx.Response) -> float:
    """Read `Retry-After`, which is seconds or a date by the service's clock; 0 if it is neither."""
    asked = response.headers.get("Retry-After", "").strip()
    if re.fullmatch("[0-9]{1,9}", asked):
        return float(asked)
    if (until := _http_date(asked)) is None:
        return 0.0
    now = _http_date(response.headers.get("Date", "")) or datetime.now(UTC)
    return (until - now).total_seconds()


def _http_date(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(text)
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None


def _complaint(content: bytes) -> str:
    """An error reply quotes the whole request, which says nothing of what was wrong with it."""
    text = content[:4000].decode(errors="replace").lower()
    return re.sub(r"\S*[?&]\w+=\S*", "", text.partition("usage details")[0])


def _described(status: int, content: bytes) -> str:
    text = re.split(r"Usage details|Request:", content[:2000].decode(errors="replace"))[0]
    words = re.sub(r"<[^>]*>|[\x00-\x1f\x7f]", " ", text).split()
    detail = f" ({' '.join(words)[:200]})" if words else ""
    return f"HTTP {status} {httpx.codes.get_reason_phrase(status)}{detail}."


def _stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}"
