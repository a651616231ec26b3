"""One workspace's store and settings, and the work that changes them.

Methods import what they need when called, so that a small query does not pay for the studies.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from duckdb import DuckDBPyRelation

from portcal.errors import InputError
from portcal.files import replacing
from portcal.store import run_names, sandbox
from portcal.store.database import Store

if TYPE_CHECKING:
    from portcal.engine.outcomes import Reports, RunResult
    from portcal.ingest.source import Options
    from portcal.ingest.storing import Ingested
    from portcal.report.comparison.gathering import SideBySide
    from portcal.settings import Settings
    from portcal.store.scenarios import ScenarioFile


class Engine:
    """Does what `Workspace` offers, for it and for the service.

    Args:
        settings: Used in place of `portcal.toml`, which may be in the midst of an edit.
        progress: Show progress bars on a terminal.
    """

    def __init__(self, path: Path, settings: Settings | None = None, *, progress: bool = False):
        self.path, self.store, self.progress = path, Store(path), progress
        self._held_settings = settings

    def settings(self) -> Settings:
        from portcal import settings_file

        return self._held_settings or settings_file.load(self.path / "portcal.toml")

    @contextmanager
    def writer(self, activity: str) -> Iterator[None]:
        """Be the only writer, first creating the workspace if need be."""
        from portcal.ingest.seed import seed

        with self.store.writer(activity):
            if not (path := self.path / "portcal.toml").exists():
                from portcal import settings_file

                with replacing(path) as draft:
                    draft.write_text(settings_file.default_text(), encoding="utf-8")
            for folder in ("inbox", "reports"):
                (self.path / folder).mkdir(exist_ok=True)
            seed(self.store)
            yield

    @contextmanager
    def query(self, text: str) -> Iterator[DuckDBPyRelation]:
        """Give the answer to a user's SQL, on the published copy."""
        with self.store.reading_published() as copy, sandbox.user_query(copy, text) as answer:
            yield answer

    def run_id(self, run: run_names.RunReference) -> int | None:
        """Give the number of a run that is given by number or name. None is the current one."""
        if run is None:
            return None
        with self.store.reading() as connection:
            return run_names.resolve(connection, run)

    def run(
        self,
        studies: Sequence[str] = (),
        *,
        as_of: int | None = None,
        overrides: Mapping[str, object] | None = None,
        force: bool = False,
        report: bool = True,
        workers: int | None = None,
        scheduler: str | None = None,
        trigger: str = "manual",
        name: str | None = None,
        files: Sequence[ScenarioFile] = (),
        event: str | None = None,
    ) -> RunResult:
        from portcal import settings_file
        from portcal.engine import bridging, outcomes, planning, quiet, reporting, running
        from portcal.engine.tasks import TaskRunner

        planning.chosen(studies)
        settings = settings_file.overridden(self.settings(), overrides or {})
        if event is not None and as_of is not None:
            raise InputError("--event lies after the record, so --as-of would leave it out.")
        name = None if name is None else run_names.checked(name)
        request = running.RunRequest(
            settings, studies, as_of, overrides or {}, force, trigger, name, files, event
        )
        tasks = TaskRunner(workers, self.progress, scheduler or settings.run.scheduler)
        with self.writer("run"), tasks:
            circumstances = quiet.circumstances(settings) if request.covers_everything else ""
            is_up_to_date = not force and quiet.is_up_to_date(self.store, circumstances)
            if report and not is_up_to_date:
                tasks.warm_up(reporting.prepare)
            if not (is_up_to_date or request.is_scenario):
                bridging.bridge(self.store, request, tasks)
            run_id, laid_over = running.run(self.store, request, tasks, is_up_to_date)
            reports, failure = None, None
            if report:
                reports, failure = reporting.after_run(self.store, settings, run_id, tasks, force)
            if circumstances:
                quiet.note_up_to_date(self.store, circumstances)
            with self.store.reading() as connection:
                return outcomes.run_result(connection, run_id, reports, failure, laid_over)

    def ingest(
        self,
        paths: Sequence[Path],
        options: Options,
        dry_run: bool = False,
        on_refusal: Callable[[InputError], None] | None = None,
    ) -> list[Ingested]:
        from portcal.ingest import intake

        with self.writer("ingest"):
            return intake.ingest(self.store, paths, options, dry_run=dry_run, on_refusal=on_refusal)

    def adopt(self, run_id: int | None, name: str) -> Ingested:
        from portcal.engine import adoption
        from portcal.ingest.source import Options

        settings = self.settings()
        self.store.require()
        with self.writer("adopt"), tempfile.TemporaryDirectory() as scratch:
            with self.store.reading() as connection:
                text = adoption.edition_text(connection, run_id, name, settings)
            (file := Path(scratch, "edition.toml")).write_bytes(text.encode(errors="replace"))
            try:
                return self.ingest([file], Options(kind="edition"))[0]
            except InputError as error:  # the user has never seen the file
                raise InputError(str(error).removeprefix(f"{file.name}: ")) from None

    def compare(
        self,
        runs: Sequence[run_names.RunReference],
        language: str | None,
        pdf: Path | None,
        xlsx: Path | None,
    ) -> tuple[SideBySide, list[Path]]:
        from portcal.engine import comparing

        settings = self.settings()
        language = language or next(iter(settings.report.languages), "en")
        compared = comparing.side_by_side(self.store, runs, language)
        return compared, comparing.write_files(compared, settings.report.title, pdf, xlsx)

    def fetch(self, url: str | None = None) -> Ingested:
        from portcal.ingest import intake

        service = self.settings().fetch.url if url is None else url
        with self.writer("fetch"):
            return intake.fetch(self.store, service)

    def report(
        self,
        run_id: int | None = None,
        language: str | None = None,
        force: bool = False,
        workers: int | None = None,
    ) -> Reports:
        from portcal.engine import reporting
        from portcal.engine.tasks import TaskRunner

        settings = self.settings()
        self.store.require()
        with self.writer("report"), TaskRunner(workers, self.progress) as tasks:
            return reporting.on_request(self.store, settings, run_id, language, tasks, force)
