"""A table of rupture planes: one row for each rectangle, with the origin time of its earthquake."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from portcal.ingest.account import listed
from portcal.ingest.format import Batch, Format, Rows, Stored
from portcal.ingest.formats import fault_rows, faults
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import TIMEZONE, Role
from portcal.numerics.rupture_distance import FARTHEST_HYPOCENTRE_KM, hypocentre_km

_OF_FAULTS = {role.name: role for role in faults.ROLES}
_TIME = Role("time", ["origin time", "date time", "発生日時", "発震日時", "日時"], is_time=True)
_SIZE = [_OF_FAULTS[name] for name in ("length", "width", "strike", "dip")]
ROLES = [
    _TIME,
    replace(_OF_FAULTS["name"], aliases=["event", "earthquake", "地震名", "名称"]),
    *(_OF_FAULTS[name] for name in ("lat", "lon", "top_depth")),
    *_SIZE,
    TIMEZONE,
]


def recognise(source: Source) -> bool:
    def has(*roles: Role) -> bool:
        return find_header(source, roles) is not None

    if source.options.kind == "ruptures":
        return True
    has_planes = has(_TIME, *_SIZE) or has(_TIME, _OF_FAULTS["top_depth"], _OF_FAULTS["lat"])
    return has_planes and not has(_OF_FAULTS["mean_interval"])


def read(source: Source, stored: Stored) -> Batch:
    table = read_table(source, ROLES)
    times = table.times("time")
    names = table.text("name", required=False).fill_null(times.dt.strftime("%Y-%m-%d %H:%M UTC"))
    planes = fault_rows.planes(table, names).rename({"depth_km": "top_depth_km"})
    planes = planes.with_columns(line=table.lines, time=times, name=names)

    matched = stored("seismic.incoming_ruptures", incoming=planes)
    earlier = stored("seismic.ruptures", as_of=None).join(matched, on="event_id", how="semi")
    replaced = listed(earlier["name"].unique(maintain_order=True).to_list())
    return Batch(
        [Rows("ruptures", planes, key=["time"])],
        notes=[f"This takes the place of the stored planes of {replaced}."] if replaced else [],
        warnings=list(_warnings(matched)),
    )


def _warnings(matched: pl.DataFrame) -> Iterator[str]:
    rupture = pl.coalesce("event_id", pl.col("time").cast(pl.String))
    for _, planes in matched.group_by(rupture, maintain_order=True):
        first = planes.row(0, named=True)
        named = f"The rupture {first['name']} (line {first['line']})"
        hypocentre = first["event_lat"], first["event_lon"], first["event_depth_km"]
        if first["event_id"] is None:
            yield (
                f"{named} matches no stored earthquake around Japan within 60 s of "
                f"{first['time']:%Y-%m-%d %H:%M:%S} UTC, and is not used until one comes. A "
                "time that names no zone is Japan time unless --timezone says otherwise."
            )
        elif (km := hypocentre_km(planes.to_dicts(), *hypocentre)) > FARTHEST_HYPOCENTRE_KM:
            yield (
                f"{named} lies {km:,.0f} km from the hypocentre of its earthquake, "
                f"{first['event_id']}, and is not used. lat and lon are the start of its top "
                "edge, and it dips to the right of its strike."
            )


# It is not `is_plain`, so that it goes before the table of faults, which has the same rectangles.
FORMAT = Format(
    "table of rupture planes",
    "ruptures",
    recognise,
    read,
    shipped=["ruptures.csv"],
    roles=ROLES,
)
