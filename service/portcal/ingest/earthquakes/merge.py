"""Joins a file's records to the stored events, and says what that changes."""

from dataclasses import replace
from datetime import timedelta

import polars as pl

from portcal.ingest.earthquakes import checks
from portcal.ingest.earthquakes.matching import UNLIKE_MAGNITUDES, link, neighbours
from portcal.ingest.earthquakes.records import (
    MIN_MAGNITUDE,
    TABLE,
    TOO_SMALL,
    VALUES,
    label,
    largest,
)
from portcal.ingest.format import Batch, Counts, Rows
from portcal.ingest.source import Source

_PREFERENCE = {"JMA": 2, "USGS": 1}  # any other agency has 0; among equals the later ingest wins
_SAME_ORIGIN_SECONDS = 5.0  # how far one agency's solutions of an earthquake lie apart


def merge(source: Source, batch: Batch, known: pl.DataFrame) -> Batch:
    """Give a reader's batch with each record's event, or refuse it if its times look wrong."""
    preference = pl.col("agency").replace_strict(_PREFERENCE, default=0, return_dtype=pl.Int8)
    records = link(batch.rows[0].frame.with_columns(preference=preference), known)
    events = known.sort("preference", "ingest_id").unique("event_id", keep="last")
    skipped, stale = batch.skipped, list[str]()
    if batch.set_aside is not None and batch.set_aside.height:
        unmatched = events.filter(pl.col("magnitude") >= MIN_MAGNITUDE)
        unmatched = unmatched.join(records, on="event_id", how="anti")
        aside = batch.set_aside.with_columns(preference=preference)
        lowered, stale = _restated(aside, unmatched)
        records = pl.concat([records, lowered.select(records.columns)], how="vertical_relaxed")
        skipped = [
            replace(each, count=count)
            for each in skipped
            if (count := each.count - lowered.height * (each.reason == TOO_SMALL))
        ]
    matched = records.join(events, on="event_id", suffix="_known")
    new = records.join(events, on="event_id", how="anti", maintain_order="left")

    unclaimed = events.join(matched, on="event_id", how="anti")
    winning = matched.filter(pl.col("preference") >= pl.col("preference_known"))
    differs = (pl.col(name).ne_missing(pl.col(f"{name}_known")) for name in (*VALUES, "agency"))
    revised = winning.filter(pl.any_horizontal(differs))
    notes = list(batch.notes)
    if outranked := matched.height - winning.height:
        notes.append(
            f"For {outranked:,} of these earthquakes the stored record stays in use: JMA's is "
            "preferred, then USGS's, then any other."
        )
        if records["agency"].is_null().all():
            notes.append("The file names no agency. A column headed agency would.")
    if (dropped := revised.filter(pl.col("magnitude") < MIN_MAGNITUDE)).height:
        notes.append(
            f"{dropped.height:,} of the revisions lower an earthquake to {TOO_SMALL}, so it leaves "
            f"the catalogue. {largest(dropped)}."
        )
    if outside := new.filter(~checks.IN_REGION).height:
        notes.append(
            f"{outside:,} of the new ones lie outside {checks.REGION}: no study uses them."
        )
    warnings = [
        *batch.warnings,
        *checks.check_zone(source, new, matched, known),
        *checks.check_dates_alone(source, new, known),
        *_doubtful_revisions(revised),
        *_redated(revised),
        *stale,
        *checks.check_magnitudes(records),
        *checks.check_agencies(records),
        *checks.check_clock(new, unclaimed),
        *checks.check_doubles(new, unclaimed),
        *checks.check_coverage(new, events),
    ]
    return replace(
        batch,
        rows=[Rows(TABLE, records.drop("has_clock", "has_zone"))],
        counts=Counts(new.height, revised.height, matched.height - revised.height),
        skipped=skipped,
        notes=notes,
        warnings=warnings,
    )


def _restated(aside: pl.DataFrame, events: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """Give the records that lower a stored event by its id, and warn of those that only seem to.

    `aside` are the file's small and withdrawn records; `events`, those it has no other record of.
    """
    stored = events.select("event_id", "agency", "agency_id", "magnitude")
    by_id = aside.join(stored, on=["agency", "agency_id"], suffix="_known").unique(
        "event_id", keep="last", maintain_order=True
    )
    is_whole = pl.all_horizontal(pl.col(*VALUES).is_not_null())
    is_revision = ~pl.col("is_withdrawn") & is_whole
    lowered = by_id.filter(is_revision)

    unnamed = aside.filter(is_whole).with_row_index("row")
    near = neighbours(unnamed, events.join(by_id, on="event_id", how="anti"), _SAME_ORIGIN_SECONDS)
    near = unnamed.join(near, on="row").join(stored, on="event_id", suffix="_known")
    other_id = (pl.col("agency_id") != pl.col("agency_id_known")).fill_null(False)
    near = near.filter(pl.col("agency").eq_missing(pl.col("agency_known")), ~other_id)
    stale = pl.concat([by_id.filter(~is_revision), near], how="diagonal")
    if stale.is_empty():
        return lowered, []
    worst = stale.sort("magnitude_known", "line").row(-1, named=True)
    return lowered, [
        f"{stale['event_id'].n_unique():,} stored earthquakes stay as they were, though this file "
        f"seems to withdraw them or to put them {TOO_SMALL}. The largest: {worst['event_id']} "
        f"(M {worst['magnitude_known']:g}), in line {worst['line']}. To remove one, retract its "
        f"ingest, or revise it by its agency and id to a magnitude {TOO_SMALL}."
    ]


def _redated(revised: pl.DataFrame) -> list[str]:
    moved = revised.filter((pl.col("time") - pl.col("time_known")).abs() > timedelta(days=1))
    if moved.is_empty():
        return []
    return [
        f"{moved.height:,} of the revisions were matched by id, and move an earthquake by over "
        "a day. If the ids only number the file's rows, retract it and remove that column. "
        f"{largest(moved)}."
    ]


def _doubtful_revisions(revised: pl.DataFrame) -> list[str]:
    """Nearness alone can pair a small shock with a great one, whose record it then replaces."""
    drop = pl.col("magnitude_known") - pl.col("magnitude")
    shares_id = (pl.col("agency_id") == pl.col("agency_id_known")).fill_null(False)
    doubtful = revised.filter(drop.abs() > UNLIKE_MAGNITUDES, ~shares_id)
    if doubtful.is_empty():
        return []
    worst = doubtful.sort(drop.abs(), "line").row(-1, named=True)
    return [
        f"{doubtful.height:,} of the revisions were matched by time and place alone, and change a "
        f"magnitude by more than {UNLIKE_MAGNITUDES:g}. The largest: line {worst['line']} "
        f"({label(worst)}) replaces M {worst['magnitude_known']:g} of {worst['event_id']}. "
        "If these are two earthquakes, ingest a file that holds both."
    ]
