"""Faults and plate boundaries from the ingested rows, and why some of them do not count."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from portcal.numerics.arrays import Floats
from portcal.numerics.hazard.curves import source_kind
from portcal.numerics.hazard.faults import Fault, Rupture
from portcal.numerics.hazard.geometry import Plane, Planes, PointCloud, RuptureSurface
from portcal.numerics.hazard.ground_motion import crustal_moment_magnitude
from portcal.numerics.hazard.occurrence import (
    DEFAULT_APERIODICITY,
    WINDOW_YEARS,
    Occurrence,
    Poisson,
    Renewal,
    Stated,
    in_the_long_run,
)
from portcal.studies.hazard.names import source_names
from portcal.studies.hazard.patterns import known_patterns
from portcal.studies.study import Row, StudyWarning, named

# J-SHIS prints three digits, and zero for a probability under 1e-5.
_AGREEMENT = {"rel_tol": 0.02, "abs_tol": 1e-5}
_NAMED_AT_MOST = 12
_MAP_STEP_DEG = 0.2
_PLANE_COLUMNS = ("lat", "lon", "depth_km", "length_km", "width_km", "strike_deg", "dip_deg")
_SCHEMA = {
    **dict.fromkeys(("source_id", "name", "status", "kind", "activity_case"), pl.String),
    **dict.fromkeys(("origin", "occurrence", "occurrence_reason", "pattern_weights"), pl.String),
    **dict.fromkeys(("mean_interval_years", "elapsed_years", "probability_50_years"), pl.Float64),
    **dict.fromkeys(("probability_in_window", "min_magnitude", "max_magnitude"), pl.Float64),
    **dict.fromkeys(("ruptures", "arrival"), pl.Int64),
}


@dataclass(frozen=True)
class Sources:
    """The faults that count, by id, and a listing of every source whether it does or not."""

    faults: dict[str, Fault]
    listing: pl.DataFrame


def assemble(
    activities: pl.DataFrame,
    shapes: pl.DataFrame,
    year: int,
    window_years: float = WINDOW_YEARS,
    *,
    long_run: bool = False,
) -> Sources:
    """Join rates and shapes, as they stand on 1 January of a year."""
    shapes_of: defaultdict[str | None, list[Row]] = defaultdict(list)
    for row in shapes.iter_rows(named=True):
        shapes_of[row["source_id"]].append(row)
    faults, listing = {}, []
    for activity in activities.iter_rows(named=True):
        law, reason = occurrence_of(activity, year)
        if law and long_run:
            law, reason = in_the_long_run(law), None if activity["process"] == "POI" else "long_run"
        own = shapes_of[activity["source_id"]]
        entry = activity | {"status": "no_shape" if law else "no_rate", "ruptures": len(own)}
        if law:
            entry["probability_50_years"] = law.probability
            law = _within(law, window_years)
            entry |= {
                "occurrence": type(law).__name__.lower(),
                "occurrence_reason": reason,
                "elapsed_years": law.elapsed_years if isinstance(law, Renewal) else None,
                "probability_in_window": law.probability,
            }
        if law and own:
            patterns = known_patterns([shape["shape_id"] for shape in own])
            fault = Fault(own[0]["tectonics"], law, tuple(map(_rupture, own)), patterns)
            faults[activity["source_id"]] = fault
            entry |= {
                "status": "used",
                "kind": source_kind(fault),
                "min_magnitude": fault.magnitude_range[0],
                "max_magnitude": fault.magnitude_range[1],
                "pattern_weights": "known" if patterns else "equal" if len(own) > 1 else None,
            }
        listing.append(entry)
    listing += [
        {
            "source_id": row["shape_id"],
            "name": row["name"],
            "status": "no_activity",
            "ruptures": 1,
            "origin": "jshis",
        }
        for row in shapes_of[None]
    ]
    return Sources(faults, pl.DataFrame(listing, schema=_SCHEMA))


def occurrence_of(activity: Row, year: float) -> tuple[Occurrence | None, str | None]:
    """Give a source's law in a year, and the reason if that is not what its parameters say.

    Parameters are trusted only if they give the file's own probability at the file's epoch.
    """
    stated, law = activity["stated_probability"], _by_parameters(activity, year)
    as_stated = (
        None if stated is None else Stated(stated, WINDOW_YEARS, activity["mean_interval_years"])
    )
    if law is None:
        return as_stated, "other_process" if as_stated else None
    if stated is not None:
        at_epoch = _by_parameters(activity, activity["epoch_year"])
        if not (at_epoch and math.isclose(at_epoch.probability, stated, **_AGREEMENT)):
            return as_stated, "parameters_disagree"
    is_demoted = activity["process"] == "BPT" and isinstance(law, Poisson)
    return law, "before_last_event" if is_demoted else None


def _within(law: Occurrence, years: float) -> Occurrence:
    return law.within(years) if isinstance(law, Stated) else replace(law, window_years=years)


def _by_parameters(activity: Row, year: float) -> Occurrence | None:
    interval, last_event = activity["mean_interval_years"], activity["last_event_year"]
    if interval is not None and activity["process"] == "POI":
        return Poisson(interval)
    if interval is None or last_event is None or activity["process"] != "BPT":
        return None
    if year < last_event:  # nothing tells when the earthquake before that one was
        return Poisson(interval)
    return Renewal(interval, year - last_event, activity["aperiodicity"] or DEFAULT_APERIODICITY)


def _rupture(shape: Row) -> Rupture:
    surface: RuptureSurface
    if shape["length_km"] is None:
        lat, lon, depth_km = (np.array(shape[name]) for name in _PLANE_COLUMNS[:3])
        surface = PointCloud(lat, lon, depth_km, shape["focal_depth_km"])
    else:
        surface = Planes(tuple(map(Plane, *(shape[name] for name in _PLANE_COLUMNS))))
    magnitudes = shape["min_magnitude"], shape["max_magnitude"]
    if shape["is_jma_magnitude"] and shape["tectonics"] == "crustal":
        return Rupture(surface, *map(crustal_moment_magnitude, magnitudes))
    return Rupture(surface, *magnitudes)


def table(sources: Sources, removed: Floats) -> pl.DataFrame:
    """Give `hazard_sources`: the listing, with the rate that each fault took from area sources."""
    ids = pl.Series(list(sources.faults), dtype=pl.String)
    rates = pl.DataFrame({"source_id": ids, "area_rate_removed": removed})
    return sources.listing.drop("arrival").join(
        rates, on="source_id", how="left", maintain_order="left"
    )


def outlines(sources: Sources) -> pl.DataFrame:
    """Give each rectangle's corners, and each source's points thinned to what a map can show."""
    rows = []
    for fault in sources.faults.values():
        surfaces = [rupture.surface for rupture in fault.ruptures]
        for plane in (plane for s in surfaces if isinstance(s, Planes) for plane in s.segments):
            x, y, z = plane.corners()
            lat, lon = np.degrees([np.arcsin(z), np.arctan2(y, x)]).round(3).tolist()
            rows.append((source_kind(fault), False, lat, lon))
        if clouds := [s.lat + 1j * s.lon for s in surfaces if isinstance(s, PointCloud)]:
            points = np.unique(np.round(np.concatenate(clouds) / _MAP_STEP_DEG)) * _MAP_STEP_DEG
            rows.append((source_kind(fault), True, points.real.tolist(), points.imag.tolist()))
    return pl.DataFrame(rows, schema=["kind", "is_cloud", "lat", "lon"], orient="row")


def find_warnings(sources: Sources, window_years: float) -> Iterator[StudyWarning]:
    if not sources.faults:
        yield StudyWarning("no_usable_faults" if sources.listing.height else "no_faults", {})
    status, reason = pl.col("status"), pl.col("occurrence_reason")
    is_used = status == "used"
    is_frequent = pl.col("mean_interval_years") < window_years
    for code, concerned in {
        "no_shape": status == "no_shape",
        "no_rate": status == "no_rate",
        "no_activity": status == "no_activity",
        "parameters_disagree": is_used & (reason == "parameters_disagree"),
        "before_last_event": is_used & (reason == "before_last_event"),
        "frequent_source": is_used & is_frequent & (pl.col("occurrence") != "poisson"),
        "equal_patterns": is_used & (pl.col("pattern_weights") == "equal"),
        "maximum_case": is_used & (pl.col("activity_case") == "maximum"),
    }.items():
        yield from sources_warning(code, sources.listing.filter(concerned))


def sources_warning(code: str, listing: pl.DataFrame) -> Iterator[StudyWarning]:
    """Warn of the sources of a listing, if it has any."""
    if rows := listing.select("source_id", "name").rows():
        yield counted_warning(code, {key: source_names(key, name) for key, name in rows})


def counted_warning(code: str, names: Mapping[str, tuple[str, str]]) -> StudyWarning:
    """Make a warning that counts some sources or sites, and names the first few."""
    shown = dict(list(names.items())[:_NAMED_AT_MOST])
    if len(names) > _NAMED_AT_MOST:
        shown["…"] = "…", "…"
    details = {"count": len(names), "ids": ", ".join(shown)}
    return StudyWarning(code, details | named("ids", list(shown.values())))
