import json
import shutil
import zipfile

import pytest

from portcal import Workspace, shipped
from portcal.errors import InputError
from portcal.ingest import seed
from tests.support import portcal

pytestmark = pytest.mark.slow

EXAMPLES = shipped.DATA / "examples"
EARTHQUAKES, SITES, PEAKS = (
    EXAMPLES / f"{name}.csv" for name in ("earthquakes", "sites", "accelerations")
)
VIEWS = ["earthquakes", "sites", "top_accelerations", "site_load_factors", "zone_load_factors"]


@pytest.fixture
def bad(tmp_path):
    path = tmp_path / "bad.csv"
    path.write_text(EARTHQUAKES.read_text().replace("6.2", "62"))
    return path


def state(workspace):
    return [workspace.sql(f"FROM {view} ORDER BY ALL").rows() for view in VIEWS]


def own_ingests(workspace):
    return workspace.sql("SELECT file_name, status FROM ingests WHERE NOT is_shipped").rows()


def test_retracting_restores_every_result_exactly(workspace, tmp_path):
    revision = tmp_path / "kobe.csv"
    revision.write_text(
        "time,lat,lon,depth,mag,agency\n1995-01-17 05:46:52,34.6,135.03,16,7.3,JMA\n"
    )
    before = state(workspace)
    ingested = workspace.ingest([EARTHQUAKES, revision, SITES, PEAKS])
    workspace.run("seismic", report=False, workers=1)
    assert all(now != then for now, then in zip(state(workspace), before, strict=True))

    for outcome in ingested:
        workspace.retract(outcome.ingest_id)
    assert workspace.run("seismic", report=False, workers=1).studies["seismic"] == "reused"
    assert state(workspace) == before
    assert {status for _, status in own_ingests(workspace)} == {"retracted"}

    for ingest_id, cause in [
        (outcome.ingest_id, "already"),
        (1, "comes with"),
        (10**30, "no ingest"),
    ]:
        with pytest.raises(InputError, match=cause):
            workspace.retract(ingest_id)


def test_a_refusal_or_a_dry_run_leaves_no_trace(new_workspace, bad):
    published = (new_workspace.path / "results.duckdb").stat().st_mtime_ns
    with pytest.raises(InputError, match=r"bad\.csv, line 5, column magnitude: '62'"):
        new_workspace.ingest([SITES, bad])
    first, second = new_workspace.ingest(
        [EARTHQUAKES, EXAMPLES / "earthquakes_usgs.csv"], dry_run=True
    )
    assert (first.status, first.ingest_id, first.new, second.new) == ("dry_run", None, 3, 0)
    assert (new_workspace.path / "results.duckdb").stat().st_mtime_ns == published
    assert not (new_workspace.path / "store" / "originals").exists()


def test_a_dry_run_creates_no_workspace(tmp_path):
    assert Workspace(tmp_path / "none").ingest(EARTHQUAKES, dry_run=True)[0].new == 3
    assert not (tmp_path / "none").exists()


def test_an_archive_is_stored_whole_or_not_at_all(new_workspace, tmp_path, bad):
    def archive(name, *paths):
        with zipfile.ZipFile(tmp_path / name, "w") as packed:
            packed.writestr("README.txt", "About these files")
            for number, path in enumerate(paths):
                packed.write(path, f"{number}.csv")
        return tmp_path / name

    refusals, good = [], archive("good.zip", EARTHQUAKES, PEAKS)
    new_workspace.ingest([archive("bad.zip", SITES, bad), good], on_refusal=refusals.append)
    assert ["bad.zip/1.csv, line 5" in str(error) for error in refusals] == [True]
    assert own_ingests(new_workspace) == [
        ("good.zip/0.csv", "stored"),
        ("good.zip/1.csv", "stored"),
    ]
    assert new_workspace.sql("FROM input.sites WHERE site_id LIKE 'example%'").is_empty()
    original = new_workspace.sql("SELECT max(original) FROM ingests").item()
    assert (new_workspace.path / original).read_bytes() == good.read_bytes()


def test_the_command_stores_the_good_files_whatever_the_machines_zone(new_workspace, bad):
    done = portcal(
        new_workspace, "ingest", bad, EARTHQUAKES, "missing.csv", "--no-run", "--json",
        TZ="America/Los_Angeles", LC_ALL="C",
    )  # fmt: skip
    assert done.returncode == 1
    assert "bad.csv, line 5" in done.stderr
    assert "missing.csv: cannot be read" in done.stderr
    assert [outcome["new"] for outcome in json.loads(done.stdout)["ingests"]] == [3]
    latest = new_workspace.sql("SELECT max(time) FROM earthquakes").item()
    assert latest.isoformat() == "2025-12-15T09:12:27.900000+00:00"


def test_new_shipped_data_do_not_override_the_users_revisions(new_workspace, tmp_path, monkeypatch):
    revision = tmp_path / "sites.csv"
    revision.write_text("site_id,lat,lon,zone,code_region\nkobe,34,135,C,1\n")
    new_workspace.ingest(revision)
    data = shutil.copytree(shipped.DATA, tmp_path / "data")
    ports = (data / "sites.csv").read_text(encoding="utf-8")
    (data / "sites.csv").write_text(ports.replace(",45.41,", ",45.4,"), encoding="utf-8")
    monkeypatch.setattr(shipped, "DATA", data)
    new_workspace.ingest([])
    latitudes = "SELECT lat FROM sites WHERE site_id IN ('wakkanai', 'kobe')"
    assert new_workspace.sql(latitudes).rows() == [(45.4,), (34,)]

    monkeypatch.setattr(seed, "_load", lambda _: pytest.fail("there is nothing to load"))
    new_workspace.ingest([])


def test_the_station_flag_is_for_the_files_that_name_none(new_workspace, tmp_path):
    files = [EXAMPLES / "wind_jma_obsdl.csv", tmp_path / "annual.csv"]
    files[1].write_text("year,wind_speed\n2001,20\n")
    named, nameless = new_workspace.ingest(files, station="小名浜", dry_run=True)
    assert "小名浜" not in str([*named.notes, *named.warnings])
    assert "小名浜 is the site onahama." in nameless.notes
