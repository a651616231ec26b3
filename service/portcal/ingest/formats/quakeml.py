"""QuakeML: each event's preferred origin and magnitude. Times are in UTC and depths in metres."""

import re
from dataclasses import replace
from datetime import UTC
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import polars as pl
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from portcal.ingest.earthquakes.records import MAX_DEPTH_KM, agency_times, to_batch
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.table import Table

_ORIGIN = ["time", "latitude", "longitude", "depth"]
_COLUMNS = [*_ORIGIN, "magnitude", "magnitude_type", "id", "agency", "place", "type"]


class _Events(TreeBuilder):
    """Turns each event into a row as it ends, so that a large file is never held as a tree."""

    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source = source
        self.parser = DefusedXMLParser(target=self, forbid_dtd=True)
        self.rows: list[list[int | str | None]] = []
        self.line = 0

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
        origin, magnitude = self._preferred(event, "origin"), self._preferred(event, "magnitude")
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
            _text(event, "type"),
        ]

    def _preferred(self, event: Element, tag: str) -> Element:
        choices, key = event.findall(tag), f"preferred{tag.title()}ID"
        wanted = _text(event, key)
        for choice in choices:
            if choice.get("publicID", "").strip() == wanted:
                return choice
        if len(choices) > 1:
            cause = f"the event has {len(choices)} {tag}s, and its {key} names none of them."
            raise self.source.error(cause, line=self.line)
        return choices[0] if choices else Element(tag)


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
    schema = {"line": pl.Int64, **dict.fromkeys(_COLUMNS, pl.String)}
    table = Table(source, pl.DataFrame(events.rows, schema=schema, orient="row"))
    in_km = _depths_are_in_km(table)
    table = replace(table, units={"depth": {"km": 1.0} if in_km else {"m": 0.001}})
    times = agency_times(table, UTC, required=False)
    warnings = [
        "QuakeML's depths should be in metres, but these are so small that they were read as km."
    ]
    return replace(to_batch(table, times), warnings=warnings if in_km else [])


def _depths_are_in_km(table: Table) -> bool:
    """Early services wrote km. No catalogue has every focus within 800 m, and one within 100 m."""
    depths = table.numbers("depth", required=False)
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
