"""Kills portcal at random moments, and checks each time that nothing was lost.

    python -m benchmarks.kills [--kills 200] [--seed 1]

One workspace goes through all the kills, so that any damage would add up. Each command is the real
one, for the seismic study with one-line PDFs. It is forked from a process that has imported
everything, so that the kills fall in its work and not in its imports. The moment is drawn evenly
from the CPU time that the command took when left alone, which makes it independent of the load.
"""

import argparse
import logging
import multiprocessing
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import count, cycle
from pathlib import Path

import duckdb
import psutil
from openpyxl import load_workbook
from pypdf import PdfReader

from benchmarks import measure
from portcal import Workspace, cli
from portcal.store import lock, schema

_FACTORS = "SELECT zone, life_years, beta, load_factor FROM zone_load_factors ORDER BY ALL"
_EVENTS = "SELECT count(*) FROM earthquakes"
_RUN = ("run", "--study", "seismic", "--workers", "1")
_PEAKS = (20, 25)
_PRELOADED = [
    *("portcal.cli", "portcal.studies.seismic", "portcal.engine.reporting", "scipy.special"),
    *("portcal.engine.running", "portcal.ingest.intake", "portcal.report.rendering"),
    *("weasyprint", "openpyxl", "pypdf", "filelock", "psutil"),
]


class Trials:
    """The workspace, and for each kind of trial how it is set up and what must hold after it."""

    def __init__(self, folder: Path) -> None:
        self.workspace = Workspace(folder / "workspace")
        self._folder, self._numbers = folder, count()
        (templates := self.workspace.path / "templates").mkdir(parents=True)
        for name in ("summary", "seismic"):
            (templates / f"{name}.html.j2").write_text("Run {{ run.run_id }}")
        self._factors = {}
        for peaks in _PEAKS:
            self._set_peaks(peaks)
            self.workspace.run("seismic", workers=1)
            self._factors[peaks] = self.workspace.sql(_FACTORS).rows()
        self._standing = _PEAKS[-1]
        self._events: int = self.workspace.sql(_EVENTS).item()
        self._runs = len(self.workspace.history())
        self._file: Path | None = None

    def run(self) -> Sequence[str]:
        """Recompute other results than the current ones, store them and render them."""
        self._set_peaks(next(each for each in _PEAKS if each != self._standing))
        return (*_RUN, "--force")

    def run_without_reports(self) -> Sequence[str]:
        return (*self.run(), "--no-report")

    def ingest(self) -> Sequence[str]:
        """Add three made-up earthquakes that are too small to change a result."""
        number = next(self._numbers)
        self._file = self._folder / f"{number}.csv"
        # Days apart, or they would be taken for other reports of one earthquake.
        days = (date(1990, 1, 1) + timedelta(3 * number + at) for at in range(3))
        rows = (f"{day}T00:00:00Z,30,128,10,4.2" for day in days)
        self._file.write_text("\n".join(["time,latitude,longitude,depth,magnitude", *rows]))
        return ("ingest", str(self._file), "--no-run")

    def migration(self) -> Sequence[str]:
        """Undo the migrations of the deliveries, which any command then applies."""
        numbers = [n for n, path in schema.migrations().items() if "deliveries" in path.read_text()]
        store = self.workspace._engine.store
        with store.writer("benchmark"), store.transaction() as connection:
            connection.execute("DROP TABLE store.deliveries")
            connection.execute("DELETE FROM store.migrations WHERE number IN ?", [numbers])
        return ("history",)

    def render(self) -> Sequence[str]:
        return ("report", "--force", "--workers", "1")

    def check(self, *, renders: bool) -> str:
        """Raise if anything is lost or torn, and say what the kill left."""
        path, possible = (
            self.workspace.path,
            (self._factors[self._standing], self._factors[self._peaks]),
        )
        was_writing = lock.noted_at(path / "store") is not None
        # First as an SQL client and a committee member find it, before portcal mends anything.
        with duckdb.connect(path / "results.duckdb", read_only=True) as client:
            assert client.sql(_FACTORS).fetchall() in possible, "the published results are torn"
        self._check_reports()

        history = self.workspace.history()
        new_runs = [run.status for run in history[: len(history) - self._runs]]
        assert len(history) >= self._runs, "a run is lost"
        assert new_runs in ([], ["interrupted"], ["succeeded"]), f"the run is {new_runs}"
        if new_runs == ["succeeded"]:
            self._standing = self._peaks
        assert self.workspace.sql(_FACTORS).rows() == self._factors[self._standing], "wrong results"
        added = self.workspace.sql(_EVENTS).item() - self._events
        assert added in ((0, 3) if self._file else (0,)), f"{added} earthquakes were added"

        self._recover(renders)
        if new_runs:
            return "run interrupted" if new_runs == ["interrupted"] else "results stored"
        return "file stored" if added else "while writing" if was_writing else "not writing"

    def _recover(self, renders: bool) -> None:
        if self._file:
            self.workspace.ingest(self._file)
            self._events, self._file = self._events + 3, None
            assert self.workspace.sql(_EVENTS).item() == self._events, "the file is not whole"
        result = self.workspace.run("seismic", report=renders, workers=1)
        self._standing, self._runs = self._peaks, result.run_id
        assert self.workspace.sql(_FACTORS).rows() == self._factors[self._peaks], "no recovery"
        if renders:
            assert result.reports, result.report_error
            assert (self.workspace.path / "reports/latest").samefile(result.reports.folder)
            self._check_reports()

    def _check_reports(self) -> None:
        folder = self.workspace.path / "reports" / "latest" / "en"
        for name in ("summary.pdf", "seismic.pdf"):
            assert PdfReader(folder / name, strict=True).pages[0].extract_text().startswith("Run")
        load_workbook(folder / "tables.xlsx", read_only=True).close()

    def _set_peaks(self, peaks: int) -> None:
        self._peaks = peaks
        (self.workspace.path / "portcal.toml").write_text(f"[seismic]\npeaks = {peaks}\n")


