"""Joins a file's records to the stored events, and says what that changes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import polars as pl

from portcal.ingest.earthquakes import checks, restatements
from portcal.ingest.earthquakes.agencies import BORROWED_PREFERENCE, preference
from portcal.ingest.earthquakes.declarations import in_span
from portcal.ingest.earthquakes.matching import UNLIKE_MAGNITUDES, link
from portcal.ingest.earthquakes.records import (
    MIN_MAGNITUDE,
    NO_EARTHQUAKE,
    TABLE,
    TOO_SMALL,
    VALUES,
    label,
    largest,
)
from portcal.ingest.format import Batch, Counts, Rows, Skipped
from portcal.ingest.source import Source


def merge(source: Source, batch: Batch, known: pl.DataFrame, spans: pl.DataFrame) -> Batch:
    """Give a reader's batch with each record's event, or refuse it if its times look wrong.

    `known` are the earlier ingests' records. `spans` has each `year` in which one of those ingests
    alone counts, with its `ingest_id`.
    """
    records = link(batch.rows[0].frame.with_columns(preference=preference()), known)
    events = known.sort("precedence", "preference", "ingest_id").unique("event_id", keep="last")
    withdrawn, skipped, unapplied = known.clear().with_columns(line=0), batch.skipped, list[str]()
    if batch.set_aside is not None and batch.set_aside.height:
        aside = batch.set_aside.with_columns(preference=preference())
        withdrawn = restatements.withdrawn(aside, records, known)
        others = events.filter(pl.col("magnitude") >= MIN_MAGNITUDE, ~pl.col("is_withdrawn"))
        others = others.join(records, on="event_id", how="anti")
        lowered = restatements.lowered(aside, others)
        for restated in (withdrawn, lowered):
            others = others.join(restated, on="event_id", how="anti")
        unapplied = restatements.check_unapplied(aside, others)
        records = pl.concat([records, lowered.select(records.columns)], how="vertical_relaxed")
        applied = {TOO_SMALL: lowered.height, NO_EARTHQUAKE: withdrawn["line"].n_unique()}
        skipped = _less(skipped, applied)

    # `precedence` is as the view of the stored records has it, once this file is among them.
    is_sole = in_span(source.options)
    is_replaced = ~is_sole & pl.col("time").dt.year().is_in(spans["year"].implode())
    ranked = records.with_columns(precedence=is_sole.cast(pl.Int8) - is_replaced.cast(pl.Int8))
    matched = ranked.join(events, on="event_id", suffix="_known")
    new = ranked.join(events, on="event_id", how="anti", maintain_order="left")
    lead = pl.col("precedence") - pl.col("precedence_known")
    is_preferred = pl.col("preference") >= pl.col("preference_known")
    wins = (pl.col("precedence") > 0) | (lead > 0) | ((lead == 0) & is_preferred)
    differs = (pl.col(name).ne_missing(pl.col(f"{name}_known")) for name in (*VALUES, "agency"))
    is_restored = (lead > 0) & (pl.col("precedence_known") < 0)
    revised = matched.filter(wins, pl.any_horizontal(differs) | is_restored)

    # Where one catalogue alone counts, no earthquake can count twice.
    counted_new = new.filter(pl.col("precedence") == 0)
    unclaimed = events.filter(pl.col("precedence") >= 0, ~is_sole)
    unclaimed = unclaimed.join(matched, on="event_id", how="anti")
    notes = [
        *batch.notes,
        *_outranked(matched.filter(~wins, pl.col("precedence") >= 0), records),
        *_replaced(ranked.filter(pl.col("precedence") < 0), spans),
        *_leaving(revised, withdrawn),
    ]
    if outside := new.filter(~checks.IN_REGION).height:
        notes.append(
            f"{outside:,} of the new ones lie outside {checks.REGION}: no study uses them."
        )
    warnings = [
        *batch.warnings,
        *checks.check_zone(source, new, matched, known),
        *checks.check_dates_alone(source, new, counted_new, known),
        *_doubtful_revisions(revised.filter(pl.col("precedence") == 0)),
        *_redated(revised),
        *unapplied,
        *checks.check_magnitudes(records),
        *checks.check_agencies(records),
        *checks.check_clock(counted_new, unclaimed),
        *checks.check_doubles(counted_new, unclaimed),
        *checks.check_coverage(counted_new, events, closes_gap=source.is_laid_over),
    ]
    notices = withdrawn.select("agency", "agency_id", "time").unique(maintain_order=True)
    changed = revised.height + withdrawn["line"].n_unique()
    return replace(
        batch,
        rows=[
            Rows(TABLE, records.drop("has_clock", "has_zone")),
            Rows(restatements.WITHDRAWALS_TABLE, notices),
        ],
        counts=Counts(new.height, changed, matched.height - revised.height),
        skipped=skipped,
        notes=notes,
        warnings=warnings,
    )


def _less(skipped: Sequence[Skipped], applied: dict[str, int]) -> list[Skipped]:
    """Take the records that revise a stored one out of the count of those skipped."""
    return [
        replace(group, count=count, examples=[] if count < group.count else group.examples)
        for group in skipped
        if (count := group.count - applied.get(group.reason, 0))
    ]


def _outranked(losing: pl.DataFrame, records: pl.DataFrame) -> list[str]:
    notes = []
    borrowed = losing.filter(pl.col("preference") == BORROWED_PREFERENCE).height
    if others := losing.height - borrowed:
        notes.append(
            f"For {others:,} of these earthquakes the stored record stays in use: JMA's is "
            "preferred, then USGS's, then any other."
        )
        if records["agency"].is_null().all():
            notes.append("The file names no agency. --agency would, or a column headed agency.")
    if borrowed:
        notes.append(
            f"For {borrowed:,} of these earthquakes the file has only a body-wave magnitude that "
            "JMA took from another agency, so the stored record stays in use."
        )
    return notes


def _replaced(records: pl.DataFrame, spans: pl.DataFrame) -> list[str]:
    if records.is_empty():
        return []
    sole = spans.filter(pl.col("year").is_in(records["time"].dt.year().implode()))["ingest_id"]
    return [
        f"{records.height:,} of the records do not count: they lie in years in which the catalogue "
        f"of ingest {' or '.join(map(str, sole.unique().sort()))} alone does (see --replaces)."
    ]


def _leaving(revised: pl.DataFrame, withdrawn: pl.DataFrame) -> list[str]:
    notes = []
    if (dropped := revised.filter(pl.col("magnitude") < MIN_MAGNITUDE)).height:
        notes.append(
            f"{dropped.height:,} of the revisions lower an earthquake to {TOO_SMALL}, so it leaves "
            f"the catalogue. {largest(dropped)}."
        )
    if withdrawn.height:
        notes.append(
            f"{withdrawn['line'].n_unique():,} of the revisions withdraw an earthquake, which "
            f"leaves the catalogue unless another record of it stands. {largest(withdrawn)}."
        )
    return notes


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
