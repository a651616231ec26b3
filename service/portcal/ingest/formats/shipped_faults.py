"""What the readers of the shipped faults share."""

from dataclasses import replace

import polars as pl

from portcal.ingest.format import Batch


def as_shipped(batch: Batch) -> Batch:
    """File the activities under a case of their own, so that no user's file is a revision of them.

    A user's copy of a shipped file is then stored like any other, and counts when the shipped
    sources are switched off.
    """
    rows = [
        replace(part, frame=part.frame.with_columns(activity_case=pl.lit("shipped")))
        if part.table == "fault_activities"
        else part
        for part in batch.rows
    ]
    return replace(batch, rows=rows)
