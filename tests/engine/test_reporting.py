import pytest

from portcal import PortcalError
from tests.support import lighten_reports, pdf_text, portcal

FACTOR_TABLE = """{% extends "note.html.j2" %}{% block body %}
{{ table("headline", "seismic.headline", [text("zone", key=true), number("load_factor", 3)],
   target=1, origin="", first=0, last=0) }}
{% endblock %}"""


@pytest.fixture
def light(workspace):
    lighten_reports(workspace)
    (workspace.path / "templates" / "summary.html.j2").write_text(
        "{{ organisation }} {{ run.run_id }}"
    )
    return workspace


def run(workspace, **options):
    return workspace.run("seismic", workers=1, **options)


def latest(workspace, name):
    return workspace.path / "reports" / "latest" / name


def test_only_what_is_missing_is_rendered(light):
    first = run(light).reports
    assert sorted(first.rendered) == ["en/seismic.pdf", "en/summary.pdf", "en/tables.xlsx"]
    assert run(light).reports.rendered == []

    latest(light, "en/seismic.pdf").unlink()
    assert run(light).reports.rendered == ["en/seismic.pdf"]
    assert light.report(language="ja", workers=1).rendered == [
        "ja/seismic.pdf",
        "ja/summary.pdf",
        "ja/tables.xlsx",
    ]
    assert sorted(path.name for path in (light.path / "reports").iterdir()) == [
        "latest",
        "run-0001",
    ]


def test_a_new_earthquake_renders_only_the_studies_that_it_moves(full_run, copy_of, tmp_path):
    workspace = lighten_reports(copy_of(full_run))
    workspace.report(workers=1)
    assert "(0 of 9 files rendered)" in portcal(workspace, "run").stdout, "in another process"
    path = tmp_path / "event.csv"
    path.write_text("time,latitude,longitude,depth,magnitude\n2025-12-01 09:00,35.5,139.8,20,7.4\n")
    workspace.ingest(path)
    result = workspace.run(workers=1)
    computed = {study for study, outcome in result.studies.items() if outcome == "computed"}
    assert computed == {
        *("seismic", "seismic_review", "seismic_decisions", "hazard", "frame"),
        *("calibration", "calibration_decisions"),
    }
    assert {name[3:] for name in result.reports.rendered} == {
        "seismic.pdf", "hazard.pdf", "frame.pdf", "calibration.pdf", "summary.pdf", "tables.xlsx"
    }  # fmt: skip
    assert pdf_text(latest(workspace, "en/slip.pdf")) == "slip by run 1"
    lighten_reports(workspace, "summary").report(workers=1)
    summary = pdf_text(latest(workspace, "en/summary.pdf"))
    assert "M 7.4 earthquake of 2025-12-01 entered the top 20" in summary


def test_an_edit_renders_only_the_files_that_are_made_from_that_template(light):
    def rendered_after(name, text):
        (light.path / "templates" / name).parent.mkdir(exist_ok=True)
        (light.path / "templates" / name).write_text(text)
        return "en/seismic.pdf" in run(light).reports.rendered

    assert rendered_after("seismic.html.j2", "{% include 'mine.j2' ignore missing %}")
    assert not rendered_after("wharf.html.j2", "edited")
    assert not rendered_after("wording/hazard.toml", "title.en = 'Edited'")
    assert rendered_after("wording/seismic_review.toml", "rule.en = 'Edited'")
    assert rendered_after("mine.j2", "{% include 'm' ~ 'ore.j2' ignore missing %}")
    assert rendered_after("more.j2", "found")
    assert pdf_text(latest(light, "en/seismic.pdf")) == "found"


def test_status_says_when_the_reports_are_behind_the_results(light):
    run(light)
    assert light.status().notes == []
    (light.path / "portcal.toml").write_text("[seismic]\npeaks = 25")
    run(light, report=False)
    assert "reports/latest is run-0001, and behind" in light.status().notes[0]


