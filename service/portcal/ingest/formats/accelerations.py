"""A site's own peak bedrock accelerations. A later file replaces all the peaks of its sites."""

from dataclasses import replace

import polars as pl

from portcal.ingest.format import Batch, Format, Rows, Stored
from portcal.ingest.formats import station_table
from portcal.ingest.formats.sites import SITE_IDS
from portcal.ingest.formats.station_names import STATION
from portcal.ingest.formats.station_table import RECORD_YEARS
from portcal.ingest.source import Source
from portcal.ingest.tables.quantities import ESTIMATES, refuse_confusions
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import Confusion, Role

_UNITS = {
    **dict.fromkeys(["Gal", "cm/s2", "cm/s/s", "cm/sec2", "ガル"], 1.0),
    **dict.fromkeys(["m/s2", "m/s/s", "m/sec2"], 100.0),
    "mm/s2": 0.1,
    **dict.fromkeys(["g", "重力加速度", "G比"], 980.0),
    **dict.fromkeys(["%g", "% g", "percent of g", "% of g", "pct g", "百分率", "パーセント"], 9.8),
    "mg": 0.98,
}
_NAMES = ["peak acceleration", "pga", "acc", "加速度", "最大加速度", "基盤加速度", "基盤最大加速度"]
ROLES = [
    Role(
        "acceleration", _NAMES, units=_UNITS, is_measure=True, remarks="(?:工学的)?基盤面?|bedrock"
    ),
    replace(STATION, aliases=[*SITE_IDS, *STATION.aliases]),
    replace(RECORD_YEARS, aliases=[*RECORD_YEARS.aliases, "観測期間"]),
    Role("date", ["time", "origin time", "年月日", "日付", "日時", "発生日"], required=False),
]
_BEDROCK = "基盤|bedrock"
_CONFUSIONS = [
    Confusion(
        # 地表地震断層 and 地表に亀裂 tell of the ground, not of where a peak was recorded.
        r"地表(?:$|[^地断に]|地[盤点]|地震[^断]|に[おて設あ於])|ground surface|at the surface",
        "peaks at the surface",
        unless=_BEDROCK,
        ruled_out_by=_BEDROCK,
    ),
    Confusion(r"応答|spectral|response", "response accelerations"),
    ESTIMATES,
]
_MAX_GAL = 5000.0  # the largest ever recorded is about 4,000
_FAINT_GAL = 5.0
_LONGEST_LIKELY_YEARS = 1000


def recognise(source: Source) -> bool:
    return find_header(source, ROLES) is not None


def read(source: Source, stored: Stored) -> Batch:
    table = read_table(source, ROLES)
    refuse_confusions(table, "acceleration", _CONFUSIONS, "The fit needs peaks at bedrock.")
    gal = table.numbers("acceleration", 0, _MAX_GAL)
    table.refuse("acceleration", gal == 0, "is no peak. Leave out a row that has no value.")
    site_id, sites = station_table.sites_of(table, stored)
    years = station_table.record_years(table, site_id, least=1)
    if RECORD_YEARS.name not in table and years.has_nulls():
        raise source.error(
            "does not say how many years its peaks come from. "
            "Add a record_years column, or say --years K."
        )
    table.refuse(RECORD_YEARS.name, years.is_null(), "gives no record length.")
    peaks = pl.DataFrame({"site_id": site_id, "acceleration_gal": gal, "record_years": years})

    warnings = []
    ports = stored("inputs.site_names").filter(pl.col("kind") != "station")
    strangers = peaks.join(ports, on="site_id", how="anti")["site_id"].unique().sort()
    if unknown := ", ".join(strangers.head(10)):
        warnings.append(f"No port has the id or name {unknown}. Stored as a station, in no zone.")
    if (gal < _FAINT_GAL).all():
        warnings.append(
            f"Every peak is under {_FAINT_GAL:g} Gal. If they are in g or m/s2, retract this "
            "ingest and name the unit in the heading, as in acceleration (g), or with --unit."
        )
    dates = pl.DataFrame([site_id, table.text("date", required=False)]).drop_nulls()
    if repeats := dates.height - dates.n_unique():
        warnings.append(
            f"{repeats:,} of the peaks repeat a date of their site, and count as earthquakes of "
            "their own. If they are components or aftershocks, keep only the largest of each."
        )
    if (years > _LONGEST_LIKELY_YEARS).any():
        warnings.append(f"A record is over {_LONGEST_LIKELY_YEARS:,} years long. Is that a year?")
    earlier = stored("seismic.accelerations").join(peaks, on="site_id", how="semi")
    replaced = f"This replaces the {earlier.height:,} peaks that are stored for its sites."
    rows = Rows("accelerations", peaks, key=["site_id"])
    batch = Batch([rows], notes=[replaced] if earlier.height else [], warnings=warnings)
    return station_table.joined(batch, sites)


FORMAT = Format(
    "table of peak accelerations", "accelerations", recognise, read, is_plain=True, roles=ROLES
)
