"""What every earthquake reader ends with: checking the values and setting records aside."""

from dataclasses import replace
from datetime import tzinfo

import polars as pl

from portcal.ingest.earthquakes import declarations
from portcal.ingest.earthquakes.agencies import standard_names
from portcal.ingest.format import Batch, Rows, Skipped
from portcal.ingest.tables.text_table import TextTable

TABLE = "earthquake_records"
MIN_MAGNITUDE = 4.0
TOO_SMALL = f"under M {MIN_MAGNITUDE:g}"
MAX_DEPTH_KM = 800.0
VALUES = ("time", "lat", "lon", "depth_km", "magnitude")
DEPTH_UNITS = {"km": 1.0, "kilometres": 1.0, "kilometers": 1.0, "キロ": 1.0, "m": 0.001}
LISTED = 10
NO_EARTHQUAKE = "not an earthquake"

# QuakeML's and SeisComP's event types that are no earthquake, and the marks of a withdrawn event.
_OTHER_TYPES = (
    r"(?i)not.(?:existing|locatable|an.earthquake)|deleted|withdrawn|rejected|duplicate|explosion|"
    r"blast|quarry|collapse|slide|avalanche|eruption|crash|boom|meteor|thunder|rock.?burst|"
    r"artificial|anthropogenic|other.event|atmospheric|acoustic|noise|ice.?quake|road.cut|"
    r"reservoir.loading|fluid.(?:injection|extraction)|発破|爆発|人工|噴火|核実験|ノイズ|削除|取消"
)
_EARTHQUAKE_TYPES = (
    r"(?i)^(?:(?:\w+.)?earthquake|eq|[dfks]e|uk|unknown|null|not.(?:reported|set)|"
    r"induced.or.triggered.event|outside.of.network.interest)$"
)
_MAGNITUDE = (
    r"^(?:(?<before>[MmＭ][A-Za-z]{0,3}) ?)?(?<value>[-−]?[\d.,．]+)"
    r"(?: ?\(?(?<after>[JDdVvWBS]|[Mm][A-Za-z]{0,3})\)?)?$"
)


def to_batch(table: TextTable, times: pl.DataFrame) -> Batch:
    """Check a catalogue, and give the records that are worth storing.

    The table has `latitude`, `longitude`, `depth` and `magnitude`, and may have `id`, `agency`,
    `magnitude_type`, `place` and `type`. `times` is as `TextTable.time_details` gives it.
    """
    table = replace(table, units={"depth": DEPTH_UNITS, **table.units})
    magnitudes, scales = magnitude_parts(table)
    records = times.select("time", "has_clock", "has_zone").with_columns(
        line=table.lines,
        lat=table.latitudes("latitude", required=False),
        lon=table.longitudes("longitude", required=False),
        depth_km=table.numbers(
            "depth", -10, MAX_DEPTH_KM, required=False, hint="Depths are in km, positive down."
        ),
        magnitude=table.with_text("magnitude", magnitudes).numbers(
            "magnitude", -5, 10, required=False
        ),
        magnitude_type=table.text("magnitude_type", required=False).fill_null(scales),
        agency=standard_names(table.text("agency", required=False)),
        agency_id=table.text("id", required=False),
        place=table.text("place", required=False),
        is_withdrawn=is_no_earthquake(table),
    )
    options, is_small = table.source.options, pl.col("magnitude") < MIN_MAGNITUDE
    is_wanted = ~pl.col("is_withdrawn") & ~is_small
    has_depth = pl.col("depth_km").is_not_null() | (options.replaces is not None)
    is_needed = records.select(is_wanted & has_depth).to_series()
    for name, column in [("time", "time"), ("latitude", "lat"), ("longitude", "lon")]:
        table.refuse(name, is_needed & records[column].is_null(), "gives no value.")

    records, warnings = declarations.with_agency(records, options)
    set_aside = records.filter(pl.col("is_withdrawn") | is_small)
    notes = []
    is_assumed = is_wanted & pl.col("depth_km").is_null() & declarations.in_span(options)
    if (assumed := records.filter(is_assumed)).height:
        depth_km = declarations.DEFAULT_DEPTH_KM
        notes.append(
            f"{assumed.height:,} of the records give no depth, and are placed at {depth_km:g} km. "
            f"{largest(assumed)}."
        )
        records = records.with_columns(
            depth_km=pl.when(is_assumed).then(depth_km).otherwise("depth_km")
        )

    skipped = []
    for reason, is_skipped, is_listed in [
        (NO_EARTHQUAKE, pl.col("is_withdrawn"), True),
        ("no magnitude", pl.col("magnitude").is_null(), True),
        (TOO_SMALL, is_small, False),
        ("no depth", pl.col("depth_km").is_null(), True),
        ("identical to an earlier record of the file", _is_repeat(), False),
    ]:
        marked = records.select(is_skipped).to_series()
        if count := int(marked.sum()):
            listed = _describe(records.filter(marked), table.counting) if is_listed else []
            skipped.append(Skipped(reason, count, listed))
            records = records.filter(~marked)
    rows = [Rows(TABLE, records.drop("is_withdrawn"))]
    return Batch(rows, skipped, notes, warnings, set_aside=set_aside)


