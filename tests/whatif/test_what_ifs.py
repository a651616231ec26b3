import pytest
from pypdf import PdfReader

from portcal import InputError, studies
from portcal.engine import overlay, planning
from portcal.engine.core import Engine
from portcal.report import narrative
from portcal.store import scenarios
from tests.forked import kill
from tests.support import pdf_text
from tests.unattended import mailer_of, write_catalogue

# These list the runs themselves.
OF_RUNS = ("runs", "scenario_files")
FIGURES = ("zone_load_factors", "site_maxima", "top_accelerations", "seismic_windows", "warnings")


def state(workspace):
    """Digest every current view and every stored input."""
    names = workspace.sql(
        "SELECT 'main.' || view_name FROM duckdb_views() "
        f"WHERE NOT internal AND schema_name = 'main' AND view_name NOT IN {OF_RUNS} "
        "UNION SELECT 'input.' || table_name FROM duckdb_tables() WHERE schema_name = 'input'"
    ).to_series()
    digests = (f"SELECT '{name}', count(*), sum(hash(t))::VARCHAR FROM {name} t" for name in names)
    return sorted(workspace.sql(" UNION ALL ".join(digests)).rows())


def of_run(workspace, view, run_id):
    return workspace.sql(
        f"SELECT * EXCLUDE (run_id) FROM history.{view} WHERE run_id = {run_id} ORDER BY ALL"
    )


def rezoning(path, *rows):
    path.write_text("\n".join(["site_id,zone", *rows, ""]), encoding="utf-8")
    return path


def test_scenarios_leave_every_current_view_and_stored_input_as_it_was(full_run, meeting):
    before = state(full_run)
    assert len(before) > 80
    assert state(meeting) == before
    assert [(run.name, run.is_scenario, run.is_current) for run in meeting.history()] == [
        ("nankai", True, False),
        ("proposal", True, False),
        (None, False, True),
    ]


def test_no_mail_is_due_after_a_what_if(seismic_only, reported, invented, configure, mail_server):
    configure(workspace := reported)
    mailer_of(workspace).send()
    workspace.run(with_files=invented(2026), report=False)
    mailer_of(workspace).process_queue(announce=True, at_once=True)
    assert len(mail_server.messages) == 1
    assert [mail.state for mail in workspace.status().mail] == ["up_to_date"]


def test_an_invented_earthquake_gives_what_it_gives_as_real_data(
    seismic_only, workspace, invented, copy_of
):
    real = copy_of(workspace, "real")
    real.ingest(invented(2026))
    as_data = real.run(report=False).run_id
    as_scenario = workspace.run(with_files=invented(2026), report=False).run_id
    for view in FIGURES:
        assert of_run(workspace, view, as_scenario).equals(of_run(real, view, as_data))
    assert of_run(workspace, "warnings", as_scenario)["code"].to_list() == ["thin_last_year"]
    factors = of_run(workspace, "zone_load_factors", as_scenario)
    assert not factors.equals(of_run(workspace, "zone_load_factors", 1))

    far = workspace.run(with_files=invented(2140), report=False)
    assert of_run(workspace, "zone_load_factors", far.run_id).equals(factors)
    assert of_run(workspace, "seismic_windows", far.run_id)["last_year"].item() == 2026
    assert far.files[0].warnings == [] and "reach 2140" in far.effects[0]
    with pytest.raises(InputError, match="is in the future"):
        real.ingest(invented(2140))


def test_the_hazard_gets_a_late_earthquake_in_the_year_after_the_record(workspace, invented):
    engine, selected = Engine(workspace.path), []
    for year in (2026, 2140):
        files = overlay.read_files([invented(year)], {})
        with engine.writer("test"), overlay.laid_over(engine.store, files, None) as laid:
            steps = planning.plan(
                laid.connection, ["hazard"], engine.settings(), laid_over_from=laid.first_id
            )
        selected += [step.inputs["events"] for step in steps if step.study.name == "hazard"]
    assert selected[0].equals(selected[1]) and selected[1]["time"].max().year == 2026


