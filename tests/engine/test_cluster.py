"""A real Dask scheduler and real workers, all on loopback."""

import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import portcal
from portcal import PortcalError
from portcal.engine import cluster
from portcal.engine.tasks import TaskRunner
from portcal.store import results
from tests.engine import chores
from tests.unattended import eventually, free_port

pytestmark = pytest.mark.slow

DIES_AT_ITS_FIRST_TASK = """
from distributed import WorkerPlugin
from tests.engine import chores

class Doom(WorkerPlugin):
    def transition(self, key, start, finish, **_):
        if finish == "executing":
            chores.die()

async def dask_setup(worker):
    await worker.plugin_add(Doom())
"""


class Dask:
    def __init__(self, folder):
        self._folder, self._processes, port = folder, [], free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("scheduler", "--port", str(port))
        eventually(lambda: self.has_logged("Scheduler at"))

    def worker(self, *options, path=""):
        return self._start(
            "worker", self.address, "--no-nanny", "--nthreads", "1", *options, path=path
        )

    def has_logged(self, text, times=1):
        return (self._folder / "dask.log").read_text().count(text) >= times

    def stop(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def _start(self, *arguments, path=""):
        private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        own = {
            "PYTHONPATH": f"{path}:{Path(__file__).parents[2]}",
            "DASK_TEMPORARY_DIRECTORY": str(self._folder),
            "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "false",
        }
        with (self._folder / "dask.log").open("a") as log:
            command = [sys.executable, "-m", "dask", *arguments, *private]
            process = subprocess.Popen(command, cwd=self._folder, env=os.environ | own, stderr=log)
        self._processes.append(process)
        return process


@pytest.fixture
def dask(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_WAIT_SECONDS", 240)
    started = Dask(tmp_path)
    yield started
    started.stop()


def stored(workspace):
    with workspace._engine.store.reading() as connection:
        numbers = connection.execute("SELECT result_id FROM store.results").fetchall()
        tables = {number: results.load(connection, number) for (number,) in numbers}
    return {(key, name): table.rows() for key in tables for name, table in tables[key].items()}


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(workspace, dask, tmp_path):
    local = stored(workspace)
    (tmp_path / "doom.py").write_text(DIES_AT_ITS_FIRST_TASK)
    doomed = dask.worker("--preload", "doom.py")
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(
            workspace.run, "seismic", force=True, report=False, scheduler=dask.address
        )
        assert doomed.wait(240) == -9
        dask.worker()
        assert run.result().studies["seismic"] == "computed"
    assert stored(workspace) == local

    with TaskRunner(scheduler=dask.address) as tasks:
        with pytest.raises(ValueError, match="7 will not do"):
            tasks.map(chores.complain, [7], label="complaints", cpu_seconds=0)
        with ThreadPoolExecutor(1) as thread:
            marker = tmp_path / "began"
            waiting = thread.submit(tasks.map, chores.linger, [marker], label="", cpu_seconds=0)
            eventually(marker.exists)
            dask.scheduler.kill()
            with pytest.raises(PortcalError, match="stopped answering"):
                waiting.result(240)


def test_a_worker_with_other_code_is_refused(dask, tmp_path, monkeypatch):
    package = shutil.copytree(Path(portcal.__file__).parent, tmp_path / "other" / "portcal")
    with (package / "numerics" / "geodesy.py").open("a") as module:
        module.write("EARTH_RADIUS_KM = 6378.0\n")
    with monkeypatch.context() as patch, pytest.raises(PortcalError, match="has no workers"):
        patch.setattr(cluster, "WORKER_WAIT_SECONDS", 0)
        TaskRunner(scheduler=dask.address).connect()

    dask.worker(path=package.parent)
    refusal = r"worker tcp://127.0.0.1:\d+ is refused: it has different code"
    with pytest.raises(PortcalError, match=refusal):
        TaskRunner(scheduler=dask.address).connect()
    # As if it had joined after the run began.
    monkeypatch.setattr(cluster.Cluster, "_check_workers", lambda _: None)
    with pytest.raises(PortcalError, match=refusal), TaskRunner(scheduler=dask.address) as tasks:
        tasks.map(abs, [-1], label="", cpu_seconds=0)


@pytest.mark.parametrize(
    "address", ["tcp://127.0.0.1:{closed}", "127.0.0.1:{silent}", "nonsense://"]
)
def test_an_unreachable_cluster_fails_the_run_and_nothing_else(workspace, monkeypatch, address):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = address.format(closed=free_port(), silent=silent.getsockname()[1])
        (workspace.path / "portcal.toml").write_text(f'[run]\nscheduler = "{address}"')
        with pytest.raises(PortcalError, match="Cannot reach the Dask scheduler"):
            workspace.run("seismic", force=True, report=False)
    assert [(run.status, run.is_current) for run in workspace.history()] == [
        ("failed", False),
        ("succeeded", True),
    ]
    assert workspace.run("seismic", report=False).status == "succeeded"
