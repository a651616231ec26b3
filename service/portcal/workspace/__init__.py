"""A workspace: the folder that holds settings, data, results and reports.

Methods import what they need when called, so that a small query does not pay for the studies.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from portcal.engine.core import Engine
from portcal.errors import InputError
from portcal.store import queries

if TYPE_CHECKING:
    import polars as pl

    from portcal.engine.bundles.exporting import Exported
    from portcal.engine.bundles.reproducing import Reproduction
    from portcal.engine.calibrating import Calibrated
    from portcal.engine.comparing import Comparison
    from portcal.engine.outcomes import Discarded, Reports, RunResult, RunSummary
    from portcal.engine.site_reports import SiteReport
    from portcal.ingest.storing import Ingested, Retracted
    from portcal.report.changes import Changes
    from portcal.schedule.mail.comparisons import ComparisonReceipt
    from portcal.schedule.status import Status
    from portcal.store.scenarios import ScenarioFile

_Runs = int | str | Sequence[int | str]
_Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


class Workspace:
    """One workspace. The first `run` or `ingest` creates it and loads the shipped data.

    Args:
        path: Its folder. By default `PORTCAL_WORKSPACE`, else `./workspace`.
        progress: Show progress bars on a terminal. Steps are logged to `portcal` either way.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None, *, progress: bool = False):
        chosen = path or os.environ.get("PORTCAL_WORKSPACE") or "workspace"
        self.path = Path(chosen).expanduser().absolute()
        self._engine = Engine(self.path, progress=progress)

    def __repr__(self) -> str:
        return f"Workspace({str(self.path)!r})"

    def run(
        self,
        studies: str | Sequence[str] = (),
        *,
        as_of: int | None = None,
        overrides: Mapping[str, object] | None = None,
        force: bool = False,
        report: bool = True,
        workers: int | None = None,
        scheduler: str | None = None,
        trigger: str = "manual",
        name: str | None = None,
        with_files: _Files = (),
        reading: Mapping[str, Any] | None = None,
        event: str | None = None,
    ) -> RunResult:
        """Recompute what is out of date, and render the reports that changed.

        Args:
            studies: Names of the studies to cover. By default, all.
            as_of: Use data up to the end of this year only. Makes the run a scenario.
            overrides: Settings by dotted key, for this run only. Makes the run a scenario.
            force: Recompute and render even what is up to date.
            report: Whether to render reports. If that fails, the results still stand and the
                cause is in the result's `report_error`.
            workers: Most processes to use. By default one for each core, up to 8.
            scheduler: Address of a Dask scheduler. By default the setting `run.scheduler`.
            trigger: What the history gives as the cause of the run.
            name: Serves wherever the run's number does. A what-if without one is named after
                its source or its first file.
            with_files: Files of any kind to lay over the data, which stay as they are. Makes the
                run a scenario.
            reading: How to read them, by the arguments of `ingest`, such as `{"unit": "kt"}`.
            event: The id of a stored fault or plate boundary that is to break in the year after
                the record. Makes the run a scenario.
        """
        year = _plain(as_of)
        if year is not None and (isinstance(year, bool) or year not in range(1, 10_000)):
            raise InputError(f"as-of takes a calendar year, not {as_of!r}.")
        return self._engine.run(
            _listed(studies),
            as_of=year and int(year),
            overrides={key: _plain(value) for key, value in (overrides or {}).items()},
            force=force,
            report=report,
            workers=_plain(workers),
            scheduler=scheduler,
            trigger=trigger,
            name=name,
            files=_laid_over(with_files, reading or {}),
            event=None if event is None else str(event),
        )

    def ingest(
        self,
        files: _Files,
        *,
        kind: str | None = None,
        station: str | None = None,
        years: float | None = None,
        encoding: str | None = None,
        timezone: str | None = None,
        columns: Mapping[str, str] | None = None,
        unit: str | None = None,
        sheet: str | None = None,
        agency: str | None = None,
        replaces: tuple[int, int] | None = None,
        skip_bad_members: bool = False,
        dry_run: bool = False,
        on_refusal: Callable[[InputError], None] | None = None,
    ) -> list[Ingested]:
        """Store one file or several, and say what each changed. `run` then recalibrates.

        Args:
            files: Each is recognised by its content. Each member of a zip file or a folder is one
                ingest, but beyond 50 members so are all the years of a NOWPHAS station.
            kind: What they hold, if their content does not show it.
            station: The station or port of a file that names none.
            years: Length of the record of undated peaks.
            encoding: Their encoding, if it is not UTF-8, UTF-16 or Shift_JIS.
            timezone: Zone of a plain file's times that name none. By default, Japan time.
            columns: The heading of each column that is not recognised, by role, such as `year`.
            unit: Unit of a table's values.
            sheet: The one sheet of a workbook to read.
            agency: Whose catalogue it is.
            replaces: First and last year in which this catalogue alone counts.
            skip_bad_members: Store the rest of a zip file or a folder if a member is refused.
            dry_run: Say what would change, and store nothing.
            on_refusal: Is given the error of each file that is refused; the others are stored.
                Without it the first refusal is raised, and no file is stored.
        """
        from portcal.ingest.source import Options

        options = Options(
            kind, station, years, encoding, timezone, columns, unit, sheet, agency, replaces,
            skip_bad_members=skip_bad_members or None,
        )  # fmt: skip
        with ExitStack() as stack:
            engine = self._engine
            if dry_run and not engine.store.exists:
                engine = Engine(Path(stack.enter_context(tempfile.TemporaryDirectory())))
            return engine.ingest(_paths(files), options, dry_run, on_refusal)

    def retract(self, ingest_id: int, *, whole_archive: bool = False) -> Retracted:
        """Make the data what they would be without one ingest. `run` then recalibrates.

        With `whole_archive`, so too for all that came in the same zip file or folder.
        """
        from portcal.ingest import intake

        self._engine.store.require()
        with self._engine.writer("retract"):
            return intake.retract(self._engine.store, _plain(ingest_id), whole_archive)

    def adopt(self, run: int | str | None = None, *, name: str) -> Ingested:
        """Make a run's indicated values an edition, and the reference. `run` then judges by it.

        A load that has only fallen keeps its value. `retract` undoes the adoption.

        Args:
            run: By default, the current one. One that failed or is out of date is refused.
            name: A name that no other edition has.
        """
        return self._engine.adopt(self._engine.run_id(_plain(run)), str(name))

    def discard(self, runs: _Runs) -> Discarded:
        """Delete scenarios' results, files and reports, and free their space and their names."""
        from portcal.engine import discarding

        self._engine.store.require()
        with self._engine.writer("discard"):
            return discarding.discard(self._engine.store, _runs(runs))

    def fetch(self, url: str | None = None) -> Ingested:
        """Store what an FDSN event service has added or revised. By default, `fetch.url`'s."""
        return self._engine.fetch(url)

    def report(
        self,
        run: int | str | None = None,
        *,
        language: str | None = None,
        force: bool = False,
        workers: int | None = None,
    ) -> Reports:
        """Render a run's reports from the database alone. By default, the current run's."""
        return self._engine.report(
            self._engine.run_id(_plain(run)), language, force, _plain(workers)
        )

    def site_report(
        self,
        site: str,
        run: int | str | None = None,
        *,
        language: str | None = None,
        output: str | os.PathLike[str] | None = None,
    ) -> SiteReport:
        """Render one port's sheet, by its id or either name. By default, of the current run."""
        from portcal.engine.site_reports import site_report

        return site_report(
            self._engine, str(site), _plain(run), language, Path(output) if output else None
        )

    def export(self, file: str | os.PathLike[str], run: int | str | None = None) -> Exported:
        """Write one zip file with all that is behind a run. By default, the current one."""
        from portcal.engine.bundles.exporting import export

        return export(self._engine, Path(file), _plain(run))

    def reproduce(
        self, file: str | os.PathLike[str], *, workers: int | None = None
    ) -> Reproduction:
        """Recompute an exported run and compare every table, without touching the folder."""
        from portcal.engine.bundles.reproducing import reproduce

        return reproduce(Path(file), workers=_plain(workers), progress=self._engine.progress)

    def sql(self, query: str) -> pl.DataFrame:
        """Answer one query, which can neither change the workspace nor touch files."""
        import polars as pl

        from portcal.store import frames

        with self._engine.query(query) as answer:
            try:
                return frames.of_any_types(answer)
            except pl.exceptions.PolarsError as error:
                raise InputError(str(error).strip()) from None

    def status(self) -> Status:
        """Say which results are current or stale, and what needs attention."""
        from portcal.schedule import status

        return status.assess(self._engine.store, self._engine.settings())

    def history(self, limit: int | None = None) -> list[RunSummary]:
        """List past runs, the latest first."""
        from portcal.engine import outcomes

        with self._engine.store.reading() as connection:
            return outcomes.history(connection, _plain(limit))

    def diff(self, before: int | str | None = None, after: int | str | None = None) -> Changes:
        """Say what moved between two runs, and why.

        With one run, the other is the current one. With none, give the latest change to the
        current results.
        """
        from portcal import studies
        from portcal.report import changes
        from portcal.report.contents import succeeded_run
        from portcal.store.run_names import resolve

        with self._engine.store.reading() as connection, queries.remembering(connection):
            first, second = (
                None
                if run is None
                else succeeded_run(connection, resolve(connection, _plain(run)))["run_id"]
                for run in (before, after)
            )
            runs = changes.choose_runs(connection, first, second)
            return changes.between(connection, *runs, studies.outlines())

    def compare(
        self,
        runs: _Runs,
        *,
        language: str | None = None,
        pdf: str | os.PathLike[str] | None = None,
        xlsx: str | os.PathLike[str] | None = None,
    ) -> Comparison:
        """Set runs side by side: how they differ, their decisions, and the effect on design.

        Args:
            runs: Numbers, names or `current`, in the order of the columns.
            language: By default, that of the reports.
            pdf: Where to write the page for the meeting. Its workbook goes beside it.
            xlsx: Where to write the workbook instead.
        """
        from portcal.engine import comparing

        paths = (None if path is None else Path(path) for path in (pdf, xlsx))
        return comparing.answer(*self._engine.compare(_runs(runs), language, *paths))

    def send_comparison(
        self, runs: _Runs, *, committees: str | Sequence[str] = (), dry_run: bool = False
    ) -> list[ComparisonReceipt]:
        """Mail a comparison to these committees, or to all. A failure is told, and not retried."""
        from portcal.schedule.mail import comparisons

        return comparisons.send(self._engine, _runs(runs), _listed(committees), dry_run)

    def calibrate(
        self,
        file: str | os.PathLike[str],
        *,
        pdf: str | os.PathLike[str] | None = None,
        language: str = "en",
        encoding: str | None = None,
    ) -> Calibrated:
        """Find the partial factors of one problem file, and store nothing.

        The folder is read only if the file takes its cases from the current results.

        Args:
            pdf: Where to write the calculation sheet.
            language: That of the sheet, the notes and the warnings.
            encoding: The file's, if it is not UTF-8, UTF-16 or Shift_JIS.
        """
        from portcal.engine.calibrating import calibrate

        return calibrate(self._engine, Path(file), Path(pdf) if pdf else None, language, encoding)

    def verify(
        self, studies: str | Sequence[str] = (), *, workers: int | None = None
    ) -> pl.DataFrame:
        """Recompute the papers' tables from the shipped inputs, without touching the folder."""
        from portcal.engine import verifying
        from portcal.engine.tasks import TaskRunner

        with TaskRunner(workers, self._engine.progress) as tasks:
            return verifying.comparison(_listed(studies), tasks)


def _plain(value: Any) -> Any:
    """Give numpy's scalars and arrays, in a list too, as Python's own types."""
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _runs(runs: _Runs) -> list[int | str]:
    plain = _plain(runs)
    return plain if isinstance(plain, list) else [plain]


def _paths(files: _Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else [*map(Path, files)]


def _laid_over(files: _Files, reading: Mapping[str, Any]) -> list[ScenarioFile]:
    if not (paths := _paths(files)) and not reading:
        return []
    from portcal.engine import overlay

    return overlay.read_files(paths, {flag: _plain(value) for flag, value in reading.items()})


def _listed(studies: str | Sequence[str]) -> list[str]:
    return [studies] if isinstance(studies, str) else list(studies)
