import json
import tarfile

import pytest

from portcal import Workspace
from portcal.engine.core import Engine
from tests.formats.freeze import FOLDER, content_of
from tests.support import lighten_reports


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.tar.xz")), ids=lambda path: path.name)
def test_a_released_workspace_opens_whole_and_goes_on(path, tmp_path):
    with tarfile.open(path) as archive:
        archive.extractall(tmp_path, filter="data")
    workspace = Workspace(tmp_path)
    contents = json.loads((tmp_path / "contents.json").read_text())
    with Engine(tmp_path).store.reading_published() as copy:
        for view, (columns, content) in contents.items():
            assert content_of(copy, view, columns) == content, view

    assert "en/summary.pdf" in lighten_reports(workspace, "summary").report(1, workers=1).rendered
    last_run = workspace.sql("SELECT max(run_id) FROM runs").item()
    assert workspace.run("seismic", report=False, workers=1).run_id == last_run + 1
    assert workspace.sql("FROM earthquakes").height == 9605
