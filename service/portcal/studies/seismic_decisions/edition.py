"""The seismic values of an edition, and which earthquakes its authors had seen."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import polars as pl

from portcal.studies.editions import EditionError, EditionValues, checked_values
from portcal.studies.study import Query

RANGES = {"load_factor": (1.0, 5.0), "mean": (0.001, 2.0)}


class Cutoff(NamedTuple):
    """The end of the data behind a value: its last year, and the last moment that was seen."""

    year: int
    time: datetime


class Adopted(NamedTuple):
    value: float
    cutoff: Cutoff


def read(table: object, query: Query) -> EditionValues:
    """Check `[seismic.ZONE]`. A value that is left out carries over, so a new zone needs both."""
    earlier = set(query("editions.reference_values", study="seismic")["subject"])
    zones = earlier | set(query("seismic_decisions.zones")["zone"])
    values = checked_values("seismic", table, zones, RANGES)
    for zone in values.keys() - earlier:
        for name in RANGES.keys() - values[zone].keys():
            raise EditionError(f"seismic.{zone}.{name} is missing, and no earlier edition has it")
    return values


def adopted_values(rows: pl.DataFrame) -> dict[str, dict[str, Adopted]]:
    """Give the reference edition's mean and load factor, by zone."""
    by_zone: dict[str, dict[str, Adopted]] = {}
    for row in rows.iter_rows(named=True):
        year = row["data_until"]
        cutoff = Cutoff(year, row["last_earthquake"] or end_of(year))
        by_zone.setdefault(row["subject"], {})[row["name"]] = Adopted(row["value"], cutoff)
    return by_zone


def factored_load(values: dict[str, Adopted]) -> Adopted:
    """Give mean × factor, which is as old as the older of the two."""
    mean, factor = values["mean"], values["load_factor"]
    return Adopted(mean.value * factor.value, min(mean.cutoff, factor.cutoff))


def end_of(year: int) -> datetime:
    return datetime(year + 1, 1, 1, tzinfo=UTC) - timedelta(microseconds=1)
