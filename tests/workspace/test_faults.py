"""Whatever happens, the store opens, the last good results stand, and the next run recovers."""

import json
import resource
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import duckdb
import pytest

from portcal import PortcalError, Workspace, studies
from portcal.store import connections, schema
from portcal.studies import seismic
from tests.support import PORTCAL, pdf_text, portcal
from tests.unattended import (
    FACTORS,
    GREAT_EARTHQUAKE,
    SMALL_EARTHQUAKE,
    write_catalogue,
)

RUN = ("run", "--study", "seismic", "--workers", "1")

# Runs a command, and kills it as the given call of a function returns.
KILLER = """
import os, pkgutil, sys
from portcal.cli import main
owner, _, name = sys.argv.pop(1).rpartition(".")
owner, calls = pkgutil.resolve_name(owner), iter(range(int(sys.argv.pop(1)), 0, -1))
function = getattr(owner, name)
def fatal(*arguments, **keywords):
    result = function(*arguments, **keywords)
    if next(calls) == 1:
        os.kill(os.getpid(), 9)
    return result
setattr(owner, name, fatal)
main()
"""


@pytest.fixture
def stale(reported):
    """`reported` with a changed setting, so that the next run computes and renders."""
    (reported.path / "portcal.toml").write_text("[seismic]\npeaks = 25")
    return reported


def kill(workspace, function, call, *arguments):
    command = [sys.executable, "-c", KILLER, function, str(call), *arguments]
    assert subprocess.run([*command, "--workspace", workspace.path], timeout=600).returncode == -9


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
    kill(stale, function, call, *RUN)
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
    kill(workspace, function, 1, "ingest", file, "--no-run")
    assert workspace.sql(count).item() == before + added
    workspace.ingest(file)
    assert workspace.sql(count).item() == before + 2


def test_a_killed_migration(workspace):
    before = workspace.sql(FACTORS)
    numbers = [n for n, path in schema.migrations().items() if "deliveries" in path.read_text()]
    with (
        workspace._engine.store.writer("test"),
        workspace._engine.store.transaction() as connection,
    ):
        connection.execute("DROP TABLE store.deliveries")
        connection.execute("DELETE FROM store.migrations WHERE number IN ?", [numbers])
    kill(workspace, "portcal.store.views.create", 1, "history")
    assert workspace.sql("FROM deliveries").is_empty()
    assert workspace.sql(FACTORS).equals(before)


def test_a_killed_creation(tmp_path, seismic_run):
    workspace = Workspace(tmp_path / "new")
    kill(workspace, "portcal.store.views.create", 1, *RUN)
    workspace.run("seismic", report=False)
    assert workspace.sql(FACTORS).equals(seismic_run.sql(FACTORS))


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


def test_a_study_that_raises(stale, monkeypatch):
    before = stale.sql(FACTORS)
    with monkeypatch.context() as patch, pytest.raises(PortcalError, match="seismic study failed"):
        patch.setitem(studies.load(), "seismic", replace(seismic.STUDY, compute=lambda _: 1 / 0))
        stale.run("seismic")
    assert stale.sql(FACTORS).equals(before)
    assert "ZeroDivisionError" in stale.status().problems[0]
    computes_again(stale)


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

    with ThreadPoolExecutor(3) as threads:
        reader = threads.submit(read)
        try:
            done = list(threads.map(lambda f: portcal(workspace, "ingest", f, "--no-run"), files))
        finally:
            is_over.set()
    assert [each.returncode for each in done] == [0, 0]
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
