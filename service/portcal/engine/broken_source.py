"""Writes the earthquake in which a stored source breaks, as files that `ingest` could take."""

import csv
import difflib
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import astuple

import numpy as np
from duckdb import DuckDBPyConnection

from portcal.errors import InputError
from portcal.ingest.earthquakes.checks import REGION
from portcal.ingest.storing import Ingested
from portcal.numerics.hazard.geometry import Plane
from portcal.numerics.hazard.ground_motion import crustal_moment_magnitude
from portcal.numerics.rupture_distance import PLANE_COLUMNS
from portcal.store import queries
from portcal.store.queries import Row
from portcal.store.scenarios import ScenarioFile

_SHAPE_COLUMNS = ("lat", "lon", "depth_km", "length_km", "width_km", "strike_deg", "dip_deg")
_EARTHQUAKE_COLUMNS = ("time", "latitude", "longitude", "depth", "magnitude", "place", "agency")
_AGENCY = "INVENTED"  # by which a study knows that the year is not meant to be covered


def year_after_record(connection: DuckDBPyConnection) -> int:
    [after] = queries.rows(connection, "scenarios.year_after_record")
    if after["year"] is None:
        raise InputError("--event adds a year to the record, and no earthquake is stored.")
    return int(after["year"])


def files(connection: DuckDBPyConnection, source_id: str, year: int) -> list[ScenarioFile]:
    """Give a catalogue of one earthquake in the middle of the year, and then its planes.

    It has the middle of the source's magnitudes. Of several patterns, the nearest to that breaks.
    """
    shapes = _shapes(connection, source_id)
    source_id, ends = shapes[0]["source_id"], [_magnitudes(shape) for shape in shapes]
    magnitude = round((min(low for low, _ in ends) + max(high for _, high in ends)) / 2, 3)
    if not (planar := [shape for shape in shapes if shape["length_km"] is not None]):
        raise InputError(
            f"--event {source_id}: that source is stored as points, with no plane to break. Give "
            "an earthquake and a table of its rupture planes with --with instead."
        )
    shape = min(planar, key=lambda one: abs(sum(_magnitudes(one)) / 2 - magnitude))
    planes = list(map(Plane, *(shape[column] for column in _SHAPE_COLUMNS)))
    time, name = f"{year}-07-01T00:00:00Z", shape["name"] or source_id
    tables = {
        "earthquakes": [
            _EARTHQUAKE_COLUMNS,
            (time, *_hypocentre(planes), magnitude, name, _AGENCY),
        ],
        "ruptures": [
            ("time", "name", *PLANE_COLUMNS),
            *((time, name, *astuple(plane)) for plane in planes),
        ],
    }
    stem = re.sub(r"[^\w-]", "_", source_id)[:40]
    return [
        ScenarioFile(f"{stem}-{kind}.csv", _csv(rows), {"kind": kind}, source_id)
        for kind, rows in tables.items()
    ]


def require_counted(source_id: str, of_planes: Sequence[Ingested]) -> None:
    """Planes draw a warning only if no study would use them, and the scenario would be empty."""
    if any(outcome.warnings for outcome in of_planes):
        raise InputError(
            f"--event {source_id}: its earthquake would not count. The middle of the source must "
            f"lie within {REGION}, in a year that no catalogue claims with --replaces."
        )


def _shapes(connection: DuckDBPyConnection, source_id: str) -> list[Row]:
    stored = queries.rows(connection, "scenarios.shapes")
    for spelt in (str, str.casefold):
        found = [row for row in stored if spelt(row["source_id"]) == spelt(source_id)]
        if len({row["source_id"] for row in found}) == 1:
            return found
    ids = {
        word.casefold(): row["source_id"]
        for row in stored
        for word in filter(None, (row["name"], row["source_id"]))
    }
    near = difflib.get_close_matches(source_id.casefold(), ids, n=3, cutoff=0)
    raise InputError(
        f"--event {source_id[:80]!r} is no stored fault or plate boundary. The nearest are "
        f"{', '.join(dict.fromkeys(ids[word] for word in near))}."
    )


def _magnitudes(shape: Row) -> tuple[float, float]:
    """Give the range of moment magnitudes, as the hazard curves take it."""
    low, high = shape["min_magnitude"], shape["max_magnitude"]
    if shape["is_jma_magnitude"] and shape["tectonics"] == "crustal":
        return crustal_moment_magnitude(low), crustal_moment_magnitude(high)
    return low, high


def _hypocentre(planes: Sequence[Plane]) -> tuple[float, float, float]:
    """Give the centre of the plane that holds the middle of the rupture's area."""
    areas = np.cumsum([plane.length_km * plane.width_km for plane in planes])
    plane = planes[int(np.searchsorted(areas, areas[-1] / 2))]
    (x, y, z), _ = plane.positions(np.array(plane.length_km / 2), np.array(plane.width_km / 2))
    lat, lon = np.degrees([np.arcsin(z), np.arctan2(y, x)]).round(4).tolist()
    return lat, lon, round(plane.centre_depth_km, 2)


def _csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
