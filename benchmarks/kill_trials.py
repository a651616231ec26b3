"""The commands that `kills` cuts short, and what must hold afterwards.

Every trial starts from the same data and results, and ends by going back to them.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner
from duckdb import DuckDBPyConnection
from openpyxl import load_workbook
from pypdf import PdfReader

from portcal import Workspace, cli, studies
from portcal.engine.core import Engine
from portcal.store import connections, lock, schema

_SETTINGS = "[slip]\nsamples = 2000\n[seismic]\npeaks = {peaks}\n"
_USUAL_PEAKS, _OTHER_PEAKS = 20, 25
_FILES = {  # all made up
    "small.csv": "time,latitude,longitude,depth,magnitude\n"
    + "".join(f"1990-01-{day}T00:00:00Z,30,128,10,4.2\n" for day in (10, 15, 20)),
    "proposal.toml": 'edition = "proposal"\ndata_until = 1981\n[seismic.B]\nmean = 0.2\n',
}
_REPORTS = ["summary", *(name for name, study in studies.load().items() if not study.parent)]
_DATA = """
    SELECT
        (SELECT sum(hash(time, lat, lon, depth_km, magnitude)) FROM earthquakes),
        (SELECT list(edition ORDER BY edition) FROM editions)
"""
_STANDING_SCENARIO = "SELECT max(run_id) FROM runs WHERE is_scenario AND status = 'succeeded'"


class State(NamedTuple):
    """Digests of the data, of every table of the current results, and of any scenario's."""

    data: object
    results: object
    scenario: object


def state_of(workspace: Workspace) -> State:
    """Read the published copy as any SQL client would, so that nothing is recovered first."""
    with connections.connect_read_only(workspace.path / "results.duckdb") as client:
        [(current,)] = client.execute("SELECT run_id FROM runs WHERE is_current").fetchall()
        [(scenario,)] = client.execute(_STANDING_SCENARIO).fetchall()
        return State(
            client.execute(_DATA).fetchall(),
            _results(client, current),
            scenario and _results(client, scenario),
        )


def _results(client: DuckDBPyConnection, run_id: int) -> object:
    own = client.execute(
        "SELECT name, list(result_id) FROM store.run_results JOIN store.results USING (result_id), "
        "unnest(tables) AS listed(name) WHERE run_id = ? GROUP BY name",
        [run_id],
    ).fetchall()
    digests = (
        f"SELECT '{name}', count(*), sum(hash(t)) FROM (SELECT * EXCLUDE (result_id) "
        f"FROM result.{name} WHERE list_contains({result_ids}, result_id)) AS t"
        for name, result_ids in own
    )
    return sorted(client.execute(" UNION ALL ".join(digests)).fetchall())


def build(path: Path) -> Workspace:
    """Make a workspace with the results and the reports of every study."""
    (path / "templates").mkdir(parents=True)
    for name in _REPORTS:
        (path / "templates" / f"{name}.html.j2").write_text("Run {{ run.run_id }}")
    for name, text in _FILES.items():
        (path / name).write_text(text)
    workspace = Workspace(path)
    _set_peaks(workspace, _USUAL_PEAKS)
    assert workspace.run().reports
    return workspace


