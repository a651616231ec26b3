"""The first release's workspace: its migration under kills, and what its next run says."""

import shutil
import tarfile
from unicodedata import normalize

import duckdb
import pytest

from portcal import Workspace, studies
from portcal.engine import bridging, planning, running
from portcal.engine.core import Engine
from portcal.engine.tasks import TaskRunner
from portcal.report import narrative
from tests.forked import kill
from tests.formats.freeze import FOLDER
from tests.support import in_process, lighten_reports, pdf_text
from tests.unattended import GREAT_EARTHQUAKE, mailer_of, write_catalogue

# Each process also recovers from the kill before it.
MOMENTS = [
    ("portcal.store.views.create", 1),  # migrated, not committed
    ("portcal.store.database.Store._publish", 1),  # committed, not published
    ("portcal.ingest.storing.Inputs.add", 2),  # amid the seeding
    ("portcal.store.database.Store._publish", 2),  # seeded, not published
]


def unpack(workspace):
    with tarfile.open(FOLDER / "format-11.tar.xz") as archive:
        archive.extractall(workspace.path, filter="data")
    return workspace


def tables_with_lost_rows(old, new):
    with duckdb.connect() as both:
        both.execute(f"ATTACH '{old}' AS old (READ_ONLY); ATTACH '{new}' AS new (READ_ONLY)")
        tables = both.sql("""
            SELECT schema_name || '.' || table_name, string_agg('"' || column_name || '"')
            FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
            WHERE database_name = 'old' GROUP BY 1
        """).fetchall()
        lost = "SELECT {1} FROM old.{0} EXCEPT ALL SELECT {1} FROM new.{0}"
        return {table[0] for table in tables if both.sql(lost.format(*table)).fetchall()}


def seismic_story(changes):
    story = narrative.tell(changes, studies.outlines(), "en")
    return next(study for study in story.studies if study.name == "Seismic loads")


def means(changes, field):
    own = (f for f in changes.figures if (f.study, f.figure) == ("seismic", "mean"))
    return {figure.subject: getattr(figure, field) for figure in own}


@pytest.fixture(scope="module")
def opened(built_once):
    """Migrated and given the new shipped data, but not run."""
    return built_once("opened", lambda new: unpack(new).ingest([]))


@pytest.fixture(scope="module")
def upgraded(built_once, opened):
    def build(new):
        done = in_process(new, "run", "--study", "seismic", "--no-report", "--workers", 1)
        (new.path / "said.txt").write_text(done.stdout)

    return built_once("upgraded", build, opened)


def test_kills_in_the_migration_and_the_seeding_lose_nothing(opened, tmp_path):
    workspace = unpack(Workspace(tmp_path / "workspace"))
    frozen = shutil.copy(workspace.path / "store/portcal.duckdb", tmp_path / "frozen.duckdb")
    shutil.copy(frozen, workspace.path / "results.duckdb")
    for function, call in MOMENTS:
        kill(workspace, "run", before=function, call=call)

    workspace.ingest([])
    lost = tables_with_lost_rows(frozen, workspace.path / "results.duckdb")
    assert lost == {"store.views", "input.shipped_stamp"}  # the digests of the old installation
    ingests = "SELECT ingest_id, file_name, status, new FROM ingests"
    assert workspace.sql(ingests).equals(opened.sql(ingests))


def test_the_next_run_names_the_upgrade_and_no_earthquake_or_file(upgraded):
    said = " ".join((upgraded.path / "said.txt").read_text().split())
    assert "moved because of the upgrade. Seismic loads: " in said
    assert "(most of all Zone B, factored load (g), from" in said

    changes = upgraded.diff(1, 3)
    [seismic] = changes.upgrade
    assert (seismic.is_only_cause, seismic.shipped_files) == (True, ["ruptures.csv"])
    assert seismic.new_settings == ["seismic.max_magnitude", "seismic.ruptures"]
    assert means(changes, "after_upgrade") == means(changes, "after") != {}
    assert (changes.earthquakes, changes.inputs, changes.settings) == ([], [], [])
    causes = seismic_story(changes).causes
    assert causes[0].startswith("The upgrade of portcal alone")
    assert not any("New data" in cause for cause in causes)


