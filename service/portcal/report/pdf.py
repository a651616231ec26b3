"""From HTML to PDF by WeasyPrint."""

import io
import logging
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

from portcal.errors import PortcalError
from portcal.report import fonts

log = logging.getLogger(__name__)


def require_library() -> Any:
    """Import WeasyPrint, or say what it lacks."""
    try:
        with redirect_stdout(io.StringIO()), _without_harfbuzz_notice():  # it prints when it fails
            import weasyprint
    except OSError as error:
        raise PortcalError(
            "PDF reports need the pango library. Install it (Debian and Ubuntu: apt install "
            "libpango-1.0-0 libpangoft2-1.0-0; Fedora: dnf install pango; macOS: brew install "
            "pango), then run `portcal report`."
        ) from error
    return weasyprint


def from_html(html: str) -> bytes:
    return first_that_fits([html], lambda _: True)


def first_that_fits(
    drafts: Iterable[str], fits: Callable[[Sequence[Collection[str]]], bool]
) -> bytes:
    """Give the first draft that fits, judged by the ids on each of its pages, or else the last."""
    weasyprint = require_library()
    allowed = {face.path.as_uri() for face in fonts.faces()}

    class FontsOnly(weasyprint.urls.URLFetcher):  # type: ignore[misc,name-defined]
        """Keeps a template from reaching the network or embedding a local file."""

        def fetch(self, url: str, headers: object = None) -> object:
            if not (url.startswith("data:") or url in allowed):
                raise ValueError("a template may only refer to data: addresses")
            return super().fetch(url, headers)

    fetcher = FontsOnly(allowed_protocols={"data", "file"}, fail_on_errors=True)
    loaded_fonts = weasyprint.text.fonts.FontConfiguration()
    try:
        with _watching_for_missing_glyphs(), _without_harfbuzz_notice():
            for html in map(fonts.without_unused, drafts):
                document = weasyprint.HTML(string=html, url_fetcher=fetcher).render(loaded_fonts)
                if fits([page.anchors for page in document.pages]):
                    break
            return document.write_pdf()
    except weasyprint.urls.FatalURLFetchingError as error:
        raise PortcalError(f"A template may embed data: addresses only. {error}") from None


@contextmanager
def _watching_for_missing_glyphs() -> Iterator[None]:
    """Pass on WeasyPrint's only sign that a character printed as an empty box."""

    class Watcher(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if ".notdef" in record.getMessage():
                log.warning("no font has a character in this report: %s", record.getMessage())

    logger, watcher = logging.getLogger("weasyprint"), Watcher()
    logger.addHandler(watcher)
    try:
        yield
    finally:
        logger.removeHandler(watcher)


@contextmanager
def _without_harfbuzz_notice() -> Iterator[None]:
    """It concerns later versions of WeasyPrint, which our version range keeps out."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*(?i:harfbuzz)")
        yield
