"""QuakeML: each event's preferred origin and magnitude. Times are in UTC and depths in metres."""

import re
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import polars as pl
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from portcal.ingest.earthquakes.bad_cells import read_utc_rows
from portcal.ingest.earthquakes.records import MAX_DEPTH_KM
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.text_table import TextTable

_ORIGIN = ["time", "latitude", "longitude", "depth"]
_ROLES = [*_ORIGIN, "magnitude", "magnitude_type", "id", "agency", "place", "type", "origins"]
_SCALES = {  # best first: the scales that saturate least
    "Mw": r"(?i)mw(?!\W*\(m).*",  # Mw(mB) is only converted from another scale
    "Mj": r"(?i)m_?j(?:ma)?",
    "Ms": r"(?i)ms(?:z|_?20|_?bb|\(bb\))?",
    "converted Mw": r"(?i)mw.*",
    "mB": r"mB(?:_BB)?",
    "mb": r"(?i)mb",
    "ML": r"(?i)mlv?",
}


class _Events(TreeBuilder):
    """Turns each event into a row as it ends, so that a large file is never held as a tree."""

    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source = source
        self.parser = DefusedXMLParser(target=self, forbid_dtd=True)
        self.rows: list[list[int | str | None]] = []
        self.line = 0
        self.chosen_magnitudes = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        if _local(tag) == "event":
            self.line = self.parser.parser.CurrentLineNumber
        return super().start(_local(tag), {_local(key): attributes[key] for key in attributes})

    def end(self, tag: str, /) -> Element:
        element = super().end(_local(tag))
        if element.tag == "event":
            self.rows.append([self.line, *self._cells(element)])
            element.clear()
        return element

    def _cells(self, event: Element) -> list[str | None]:
        origins = _candidates(event, "origin")
        origin = origins[0] if origins else event.find("origin")
        is_rejected = not origins and origin is not None
        origin = Element("origin") if origin is None else origin
        magnitude = self._magnitude(event, origin)
        public_id = event.get("publicID", "")
        queried = re.search(r"(?i)ev(?:ent)?id=([^&]+)", public_id)
        agency = _text(origin, "creationInfo/agencyID", "creationInfo/author")
        if "usgs.gov" in public_id:
            agency = "USGS"
            if not queried and event.get("eventid"):
                public_id = event.get("eventsource", "") + event.get("eventid", "")
        return [
            *(_text(origin, f"{name}/value") for name in _ORIGIN),
            _text(magnitude, "mag/value"),
            _text(magnitude, "type"),
            queried[1] if queried else _event_id(public_id),
            agency or _text(event, "creationInfo/agencyID", "creationInfo/author"),
            _text(event, "description/text"),
            "rejected" if is_rejected else _text(event, "type"),
            str(len(origins)),
        ]

    def _magnitude(self, event: Element, origin: Element) -> Element:
        """Give the preferred magnitude; else that of the best scale, and of the origin in use."""
        magnitudes = _candidates(event, "magnitude")
        if len(magnitudes) < 2:
            return magnitudes[0] if magnitudes else Element("magnitude")
        self.chosen_magnitudes += 1
        rejected = {_id(other) for other in event.findall("origin") if _is_rejected(other)}

        def rank(magnitude: Element) -> tuple[bool, bool, int, bool]:
            scale, origin_id = _text(magnitude, "type") or "", _text(magnitude, "originID")
            fits = [re.fullmatch(pattern, scale) is not None for pattern in _SCALES.values()]
            return (
                _text(magnitude, "mag/value") is None,
                origin_id in rejected,
                [*fits, True].index(True),
                origin_id != _id(origin),
            )

        return min(magnitudes, key=rank)


def recognise(source: Source) -> bool:
    start = source.text[:20_000].lstrip()
    return start.startswith("<") and re.search(r"<(\w+:)?quakeml\b|<!ENTITY", start) is not None


def read(source: Source, stored: Stored) -> Batch:
    events = _Events(source)
    try:
        events.parser.feed(source.text.strip())
        events.parser.close()
    except DefusedXmlException:
        raise source.error("declares a DTD or XML entities, which are not read.") from None
    except ParseError as error:
        raise source.error(f"is cut off or damaged XML: {error}.") from None
    schema = {"line": pl.Int64, **dict.fromkeys(_ROLES, pl.String)}
    table = TextTable(source, pl.DataFrame(events.rows, schema=schema, orient="row"))
    in_km = _depths_are_in_km(table)
    table = replace(table, units={"depth": {"km": 1.0} if in_km else {"m": 0.001}})
    batch = read_utc_rows(table)
    _refuse_undecided_origins(table, batch)
    notes, warnings = [*batch.notes], [*batch.warnings]
    if events.chosen_magnitudes:
        notes.append(
            f"{events.chosen_magnitudes:,} of the events have several magnitudes and prefer none. "
            f"The first of these types was taken: {', '.join(_SCALES)}, any other."
        )
    if in_km:
        warnings.append(
            "QuakeML's depths should be in metres, but these are so small "
            "that they were read as km."
        )
    return replace(batch, notes=notes, warnings=warnings)


def _refuse_undecided_origins(table: TextTable, batch: Batch) -> None:
    """Nothing ranks origins as the scales rank magnitudes, so a stored event must prefer one."""
    is_stored = pl.col("line").is_in(batch.rows[0].frame["line"].implode())
    undecided = table.cells.filter(is_stored, pl.col("origins").cast(pl.Int64) > 1)
    if undecided.height:
        raise table.source.error(
            f"the event has {undecided['origins'][0]} origins, and its preferredOriginID names "
            "none that is not rejected. Ask the service for the preferred origins only.",
            line=undecided["line"][0],
        )


def _candidates(event: Element, tag: str) -> list[Element]:
    """Give the preferred origin or magnitude, or else all of them, leaving out rejected ones."""
    standing = [choice for choice in event.findall(tag) if not _is_rejected(choice)]
    wanted = _text(event, f"preferred{tag.title()}ID")
    return [choice for choice in standing if _id(choice) == wanted][:1] or standing


def _is_rejected(element: Element) -> bool:
    return (_text(element, "evaluationStatus") or "").lower() == "rejected"


def _id(element: Element) -> str:
    return element.get("publicID", "").strip()


def _depths_are_in_km(table: TextTable) -> bool:
    """Early services wrote km. No catalogue has every focus within 800 m, and one within 100 m."""
    depths = table.text("depth", required=False).cast(pl.Float64, strict=False)
    return (depths <= MAX_DEPTH_KM).all() and depths.is_between(0, 100, closed="none").any()


def _event_id(public_id: str) -> str | None:
    """The last part of `smi:org/event/gfz2011ewla`, unless it only numbers the file's events."""
    last = public_id.rpartition("/")[2].strip()
    return None if re.fullmatch(r"\D*\d{0,4}", last) else last


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _text(element: Element, *paths: str) -> str | None:
    return next(filter(None, (element.findtext(path, "").strip() for path in paths)), None)


FORMAT = Format("QuakeML", "earthquakes", recognise, read)