def test_an_earthquake_that_comes_with_the_upgrade_gets_only_its_own_part(
    opened, upgraded, copy_of, tmp_path, configure, mail_server
):
    workspace = lighten_reports(copy_of(opened))
    configure(workspace)
    mailer_of(workspace).send(None, ())
    workspace.ingest(write_catalogue(tmp_path / "great.csv", GREAT_EARTHQUAKE))
    result = lighten_reports(workspace, "summary").run("seismic", workers=1)

    real, bridge, *_ = workspace.history()
    assert (real.is_current, bridge.trigger, bridge.is_scenario) == (True, "upgrade", True)
    changes = workspace.diff()
    alone = upgraded.diff(1, 3)
    assert means(changes, "after_upgrade").items() >= means(alone, "after").items()
    assert [(event.magnitude, event.file_name) for event in changes.earthquakes] == [
        (8.2, "great.csv")
    ]
    story = seismic_story(changes)
    assert "M 8.2" in story.causes[0] and f"Run {bridge.run_id} has the upgrade" in story.causes[-1]
    assert story.moved[0].startswith("Zone A") and "The upgrade alone gives" in story.moved[0]

    notice = narrative.tell(alone, studies.outlines(), "en").upgrade
    first_page = pdf_text(result.reports.folder / "en/summary.pdf").partition("What moved")[0]
    assert notice.replace(" ", "") in normalize("NFKC", first_page).replace(" ", "")
    mailer_of(workspace).send(None, ())
    body = mail_server.messages[-1].get_body().get_content()
    assert f"{notice} Changes of data or settings moved figures too." in body


def test_the_bridge_has_the_data_from_before_a_retraction(workspace, tmp_path, monkeypatch):
    [ingested] = workspace.ingest(write_catalogue(tmp_path / "great.csv", GREAT_EARTHQUAKE))
    before = workspace.run("seismic", report=False).run_id
    workspace.retract(ingested.ingest_id)
    monkeypatch.setattr("scipy.__version__", "99.0")
    after = workspace.run("seismic", report=False).run_id

    changes = workspace.diff(before, after)
    assert means(changes, "after_upgrade") == means(changes, "before") != {}
    assert [(event.change, event.magnitude) for event in changes.earthquakes] == [("left", 8.2)]
    assert seismic_story(changes).moved[0].endswith("The upgrade had no part in that.")

    workspace.discard(after - 1)
    assert "No run parts the two" in seismic_story(workspace.diff(before, after)).causes[0]


def test_a_setting_that_the_upgrade_refuses_does_not_stop_the_run(workspace, monkeypatch, caplog):
    store = Engine(workspace.path).store
    with store.writer("test"), store.transaction() as connection:
        connection.execute("""UPDATE store.runs SET settings = '{"seismic": {"peaks": 3}}'""")
    monkeypatch.setattr("scipy.__version__", "99.0")
    assert workspace.run("seismic", report=False).studies == {"seismic": "computed"}
    assert "own effect could not be computed: seismic.peaks takes" in caplog.text


def test_the_bridge_covers_a_study_that_only_follows_the_upgraded_one(
    full_run, copy_of, tmp_path, monkeypatch
):
    workspace, code_parts, asked = copy_of(full_run), planning.code_parts, []
    workspace.ingest(write_catalogue(tmp_path / "great.csv", GREAT_EARTHQUAKE))

    def with_another_hazard(study):
        return code_parts(study) | ({"source": "edited"} if study.name == "hazard" else {})

    monkeypatch.setattr(planning, "code_parts", with_another_hazard)
    monkeypatch.setattr(running, "run", lambda _, request, __: asked.append(request.studies))
    engine = Engine(workspace.path)
    bridging.bridge(engine.store, running.RunRequest(engine.settings()), TaskRunner())
    assert asked == [["hazard", "frame"]]
