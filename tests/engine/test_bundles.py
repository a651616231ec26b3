"""`export` and `reproduce`: past runs come out again, and nothing else passes for them."""

import hashlib
import io
import json
import shutil
import tarfile
import threading
import zipfile
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import polars as pl
import pytest
from click.testing import CliRunner

from portcal import InputError, cli, shipped
from portcal.engine import planning
from portcal.engine.bundles import archive, comparing
from portcal.engine.bundles.exporting import export
from portcal.engine.bundles.reproducing import reproduce
from portcal.engine.core import Engine
from portcal.ingest.formats import last_events
from portcal.store import input_checksum
from tests.formats.freeze import FOLDER

EXAMPLES = shipped.DATA / "examples"
QUAKE = "time,latitude,longitude,depth,magnitude,agency\n{},34.5,139.75,20,{},{}\n"
SECRETS = (b"hunter2", b"k3y-of-ours", b"secretariat@", b"smtp.example", b"operator@")
SETTINGS = """
[mail]
host = "smtp.example.org"
sender = "operator@example.org"
[[committee]]
name = "Made up"
recipients = ["secretariat@example.org"]
"""


class EchoingService(BaseHTTPRequestHandler):
    """Repeats the request in its answer, as USGS does."""

    def do_GET(self):
        properties = {"mag": 6.1, "time": 1764547200000, "status": "reviewed"}
        event = {"id": "us1x", "properties": properties, "geometry": {"coordinates": [141, 36, 30]}}
        features = [{"type": "Feature", **event}] if "offset=1&" in f"{self.path}&" else []
        asked = {"url": f"http://me:hunter2@127.0.0.1{self.path}"}
        self.send_response(200)
        self.end_headers()
        answer = {"type": "FeatureCollection", "metadata": asked, "features": features}
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *_):
        pass


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def fetch_with_a_key(workspace):
    with (
        HTTPServer(("127.0.0.1", 0), EchoingService) as server,
        pytest.MonkeyPatch.context() as env,
    ):
        env.setenv("NO_PROXY", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            workspace.fetch(f"http://me:hunter2@127.0.0.1:{server.server_port}/q?token=k3y-of-ours")
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def busy(built_once, seismic_run):
    """Run 1 is of the shipped data. Run 3 has every sort of input, and run 2's wind, now stale.

    Run 4 is a scenario. After them a catalogue is retracted and an original is deleted.
    """
    return built_once("busy", make_busy, seismic_run)


def make_busy(workspace):
    (folder := workspace.path / "given").mkdir()
    written(workspace.path / "portcal.toml", SETTINGS)
    with zipfile.ZipFile(folder / "風 2019.zip", "w") as packed:
        packed.write(EXAMPLES / "wind.csv", "wind.csv")
        packed.writestr("README.txt", "Made up.")
    workspace.ingest(folder / "風 2019.zip", unit="kt")
    workspace.run("wind_wave", report=False)

    port = "site_id,name,lat,lon,zone,code_region\nbuoy,Example Buoy,35.4,139.7,A,1\n"
    named, _, first, *_, lost = workspace.ingest(
        [
            written(folder / "port.csv", port),
            EXAMPLES / "waves.csv",
            written(folder / "first.csv", QUAKE.format("2025-11-20 12:04:05", 7.1, "USGS")),
            written(folder / "second.csv", QUAKE.format("2025-11-20 12:04:08", 7.4, "JMA")),
            written(folder / "aged.csv", aged_fault()),
            EXAMPLES / "edition.toml",
            EXAMPLES / "storm_peaks.csv",
        ]
    )
    workspace.retract(named.ingest_id)
    fetch_with_a_key(workspace)
    workspace.run("seismic", report=False)
    invented = written(folder / "invented.csv", QUAKE.format("2090-01-01 00:00", 7.9, "JMA"))
    overrides = {"seismic.peaks": 15, "mail.operator": "operator@example.org"}
    workspace.run(
        "seismic", with_files=[invented], overrides=overrides, name="far off", report=False
    )

    workspace.retract(first.ingest_id)
    original = workspace.sql(f"SELECT original FROM ingests WHERE ingest_id = {lost.ingest_id}")
    (workspace.path / original.item()).unlink()


def aged_fault():
    table = pl.read_csv(EXAMPLES / "faults.csv", comment_prefix="#", infer_schema=False).head(1)
    return table.with_columns(last_event_year=pl.lit("100 years ago")).write_csv()


@pytest.fixture(scope="module")
def bundle_of(busy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundles")

    def bundle(run):
        if not (file := folder / f"{run}.zip").exists():
            export(Engine(busy.path), file, run)
        return file

    return bundle


def members_of(file):
    with zipfile.ZipFile(file) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def zipped(file, members):
    with zipfile.ZipFile(file, "w") as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return file


def resealed(file, members):
    """Write a bundle with new checksums, as someone who knows the format would."""
    archive.write(file, {name: members[name] for name in members if name != archive.CHECKSUMS})
    return file


def unread(members, *kept):
    """Take shipped files out of a bundle, to spare a test the time of reading them again."""

    def forget(manifest):
        for ingest in manifest["ingests"]:
            if ingest["is_shipped"] and ingest["file_name"] not in kept:
                ingest["member"] = None

    return with_manifest(members, forget)


def seismic_alone(members):
    """Leave only the seismic study to check, as the others take half a minute."""

    def keep(manifest):
        manifest["results"] = [one for one in manifest["results"] if one["study"] == "seismic"]
        for ingest in manifest["ingests"]:
            ingest["member"] = None

    others = {name for name in members if name.startswith("results/") and "/seismic/" not in name}
    return with_manifest({name: members[name] for name in members.keys() - others}, keep)


def differing(checks):
    return {
        getattr(c, "table", None) or c.file_name: c.status for c in checks if c.status != "same"
    }


def command(*arguments):
    return CliRunner().invoke(cli.portcal, list(map(str, arguments)))


def test_run_1_reproduces_in_another_folder_after_ingests_and_a_retraction(
    busy, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    exported = command("export", "--run", 1, "run-1.zip", "--json", "--workspace", busy.path)
    done = command("reproduce", "run-1.zip", "--json")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["status"], answer["versions"]) == (0, "reproduced", [])
    assert answer["input_checksum"] == json.loads(exported.stdout)["input_checksum"]
    assert {check["status"] for check in answer["files"] + answer["tables"]} == {"same"}
    assert {"zone_load_factors", "published_comparison"} < {t["table"] for t in answer["tables"]}
    assert [path.name for path in tmp_path.iterdir()] == ["run-1.zip"]


def test_flags_archives_answers_and_stale_studies_reproduce_years_later(
    bundle_of, monkeypatch, tmp_path
):
    class Later(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime(2060, 1, 1, tzinfo=UTC)

    monkeypatch.setattr(last_events, "datetime", Later)
    outcome = reproduce(resealed(tmp_path / "3.zip", unread(members_of(bundle_of(3)))))
    assert outcome.status == "reproduced"
    assert outcome.files[-8].file_name == "風 2019.zip/wind.csv"
    assert differing(outcome.files[-8:]) == {
        "waves.csv": "unchecked",
        "storm_peaks.csv": "unchecked",
    }
    assert "station_series" in {table.table for table in outcome.tables}
    lost, masked, stale, beside = outcome.warnings
    assert beside.startswith("waves.csv cannot be checked, as it was read beside")
    assert "storm_peaks.csv" in lost and "fetch-" in masked and "run 2" in stale


def test_earthquakes_are_linked_as_they_were_before_the_retraction(busy, bundle_of):
    text = members_of(bundle_of(3))["stored/run-3/earthquake_records.csv"]
    then = pl.read_csv(text, infer_schema=False).filter(magnitude="7.4", lon="139.75", lat="34.5")
    used = "SELECT DISTINCT event_id FROM history.top_accelerations WHERE run_id = 3"
    now = busy.sql("SELECT event_id FROM earthquakes WHERE magnitude = 7.4 AND lon = 139.75")
    assert then["event_id"].item() in busy.sql(used)["event_id"]
    assert then["event_id"].item() != now.item()


def test_a_scenario_reproduces_with_its_files_and_settings(bundle_of, tmp_path):
    outcome = reproduce(
        resealed(tmp_path / "far.zip", seismic_alone(members_of(bundle_of("far off"))))
    )
    assert (outcome.run_id, outcome.status, differing(outcome.tables)) == (4, "reproduced", {})


def test_a_bundle_says_that_an_upgrade_replaced_a_shipped_file(workspace, tmp_path, monkeypatch):
    later = shutil.copytree(shipped.DATA, tmp_path / "data")
    written(later / "cities.csv", (later / "cities.csv").read_text(encoding="utf-8") + "\n")
    monkeypatch.setattr(shipped, "DATA", later)
    with Engine(workspace.path).writer("upgrade"):
        pass
    [warning] = export(Engine(workspace.path), tmp_path / "b.zip", 1).warnings
    assert "has replaced these shipped files" in warning and warning.endswith(": cities.csv.")


def test_the_hazard_is_planned_for_the_year_of_the_run(busy):
    engine = Engine(busy.path)
    with engine.store.reading() as connection:
        steps = planning.plan(connection, ["hazard"], engine.settings(), this_year=2011)
    assert [step.inputs["year"].item() for step in steps if step.study.name == "hazard"] == [2011]


def test_no_secret_and_no_address_is_in_a_bundle(busy, bundle_of):
    def contents(members):
        for content in members.values():
            is_zip = content.startswith(b"PK")
            yield from contents(members_of(io.BytesIO(content))) if is_zip else [content]

    [answer] = busy.path.glob("store/originals/*/fetch-*")
    assert b"k3y-of-ours" in b"".join(contents(members_of(answer)))
    whole = b"".join(contents(members_of(bundle_of("far off"))))
    assert [secret for secret in SECRETS if secret in whole] == []
    assert b"us1x" in whole


def test_one_changed_input_byte_is_detected_at_every_depth(bundle_of, tmp_path):
    members, file = members_of(bundle_of(1)), tmp_path / "changed.zip"
    name = "inputs/shipped/ruptures.csv"
    before = members[name]
    at = max(before.rfind(digit) for digit in (b"1", b"2", b"3", b"4", b"5"))
    members[name] = before[:at] + b"6" + before[at + 1 :]
    with pytest.raises(InputError, match=r"ruptures\.csv does not match its checksum"):
        reproduce(zipped(file, members))
    with pytest.raises(InputError, match=r"ruptures\.csv is not the file of ingest"):
        reproduce(resealed(file, members))

    old, new = (hashlib.sha256(data).hexdigest().encode() for data in (before, members[name]))
    members["manifest.json"] = members["manifest.json"].replace(old, new)
    with pytest.raises(InputError, match="do not give the checksum of its inputs"):
        reproduce(resealed(file, members))

    # With every checksum forged, the file still reads otherwise, and a result is not what it gives.
    manifest = json.loads(members["manifest.json"])
    [state] = manifest["states"]
    state["checksum"] = input_checksum.of_inputs(manifest["ingests"], [], state["settings"], None)
    members["manifest.json"] = json.dumps(manifest).encode()
    factors = "results/seismic/seismic_stages.csv"
    members[factors] = members[factors].replace(b",1.22,", b",1.23,")
    done = command("reproduce", resealed(file, unread(members, "ruptures.csv")))
    assert done.exit_code == 3
    assert "NOT reproduced" in done.stdout and done.stdout.count("[RESULT]") == 2
    assert "[RESULT] ruptures.csv gives other ruptures" in done.stdout
    assert "seismic_stages: load_factor differs in 1 of 15 rows" in done.stdout


def with_manifest(members, change):
    manifest = json.loads(members["manifest.json"])
    change(manifest)
    return members | {"manifest.json": json.dumps(manifest).encode()}


@pytest.mark.slow
def test_a_format_11_run_differs_by_version_and_not_by_result(tmp_path):
    with tarfile.open(FOLDER / "format-11.tar.xz") as frozen:
        frozen.extractall(tmp_path / "old", filter="data")
    exported = export(Engine(tmp_path / "old"), tmp_path / "old.zip", 1)
    assert {"seismic", "slip", "hazard", "wind_wave"} < set(exported.studies)

    members = members_of(exported.file)
    assert not [name for name in members if "edition" in name or "ruptures" in name]
    outcome = reproduce(resealed(tmp_path / "seismic.zip", seismic_alone(members)))
    assert outcome.status == "version_differs"
    assert differing(outcome.tables)["zone_load_factors"] == "version_differs"
    assert "the code or the shipped tables of seismic have changed" in outcome.versions


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("../outside.txt", "no plain path"),
        ("inputs/../../outside.txt", "no plain path"),
        ("/outside.txt", "no plain path"),
        ("C:\\outside.txt", "no plain path"),
        ("run-me.py", "run-me.py was added"),
    ],
)
def test_a_member_that_export_never_wrote_is_refused(bundle_of, tmp_path, extra, message):
    with pytest.raises(InputError, match=message):
        reproduce(zipped(tmp_path / "odd.zip", members_of(bundle_of(1)) | {extra: b"x"}))
    assert not (tmp_path.parent / "outside.txt").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda manifest: manifest.update(bundle_format=2), "Upgrade"),
        (lambda manifest: manifest.update(results=[]), "do not fit together"),
        (lambda manifest: manifest["results"].pop(), "is unlisted"),
        (lambda manifest: manifest["results"][0]["tables"].append("x; DROP y"), "cannot be read"),
        (lambda manifest: manifest["states"][0]["settings"]["seismic"].clear(), "checksum"),
        (lambda manifest: manifest["ingests"][0].update(options="["), "flags"),
    ],
)
def test_an_altered_manifest_is_refused(bundle_of, tmp_path, change, message):
    members = with_manifest(members_of(bundle_of(1)), change)
    with pytest.raises(InputError, match=message):
        reproduce(resealed(tmp_path / "odd.zip", members))


