import gc
import os
import shutil
from functools import partial
from importlib import import_module
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings
from threadpoolctl import threadpool_limits

from portcal import Workspace
from portcal.engine.core import Engine
from portcal.store import connections
from tests.support import lighten_reports

pytest_plugins = ["tests.mail_server"]

gc.set_threshold(100_000)  # as the command line does, and for the same gain in speed
import_module("scipy.linalg")  # loads both BLAS libraries, whose idle threads would spin
threadpool_limits(1)
# On small tables, more threads only cost. Processes that the tests start keep the usual number.
with pytest.MonkeyPatch.context() as environment:
    environment.setenv("POLARS_MAX_THREADS", "1")
    import_module("polars").thread_pool_size()
connections.CONFIG["threads"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Whatever needs a computed workspace or the agencies' files is no part of the quick tier."""
    for item in items:
        if {"built_once", "shared"} & set(item.fixturenames):
            item.add_marker("slow")


@pytest.fixture(scope="session")
def shared():
    """Agencies' real files, which may not be redistributed. Tests that need them skip without."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "realdata").is_dir():
        pytest.skip("the agencies' real files are not beside this checkout")
    return folder


def _copy(source, path):
    return Workspace(shutil.copytree(source.path, path, symlinks=True))


def _built(tmp_path_factory, name, build, on=None):
    base = tmp_path_factory.getbasetemp()
    root = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with FileLock(root / f"{name}.lock"):
        if not (root / f"{name}.done").exists():
            shutil.rmtree(root / name, ignore_errors=True)
            build(_copy(on, root / name) if on else Workspace(root / name))
            (root / f"{name}.done").touch()
    return Workspace(root / name)


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """Give the workspace of a name, built by a function once for all test processes.

    The function is given a copy of the workspace `on`, or else a folder that does not exist yet.
    """
    return partial(_built, tmp_path_factory)


@pytest.fixture
def copy_of(tmp_path):
    """Give a copy of a workspace that the test may change."""
    return lambda source, name="copy": _copy(source, tmp_path / name)


@pytest.fixture(scope="session")
def seeded(tmp_path_factory):
    """A new workspace, with the shipped data and no run. Only read it."""

    def create(new):
        with Engine(new.path).writer("test"):
            pass

    return _built(tmp_path_factory, "seeded", create)


@pytest.fixture
def new_workspace(seeded, copy_of):
    """The same, to change at will. A copy takes a hundredth of the time that creating one does."""
    return copy_of(seeded, "new")


@pytest.fixture(scope="session")
def seismic_run(built_once, seeded):
    """A workspace after one run of the seismic study, with no reports. Only read it."""
    return built_once("seismic", lambda new: new.run("seismic", report=False, workers=1), seeded)


@pytest.fixture
def workspace(seismic_run, copy_of):
    """The same, to change at will."""
    return copy_of(seismic_run)


@pytest.fixture(scope="session")
def small_reports(built_once, seismic_run):
    """`seismic_run` with English reports of one line each. Only read it."""
    return built_once("reported", lambda new: lighten_reports(new).report(workers=1), seismic_run)


@pytest.fixture
def reported(small_reports, copy_of):
    """The same, to change at will."""
    return copy_of(small_reports)


@pytest.fixture(scope="session")
def full_run(built_once, seeded):
    """A workspace after one run of every study, with no reports. Only read it."""
    return built_once("full", lambda new: new.run(report=False), seeded)
