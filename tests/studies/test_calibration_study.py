"""Problems that are ingested: stored, kept current, reported and mailed."""

import logging
import re

import pytest

from portcal import InputError, studies, wording
from portcal.numerics.calibration import diagnostics
from portcal.report import narrative
from tests.problems import STORMS, exact_beta, exact_factor, with_problems, write_problem
from tests.studies.support import report_text
from tests.support import in_process, lighten_reports
from tests.unattended import GREAT_EARTHQUAKE, mailer_of, write_catalogue


@pytest.fixture
def calibrated(built_once, seismic_run, copy_of):
    return copy_of(with_problems(built_once, seismic_run))


def run(workspace, **options):
    return workspace.run("calibration", report=False, workers=1, **options)


def factor(workspace, problem, subject="all", run_id=None):
    view = "calibration_factors WHERE"
    view = f"history.{view} run_id = {run_id} AND" if run_id else view
    query = f"SELECT value FROM {view} problem = '{problem}' AND subject = '{subject}' AND is_free"
    return workspace.sql(query).item()


def statuses(workspace):
    return dict(workspace.sql("SELECT problem, status FROM calibration_problems").rows())


def story(workspace):
    told = narrative.tell(workspace.diff(), studies.outlines(), "en", studies=["calibration"])
    return " ".join([*told.moved, *told.causes])


def test_a_failed_problem_is_marked_and_costs_the_others_nothing(calibrated):
    assert statuses(calibrated) == {"beam": "solved", "narrow": "failed", "note708": "solved"}
    assert factor(calibrated, "beam") == pytest.approx(exact_factor(2))
    cases = "SELECT name, beta, beta_before FROM calibration_cases WHERE problem <> 'note708'"
    assert calibrated.sql(cases).rows() == [
        ("Only", pytest.approx(2), pytest.approx(exact_beta(1.2)))
    ]
    error = calibrated.sql("SELECT error FROM calibration_problems WHERE error IS NOT NULL").item()
    status = calibrated.status()
    assert "no root" in error and error in status.notes[-1] and not status.problems
    assert error in run(calibrated).warnings[0]


def test_the_shipped_problem_covers_every_port_and_agrees_with_sampling(calibrated):
    own = "WHERE problem = 'note708'"
    assert (
        calibrated.sql(f"SELECT count(DISTINCT site_id) FROM calibration_cases {own}").item() == 190
    )
    today = calibrated.sql(
        f"SELECT subject, value_before FROM calibration_factors {own} AND is_free"
    )
    notes = (
        "SELECT DISTINCT subject, value FROM edition_values WHERE name = 'load_factor' ORDER BY 1"
    )
    assert today.rows() == calibrated.sql(notes).rows()
    checks = calibrated.sql(f"FROM calibration_checks {own}")
    assert checks.height == 80 and (checks["beta_form"] - checks["beta_sampled"]).abs().max() < 0.05


def test_a_newer_file_replaces_a_problem_alone_until_it_is_retracted(calibrated, tmp_path, caplog):
    [stored] = calibrated.ingest(write_problem(tmp_path / "narrow.toml", target=3))
    with caplog.at_level(logging.INFO, "portcal"):
        run(calibrated)
    assert stored.revised == 1 and "calibration problems: 1 of 3 to do" in caplog.text
    assert factor(calibrated, "narrow") == pytest.approx(exact_factor(3))
    assert "“narrow”, which had failed, is now solved" in story(calibrated)
    assert "“narrow” changed with narrow.toml" in story(calibrated)

    calibrated.retract(stored.ingest_id)
    assert run(calibrated).studies["calibration"] == "reused"
    assert "“narrow” has failed" in story(calibrated)


def test_a_faulty_file_is_refused_whole(calibrated, tmp_path):
    file = write_problem(tmp_path / "beam.toml", 'case = [{ name = "Bare", load_mean = 2 }]')
    with pytest.raises(InputError, match=r"beam\.toml: .*load_cov"):
        calibrated.ingest(file)
    assert {state.study: state.state for state in calibrated.status().studies}[
        "calibration"
    ] == "current"


