"""Wind speeds and wave heights in time, on their way into `input.station_values`."""

from typing import Literal

import polars as pl

from portcal.ingest.account import NoValuesError
from portcal.ingest.format import Batch, Counts, Rows, Skipped, Stored
from portcal.ingest.formats.station_table import japan_time, label
from portcal.ingest.source import Source
from portcal.ingest.stations import with_names

Load = Literal["wind", "wave"]

_KEY = ("site_id", "time", "days")
_EXAMPLES = 5
_REPEATS = "repeats of another row"
_IS_FLAGGED = ~pl.col("quality").is_in(["good", "calm"])


def values_batch(
    source: Source, load: Load, values: pl.DataFrame, stored: Stored, *, is_reanalysis: bool = False
) -> Batch:
    """Make the batch of rows with `line`, `site_id`, `time`, `days`, `value` and `quality`.

    A flagged value is stored with its flag, so that it displaces an earlier unflagged one. A
    column `reason` may say why a row is flagged or has no value.
    """
    if "reason" not in values:
        values = values.with_columns(reason=pl.lit(None, pl.String))
    values = with_names(values, stored).with_columns(load=pl.lit(load))
    present = values.drop_nulls("value")
    if present.is_empty():
        measure = "wind speed" if load == "wind" else "wave height"
        raise NoValuesError(f"{source.name}: has no {measure} in any row.")
    distinct = without_repeats(source, present, *_KEY)
    rows = distinct.select("load", *_KEY, "value", "quality")
    extents = _extents(rows).with_columns(is_reanalysis=is_reanalysis)
    earlier = stored("inputs.station_files").join(extents, on=["load", "site_id"], suffix="_new")
    _refuse_mixing(source, earlier, stored)
    counts, conflicts = _compared(rows, earlier, stored)

    absent = values.filter(pl.col("value").is_null()).with_columns(_reason("no value"))
    flagged = distinct.filter(_IS_FLAGGED).with_columns(_reason("flagged " + pl.col("quality")))
    repeats = present.clear()
    if distinct.height < present.height:
        repeats = present.filter(~pl.struct(_KEY).is_first_distinct())
    omitted = pl.concat([absent, flagged, repeats.with_columns(reason=pl.lit(_REPEATS))])
    skipped = [
        Skipped(reason, alike.height, _examples(alike))
        for (reason,), alike in absent.group_by("reason", maintain_order=True)
    ]
    notes = [
        f"Flagged {quality}, so stored but not used: {_listed(_examples(alike), alike.height)}."
        for (quality,), alike in flagged.group_by("quality", maintain_order=True)
    ]
    if (rows["quality"] == "calm").any():
        notes.append("Codes for a calm sea count as observed time, with a height of 0.")
    return Batch(
        [Rows("station_values", rows), Rows("station_extents", extents), omissions(omitted)],
        skipped=[*skipped, Skipped(_REPEATS, repeats.height)] if repeats.height else skipped,
        notes=notes,
        warnings=conflicts,
        counts=counts,
    )


def omissions(rows: pl.DataFrame) -> Rows:
    """Count rows with `load`, `site_id`, `time` and `reason` for the view `omitted_values`."""
    time = pl.col("time")
    counted = rows.group_by("load", "site_id", "reason", year=japan_time(time).dt.year()).agg(
        count=pl.len(), first_time=time.min(), last_time=time.max()
    )
    return Rows("station_omissions", counted.sort("site_id", "year", "reason"))


def without_repeats(source: Source, values: pl.DataFrame, *key: str) -> pl.DataFrame:
    """Keep one of rows that agree, with the worst flag. Refuse rows that contradict each other."""
    # Most files are of one station, and one key sorts several times as fast as three.
    varying = [name for name in key if values[name].ne_missing(values[name].shift())[1:].any()]
    in_order = values.sort(varying or key)
    is_repeat = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in key)
    if not in_order.select(is_repeat.any()).item():
        return in_order
    firsts = values.with_columns(pl.col("line", "value").first().over(key).name.prefix("first_"))
    for row in firsts.filter(pl.col("value") != pl.col("first_value")).head(1).rows(named=True):
        raise source.error(
            f"{row['station']} has two different values for {label(row['time'], row['days'])}: "
            f"{row['value']:g} here and {row['first_value']:g} in line {row['first_line']}. "
            "Keep one.",
            line=row["line"],
        )
    flagged_first = values.sort(*key, pl.col("quality") == "good", "quality")
    return flagged_first.unique(key, keep="first", maintain_order=True)


def _extents(rows: pl.DataFrame) -> pl.DataFrame:
    extents = rows.group_by("load", "site_id").agg(
        first_time=pl.col("time").min(),
        last_time=pl.col("time").max(),
        count=pl.len(),
        largest=pl.col("value").max(),
        is_daily=pl.col("days").min() <= 1,
    )
    return extents.sort("site_id")


def _reason(otherwise: str | pl.Expr) -> pl.Expr:
    return pl.col("reason").fill_null(otherwise)


def _refuse_mixing(source: Source, earlier: pl.DataFrame, stored: Stored) -> None:
    """A model's peaks are smoother than a gauge's, so one record of both would have neither law."""
    if (mixed := earlier.filter(pl.col("is_reanalysis") != pl.col("is_reanalysis_new"))).height:
        other = with_names(mixed, stored).row(0, named=True)
        held = "reanalysis" if other["is_reanalysis"] else "observations"
        raise source.error(
            f"{other['station']} has {held} (ingest {other['ingest_id']}), and observations cannot "
            "join reanalysis. Give this file another name with --station."
        )


def _compared(
    rows: pl.DataFrame, earlier: pl.DataFrame, stored: Stored
) -> tuple[Counts, list[str]]:
    """Count what the rows change, and warn of those that contradict a stored value."""
    overlapping = earlier.filter(
        pl.col("first_time").dt.epoch() <= pl.col("last_time_new").dt.epoch(),
        pl.col("last_time").dt.epoch() >= pl.col("first_time_new").dt.epoch(),
    )
    if overlapping.is_empty():
        return Counts(new=rows.height), []
    both = stored(
        "inputs.stored_values",
        incoming=rows,
        first_id=overlapping["ingest_id"].min(),
        last_id=overlapping["ingest_id"].max(),
        first_time=rows["time"].min(),
        last_time=rows["time"].max(),
    )
    change = (pl.col("value") - pl.col("stored_value")).abs()
    same = both.filter(change == 0, pl.col("quality") == pl.col("stored_quality")).height
    counts = Counts(rows.height - both.height, both.height - same, same)
    conflicts = both.filter(change > 0).sort(-change, "site_id", "time")
    if conflicts.is_empty():
        return counts, []
    examples = [
        f"{row['station']} {label(row['time'], row['days'])} is {row['value']:g} here but "
        f"{row['stored_value']:g} in {row['file_name']}"
        for row in with_names(conflicts.head(_EXAMPLES), stored).rows(named=True)
    ]
    return counts, [
        "Two different values for one station and time; this file's now stands: "
        f"{_listed(examples, conflicts.height)}."
    ]


def _examples(rows: pl.DataFrame) -> list[str]:
    first = rows.head(_EXAMPLES).select("station", "time", "days")
    return [f"{station} {label(time, days)}" for station, time, days in first.iter_rows()]


def _listed(examples: list[str], count: int) -> str:
    more = f"; and {count - len(examples):,} more" if count > len(examples) else ""
    return "; ".join(examples) + more
