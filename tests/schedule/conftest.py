import os
import subprocess

import pytest

from tests.support import PORTCAL
from tests.unattended import (
    GREAT_EARTHQUAKE,
    SMALL_EARTHQUAKE,
    eventually,
    with_small_reports,
    write_catalogue,
)


@pytest.fixture
def reported(built_once, copy_of):
    """A workspace after one run of the seismic study, with small reports."""
    return copy_of(built_once("small_reports", with_small_reports))


@pytest.fixture
def shaken(built_once, copy_of):
    """The same after a great earthquake (run 2), a small one (run 3) and a quiet run (4)."""

    def build(new):
        with_small_reports(new)
        for name, row in (("great", GREAT_EARTHQUAKE), ("small", SMALL_EARTHQUAKE)):
            new.ingest(write_catalogue(new.path / f"{name}.csv", row))
            new.run("seismic", workers=1)
        new.run("seismic")

    return copy_of(built_once("shaken", build))


class Served:
    """The real `serve` process, for the seismic study."""

    def __init__(self, workspace, log_file, environment):
        command = [PORTCAL, "serve", "--study", "seismic", "--workers", "1"]
        self._log_file = log_file
        with log_file.open("wb") as output:
            self.process = subprocess.Popen(
                [*command, "--workspace", workspace.path],
                stderr=output,
                env=os.environ | environment,
            )

    @property
    def log(self):
        return self._log_file.read_text(encoding="utf-8")

    def logs(self, text, times=1):
        """Wait until it has logged this."""
        eventually(lambda: self.log.count(text) >= times or self.process.poll() is not None)
        assert self.log.count(text) >= times, self.log

    def stop(self):
        self.process.terminate()
        assert self.process.wait(120) == 0
        assert self.log.endswith("stopped\n")
        assert "Traceback" not in self.log
        assert "has a fault" not in self.log


@pytest.fixture
def serve(tmp_path):
    started = []

    def start(workspace, **environment):
        started.append(Served(workspace, tmp_path / f"serve-{len(started)}.log", environment))
        started[-1].logs("the next nightly run is at")
        return started[-1]

    yield start
    for each in started:
        print(each.log)
        each.process.kill()
        each.process.wait()
