"""From HTML to PDF/A by WeasyPrint."""

import io
import logging
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

from portcal.errors import PortcalError
from portcal.report import fonts

log = logging.getLogger(__name__)

_VARIANT = "pdf/a-2b"
_FIGURE = re.compile(r'(?<=<img src=")data:image/svg\+xml;base64,[^"]*')


def require_library() -> Any:
    """Import WeasyPrint, or say what it lacks."""
    try:
        with redirect_stdout(io.StringIO()), warnings.catch_warnings():  # it prints when it fails
            warnings.filterwarnings("ignore", message=".*(?i:harfbuzz)")  # we bring our own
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
    from portcal.report import weasyprint_extensions

    allowed = {face.path.as_uri() for face in fonts.faces()}
    figures: dict[str, str] = {}

    def set_aside(figure: re.Match[str]) -> str:
        """Spare the HTML parser a long address."""
        figures[key := f"data:,figure-{len(figures)}"] = figure[0]
        return key

    class FontsOnly(weasyprint.urls.URLFetcher):  # type: ignore[misc,name-defined]
        """Keeps a template from reaching the network or embedding a local file."""

        def fetch(self, url: str, headers: object = None) -> object:
            if not (url.startswith("data:") or url in allowed):
                raise ValueError("a template may only refer to data: addresses")
            return super().fetch(figures.get(url, url), headers)

    fetcher = FontsOnly(allowed_protocols={"data", "file"}, fail_on_errors=True)
    loaded_fonts = weasyprint.text.fonts.FontConfiguration()
    try:
        with _watching_the_log(), weasyprint_extensions.installed():
            for draft in drafts:
                html = fonts.without_unused(_FIGURE.sub(set_aside, draft))
                document = weasyprint.HTML(string=html, url_fetcher=fetcher).render(loaded_fonts)
                if fits([page.anchors for page in document.pages]):
                    break
            return document.write_pdf(pdf_variant=_VARIANT)
    except weasyprint.urls.FatalURLFetchingError as error:
        raise PortcalError(f"A template may embed data: addresses only. {error}") from None


@contextmanager
def _watching_the_log() -> Iterator[None]:
    """Act on WeasyPrint's only signs of a character printed as a box, or a figure half drawn."""
    messages: list[str] = []

    class Watcher(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            messages.append(record.getMessage())

    logger, watcher = logging.getLogger("weasyprint"), Watcher(logging.WARNING)
    logger.addHandler(watcher)
    try:
        yield
    finally:
        logger.removeHandler(watcher)
    for message in messages:
        if ".notdef" in message:
            log.warning("no font has a character in this report: %s", message)
        if "SVG" in message and "data:,figure" in message:
            raise PortcalError(
                "A figure could not be drawn in full, so its report was not written."
            )