def test_nankai_breaks_on_its_own_plane_and_names_the_ports_past_their_load(meeting):
    planes = of_run(meeting, "seismic_ruptures", 3).filter(name="Nankai trough")
    assert planes["length_km"].sort().to_list() == [113, 135, 168, 239]
    assert planes.select("status", "magnitude").unique().rows() == [("used", 8.65)]

    passed = meeting.sql(
        "SELECT name_en FROM history.edition_ports JOIN sites USING (site_id) "
        "WHERE run_id = 3 AND is_exceeded AND year(event_time) = 2026"
    ).to_series()
    invented, own, stored = (meeting.path / "effects.txt").read_text(encoding="utf-8").splitlines()
    assert invented.startswith("The earthquake is invented")
    assert sorted(own.rstrip(".").partition("): ")[2].split(", ")) == sorted(passed)
    assert {"Kochi", "Omaezaki", "Owase"} < set(passed) and "Kamaishi" in stored


def test_the_year_of_an_event_draws_no_warning_that_the_catalogue_barely_covers_it(meeting):
    assert of_run(meeting, "seismic_windows", 3)["last_year"].item() == 2026
    assert of_run(meeting, "warnings", 3)["code"].to_list() == []


def test_diff_tells_of_a_scenario_as_one(meeting):
    for run, phrases in {
        "nankai": ["invented", "nankai"],
        "proposal": ["proposal.toml", "not among the data"],
    }.items():
        changes = meeting.diff(run)
        assert changes.files == [] and changes.before_run == 1
        causes = narrative.tell(changes, studies.outlines(), "en").causes
        assert all(phrase in causes[0] for phrase in phrases)
        assert "With the same files" not in " ".join(causes)
    assert [file.change for file in meeting.diff("proposal", "current").scenario_files] == [
        "removed"
    ]


def test_every_page_says_that_it_is_a_scenario_and_a_real_run_does_not_inherit_that(
    seismic_only, workspace, tmp_path
):
    (workspace.path / "templates").mkdir()
    (workspace.path / "templates" / "summary.html.j2").write_text("summary")
    (workspace.path / "templates" / "seismic.html.j2").write_text(
        '{% extends "note.html.j2" %}'
        '{% block body %}<p style="break-before: page">x</p>{% endblock %}'
    )
    file = rezoning(tmp_path / "zones.csv", "kobe,A")
    pdf = (
        workspace.run(with_files=file, name="Kobe up", workers=1).reports.folder / "en/seismic.pdf"
    )
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]
    assert len(pages) > 1 and all("Scenario “Kobe up”" in page for page in pages)
    assert "zones.csv" in pages[0] and not (workspace.path / "reports" / "latest").exists()

    [ingest] = workspace.ingest(file)
    real = workspace.run(workers=1)
    text = pdf_text(real.reports.folder / "en/seismic.pdf")
    assert real.studies == {"seismic": "reused"}
    assert f"zones.csv [{ingest.ingest_id}]" in text and "cenario" not in text


def test_a_zone_of_any_name_is_computed(seismic_only, workspace, tmp_path):
    file = rezoning(tmp_path / "zones.csv", "Kobe,大阪湾", "osaka,大阪湾", "kochi,a")
    result = workspace.run(with_files=file, report=False)
    assert result.name == "zones" and "大阪湾" in result.files[0].warnings[0]
    zones = of_run(workspace, "zone_load_factors", 2).filter(basis="catalogue")
    counts = dict(zones.select("zone", "site_count").rows())
    assert counts == {"A": 26 + 1, "B": 40 - 2, "C": 66 - 1, "D": 41, "E": 17, "大阪湾": 2}


