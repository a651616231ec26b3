"""A damaged or replaced store never takes the place of a good copy, and status says so."""

import re
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

from portcal import InputError, PortcalError
from tests.support import PORTCAL, in_process
from tests.unattended import (
    FACTORS,
    GREAT_EARTHQUAKE,
    SMALL_EARTHQUAKE,
    eventually,
    write_catalogue,
)

pytestmark = pytest.mark.slow

COUNT = "SELECT count(*) FROM earthquakes"


@pytest.fixture
def workspace(new_workspace):
    """With no result to be checked, `status` looks at the files alone."""
    return new_workspace


def flip(share):
    def damage(path):
        content = bytearray(path.read_bytes())
        content[int(share * len(content))] ^= 0x10
        path.chmod(0o644)
        path.write_bytes(content)

    return damage


DAMAGE = {
    **{f"byte at {share}": flip(share) for share in (0.001, 0.2, 0.55, 0.99)},
    "empty": lambda path: path.write_bytes(b""),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:1_000_000]),
    "missing": lambda path: path.unlink(),
}


def follow_the_advice(message):
    subprocess.run(re.search(r"copy: (.*)\. To go back", message)[1], shell=True, check=True)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_store_is_refused_until_it_is_restored(workspace, tmp_path, damage):
    copy = workspace.path / "results.duckdb"
    good, file = copy.read_bytes(), write_catalogue(tmp_path / "new.csv", SMALL_EARTHQUAKE)
    DAMAGE[damage](workspace.path / "store" / "portcal.duckdb")

    [problem] = workspace.status().problems
    for _ in range(2):  # the first refusal must not pass for a crash, after which less is checked
        with pytest.raises(PortcalError, match="To restore it") as refusal:
            workspace.ingest(file)
    assert (str(refusal.value), copy.read_bytes()) == (problem, good)
    assert workspace.sql(COUNT).item() == 9605

    follow_the_advice(problem)
    assert (workspace.ingest(file)[0].new, workspace.status().problems) == (1, [])


@pytest.mark.parametrize("put_back", ["store/portcal.duckdb", "store"])
def test_an_older_store_drops_no_later_ingest(workspace, tmp_path, put_back):
    backup = shutil.copytree(workspace.path, tmp_path / "backup")
    workspace.ingest(write_catalogue(tmp_path / "great.csv", GREAT_EARTHQUAKE))
    subprocess.run(["cp", "-aT", backup / put_back, workspace.path / put_back], check=True)
    with pytest.raises(PortcalError, match="lacks runs or ingests"):
        workspace.run("seismic", report=False)
    assert workspace.sql(COUNT).item() == 9606

    (workspace.path / "results.duckdb").unlink()  # the way to go back on purpose
    assert workspace.sql(COUNT).item() == 9605


@pytest.mark.parametrize("damage", DAMAGE)
def test_status_reports_a_damaged_copy_and_publishes_it_again(workspace, damage):
    copy = workspace.path / "results.duckdb"
    good = copy.read_bytes()
    DAMAGE[damage](copy)
    [problem] = workspace.status().problems
    assert "has been published again" in problem
    assert (copy.read_bytes(), workspace.status().problems) == (good, [])


def test_a_large_change_that_was_rolled_back_is_no_damage(workspace, tmp_path):
    store = workspace._engine.store
    with pytest.raises(InputError), store.writer("test"), store.transaction() as connection:
        connection.execute("CREATE TABLE large AS SELECT random() FROM range(2000000)")
        raise InputError("refused")
    assert workspace.status().problems == []
    assert workspace.ingest(write_catalogue(tmp_path / "new.csv", SMALL_EARTHQUAKE))[0].new == 1


@pytest.mark.parametrize("lost", ["reports", "reports/run-0001", "reports/latest/en/summary.pdf"])
def test_status_fails_when_reports_are_lost(reported, lost):
    subprocess.run(["rm", "-r", reported.path / lost], check=True)
    done = in_process(reported, "status")
    assert done.returncode == 1
    assert "Problem: The reports in reports/latest are missing or damaged." in done.stdout
    reported.report(workers=1)
    assert reported.status().problems == []


def test_reports_that_were_never_asked_for_draw_a_note(seismic_run):
    state = seismic_run.status()
    assert (state.problems, "no reports" in state.notes[0]) == ([], True)


def test_a_path_may_hold_what_duckdb_takes_for_a_url(tmp_path, seeded, copy_of, seismic_run):
    workspace = copy_of(seeded, "why? [a*b] #1 'x'/workspace")
    workspace.run("seismic", report=False)
    assert workspace.sql(FACTORS).equals(seismic_run.sql(FACTORS))
    assert workspace.status().problems == []
    assert [path.name for path in tmp_path.iterdir()] == [workspace.path.parent.name]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_query_that_never_looks_up(seismic_run, number):
    query = "SELECT levenshtein(repeat('ab', 1000000), repeat('ba', 1000000))"
    command = [PORTCAL, "sql", query, "--workspace", seismic_run.path]
    with psutil.Popen(command, stderr=subprocess.PIPE) as process:
        try:
            eventually(lambda: any("duckdb" in file.path for file in process.open_files()))
            spent = sum(process.cpu_times())
            eventually(lambda: sum(process.cpu_times()) > spent + 0.15)  # so the query has begun
            process.send_signal(number)
            assert (process.wait(60), process.stderr.read()) == (-number, b"")
        finally:
            if process.is_running():
                process.kill()


def test_windows_is_told_to_use_wsl():
    script = (
        "import sys, duckdb, click; sys.platform = 'win32'; sys.modules['fcntl'] = None\n"
        "from portcal.cli import main; main()"
    )
    done = subprocess.run([sys.executable, "-c", script, "run"], capture_output=True, text=True)
    assert (done.returncode, "WSL" in done.stderr, "Traceback" in done.stderr) == (1, True, False)
