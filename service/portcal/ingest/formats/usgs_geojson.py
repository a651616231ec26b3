"""USGS's GeoJSON. Times are milliseconds since 1970, and the third coordinate is depth in km."""

import re
from datetime import UTC, datetime, timedelta

import msgspec
import polars as pl

from portcal.ingest.earthquakes.bad_cells import read_utc_rows
from portcal.ingest.earthquakes.records import of_agency
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.text_table import TextTable

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ROLES = ["time", "longitude", "latitude", "depth", "magnitude"]
_LABELS = ["magnitude_type", "id", "place", "type"]

Value = float | str | None


class Properties(msgspec.Struct, rename="camel"):
    time: Value = None
    updated: Value = None
    mag: Value = None
    mag_type: str | None = None
    place: str | None = None
    type: str | None = None
    status: str | None = None


class Geometry(msgspec.Struct):
    coordinates: list[Value] = []


class Feature(msgspec.Struct, tag=True):
    properties: Properties
    geometry: Geometry | None = None
    id: str | int | None = None


class FeatureCollection(msgspec.Struct, tag=True):
    features: list[Feature]


def recognise(source: Source) -> bool:
    start = source.text[:20_000].lstrip()
    is_catalogue = re.search(r'"mag"\s*:|"features"\s*:\s*\[\s*\]', start)
    return start.startswith("{") and is_catalogue is not None


def read(source: Source, stored: Stored) -> Batch:
    try:
        document = msgspec.json.decode(source.text, type=FeatureCollection | Feature)
    except msgspec.ValidationError as error:
        raise source.error(f"is not GeoJSON as USGS writes it: {error}.") from None
    except (msgspec.DecodeError, RecursionError) as error:
        at = re.search(r"byte (\d+)", str(error))
        line = source.text.encode().count(b"\n", 0, int(at[1]) if at else None) + 1
        raise source.error(f"is cut off or damaged: {error}.", line=line) from None
    features = [document] if isinstance(document, Feature) else document.features
    if features and all(_is_in_seconds(feature.properties) for feature in features):
        raise source.error("has times in seconds since 1970, where USGS writes milliseconds.")
    schema = dict.fromkeys([*_ROLES, *_LABELS], pl.String)
    cells = pl.DataFrame([_cells(feature) for feature in features], schema=schema, orient="row")
    cells = cells.with_row_index("line", 1)
    table = of_agency(TextTable(source, cells, {"magnitude": "mag"}, counting="feature"), "USGS")
    return read_utc_rows(table)


def _cells(feature: Feature) -> list[str | None]:
    facts = feature.properties
    position = [*(feature.geometry.coordinates if feature.geometry else []), None, None, None][:3]
    kind = "deleted" if facts.status == "deleted" else facts.type
    values = [
        _time(facts.time),
        *position,
        facts.mag,
        facts.mag_type,
        feature.id,
        facts.place,
        kind,
    ]
    return [None if value is None else str(value) for value in values]


def _is_in_seconds(facts: Properties) -> bool:
    """Read as milliseconds, such times all fall within seven weeks of 1970-01-01."""
    stamps = [stamp for stamp in (facts.time, facts.updated) if isinstance(stamp, float)]
    return bool(stamps) and max(map(abs, stamps)) < 4e9


def _time(milliseconds: Value) -> Value:
    if isinstance(milliseconds, float) and abs(milliseconds) < 5e13:  # the years 386 to 3554
        return (_EPOCH + timedelta(milliseconds=milliseconds)).isoformat()
    return milliseconds


FORMAT = Format("USGS GeoJSON", "earthquakes", recognise, read)
