"""The Parquet edition of NOWPHAS (tlasu/nowphas-wave-data), in which every code is null.

It is also read once pandas has written it out as CSV.
"""

import io
from datetime import UTC, datetime

import polars as pl

from portcal.ingest import packing, times
from portcal.ingest.account import ColumnUse
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import nowphas
from portcal.ingest.gauges import Gauge
from portcal.ingest.source import Source
from portcal.ingest.tables.text_table import TextTable

_HEADINGS = {
    "code": "station_code",
    "time": "datetime_jst",
    "flag": "quality_flag",
    "height": "significant_wave_height_m",
}
_BYTES_A_ROW = 32
_DAMAGE = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def recognise(source: Source) -> bool:
    try:
        headings = (
            _scan(source).collect_schema() if source.is_parquet else source.head[0].split(",")
        )
        return {*_HEADINGS.values()} <= {*headings}
    except _DAMAGE:  # it is refused as any other Parquet file is
        return False


def read(source: Source, stored: Stored) -> Batch:
    records = _records(source)
    table = TextTable(source, records, _HEADINGS, counting="row")
    table.refuse("code", ~records["code"].str.contains(r"^\d+$").fill_null(False), "is no code.")
    table.refuse("time", records["time"].is_null(), "is empty.")
    table.refuse("time", records["time"] > datetime.now(UTC), "is in the future.")
    values = nowphas.judged(records.with_columns(code="NOWPHAS " + pl.col("code")))
    if not values["value"].count():
        raise nowphas.no_values(source)
    source.account.uses |= {
        "time": ColumnUse([_HEADINGS["time"]], zones=[str(times.JAPAN)]),
        "wave_height": ColumnUse([_HEADINGS["height"]], ["m"]),
    }
    gauges = [Gauge(code=code) for code in values["code"].unique(maintain_order=True)]
    return nowphas.records_batch(source, gauges, values, stored)


def _scan(source: Source) -> pl.LazyFrame:
    if source.is_parquet:
        return pl.scan_parquet(io.BytesIO(source.data))
    return pl.scan_csv(io.StringIO(source.text), infer_schema=False)


def _records(source: Source) -> pl.DataFrame:
    scan = _scan(source).select(**_HEADINGS)
    try:
        if scan.select(pl.len()).collect().item() * _BYTES_A_ROW > packing.MAX_BYTES:
            raise packing.too_large(source.name)
        time, kind = pl.col("time"), scan.collect_schema()["time"]
        if kind == pl.String:
            time = time.str.to_datetime(time_zone="Etc/GMT-9")
        elif getattr(kind, "time_zone", None) is None:
            time = time.dt.replace_time_zone("Etc/GMT-9")
        records = scan.with_columns(
            pl.col("code").cast(pl.String),
            time.dt.convert_time_zone("UTC").cast(times.UTC_TIME),
            pl.col("flag").cast(pl.Float64).cast(pl.Int32),
            pl.col("height").cast(pl.Float64).fill_nan(None).round(4),
            line=pl.int_range(1, pl.len() + 1),
        )
        return records.collect()
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0]
        form = "Parquet" if source.is_parquet else "the CSV of NOWPHAS's Parquet edition"
        raise source.error(f"cannot be read as {form} ({cause}).") from None


FORMAT = Format("NOWPHAS Parquet edition", "waves", recognise, read, is_unmistakable=True)