def test_storms_move_the_problems_that_use_them_and_no_others(calibrated, tmp_path):
    [storms] = calibrated.ingest(STORMS)
    assert run(calibrated).studies["calibration"] == "reused"

    calibrated.retract(storms.ingest_id)
    calibrated.ingest(write_problem(tmp_path / "armour.toml", 'cases = "wave_stations"'))
    assert any("armour failed" in warning for warning in run(calibrated).warnings)
    assert statuses(calibrated)["armour"] == "failed"

    calibrated.ingest(STORMS)
    run(calibrated)
    cov = "SELECT cov FROM site_maxima WHERE load = 'wave' AND life_years = 50"
    calm = factor(calibrated, "armour")
    assert calm == pytest.approx(exact_factor(2, calibrated.sql(cov).item()))

    (tmp_path / "typhoon.csv").write_text(STORMS.read_text().replace("6.42", "9.80"))
    calibrated.ingest(tmp_path / "typhoon.csv")
    run(calibrated)
    stormy = factor(calibrated, "armour")
    assert calm < stormy == pytest.approx(exact_factor(2, calibrated.sql(cov).item()))
    assert "wave height changed at 1 of the sites, most at Example Shoal" in story(calibrated)
    assert "typhoon.csv" in story(calibrated)


def test_an_earthquake_moves_the_factors_and_is_mailed_with_its_cause(
    calibrated, tmp_path, configure, mail_server
):
    committee = {"name": "Limits", "recipients": ["ann@example.org"], "studies": ["calibration"]}
    configure(lighten_reports(calibrated), [committee])
    calibrated.report(workers=1)
    mailer_of(calibrated).send()
    before = factor(calibrated, "note708", "A")

    calibrated.ingest(write_catalogue(tmp_path / "great.csv", GREAT_EARTHQUAKE))
    warnings = calibrated.run("seismic", report=False, workers=1).warnings
    assert any("calibration results are out of date" in warning for warning in warnings)
    assert factor(calibrated, "note708", "A") == before

    calibrated.run("calibration", workers=1)
    after = factor(calibrated, "note708", "A")
    mailer_of(calibrated).process_queue(announce=True, at_once=True)
    first, second = (message.get_body().get_content() for message in mail_server.messages)
    assert "beam/all, Factor Gamma_S: revise" in first
    assert all("problem narrow could not be solved" in text for text in (first, second))
    moved = f"the calibrated factor moved from {before:.3f} to {after:.3f}"
    assert f"Note 708, zone A (assumed cases): {moved}" in second
    told = in_process(calibrated, "diff", 2, 4).stdout
    assert 0 <= told.find("Seismic loads") < told.find("Calibrated limit states")
    assert "The 50-year seismic load changed" in second and "great.csv" in second
    assert "calibration.pdf" in [
        file.get_filename() for file in mail_server.messages[1].iter_attachments()
    ]


def test_a_problem_can_be_tried_and_compared(calibrated, tmp_path):
    trial = run(calibrated, with_files=write_problem(tmp_path / "beam.toml", target=3))
    assert factor(calibrated, "beam", run_id=trial.run_id) == pytest.approx(exact_factor(3))
    assert factor(calibrated, "beam") == pytest.approx(exact_factor(2))
    compared = calibrated.compare(["current", trial.run_id], xlsx=tmp_path / "compared.xlsx")
    [row] = [row for row in compared.decisions if row.study == "calibration"]
    assert [values["indicated"] for values in row.values] == pytest.approx(
        [exact_factor(2), exact_factor(3)]
    )


def test_the_report_says_what_the_notes_factors_achieve_and_what_failed(calibrated):
    text = report_text(calibrated, "calibration")
    low, high = calibrated.sql(
        "SELECT min(mean_beta_before), max(mean_beta_before) FROM calibration_groups "
        "WHERE problem = 'note708'"
    ).row(0)
    assert f"the Note’s factors achieve a mean index of {low:.2f} to {high:.2f}" in text
    assert "The dead-load shares are assumed" in text and "We assume the rest" in text
    assert re.search(r"<b>=1\+1 \$x\$ \[narrow\]\. This problem could not be solved.*no root", text)


def test_the_report_names_only_the_kinds_of_file_that_the_problems_use(calibrated, tmp_path):
    (doubted := tmp_path / "doubted.csv").write_text("station,year,wind_speed\ncape,2001,21\n")
    [stored] = calibrated.ingest(doubted, station="Mast")
    calibrated.ingest(write_problem(tmp_path / "narrow.toml"))
    run(calibrated)
    assert stored.warnings and "doubted.csv" not in report_text(calibrated, "calibration")
    calibrated.ingest(write_problem(tmp_path / "mast.toml", 'cases = "wind_stations"'))
    run(calibrated)
    assert (
        report_text(calibrated, "calibration").count("doubted.csv") == 2
    )  # a warning, and the list


def test_every_diagnostic_is_worded():
    words = wording.load("ja", "calibration")
    assert [code for code in diagnostics._MESSAGES if f"warning.{code}" not in words] == []
