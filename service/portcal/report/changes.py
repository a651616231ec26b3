"""What moved between two runs, and which input or setting moved it."""

import json
from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from duckdb import DuckDBPyConnection

from portcal.report.contents import succeeded_run
from portcal.settings import STUDY_NAMES
from portcal.store import queries
from portcal.store.queries import Row

_Sides = tuple[Row, Row]  # the runs before and after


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
    """An ingest that only one side had. `studies` are the changed ones that read its kind."""

    change: Literal["added", "removed"]
    ingest_id: int
    file_name: str
    kind: str
    studies: list[str]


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


def between(
    connection: DuckDBPyConnection,
    before_run: int,
    after_run: int,
    kinds: Mapping[str, Collection[str]],
) -> Changes:
    """Compare two runs. `kinds` gives the kinds of ingest that each study reads."""
    before, after = succeeded_run(connection, before_run), succeeded_run(connection, after_run)

    def rows(name: str) -> list[Row]:
        query = f"report/changes.{name}"
        return queries.rows(connection, query, before=before_run, after=after_run)

    old, new = _results(connection, before_run), _results(connection, after_run)
    studies = list(_studies(old, new, before["is_scenario"]))
    # A result that was carried while out of date stands for an earlier run's data and settings.
    runs = {before_run: before, after_run: after}
    for run_id in {row["confirmed_by"] for row in (*old.values(), *new.values())} - runs.keys():
        runs[run_id] = succeeded_run(connection, run_id)
    sides: dict[str, _Sides] = {
        study: (runs[old[study]["confirmed_by"]], runs[new[study]["confirmed_by"]])
        for study in STUDY_NAMES
        if study in old and study in new
    }
    because = {each.study: each.because for each in studies if each.because != ["first"]}
    figures = rows("figures")
    fed = {study: sides[study] for study in because if "inputs" in because[study]}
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
        settings=list(_settings((before, after), sides)),
        files=list(_files(connection, (before, after), fed, kinds)),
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


def _results(connection: DuckDBPyConnection, run_id: int) -> dict[str, Row]:
    return {row["study"]: row for row in queries.rows(connection, "runs.results", run_id=run_id)}


def _studies(
    old: Mapping[str, Row], new: Mapping[str, Row], was_scenario: bool
) -> Iterator[ChangedStudy]:
    for study in STUDY_NAMES:
        if study in old and study in new:
            digests = (each[study]["fingerprint"].split("-") for each in (old, new))
            parts = zip(("inputs", "settings", "code"), *digests, strict=True)
            if because := [part for part, was, is_now in parts if was != is_now]:
                yield ChangedStudy(study, because)
        elif study in new and not was_scenario:
            yield ChangedStudy(study, ["first"])


def _files(
    connection: DuckDBPyConnection,
    runs: _Sides,
    of_study: Mapping[str, _Sides],
    kinds: Mapping[str, Collection[str]],
) -> Iterator[ChangedFile]:
    """Give the files that differ between the runs, or between a study's two results."""

    def differing(sides: _Sides) -> dict[int, bool]:
        old, new = (set(run["ingest_ids"]) for run in sides)
        return {ingest_id: ingest_id in new for ingest_id in old ^ new}

    between_runs = differing(runs)
    by_study = {study: differing(sides) for study, sides in of_study.items()}
    is_added = dict(ChainMap(*by_study.values(), between_runs))
    for row in queries.rows(connection, "report/changes.ingests", ids=list(is_added)):
        readers = [
            study
            for study, ids in by_study.items()
            if row["ingest_id"] in ids and row["kind"] in kinds.get(study, ())
        ]
        if readers or row["ingest_id"] in between_runs:
            change: Literal["added", "removed"] = (
                "added" if is_added[row["ingest_id"]] else "removed"
            )
            yield ChangedFile(change, **row, studies=readers)


def _settings(runs: _Sides, of_study: Mapping[str, _Sides]) -> Iterator[ChangedSetting]:
    """Compare each table of settings as the results of the study of its name had it."""
    before, after = runs
    if before["as_of_year"] != after["as_of_year"]:
        yield ChangedSetting("as-of", before["as_of_year"], after["as_of_year"])
    for table in json.loads(after["settings"]):
        old, new = (json.loads(run["settings"]).get(table, {}) for run in of_study.get(table, runs))
        for key, value in new.items():
            if old.get(key, value) != value:
                yield ChangedSetting(f"{table}.{key}", old[key], value)