@dataclass(frozen=True)
class Trial:
    """A command, with its `share` of 200 kills. `peaks` is that setting while it runs."""

    kind: str
    command: tuple[str, ...]
    share: int
    peaks: int = _USUAL_PEAKS

    def arguments(self, workspace: Workspace) -> list[str]:
        words = [str(workspace.path / word) if word in _FILES else word for word in self.command]
        return words if self.kind == "migration" else [*words, "--workers", "1"]

    def prepare(self, workspace: Workspace) -> int:
        """Set the scene, and give the number of the last run."""
        last_run = workspace.history(1)[0].run_id
        _set_peaks(workspace, self.peaks)
        if self.kind == "migration":
            _undo_the_migrations_of_deliveries(workspace)
        return last_run

    def check(self, workspace: Workspace, before: State, after: State, last_run: int) -> str:
        """Raise if anything is lost or torn, or if the command fails now. Say what was left."""
        was_writing = lock.noted_at(workspace.path / "store") is not None
        # `adopt` stores the edition, and only then the results that it gives.
        possible = (before, before._replace(data=after.data), after)
        assert state_of(workspace) in possible, "the published copy is torn"
        _check_reports(workspace)

        history, found = workspace.history(), state_of(workspace)
        assert [run.run_id for run in history] == [*range(len(history), 0, -1)], "a run is lost"
        assert len(history) >= last_run, "the last run is lost"
        new_runs = [run.status for run in history[: len(history) - last_run]]
        assert new_runs in ([], ["interrupted"], ["succeeded"]), f"the run is {new_runs}"
        assert found in ([after] if new_runs == ["succeeded"] else possible[:2]), "wrong results"

        self._finish(workspace, found != before, found == after)
        assert state_of(workspace) == after, "the command gives something else after the kill"
        if new_runs:
            return "run interrupted" if new_runs == ["interrupted"] else "results stored"
        if found != before:
            return "file stored"
        return "while writing" if was_writing else "not writing"

    def undo(self, workspace: Workspace, before: State) -> None:
        """Go back by the means that a user has."""
        _set_peaks(workspace, _USUAL_PEAKS)
        if self.kind.startswith("scenario"):
            workspace.discard(workspace.sql(_STANDING_SCENARIO).item())
        elif self.kind in ("adopt", "ingest"):
            workspace.retract(workspace.sql("SELECT max(ingest_id) FROM ingests").item())
        elif self.peaks == _USUAL_PEAKS:
            return
        if self.kind == "adopt" or self.peaks != _USUAL_PEAKS:
            workspace.run(report=False, workers=1)
        assert state_of(workspace) == before, "the first results do not come back"

    def _finish(self, workspace: Workspace, has_begun: bool, is_stored: bool) -> None:
        again = [word for word in self.arguments(workspace) if word != "--force"]
        if self.kind == "adopt" and has_begun:
            again = ["run", "--no-report", "--workers", "1"]
        elif self.kind.startswith("scenario") and is_stored:
            return
        done = CliRunner().invoke(cli.portcal, [*again, "--workspace", str(workspace.path)])
        assert done.exit_code == 0, done.output
        if self.kind in ("render", "run with reports"):
            assert workspace.status().problems == []
            _check_reports(workspace)


_FORCED = ("run", "--force", "--no-report")
_SCENARIO = ("run", "--no-report")
# Neighbours go to different workspaces, which then have about as much to do.
TRIALS = [
    Trial("run of all studies", _FORCED, 6, _OTHER_PEAKS),
    Trial("scenario --event", (*_SCENARIO, "--study", "seismic", "--event", "nankai"), 14),
    Trial("adopt", ("adopt", "--name", "2027", "--no-report"), 24),
    Trial("scenario --with", (*_SCENARIO, "--with", "proposal.toml"), 20),
    Trial("ingest", ("ingest", "small.csv", "--no-run"), 26),
    Trial("run with reports", ("run",), 20, _OTHER_PEAKS),
    Trial("render", ("report", "--force"), 16),
    Trial("migration", ("history",), 22),
    Trial("run of one study", (*_FORCED, "--study", "seismic"), 24, _OTHER_PEAKS),
    *(
        Trial("run of one study", (*_FORCED, "--study", name), 7)
        for name in ("wharf", "frame", "calibration", "wind_wave")
    ),
]


def _set_peaks(workspace: Workspace, peaks: int) -> None:
    (workspace.path / "portcal.toml").write_text(_SETTINGS.format(peaks=peaks))


def _check_reports(workspace: Workspace) -> None:
    folder = workspace.path / "reports" / "latest" / "en"
    for name in _REPORTS:
        first_page = PdfReader(folder / f"{name}.pdf", strict=True).pages[0]
        assert first_page.extract_text().startswith("Run"), f"{name}.pdf is torn"
    load_workbook(folder / "tables.xlsx", read_only=True).close()


def _undo_the_migrations_of_deliveries(workspace: Workspace) -> None:
    """Any command then applies them."""
    numbers = [n for n, path in schema.migrations().items() if "deliveries" in path.read_text()]
    store = Engine(workspace.path).store
    with store.writer("benchmark"), store.transaction() as connection:
        connection.execute("DROP TABLE store.deliveries")
        connection.execute("DELETE FROM store.migrations WHERE number IN ?", [numbers])