def test_an_old_run_keeps_its_tables_and_a_new_one_marks_what_moved(light):
    (light.path / "templates" / "seismic.html.j2").write_text(FACTOR_TABLE)
    (light.path / "portcal.toml").write_text("[seismic]\nsource = 'point'")
    run(light)
    now = pdf_text(latest(light, "en/seismic.pdf"))
    assert "A 1.371" not in now
    assert "by 2 % or more, or changed, since run 1" in now

    old = pdf_text(light.report(1, workers=1).folder / "en" / "seismic.pdf")
    assert "A 1.371" in old
    assert "seismic.source = disc" in old
    assert latest(light, "").resolve().name == "run-0002"


def test_a_scenario_says_so_and_is_not_latest(light):
    (light.path / "templates" / "seismic.html.j2").write_text(FACTOR_TABLE)
    text = pdf_text(run(light, as_of=1981).reports.folder / "en" / "seismic.pdf")
    assert "This is a scenario" in text
    assert "A 1.341" in text
    assert not latest(light, "").exists()


def test_a_catalogue_that_lengthens_the_record_is_flagged_in_the_report(light, tmp_path):
    (light.path / "templates" / "seismic.html.j2").write_text(FACTOR_TABLE)
    (light.path / "portcal.toml").write_text("[seismic]\nfirst_year = 1800")
    path = tmp_path / "old.csv"
    path.write_text("time,latitude,longitude,depth,magnitude\n1850-01-01 09:00,35.5,139.8,20,7\n")
    light.ingest(path)
    assert "no earthquake in 1851–1899" in run(light).warnings[0]
    text = pdf_text(latest(light, "en/seismic.pdf"))
    assert "no earthquake in 1851–1899" in text
    assert "In old.csv: It lengthens the record by 1850–1899" in text


def test_titles_and_wording_come_from_the_workspace(light):
    (light.path / "portcal.toml").write_text(
        "[report]\ntitle = 'Everyone'\n[[committee]]\nname = '../Quays'\ntitle = '<i>Ours'\n"
    )
    (light.path / "templates" / "wording").mkdir()
    (light.path / "templates" / "wording" / "seismic.toml").write_text("title.en = 'Shaking'")
    (light.path / "templates" / "seismic.html.j2").write_text(
        '{% extends "shipped/page.html.j2" %}{% block page %}{{ t("now") }}{% endblock %}'
    )
    run(light)
    assert pdf_text(latest(light, "en/seismic.pdf")).startswith("Everyone Shaking")
    assert pdf_text(latest(light, "committee-1-quays/summary.pdf")) == "<i>Ours 1"


def test_a_faulty_template_fails_the_reports_alone(light):
    run(light)
    summary = light.path / "templates" / "summary.html.j2"
    summary.write_text("\n{{ no_such_thing }}")
    (light.path / "portcal.toml").write_text("[seismic]\npeaks = 25")
    assert "summary.html.j2, line 2" in run(light).report_error
    assert light.sql("SELECT max(rank) FROM top_accelerations").item() == 25

    for template, message in [
        ("{% if %}", r"summary\.html\.j2, line 1"),
        ('<link rel="attachment" href="file:///no/such/file">', "data: addresses only"),
    ]:
        summary.write_text(template)
        with pytest.raises(PortcalError, match=message):
            light.report(workers=1)
    assert pdf_text(latest(light, "en/seismic.pdf")) == "seismic by run 1"

    summary.write_text("mended")
    light.report(workers=1)
    assert light.status().problems == []


def test_without_pango_results_are_stored_and_the_message_says_what_to_install(workspace, tmp_path):
    (tmp_path / "weasyprint.py").write_text("print('banner'); raise OSError('cannot load library')")
    (workspace.path / "portcal.toml").write_text("[seismic]\npeaks = 25")
    done = portcal(workspace, "run", "--study", "seismic", "--workers", 1, PYTHONPATH=str(tmp_path))
    assert done.returncode == 1
    assert "apt install libpango" in done.stderr
    assert "Load factor" in done.stdout
    assert "banner" not in done.stdout
    assert workspace.sql("SELECT max(rank) FROM top_accelerations").item() == 25
