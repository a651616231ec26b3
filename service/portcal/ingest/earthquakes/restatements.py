"""What a file's small and withdrawn records do to the earthquakes that are stored."""

from datetime import timedelta

import polars as pl

from portcal.ingest.earthquakes.matching import SAME_ORIGIN_SECONDS, neighbours
from portcal.ingest.earthquakes.records import TOO_SMALL, VALUES

WITHDRAWALS_TABLE = "earthquake_withdrawals"

_IDENTITY = ["agency", "agency_id"]
_IS_WHOLE = pl.all_horizontal(pl.col(*VALUES).is_not_null())


def withdrawn(aside: pl.DataFrame, records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Give the `known` records that the file withdraws by their agency and id, with its `line`.

    `aside` are the file's small and withdrawn records, and `records` those that it stores.
    """
    notices = aside.filter("is_withdrawn").select(*_IDENTITY, "line", stated="time")
    notices = notices.join(records, on=_IDENTITY, how="anti")
    named = known.filter(~pl.col("is_withdrawn")).join(notices, on=_IDENTITY)
    # Lists reuse their own numbers, so a time that is given must bear the id out.
    agrees = (pl.col("time") - pl.col("stated")).abs() <= timedelta(days=1)
    return named.filter(agrees.fill_null(True)).drop("stated")


def lowered(aside: pl.DataFrame, events: pl.DataFrame) -> pl.DataFrame:
    """Give the small records that revise one of `events` by its agency and id, with `event_id`."""
    small = aside.filter(~pl.col("is_withdrawn"), _IS_WHOLE)
    by_id = small.join(events.select("event_id", *_IDENTITY), on=_IDENTITY)
    return by_id.unique("event_id", keep="last", maintain_order=True)


def check_unapplied(aside: pl.DataFrame, events: pl.DataFrame) -> list[str]:
    """Warn of records that seem to withdraw or lower one of `events`, but lack what that takes."""
    stored = events.select("event_id", *_IDENTITY, "magnitude")
    by_id = aside.join(stored, on=_IDENTITY, suffix="_known")
    whole = aside.filter(_IS_WHOLE).with_row_index("row")
    near = neighbours(whole, events, SAME_ORIGIN_SECONDS)
    near = whole.join(near, on="row").join(stored, on="event_id", suffix="_known")
    other_id = (pl.col("agency_id") != pl.col("agency_id_known")).fill_null(False)
    near = near.filter(pl.col("agency").eq_missing(pl.col("agency_known")), ~other_id)
    stale = pl.concat([by_id, near], how="diagonal")
    if stale.is_empty():
        return []
    worst = stale.sort("magnitude_known", "line").row(-1, named=True)
    return [
        f"{stale['event_id'].n_unique():,} stored earthquakes stay as they were, though this file "
        f"seems to withdraw them or to put them {TOO_SMALL}. The largest: {worst['event_id']} "
        f"(M {worst['magnitude_known']:g}), in line {worst['line']}. To remove one, retract its "
        "ingest, or list it with its agency and id and the type deleted."
    ]