def _command(arguments: Sequence[str]) -> None:
    sys.stdout = Path(os.devnull).open("w")  # noqa: SIM115
    logging.disable()
    cli.portcal(arguments)


def attempt(workspace: Workspace, arguments: Sequence[str], cpu_seconds: float) -> float | None:
    """Kill a command once it has used this much CPU time. If it ends first, say what it used."""
    process = multiprocessing.get_context("forkserver").Process(
        target=_command, args=([*arguments, "--workspace", str(workspace.path)],)
    )
    process.start()
    used = 0.0
    try:
        watched = psutil.Process(process.pid)
        while process.is_alive() and (used := sum(watched.cpu_times()[:2])) < cpu_seconds:
            time.sleep(0.004)
    except psutil.NoSuchProcess:
        pass
    if used >= cpu_seconds:
        process.kill()
    process.join()
    assert process.exitcode in (0, -signal.SIGKILL), f"{arguments} failed by itself"
    return None if process.exitcode else used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    multiprocessing.set_forkserver_preload(_PRELOADED)
    chance, tally = random.Random(options.seed), Counter[tuple[str, str]]()

    with tempfile.TemporaryDirectory() as folder:
        trials = Trials(Path(folder))
        cheap = [trials.run_without_reports, trials.ingest]
        kinds = [
            trials.run,
            trials.render,
            *cheap,
            trials.migration,
            *cheap,
            *cheap,
            trials.migration,
        ]
        cost: dict[str, float] = {}
        for kind in cycle(kinds):
            name = kind.__name__
            moment = chance.uniform(0, cost[name]) if name in cost else float("inf")
            used = attempt(trials.workspace, kind(), moment)
            left = trials.check(renders=name in ("run", "render"))
            if used is not None:
                cost[name] = used
                continue
            tally[name, left] += 1
            print(f"kill {tally.total()}: {name} at {moment:.2f} s, {left}", file=sys.stderr)
            if tally.total() == options.kills:
                break

    for (name, left), number in sorted(tally.items()):
        measure.show(f"{name.replace('_', ' ')}: {left}", number, "kills")
    measure.show("kills after which nothing was lost", tally.total(), "kills", at_least=200)


if __name__ == "__main__":
    main()
