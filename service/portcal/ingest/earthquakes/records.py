"""What every earthquake reader ends with: checking the values and setting records aside."""

from datetime import tzinfo

import polars as pl

from portcal.ingest.format import Batch, Rows, Skipped
from portcal.ingest.headings import tidy_name
from portcal.ingest.table import Table

TABLE = "earthquake_records"
MIN_MAGNITUDE = 4.0
TOO_SMALL = f"under M {MIN_MAGNITUDE:g}"
MAX_DEPTH_KM = 800.0
VALUES = ("time", "lat", "lon", "depth_km", "magnitude")
DEPTH_UNITS = {"km": 1.0, "kilometres": 1.0, "kilometers": 1.0, "キロ": 1.0, "m": 0.001}

_LISTED = 10
_AGENCIES = {
    "JMA": r"気象庁|^JMA\b|JAPAN METEOROLOGICAL AGENCY|^RJTD$",
    "USGS": r"米国地質調査所|^(?:USGS|NEIC)\b|^U(?:\W*S|NITED STATES)\W*GEOL|^(?:US|NEIS|PDE)$",
}
# QuakeML's event types that are no earthquake, and USGS's status of a withdrawn event.
_NO_EARTHQUAKE = (
    r"(?i)not.existing|deleted|explosion|blast|collapse|slide|avalanche|eruption|crash|boom|"
    r"meteor|thunder|rock.burst|artificial"
)


def to_batch(table: Table, times: pl.DataFrame) -> Batch:
    """Check a catalogue, and give the records that are worth storing.

    The table has `latitude`, `longitude`, `depth` and `magnitude`, and may have `id`, `agency`,
    `magnitude_type`, `place` and `type`. `times` is as `Table.time_details` gives it.
    """
    records = times.select("time", "has_clock", "has_zone").with_columns(
        line=table.lines,
        lat=table.latitudes("latitude", required=False),
        lon=table.longitudes("longitude", required=False),
        depth_km=table.numbers(
            "depth", -10, MAX_DEPTH_KM, required=False, hint="Depths are in km, positive down."
        ),
        magnitude=_magnitudes(table),
        magnitude_type=table.text("magnitude_type", required=False),
        agency=_agencies(table),
        agency_id=table.text("id", required=False),
        place=table.text("place", required=False),
        type=table.text("type", required=False),
    )
    is_sized = records["magnitude"].is_not_null() & records["depth_km"].is_not_null()
    for name, column in [("time", "time"), ("latitude", "lat"), ("longitude", "lon")]:
        table.refuse(name, is_sized & records[column].is_null(), "gives no value.")

    is_withdrawn = pl.col("type").str.contains(_NO_EARTHQUAKE).fill_null(False)
    records = records.with_columns(is_withdrawn=is_withdrawn).drop("type")
    set_aside = records.filter(pl.col("is_withdrawn") | (pl.col("magnitude") < MIN_MAGNITUDE))

    skipped = []
    for reason, is_skipped, is_listed in [
        ("not an earthquake", pl.col("is_withdrawn"), True),
        ("no magnitude", pl.col("magnitude").is_null(), True),
        (TOO_SMALL, pl.col("magnitude") < MIN_MAGNITUDE, False),
        ("no depth", pl.col("depth_km").is_null(), True),
        ("identical to an earlier record of the file", _is_repeat(), False),
    ]:
        marked = records.select(is_skipped).to_series()
        if count := int(marked.sum()):
            listed = _describe(records.filter(marked), table.counting) if is_listed else []
            skipped.append(Skipped(reason, count, listed))
            records = records.filter(~marked)
    return Batch([Rows(TABLE, records.drop("is_withdrawn"))], skipped, set_aside=set_aside)


def agency_times(table: Table, zone: tzinfo, *, required: bool = True) -> pl.DataFrame:
    """Read the times of a format that fixes their zone, so that none is left to a guess."""
    return table.time_details("time", zone=zone, required=required).with_columns(has_zone=True)


def refuse_excel_clocks(table: Table) -> None:
    """Excel shows a time with tenths of a second as `46:18.1`, and saves just that to a CSV."""
    is_cut = table.text("time", required=False).str.contains(r"^\d\d:\d\d\.\d$")
    cause = "has lost its hour, as happens when Excel saves this file. Use the download itself."
    table.refuse("time", is_cut, cause)


def with_plain_depths(table: Table) -> Table:
    """JMA's bulletins say `約10km`, and call a depth of 0 km "very shallow"."""
    text = table.text("depth", required=False)
    return table.with_text("depth", text.str.strip_prefix("約").replace("ごく浅い", "0"))


def of_agency(table: Table, agency: str) -> Table:
    return table.with_text("agency", pl.repeat(agency, len(table), eager=True))


def _describe(records: pl.DataFrame, counting: str) -> list[str]:
    """Describe the largest of some records, largest first."""
    largest = records.sort("magnitude", "line", descending=[True, False], nulls_last=True)
    return [f"{counting} {row['line']}: {label(row)}" for row in largest.head(_LISTED).to_dicts()]


def largest(records: pl.DataFrame) -> str:
    record = records.sort("magnitude", "line").row(-1, named=True)
    return f"The largest: line {record['line']} ({label(record)})"


def label(record: dict[str, object]) -> str:
    """Give `M 7.3, 1995-01-16 20:46:51 UTC, 34.60 N 135.04 E`, or as much of it as is known."""
    parts = {
        "M {magnitude:g}": ["magnitude"],
        "{time:%Y-%m-%d %H:%M:%S} UTC": ["time"],
        "{lat:.2f} N {lon:.2f} E": ["lat", "lon"],
    }
    known = (text for text, keys in parts.items() if all(record[key] is not None for key in keys))
    return ", ".join(known).format(**record)


def _agencies(table: Table) -> pl.Series:
    written = table.text("agency", required=False)
    spellings = written.drop_nulls().unique()
    names = tidy_name(spellings).str.to_uppercase()
    for agency, pattern in _AGENCIES.items():
        names = names.set(names.str.contains(pattern), agency)
    return written.replace(spellings, names)


def _magnitudes(table: Table) -> pl.Series:
    """Cells may read `M7.3` or `Mw 7.3`."""
    text = table.text("magnitude", required=False)
    bare = text.str.replace(r"^[MmＭ][A-Za-z]{0,3} ?(-?\d)", "$1")
    return table.with_text("magnitude", bare).numbers("magnitude", -5, 10, required=False)


def _is_repeat() -> pl.Expr:
    return ~pl.struct(*VALUES, "agency", "agency_id").is_first_distinct()
