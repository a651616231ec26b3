"""A plain table of sites. One that replaces a shipped site keeps what the file leaves unsaid."""

import polars as pl

from portcal.ingest.earthquakes.checks import IN_REGION, REGION
from portcal.ingest.format import Batch, Format, Rows, Skipped, Stored
from portcal.ingest.formats import rezoning
from portcal.ingest.formats.zone_names import read_zones
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import Role
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.tables.words import fold, tidy_name

SITE_IDS = ["site", "port id", "地点ID", "地点コード", "地点番号", "港湾ID", "港湾コード", "港ID"]
ROLES = [
    Role("site_id", [*SITE_IDS, "id"]),
    Role("lat", ["latitude", "緯度", "北緯", "lat deg", "緯度度"], is_angle=True),
    Role("lon", ["longitude", "long", "lng", "経度", "東経", "lon deg", "経度度"], is_angle=True),
    Role("zone", ["seismic zone", "ゾーン", "地域", "地区", "海域", "区域"]),
    Role("code_region", ["region", "地域区分", "地区区分", "震度区分", "基準地域"]),
    Role("name", ["site name", "port", "名称", "名前", "地点名", "港名", "港湾名"], required=False),
    Role("name_ja", ["和名"], required=False),
    Role("name_en", ["英名", "英語名"], required=False),
    Role("prefecture", ["都道府県", "都道府県名"], required=False),
    Role(
        "in_calibration",
        ["較正対象", "キャリブレーション対象"],
        required=False,
        resembles=r"(?i)較正|校正|calib",
    ),
]


def recognise(source: Source) -> bool:
    return find_header(source, ROLES) is not None or rezoning.is_rezoning(source, ROLES)


def read(source: Source, stored: Stored) -> Batch:
    if rezoning.is_rezoning(source, ROLES):
        return rezoning.read(source, stored, ROLES)
    table = read_table(source, ROLES)
    zones, new_zones = read_zones(table, stored)
    for column in ("site_id", "name", "name_ja", "name_en", "prefecture"):
        if column in table:
            table = table.with_text(column, tidy_name(table.text(column, required=False)))
    name = pl.lit(table.text("name", required=False))
    is_japanese = name.str.contains(r"[\p{Han}\p{Hiragana}\p{Katakana}]")
    given = pl.select(
        site_id=_site_ids(table, stored),
        name_ja=pl.coalesce(table.text("name_ja", required=False), pl.when(is_japanese).then(name)),
        name_en=pl.coalesce(
            table.text("name_en", required=False), pl.when(~is_japanese).then(name)
        ),
        prefecture=table.text("prefecture", required=False),
        zone=zones,
        code_region=table.integers("code_region", 1, 3),
        lat=table.latitudes("lat"),
        lon=table.longitudes("lon"),
        in_calibration=table.flags("in_calibration"),
    )
    is_first = table.first_rows("site_id", given)

    shipped = stored("inputs.shipped_sites")
    sites = _completed(given.with_columns(table.lines).filter(is_first), shipped, source.is_shipped)
    repeats = len(table) - sites.height
    return Batch(
        [Rows("sites", sites, key=["site_id"])],
        skipped=[Skipped("identical to an earlier row", repeats)] if repeats else [],
        notes=_notes(sites),
        warnings=[
            *new_zones,
            *_namesakes(sites, stored),
            *_leavers(sites, shipped),
            *_outsiders(sites),
        ],
    )


def _site_ids(table: TextTable, stored: Stored) -> pl.Series:
    """`Yokohama` is the stored `yokohama`."""
    known = stored("inputs.site_names")["site_id"].to_list()
    spellings = {site_id.casefold(): site_id for site_id in known}
    written = table.text("site_id")
    table.refuse("site_id", pl.Series([not fold(cell) for cell in written]), "is not an id.")
    return pl.Series([spellings.setdefault(cell.casefold(), cell) for cell in written])


def _completed(given: pl.DataFrame, shipped: pl.DataFrame, is_shipped: bool) -> pl.DataFrame:
    both = given.join(shipped, on="site_id", how="left", suffix="_shipped", maintain_order="left")
    return both.with_columns(
        name_ja=pl.coalesce("name_ja", "name_ja_shipped", "name_en", "site_id"),
        name_en=pl.coalesce("name_en", "name_en_shipped", "name_ja", "site_id"),
        prefecture=pl.coalesce("prefecture", "prefecture_shipped"),
        in_calibration=pl.coalesce("in_calibration", "in_calibration_shipped", pl.lit(is_shipped)),
    ).select(*given.columns, pl.col("kind").fill_null("port"))


def _notes(sites: pl.DataFrame) -> list[str]:
    if not (apart := int((~sites["in_calibration"]).sum())):
        return []
    return [
        f"{apart:,} of these sites will be computed and reported, but not enter the zone means. "
        "A site joins them if its in_calibration column says true."
    ]


def _namesakes(sites: pl.DataFrame, stored: Stored) -> list[str]:
    """Warn of a new id that is a stored port's name: the file may have meant to revise it."""
    known = stored("inputs.site_names")
    ports = known.filter(kind="port").select("site_id", "name_ja", "name_en").iter_rows()
    by_name = {fold(name): site_id for site_id, *names in ports for name in names if name}
    fresh = sites.join(known, on="site_id", how="anti", maintain_order="left")["site_id"]
    return [
        f"{site_id} is stored as a new site, beside the port of that name. To revise that port, "
        f"retract this ingest and use its site_id, {port}."
        for site_id in fresh
        if (port := by_name.get(fold(site_id).removesuffix("港")))
    ]


def _leavers(sites: pl.DataFrame, shipped: pl.DataFrame) -> list[str]:
    members = shipped.filter("in_calibration")
    apart = sites.filter(~pl.col("in_calibration"))
    leavers = apart.join(members, on="site_id", how="semi", maintain_order="left")["site_id"]
    if leavers.is_empty():
        return []
    return [f"This takes {', '.join(leavers)} out of the calibration, which moves the zone means."]


def _outsiders(sites: pl.DataFrame) -> list[str]:
    outside = sites.filter(~IN_REGION)["site_id"]
    if outside.is_empty():
        return []
    return [
        f"Earthquakes count only within {REGION}, so loads are "
        f"understated at the sites outside: {', '.join(outside.head(10))}."
    ]


FORMAT = Format(
    "table of sites",
    "sites",
    recognise,
    read,
    is_plain=True,
    shipped=["sites.csv"],
    roles=ROLES,
)
