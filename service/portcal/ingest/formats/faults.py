"""A plain table of faults: one row for each rectangle, with the fault's size and recurrence."""

import polars as pl

from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import fault_rows
from portcal.ingest.formats.last_events import last_event_years
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import Role
from portcal.ingest.tables.text_table import TextTable

_KM = {"km": 1.0, "m": 0.001}
_DEGREES = {"deg": 1.0, "degrees": 1.0, "°": 1.0, "度": 1.0}
_YEARS = {
    **dict.fromkeys(["years", "year", "yr", "年"], 1.0),
    **dict.fromkeys(["千年", "kyr", "ky"], 1000.0),
    "万年": 10_000.0,
}
ROLES = (
    Role("fault_id", ["source_id", "id", "code", "断層ID", "断層コード", "コード"]),
    Role("name", ["fault_name", "断層名", "名称"], required=False),
    Role(
        "kind",
        ["type", "種別", "種類", "震源タイプ"],
        required=False,
        resembles=r"(?i)tectonic|地震の?(?:タイプ|種)|震源の?(?:区分|種)",
    ),
    Role("lat", ["latitude", "緯度", "北緯"], is_angle=True),
    Role("lon", ["longitude", "lng", "経度", "東経"], is_angle=True),
    Role("top_depth", ["top", "上端深さ", "上端の深さ"], units=_KM),
    Role("length", ["長さ", "断層長さ"], units=_KM),
    Role("width", ["幅", "断層幅"], units=_KM),
    Role("strike", ["走向"], units=_DEGREES),
    Role("dip", ["傾斜", "傾斜角"], units=_DEGREES),
    Role("magnitude", ["mw", "mag", "min_magnitude", "マグニチュード"], units={"Mw": 1.0}),
    Role(
        "max_magnitude",
        ["magnitude_max", "最大マグニチュード"],
        False,
        {"Mw": 1.0},
        resembles=r"(?i)m(?:w|ag\w*)?\W?max|max\W?m|(?:最大|上限)\W?(?:M|規模)|(?:M|規模|マグニチュード).*(?:最大|上限)",
    ),
    Role("mean_interval", ["recurrence_interval", "平均活動間隔", "平均発生間隔"], units=_YEARS),
    Role(
        "process",
        ["occurrence", "確率過程"],
        required=False,
        resembles=r"(?i)過程|確率(?:モデル|分布)|発生モデル|^proc",
    ),
    Role(
        "last_event_year",
        ["last_event", "最新活動年"],
        required=False,
        resembles=r"(?i)最新|最終活動|最後|最近|前回|直近|経過|活動(?:時期|年)|last|latest|recent|elapsed|previous|newact",
    ),
    Role(
        "aperiodicity",
        ["alpha", "ばらつき"],
        required=False,
        resembles=r"(?i)α|ばらつ|バラツ|変動係数|aperiod|^cov?$",
    ),
)
_SIGNATURE = [role for role in ROLES if role.name in ("strike", "dip", "length", "width")]
_TECTONICS = {
    **dict.fromkeys(("active_fault", "active fault", "crustal", "活断層"), "active_fault"),
    **dict.fromkeys(("plate_boundary", "plate boundary", "プレート境界"), "plate_boundary"),
    **dict.fromkeys(("intraslab", "スラブ内", "プレート内"), "intraslab"),
}
_PROCESSES = {
    **dict.fromkeys(("bpt", "renewal", "再生過程", "更新過程"), "BPT"),
    **dict.fromkeys(("poisson", "poi", "ポアソン", "ポアソン過程"), "Poisson"),
}


def read(source: Source, stored: Stored) -> Batch:
    table = read_table(source, ROLES)
    ids = table.text("fault_id")
    faults = _faults(table, ids)
    rectangles = fault_rows.planes(table, ids).with_columns(source_id=ids)
    shapes = faults.join(
        rectangles.unique(maintain_order=True).group_by("source_id", maintain_order=True).all(),
        on="source_id",
        maintain_order="left",
    ).select(
        *rectangles.drop("source_id").columns,
        "name",
        shape_id="source_id",
        tectonics=pl.col("kind").fill_null("crustal").replace("active_fault", "crustal"),
        min_magnitude="magnitude",
        max_magnitude=pl.coalesce("max_magnitude", "magnitude"),
        is_jma_magnitude=False,
    )
    is_renewal = pl.col("last_event_year").is_not_null() & pl.col("process").ne_missing("Poisson")
    activities = faults.select(
        "source_id",
        "name",
        "last_event_year",
        "aperiodicity",
        activity_case=pl.lit("single"),
        process=pl.when(is_renewal).then(pl.lit("BPT")).otherwise(pl.lit("POI")),
        mean_interval_years="mean_interval",
        shape_text=shapes.to_struct().struct.json_encode(),
    )
    renewals = int((activities["process"] == "BPT").sum())
    notes = [f"{renewals} with renewal (BPT) and {len(activities) - renewals} Poisson occurrence."]
    if untyped := faults["kind"].null_count():
        notes.append(f"{untyped} with no kind are taken for active faults in the crust.")
    rows = [fault_rows.activity_rows(activities), fault_rows.shape_rows(shapes, counted=False)]
    return Batch(rows, notes=notes)


def _faults(table: TextTable, ids: pl.Series) -> pl.DataFrame:
    """Give one row a fault. Its later rows may leave these cells empty, but not contradict them."""
    cells = pl.DataFrame(
        [
            table.text("name", required=False),
            table.choices("kind", _TECTONICS, required=False).alias("kind"),
            table.numbers("magnitude", *fault_rows.MAGNITUDE_RANGE, required=False),
            table.numbers("max_magnitude", *fault_rows.MAGNITUDE_RANGE, required=False),
            table.numbers("mean_interval", required=False),
            table.choices("process", _PROCESSES, required=False).alias("process"),
            last_event_years(table),
            table.numbers("aperiodicity", *fault_rows.APERIODICITY_RANGE, required=False),
        ]
    ).with_columns(source_id=ids)
    first = cells.with_columns(pl.exclude("source_id").drop_nulls().first().over("source_id"))
    interval, last_event = first["mean_interval"], first["last_event_year"]
    for column, bad, cause in (
        *(
            (name, cells[name] != first[name], "contradicts an earlier row of {}.")
            for name in cells.drop("source_id").columns
        ),
        ("magnitude", first["magnitude"].is_null(), "gives {} no magnitude."),
        ("max_magnitude", first["max_magnitude"] < first["magnitude"], "is below the least of {}."),
        ("mean_interval", interval.fill_null(0) <= 0, "gives {} no rate: it must be above 0."),
        (
            "last_event_year",
            (first["process"] == "BPT") & last_event.is_null(),
            "must give the year of the last earthquake of {}, whose process is BPT.",
        ),
    ):
        fault_rows.refuse_fault(table, column, bad, ids, cause)
    return first.unique("source_id", keep="first", maintain_order=True)


FORMAT = Format(
    "table of faults",
    "faults",
    lambda source: find_header(source, _SIGNATURE) is not None,
    read,
    is_plain=True,
    roles=ROLES,
)
