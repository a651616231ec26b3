"""Puts one file's batch into the store, or takes it out, inside the caller's transaction."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict, astuple, dataclass, replace
from functools import cache
from typing import Literal

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest import reading
from portcal.ingest.account import PassedOver
from portcal.ingest.earthquakes import checks, declarations, records
from portcal.ingest.earthquakes.matching import RULES, SAME_ORIGIN_SECONDS, link
from portcal.ingest.earthquakes.merge import merge
from portcal.ingest.format import Batch, Counts, Format, Rows, Skipped, Stored
from portcal.ingest.source import Options, Source
from portcal.store import frames, queries

_DECLARING_FLAGS = ("agency", "replaces")
_INVENTABLE = ("earthquakes", "ruptures")
_READING_FLAGS = ("timezone", "columns", "unit", "sheet")
_EARLIER_RULES = (
    "That ingest was read and matched by the rules of an earlier portcal. To apply the present "
    "ones, retract it and ingest the file again."
)


class AbortedError(InputError):
    """The database refused a value, which ends the transaction for every file in it."""


@dataclass(frozen=True)
class Ingested:
    """What one file held, and what it changed.

    `status` is `stored`; `already_stored`, and then `ingest_id` is the earlier ingest's, if the
    same file or the same answer of a service was stored before; or, with no `ingest_id`,
    `dry_run` or `laid_over`, which is for one scenario alone. `passed_over` names the members of
    its archive that were not read.
    """

    ingest_id: int | None
    file_name: str
    kind: str
    format: str
    status: Literal["stored", "already_stored", "dry_run", "laid_over"]
    new: int = 0
    revised: int = 0
    unchanged: int = 0
    skipped: Sequence[Skipped] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    readings: Sequence[reading.Reading] = ()
    passed_over: Sequence[PassedOver] = ()


@dataclass(frozen=True)
class Retracted:
    """`others` are the numbers of the ingests of its archive that were retracted with it."""

    ingest_id: int
    file_name: str
    kind: str
    others: Sequence[int] = ()


@dataclass(frozen=True)
class Inputs:
    """The input tables, within one transaction. Called, it is the `Stored` that readers consult.

    `is_scratch` says that they are a scenario's copy, whose earthquakes may be invented.
    `year_given` is as in `Source`, for a scenario that is repeated in a later year.
    """

    connection: DuckDBPyConnection
    is_scratch: bool = False
    year_given: int | None = None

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
        request_digest: str | None = None,
        ingest_id: int | None = None,
        catalogue_id: int | None = None,
    ) -> Ingested:
        """Read and store a file, and say what it changed.

        Args:
            original: Where its bytes are kept.
            url, request_digest: The service and the request that it answers, if it was fetched.
            ingest_id: Given only to take the place of an erased ingest.
            catalogue_id: Shared by the files that together replace a span of years.
        """
        is_catalogue = format.kind == "earthquakes"
        if not is_catalogue and (flags := declarations.flags_given(source.options)):
            raise source.error(
                f"holds {format.kind}, and only a catalogue of earthquakes takes "
                f"{' or '.join(flags)}. Ingest it apart."
            )
        sha256 = hashlib.sha256(source.data).hexdigest()
        earlier = self._rows("with_content", sha256=sha256, kind=format.kind)
        alike = [row for row in earlier if _agree(row, source.options, *_DECLARING_FLAGS)]
        described = Ingested(None, source.name, format.kind, format.name, "already_stored")
        ingest_id = ingest_id or self.next_id()
        # Stored again, an old catalogue would undo the revisions that have come since.
        for row in alike if is_catalogue else []:
            if _agree(row, source.options, *_READING_FLAGS):
                if catalogue_id is not None:
                    self._add_span(source.options, row["ingest_id"], catalogue_id)
                notes = [_EARLIER_RULES] if row["matching_rules"] < RULES else []
                return replace(
                    described, ingest_id=row["ingest_id"], unchanged=row["records"], notes=notes
                )

        if self.is_scratch:
            source = replace(source, is_laid_over=True, may_be_future=format.kind in _INVENTABLE)
            source = replace(source, year_given=self.year_given)
        batch = format.read(source, self._remembering())
        if is_catalogue:
            known = self("inputs.known_records", ingest_id=ingest_id)
            batch = merge(source, batch, known, self("inputs.replaced_years"))
        counts = self._insert(source, batch, ingest_id)
        rezoned = (
            row["ingest_id"]
            for row in earlier
            if _agree(row, source.options, "station", "sheet")
            and not _agree(row, source.options, "timezone")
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
            notes=reading.notes(source, batch),
            readings=reading.readings(source, batch),
            warnings=reading.warnings(source, batch),
            passed_over=source.account.passed_over,
        )
        is_repeat = (alike or url) and not (counts.new or counts.revised or source.options.replaces)
        if is_repeat and not self._lacks_calms(alike):
            self.erase(ingest_id)
            return replace(outcome, ingest_id=alike[0]["ingest_id"] if alike else None)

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
            "request_digest": request_digest,
            "matching_rules": RULES,
            "readings": json.dumps(
                [*map(asdict, outcome.readings)], ensure_ascii=False, default=str
            ),
            "skipped": sum(group.count for group in batch.skipped),
        }
        queries.execute(self.connection, "inputs.add_ingest", **facts)
        self._add_span(source.options, ingest_id, catalogue_id or ingest_id)
        return outcome

    def note_passed_over(self, outcome: Ingested) -> None:
        """Keep with a stored ingest what was passed over in its archive."""
        members = json.dumps([*map(asdict, outcome.passed_over)], ensure_ascii=False)
        queries.execute(self.connection, "inputs.pass_over", **vars(outcome), members=members)

    def next_id(self) -> int:
        """Give the number that the next ingest will have."""
        return int(self._rows("next_id")[0]["ingest_id"])

    def conclude_catalogues(self, last: Ingested, options: Options) -> Ingested:
        """Give the last catalogue that a command stored, with what holds for them all together."""
        notes, warnings = [*last.notes, *self._outdated_matches()], [*last.warnings]
        if options.replaces is not None:
            first_year, last_year = options.replaces
            (south, north), (west, east) = checks.LATITUDES, checks.LONGITUDES
            box = {"south": south, "north": north, "west": west, "east": east}
            years = self("inputs.span_years", first_year=first_year, last_year=last_year, **box)
            if not years["own"].sum():
                raise InputError(
                    f"{last.file_name}: has no earthquake in {first_year}-{last_year}, so "
                    "--replaces would only empty those years. Give the years that it covers."
                )
            span_notes, span_warnings = declarations.describe_span(years)
            notes += span_notes
            warnings += span_warnings
        concluded = replace(last, notes=notes, warnings=warnings)
        queries.execute(self.connection, "inputs.add_remarks", **vars(concluded))
        return concluded

    def retract(self, ingest_id: int, whole_archive: bool = False) -> Retracted:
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
        gone = self._rows("of_same_archive", ingest_id=ingest_id) if whole_archive else [ingest]
        numbers = [row["ingest_id"] for row in gone]
        queries.execute(self.connection, "inputs.retract", ingest_ids=numbers)
        if catalogues := [row["ingest_id"] for row in gone if row["kind"] == "earthquakes"]:
            self.link_again(after=min(catalogues))
        others = [number for number in numbers if number != ingest_id]
        return Retracted(ingest_id, ingest["file_name"], ingest["kind"], others)

    def link_again(self, after: int) -> None:
        """Match each later catalogue afresh, as it would have been had it come to this store."""
        for later in self._rows("later_catalogues", ingest_id=after):
            own, known = self("inputs.records_of", **later), self("inputs.known_records", **later)
            linked = link(own, known, later["matching_rules"])
            queries.execute(self.connection, "inputs.forget_records", **later)
            frames.append(self.connection, f"input.{records.TABLE}", linked)

    def erase(self, ingest_id: int) -> None:
        """Remove every trace of an ingest."""
        for table in self._rows("tables"):
            delete = f"DELETE FROM input.{table['table_name']} WHERE ingest_id = ?"
            self.connection.execute(delete, [ingest_id])

    def _add_span(self, options: Options, ingest_id: int, catalogue_id: int) -> None:
        if options.replaces is not None:
            years = dict(zip(("first_year", "last_year"), options.replaces, strict=True))
            ids = {"ingest_id": ingest_id, "catalogue_id": catalogue_id}
            queries.execute(self.connection, "inputs.add_span", **ids, **years)

    def _remembering(self) -> Stored:
        """A reader stores nothing, so a query without parameters need run only once for it."""
        plain = cache(self.__call__)

        def stored(name: str, /, **parameters: object) -> pl.DataFrame:
            return self(name, **parameters) if parameters else plain(name)

        return stored

    def _lacks_calms(self, ingests: list[queries.Row]) -> bool:
        """Such a file is stored again even if it has no calms, as only that ends the doubt."""
        doubted = {row["ingest_id"] for row in self._rows("calms_as_gaps")}
        return any(row["ingest_id"] in doubted for row in ingests)

    def _outdated_matches(self) -> list[str]:
        if not self._rows("earlier_rules", rules=RULES):
            return []
        return [
            f"Ingest {row['ingest_id']} was matched by the rules of an earlier portcal, and for "
            f"{row['events']:,} earthquakes its record displaces one that it now would not. To "
            "apply the present rules, retract it and ingest its file again."
            for row in self._rows("outdated_matches", rules=RULES, seconds=SAME_ORIGIN_SECONDS)
        ]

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


def _agree(ingest: queries.Row, options: Options, *flags: str) -> bool:
    """Tell whether a stored ingest was given the same values of these flags."""
    stored, given = json.loads(ingest["options"]), json.loads(json.dumps(asdict(options)))
    return all(stored.get(flag) == given[flag] for flag in flags)