def test_a_refused_file_is_refused_as_by_ingest_and_leaves_no_trace(workspace, invented, tmp_path):
    def files():
        return {path: path.read_bytes() for path in workspace.path.rglob("*") if path.is_file()}

    bad = write_catalogue(tmp_path / "bad.csv", "2026-01-01T00:00:00Z,135,139,10,7")
    wind = tmp_path / "wind.csv"
    wind.write_text("station,year,wind_speed\nkobe,2140,30\n")
    for file in (bad, wind, rezoning(tmp_path / "zones.csv", "横浜,X"), tmp_path / "absent.csv"):
        with pytest.raises(InputError) as by_ingest:
            workspace.ingest(file)
        before = files()
        with pytest.raises(InputError) as by_run:
            workspace.run("seismic", with_files=[invented(2026), file], report=False)
        assert str(by_run.value) == str(by_ingest.value)
        assert files() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"event": "nankia"}, "The nearest are nankai"),
        ({"event": "nankai", "as_of": 2000}, "would leave it out"),
        ({"reading": {"unit": "kt"}}, "--with names none"),
        ({"name": "Current"}, "cannot name a run"),
        ({"name": "２０２７"}, "cannot name a run"),
        ({"name": "a\nb"}, "printable"),
        ({"name": "ＮＡＮＫＡＩ"}, "Run 3 is named 'nankai' already.*'ＮＡＮＫＡＩ-2'"),
    ],
    ids=range(7),
)
def test_refusals(meeting, copy_of, arguments, message):
    workspace = copy_of(meeting)
    with pytest.raises(InputError, match=message):
        workspace.run("seismic", report=False, **arguments)
    assert len(workspace.history()) == 3


def test_a_what_if_is_never_adopted_or_mailed(meeting, copy_of):
    workspace = copy_of(meeting)
    for run in ("nankai", "Proposal"):
        with pytest.raises(InputError, match="is a what-if"):
            workspace.adopt(run, name="2027")
    with pytest.raises(InputError, match="never mailed"):
        mailer_of(workspace).send(Engine(workspace.path).run_id("nankai"))
    with pytest.raises(InputError, match=r"nearest names are 'nankai' \(run 3\)"):
        workspace.report("nankia")


def test_the_stored_files_repeat_the_run_with_their_flags(seismic_only, workspace, tmp_path):
    file = write_catalogue(tmp_path / "local.csv", "2026-01-01 03:00,35.5,139.8,20,7.4")
    first = workspace.run(
        with_files=file, reading={"timezone": "UTC"}, event="sagami", report=False
    )
    file.unlink()
    engine = Engine(workspace.path)
    with engine.store.reading() as connection:
        files = scenarios.load_files(connection, first.run_id)
    assert [file.source_id for file in files] == [None, "sagami", "sagami"]
    assert engine.run(files=files, report=False).studies == {"seismic": "reused"}


def test_a_kill_while_files_are_laid_over_leaves_none_in_force(workspace, invented):
    before = state(workspace)
    kill(workspace, "run", "--with", invented(2026), before="portcal.engine.planning.plan")
    assert (workspace.path / "store" / "scratch").exists()
    assert state(workspace) == before and not (workspace.path / "store" / "scratch").exists()
    assert workspace.run("seismic", report=False).studies == {"seismic": "reused"}


def test_discarding_frees_the_space_and_the_name_and_keeps_shared_results(meeting, copy_of):
    workspace = copy_of(meeting)
    before, kept = state(workspace), of_run(workspace, "decisions", 2)
    size = (workspace.path / "results.duckdb").stat().st_size
    (folder := workspace.path / "reports" / "run-0003").mkdir()
    with pytest.raises(InputError, match="Run 1 is no scenario"):
        workspace.discard(["nankai", "current"])

    discarded = workspace.discard("nankai")
    assert discarded.run_ids == [3] and discarded.freed_bytes > 1e6 and not folder.exists()
    assert (workspace.path / "results.duckdb").stat().st_size < size - 5e5
    assert state(workspace) == before and of_run(workspace, "decisions", 2).equals(kept)
    assert workspace.history(1)[0].status == "discarded"
    with pytest.raises(InputError, match="its status is discarded"):
        workspace.compare("nankai")
    assert workspace.run("seismic", name="nankai", report=False).studies["seismic"] == "reused"
    assert workspace.compare("nankai").runs[0].run_id == 4
