"""Whatever happens, the store opens, the last good results stand, and the next run recovers."""

import json
import resource
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

from portcal import Workspace
from portcal.store import connections
from tests import forked
from tests.forked import kill
from tests.support import PORTCAL, pdf_text
from tests.unattended import (
    FACTORS,
    GREAT_EARTHQUAKE,
    SMALL_EARTHQUAKE,
    write_catalogue,
)

pytestmark = pytest.mark.slow

RUN = ("run", "--study", "seismic", "--workers", "1")


@pytest.fixture
def stale(reported):
    """`reported` with a changed setting, so that the next run computes and renders."""
    (reported.path / "portcal.toml").write_text("[seismic]\npeaks = 25")
    return reported


def latest_reports(workspace):
    folder = workspace.path / "reports" / "latest" / "en"
    assert (folder / "tables.xlsx").is_file()
    return [pdf_text(folder / name) for name in ("summary.pdf", "seismic.pdf")]


def computes_again(workspace):
    assert workspace.run("seismic", report=False).studies["seismic"] == "computed"
    assert workspace.status().problems == []


def renders_again(workspace):
    result = workspace.run("seismic", workers=1)
    [(computed_by,)] = workspace.sql(
        "SELECT computed_by FROM study_results WHERE study = 'seismic'"
    ).rows()
    assert latest_reports(workspace)[1] == f"seismic by run {computed_by}"
    assert (result.report_error, workspace.status().problems) == (None, [])
    assert not [*workspace.path.rglob(".*.new"), *workspace.path.rglob(".draft")]


@pytest.mark.parametrize(
    ("function", "call", "status"),
    [
        pytest.param("portcal.store.runs.succeed", 1, "interrupted", id="storing"),
        pytest.param("shutil.copyfile", 2, "succeeded", id="publishing"),
        pytest.param("portcal.engine.reporting._render_file", 1, "succeeded", id="rendering"),
    ],
)
def test_a_killed_run(stale, function, call, status):
    before = stale.sql(FACTORS)
    kill(stale, *RUN, after=function, call=call)
    with duckdb.connect(stale.path / "results.duckdb", read_only=True) as client:
        assert len(client.sql(FACTORS).fetchall()) == before.height

    assert stale.history()[0].status == status
    assert stale.sql(FACTORS).equals(before) == (status == "interrupted")
    assert latest_reports(stale) == ["summary en 1", "seismic by run 1"]
    [problem] = stale.status().problems
    assert "interrupted" in problem
    (computes_again if status == "interrupted" else renders_again)(stale)


@pytest.mark.parametrize(
    ("function", "added"), [("portcal.ingest.intake._keep", 0), ("shutil.copyfile", 2)]
)
def test_a_killed_ingest_stores_all_or_nothing(workspace, tmp_path, function, added):
    count = "SELECT count(*) FROM earthquakes"
    before = workspace.sql(count).item()
    file = write_catalogue(tmp_path / "new.csv", GREAT_EARTHQUAKE, SMALL_EARTHQUAKE)
    kill(workspace, "ingest", file, "--no-run", after=function)
    assert workspace.sql(count).item() == before + added
    workspace.ingest(file)
    assert workspace.sql(count).item() == before + 2


def test_a_killed_creation(tmp_path, seeded):
    workspace = Workspace(tmp_path / "why? [a*b] #1 'x'")  # which DuckDB takes for a URL
    kill(workspace, *RUN, after="portcal.store.views.create")
    workspace.ingest([])
    ingests = "SELECT file_name, new FROM ingests"
    assert workspace.sql(ingests).equals(seeded.sql(ingests))


def test_writes_that_fail_part_way(stale):
    """The disk seems to have room, as under a quota, but no file may pass half the store's size."""
    before, most = stale.sql(FACTORS), stale._engine.store.private_file.stat().st_size // 2
    done = subprocess.run(
        [PORTCAL, *RUN, "--workspace", stale.path],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)),
    )
    assert (done.returncode, "File too large" in done.stderr) == (1, True)
    assert "has a fault" not in done.stderr
    assert stale.sql(FACTORS).equals(before)
    assert latest_reports(stale) == ["summary en 1", "seismic by run 1"]
    computes_again(stale)


def test_a_full_disk(stale, tmp_path):
    """On a real, small file system, which only this test's processes see."""
    (disk := tmp_path / "disk").mkdir()
    mount = f"mount -t tmpfs -o size=100m none '{disk}'"
    if (
        not shutil.which("unshare")
        or subprocess.run(["unshare", "-m", "sh", "-c", mount]).returncode
    ):
        pytest.skip("this user cannot mount a file system")
    script = f"""
        {mount} && cp -a '{stale.path}' '{disk}/workspace' && cd '{disk}' || exit
        cat /dev/zero > filler
        '{PORTCAL}' {" ".join(RUN)} 2> ../refusal.txt
        '{PORTCAL}' status --json > ../status.json
        cp -a workspace ../after
    """
    subprocess.run(["unshare", "-m", "sh", "-c", script], check=True, capture_output=True)
    assert "No space left" in (tmp_path / "refusal.txt").read_text()
    status = json.loads((tmp_path / "status.json").read_text())
    assert (status["current_run"], "No space left" in status["problems"][0]) == (1, True)
    computes_again(Workspace(tmp_path / "after"))


def test_a_render_that_fails(stale):
    template = stale.path / "templates" / "seismic.html.j2"
    good = template.read_text()
    template.write_text("{{ 1 / 0 }}")
    assert "line 1" in stale.run("seismic", workers=1).report_error
    assert latest_reports(stale) == ["summary en 1", "seismic by run 1"]
    assert "has no reports" in stale.status().problems[0]
    template.write_text(good)
    renders_again(stale)


def test_two_commands_write_at_once_while_a_client_reads(workspace, tmp_path):
    rows = (GREAT_EARTHQUAKE, SMALL_EARTHQUAKE)
    files = [write_catalogue(tmp_path / f"{at}.csv", row) for at, row in enumerate(rows)]
    count, is_over = "SELECT count(*) FROM earthquakes", threading.Event()
    before = workspace.sql(count).item()

    def read():
        seen = []
        while not is_over.wait(0.2):
            with connections.connect_read_only(workspace.path / "results.duckdb") as client:
                seen.append(client.execute(count).fetchone()[0])
        return seen

    with ThreadPoolExecutor(1) as thread:
        reader = thread.submit(read)
        try:
            writers = [forked.start(workspace, "ingest", file, "--no-run") for file in files]
            assert [*map(forked.exit_code, writers)] == [0, 0]
        finally:
            is_over.set()
    assert reader.result() == sorted(reader.result())
    assert workspace.sql(count).item() == before + 2


def test_a_damaged_or_missing_copy_is_published_again(workspace):
    before, copy = workspace.sql(FACTORS), workspace.path / "results.duckdb"
    copy.unlink()
    assert workspace.sql(FACTORS).equals(before)
    copy.unlink()
    copy.write_text("not a database")
    assert workspace.sql(FACTORS).equals(before)


def test_a_backup_of_the_published_copy_restores_the_workspace(seismic_run, tmp_path):
    restored = Workspace(tmp_path / "restored")
    (restored.path / "store").mkdir(parents=True)
    shutil.copyfile(seismic_run.path / "results.duckdb", restored.path / "store" / "portcal.duckdb")
    assert restored.run("seismic", report=False).studies["seismic"] == "reused"
    assert restored.sql(FACTORS).equals(seismic_run.sql(FACTORS))
