"""What moved between two runs, and which input or setting moved it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from duckdb import DuckDBPyConnection

from portcal.report.contents import succeeded_run
from portcal.settings import STUDY_NAMES
from portcal.store import queries
from portcal.store.queries import Row


@dataclass(frozen=True)
class MovedFigure:
    """A headline figure that differs. A value is None in the run that lacks it.

    The names are those of a subject that is a station, and otherwise None.
    """

    study: str
    figure: str
    subject: str
    before: float | None
    after: float | None
    decimals: int
    name_en: str | None
    name_ja: str | None

    @property
    def relative_change(self) -> float | None:
        return self.after / self.before - 1 if self.before and self.after is not None else None


@dataclass(frozen=True)
class ChangedStudy:
    """A study with another result. `because` holds inputs, settings or code, or else first."""

    study: str
    because: list[str]


@dataclass(frozen=True)
class ChangedSetting:
    key: str
    before: object
    after: object


@dataclass(frozen=True)
class ChangedFile:
    """An ingest that only one of the runs had."""

    change: Literal["added", "removed"]
    ingest_id: int
    file_name: str
    kind: str


@dataclass(frozen=True)
class ChangedEarthquake:
    """An earthquake that entered or left the largest accelerations of sites, or was revised."""

    change: Literal["entered", "left", "revised"]
    event_id: str
    time: datetime
    magnitude: float
    place: str | None
    largest_gal: float
    site_ids: list[str]
    names_en: list[str]
    names_ja: list[str]
    zones: list[str]


@dataclass(frozen=True)
class ChangedSite:
    """A site that joined or left the zone means, or that counts in another zone or place."""

    change: Literal["joined", "left", "rezoned", "moved"]
    site_id: str
    name_en: str
    name_ja: str
    zone_before: str | None
    zone_after: str | None


@dataclass(frozen=True)
class ChangedRecord:
    """The first and last years of the seismic record in each run."""

    before: tuple[int, int]
    after: tuple[int, int]


@dataclass(frozen=True)
class Changes:
    """What differs between two runs. Earthquakes come most influential first."""

    before_run: int
    after_run: int
    studies: list[ChangedStudy]
    figures: list[MovedFigure]
    settings: list[ChangedSetting]
    files: list[ChangedFile]
    earthquakes: list[ChangedEarthquake]
    sites: list[ChangedSite]
    record: ChangedRecord | None
    peaks: int | None


def choose_runs(
    connection: DuckDBPyConnection, first: int | None, second: int | None
) -> tuple[int, int]:
    """Fill in the runs left out: the current one, and the last that differed from it."""
    if first is not None and second is not None:
        return first, second
    current = succeeded_run(connection, None)["run_id"]
    named = second if first is None else first
    if named is None or named == current:
        [earlier] = queries.rows(connection, "report/changes.earlier_state", run_id=current)
        return earlier["run_id"], current
    return (current, named) if succeeded_run(connection, named)["is_scenario"] else (named, current)


def between(connection: DuckDBPyConnection, before_run: int, after_run: int) -> Changes:
    before, after = succeeded_run(connection, before_run), succeeded_run(connection, after_run)

    def rows(name: str, **parameters: object) -> list[Row]:
        runs = {"before": before_run, "after": after_run}
        return queries.rows(connection, f"report/changes.{name}", **runs, **parameters)

    studies = list(_studies(connection, before, after))
    because = {each.study: each.because for each in studies if each.because != ["first"]}
    figures = rows("figures")
    old_files, new_files = set(before["ingest_ids"]), set(after["ingest_ids"])
    windows = {row["run_id"]: row for row in rows("windows")} if "seismic" in because else {}
    spans = {run: (row["first_year"], row["last_year"]) for run, row in windows.items()}
    # Under other settings every acceleration differs, and no one earthquake is the cause.
    names_events = "inputs" in because.get("seismic", ()) and "settings" not in because["seismic"]
    return Changes(
        before_run=before_run,
        after_run=after_run,
        studies=studies,
        figures=[
            MovedFigure(**row) for study in because for row in figures if row["study"] == study
        ],
        settings=list(_settings(before, after)),
        files=[
            ChangedFile("added" if row["ingest_id"] in new_files else "removed", **row)
            for row in rows("ingests", ids=list(old_files ^ new_files))
        ],
        earthquakes=[ChangedEarthquake(**row) for row in rows("earthquakes")]
        if names_events
        else [],
        sites=[ChangedSite(**row) for row in rows("sites")] if windows else [],
        record=(
            ChangedRecord(spans[before_run], spans[after_run])
            if len(set(spans.values())) > 1
            else None
        ),
        peaks=windows[after_run]["peaks"] if windows else None,
    )


def _studies(connection: DuckDBPyConnection, before: Row, after: Row) -> Iterator[ChangedStudy]:
    old, new = (
        {
            row["study"]: row["fingerprint"].split("-")
            for row in queries.rows(connection, "runs.results", run_id=run["run_id"])
        }
        for run in (before, after)
    )
    for study in STUDY_NAMES:
        if study in old and study in new:
            parts = zip(("inputs", "settings", "code"), old[study], new[study], strict=True)
            if because := [part for part, was, is_now in parts if was != is_now]:
                yield ChangedStudy(study, because)
        elif study in new and not before["is_scenario"]:
            yield ChangedStudy(study, ["first"])


def _settings(before: Row, after: Row) -> Iterator[ChangedSetting]:
    old, new = (
        {
            "as-of": run["as_of_year"],
            **{
                f"{table}.{key}": value
                for table, values in json.loads(run["settings"]).items()
                for key, value in values.items()
            },
        }
        for run in (before, after)
    )
    return (
        ChangedSetting(key, old[key], new[key]) for key in new if old.get(key, new[key]) != new[key]
    )
