"""One feature of GEM's Global Active Faults as a source, or the reason why it is none."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from portcal.ingest.earthquakes.checks import LATITUDES, LONGITUDES
from portcal.numerics.arrays import Floats
from portcal.numerics.hazard import traces
from portcal.numerics.hazard.geometry import Plane

Reason = Literal[
    "outside", "plate_boundary", "too_short", "no_slip_rate", "repeated", "no_line", "bad_value"
]

# Beyond these a trace is no crustal fault, or its rate is not in mm a year.
_LONGEST_KM, _FASTEST_MM = 500.0, 100.0
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_BEARINGS = {name: 22.5 * place for place, name in enumerate(_COMPASS.split())}
_ABSENT = ("", "none", "null", "nan", "na", "n/a")


class NoSourceError(Exception):
    def __init__(self, reason: Reason, detail: str | None = None) -> None:
        super().__init__(reason)
        self.reason, self.detail = reason, detail


@dataclass(frozen=True)
class TraceSource:
    """`is_dip_assumed` tells that it is vertical only because the file says too little."""

    plane: Plane
    magnitude: float
    mean_interval_years: float
    is_dip_assumed: bool


def source_of(properties: Mapping[str, Any], geometry: object) -> TraceSource:
    """Raises NoSourceError, with the first reason that applies."""
    lon, lat = _positions(geometry)
    (south, north), (west, east) = LATITUDES, LONGITUDES
    if not ((lat >= south) & (lat <= north) & (lon >= west) & (lon <= east)).any():
        raise NoSourceError("outside")
    # GEM's file takes in Bird's plate boundaries, which do not scale as crustal faults do.
    kind = f"{properties.get('slip_type')} {properties.get('catalog_name')}"
    if re.search(r"(?i)subduction|spreading|\bbird", kind):
        raise NoSourceError("plate_boundary")
    line = traces.chord(lat, lon)
    if line.length_km < traces.SHORTEST_KM:
        raise NoSourceError("too_short")
    if line.length_km > _LONGEST_KM:
        raise NoSourceError("bad_value", f"length = {line.length_km:.0f} km")

    dip_deg, direction_deg = _preferred(properties, "average_dip", 1, 90), _direction(properties)
    slip_mm = _preferred(properties, "net_slip_rate", 0, _FASTEST_MM)
    if not slip_mm:
        vertical_mm = _preferred(properties, "vert_sep_rate", -_FASTEST_MM, _FASTEST_MM) or 0.0
        slip_mm = abs(vertical_mm) / math.sin(math.radians(dip_deg or 90))
    if not slip_mm:
        raise NoSourceError("no_slip_rate")
    return TraceSource(
        traces.rectangle(line, dip_deg or 90.0, direction_deg),
        traces.moment_magnitude(line.length_km),
        traces.mean_interval_years(line.length_km, slip_mm),
        dip_deg is None or (dip_deg < 90 and direction_deg is None),
    )


def label(value: object) -> str | None:
    """Give an attribute as text. GEM writes a missing one as null, or as the word None."""
    text = unicodedata.normalize("NFKC", str(value)).replace("−", "-")
    text = re.sub(r"[\x00-\x1f]", " ", text).strip()
    return None if text.lower() in _ABSENT else text


def _positions(geometry: object) -> Floats:
    """Give longitudes and latitudes as two rows."""
    if not isinstance(geometry, dict):
        raise NoSourceError("no_line")
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind not in ("LineString", "MultiLineString") or not isinstance(coordinates, list):
        raise NoSourceError("no_line", f"geometry = {kind}")
    try:
        lines = [coordinates] if kind == "LineString" else coordinates
        points = np.array([point[:2] for line in lines for point in line], dtype=np.float64)
    except (TypeError, ValueError, KeyError, OverflowError):
        raise NoSourceError("bad_value", "coordinates are not pairs of numbers") from None
    if len(points) < 2:
        raise NoSourceError("no_line", "fewer than two points")
    if points.shape[1:] != (2,) or not (abs(points) <= (360, 90)).all():
        raise NoSourceError("bad_value", "coordinates are not longitude, then latitude")
    return points.T


def _preferred(properties: Mapping[str, Any], name: str, low: float, high: float) -> float | None:
    """Give the first of `(preferred, least, most)`, or a plain number."""
    if (text := label(properties.get(name))) is None:
        return None
    # With no brackets a comma may be a decimal mark, and "(0,5,,)" has a part too many.
    parts = text[1:-1].split(",") if text[0] + text[-1] in ("()", "[]") else [text]
    if len(parts) in (1, 3) and label(parts[0]) is None:
        return None
    try:
        if len(parts) in (1, 3) and low <= (value := float(parts[0])) <= high:
            return value
    except ValueError:
        pass
    raise NoSourceError("bad_value", f"{name} = {text[:40]}")


def _direction(properties: Mapping[str, Any]) -> float | None:
    text = (label(properties.get("dip_dir")) or "").upper()
    return _BEARINGS[text] if text in _BEARINGS else _preferred(properties, "dip_dir", 0, 360)
