"""Reads a bundle's input files again, and holds them to the rows that the run computed from."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

import polars as pl
from duckdb import DuckDBPyConnection

from portcal.engine.bundles import comparing, rows
from portcal.engine.bundles.manifest import BundledIngest
from portcal.errors import PortcalError
from portcal.ingest.earthquakes.matching import RULES
from portcal.ingest.format import Format
from portcal.ingest.recognition import all_formats, recognise
from portcal.ingest.source import Source
from portcal.ingest.storing import Inputs

_TABLES_THAT_FORMAT_11_LACKS = {"station_omissions", "gauges"}


def differences(
    connection: DuckDBPyConnection, ingests: Sequence[BundledIngest], sources: Mapping[int, Source]
) -> Iterator[tuple[BundledIngest, str | None]]:
    """Say of each ingest in `sources` how its file now reads otherwise. This empties the inputs.

    The last comes first, so that each reader finds just what was stored before its file.
    """
    inputs, names = Inputs(connection), list(rows.input_tables(connection))

    for ingest in reversed(ingests):
        bundled = _taken_out(connection, names, ingest)
        if source := sources.get(ingest.ingest_id):
            try:
                inputs.add(source, _format(ingest, source), ingest_id=ingest.ingest_id)
                refusal = None
            except PortcalError as error:
                refusal = f"is refused: {error}"
            now = _taken_out(connection, names, ingest)
            if ingest.is_of_earlier_format:
                lacking = _TABLES_THAT_FORMAT_11_LACKS - bundled.keys()
                now = {name: now[name] for name in now if name not in lacking}
            yield ingest, refusal or _difference(bundled, now)


def _format(ingest: BundledIngest, source: Source) -> Format:
    if ingest.service is not None:
        from portcal.ingest import fdsn

        batch = fdsn.batch_of(source.data)
        return Format(ingest.format, "earthquakes", lambda _: False, lambda *_: batch)
    name = PurePosixPath(source.name)
    for format in all_formats() if ingest.is_shipped else []:
        if any(map(name.match, format.shipped)):
            return format
    return recognise(source)


def _taken_out(
    connection: DuckDBPyConnection, names: Sequence[str], ingest: BundledIngest
) -> dict[str, pl.DataFrame]:
    """Remove an ingest, and give what its reader had stored."""
    own = f"WHERE ingest_id = {ingest.ingest_id:d}"
    filled = " UNION ".join(f"SELECT '{name}' FROM input.{name} {own}" for name in names)
    tables = {
        name: pl.DataFrame(connection.sql(f"FROM input.{name} {own} ORDER BY rowid"))
        for (name,) in connection.execute(filled).fetchall()
    }
    for name in ("ingests", *tables):
        connection.execute(f"DELETE FROM input.{name} {own}")
    if "catalogue_spans" in tables:  # its number is that of the command, not of the file
        tables["catalogue_spans"] = tables["catalogue_spans"].drop("catalogue_id").unique()
    if "earthquake_records" in tables and ingest.matching_rules != RULES:
        tables["earthquake_records"] = tables["earthquake_records"].drop("event_id")
    return tables


def _difference(bundled: Mapping[str, pl.DataFrame], now: Mapping[str, pl.DataFrame]) -> str | None:
    for name in sorted(bundled.keys() | now.keys()):
        empty = {**bundled, **now}[name].clear()
        if found := comparing.difference(bundled.get(name, empty), now.get(name, empty)):
            return f"gives other {name}: {found}"
    return None
