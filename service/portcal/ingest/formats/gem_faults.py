"""GEM's Global Active Faults in GeoJSON: one Poisson source for each trace near Japan."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any, NamedTuple

import polars as pl

from portcal.ingest.account import listed
from portcal.ingest.format import Batch, Format, Rows, Skipped, Stored
from portcal.ingest.formats import fault_rows
from portcal.ingest.formats.gem_traces import NoSourceError, Reason, TraceSource, label, source_of
from portcal.ingest.formats.shipped_faults import as_shipped
from portcal.ingest.source import Source
from portcal.numerics.hazard.traces import SHORTEST_KM

_ATTRIBUTE = re.compile(r'(?i)"(net_slip_rate|vert_sep_rate|average_dip|slip_type)"\s*:')
_REASONS: dict[Reason, str] = {
    "outside": "outside the region of Japan",
    "plate_boundary": "a plate boundary, not a crustal fault",
    "too_short": f"shorter than {SHORTEST_KM:g} km",
    "no_slip_rate": "no slip rate above zero",
    "repeated": "the same line as an earlier trace",
    "no_line": "no line to make a fault of",
    "bad_value": "a value that is unreadable or impossible",
}
_PLANE = ("lat", "lon", "depth_km", *fault_rows.PLANE_COLUMNS)


class _Used(NamedTuple):
    name: str | None
    source: TraceSource


class _LeftOut(NamedTuple):
    feature: int
    source_id: str
    name: str | None
    reason: Reason
    detail: str | None

    def __str__(self) -> str:
        named = " ".join(filter(None, (self.source_id, self.name)))
        return f"feature {self.feature}, {named}" + (f": {self.detail}" if self.detail else "")


def recognise(source: Source) -> bool:
    start = source.text[:200_000].lstrip()
    return start.startswith("{") and _ATTRIBUTE.search(start) is not None


def read(source: Source, stored: Stored) -> Batch:
    used, left_out = _sorted_out(source)
    by_reason = defaultdict(list)
    for trace in left_out:
        by_reason[trace.reason].append(trace)
    if by_reason["outside"] and len(by_reason["outside"]) == len(left_out) and not used:
        raise source.error("has no trace in or near Japan. Positions are longitude, then latitude.")
    skipped = [
        Skipped(text, len(traces), [] if reason == "outside" else [*map(str, traces)])
        for reason, text in _REASONS.items()
        if (traces := by_reason[reason])
    ]
    notes = [f"{len(used)} traces are Poisson sources, sized from their length and slip rate."]
    if vertical := sum(entry.source.is_dip_assumed for entry in used.values()):
        notes.append(f"{vertical} with no dip or no dip_dir are taken as vertical.")
    warnings = []
    if damaged := [*by_reason["no_line"], *by_reason["bad_value"]]:
        named = listed([f"({trace})" for trace in damaged])
        warnings.append(f"These traces could not be read and will not count: {named}.")
    if not used:
        warnings.append("No trace could be made a source.")
    schema = {"feature": pl.Int64, **dict.fromkeys(_LeftOut._fields[1:], pl.String)}
    near = [trace for trace in left_out if trace.reason != "outside"]
    rows = [*_rows(used), Rows("skipped_traces", pl.DataFrame(near, schema, orient="row"))]
    batch = Batch(rows, skipped, notes, warnings)
    return as_shipped(batch) if source.is_shipped else batch


def _sorted_out(source: Source) -> tuple[dict[str, _Used], list[_LeftOut]]:
    used: dict[str, _Used] = {}
    left_out, lines = [], dict[frozenset[tuple[float, ...]], str]()
    for number, feature in enumerate(_features(source), start=1):
        properties = feature.get("properties") if isinstance(feature, dict) else None
        if not isinstance(feature, dict) or not isinstance(properties, dict | None):
            raise source.error("is not a GeoJSON feature.", line=number, counting="feature")
        properties = {key.strip().lower(): value for key, value in (properties or {}).items()}
        source_id = label(properties.get("catalog_id")) or f"{source.stem}-{number}"
        name = label(properties.get("name")) or label(properties.get("fs_name"))
        try:
            made = source_of(properties, feature.get("geometry"))
            ends = frozenset(map(tuple, made.plane.corners().T[:2].round(6).tolist()))
            if ends in lines:
                raise NoSourceError("repeated", lines[ends])
            if source_id in used:
                raise NoSourceError("bad_value", "catalog_id is that of an earlier trace")
        except NoSourceError as error:
            left_out.append(_LeftOut(number, source_id, name, error.reason, error.detail))
        else:
            used[source_id], lines[ends] = _Used(name, made), source_id
    return used, left_out


def _features(source: Source) -> Sequence[Any]:
    try:
        document = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"is cut off or damaged: {error.msg}.", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("is not GeoJSON as GEM writes it.") from None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise source.error("is not GeoJSON as GEM writes it: it has no list of features.")
    return features


def _rows(used: Mapping[str, _Used]) -> list[Rows]:
    if not used:
        return []
    names, sources = zip(*used.values(), strict=True)
    planes = [astuple(made.plane) for made in sources]
    magnitudes = [made.magnitude for made in sources]
    common = pl.DataFrame({"id": list(used), "name": pl.Series(names, dtype=pl.String)})
    shapes = pl.DataFrame(planes, dict.fromkeys(_PLANE, pl.Float64), orient="row").select(
        *(pl.concat_list(name) for name in _PLANE),
        shape_id=common["id"],
        name=common["name"],
        tectonics=pl.lit("crustal"),
        min_magnitude=pl.Series(magnitudes),
        max_magnitude=pl.Series(magnitudes),
        is_jma_magnitude=False,
    )
    activities = common.select(
        "name",
        source_id="id",
        activity_case=pl.lit("single"),
        process=pl.lit("POI"),
        mean_interval_years=pl.Series([made.mean_interval_years for made in sources]),
        shape_text=pl.Series([json.dumps(plane) for plane in planes]),
    )
    return [fault_rows.activity_rows(activities), fault_rows.shape_rows(shapes, counted=False)]


# The hazard study knows traces by this name.
FORMAT = Format(
    "GEM active faults", "faults", recognise, read, shipped=["gem_active_faults_japan.geojson"]
)