def test_a_damaged_or_oversized_file_is_refused(bundle_of, tmp_path, monkeypatch):
    whole, file = bundle_of(1).read_bytes(), tmp_path / "odd.zip"
    middle = len(whole) // 2
    for content in (b"", whole[:middle], whole[:middle] + bytes(9) + whole[middle + 9 :]):
        file.write_bytes(content)
        done = command("reproduce", file)
        assert done.exit_code == 1 and "odd.zip: is cut off, damaged or no zip" in done.output
    with pytest.raises(InputError, match="is no bundle"):
        reproduce(zipped(file, {"wind.csv": b"1"}))
    monkeypatch.setattr(archive, "MAX_BYTES", 2 * len(whole))
    with pytest.raises(InputError, match="too large"):
        reproduce(bundle_of(1))


@pytest.mark.parametrize(
    ("name", "run", "message"),
    [
        ("a.zip", 99, "no run 99"),
        ("a.zip", "far of", "nearest names are 'far off'"),
        ("results.duckdb", 1, "ends in .zip"),
        ("nowhere/a.zip", 1, "no folder"),
    ],
)
def test_export_refuses_and_writes_nothing(busy, tmp_path, name, run, message):
    with pytest.raises(InputError, match=message):
        export(Engine(busy.path), tmp_path / name, run)
    assert list(tmp_path.iterdir()) == []


def test_only_rounding_and_the_order_of_rows_are_forgiven():
    table = pl.DataFrame({"zone": ["A", "B"], "value": [1.2, None], "trace": [[1.0, 2.0], [3.0]]})

    def difference(**columns):
        return comparing.difference(table, table.with_columns(**columns))

    assert comparing.difference(table, table.reverse()) is None
    assert difference(value=pl.col("value") + 1e-13, trace=pl.col("trace") + 1e-13) is None
    assert "value differs in 1 of 2" in difference(value=pl.col("value") + 1e-7)
    assert "value differs in 1 of 2" in difference(value=pl.col("value").fill_null(0))
    assert "trace differs in 2 of 2" in difference(trace=pl.col("trace") + 1e-7)
    assert difference(value=pl.col("value").reverse())
    assert "has 1 rows" in comparing.difference(table, table.head(1))
