"""Puts one file's batch into the store, or takes it out, inside the caller's transaction."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict, astuple, dataclass, replace
from typing import Literal

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest import reading
from portcal.ingest.earthquakes import records
from portcal.ingest.earthquakes.matching import link
from portcal.ingest.earthquakes.merge import merge
from portcal.ingest.format import Batch, Counts, Format, Rows, Skipped
from portcal.ingest.source import Source
from portcal.store import frames, queries


@dataclass(frozen=True)
class Ingested:
    """What one file held, and what it changed.

    `status` is `stored`; `already_stored`, and then `ingest_id` is the earlier ingest's, if the
    same file or the same answer of a service was stored before; or `dry_run`, with no `ingest_id`.
    """

    ingest_id: int | None
    file_name: str
    kind: str
    format: str
    status: Literal["stored", "already_stored", "dry_run"]
    new: int = 0
    revised: int = 0
    unchanged: int = 0
    skipped: Sequence[Skipped] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    readings: Sequence[reading.Reading] = ()


@dataclass(frozen=True)
class Retracted:
    ingest_id: int
    file_name: str
    kind: str


@dataclass(frozen=True)
class Inputs:
    """The input tables, within one transaction. Called, it is the `Stored` that readers consult."""

    connection: DuckDBPyConnection

    def __call__(self, name: str, /, **parameters: object) -> pl.DataFrame:
        with ExitStack() as stack:
            for key, value in parameters.items():
                if isinstance(value, pl.DataFrame):
                    stack.enter_context(frames.registered(self.connection, key, value))
            return frames.query(self.connection, name, **parameters)

    def add(
        self,
        source: Source,
        format: Format,
        *,
        original: str | None = None,
        url: str | None = None,
        ingest_id: int | None = None,
    ) -> Ingested:
        """Read and store a file. `ingest_id` is given only to take the place of an erased one."""
        sha256 = hashlib.sha256(source.data).hexdigest()
        earlier = self._rows("with_content", sha256=sha256, kind=format.kind)
        described = Ingested(None, source.name, format.kind, format.name, "already_stored")
        if format.kind == "earthquakes":
            # Stored again, an old catalogue would undo the revisions that have come since.
            for each in earlier:
                if each["timezone"] == source.options.timezone:
                    return replace(
                        described, ingest_id=each["ingest_id"], unchanged=each["records"]
                    )

        ingest_id = ingest_id or self._rows("next_id")[0]["ingest_id"]
        batch = format.read(source, self)
        if format.kind == "earthquakes":
            batch = merge(source, batch, self("inputs.known_records", ingest_id=ingest_id))
        counts = self._insert(source, batch, ingest_id)
        rezoned = (
            each["ingest_id"]
            for each in earlier
            if each["station"] == source.options.station
            and each["timezone"] != source.options.timezone
        )
        if (counts.new or counts.revised) and (other := next(rezoned, None)):
            self.erase(ingest_id)
            raise source.error(
                f"is stored as ingest {other} with another --timezone, and would count twice. "
                "Retract that ingest first."
            )
        outcome = replace(
            described,
            **asdict(counts),
            skipped=batch.skipped,
            notes=[*reading.notes(source), *batch.notes],
            readings=reading.readings(source, batch),
            warnings=batch.warnings,
        )
        if (earlier or url) and not counts.new and not counts.revised:
            self.erase(ingest_id)
            return replace(outcome, ingest_id=earlier[0]["ingest_id"] if earlier else None)

        outcome = replace(outcome, ingest_id=ingest_id, status="stored")
        options = {
            flag: value for flag, value in asdict(source.options).items() if value is not None
        }
        facts = vars(outcome) | {
            "is_shipped": source.is_shipped,
            "sha256": sha256,
            "original": original,
            "options": json.dumps(options),
            "url": url,
            "readings": json.dumps(
                [asdict(each) for each in outcome.readings], ensure_ascii=False, default=str
            ),
            "skipped": sum(each.count for each in batch.skipped),
        }
        queries.execute(self.connection, "inputs.add_ingest", **facts)
        return outcome

    def retract(self, ingest_id: int) -> Retracted:
        found = self._rows("ingest", ingest_id=ingest_id) if abs(ingest_id) < 2**31 else []
        if not found:
            raise InputError(
                f'There is no ingest {ingest_id}. `portcal sql "FROM ingests"` lists them.'
            )
        (ingest,) = found
        named = f"Ingest {ingest_id} ({ingest['file_name']})"
        if ingest["is_shipped"]:
            raise InputError(
                f"{named} comes with portcal and cannot be retracted. Ingest a file to revise it."
            )
        if ingest["status"] == "retracted":
            raise InputError(f"{named} is retracted already. To restore it, ingest the file again.")
        queries.execute(self.connection, "inputs.retract", ingest_id=ingest_id)
        if ingest["kind"] == "earthquakes":
            self.link_again(after=ingest_id)
        return Retracted(ingest_id, ingest["file_name"], ingest["kind"])

    def link_again(self, after: int) -> None:
        """Match each later catalogue afresh, as it would have been had it come to this store."""
        for later in self._rows("later_catalogues", ingest_id=after):
            linked = link(self("inputs.records_of", **later), self("inputs.known_records", **later))
            queries.execute(self.connection, "inputs.forget_records", **later)
            frames.append(self.connection, f"input.{records.TABLE}", linked)

    def erase(self, ingest_id: int) -> None:
        """Remove every trace of an ingest."""
        for table in self._rows("tables"):
            delete = f"DELETE FROM input.{table['table_name']} WHERE ingest_id = ?"
            self.connection.execute(delete, [ingest_id])

    def _insert(self, source: Source, batch: Batch, ingest_id: int) -> Counts:
        for rows in batch.rows:
            frame = rows.frame.with_columns(ingest_id=pl.lit(ingest_id))
            try:
                frames.append(self.connection, f"input.{rows.table}", frame)
            except (duckdb.ConstraintException, duckdb.ConversionException) as error:
                raise AbortedError(f"{source.name}: cannot be stored: {error}") from error
        if batch.counts:
            return batch.counts
        counted = [astuple(self._count(rows, ingest_id)) for rows in batch.rows if rows.key]
        return Counts(*map(sum, zip(*counted, strict=True)))

    def _count(self, rows: Rows, ingest_id: int) -> Counts:
        text = shipped.query("inputs.count_changes").format(
            table=rows.table,
            key=", ".join(f'"{name}"' for name in rows.key),
            values=", ".join(f'"{name}"' for name in rows.frame.columns if name != "line"),
        )
        return Counts(*self.connection.execute(text, {"ingest_id": ingest_id}).fetchall()[0])

    def _rows(self, name: str, **parameters: object) -> list[queries.Row]:
        return queries.rows(self.connection, f"inputs.{name}", **parameters)


class AbortedError(InputError):
    """The database refused a value, which ends the transaction for every file in it."""