def agency_times(table: TextTable, zone: tzinfo) -> pl.DataFrame:
    """Read the times of a format that fixes their zone, so that none is left to a guess."""
    return table.time_details("time", zone=zone, required=False).with_columns(has_zone=True)


def magnitude_parts(table: TextTable) -> tuple[pl.Series, pl.Series]:
    """Give the figure and the scale of each cell such as `7.3`, `Mw 7.3` or JMA's `7.3D`."""
    text = table.text("magnitude", required=False)
    if text.cast(pl.Float64, strict=False).null_count() == text.null_count():
        return text, text.clear(len(text))
    parts = text.str.extract_groups(_MAGNITUDE).struct.unnest()
    scales = parts["after"].fill_null(parts["before"]).replace(["M", "m", "Ｍ"], None)
    return parts["value"].fill_null(text), scales


def is_no_earthquake(table: TextTable) -> pl.Series:
    """Tell the rows whose `type` is that of another kind of event, or of a withdrawn one."""
    return table.text("type", required=False).str.contains(_OTHER_TYPES).fill_null(False)


def with_standard_types(table: TextTable) -> TextTable:
    """Mark every `type` that is not an earthquake's, in a format that has QuakeML's vocabulary.

    A plain table cannot be held to this, as its column may say `aftershock` or `interplate`.
    """
    types = table.text("type", required=False)
    is_other = ~types.str.contains(_EARTHQUAKE_TYPES).fill_null(True)
    return table.with_text("type", types.set(is_other, NO_EARTHQUAKE))


def refuse_excel_clocks(table: TextTable) -> None:
    """Excel shows a time with tenths of a second as `46:18.1`, and saves just that to a CSV."""
    is_cut = table.text("time", required=False).str.contains(r"^\d\d:\d\d\.\d$")
    cause = "has lost its hour, as happens when Excel saves this file. Use the download itself."
    table.refuse("time", is_cut, cause)


def with_plain_depths(table: TextTable) -> TextTable:
    """JMA's bulletins say `約10km`, and call a depth of 0 km "very shallow"."""
    text = table.text("depth", required=False)
    return table.with_text("depth", text.str.strip_prefix("約").replace("ごく浅い", "0"))


def of_agency(table: TextTable, agency: str) -> TextTable:
    return table.with_text("agency", pl.repeat(agency, len(table), eager=True))


def _describe(records: pl.DataFrame, counting: str) -> list[str]:
    """Describe the largest of some records, largest first."""
    largest = records.sort("magnitude", "line", descending=[True, False], nulls_last=True)
    return [f"{counting} {row['line']}: {label(row)}" for row in largest.head(LISTED).to_dicts()]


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


def _is_repeat() -> pl.Expr:
    return ~pl.struct(*VALUES, "agency", "agency_id").is_first_distinct()
